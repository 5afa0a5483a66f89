"""Models that end early, interim years, and runs without weight."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from advice.screens import drawn, rows, texts
from advice.stored_draws import checks, decide, draws, landings, load
from gigas.advice.known import Known
from gigas.advice.scenarios import projection_tables
from gigas.advice.status import status_tables
from gigas.errors import InputError
from gigas.preparation.enso.phases import from_labels
from gigas.settings.advice import ProjectionSettings
from gigas.tables.store import Results
from records import recorded

RECENT = {"state_space/recent": (draws(), {})}
STILL = {"F": 0.12, "r": 1e-9, "steps_per_year": 12}  # no growth, and 1% caught each month


def months(year, catches_t):
    return pd.DataFrame({"year": year, "month": np.arange(len(catches_t)) + 1, "catch_t": catches_t})


def carried(folder, own, known, others=RECENT, **settings):
    """The status of one model, and its first projected year at its F."""
    ensemble = load(folder, {"state_space/a": (own, {})} | others, known=known)
    summary = projection_tables(ensemble, ProjectionSettings(catches_t=[0], **settings))["summary"]
    return status_tables(ensemble)["status"].iloc[0], summary.query("scenario == '1 x F'").iloc[0]


def test_an_early_model_takes_the_known_catch(tmp_path):
    # 2020 starts at 600 + 240 - 120 = 720, and ends at 720 + 201.6 - 36.
    status, first = carried(tmp_path, draws(year=2019), Known(landings(y2019=120, y2020=36)))
    assert (status.B_over_Bmsy, status.F_over_Fmsy) == pytest.approx((1.44, 36 / 720 / 0.5))
    assert (first.biomass_t, first.F) == pytest.approx((885.6, 0.05))
    assert status.carried_on == first.carried_on == "landings (2020)"


def test_the_last_f_serves_only_where_no_catch_is_known(tmp_path):
    status, _ = carried(tmp_path, draws(year=2018), Known(landings(y2018=120, y2019=36)))
    assert (status.B_over_Bmsy, status.F_over_Fmsy) == pytest.approx((885.6 / 500, 0.1))
    assert status.carried_on == "landings (2019); last F (2020)"


def test_an_unfinished_year_is_completed_at_the_last_f(tmp_path):
    known = Known(recorded(pd.concat([months(2019, [10] * 12), months(2020, [2] * 9)])))
    status, _ = carried(tmp_path, draws(year=2019), known)
    assert status.F_over_Fmsy == pytest.approx((18 + 0.25 * 0.2 * 720) / 720 / 0.5)
    assert status.carried_on == "landings (2020); last F (2020)"


def test_a_season_that_always_ends_early_is_finished(tmp_path):
    known = Known(recorded(pd.concat([months(2019, [10] * 9), months(2020, [2] * 9)])))
    assert carried(tmp_path, draws(year=2019), known)[0].F_over_Fmsy == pytest.approx(18 / 720 / 0.5)


def test_a_monthly_model_takes_each_months_catch(tmp_path):
    # December 2019 leaves 594; January takes 94 and December 50.
    known = Known(recorded(months(2020, [94, *[0] * 10, 50])))
    status, first = carried(tmp_path, draws(year=2019, **STILL), known)
    assert (status.B_over_Bmsy, first.biomass_t, first.F) == pytest.approx((1, 450, 94 / 594 + 0.1))
    assert status.last_step_F_over_Fmsy / status.F_over_Fmsy == pytest.approx(1.2 / first.F)


def test_the_known_regime_governs_the_carried_years(tmp_path):
    phases = from_labels(pd.DataFrame({"year": [2019, 2020], "regime": ["cool", "warm"]}), 1)
    known = Known(landings(y2020=36), Results.in_memory(vars(phases)))
    status, first = carried(tmp_path, draws(year=2019, K_warm=720.0), known)
    assert (status.B_over_Bmsy, first.biomass_t) == pytest.approx((2, 720 - 36))


def test_an_interim_catch_moves_the_projections_and_not_the_status(tmp_path):
    known = Known(landings(y2020=120), interim_t={2021: 421.6})
    status, first = carried(tmp_path, draws(), known, {})
    assert (status.year, status.B_over_Bmsy, first.year, first.carried_on) == (2020, 1.2, 2022, "stated catch (2021)")
    assert (first.biomass_t, first.F) == pytest.approx((500, 0.2))
    screen, *_ = drawn(tmp_path, load(tmp_path, RECENT, known=known))
    assert "a catch of 421.6 t in 2021," in texts(screen, "text") and "On 1 January 2022" in texts(screen, "text")
    assert "for 2022–2023" in texts(screen, "lead")


def test_advice_starts_after_what_is_already_landed(tmp_path):
    # 2021 starts at 720. Nine months gave 90 t, and the last quarter is fished at F = 0.2.
    known = Known(recorded(pd.concat([months(2020, [10] * 12), months(2021, [10] * 9)])))
    status, first = carried(tmp_path, draws(), known, {})
    assert (status.year, first.year, first.carried_on) == (2020, 2022, "landings (2021); last F (2021)")
    assert first.biomass_t == pytest.approx(720 + 201.6 - 90 - 0.25 * 0.2 * 720)
    screen, *_ = drawn(tmp_path, load(tmp_path, RECENT, known=known))
    assert "counts the landings of 2021" in texts(screen, "text") and "for 2022–2023" in texts(screen, "lead")


def test_a_late_fleets_share_is_fished_at_the_last_f(tmp_path):
    rows = pd.DataFrame({"year": [2019, 2019, 2020, 2020, 2021], "part": [*"ABABA"], "catch_t": [30, 90, 30, 90, 30]})
    _, first = carried(tmp_path, draws(), Known(recorded(rows)), {})
    assert first.biomass_t == pytest.approx(720 + 201.6 - 30 - 0.75 * 0.2 * 720)


def test_an_interim_catch_completes_an_unfinished_year(tmp_path):
    known = Known(recorded(months(2020, [6] * 6)), interim_t={2020: 100})
    assert carried(tmp_path, draws(period=6, **STILL), known, {})[1].biomass_t == pytest.approx(594 - (100 - 36))


@pytest.mark.parametrize(
    ("interim_t", "words"),
    [
        ({2019: 500}, "the models already run to 2020"),
        ({2020: 500}, "the models already run to 2020"),
        ({2021: 0.9}, "less than the 50 t already landed"),
        ({2024: 500}, "the catch of 2022–2023 is not known"),
    ],
)
def test_an_interim_year_must_follow_on(tmp_path, interim_t, words):
    with pytest.raises(InputError, match=f"{words}.*Fix: "):
        load(tmp_path, RECENT, known=Known(landings(y2020=120, y2021=50), interim_t=interim_t))


@pytest.mark.parametrize("given", [9e5, [9e5], {25: 9e5}, {"next": 9e5}])
def test_an_interim_catch_needs_its_year(given):
    with pytest.raises(ValidationError, match="Fix: write it as"):
        ProjectionSettings(interim_catch_t=given)


@pytest.mark.parametrize(
    ("name", "columns", "options"),
    [
        ("state_space/late", {}, {"sensitivities": ["state_space/late"]}),
        ("state_space/late", {"converged": False}, {}),
        ("production/K", {}, {"weights": {"production": 0}}),
        ("state_space/late", {}, {"leave_out_failed": True, "tables": {"state_space/late/checks": checks(x="fail")}}),
    ],
    ids=["sensitivity", "not converged", "family weight", "left out"],
)
def test_a_run_without_weight_changes_nothing(tmp_path, name, columns, options):
    def advice(ensemble):
        summary = projection_tables(ensemble, ProjectionSettings())["summary"]
        return status_tables(ensemble) | decide(ensemble, [0, 100]) | {"summary": summary}

    known, early = Known(landings(y2020=120)), {"state_space/a": (draws(count=50, process_sd=0.2), {})}
    late = {name: (draws(300, year=2021, K_warm=700.0), columns)}
    ensemble = load(tmp_path / "both", late | early, known=known, **options)
    alone, both = advice(load(tmp_path / "alone", early, known=known)), advice(ensemble)
    assert both["kobe"].equals(alone["kobe"])
    for table in ("status", "decision", "largest_catch", "summary"):
        rest = both[table][both[table].model != name].reset_index(drop=True)
        pd.testing.assert_frame_equal(rest, alone[table], check_dtype=False, check_exact=True)
    assert both["status"].year.tolist() == [2021, 2020, 2020] and both["status"].B_over_Bmsy[0] == 0.6
    assert set(both["decision"].query("model == @name").first_year) == {2022}
    if "weights" in options:
        first, section, _ = drawn(tmp_path / "both", ensemble)
        assert "in 2020" in texts(first, "lead") and "for 2021–2022" in texts(first, "lead")
        assert rows(section, "The largest constant")[0]["Model"] == f"{name} (from 2022)"
        assert [row["Year"] for row in rows(section, "The combined status")[:2]] == ["2020", "2021"]


def test_the_years_f_and_the_last_months_are_told_apart(tmp_path):
    own = draws(steps_per_year=12, period=6, catch_t=30.0)  # 30 t from 600 t in June is F = 0.6, and the year's is 0.2
    status, first = carried(tmp_path, own, Known(), {})
    assert (status.F_over_Fmsy, status.last_step_F_over_Fmsy, first.F) == pytest.approx((0.4, 1.2, 0.2))
    assert status[["biomass_date", "F_period", "last_step"]].tolist() == [
        "1 June 2020",
        "July 2019 to June 2020",
        "June 2020",
    ]
    assert pytest.approx(0.6) == carried(tmp_path, own, Known(), {}, f_baseline="last_step")[1].F
    _, section, _ = drawn(tmp_path, load(tmp_path, {"state_space/a": (own, {})}), projected=False)
    assert rows(section, "The date of")[0]["F/Fmsy of the last step"] == "1.20 in June 2020, 0.40 over the year"


def test_the_risk_at_the_start_of_the_projections(tmp_path):
    # The stocks end 2020 at 720, 100 + 90 - 20 = 170, and 50 + 47.5 - 10 = 87.5; Blim is 150.
    ensemble = load(tmp_path, {"state_space/a": (draws(np.array([600, 600, 100, 50]), count=4), {})})
    row = decide(ensemble)["decision"].iloc[-1]
    assert (row.start_p_below_blim, row.start_p_below_bmsy) == (0.25, 0.5)
    said = texts(drawn(tmp_path, ensemble)[0], "text")
    assert "2021, the chance that biomass is below Bmsy is 50%" in said and "before any catch, is 25%" in said


def mixed_draws():
    """Without growth or fishing in 2020, a quarter of the draws start 2021 with 1,000 t and the others with 100 t."""
    return draws(np.tile([100.0, 100.0, 100.0, 1000.0], 50), F=0.0, count=200, K_cool=1e4, K_warm=1e4, r=1e-9).assign(
        F=0.3
    )


@pytest.mark.parametrize("known", [Known(interim_t={2021: 400}), Known(landings(y2020=1, y2021=400))])
def test_only_draws_that_can_give_a_catch_are_advised_from(tmp_path, known):
    ensemble = load(tmp_path, {"state_space/a": (mixed_draws(), {})}, known=known)
    now, start, _ = ensemble.at_start("state_space/a", 2020)
    assert len(start.F) == 200 and start.end_t == pytest.approx(600) and now.biomass_t == pytest.approx(1000)
    assert status_tables(ensemble)["status"].B_over_Bmsy.iloc[0] == pytest.approx(0.2)


def test_a_catch_that_the_stock_cannot_give_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"state_space/a.* 4,000 t in 2021 is under 1%.*check the figure"):
        load(tmp_path, {"state_space/a": (mixed_draws(), {})}, known=Known(interim_t={2021: 4000}))


def test_a_model_without_weight_cannot_refuse_a_catch(tmp_path):
    models = {"state_space/a": (draws(), {}), "state_space/small": (draws(10.0), {})}
    ensemble = load(tmp_path, models, ["state_space/small"], known=Known(interim_t={2021: 200}))
    assert list(ensemble.stocks) == ["state_space/a"]
    assert "cannot give the catch" in status_tables(ensemble)["status"].warning.iloc[1]


def test_a_cv_and_a_lower_bound_reach_a_model_that_is_carried(tmp_path):
    def caught_t(folder, cv=0, at_least=False):
        known = Known(landings(y2021=150).uncertain(cv, at_least))
        ensemble = load(tmp_path / folder, {"state_space/a": (draws(count=2000), {})}, known=known)
        return 720 + 201.6 - ensemble.at_start("state_space/a", 2020)[1].end_t

    assert np.log(caught_t("a", cv=0.1) / 150).std() == pytest.approx(0.1, rel=0.1)
    # At the last F the catch is 144 t, so this is about the upper half of a lognormal with sd 0.5.
    bounded_t = caught_t("b", at_least=True)
    assert bounded_t.min() >= 150 and np.median(bounded_t) == pytest.approx(144 * np.exp(0.5 * 0.73), rel=0.05)


def test_a_quota_for_the_rest_of_a_year_is_no_evidence(tmp_path):
    """The small stocks take what twice their last F gives: 60 t, and not 120 t."""
    known = Known(recorded(pd.concat([months(2020, [1] * 12), months(2021, [5] * 6)])), interim_t={2021: 120})
    ensemble = load(tmp_path, {"state_space/a": (mixed_draws(), {})}, known=known)
    assert ensemble.at_start("state_space/a", 2020)[1].end_t == pytest.approx(np.tile([40, 40, 40, 880], 50))
    with pytest.raises(InputError, match="19,940 t less than this"):
        load(tmp_path, {"state_space/a": (mixed_draws(), {})}, known=replace(known, interim_t={2021: 20_000}))


def test_an_interim_catch_in_thousands_is_refused(tmp_path):
    known = Known(landings(**{f"y{year}": 120 for year in range(2010, 2021)}), interim_t={2021: 0.12})
    with pytest.raises(InputError, match="state the catch in tonnes"):
        load(tmp_path, RECENT, known=known)

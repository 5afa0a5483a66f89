"""The closed loop against theory, against the projections, and against calculations by hand."""

import numpy as np
import pandas as pd
import pytest

from gigas.management.futures import warm_years
from gigas.management.metrics import Scores
from management.fisheries import (
    CATCHES,
    EXACT,
    K,
    Q,
    R,
    first,
    fitted,
    run,
    scenario,
    schaefer,
    schaefer_path,
    source_of,
)

PAST = schaefer_path(CATCHES)
RECENT_F = np.mean(np.divide(CATCHES, PAST[:-1])[-3:])


def test_a_schaefer_stock_at_fmsy_settles_at_msy():
    last = first(run(scenario(schaefer(), years=50), "constant_effort", multiplier=0.4 / RECENT_F)).iloc[-1]
    assert [last.catch_t, last.B_over_Bmsy, last.F_over_Fmsy] == pytest.approx([R * K / 4, 1, 1], rel=1e-6)


def without_error(table):
    """The first draw alone. A cohort's yearly factors take their means, at which its reference points are."""
    table = table[:1].copy()
    for name in ("recruitment", "size"):
        if f"{name}_sd" in table:
            table[[f"{name}_cool", f"{name}_warm"]] *= np.exp(table[f"{name}_sd"].item() ** 2 / 2)
    return table.assign(**dict.fromkeys(table.filter(regex=r"^(process|recruitment|size)_sd"), 0.0))


@pytest.mark.parametrize("name", ["robust", "quarterly", "cohort"])
def test_a_fitted_stock_at_fmsy_settles_at_msy(name):
    own = scenario(source_of(name, without_error), years=50)
    draw = own.source.inputs.earlier[
        f"{own.source.inputs.run}/{'stock' if name == 'cohort' else 'history'}_draws"
    ].iloc[0]
    if name == "cohort":
        msy_t = draw.Bmsy * draw.Fmsy
    else:
        msy_t = draw["r.1"] * draw["K.1"] * (draw["p.1"] - 1) * draw["p.1"] ** (draw["p.1"] / (1 - draw["p.1"]))
    multiplier = 1
    for _ in range(3):  # with a season, F is only nearly in proportion to effort
        last = first(run(own, "constant_effort", multiplier=multiplier)).iloc[-1]
        multiplier /= last.F_over_Fmsy
    assert [last.catch_t / msy_t, last.B_over_Bmsy, last.F_over_Fmsy] == pytest.approx([1, 1, 1], rel=1e-3)


@pytest.mark.parametrize(("name", "catch_t"), [("paper", 5e5), ("robust", 5e5), ("quarterly", 6e5), ("cohort", 1.8e5)])
def test_a_constant_catch_has_the_risks_of_the_projections(name, catch_t):
    """The projections have other draws and other random numbers."""
    summary = fitted(name).project(years=4, catches_t=[catch_t], f_multipliers=[]).tables["summary"]
    projected = summary[summary.fixed_catch_t == catch_t]
    scores = Scores(run(scenario(source_of(name), years=4), "constant_catch", 1000, catch_t=catch_t))
    assert list(scores.years) == list(projected.year)
    assert 0.05 < projected.end_p_below_blim.max() < 0.95, "the catch is too safe or too risky to tell anything"
    assert scores.below(0.3).mean(axis=0) == pytest.approx(projected.end_p_below_blim.to_numpy(), abs=0.06)
    assert (scores["B_over_Bmsy"] > 1).mean(axis=0) == pytest.approx(projected.end_p_above_bmsy.to_numpy(), abs=0.06)
    assert (scores["F_over_Fmsy"] > 1).mean(axis=0) == pytest.approx(projected.p_above_fmsy.to_numpy(), abs=0.06)


@pytest.mark.parametrize("lag", [1, 2])
def test_the_index_ratio_matches_a_calculation_by_hand(lag):
    biomass, quotas = list(PAST), [np.mean(CATCHES[-3:])]
    for _ in range(12):
        index = [Q * own for own in biomass[: len(biomass) - lag]]
        wanted = 1.02 * quotas[-1] * (index[-1] / ((index[-2] + index[-3]) / 2)) ** 1.5
        quotas.append(min(max(wanted, 0.8 * quotas[-1]), 1.1 * quotas[-1]))
        biomass.append(schaefer_path(quotas[-1:], biomass[-1])[-1])
    keys = {"multiplier": 1.02, "gain": 1.5, "max_fall": 0.2, "max_rise": 0.1, "lag": lag}
    rows = first(run(scenario(schaefer(), years=12), "index_ratio", **keys))
    assert list(rows.index) == list(range(2021, 2033))
    assert rows.catch_t.tolist() == pytest.approx(quotas[1:])
    assert rows.B_over_Bmsy.tolist() == pytest.approx(np.array(biomass[7:]) / 500)
    changes = np.round(np.divide(quotas[1:], quotas[:-1]), 9)
    assert {0.8, 1.1} < set(changes), "both limits, and the rule between them, must have been used"


def test_the_index_target_matches_a_calculation_by_hand():
    own = scenario(schaefer(), years=2)
    quota = first(run(own, "index_target", catch_t=150, target_years=[2016, 2017], last_values=2)).advice
    target = (PAST[1] + PAST[2]) / 2
    assert quota.tolist() == pytest.approx([150 * np.mean(PAST[4:6]) / target, 150 * np.mean(PAST[5:7]) / target])
    effort = first(run(own, "index_target", sets="effort", multiplier=0.9, gain=0.5))
    assert effort.effort[2021] == pytest.approx(0.9 * np.sqrt(PAST[5] / np.mean(PAST[3:6])))
    assert effort.catch_t[2021] == pytest.approx(effort.effort[2021] * RECENT_F * PAST[6])


def test_the_hockey_stick_follows_its_estimate(monkeypatch):
    estimates = iter([(1.2, 200), (0.65, 200), (np.nan, np.nan), (0.2, 200), (1, 100)])
    monkeypatch.setattr("gigas.models.state_space.estimating.estimate", lambda *_: next(estimates))
    rows = first(run(scenario(schaefer(), years=5), "hockey_stick", multiplier=0.5, max_rise=0.5))
    # The ramp is half way at 0.65. A failed fit keeps the advice, and a reopening rises from the last above zero.
    assert rows.advice.tolist() == pytest.approx([120, 32.5, 32.5, 0, 48.75])
    assert rows.failed.tolist() == [False, False, True, False, False]


def test_a_hockey_stick_with_real_refits_rebuilds_the_stock():
    rows = run(scenario(source_of("robust"), years=4), "hockey_stick", 3, multiplier=0.8, index="Peru")
    today = run(scenario(source_of("robust"), years=4), "constant_effort", 3)
    assert not rows.failed.any() and rows.groupby("year").advice.nunique().tolist() == [1, 3, 3, 3]
    assert rows.B_over_Bmsy.mean() > 1.2 * today.B_over_Bmsy.mean()


def test_known_catches_come_before_the_first_managed_year():
    rows = first(run(scenario(schaefer(later=[90]), interim_t={2022: 130}, years=2), "index_ratio"))
    biomass = schaefer_path([*CATCHES, 90, 130])
    assert rows.managed.tolist() == [False, False, True, True] and rows.catch_t[:2].tolist() == pytest.approx([90, 130])
    # The first advice has only the real index, which ends in 2020. The second has the simulated one too.
    assert rows.advice[2023] == pytest.approx(240 * biomass[5] / np.mean(biomass[3:5]))
    assert rows.advice[2024] == pytest.approx(rows.advice[2023] * biomass[8] / np.mean(biomass[6:8]))


def test_the_ceiling_stops_a_quota_but_not_a_stated_effort():
    own = scenario(schaefer(), years=2, implementation=EXACT | {"effort_ceiling": 1.5})
    quota, effort = first(run(own, "constant_catch", catch_t=1e4)), first(run(own, "constant_effort", multiplier=2))
    assert quota.capped.all() and quota.catch_t[2021] == pytest.approx(1.5 * RECENT_F * PAST[6])
    assert effort.effort.tolist() == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("case", "on_F", "on_index"),
    [
        ({"creep": 0.1}, 1.1, 1.1),
        ({"unreported": 0.2}, 1.25, 1),
        ({"hyperstability": 0.5}, *[(PAST[6] / np.mean(PAST[3:6])) ** -0.5] * 2),
    ],
)
def test_a_robustness_case_by_hand(case, on_F, on_index):
    row = first(run(scenario(schaefer(), case, years=2), "constant_effort")).loc[2021]
    assert row.F_over_Fmsy == pytest.approx(on_F * RECENT_F / 0.4) and row.effort == pytest.approx(1)
    assert row["index: Survey"] == pytest.approx(on_index * Q * PAST[6])
    assert row.catch_t == pytest.approx(on_F * RECENT_F * PAST[6] * (1 - case.get("unreported", 0)))


def test_weak_years_come_first_and_leave_the_reference_points():
    rows = first(
        run(scenario(schaefer(), {"weak_recruitment": 0.5, "weak_years": 25}, years=50), "constant_catch", catch_t=0)
    )
    assert rows.B_over_Bmsy[[2045, 2070]].tolist() == pytest.approx([1, 2], rel=1e-6)


def test_implementation_error_has_its_stated_size_and_persistence():
    own = scenario(schaefer(), years=10, implementation=EXACT | {"catch_sd": 0.3, "persistence": 0.6})
    catch_t = Scores(run(own, "constant_catch", 2000, catch_t=10))["catch_t"]
    logs = np.log(catch_t)
    assert [catch_t.mean(), logs.std()] == pytest.approx([10, 0.3], rel=0.02)
    assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] == pytest.approx(0.6, abs=0.02)


def test_future_phases_persist_as_past_ones_did():
    phases = pd.Series([True] * 4 + [False] * 16 + [True] * 4 + [False] * 15 + [True], range(1981, 2021))
    warm = warm_years(phases, np.arange(2020, 2023), np.random.default_rng(1).random((20_000, 3)))
    # 6 of 8 years after a warm one were warm, and 2 of 31 after a cool one. Each count has a half added.
    assert warm[:, 0].all() and warm[:, 1].mean() == pytest.approx(6.5 / 9, abs=0.01)
    assert warm[~warm[:, 1], 2].mean() == pytest.approx(2.5 / 32, abs=0.01)


def test_warm_years_change_the_stock_and_the_catch():
    def catch_t(name, **case):
        return run(scenario(source_of(name), case, years=10), "constant_effort", 100, multiplier=0.5).catch_t.mean()

    r = fitted("enso").parameters.query("parameter == 'r'").set_index("group").estimate
    assert (catch_t("enso", more_warm_years=1) < catch_t("enso")) == (r["warm"] < r["cool"])
    assert catch_t("cohort", more_warm_years=1, warm_size=0.5) < 0.5 * catch_t("cohort")


def test_the_metrics_by_hand():
    paths = pd.DataFrame(
        {
            "replicate": np.repeat([1, 2], 4),
            "draw": np.repeat([1, 2], 4),
            "year": [2021, 2022, 2023, 2024] * 2,
            "managed": True,
            "catch_t": [100, 150, 0, 80, 100, 100, 50, 100],
            "closed": [False, False, True, False] + [False] * 4,
            "B_over_Bmsy": [1, 0.2, 1, 1.5, 0.1, 0.29, 0.3, 2],
            "F_over_Fmsy": [1, 2, 0, 1, 1, 1, 1, 1.01],
        }
    ).assign(effort=1, capped=False, failed=False, closed_months=0)
    found = Scores(paths).metrics(0.3)
    expected = {"p_green": 0.5, "risk_blim": 1, "risk_year": 2022, "late_risk_blim": 0, "mean_catch_t": 85}
    expected |= {
        "catch_change": (0.5 + 1 + 0 + 0.5 + 1) / 5,
        "p_closed": 1 / 8,
        "p_green_se": 0.5,
        "mean_catch_t_se": 2.5,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_monte_carlo_errors_match_the_spread_between_seeds():
    stock = schaefer(0.25, 0.2)
    found = pd.DataFrame(
        Scores(run(scenario(stock, seed=seed, years=8), "index_target", 60, multiplier=0.7)).metrics(0.3)
        for seed in range(60)
    )
    for name in ("p_green", "mean_catch_t", "catch_change"):
        assert found[f"{name}_se"].mean() == pytest.approx(found[name].std(), rel=0.25), name

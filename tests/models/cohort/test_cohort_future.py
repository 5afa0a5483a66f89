"""A cohort run goes on from its last known month, by fleet and month, in projections and in the closed loop alike."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.advice.known import Known
from gigas.api import InputError, fit
from gigas.arrays import each_array
from gigas.models.carrying import carried_to
from gigas.models.cohort.restoring import stocks
from gigas.models.cohort.stored import HISTORY_DRAWS
from models.cohort.fisheries import SETTINGS, stock
from records import recorded

EXACT = {"catch_sd": 0, "effort_sd": 0, "availability": False, "effort_ceiling": 1000}
OPEN = {"Peru": range(1, 13), "Asia": range(3, 10), "Chile": range(1, 5)}


@pytest.fixture(scope="module")
def rows():
    """Each fleet has its own season."""
    rows = stock(5, 1.6)[0]["catch_effort"].query("year >= 2020")
    closed = np.array([month not in OPEN[fleet] for fleet, month in zip(rows.fleet, rows.month, strict=True)])
    return rows.assign(catch_t=rows.catch_t.mask(closed, 0), effort=rows.effort.mask(closed, 0))


@pytest.fixture(scope="module")
def to_june(rows):
    rows = rows.query("year < 2024 or month <= 6")
    return fit("cohort", catch_effort=rows, **SETTINGS), rows.groupby("year").catch_t.sum()


def draws_of(run):
    (draws,) = stocks(run.tables).values()
    return draws


def test_with_nothing_known_the_year_ends_as_the_fit_has_it(to_june):
    draws = draws_of(to_june[0])
    finished = carried_to(draws, 2024, np.random.default_rng(0), Known().steps).stock
    assert (draws.month, finished.month) == (6, 12)
    np.testing.assert_allclose([finished.biomass_t, finished.F], [draws.biomass_t, draws.F], rtol=1e-6)


def test_a_stated_catch_counts_what_was_caught_and_changes_the_status(to_june):
    run, caught_t = to_june
    statuses = []
    for total_t in (1.0 * caught_t[2024], 1.5 * caught_t[2024]):
        finished = carried_to(
            draws_of(run), 2024, np.random.default_rng(0), Known(interim_t={2024: total_t}).steps
        ).stock
        assert np.median(finished.F * finished.biomass_t) == pytest.approx(total_t, rel=0.01)
        statuses.append(run.project(interim_catch_t={2024: total_t}, catches_t=[0], years=1).tables["status"].iloc[0])
    assert statuses[1].F_over_Fmsy > 1.4 * statuses[0].F_over_Fmsy and statuses[0].carried_on == "stated catch (2024)"
    with pytest.raises(InputError, match=f"less than the {caught_t[2024]:,.0f} t already landed"):
        run.project(interim_catch_t={2024: caught_t[2024] / 2})


def test_each_fleet_fishes_only_in_its_own_season(to_june):
    draws = carried_to(draws_of(to_june[0]), 2024, np.random.default_rng(0), Known().steps).stock
    fished = draws.next_year(["any"], np.zeros((len(draws.F), 2))).taking(np.full(len(draws.F), 5e4))
    by_fleet = pd.DataFrame(fished.observed.catch_t.mean(axis=0), range(1, 13), sorted(OPEN))
    assert by_fleet.to_numpy().sum() == pytest.approx(5e4)
    assert {fleet: [*by_fleet.index[by_fleet[fleet] > 1]] for fleet in OPEN} == {k: [*v] for k, v in OPEN.items()}


def test_a_stated_catch_is_taken_although_its_months_are_usually_closed(to_june):
    draws = draws_of(to_june[0])
    draws, total_t = replace(draws, pattern=draws.pattern * (np.arange(12) < 6)[:, None]), 1.2 * draws.caught_t
    fished = draws.next_year(["any"], np.zeros((len(draws.F), 2))).on_known(Known(interim_t={2024: total_t}).steps)
    assert np.median(fished.catch_t.sum(axis=1)) == pytest.approx(0.2 * draws.caught_t)


def test_the_closed_loop_finishes_the_year_as_projections_do(to_june):
    """Both from the draws that the loop has, eight times over."""
    (run, caught_t), rng = to_june, np.random.default_rng(0)
    interim_t, catch_t = {2024: 2 * caught_t[2024]}, caught_t[2023]
    draws = each_array(lambda values: values[np.arange(2000) % HISTORY_DRAWS], draws_of(run))
    ahead = carried_to(draws, 2024, rng, Known(interim_t=interim_t).steps).stock.future("any", 2, rng)
    projected = ahead.project(catch_t=catch_t).year_end_t / ahead.bmsy_t
    given = {"procedures": {"quota": {"rule": "constant_catch", "catch_t": catch_t}}, "implementation": EXACT}
    loop = run.evaluate(**given, interim_catch_t=interim_t, years=2, replicates=2000).tables["by_year"]
    assert loop.B_over_Bmsy.tolist() == pytest.approx(np.median(projected, axis=1), abs=0.02)
    assert loop.p_below_blim.tolist() == pytest.approx((projected < 0.3).mean(axis=1), abs=0.025)


def test_the_decision_table_follows_the_last_whole_year_of_the_runs_own_catch(rows, to_june):
    """Without landings, and with landings that end before the monthly data."""
    run, _ = to_june
    earlier = pd.DataFrame({"year": [2018, 2019], "catch_t": 5e4})
    for fitted, year in ((run, 2023), (fit("cohort", catch_effort=rows, landings=earlier, **SETTINGS), 2024)):
        catches_t = fitted.project(years=1).tables["decision"].catch_t.unique() / rows.catch_t[rows.year == year].sum()
        assert catches_t == pytest.approx([0, 0.5, 0.75, 1, 1.25, 1.5], rel=0.005)


def test_next_years_quota_comes_from_all_imputed_sets(rows):
    """Effort is too high in one set and too low in the other, by the same factor."""
    sets = [rows.assign(effort=rows.effort * np.where(rows.year == 2024, factor, 1)) for factor in (0.8, 1.25)]
    database = pd.concat(one.assign(imputation=number) for number, one in enumerate(sets, 1))
    pooled, plain = (
        fit("cohort", **tables, **SETTINGS).evaluate(procedures={"r": {"rule": "index_ratio"}}, replicates=4, years=2)
        for tables in ({"database": database}, {"catch_effort": rows})
    )
    assert pooled.tables["advice"].catch_t.item() == pytest.approx(plain.tables["advice"].catch_t.item())


def test_a_stated_catch_follows_the_seasons_and_not_last_years_closure(rows):
    rows = rows.query("year < 2024 or month <= 6").copy()
    rows.loc[(rows.year == 2023) & (rows.month > 7), ["catch_t", "effort"]] = 0
    draws, known = draws_of(fit("cohort", catch_effort=rows, **SETTINGS)), Known(interim_t={2024: 7e5})
    by_month_t = draws.next_year(["any"], np.zeros((len(draws.F), 2))).on_known(known.steps).catch_t.mean(axis=0)
    assert by_month_t.sum() == pytest.approx(7e5 - draws.caught_t, rel=0.02) and by_month_t[0] < by_month_t.sum() / 2


def test_the_landings_of_another_stock_are_never_taken(rows):
    """Neither in the rest of the run's last year, nor in a later one."""
    rows, landings = rows.query("year < 2024 or month <= 6"), pd.DataFrame({"year": range(2020, 2026), "catch_t": 3e6})
    run = fit("cohort", catch_effort=rows, landings=landings, use_landings=False, **SETTINGS)
    tables, fitted = run.project(years=1).tables, run.parameters.set_index("parameter").estimate
    assert tables["status"].F_over_Fmsy[0] == pytest.approx(fitted["F_over_Fmsy"], rel=0.01)
    assert set(tables["summary"].carried_on) == {"last F (2024–2025)"}
    assert tables["decision"].start_B_over_Bmsy[0] > fitted["B_over_Bmsy"] / 2
    assert tables["decision"].catch_t.max() == pytest.approx(1.5 * rows.catch_t[rows.year == 2023].sum(), rel=0.005)


def test_the_decision_table_needs_no_recent_whole_year(rows):
    """A fishery that has been closed for two years, and one with 14 months of data in two years."""
    closed = rows.assign(**{name: rows[name].mask(rows.year > 2022, 0) for name in ("catch_t", "effort")})
    short = rows.query("year == 2023 and month > 9 or year == 2024 and month < 12")
    for table, usual_t in ((closed, rows.catch_t[rows.year == 2022].sum()), (short, short.catch_t.sum() * 12 / 14)):
        decision = fit("cohort", catch_effort=table, **SETTINGS).project(years=1).tables["decision"]
        assert decision.catch_t.max() == pytest.approx(1.5 * usual_t, rel=0.005)


def test_imputed_sets_of_other_months_are_not_pooled(rows):
    sets = rows, rows.query("year < 2024 or month <= 6")
    run = fit("cohort", database=pd.concat(one.assign(imputation=k) for k, one in enumerate(sets, 1)), **SETTINGS)
    assert run.checks.status[0] == "fail" and "1 of 2 imputed" in run.checks.finding[0]


def test_a_stated_catch_chooses_among_the_draws_of_an_estimated_year(rows):
    earlier, yearly = rows.query("year < 2024"), rows.groupby("year").catch_t.sum()
    index = rows.query("fleet == 'Peru'").eval("value = catch_t / effort")[["year", "month", "value"]]
    so_far = pd.DataFrame({"year": 2025, "month": range(1, 4), "catch_t": yearly[2024] / 12})
    between = fit("cohort", catch_effort=earlier, landings=[yearly.loc[:2023].reset_index(), so_far], **SETTINGS)
    assert between.tables["estimated_catch"].catch_t.iloc[-1] == pytest.approx(yearly[2024], rel=0.4)
    run = fit("cohort", catch_effort=earlier, indices=index, **SETTINGS)
    estimated_t = run.tables["estimated_catch"].catch_t.iloc[-1]
    low, high = (run.project(interim_catch_t={2024: x * estimated_t}).tables["status"].iloc[0] for x in (0.85, 1.15))
    assert low.year == 2024 and low.F_over_Fmsy < high.F_over_Fmsy


def test_a_larger_plan_for_the_rest_of_a_year_never_raises_the_advice(to_june):
    run, caught_t = to_june
    tables = [run.project(years=1, interim_catch_t={2024: x * caught_t[2024]}).tables for x in (1.2, 2, 2.8)]
    largest_t = [own["largest_catch"].catch_t.iloc[0] for own in tables]
    assert largest_t == sorted(largest_t, reverse=True)
    with pytest.raises(InputError, match="t less than this"):
        run.project(interim_catch_t={2024: 15 * caught_t[2024]})


def test_another_model_is_carried_on_the_catch_that_only_this_run_has(to_june):
    run, caught_t = to_june
    known = Known(recorded(caught_t.loc[:2023].reset_index())).led_by([draws_of(run)])
    (year,), quarters = known.steps(2024, 1), known.steps(2024, 4)
    assert (year.catch_t, year.unknown) == pytest.approx((caught_t[2024], 0.5))
    assert [quarter.unknown for quarter in quarters] == [0, 0, 1, 1]


def test_a_stated_total_includes_the_late_fleets(to_june):
    late = replace(draws_of(to_june[0]), caught_t=500.0, unreported_t=200.0)
    with pytest.raises(InputError, match="less than the 500 t so far, late fleets included"):
        Known(interim_t={2024: 400}).check([late])

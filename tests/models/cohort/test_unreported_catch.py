"""Late fleets, indices newer than the catch, and landings that are uncertain or a lower bound."""

import datetime as dt
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import truncnorm

from gigas.catches.agreement import require_agreement
from gigas.catches.layers import overlay
from gigas.catches.past import past_months, usual_in, usual_sd
from gigas.errors import InputError
from gigas.models.cohort import stored, tables
from gigas.models.cohort.diagnostics import CohortSubject
from gigas.models.cohort.fitting import fit_model
from gigas.models.cohort.inputs import fleet_catches, prepare
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.posterior import Posterior, sample
from gigas.models.cohort.priors import resolve_priors
from gigas.models.contract import Inputs
from gigas.tables.store import Results
from models.cohort.fisheries import SETTINGS, prepared, stock
from models.cohort.made_up import findings, fishery, landings, rows, yearly_t
from records import recorded

ROWS = rows()
IS_LATE = (ROWS.fleet == "A") & (ROWS.year == 2022) & (ROWS.month > 6)
LATE, JUNE = ROWS[~IS_LATE], {"reported_to": {"A": "2022-06"}}
WHOLE_T = {2020: 240, 2021: 240}


def suggested(error):
    return yaml.safe_load(re.search(r"'(\w+: .*?)'(?=[., ]|$)", error.value.problems[0].fix)[1])


def layered(table, earlier, later, cv=0.0, at_least=False, **given):
    """The settings and the data, with a further table of landings."""
    record = overlay(recorded(landings(earlier)), recorded(landings(later)).uncertain(cv, at_least))[0]
    settings = prepared(table, **given)[0]
    return settings, prepare(settings, Inputs("cohort/a", Results(), record))


def with_layer(*given, **options):
    return layered(*given, **options)[1].imputations[0]


def test_the_usual_catch_has_the_last_level_and_the_mean_season():
    catch_t = np.r_[np.tile([1.0, 3], 6), np.tile([2.0, 2], 6), np.tile([6.0, 10], 6), np.zeros(12)]
    assert usual_in(catch_t, np.array([36, 37])) == pytest.approx([96 * 9 / 144, 96 * 15 / 144])
    # Its second and third year are 1 and 4 times the year before.
    sd = np.sqrt((np.log(4) ** 2 + 2 * 0.4**2) / 4)
    assert usual_sd(catch_t, np.arange(36, 48), np.arange(48) >= 36) == pytest.approx(sd)


@pytest.mark.parametrize("seed", range(20))
def test_the_past_lies_between_the_first_catch_and_the_gap(seed):
    rng = np.random.default_rng(seed)
    began, first = np.sort(rng.choice(60, 2, replace=False))
    catch_t = rng.random(60) * (rng.random(60) < rng.random()) * (np.arange(60) > began) + (np.arange(60) == began)
    past = past_months(catch_t, first)
    assert past.min() >= began and past.max() < first and catch_t[past[0]].any()
    assert past[0].max() - began < 11 or (past % 12 == np.arange(12)).all()


@pytest.mark.parametrize("placeholder", [None, 0.0, np.nan])
def test_later_months_are_unknown_with_or_without_rows(placeholder):
    blank = ROWS[IS_LATE].assign(catch_t=placeholder, effort=placeholder, mean_weight_kg=placeholder)
    late = fishery(LATE if placeholder is None else pd.concat([LATE, blank]), **JUNE)
    assert np.argwhere(late.estimated).tolist() == [[month, 0] for month in range(30, 36)]
    assert late.reported_t.sum() == 660 and yearly_t(late) == pytest.approx([240] * 3) and late.last_month == 12


@pytest.mark.parametrize("written", [2021, "2021", "2021-12", dt.date(2021, 12, 31), pd.Timestamp("2021-12-01")])
def test_a_month_may_be_written_in_several_ways(written):
    assert fishery(ROWS.query("fleet == 'B' or year < 2022"), reported_to={"a": written}).estimated.sum() == 12


def test_the_stop_offers_one_setting_for_all_late_fleets():
    table = rows(fleets="ABC").query("year < 2022 or fleet == 'C' or (fleet == 'B' and month < 4)")
    with pytest.raises(InputError) as error:
        fishery(table)
    assert suggested(error) == {"reported_to": {"A": "2021-12", "B": "2022-03"}}
    assert fishery(table, **suggested(error)).estimated.sum(axis=0).tolist() == [12, 9, 0]


def test_a_gap_between_rows_is_not_offered_the_setting():
    with pytest.raises(InputError, match="A has no catch for 2021") as error:
        fishery(ROWS.query("fleet == 'B' or year != 2021"))
    assert "reported_to" not in str(error.value)


def test_a_stale_setting_discards_no_catch():
    with pytest.raises(InputError, match="A has catch up to 2022-06") as error:
        fishery(LATE, reported_to={"A": "2021-06"})
    assert suggested(error) == JUNE
    assert fishery(ROWS, reported_to={"A": 2022}).digest() == fishery(ROWS).digest()


def test_wrong_names_and_days_are_refused():
    with pytest.raises(InputError, match="did you mean 'A'"):
        fishery(LATE, reported_to={"Aa": "2022-06"})
    with pytest.raises(InputError, match="within a month"):
        fishery(LATE, reported_to={"A": dt.date(2022, 6, 15)})
    with pytest.raises(InputError, match="earlier 'start'"):
        fishery(rows(range(2019, 2023)).query("fleet == 'B' or year < 2021"), reported_to={"A": 2020}, start=2021)


@pytest.mark.parametrize(("last", "so_far_t", "months"), [("2021", [], 12), ("2022-03", [30.0], 9)])
def test_an_annual_fleet_may_be_late(last, so_far_t, months):
    annual = pd.DataFrame({"fleet": "A", "catch_t": [120.0, 120.0, *so_far_t]}).assign(year=lambda t: 2020 + t.index)
    late = fishery(pd.concat([annual, rows(fleets="B")]), reported_to={"A": last})
    assert late.estimated[:, 0].sum() == months and yearly_t(late) == pytest.approx([240] * 3)


@pytest.mark.parametrize("so_far_t", [None, 180, 150])
def test_a_year_may_be_unfinished_too(so_far_t):
    landed = so_far_t and landings(WHOLE_T | {2022: so_far_t})
    late = fishery(LATE.query("year < 2022 or month <= 9"), landings=landed, **JUNE)
    assert late.last_month == 9 and late.estimated.sum() == 3 and yearly_t(late)[-1] == pytest.approx(180)


def test_landings_that_may_be_the_catch_so_far_of_a_good_year_are_asked_about():
    table, landed = rows().query("year < 2022 or (fleet == 'B' and month <= 9)"), landings(WHOLE_T | {2022: 260})
    with pytest.raises(InputError, match="if they are the catch so far"):
        fishery(table, landings=landed, reported_to={"A": 2021})


@pytest.mark.parametrize(("landed_t", "taken_t"), [(300, 300), (210, 210), (180, 240)])
def test_landings_fill_a_late_fleet_and_raise_no_other(landed_t, taken_t):
    landed = landings(WHOLE_T | {2022: landed_t})
    late = fishery(LATE, landings=landed, **JUNE)
    assert late.fleets == ("A", "B") and late.reported_t.sum() == pytest.approx(660)
    assert yearly_t(late)[-1] == pytest.approx(taken_t)
    assert ("seem to lack them" in findings(LATE, landings=landed, **JUNE)) == (landed_t == 180)


def test_landings_by_fleet_may_lack_the_late_one():
    by_fleet = ROWS.groupby(["year", "fleet"], as_index=False).catch_t.sum().query("year < 2022 or fleet == 'B'")
    assert yearly_t(fishery(LATE, landings=by_fleet.rename(columns={"fleet": "part"}), **JUNE)) == pytest.approx(
        [240] * 3
    )

    assert "2022 are not used" in findings(LATE, landings=by_fleet.rename(columns={"fleet": "part"}), **JUNE)


def test_a_model_of_the_landings_alone_stops_if_they_lack_a_late_fleet():
    fleets, years = fleet_catches(prepared(LATE, **JUNE)[0]), range(2020, 2023)
    require_agreement(recorded(landings(WHOLE_T | {2022: 215})), fleets, years)
    with pytest.raises(InputError, match=r"2022 leave no room.*at_least"):
        require_agreement(recorded(landings(WHOLE_T | {2022: 180})), fleets, years)


def test_other_fleets_are_estimated_beside_a_late_one():
    late = fishery(LATE, landings=landings({2020: 480, 2021: 480, 2022: 480}), **JUNE)
    assert late.removals_t[24:].sum(axis=0) == pytest.approx([120, 120, 240]) and late.estimated[24:, 2].all()


def test_later_landings_are_shared_without_the_late_year():
    late = fishery(LATE, landings=landings(WHOLE_T | {2022: 240, 2023: 100}), **JUNE)
    assert late.removals_t[36:].sum(axis=0) == pytest.approx([50, 50])


def test_later_indices_are_fitted_unless_the_run_ends_before():
    index = pd.DataFrame({"index": "survey", "year": range(2020, 2025), "value": [1.0, 2, 3, 4, 5]})
    longer = fishery(ROWS, indices=index)
    assert len(longer.indices) == 5 and longer.estimated[36:].all() and not longer.estimated[:36].any()
    assert longer.until(2022).digest() == fishery(ROWS, indices=index, end=2022).digest()
    left = fishery(ROWS.query("fleet == 'B' or year < 2022"), indices=index, complete_to=2022)
    assert left.estimated.sum(axis=0).tolist() == [0, 24]


def test_only_an_index_that_begins_later_goes_beyond_an_unfinished_year():
    so_far = ROWS.query("year < 2022 or month <= 6")
    index = rows(fleets="S").query("year < 2022 or month <= 9")[["year", "month"]].assign(index="S", value=1.0)
    assert fishery(so_far, indices=index.drop(columns="month").drop_duplicates()).last_month == 6
    assert (later := fishery(so_far, indices=index)).last_month == 9 and later.estimated.sum() == 6


@pytest.mark.parametrize("landed_t", [180, 330])
def test_a_rough_figure_hardly_moves_the_fleets_own_catch(landed_t):
    rough = with_layer(ROWS, WHOLE_T, {2022: landed_t}, cv=0.2)
    assert rough.fleets == ("A", "B") and yearly_t(rough)[-1] == pytest.approx(240, rel=0.01)


@pytest.mark.parametrize(("bound_t", "taken_t"), [(100, 240), (270, 270)])
def test_a_lower_bound_beside_the_fleets_own_catch(bound_t, taken_t):
    bounded = with_layer(ROWS, WHOLE_T, {2022: bound_t}, at_least=True)
    assert yearly_t(bounded)[-1] == pytest.approx(taken_t) and not bounded.estimated.any()


@pytest.mark.parametrize(("bound_t", "last_month"), [(120, 6), (300, 12)])
def test_a_lower_bound_finishes_a_year_only_if_it_exceeds_the_catch_so_far(bound_t, last_month):
    bounded = with_layer(ROWS.query("year < 2022 or month <= 6"), WHOLE_T, {2022: bound_t}, at_least=True)
    assert bounded.last_month == last_month and yearly_t(bounded)[-1] == pytest.approx(bound_t)


def test_a_lower_bound_may_come_before_all_other_catch():
    assert yearly_t(with_layer(ROWS, WHOLE_T, {2019: 50}, at_least=True)) == pytest.approx([240] * 4)


@pytest.fixture(scope="module")
def simulated():
    return stock(3, 1.2)[0]["catch_effort"].query("year >= 2020")


def fitted(settings, data):
    first = data.imputations[0]
    fit = fit_model(CohortModel(first, settings, resolve_priors(settings, first)))
    assert fit.estimate.converged
    with np.errstate(all="ignore"):
        return Posterior(fit, [sample(fit, 400, np.random.default_rng(1))], 0)


def test_a_late_fleet_is_estimated_and_its_effort_narrows_that(simulated):
    is_late = (simulated.fleet == "Peru") & (simulated.year == 2024)
    true_t, given, widths = simulated.catch_t[is_late].sum(), SETTINGS | {"reported_to": {"Peru": 2023}}, []
    for table in (simulated[~is_late], simulated.assign(catch_t=simulated.catch_t.mask(is_late))):
        posterior = fitted(*(run := prepared(table, **given)))
        peru, total = tables.estimated_table(posterior).itertuples()
        assert (peru.fleet, peru.first_month, total.last_month) == ("Peru", "2024-01", "2024-12")
        assert peru.catch_lower_t < true_t < peru.catch_upper_t
        widths.append(peru.catch_upper_t / peru.catch_lower_t)
    assert widths[1] < widths[0] and widths[0] > 2
    draws = stored.fleet_draws(posterior).iloc[0]
    assert draws.caught_t == draws.whole_t == pytest.approx(table.query("year == 2024").catch_t.sum() + peru.catch_t)
    peel = CohortSubject(run[1], run[0], Results(), Results(), 1).peel(1)
    assert {forecast.series for forecast in peel.forecasts} == {"Asia", "Chile"}


def test_a_bound_cuts_off_the_catch_and_a_cv_spreads_it(simulated):
    earlier, table = simulated.groupby("year").catch_t.sum().loc[:2023].to_dict(), simulated.query("year < 2024")

    def log_catch(catch_t, **doubt):
        return np.log(fitted(*layered(table, earlier, {2024: catch_t}, **doubt, **SETTINGS)).parts[0].catch_t[:, -1])

    free = log_catch(earlier[2023] / 20, at_least=True)
    bounded = log_catch(np.exp(bound := np.median(free)), at_least=True)
    assert bounded.min() > bound - 0.06
    assert np.median(bounded) - bound == pytest.approx(truncnorm.median(0, np.inf) * free.std(), abs=0.08)
    assert log_catch(np.exp(bound), cv=0.15).std() == pytest.approx(0.14, abs=0.03)

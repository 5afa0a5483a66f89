"""What the models and the harvest rules make of a period with few trips, or with only empty ones."""

import numpy as np
import pandas as pd
import pytest

from gigas.api import fit
from gigas.inference.vague import firm_values, is_vague
from gigas.models.indices import zero_years

YEARS = np.arange(2006, 2021)
LANDINGS = pd.DataFrame({"year": YEARS, "catch_t": np.linspace(1e5, 3e5, len(YEARS))})
_RNG, _YEAR = np.random.default_rng(0), YEARS.repeat(240)
TRIPS = pd.DataFrame({"year": _YEAR, "month": np.resize(np.arange(1, 13), len(_YEAR))}).assign(
    catch_t=_RNG.gamma(3 * _RNG.poisson(2, len(_YEAR)), 0.97 ** (_YEAR - 2006))
)


def assessed(trips, step="year", **given):
    formula = "cpue ~ year" if step == "year" else "cpue ~ year:month"
    index = fit("cpue", logbooks=trips, formulas=formula, step=step, distributions="tweedie")
    return fit("state_space", landings=LANDINGS, indices=index, form="robust", method="quick", **given)


def advice(run):
    procedures = {"ratio": {"rule": "index_ratio"}, "target": {"rule": "index_target"}}
    return run.evaluate(procedures=procedures, replicates=4, years=2).tables["advice"].catch_t.to_numpy()


def emptied(year, trips):
    own = TRIPS.year == year
    return TRIPS.assign(catch_t=TRIPS.catch_t.mask(own, 0)).drop(TRIPS.index[own][trips:])


@pytest.fixture(scope="module")
def usual():
    return advice(assessed(TRIPS))


@pytest.mark.parametrize(("year", "trips"), [(2019, 4), (2019, 240), (2020, 2)])
@pytest.mark.parametrize("use_cv", [True, False])
def test_an_empty_year_neither_raises_nor_wrecks_the_advice_of_a_rule(usual, year, trips, use_cv):
    ratios = advice(assessed(emptied(year, trips), use_cv=use_cv)) / usual
    assert (ratios > 0.8).all() and (ratios < 1.15).all()


def test_a_month_of_one_empty_trip_hardly_moves_its_year():
    month = (TRIPS.year == 2015) & (TRIPS.month == 6)
    lone = TRIPS.assign(catch_t=TRIPS.catch_t.mask(month, 0)).drop(TRIPS.index[month][1:])
    with_it, without = (assessed(own, "month").tables["fitted"].observed for own in (lone, TRIPS[~month]))
    np.testing.assert_allclose(with_it, without, rtol=0.05)


@pytest.mark.parametrize("distribution", ["gamma", "tweedie"])
def test_rules_are_told_of_a_month_of_empty_trips_whether_or_not_they_are_modelled(distribution):
    trips = TRIPS.assign(catch_t=TRIPS.catch_t.mask((TRIPS.year == 2015) & (TRIPS.month == 6), 0))
    run = fit("cpue", logbooks=trips, formulas="cpue ~ year:month", step="month", distributions=distribution)
    assert zero_years({"a": run.tables["index"]}) == {"a": [2015]}


def test_only_a_value_far_less_certain_than_its_series_is_vague():
    assert is_vague([0.1, 0.1, 0.4, 2, np.nan, 0]).tolist() == [False, False, False, True, False, False]
    assert not is_vague([0.8, 0.9, 1.2]).any() and not is_vague([np.nan, 0]).any()
    index = pd.DataFrame({"value": 0.5, "nominal": [1, 1, 1, 1, 0], "relative_cv": [0.1, 0.1, 0.1, 1, 1]})
    np.testing.assert_array_equal(firm_values(index), [0.5, 0.5, 0.5, np.nan, 0])

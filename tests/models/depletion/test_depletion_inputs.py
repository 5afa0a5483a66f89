import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from gigas.errors import InputError
from gigas.models.depletion.inputs import read_inputs
from gigas.settings.depletion import DepletionSettings
from gigas.tables.results import write_table
from models.depletion.fisheries import read_data, settings_for, simulate

ROWS = simulate(1, years=2).rows


def fishery(folder, rows, **settings):
    return read_data(settings_for(folder, rows, **settings), folder).imputations[0]


def blank(column):
    return ROWS.assign(**{column: ROWS[column].mask(ROWS.index == 7)})


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (blank("catch_t"), {}, "row 9, column 'catch_t': the catch is blank"),
        (blank("mean_weight_kg"), {}, "row 9, column 'mean_weight_kg': there is catch but no mean weight"),
        (pd.concat([ROWS, ROWS[:1]]), {}, "row 50: an earlier row has the same fleet and time"),
        (ROWS.assign(year=ROWS.year.mask(ROWS.index == 7, 2011)), {}, "row 9: no fleet has a row in the 3 years"),
        (ROWS[:6], {}, "no fleet has both catch and effort in at least 5 steps"),
        (ROWS.assign(effort_unit=["days"] * 47 + ["trips"]), {}, "fleet B: its effort is in more than one unit"),
        (ROWS, {"pulses": {"dates": {"a": ["2000-03"]}}}, "did you mean 'A'"),
        (ROWS, {"pulses": {"dates": {"A": ["2003-03"]}}}, "outside the data, 2000-01 to 2001-12"),
        (ROWS, {"pulses": {"dates": {"A": ["March"]}}}, "'March' is not a month"),
        (ROWS, {"areas": {"north": ["A"]}}, "value 'B': this fleet is left out"),
        (ROWS, {"likelihood": {"A": "normal"}}, "value 'B': this fleet is left out"),
        (ROWS, {"start": 2010}, "no row lies in the years"),
    ],
)
def test_bad_input_is_refused_before_fitting(tmp_path, rows, settings, words):
    with pytest.raises(InputError, match=words):
        read_inputs(settings_for(tmp_path, rows, **settings))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"pulses": {"count": 1, "per_year": 1}}, "exactly one"),
        ({"step": "week"}, "the database is monthly"),
        ({"areas": {"n": ["A"], "s": ["A"]}}, "in two areas"),
        ({"areas": {"north": ["A"], "s": ["B"]}, "flows": [{"from": "nort", "to": "s", "month": 1}]}, "mean 'north'"),
        ({"priors": {"M": "fixed(0)"}}, "positive"),
        ({"priors": {"M": "fixed(1)", "max_age_years": 2}}, "two priors"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words):
        DepletionSettings(**settings)


def test_effort_is_rebuilt_from_either_cpue(tmp_path):
    for cpue in ({"cpue_t": ROWS.catch_t / ROWS.effort}, {"cpue_n": ROWS.catch_t / 4e-3 / ROWS.effort}):
        found = fishery(tmp_path, ROWS.assign(**cpue).drop(columns="effort"))
        np.testing.assert_allclose(found.effort, fishery(tmp_path, ROWS).effort)


def test_gears_are_summed_in_numbers(tmp_path):
    gears = pd.concat([ROWS.assign(gear="jig"), ROWS.assign(gear="net", mean_weight_kg=1.0)])
    found, single = fishery(tmp_path, gears), fishery(tmp_path, ROWS)
    np.testing.assert_allclose(found.catch_n, 5 * single.catch_n)
    np.testing.assert_allclose(found.weight_kg, 8 / 5)
    np.testing.assert_allclose(found.effort, 2 * single.effort)


@pytest.mark.parametrize(("calendar", "first_week"), [("iso", 8), ("mmwr", 6)])
def test_trips_are_counted_by_week_across_new_year(tmp_path, calendar, first_week):  # fault 14
    days = pd.date_range("2020-12-31", periods=60).repeat(2)  # a Thursday, in week 53 of 2020 in both systems
    trips = pd.DataFrame({"date": days, "catch_kg": "100"})
    trips.loc[100, "catch_kg"] = "lost"
    weights = pd.DataFrame(
        {"year": [2020, 2021, 2021], "month": [12, 1, 2], "mean_weight_kg": 5.0, "mean_weight_se_kg": 0.1}
    )
    weights = pd.concat([weights, weights[2:].assign(month=3)]).assign(source="sampled")
    write_table(weights, tmp_path / "weights/w/mean_weight.csv")
    write_table(weights.assign(fleet="All"), tmp_path / "weights/w/by_fleet.csv")
    settings = settings_for(tmp_path, trips, step="week", calendar=calendar, mean_weight={"weights": "w"})
    data = read_data(settings, tmp_path)
    found = data.imputations[0]
    assert found.effort[0, 0] == first_week and found.year[:2].tolist() == [2020, 2021]
    assert found.effort.sum() == 119 and found.catch_n.sum() == pytest.approx(119 * 20)
    assert data.dropped[["row", "value"]].to_numpy().tolist() == [[102, "lost"]]


@pytest.mark.parametrize("seed", range(5))
def test_summing_days_keeps_every_animal(tmp_path, seed):
    rng = np.random.default_rng(seed)
    dates = np.datetime64("2019-11-01") + rng.integers(0, 400, 300)
    rows = pd.DataFrame({"fleet": rng.choice(["x", "y"], 300), "date": dates, "catch_kg": rng.lognormal(8, 1, 300)})
    rows = rows.assign(effort=rng.integers(1, 9, 300), mean_weight_kg=rng.uniform(1, 9, 300))
    for step in ("day", "week", "month"):
        found = fishery(tmp_path, rows, step=step)
        assert found.catch_n.sum() == pytest.approx((rows.catch_kg / rows.mean_weight_kg).sum())
        assert np.nansum(found.catch_n * found.weight_kg) == pytest.approx(rows.catch_kg.sum())
        assert np.nansum(found.effort) == rows.effort.sum()

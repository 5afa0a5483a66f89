"""From users' tables to the grid of months: no catch is lost, and what cannot be used is refused or named."""

import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from models.cohort.fisheries import prepared
from models.cohort.made_up import findings, fishery, landings, rows, yearly_t


def test_landings_fill_the_earlier_years_and_raise_the_fleets():
    totals = {2017: 0, 2018: 120, 2019: 60, 2020: 240, 2021: 300, 2022: 200}
    found = fishery(rows(), landings=landings(totals))
    assert found.first_year == 2018 and found.raised[2:] == pytest.approx([1, 1.25, 1])
    assert yearly_t(found) == pytest.approx([120, 60, 240, 300, 240])
    assert found.removals_t[:24] == pytest.approx(np.repeat([5, 2.5], 24).reshape(24, 2))
    assert "by up to 25% (2021)" in findings(rows(), landings=landings(totals))
    assert fishery(rows(), landings=landings(totals), use_landings=False).first_year == 2020


@pytest.mark.parametrize("seed", range(15))
def test_every_tonne_of_the_landings_is_removed(seed):
    """Whatever their step, and whichever months, years and fleets the monthly data lack."""
    rng = np.random.default_rng(seed)
    whole = rows(range(2015, 2023), "ABC")
    whole["catch_t"] = rng.lognormal(3, 1, len(whole)) * (rng.random(len(whole)) > 0.1)
    whole["quarter"], time = (whole.month + 2) // 3, whole.year + (whole.month - 1) / 12
    landed = whole.groupby(["year", *[[], ["quarter"], ["month"]][seed % 3]], as_index=False).catch_t.sum()
    kept = time.between(2017 + rng.integers(2) / 2, 2023) & (whole.year != rng.choice([2019, 2022, 0]))
    found = fishery(whole[kept].drop(columns="quarter").sample(frac=1, random_state=seed), landings=landed)
    assert yearly_t(found) == pytest.approx(whole.groupby("year").catch_t.sum().to_numpy())


def test_numbers_and_cpue_give_the_same_as_tonnes_and_effort():
    table = rows()
    other = table.assign(catch_n=1e4 / table.mean_weight_kg, cpue_t=2.0).drop(columns=["catch_t", "effort"])
    for name in ("catch_t", "effort", "weight_kg"):
        np.testing.assert_allclose(getattr(fishery(other), name), getattr(fishery(table), name))


def test_weeks_or_days_are_summed_and_weights_averaged_by_numbers():
    table = rows()
    days = [
        table.assign(date=pd.to_datetime(table[["year", "month"]].assign(day=day)), mean_weight_kg=weight)
        for day, weight in ((3, 1.0), (20, 4.0))
    ]
    days[1].loc[0, "effort"] = np.nan
    found = fishery(pd.concat(days).drop(columns=["year", "month"]))
    assert (found.catch_t == 20).all() and found.weight_kg == pytest.approx(1.6)
    assert np.isnan(found.effort[0, 0]) and np.nansum(found.effort) == 10 * 71


def test_what_is_left_out_is_named():
    table = rows(fleets="ABC")
    table.loc[table.fleet == "C", "catch_t"] = 0
    indices = pd.DataFrame(
        {"index": [*"AAAAA", *"SS"], "year": [*range(2019, 2024), 2020, 2021], "value": [1, 2, 3, 4, 5, 0, 1]}
    )
    found = findings(table.query("year < 2022 or month < 8"), indices=indices, end=2022)
    for words in (
        "C caught nothing",
        "A: values outside the modelled years are not used (2)",
        "S: zeros",
        "S: left out",
    ):
        assert words in found
    assert "stop after month 7 of 2022" in found
    assert "A: most mean weights repeat" in findings(rows().assign(mean_weight_kg=lambda own: own.month))
    assert "No fleet has effort" in findings(rows().assign(effort=np.nan))
    assert findings(rows()) == ""


INDEX = pd.DataFrame({"index": "S", "year": [2020, 2021, 2022], "value": 1.0})
REFUSED = {
    "a mean weight in 12 months, and has them in 0": (rows().drop(columns="mean_weight_kg"), {}),
    "at least 2 calendar years": (rows([2020]), {}),
    "no catch is reported for 2021": (rows([2020, 2022]), {}),
    "no catch is reported for 2019": (rows(), {"landings": landings({2018: 5})}),
    "no row lies in the years": (rows(), {"start": 2030}),
    "did you mean 'A'": (rows(), {"indices": INDEX, "index_fleets": {"S": "a"}}),
    "in numbers, and has no mean weight": (
        rows().rename(columns={"catch_t": "catch_n"}).assign(mean_weight_kg=[np.nan] + [1] * 71),
        {},
    ),
    "mature at 12 months and die at 10": (rows(), {"lifespan_months": 10}),
    "steepness must be between 0.2 and 1": (rows(), {"priors": {"steepness": "uniform(1, 2)"}}),
    "does not follow ENSO": (rows(), {"priors": {"size_enso": "normal(0, 1)"}}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    table, given = REFUSED[message]
    with pytest.raises(InputError, match=message):
        prepared(table, **given)

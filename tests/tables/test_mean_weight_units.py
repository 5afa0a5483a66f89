import re

import numpy as np
import pandas as pd
import pytest
import yaml

from gigas.errors import InputError
from gigas.models.cohort import inputs as cohort
from gigas.models.depletion import inputs as depletion
from gigas.models.index_depletion import inputs as index_depletion
from gigas.preparation.database import inputs as database
from gigas.preparation.weights import inputs as weights
from gigas.settings.cohort import CohortSettings
from gigas.settings.database import DatabaseSettings
from gigas.settings.depletion import DepletionSettings
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.weights import WeightSettings
from gigas.tables.calendar import Calendar
from gigas.tables.mean_weights import weight_unit_problems
from workspace import shared

MONTHS = Calendar("month")
STAGES = {
    "cohort": lambda file, **more: cohort.read_inputs(CohortSettings(file=file, **more)),
    "depletion": lambda file, **more: depletion.read_inputs(DepletionSettings(file=file, step="month", **more)),
    "database": lambda file, **more: database.read_inputs(DatabaseSettings(files=[file], **more)),
    "weights": lambda file, **more: weights.read_inputs(WeightSettings(file=file, catch=file, **more)),
}


def fishery(seed=0, **kg):
    """Three simulated years of each fleet, around its mean weight."""
    rng, time = np.random.default_rng(seed), np.arange(36)
    months = pd.DataFrame({"year": 2020 + time // 12, "month": time % 12 + 1})
    fleets = (
        months.assign(fleet=fleet, catch_t=rng.uniform(50, 99, 36), mean_weight_kg=mean * rng.lognormal(0, 0.2, 36))
        for fleet, mean in kg.items()
    )
    return pd.concat(fleets, ignore_index=True).assign(effort=10)


def problems(rows):
    return weight_unit_problems(rows.assign(period=MONTHS.periods(rows)), "a.csv", MONTHS, None)


def saved(tmp_path, rows):
    rows.to_csv(tmp_path / "a.csv", index=False)
    return tmp_path / "a.csv"


@pytest.mark.parametrize("stage", STAGES)
def test_every_stage_names_the_fleet_and_months_and_its_fix_works(tmp_path, stage):
    rows = fishery(Peru=5, Chile=12)
    rows.loc[(rows.fleet == "Chile") & (rows.year == 2021), "mean_weight_kg"] *= 1000
    with pytest.raises(InputError) as refusal:
        STAGES[stage](saved(tmp_path, rows))
    (problem,) = refusal.value.problems
    assert problem.place == "fleet Chile in 2021-01 to 2021-12"
    assert STAGES[stage](tmp_path / "a.csv", **yaml.safe_load(re.search("'(.*)'", problem.fix)[1]))
    with pytest.raises(InputError, match="outside 'weight_range_kg'"):
        STAGES[stage](tmp_path / "a.csv", weight_range_kg=(1, 40))


def test_weeks_in_grams_stop_index_depletion(tmp_path):
    rows = pd.DataFrame({"year": 2020, "week": range(1, 21), "catch_t": 9, "cpue_t": 2, "mean_weight_kg": 0.03})
    rows.loc[4:6, "mean_weight_kg"] = 30
    with pytest.raises(InputError, match="2020-W05 to 2020-W07: the mean weight is about 30 kg"):
        index_depletion.read_inputs(IndexDepletionSettings(file=saved(tmp_path, rows)))


@pytest.mark.parametrize(
    "kg", [{"Ecuador": 0.2, "Chile": 15}, {"Ecuador": 0.2, "Peru": 4, "Chile": 12}, {"A": 0.03, "B": 0.04}, {"A": 90}]
)
@pytest.mark.parametrize("seed", range(10))
def test_any_block_in_another_unit_is_named_and_real_differences_pass(kg, seed):
    rng, rows = np.random.default_rng(seed), fishery(seed, **kg)
    assert problems(rows) == []
    fleet, years = rng.choice(list(kg)), rng.choice([2020, 2021, 2022], rng.integers(1, 3 + (len(kg) > 1)), False)
    rows.loc[(rows.fleet == fleet) & rows.year.isin(years), "mean_weight_kg"] *= rng.choice([1e3, 1e-3])
    assert f"fleet {fleet} in" in " ".join(map(str, problems(rows)))


def test_a_member_and_a_lone_fleet_in_grams():
    rows = fishery(China=5, Korea=5000).rename(columns={"fleet": "member"}).assign(fleet="Asia")
    assert [problem.place for problem in problems(rows)] == ["fleet Asia, Korea in 2020-01 to 2022-12"]
    assert "too heavy" in problems(fishery(Chile=12_000))[0].cause


@pytest.mark.parametrize("stage", ["cohort", "depletion", "database"])
def test_a_weight_that_contradicts_tonnes_and_numbers(tmp_path, stage):
    rows = fishery(Peru=5)
    rows["catch_n"] = 1000 * rows.catch_t / rows.mean_weight_kg * np.where(rows.year == 2022, 2.2, 1.2)
    with pytest.raises(InputError, match=r"Peru in 2022-01 to 2022-12: the mean weight contradicts"):
        STAGES[stage](saved(tmp_path, rows))
    assert STAGES[stage](saved(tmp_path, rows.assign(mean_weight_kg=rows.mean_weight_kg.mask(rows.year == 2022))))


def test_lengths_in_mm_and_weighed_animals_in_grams(tmp_path):
    rows = fishery(Peru=5)[["year", "month"]].assign(length_cm=np.arange(40.0, 76))
    in_mm = rows.assign(length_cm=rows.length_cm * np.where(rows.year == 2022, 10, 1))
    with pytest.raises(InputError, match="in 2022-01 to 2022-12: the mean weight is about"):
        weights.read_inputs(WeightSettings(file=saved(tmp_path, in_mm), length_weight={"a": 2e-5, "b": 3}))
    weight_kg = 2e-5 * rows.length_cm**3 * np.where(rows.index >= 30, 1000, 1)
    with pytest.raises(InputError, match="row 32: 6 rows"):
        weights.read_inputs(WeightSettings(file=saved(tmp_path, rows.assign(weight_kg=weight_kg.drop(0)))))


@pytest.mark.parametrize(
    "name",
    [
        "jumbo_squid/chile_monthly_weights",
        "squidsim/case1_catch_effort",
        "slam/catch_effort",
        "octopus/two_fleets",
        "blue_shark/monthly",
        "loligo/daily",
    ],
)
def test_sound_files_pass(name):
    assert problems(pd.read_csv(shared(f"{name}.csv"))) == []

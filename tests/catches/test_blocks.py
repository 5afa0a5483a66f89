"""A material block of rows that is dropped or repeated stops the run, or changes no catch that a model takes."""

import numpy as np
import pandas as pd
import pytest

from catches.fleets import SHARES, modelled_t, monthly, summed, totals_t
from gigas.errors import InputError
from gigas.models.contract import Inputs
from gigas.models.depletion.inputs import prepare
from gigas.settings.depletion import DepletionSettings
from gigas.settings.tables import Frame
from models.cohort.fisheries import prepared

MATERIAL = 0.08


def block(rows, rng, whole_years):
    """Some fleets over up to three years, which hold a material share of some year's catch. It may end the table."""
    while True:
        time = rows.year * 12 + rows.month - 1
        length = 12 * rng.integers(1, 4) if whole_years else rng.integers(1, 36)
        last = time.max() if rng.random() < 0.4 else rng.integers(time.min() + 6, time.max())
        last = last // 12 * 12 + 11 if whole_years else last
        fleets = rng.choice([*SHARES], rng.integers(1, 4), replace=False)
        chosen = rows.fleet.isin(fleets) & time.between(last - length + 1, last)
        if (rows.catch_t * chosen).groupby(rows.year).sum().div(rows.groupby("year").catch_t.sum()).max() > MATERIAL:
            return chosen


def annual_model_t(rows):
    return modelled_t(rows[["fleet", "year", "month", "catch_t"]])


def cohort_t(rows):
    fishery = prepared(rows)[1].imputations[0]
    yearly_t = fishery.removals_t.reshape(len(fishery.years), -1).sum(axis=1)
    whole = fishery.known.reshape(-1, 12).all(axis=1)
    return dict(zip(fishery.years[whole], yearly_t[whole], strict=True))


def depletion_t(rows):
    fishery = prepare(DepletionSettings(file=Frame("rows", rows)), Inputs()).imputations[0]
    years = pd.Series(np.nansum(fishery.catch_n * fishery.weight_kg, axis=0) / 1000).groupby(fishery.year)
    return years.sum()[years.size() == 12].to_dict()


def by_year(rows):
    """A repeated row stays a row of its own."""
    again = rows.duplicated()
    return modelled_t(pd.concat([summed(rows[~again], "fleet"), summed(rows[again], "fleet")], ignore_index=True))


@pytest.mark.parametrize("fault", ["dropped", "repeated"])
@pytest.mark.parametrize("model", [annual_model_t, by_year, cohort_t, depletion_t])
def test_a_block_never_changes_a_catch_in_silence(model, fault):
    stops = 0
    for seed in range(100, 125):
        rng, rows = np.random.default_rng(seed), monthly(seed)
        chosen, right_t = block(rows, rng, model is by_year), totals_t(rows)
        changed = rows[~chosen] if fault == "dropped" else pd.concat([rows, rows[chosen]], ignore_index=True)
        try:
            taken_t = model(changed.sample(frac=1, random_state=seed) if seed % 2 else changed)
        except InputError as error:
            stops += any(str(year) in str(error) for year in rows.year[chosen]) or "same fleet and time" in str(error)
        else:
            assert taken_t == pytest.approx({year: right_t[year] for year in taken_t}, rel=0.03), seed
    assert stops > 15


@pytest.mark.parametrize("model", [annual_model_t, by_year, cohort_t, depletion_t])
def test_whole_tables_pass(model):
    for seed in range(3):
        assert model(monthly(seed)) == pytest.approx(totals_t(monthly(seed)))

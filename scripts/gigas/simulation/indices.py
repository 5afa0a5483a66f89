"""Abundance indices for the state-space production model."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from gigas.dynamics.pella_tomlinson import bmsy, floored_step, fmsy
from gigas.simulation.region import FIRST_SUBMITTED_YEAR, K_T, P, R, Region, production_truth, submitted
from gigas.simulation.truth import TIME, Simulated, true_parameters, true_series

FIRST_ANNUAL_YEAR = 2001
OBSERVATION_SD = 0.08
PROCESS_SD = 0.08
"""Per year, in the monthly stock."""


def annual_indices(region: Region, rng: Generator) -> Simulated:
    """Two indices of the regional stock's March biomass, which has no process error."""
    annual = region.annual[region.annual.year >= FIRST_ANNUAL_YEAR].reset_index(drop=True)
    table = _observe(annual, {"Peru": FIRST_ANNUAL_YEAR, "Chile": 2006}, rng)
    return Simulated({"annual_indices": table}, _truth("state_space/annual", annual, steps_per_year=1))


def monthly_indices(region: Region, climate: pd.DataFrame, rng: Generator) -> Simulated:
    """Two indices of a stock that gives the same landings but grows a little each month.

    The regional stock cannot serve: its biomass jumps at each pulse, which a production model does not describe.
    """
    biomass_t = [K_T[climate.regime[0]]]
    errors = rng.lognormal(0, PROCESS_SD / np.sqrt(12), len(climate))
    for catch_t, regime, error in zip(region.monthly.catch_t, climate.regime, errors, strict=True):
        biomass_t.append(floored_step(biomass_t[-1], catch_t, K_T[regime], P, R / 12, max)[0] * error)
    monthly = submitted(region.monthly.assign(biomass_t=biomass_t[:-1], regime=climate.regime))
    table = _observe(monthly, {"Peru": FIRST_SUBMITTED_YEAR, "Chile": 2014}, rng)
    run = "state_space/monthly"
    errors_truth = true_parameters(run, process_sd=PROCESS_SD, observation_sd=OBSERVATION_SD)
    return Simulated({"monthly_indices": table}, [*_truth(run, monthly, steps_per_year=12), errors_truth])


def _observe(stock: pd.DataFrame, first_years: dict[str, int], rng: Generator) -> pd.DataFrame:
    """Each index from its first year on, with a mean near 1."""
    tables = []
    for name, first_year in first_years.items():
        seen = stock[stock.year >= first_year]
        value = seen.biomass_t / seen.biomass_t.mean() * rng.lognormal(0, OBSERVATION_SD, len(seen))
        tables.append(seen.assign(index=name, value=value.round(3)).filter(["index", *TIME, "value"]))
    return pd.concat(tables)


def _truth(run: str, stock: pd.DataFrame, steps_per_year: int) -> list[pd.DataFrame]:
    last = stock.iloc[-1]
    return [
        *production_truth(run),
        true_parameters(run, B_over_Bmsy=last.biomass_t / bmsy(K_T[last.regime], P)),
        true_parameters(run, F_over_Fmsy=steps_per_year * last.catch_t / last.biomass_t / fmsy(P, R)),
        true_series(run, "biomass_t", stock, stock.biomass_t),
    ]

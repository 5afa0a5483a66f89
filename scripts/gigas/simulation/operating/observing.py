"""The data that fleets would report from a stock of cohorts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.dynamics.cohorts import MONTHS, shares_of
from gigas.models.replicates import Chance, log_catchability
from gigas.settings.operating import RobustnessCase
from gigas.simulation.operating.living import History, availability, errors

EFFORT_PER_F = 1000.0
"""Effort's unit is arbitrary: this much in every month gives an F of 1 a year."""
WEEKS = 52
_MONTH_ENDS, _WEEK_ENDS = np.linspace(0, 1, MONTHS + 1), np.linspace(0, 1, WEEKS + 1)


class Index(NamedTuple):
    """`fleet` is the place of the fleet whose selection and availability it has, if any. `seen` is (years,)."""

    fleet: int | None
    seen: Bools


@dataclass(frozen=True)
class Coverage:
    """Where there are data. The arrays are (years, months, fleets)."""

    catch: Bools
    effort: Bools
    weight: Bools
    indices: Mapping[str, Index]


def observe(history: History, coverage: Coverage, case: RobustnessCase, chance: Chance) -> dict[str, pd.DataFrame]:
    """The tables `landings`, `catch_effort`, `indices` and `weekly`.

    Effort is what the F that the fleets aim at needs, so creep and hyperstability change it, and not the stock.
    """
    stock, years, fleets = history.stock, history.stock.years, history.fleets
    by_month = log_catchability(case, years.repeat(MONTHS)[:, None], fleets.selected_t.reshape(-1, len(stock.fleets)))
    catchability = stock.seasonal_reach * np.exp(by_month.reshape(stock.F.shape))
    catch_t = fleets.catch_t * (1 - case.unreported)
    effort = EFFORT_PER_F * stock.F * (1 - case.unreported) / catchability
    weight_kg = fleets.mean_weight_kg * errors(stock.weight_sd, effort.shape, chance.of("weight"))
    year, month, fleet = np.nonzero(coverage.catch)
    monthly = {
        "fleet": np.array(stock.fleets)[fleet],
        "year": years[year],
        "month": month + 1,
        "catch_t": catch_t[coverage.catch],
        "effort": np.where(coverage.effort, effort, np.nan)[coverage.catch],
        "mean_weight_kg": np.where(coverage.weight & (catch_t > 0), weight_kg, np.nan)[coverage.catch],
    }
    months = {"year": years.repeat(MONTHS), "month": np.tile(np.arange(MONTHS) + 1, len(years))}
    return {
        "landings": pd.DataFrame(months | {"catch_t": catch_t.sum(axis=-1).ravel()}),
        "catch_effort": pd.DataFrame(monthly).sort_values("fleet", kind="stable", ignore_index=True),
        "indices": _indices(history, coverage, case, chance),
        "weekly": _last_year_by_week(history, case, chance.of("weeks")),
    }


def _indices(history: History, coverage: Coverage, case: RobustnessCase, chance: Chance) -> pd.DataFrame:
    tables, years = [], history.stock.years
    for name, (fleet, seen) in coverage.indices.items():
        rng = chance.of(f"index {name}")
        if fleet is None:
            biomass_t, own = history.fishable.selected_t.mean(axis=1), availability(history.stock, 1, rng)[:, 0]
        else:
            biomass_t, own = history.fleets.selected_t[..., fleet].mean(axis=1), history.available[:, fleet]
        value = biomass_t * np.exp(own + log_catchability(case, years, biomass_t))
        value *= errors(history.stock.index_sd, years.shape, rng)
        tables.append(pd.DataFrame({"index": name, "year": years, "value": value / value[seen].mean()})[seen])
    return pd.concat(tables, ignore_index=True)


def _last_year_by_week(history: History, case: RobustnessCase, rng: np.random.Generator) -> pd.DataFrame:
    """All fleets as one, between the months' values. A week's errors are those of a fleet's month."""
    stock, shares = history.stock, shares_of(history.pattern)
    caught_t = np.append(0, history.fleets.catch_t[-1].sum(axis=-1).cumsum()) * (1 - case.unreported)
    biomass_t = weekly_biomass_t(history)
    weight_kg = 1e3 * biomass_t / _by_week(history.fishable.selected_n[-1])
    cpue_t = (biomass_t / biomass_t.mean()) ** case.hyperstability
    return pd.DataFrame(
        {
            "year": history.stock.years[-1],
            "week": np.arange(WEEKS) + 1,
            "catch_t": np.diff(np.interp(_WEEK_ENDS, _MONTH_ENDS, caught_t)),
            "cpue_t": cpue_t * errors(stock.effort_sd @ shares, (WEEKS,), rng),
            "mean_weight_kg": weight_kg * errors(stock.weight_sd @ shares, (WEEKS,), rng),
        }
    )


def weekly_biomass_t(history: History) -> Floats:
    """The fishable biomass in each week of the last year."""
    return _by_week(history.fishable.selected_t[-1])


def _by_week(monthly: Floats) -> Floats:
    return np.exp(np.interp(_WEEK_ENDS[1:] - 0.5 / WEEKS, _MONTH_ENDS[1:] - 0.5 / MONTHS, np.log(monthly)))

"""The stocks in a run's `stored` draws."""

from itertools import count, takewhile
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints, each_array
from gigas.catches.shares import FleetShares
from gigas.dynamics.cohorts import MONTHS, Biology, Population
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.dynamics.sizes import Gear, Mix, Sizes
from gigas.models.cohort.projecting import FACTORS, OF_FLEETS, OF_STOCK, CohortStock, OpenMonths
from gigas.models.replicates import BySize, Exploited
from gigas.models.stocks import Stock
from gigas.tables.store import Results


def values(draws: pd.DataFrame, name: str) -> Floats:
    """(draws,), or (draws, values) for a quantity with several."""
    return np.array(draws[name] if name in draws else draws[_numbered(draws, name)], float, order="C")


def _numbered(draws: pd.DataFrame, name: str) -> list[str]:
    return [*takewhile(draws.__contains__, (f"{name}_{k}" for k in count(1)))]


def biology_of(draws: pd.DataFrame, fleets: pd.DataFrame) -> Biology:
    """From rows of `stock_draws`, and the same of a table that holds each draw's fleets one after another."""
    of_stock = {name: values(draws, name) for name in OF_STOCK}
    of_fleets = {name: values(fleets, name).reshape(len(draws), -1, of_stock["mature"].shape[1]) for name in OF_FLEETS}
    return Biology(**of_stock, **of_fleets, lifespans=tuple(map(int, values(draws, "lifespan")[0])))


def population_of(draws: pd.DataFrame, biology: Biology, prefix: str = "") -> Population:
    return Population(biology.without_recruits(values(draws, f"{prefix}numbers")), values(draws, f"{prefix}spawning_t"))


def mix_of(draws: pd.DataFrame) -> Mix:
    return Mix(*(values(draws, f"mix_{name}") for name in Mix._fields))


def usable(tables: Results) -> Ints:
    """The rows of the draws that can be carried on."""
    numbers = (tables[name].select_dtypes("number").to_numpy(float) for name in ("stock_draws", "fleet_draws"))
    return np.flatnonzero(np.isfinite(np.hstack([*numbers])).all(axis=1))


def stocks(tables: Results) -> dict[str, Stock]:
    rows = usable(tables)
    return {str(tables["stock_draws"].model.iloc[0]): stock_of(tables, rows)} if len(rows) else {}


def stock_of(tables: Results, rows: Ints) -> CohortStock:
    draws, fleets = tables["stock_draws"].iloc[rows], tables["fleet_draws"].iloc[rows]
    year, month = int(draws.year.iloc[0]), int(draws.month.iloc[0])
    pattern = values(fleets, "pattern").reshape(len(rows), MONTHS, -1)
    F, *so_far = (values(fleets, f"rest_{name}") for name in OpenMonths._fields)

    def factors(ending: str) -> Floats:
        return np.column_stack([values(draws, f"{name}_{ending}") for name in FACTORS])

    columns = {"last_step_F": "F", "bmsy_t": "Bmsy", "fmsy": "Fmsy", "size": "last_size", "shares": "last_shares"}
    columns |= {name: name for name in ("biomass_t", "F", "B_over_Bmsy", "F_over_Fmsy", "unseason", "drift")}
    state: dict[str, Any] = {name: values(draws, column) for name, column in columns.items()}
    state |= {"year": year, "month": month, "regime": draws.regime.iloc[0], "mix": mix_of(draws)}
    state["population"] = population_of(draws, biology := biology_of(draws, fleets))
    state["unfished"] = population_of(fleets, biology, "unfished_")
    data = fleets.iloc[0]
    state |= {"caught_t": data.caught_t, "last_whole": (int(data.whole_year), data.whole_t)}
    state["fleets"] = FleetShares.from_text(data.fleets)
    state["unreported_t"] = data.unreported_t
    state["landings_from"] = year + 1 if data.use_landings else np.inf  # the fit has any of its own years
    state["rest_of_year"] = OpenMonths(F.reshape(pattern[:, month:].shape), *so_far)
    state["estimated_t"] = state["rest_of_year"].summed_catch_t if month == MONTHS and data.unreported_t else None
    medians = {regime: factors(regime) for regime in REGIMES}
    return CohortStock(biology, pattern, medians, factors("sd"), **state)


def exploited(tables: Results, draw: int) -> Exploited:
    """One draw's stock and fishery. Numbers past the stored ones start again."""
    histories = tables["history_draws"]
    past, end = (own.iloc[[draw % len(histories)]] for own in (histories, tables["stock_draws"]))
    fleets = tuple(str(past[column].iloc[0]) for column in _numbered(past, "fleet"))

    def of(name: str) -> Floats:
        return values(past if name in past or f"{name}_1" in past else end, name)[0]

    recruitment, size = (np.where(of("warm"), of(f"{name}_warm"), of(f"{name}_cool")) for name in FACTORS)
    biology, by_size = biology_of(end, past), None
    if "weight_spread" in past:
        sizes = Sizes(of("weight_kg"), of("weight_spread"), of("selection_individual"))
        by_size = BySize(sizes, Gear(*(of(f"gear_{name}") for name in Gear._fields)))
    return Exploited(
        each_array(lambda array: array[0], biology),
        fleets,
        int(of("first_year")),
        Population(*(own[0] for own in population_of(past, biology))),
        of("F").reshape(-1, MONTHS, len(fleets)),
        recruitment,
        size,
        of("warm") > 0,
        Mix(*(own[0] for own in mix_of(end))),
        by_size,
        of("reach").reshape(MONTHS, -1),
        **{name: float(of(name)) for name in ("recruitment_sd", "size_sd", "availability_sd", "availability_rho")},
        effort_sd=of("effort_sd"),
        weight_sd=of("weight_sd"),
        index_sd=float(of("index_sd")),
    )

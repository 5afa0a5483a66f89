"""The stocks in a run's `stored` draws."""

from itertools import count, takewhile
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints, each_array
from gigas.dynamics.cohorts import MONTHS, Biology, Population, maturity
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.cohort.projecting import FACTORS, CohortStock, OpenMonths
from gigas.models.replicates import Exploited
from gigas.models.stocks import Stock
from gigas.tables.store import Results


def values(draws: pd.DataFrame, name: str) -> Floats:
    """(draws,), or (draws, values) for a quantity with several."""
    return np.array(draws[name] if name in draws else draws[_numbered(draws, name)], float, order="C")


def _numbered(draws: pd.DataFrame, name: str) -> list[str]:
    return [*takewhile(draws.__contains__, (f"{name}_{k}" for k in count(1)))]


def biology_of(draws: pd.DataFrame, selected: Floats) -> Biology:
    """From rows of `stock_draws`. `selected` holds each draw's fleets one after another."""
    own = {name: values(draws, name) for name in ("M", "spawning_M", "steepness", "recruits", "season", "weight_kg")}
    rows, ages = own["weight_kg"].shape
    mature = np.broadcast_to(maturity(ages, draws.maturity_months.iloc[0]), (rows, ages))
    return Biology(**own, mature=mature, selected=selected.reshape(rows, -1, ages))


def population_of(draws: pd.DataFrame) -> Population:
    return Population(values(draws, "numbers")[:, 1:], values(draws, "spawning_t"))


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

    columns = {"last_step_F": "F", "bmsy_t": "Bmsy", "fmsy": "Fmsy", "size": "last_size"}
    columns |= {name: name for name in ("biomass_t", "F", "B_over_Bmsy", "F_over_Fmsy", "unseason")}
    state: dict[str, Any] = {name: values(draws, column) for name, column in columns.items()}
    state |= {"year": year, "month": month, "regime": draws.regime.iloc[0], "population": population_of(draws)}
    data = fleets.iloc[0]
    state |= {"caught_t": data.caught_t, "last_whole": (int(data.whole_year), data.whole_t)}
    state["landings_from"] = year + 1 if data.use_landings else np.inf  # the fit has any of its own years
    state["rest_of_year"] = OpenMonths(F.reshape(pattern[:, month:].shape), *so_far)
    medians = {regime: factors(regime) for regime in REGIMES}
    return CohortStock(biology_of(draws, values(fleets, "selected")), pattern, medians, factors("sd"), **state)


def exploited(tables: Results, draw: int) -> Exploited:
    """One draw's stock and fishery. Numbers past the stored ones start again."""
    histories = tables["history_draws"]
    past, end = (own.iloc[[draw % len(histories)]] for own in (histories, tables["stock_draws"]))
    fleets = tuple(str(past[column].iloc[0]) for column in _numbered(past, "fleet"))

    def of(name: str) -> Floats:
        return values(past if name in past or f"{name}_1" in past else end, name)[0]

    recruitment, size = (np.where(of("warm"), of(f"{name}_warm"), of(f"{name}_cool")) for name in FACTORS)
    return Exploited(
        each_array(lambda array: array[0], biology_of(end, values(past, "selected"))),
        fleets,
        int(of("first_year")),
        Population(*(own[0] for own in population_of(past))),
        of("F").reshape(-1, MONTHS, len(fleets)),
        recruitment,
        size,
        of("reach").reshape(MONTHS, -1),
        **{name: float(of(name)) for name in ("recruitment_sd", "size_sd", "availability_sd", "availability_rho")},
        effort_sd=of("effort_sd"),
        weight_sd=of("weight_sd"),
        index_sd=float(of("index_sd")),
    )

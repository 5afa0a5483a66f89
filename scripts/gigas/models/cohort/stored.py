"""Draws as tables with a row each. A quantity with several values has the columns `NAME_1`, `NAME_2` and so on.

`stock_draws` holds the stock at its end, with the fleets as one. `history_draws` holds its start, each fleet's F,
and the yearly values that its series of observations are carried on from.
"""

import re
from dataclasses import fields

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, Biology, Exploited, Population, maturity
from gigas.models.cohort.history import History
from gigas.models.cohort.posterior import Posterior
from gigas.models.cohort.traits import waves
from gigas.models.cohort.unknowns import NOWHERE, SEASONAL_WAVES
from gigas.tables.store import Results

HISTORY_DRAWS = 250
FACTORS = ("recruitment", "size")


def stock_draws(run: str, posterior: Posterior) -> pd.DataFrame:
    fishery, settings = posterior.fit.model.fishery, posterior.fit.model.settings
    shared = {"model": run, "year": fishery.years[-1], "regime": "warm" if fishery.warm[-1] else "cool"}
    return _table(shared | {"maturity_months": settings.maturity_months}, posterior.named(_at_end))


def _at_end(own: History) -> dict[str, Floats]:
    found = {name: values[:, -1] for name, values in own.by_year.items()}
    found |= {"Bmsy": own.msy.biomass_t, "Fmsy": own.msy.F, "last_size": own.size[:, -1]}
    for name in FACTORS:
        median, sd = own.yearly(name)
        found |= {f"{name}_cool": median[:, 0], f"{name}_warm": median[:, 1], f"{name}_sd": np.full(len(median), sd)}
    found |= {field.name: getattr(own.biology, field.name) for field in fields(Biology) if field.name != "mature"}
    return found | {"selected": own.biology.pooled(own.shares)} | own.fished.end._asdict()


def history_draws(posterior: Posterior) -> pd.DataFrame:
    """Its rows go with the first of `stock_draws`."""
    first, fishery = posterior.parts[0], posterior.fit.model.fishery
    shared: dict[str, object] = {"first_year": fishery.first_year}
    shared |= {f"fleet_{k}": name for k, name in enumerate(fishery.fleets, 1)}
    shared |= {f"warm_{k}": int(warm) for k, warm in enumerate(fishery.warm, 1)}
    shared |= {name: first.sd(name) for name in ("availability_sd", "availability_rho")}
    for name in ("effort_sd", "weight_sd"):
        shared |= {f"{name}_{k}": first.sd(name, fleet) for k, fleet in enumerate(fishery.fleets, 1)}
    indices = [first.sd("index_sd", name) for name in posterior.fit.model.unknowns.indices]
    shared["index_sd"] = np.mean(indices) if indices else 0.0

    def from_start(own: History) -> dict[str, Floats]:
        reach = np.exp(own.x[:, own.model.unknowns.seasonal] @ waves(SEASONAL_WAVES)).swapaxes(1, 2)
        places = own.model.unknowns.availability[1:]
        yearly = {"yearly_F": own.by_year["F"], "available": np.where(places == NOWHERE, np.nan, own.x[:, places])}
        yearly |= {"selected_t": own.fished.selected_t, "mean_weight_kg": own.fished.mean_weight_kg}
        return {"selected": own.biology.selected, "F": own.F, "reach": reach} | own.fished.start._asdict() | yearly

    return _table(shared, {name: own[:HISTORY_DRAWS] for name, own in posterior.named(from_start).items()})


def _table(shared: dict[str, object], draws: dict[str, Floats]) -> pd.DataFrame:
    columns = dict(shared)
    for name, values in draws.items():
        several = enumerate(values.reshape(len(values), -1).T, 1)
        columns |= {name: values} if values.ndim == 1 else {f"{name}_{k}": own for k, own in several}
    return pd.DataFrame(columns)


def values(draws: pd.DataFrame, name: str) -> Floats:
    """(draws,), or (draws, values) for a quantity with several."""
    return (draws[name] if name in draws else draws[_numbered(draws, name)]).to_numpy(float)


def _numbered(draws: pd.DataFrame, name: str) -> list[str]:
    return [column for column in draws if re.fullmatch(rf"{name}_\d+", str(column))]


def biology_of(draws: pd.DataFrame, selected: Floats) -> Biology:
    """From rows of `stock_draws`. `selected` holds each draw's fleets one after another."""
    own = {name: values(draws, name) for name in ("M", "steepness", "recruits", "season", "weight_kg")}
    count, ages = own["weight_kg"].shape
    mature = np.broadcast_to(maturity(ages, draws.maturity_months.iloc[0]), (count, ages))
    return Biology(**own, mature=mature, selected=selected.reshape(count, -1, ages))


def population_of(draws: pd.DataFrame) -> Population:
    return Population(*(values(draws, name) for name in Population._fields))


def exploited(tables: Results, draw: int) -> Exploited:
    """One draw's stock and fishery. Numbers past the stored ones start again."""
    histories = tables["history_draws"]
    past, end = (own.iloc[[draw % len(histories)]] for own in (histories, tables["stock_draws"]))
    fleets = tuple(str(past[column].iloc[0]) for column in _numbered(past, "fleet"))

    def of(name: str) -> Floats:
        return values(past if name in past or f"{name}_1" in past else end, name)[0]

    luck, size = (np.where(of("warm"), of(f"{name}_warm"), of(f"{name}_cool")) for name in FACTORS)
    return Exploited(
        biology_of(end, values(past, "selected")).of(0),
        fleets,
        int(of("first_year")),
        Population(*(own[0] for own in population_of(past))),
        of("F").reshape(-1, MONTHS, len(fleets)),
        luck,
        size,
        of("reach").reshape(MONTHS, -1),
        **{name: float(of(name)) for name in ("recruitment_sd", "size_sd", "availability_sd", "availability_rho")},
        effort_sd=of("effort_sd"),
        weight_sd=of("weight_sd"),
        index_sd=float(of("index_sd")),
    )

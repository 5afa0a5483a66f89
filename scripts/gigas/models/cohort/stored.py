"""Draws as tables with a row each. A quantity with several values has the columns `NAME_1`, `NAME_2` and so on.
Ages are those of one group after another.

`stock_draws` holds the stock at its last known month, with the fleets as one, and `fleet_draws` what is needed to fish
it on by fleet and month. `history_draws` holds its start, each fleet's F and gear, and the yearly values that its
series of observations are carried on from.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, Biology, Population, live, shares_of
from gigas.inference.graph import NOWHERE
from gigas.models.cohort.fishery import averaged
from gigas.models.cohort.history import History
from gigas.models.cohort.posterior import Posterior
from gigas.models.cohort.projecting import FACTORS, OF_FLEETS, OF_STOCK, OpenMonths, fishable_t
from gigas.models.cohort.traits import gears_of, sizes_of, waves
from gigas.models.cohort.unknowns import SEASONAL_WAVES

HISTORY_DRAWS = 250


def stock_draws(run: str, posterior: Posterior) -> pd.DataFrame:
    fishery = posterior.fit.model.fishery
    shared = {"model": run, "year": fishery.years[-1], "regime": "warm" if fishery.warm[-1] else "cool"}
    shared |= {"month": fishery.last_month}
    shared |= {f"lifespan_{k}": months for k, months in enumerate(posterior.fit.model.form.lifespans, 1)}
    return _table(shared, posterior.named(_at_end))


def _at_end(history: History) -> dict[str, Floats]:
    biology, msy = history.biology, history.msy
    draws = {name: values[:, -1] for name, values in history.by_year.items()}
    draws |= {"Bmsy": msy.biomass_t, "Fmsy": msy.F, "last_size": history.size[:, -1]}
    draws["unseason"] = msy.biomass_t / history.mean_factor("size") / fishable_t(biology, history.pattern, msy.start)
    for name in FACTORS:
        median, sd = history.yearly(name)
        draws |= {f"{name}_cool": median[:, 0], f"{name}_warm": median[:, 1], f"{name}_sd": np.full(len(median), sd)}
    draws |= {name: getattr(biology, name) for name in OF_STOCK} | {"last_shares": history.shares[:, -1]}
    draws["maturity_months"], mix = history.by_name["maturity_months"][:, -1], history.mix
    draws |= {f"mix_{name}": values for name, values in mix._asdict().items()}
    draws["drift"] = history.tilt[:, -1] - (mix.warm if history.model.fishery.warm[-1] else mix.cool)
    known, start = np.s_[:, -1, : history.model.fishery.last_month], history.fished.populations[-2]
    _, end = live(
        biology, start, history.F[known], history.size[:, -1], history.shares[:, -1], recruits=history.recruits[known]
    )
    return draws | {"selected": np.vecmat(shares_of(history.pattern), biology.selected)} | _columns_of(end, biology)


def fleet_draws(posterior: Posterior) -> pd.DataFrame:
    """Its rows go with those of `stock_draws`. With no whole year of fishing, the mean month stands for one."""
    fishery, settings = averaged([part.model.fishery for part in posterior.parts]), posterior.fit.model.settings
    caught_t = pd.Series(fishery.reported_t.reshape(len(fishery.years), -1).sum(axis=1), fishery.years)
    caught_t += (unreported_t := np.nanmedian(posterior.pooled(lambda own: own.estimated_t.sum(axis=(2, 3))), axis=0))
    month, whole_t = fishery.last_month, caught_t[fishery.known.reshape(-1, MONTHS).all(axis=1) & (caught_t > 0)]
    shared = {"use_landings": settings.use_landings, "caught_t": caught_t.iloc[-1], "unreported_t": unreported_t[-1]}
    shared["fleets"] = fishery.recent_fleets().as_text()
    shared["whole_year"] = max(whole_t.index, default=0)
    shared["whole_t"] = whole_t.iloc[-1] if len(whole_t) else caught_t.sum() / fishery.known.sum() * MONTHS

    def by_fleet(history: History) -> dict[str, Floats]:
        spawning_t = np.hstack([population.spawning_t for population in history.fished.populations[-2:]])
        parents_t = sliding_window_view(spawning_t[:, :-1], MONTHS, axis=1).mean(axis=2)
        deviations = history.recruits[:, -1] / history.biology.recruits_from(parents_t.T).T
        catch_t, biomass_t = history.fished.fleets.catch_t[:, -1, :month], history.fishable.selected_t[:, -1, :month]
        rest = history.F[:, -1, month:], deviations[:, month:], catch_t.sum(axis=(1, 2)), biomass_t.sum(axis=1)
        draws = {f"rest_{name}": values for name, values in zip(OpenMonths._fields, rest, strict=True)}
        year = history.size[:, -1], history.shares[:, -1], deviations[:, :month]
        _, unfished = live(history.biology, history.fished.populations[-2], 0 * history.F[:, -1, :month], *year)
        draws |= {f"unfished_{name}": values for name, values in _columns_of(unfished, history.biology).items()}
        return _of_fleets(history) | {"pattern": history.pattern} | draws

    return _table(shared, posterior.named(by_fleet))


def history_draws(posterior: Posterior) -> pd.DataFrame:
    """Its rows go with the first of `stock_draws`."""
    first, fishery = posterior.parts[0], posterior.fit.model.fishery
    shared: dict[str, object] = {"first_year": fishery.first_year}
    shared |= {f"fleet_{k}": name for k, name in enumerate(fishery.fleets, 1)}
    shared |= {f"warm_{k}": int(warm) for k, warm in enumerate(fishery.warm, 1)}
    shared |= {name: first.sd(name) for name in ("availability_sd", "availability_rho")}
    for name in ("effort_sd", "weight_sd"):
        shared |= {f"{name}_{k}": first.sd(name, fleet) for k, fleet in enumerate(fishery.fleets, 1)}
    indices = [first.sd("index_sd", name) for name in fishery.reach]
    shared["index_sd"] = np.mean(indices) if indices else 0.0

    def from_start(own: History) -> dict[str, Floats]:
        reach = np.exp(own.x[:, own.model.unknowns.seasonal] @ waves(SEASONAL_WAVES)).swapaxes(1, 2)
        places = own.model.unknowns.availability[1:]
        yearly = {"yearly_F": own.by_year["F"], "available": np.where(places == NOWHERE, np.nan, own.x[:, places])}
        _, fishable_t, animals = (monthly.mean(axis=2) for monthly in own.fishable)
        yearly["selected_t"] = np.dstack([own.fished.fleets.selected_t.mean(axis=2), fishable_t])
        yearly["mean_weight_kg"] = 1e3 * fishable_t / animals
        start = _columns_of(own.fished.populations[0], own.biology)
        return _of_fleets(own) | {"F": own.F, "reach": reach} | start | yearly | _of_sizes(own)

    return _table(shared, {name: own[:HISTORY_DRAWS] for name, own in posterior.named(from_start).items()})


def _table(shared: dict[str, object], draws: dict[str, Floats]) -> pd.DataFrame:
    columns = dict(shared)
    for name, values in draws.items():
        several = enumerate(values.reshape(len(values), -1).T, 1)
        columns |= {name: values} if values.ndim == 1 else {f"{name}_{k}": own for k, own in several}
    return pd.DataFrame(columns)


def _of_fleets(history: History) -> dict[str, Floats]:
    return {name: getattr(history.biology, name) for name in OF_FLEETS}


def _of_sizes(history: History) -> dict[str, Floats]:
    if not (form := history.model.form).by_size:
        return {}
    _, spread, individual = sizes_of(history.by_name, history.biology.weight_kg)
    gears = {f"gear_{name}": values for name, values in gears_of(history.by_name, form)._asdict().items()}
    return {"weight_spread": spread, "selection_individual": individual} | gears


def _columns_of(population: Population, biology: Biology) -> dict[str, Floats]:
    """Numbers are by age, so each group's first is 0: the month's recruits are yet to come."""
    numbers = biology.with_recruits(population.numbers, np.zeros(biology.shares.shape))
    return {"numbers": numbers, "spawning_t": population.spawning_t}

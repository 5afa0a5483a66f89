"""Draws of a state-space run, carried on in closed loop.

Each year ahead has the conditions of one of the modelled years of its ENSO phase: its regimes and its anomalies.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.dynamics.continuous import log_biomass_at
from gigas.dynamics.pella_tomlinson import msy
from gigas.inference.vague import is_vague
from gigas.models.state_space.gauges import Timing, carried_on, fleets_creep
from gigas.models.state_space.history import stored_draws
from gigas.models.state_space.inputs import Data
from gigas.models.state_space.series import Series
from gigas.models.state_space.tables import stock_draws
from gigas.models.stocks import ANY_REGIME, Fished
from gigas.models.surplus_stock import SurplusStock, SurplusYear, stock_of
from gigas.models.worlds import INDEX, Ahead, Gauge, Past, World
from gigas.settings.state_space import StateSpaceSettings
from gigas.tables.store import Results


def past(data: Data) -> Past:
    series = data.series
    catch_t = series.by_year(series.catch_t)
    each = zip(series.names, series.values, series.cv, strict=True)
    values = {(INDEX, name): series.by_year(np.where(is_vague(cv), np.nan, own)) for name, own, cv in each}
    raised_t = np.nanmean(catch_t, axis=1) * series.steps_per_year
    zeros = {(INDEX, name): years for name, years in data.zero_years.items()}
    whole = series.by_year((~series.open_catch).astype(float)).sum(axis=1) == series.steps_per_year
    return Past(np.unique(series.years), whole, raised_t, values, zeros)


def _measure(timing: Timing, robust: bool, fished: Fished) -> Floats:
    """Only the robust form has values that are not of a step's own biomass."""
    year, biomass_t = fished.observed
    if not robust:
        return biomass_t
    measured = biomass_t.reshape(len(biomass_t), -1, timing.span).mean(axis=2).repeat(timing.span, axis=1)
    for k in np.flatnonzero(np.isfinite(timing.dated)):
        step = year.dynamics[k]
        rates = fished.rates[:, k] / year.steps, np.log(step.K), step.p, step.r / year.steps
        measured[:, k] = year.shocks[k] * np.exp(log_biomass_at(timing.dated[k], np.log(fished.starts_t[:, k]), *rates))
    return measured


def world(data: Data, settings: StateSpaceSettings, tables: Results, ahead: Ahead) -> World | None:
    stored, series = tables["history_draws"], data.series
    if stored.empty:
        return None
    picked = ahead.draws(len(stored))
    draws = stored_draws(stored.iloc[picked], series, settings)
    like, (K, p, r), each = _like(series, ahead), draws.by_step(), np.arange(len(picked))
    start = stock_of(stock_draws("", draws))
    deviates = ahead.deviates(start)

    def year(place: int, stock: SurplusStock) -> SurplusYear:
        usual = [draws.dynamics(K[each, own], p[each, own], r[each, own]) for own in like[:, place].T]
        steps = [replace(own, K=own.K * ahead.on_recruitment[place]) for own in usual]
        return replace(stock.next_year([ANY_REGIME] * len(steps), deviates[place]), dynamics=steps, usual=usual)

    recent_F = np.nanmean(series.by_year(draws.F)[:, ahead.recent], axis=(1, 2))
    recent_t = np.nanmean(series.by_year(draws.biomass_t)[:, ahead.recent], axis=(1, 2))
    gauges, changes, real = {}, [], past(data)
    for i, name in enumerate(series.names):
        errors, change = carried_on(draws, i, timing := Timing.of(series, i), series.q_anomaly[i, like], ahead)
        gauges[INDEX, name] = Gauge(partial(_measure, timing, settings.form == "robust"), errors, recent_t)
        if ahead.availability and real.goes_on((INDEX, name)):
            changes.append(change)
    rate = recent_F[:, None] * np.exp(
        np.mean(changes or [np.zeros(ahead.warm.shape)], axis=0) + fleets_creep(series, ahead)
    )
    return World(start, picked, year, gauges, rate, recent_t, msy(K, p, r).mean(axis=1))


def _like(series: Series, ahead: Ahead) -> Ints:
    """For each step ahead, (replicates, years, steps), the modelled step whose conditions it has."""
    steps = series.by_year(np.arange(len(series.periods), dtype=float))
    whole = np.isfinite(steps).all(axis=1)
    chance = ahead.random("conditions", lambda rng: rng.random(ahead.years))
    picks = []
    for warm in (False, True):
        choices = (whole & (ahead.was_warm == warm), whole, np.ones(len(steps), bool))
        years = np.flatnonzero(next(own for own in choices if own.any()))
        picks.append(years[(chance * len(years)).astype(np.int64)])
    return np.nan_to_num(steps[np.where(ahead.warm, picks[1], picks[0])], nan=len(series.periods) - 1).astype(np.int64)

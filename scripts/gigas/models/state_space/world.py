"""Draws of a state-space run, carried on in closed loop.

Each year ahead has the conditions of one of the modelled years of its ENSO phase: its regimes and its anomalies.
"""

from dataclasses import dataclass, replace

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.dynamics.continuous import log_biomass_at
from gigas.dynamics.pella_tomlinson import msy
from gigas.models.state_space.gauges import Timing, carried_on
from gigas.models.state_space.history import stored_draws
from gigas.models.state_space.inputs import Data
from gigas.models.state_space.series import Series
from gigas.models.surplus_steps import Dynamics
from gigas.models.surplus_stock import carry
from gigas.models.worlds import INDEX, Ahead, Fished, Gauge, Key, Past, World
from gigas.settings.state_space import StateSpaceSettings
from gigas.tables.store import Results


def past(data: Data) -> Past:
    series = data.series
    catch_t = series.by_year(series.catch_t)
    values = {(INDEX, name): series.by_year(own) for name, own in zip(series.names, series.values, strict=True)}
    raised_t = np.nanmean(catch_t, axis=1) * series.steps_per_year
    zeros = {(INDEX, name): years for name, years in data.zero_years.items()}
    return Past(np.unique(series.years), np.isnan(catch_t).sum(axis=1) == 0, raised_t, values, zeros)


@dataclass(frozen=True)
class _Year:
    """`usual` are the steps' dynamics without weak years, which status is judged against.

    `shocks` is (steps + 1, replicates). Only the robust form has `timings` other than the step's own biomass.
    """

    steps: list[Dynamics]
    usual: list[Dynamics]
    shocks: Floats
    left_t: Floats
    timings: dict[Key, Timing | None]

    def at_rates(self, F: Floats) -> Fished:
        return self.taking(np.zeros(len(F)), np.zeros(len(F)), F)

    def taking(self, catch_t: Floats, ceiling: Floats, so_far: Floats) -> Fished:
        """The catch is spread evenly over the steps. What one cannot give is left for the later ones."""
        n, left_t, starts_t, rates, steps = len(self.steps), self.left_t, [], [], []
        for place, (dynamics, shock) in enumerate(zip(self.steps, self.shocks, strict=False)):
            starts_t.append(start_t := dynamics.start_t(left_t, shock))
            if place < so_far.shape[1]:
                F = so_far[:, place]
            else:
                wanted = dynamics.taking(start_t, catch_t / (n - place), shock)
                F = np.minimum(n * wanted.wanted_t / wanted.biomass_t, ceiling)
            steps.append(step := dynamics.at_rate(start_t, F, shock))
            rates.append(F)
            catch_t = catch_t if place < so_far.shape[1] else np.maximum(catch_t - step.taken_t, 0)
            left_t = step.end_t
        biomass_t, _, taken_t, _ = (np.column_stack(own) for own in zip(*steps, strict=True))
        F, last = np.column_stack(rates), self.usual[-1]
        return Fished(
            F,
            taken_t,
            biomass_t.mean(axis=1),
            last.start_t(left_t, self.shocks[-1]) / last.bmsy_t,
            (F / np.column_stack([own.fmsy for own in self.usual])).mean(axis=1),
            {key: self._measured(own, biomass_t, starts_t, F) for key, own in self.timings.items()},
            left_t,
        )

    def _measured(self, timing: Timing | None, biomass_t: Floats, starts_t: list[Floats], F: Floats) -> Floats:
        if timing is None:
            return biomass_t
        n = len(self.steps)
        found = biomass_t.reshape(len(F), -1, timing.span).mean(axis=2).repeat(timing.span, axis=1)
        for place in np.flatnonzero(np.isfinite(timing.dated)):
            own = self.steps[place]
            rates = F[:, place] / n, np.log(own.K), own.p, own.r / n
            found[:, place] = self.shocks[place] * np.exp(
                log_biomass_at(timing.dated[place], np.log(starts_t[place]), *rates)
            )
        return found


def world(data: Data, settings: StateSpaceSettings, tables: Results, ahead: Ahead) -> World | None:
    stored, series = tables["history_draws"], data.series
    if stored.empty:
        return None
    n, picked = series.steps_per_year, ahead.draws(len(stored))
    draws = stored_draws(stored.iloc[picked], series, settings)
    like, (K, p, r), each = _like(series, ahead), draws.by_step(), np.arange(len(picked))
    sd, last = draws.process_sd / np.sqrt(n), draws.dynamics(K[:, -1], p[:, -1], r[:, -1])
    shocks = last.shocks(sd, ahead.normal("process", (ahead.years + 1) * n + 1)).T
    last_F, left_t = draws.F[:, -n:].mean(axis=1), draws.left_t()
    done = int(series.calendar.number(series.periods[-1]))
    for known, shock in zip(ahead.known(int(series.years[-1]), n)[done:], shocks, strict=False):
        left_t = carry(last, left_t, shock, last_F, known).end_t

    timings = {(INDEX, name): Timing.of(series, i) for i, name in enumerate(series.names)}
    within = {key: own if settings.form == "robust" else None for key, own in timings.items()}

    def year(place: int, start_t: Floats) -> _Year:
        usual = [draws.dynamics(K[each, own], p[each, own], r[each, own]) for own in like[:, place].T]
        steps = [replace(own, K=own.K * ahead.on_recruitment[place]) for own in usual]
        return _Year(steps, usual, shocks[(place + 1) * n : (place + 2) * n + 1], start_t, within)

    recent_F = np.nanmean(series.by_year(draws.F)[:, ahead.recent], axis=(1, 2))
    recent_t = np.nanmean(series.by_year(draws.biomass_t)[:, ahead.recent], axis=(1, 2))
    gauges, changes, real = {}, [], past(data)
    for i, (key, timing) in enumerate(timings.items()):
        errors, change = carried_on(draws, i, timing, series.anomaly[like], ahead)
        gauges[key] = Gauge(errors, recent_t)
        changes += [change] * real.goes_on(key)
    rate = np.repeat(recent_F[:, None], ahead.years, axis=1)
    available = np.exp(np.mean(changes or [0 * rate], axis=0))
    return World(n, picked, left_t, year, gauges, rate, available, recent_t, last_F, msy(K, p, r).mean(axis=1))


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

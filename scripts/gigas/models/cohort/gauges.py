"""How a run's CPUE, indices and mean weight go on in closed loop, from its `history_draws`."""

from functools import partial

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.graph import NOWHERE
from gigas.inference.residuals import MOST_KEPT
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.likelihood import MODEL_SD
from gigas.models.cohort.restoring import values
from gigas.models.stocks import Fished
from gigas.models.worlds import CPUE, INDEX, USUAL_YEARS, WEIGHT, Ahead, Gauge, Key, Past, lasting

MEAN_WEIGHT = WEIGHT, "Mean weight"


def _measure(kind: str, fleet: int, shares: Floats, fished: Fished) -> Floats:
    """A fleet's CPUE has a value for each month, and any other series one for the year."""
    fleets = fished.observed
    _, biomass_t, animals = fleets.pooled(shares) if fleet == NOWHERE else (each[..., fleet] for each in fleets)
    if kind == WEIGHT:
        return 1e3 * biomass_t.sum(axis=1, keepdims=True) / animals.sum(axis=1, keepdims=True)
    return biomass_t if kind == CPUE else biomass_t.mean(axis=1, keepdims=True)


class FittedErrors:
    """The fitted catchability and errors of each series, carried on. An error's size and its persistence are those of
    all the stored draws together, so that no replicate changes another."""

    def __init__(
        self, draws: pd.DataFrame, fishery: Fishery, past: Past, creep: float, picked: Ints, ahead: Ahead
    ) -> None:
        self.draws, self.fishery, self.past, self.picked, self.ahead = draws, fishery, past, picked, ahead
        count, self.series = len(past.years), {(INDEX, name): series for name, series in fishery.reach.items()}
        self.series |= {(CPUE, name): k for k, name in enumerate(fishery.fleets) if (CPUE, name) in past.series}
        self.columns = {key: own if own < len(fishery.fleets) else NOWHERE for key, own in self.series.items()}
        self.gain = np.log1p(creep) * np.arange(count + ahead.years)
        self.F = values(draws, "F").reshape(len(draws), count, MONTHS, -1)
        self.was_available = self.by_year("available")
        self.available = np.stack([*map(self._carried_on, range(self.was_available.shape[-1]))], axis=-1)

    def by_year(self, name: str) -> Floats:
        """(draws, years, columns)"""
        return values(self.draws, name).reshape(len(self.draws), len(self.past.years), -1)

    def rate(self) -> Floats:
        """The fleets' summed F that the recent effort gives, with any creep that the run was given."""
        recent, gain = self.ahead.recent, np.exp(self.gain)
        recent_F = self.F[:, recent].sum(axis=3).mean(axis=(1, 2))[self.picked, None]
        return recent_F * gain[len(self.past.years) :] / gain[recent].mean()

    def fleets_availability(self) -> Floats:
        """Its factor on F, (replicates, years, fleets): that of each year over that of the recent years."""
        fleets = len(self.fishery.fleets)
        was = np.exp(np.nan_to_num(self.was_available[self.picked, :, :fleets]))[:, self.ahead.recent].mean(axis=1)
        return (np.exp(self.available[..., :fleets]) / was[:, None]) ** self.ahead.availability

    def gauge(self, key: Key, shares: Floats) -> Gauge:
        """`logs` are the past's log values less what they measure, and `expected` is their known part ahead."""
        count, picked, ahead = len(self.past.years), self.picked, self.ahead
        measured = self.by_year("mean_weight_kg" if key == MEAN_WEIGHT else "selected_t")[
            ..., [self.columns.get(key, 0)]
        ]
        logs, expected = np.log(self.past.series[key] / measured), np.zeros((len(picked), ahead.years, 1))
        if key[0] == CPUE:
            logs, season = self._by_month(key)
            expected = expected + season
        if key != MEAN_WEIGHT:
            logs = logs - self.was_available[..., [self.series[key]]] - self.gain[:count, None]
            expected = expected + self.available[..., [self.series[key]]] + self.gain[count:, None]
        errors = logs.reshape(len(logs), -1)
        level = np.nanmean(errors, axis=1, keepdims=True)
        noise = self._noise(key, errors - level, expected[0].size).reshape(expected.shape)
        measure = partial(_measure, key[0], self.columns.get(key, NOWHERE), shares)
        recent = measured[picked][:, ahead.recent].mean(axis=(1, 2))
        return Gauge(measure, level[picked, None] + expected + noise, recent)

    def _by_month(self, key: Key) -> tuple[Floats, Floats]:
        """A fleet's CPUE over its biomass is a month's F over its effort. Gives that without the season, and the season
        in the months that it usually reports, both as logs."""
        fleet, seen = self.series[key], np.isfinite(self.past.series[key])
        season = np.log(values(self.draws, "reach").reshape(len(self.draws), 1, MONTHS, -1)[..., fleet])
        effort = self.fishery.effort[:, fleet].reshape(-1, MONTHS) * self.fishery.raised[:, None]
        logs = np.log(self.F[..., fleet] / MONTHS / np.where(seen, effort, np.nan)) - season
        usual = seen[np.flatnonzero(seen.any(axis=1))[-USUAL_YEARS:]].any(axis=0)
        return logs, np.where(usual, season[self.picked], np.nan)

    def _noise(self, key: Key, errors: Floats, steps: int) -> Floats:
        variance, pairs = np.nanmean(errors**2), errors[:, 1:] * errors[:, :-1]
        kept = np.clip(np.nansum(pairs) / max(np.isfinite(pairs).sum() * variance, 1e-12), 0, MOST_KEPT)
        sd, deviates = max(np.sqrt(variance), MODEL_SD), self.ahead.normal("/".join(key), 1 + steps)
        last = errors[self.picked, -1]
        return lasting(np.where(np.isfinite(last), last, sd * deviates[:, 0]), sd, kept, deviates[:, 1:])

    def _carried_on(self, series: int) -> Floats:
        """One series of log availability, (replicates, years), from its last fitted year."""
        was, first = self.was_available[self.picked, :, series], self.draws.iloc[0]
        seen = np.flatnonzero(np.isfinite(was[0]))
        if not len(seen):
            return np.zeros((len(was), self.ahead.years))
        silent = was.shape[1] - 1 - seen[-1]
        deviates = self.ahead.normal(f"availability {series}", silent + self.ahead.years)
        return lasting(was[:, seen[-1]], first.availability_sd, first.availability_rho, deviates)[:, silent:]

"""Draws of a cohort run, carried on in closed loop.

As in projections, the fleets keep their recent shares of F, which is even through the year unless a rule changes it.
"""

from dataclasses import dataclass, replace

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import HIGHEST_F, MONTHS, Population
from gigas.models.cohort import projecting
from gigas.models.cohort.gauges import MEAN_WEIGHT, FittedErrors
from gigas.models.cohort.inputs import Data
from gigas.models.cohort.projecting import CohortStock, finite, stock_of
from gigas.models.cohort.stored import values
from gigas.models.cohort.unknowns import NOWHERE
from gigas.models.worlds import CPUE, INDEX, Ahead, Fished, Key, Past, World
from gigas.settings.cohort import CohortSettings
from gigas.tables.store import Results

FLOOR = 1e-6
"""Spawners stay above this share of the unfished, so that a collapsed stock keeps a logarithm."""


def past(data: Data) -> Past:
    """An index and the mean weight have one value a year, and a fleet's CPUE one a month."""
    fishery = data.imputations[0]
    count, known = len(fishery.years), fishery.known.reshape(-1, MONTHS)
    series: dict[Key, Floats] = {}
    for name, rows in fishery.indices.groupby("index"):
        logs = np.log(rows.value.astype(float)).groupby(rows["first"] // MONTHS).mean().reindex(range(count))
        series[INDEX, str(name)] = np.exp(logs.to_numpy(float))[:, None]
    cpue = fishery.catch_t / np.where(fishery.with_effort, fishery.effort, np.nan)
    zeros = {(INDEX, name): years for name, years in data.zero_years.items()}
    tried, caught = (
        (values > 0).reshape(count, MONTHS, -1).any(axis=1) for values in (fishery.effort, fishery.catch_t)
    )
    for name, own, in_vain in zip(fishery.fleets, cpue.T, np.transpose(tried & ~caught), strict=True):
        zeros[CPUE, name] = fishery.years[in_vain].tolist()
        if np.isfinite(own).any():
            series[CPUE, name] = own.reshape(count, MONTHS)
    weighed_t = (fishery.catch_t * fishery.with_weight).reshape(count, -1)
    caught_t = weighed_t.sum(axis=1)
    animals = (weighed_t / np.where(fishery.with_weight, fishery.weight_kg, 1).reshape(count, -1)).sum(axis=1)
    series[MEAN_WEIGHT] = (caught_t / np.where(animals > 0, animals, np.nan))[:, None]
    catch_t = (fishery.removals_t.sum(axis=1).reshape(count, MONTHS) * known).sum(axis=1) / known.mean(axis=1)
    return Past(fishery.years, known.sum(axis=1) == MONTHS, catch_t, series, zeros)


@dataclass(frozen=True)
class _Year:
    """`selected` is by fleet, and `columns` give each series' fleet, or `NOWHERE` for the fishable biomass."""

    ahead: projecting.Year
    stock: CohortStock
    unseason: Floats
    selected: Floats
    columns: dict[Key, int]

    def at_rates(self, F: Floats) -> Fished:
        F = np.minimum(F, HIGHEST_F * self.stock.biology.M[:, None])
        return self._fished(replace(self.ahead, so_far=F).at_rate(F[:, 0]))

    def taking(self, catch_t: Floats, ceiling: Floats, so_far: Floats) -> Fished:
        return self._fished(replace(self.ahead, so_far=so_far).taking(catch_t, ceiling))

    def _fished(self, year: projecting.Fished) -> Fished:
        biology, size = self.stock.biology, self.ahead.size
        selected = np.concatenate([self.selected, biology.selected], axis=1).swapaxes(1, 2)
        selected_t = year.numbers @ (selected * (size[:, None] * biology.weight_kg)[..., None] / 1e3)
        fishable_t, animals = selected_t[..., NOWHERE], (year.numbers @ selected[..., NOWHERE:]).mean(axis=(1, 2))
        catch_t, biomass_t = year.monthly_F * fishable_t / MONTHS, fishable_t.mean(axis=1)
        measured = {
            key: selected_t[..., column] if key[0] == CPUE else selected_t[..., column].mean(axis=1, keepdims=True)
            for key, column in self.columns.items()
        }
        measured[MEAN_WEIGHT] = (1e3 * biomass_t / animals)[:, None]
        end_t = self.unseason * size * projecting.at_new_year_t(biology, year.end)
        end = Population(
            year.end.numbers, np.maximum(year.end.spawning_t, FLOOR * biology.unfished_spawners_t[:, None])
        )
        status = end_t / self.stock.bmsy_t, catch_t.sum(axis=1) / biomass_t / self.stock.fmsy
        return Fished(year.monthly_F, catch_t, biomass_t, *status, measured, end)


def world(data: Data, settings: CohortSettings, tables: Results, ahead: Ahead) -> World | None:
    histories = tables["history_draws"]
    ends = finite(tables["stock_draws"][: len(histories)])
    if ends.empty:
        return None
    picked = ahead.draws(len(ends))
    stock, fishery = stock_of(ends.iloc[picked]), data.imputations[0]
    fitted = FittedErrors(histories.loc[ends.index], fishery, past(data), settings.creep, picked, ahead)

    medians = np.where(ahead.warm, *(stock.medians[regime][..., None] for regime in ("warm", "cool")))
    deviates = np.array([ahead.normal(part, ahead.years) for part in ("recruitment", "size")])
    luck, size = medians * np.exp(stock.sds[..., None] * deviates)
    luck, size, unseason = luck * ahead.on_recruitment, size * ahead.on_size, stock.unseason()
    selected = values(fitted.draws, "selected")[picked].reshape(len(picked), len(fishery.fleets), -1)

    def year(place: int, start: Population) -> _Year:
        own = projecting.Year(stock.biology, start, luck[:, place], size[:, place])
        return _Year(own, stock, unseason, selected, fitted.columns)

    gauges = {key: fitted.gauge(key) for key in fitted.past.series}
    recent_t = fitted.by_year("selected_t")[picked][:, ahead.recent, NOWHERE].mean(axis=1)
    fishing = fitted.rate(), fitted.fleets_availability(), recent_t, stock.F
    return World(MONTHS, picked, stock.end, year, gauges, *fishing, stock.bmsy_t * stock.fmsy)

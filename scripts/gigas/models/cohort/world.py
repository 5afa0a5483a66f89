"""Draws of a cohort run, carried on in closed loop."""

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, shares_of
from gigas.inference.graph import NOWHERE
from gigas.inference.vague import is_vague
from gigas.models.cohort.fishery import averaged
from gigas.models.cohort.gauges import MEAN_WEIGHT, FittedErrors
from gigas.models.cohort.inputs import Data
from gigas.models.cohort.projecting import CohortStock, CohortYear
from gigas.models.cohort.restoring import stock_of, usable
from gigas.models.worlds import CPUE, INDEX, Ahead, Key, Past, World
from gigas.settings.cohort import CohortSettings
from gigas.tables.store import Results


def past(data: Data) -> Past:
    """An index and the mean weight have one value a year, and a fleet's CPUE one a month."""
    fishery = averaged(data.imputations)
    count, known = len(fishery.years), fishery.known.reshape(-1, MONTHS)
    series: dict[Key, Floats] = {}
    for name, rows in fishery.indices.groupby("index"):
        logs = (
            np.log(rows.value.astype(float))
            .mask(is_vague(rows.cv))
            .groupby(rows["first"] // MONTHS)
            .mean()
            .reindex(range(count))
        )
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
    annual_t = (fishery.catch_t * fishery.annual).reshape(count, MONTHS, -1).sum(axis=1).repeat(MONTHS, axis=0)
    weighed_t = (np.where(fishery.annual, annual_t, fishery.catch_t) * fishery.with_weight).reshape(count, -1)
    caught_t = weighed_t.sum(axis=1)
    animals = (weighed_t / np.where(fishery.with_weight, fishery.weight_kg, 1).reshape(count, -1)).sum(axis=1)
    series[MEAN_WEIGHT] = (caught_t / np.where(animals > 0, animals, np.nan))[:, None]
    catch_t = (fishery.removals_t.sum(axis=1).reshape(count, MONTHS) * known).sum(axis=1) / known.mean(axis=1)
    return Past(fishery.years, known.sum(axis=1) == MONTHS, catch_t, series, zeros, fishery.recent_fleets)


def world(data: Data, settings: CohortSettings, tables: Results, ahead: Ahead) -> World | None:
    histories, rows = tables["history_draws"], usable(tables)
    if not len(rows := rows[rows < len(histories)]):
        return None
    picked = ahead.draws(len(rows))
    start = stock_of(tables, rows[picked])
    fitted = FittedErrors(histories.iloc[rows], averaged(data.imputations), past(data), settings.creep, picked, ahead)
    deviates, reach = ahead.deviates(start), fitted.fleets_availability()

    def year(place: int, stock: CohortStock) -> CohortYear:
        case = np.column_stack(np.broadcast_arrays(ahead.on_recruitment[place], ahead.on_size[:, place]))
        return stock.in_conditions(
            stock.regime, ahead.warm[:, place], stock.pattern * reach[:, [place]], deviates[place], case
        )

    gauges = {key: fitted.gauge(key, shares_of(start.pattern)) for key in fitted.past.series}
    recent_t = fitted.by_year("selected_t")[picked][:, ahead.recent, NOWHERE].mean(axis=1)
    return World(start, picked, year, gauges, fitted.rate(), recent_t, start.msy_t)

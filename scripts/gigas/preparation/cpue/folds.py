"""Which trips each fold of the cross-validation leaves out."""

import numpy as np
import pandas as pd

from gigas.arrays import Ints
from gigas.preparation.cpue.mesh import km_per_unit
from gigas.settings.cpue import CpueSettings

FOLDS = 5
BLOCKS_ALONG = 6


def assign_folds(trips: pd.DataFrame, settings: CpueSettings, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    if settings.folding == "space":
        return _by_space(trips, settings.axes, rng)
    return _by_time(trips) if settings.folding == "time" else _at_random(trips.period.to_numpy(), rng)


def _at_random(periods: Ints, rng: np.random.Generator) -> Ints:
    """Deal each period's trips out, so that every fold leaves most of every period to fit."""
    return np.argsort(np.lexsort((rng.random(len(periods)), periods))) % FOLDS


def _by_space(trips: pd.DataFrame, axes: list[str], rng: np.random.Generator) -> Ints:
    """Square blocks, each left out in all periods at once. The fullest go first, each to the fold with fewest trips."""
    positions = trips[axes].to_numpy(float)
    km = positions * km_per_unit(positions, axes == ["lon", "lat"])
    low, high = np.quantile(km, [0.01, 0.99], axis=0)
    places = np.clip((km - low) // ((high - low).max() / BLOCKS_ALONG or 1), 0, BLOCKS_ALONG - 1)
    block = (places @ [BLOCKS_ALONG, 1]).astype(int)
    counts = np.bincount(block)
    fold_of, sizes = np.zeros(len(counts), int), np.zeros(FOLDS)
    for place in np.argsort(-counts * rng.uniform(0.5, 1, len(counts))):
        fold_of[place] = sizes.argmin()
        sizes[fold_of[place]] += counts[place]
    return fold_of[block]


def _by_time(trips: pd.DataFrame) -> Ints:
    """Each period is cut into stretches, which take turns, so that no fold loses a period or a season.

    If the trips have no finer time than their period, whole stretches of periods are left out.
    """
    finer = trips.filter(["date", "week", "month", "quarter"])
    period = trips.period.rank(method="dense").to_numpy(int) - 1
    if finer.columns.empty or (finer.iloc[:, 0].groupby(period).nunique() < 2).all():
        return period * FOLDS // (period.max() + 1)
    place = finer.iloc[:, 0].groupby(period).rank(pct=True).to_numpy()
    return (np.ceil(place * FOLDS).astype(int) + period) % FOLDS

"""One catch under two names, as when two files overlap, or a total stands beside its parts."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.catches.months import MATERIAL, by_year, yearly_scale

_FEWEST_EQUAL = 2
_SUM_TOLERANCE = 0.005


class Overlap(NamedTuple):
    """In some `months`, a fleet's catch is that of the `others`."""

    fleet: int
    others: list[int]
    months: Bools


def overlaps(catch_t: Floats, names: Sequence[str]) -> Iterator[Overlap]:
    """Those that would add materially to some year. `catch_t` is (months, fleets), and NaN where there is no row."""
    limit_t = MATERIAL * yearly_scale(by_year(np.nansum(catch_t, axis=1)))
    for overlap in (*_copies(catch_t), *_totals(catch_t, names)):
        if (by_year(np.where(overlap.months, catch_t[:, overlap.fleet], 0)) > limit_t).any():
            yield overlap


def _copies(catch_t: Floats) -> Iterator[Overlap]:
    """Two series that are equal wherever both have a catch. If they always have one together, they are equal halves."""
    cells = pd.DataFrame(catch_t).stack().dropna().rename_axis(["month", "fleet"]).reset_index(name="catch_t")
    cells = cells[(cells.catch_t > 0) & cells.duplicated(["month", "catch_t"], keep=False)]
    alike = {tuple(fleets) for _, fleets in cells.groupby(["month", "catch_t"]).fleet}
    for one, other in sorted({pair for fleets in alike for pair in combinations(fleets, 2)}):
        fished = catch_t[:, [one, other]] > 0
        both = fished[:, 0] & fished[:, 1]
        equal = (catch_t[both, one] == catch_t[both, other]).all()
        if equal and len(np.unique(catch_t[both, one])) >= _FEWEST_EQUAL and (fished.any(axis=1) & ~both).any():
            yield Overlap(other, [one], both)


def _totals(catch_t: Floats, names: Sequence[str]) -> Iterator[Overlap]:
    """A series that lacks a label of some others, such as a country beside its ports, and mostly equals their sum."""
    labels = [set(filter(None, name.split(", "))) for name in names]
    for fleet, whole in enumerate(labels):
        if parts := [other for other, finer in enumerate(labels) if whole < finer]:
            sum_t = np.nansum(catch_t[:, parts], axis=1)
            both = (sum_t > 0) & (catch_t[:, fleet] > 0)
            equal = both & np.isclose(catch_t[:, fleet], sum_t, rtol=_SUM_TOLERANCE, atol=0)
            if 2 * equal.sum() > both.sum():
                yield Overlap(fleet, parts, equal)

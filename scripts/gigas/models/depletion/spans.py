"""Coordinates for the amounts in which least squares on abundance is a banded problem.

An amount changes abundance at every later step, so its normal equations are dense. Take what survives of it off the
area's next pulse, and the change ends there. With such changes as coordinates `z`,

    amounts = T z        abundance = G z

and two coordinates meet only if they lie in the same span between pulses. In order of time, G'WG + T'RT is then banded,
for any weights W on the cells and any ridge R on the amounts.
"""

from functools import cached_property

import numpy as np
from scipy.linalg.blas import dsbmv, dtbmv
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.sparse import csr_array

from gigas.arrays import Floats, Ints


class Spans:
    """Which cells and which other ends each end meets before its area's next pulse. Ends are sorted by cell.

    `order` lists the amounts in order of time, as the coordinates are, and `place` is each amount's place in it.
    """

    def __init__(self, cell: Ints, amount: Ints, sign: Floats, arrivals: int, shape: tuple[int, ...]) -> None:
        """The ends are as `Stock` lists them. The first `arrivals` amounts open a span. `shape` is (areas, steps)."""
        areas, steps = shape
        self.size, self.cells = int(amount.max()) + 1, areas * steps
        self.order = np.argsort(cell[: self.size] % steps, kind="stable")
        self.place = np.argsort(self.order)
        by_cell = np.lexsort((amount, cell))
        cell, amount, self.sign = cell[by_cell], amount[by_cell], sign[by_cell]
        self.area, place = cell // steps, self.place[amount]

        opens = amount < arrivals
        following = np.append(np.flatnonzero(opens), len(cell))[np.cumsum(opens)]
        self.closed = np.append(self.area, -1)[following] == self.area
        closing = np.where(self.closed, following, np.arange(len(cell)))
        self.next_pulse = amount[closing]
        self.length = np.where(self.closed, cell[closing], (self.area + 1) * steps) - cell

        self.early, apart = _counting(following - np.arange(len(cell)))
        self.late = self.early + apart
        self.gap = cell[self.late] - cell[self.early]
        self.width = int(max((place[self.late] - place[self.early]).max(), (place[closing] - place).max())) + 1
        self.pair_entry = self._entry(place[self.late], place[self.early])
        self.closing_entry = self._entry(place[closing], place)

        # The rows of G' hold the cells that each coordinate's ends reach.
        by_place = np.argsort(place, kind="stable")
        end, self.age = _counting(self.length[by_place])
        self.end = by_place[end]
        self.cell = cell[self.end] + self.age
        self.row_starts = np.searchsorted(place[self.end], np.arange(self.size + 1))

    def _entry(self, row: Ints, column: Ints) -> Ints:
        return column * self.width + row - column

    def band(self, entries: Ints, values: Floats) -> Floats:
        """The sum of some entries of a lower triangle, in LAPACK's band storage."""
        return totals(entries, values, self.size * self.width).reshape(self.size, self.width).T


class Banded:
    """Least squares with some `weights` on the cells, at mortalities `m`. Each column of an argument is one vector."""

    def __init__(self, spans: Spans, m: Floats, weights: Floats) -> None:
        self.spans, self.weights, rate = spans, weights, m[spans.area]
        self._alive = spans.sign[spans.end] * np.exp(-rate[spans.end] * spans.age)
        self._carried = spans.closed * spans.sign * np.exp(-rate * spans.length)
        self._overlap = spans.sign[spans.early] * spans.sign[spans.late] * np.exp(-rate[spans.early] * spans.gap)
        self._squares = totals(spans.end, self._alive**2 * weights[spans.cell], len(rate))
        self._T = spans.band(spans.closing_entry, -self._carried)

    @cached_property
    def effects(self) -> csr_array:
        """G', (coordinates, cells)."""
        spans = self.spans
        return csr_array((self._alive, spans.cell, spans.row_starts), shape=(spans.size, spans.cells))

    def to_amounts(self, z: Floats) -> Floats:
        """T z"""
        return self._times_T(z, 0)[self.spans.place]

    def to_coordinates(self, amounts: Floats) -> Floats:
        """T^-1 amounts"""
        return dtbtrs(self._T, amounts[self.spans.order], uplo="L", diag="U")[0]

    def by_coordinates(self, by_amounts: Floats) -> Floats:
        """T' by_amounts: from derivatives by the amounts to those by the coordinates."""
        return self._times_T(by_amounts[self.spans.order], 1)

    def by_amounts(self, by_coordinates: Floats) -> Floats:
        """The inverse of `by_coordinates`."""
        return dtbtrs(self._T, by_coordinates, uplo="L", trans="T", diag="U")[0][self.spans.place]

    def _times_T(self, columns: Floats, transposed: int) -> Floats:
        below = self.spans.width - 1
        return np.array([dtbmv(below, self._T, one, lower=1, trans=transposed, diag=1) for one in columns.T]).T

    def times(self, z: Floats) -> Floats:
        """G'WG z"""
        return np.array([dsbmv(self.spans.width - 1, 1.0, self._normal, one, lower=1) for one in z.T]).T

    @cached_property
    def _normal(self) -> Floats:
        return self.spans.band(self.spans.pair_entry, self._overlap * self._squares[self.spans.late])

    def factor(self, ridge: Floats) -> Floats | None:
        """The Cholesky factor of G'WG + T'RT, or None if it has none."""
        spans, on_next = self.spans, ridge[self.spans.next_pulse] * self._carried
        band = spans.band(spans.pair_entry, self._overlap * (self._squares + on_next * self._carried)[spans.late])
        band -= spans.band(spans.closing_entry, on_next)
        band[0] += ridge[spans.order]
        factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
        return None if failed else factor


def totals(places: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values at each place."""
    return np.bincount(places, values, size).astype(float, copy=False)


def _counting(counts: Ints) -> tuple[Ints, Ints]:
    """Each pair (i, k) with k below counts[i]."""
    which = np.repeat(np.arange(len(counts)), counts)
    return which, np.arange(len(which)) - (np.cumsum(counts) - counts)[which]

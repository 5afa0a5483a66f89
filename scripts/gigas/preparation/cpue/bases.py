"""Each term's columns in the model matrix.

A basis gives sparse `rows` for any table of covariates, a small matrix `mixing` that turns them into its columns, and
`penalties`, each the diagonal of a penalty on those columns.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd
from scipy import sparse

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.algebra import sparse_rows
from gigas.preparation.cpue.fields import FieldBasis
from gigas.preparation.cpue.splines import Spline, natural_spline
from gigas.preparation.cpue.variables import is_factor, levels_of, numbers
from gigas.settings.formula import Term, Variable

FEWEST_RENEWED = 6
LEAST_OVERLAP = 0.05
"""The share of the variance of time that must lie within the levels. With none, they are nested in the periods."""


def _codes(values: pd.Series, levels: pd.Index) -> Ints:
    """Each value's place among the levels; -1 for one that was not seen in fitting."""
    codes, distinct = pd.factorize(values)
    return levels.get_indexer(np.asarray(distinct))[codes]


class FixedBasis:
    """A column for each combination of levels that was seen, multiplied by the term's numbers."""

    def __init__(self, term: Term, trips: pd.DataFrame) -> None:
        self.term = term
        self.levels = {v.column: levels_of(trips[v.column]) for v in term.variables if is_factor(v, trips)}
        self.numeric = [v for v in term.variables if v.column not in self.levels]
        # Centring a lone number changes only the intercept, and keeps the normal equations well conditioned.
        self.centre = numbers(self.numeric[0], trips).mean() if self.numeric and len(term.variables) == 1 else 0.0
        self._shape = (1, *(len(levels) + 1 for levels in self.levels.values()))
        seen = np.unique(self._cell_of(trips))
        # Redundant columns are dropped from the end, so this order makes first levels the reference, as in R.
        self.cells = pd.Index(seen[np.argsort((self._split(seen) == 1).sum(axis=0), kind="stable")])
        self.mixing = sparse.eye_array(len(seen), format="csr")
        self.penalties: dict[str, Floats] = {}

    @property
    def labels(self) -> list[str]:
        codes = self._split(self.cells.to_numpy())
        names = [levels[own - 1] for levels, own in zip(self.levels.values(), codes, strict=True)]
        return [":".join(map(str, cell)) for cell in zip(*names, strict=True)] or [""]

    def rows(self, table: pd.DataFrame) -> sparse.csr_array:
        cells = self._cell_of(table)
        place = self.cells.get_indexer(cells)
        unseen, which = np.unique(cells[place < 0], return_inverse=True)
        place[place < 0] = len(self.cells) + which
        values = reduce(np.multiply, (numbers(v, table) for v in self.numeric), np.ones(len(table))) - self.centre
        rows = sparse_rows(place[:, None], values[:, None], len(self.cells) + len(unseen))
        return rows @ sparse.vstack([self.mixing, self._fill(unseen)], format="csr") if len(unseen) else rows

    def _cell_of(self, table: pd.DataFrame) -> Ints:
        codes = [_codes(table[column], levels) + 1 for column, levels in self.levels.items()]
        return np.asarray(np.ravel_multi_index([np.zeros(len(table), int), *codes], self._shape))

    def _split(self, cells: Ints) -> Ints:
        """Each factor's level in these cells, (factors, cells), counted from 1; 0 is an unseen level."""
        return np.array(np.unravel_index(cells, self._shape))[1:]

    def _fill(self, unseen: Ints) -> sparse.csr_array:
        """An unseen cell's effect as weights on the seen ones: the sum of its levels' main effects."""
        if len(self.levels) == 1:
            return sparse.csr_array(np.full((1, len(self.cells)), 1 / len(self.cells)))

        def main_effects(cells: Ints) -> Floats:
            sizes = map(len, self.levels.values())
            dummies = (np.vstack([np.full(n, 1 / n), np.eye(n)]) for n in sizes)
            return np.hstack([own[codes] for own, codes in zip(dummies, self._split(cells), strict=True)])

        return sparse.csr_array(main_effects(unseen) @ np.linalg.pinv(main_effects(self.cells.to_numpy()), 1e-10))


class SmoothBasis:
    """A spline or a tensor product of two, with a copy for each level of `by`."""

    def __init__(self, term: Term, trips: pd.DataFrame) -> None:
        self.term = term
        self.splines = [natural_spline(numbers(v, trips), term.k) for v in term.variables]
        self.levels = levels_of(trips[term.by]) if term.by else pd.Index([""])
        self._weights = reduce(lambda a, b: np.kron(a, b).astype(float), (spline.weights for spline in self.splines))
        self.mixing = sparse.block_diag([self._weights] * len(self.levels), format="csr")
        roughness = [grid.ravel() for grid in np.meshgrid(*(s.roughness for s in self.splines), indexing="ij")]
        self.penalties = {
            f"{term} {level} {variable}": np.kron(own, along)
            for level, own in zip(self.levels, np.eye(len(self.levels)), strict=True)
            for variable, along in zip(term.variables, roughness, strict=True)
            if along.any()
        }
        if term.by:
            # Unpenalised, the tilt of a month that was fished in one corner would run away over the rest of the grid.
            tilts = np.r_[0.0, np.sum(roughness, axis=0)[1:] == 0]
            self.penalties[f"{term} tilt"] = np.tile(tilts, len(self.levels))

    def rows(self, table: pd.DataFrame) -> sparse.csr_array:
        parts = [_Margin.of(s, v, table) for s, v in zip(self.splines, self.term.variables, strict=True)]
        product = reduce(_Margin.times, parts)
        if not self.term.by:
            return sparse_rows(product.columns, product.values, product.width)
        level, count = _codes(table[self.term.by], self.levels), len(self.levels)
        columns = product.columns + (product.width * np.where(level < 0, count, level)).astype(np.int32)[:, None]
        if level.min() >= 0:
            return sparse_rows(columns, product.values, product.width * count)
        # An unseen level gets the mean of the seen levels' surfaces.
        averaging = sparse.kron(np.vstack([np.eye(count), np.full(count, 1 / count)]), sparse.eye_array(product.width))
        return sparse_rows(columns, product.values, product.width * (count + 1)) @ averaging.tocsr()


@dataclass(frozen=True)
class _Margin:
    columns: Ints
    values: Floats
    width: int

    @staticmethod
    def of(spline: Spline, variable: Variable, table: pd.DataFrame) -> "_Margin":
        return _Margin(*spline.b_splines(numbers(variable, table)), len(spline.weights))

    def times(self, other: "_Margin") -> "_Margin":
        """The Kronecker product of each pair of rows."""
        columns = self.columns[:, :, None] * other.width + other.columns[:, None, :]
        values = self.values[:, :, None] * other.values[:, None, :]
        return _Margin(columns.reshape(len(values), -1), values.reshape(len(values), -1), self.width * other.width)


class RandomBasis:
    """Normal effects with a common variance. An unseen level has the effect 0."""

    def __init__(self, term: Term, trips: pd.DataFrame) -> None:
        self.term = term
        self.levels = levels_of(trips[term.columns[0]])
        self.mixing = sparse.eye_array(len(self.levels), format="csr")
        self.penalties = {str(term): np.ones(len(self.levels))}

    def rows(self, table: pd.DataFrame) -> sparse.csr_array:
        codes = _codes(table[self.term.columns[0]], self.levels)[:, None]
        return sparse_rows(np.maximum(codes, 0), (codes >= 0).astype(float), len(self.levels))


class RenewalBasis:
    """A line through a random effect's levels, against the mean period of each one's trips (Mundlak 1978).

    Later vessels are often better ones. Shrunk towards one mean, their gain would pass for a rise of the stock.
    """

    labels = ("",)

    def __init__(self, random: Term, trips: pd.DataFrame) -> None:
        self.term, self._column = Term("fixed", (Variable(f"trend of {random}"),)), random.columns[0]
        means = trips.period.groupby(trips[self._column], observed=True).mean()
        self._levels, self._times = pd.Index(np.asarray(means.index)), np.r_[means - means.mean(), 0]
        self.mixing = sparse.eye_array(1, format="csr")
        self.penalties: dict[str, Floats] = {}
        within = (trips.period - self._time_of(trips)).var()
        self.estimable = len(means) >= FEWEST_RENEWED and within > LEAST_OVERLAP * trips.period.var()

    def _time_of(self, table: pd.DataFrame) -> Floats:
        return self._times[_codes(table[self._column], self._levels)]

    def rows(self, table: pd.DataFrame) -> sparse.csr_array:
        return sparse.csr_array(self._time_of(table)[:, None])


Basis = FixedBasis | SmoothBasis | RandomBasis | RenewalBasis | FieldBasis


def basis_of(term: Term, trips: pd.DataFrame) -> Basis:
    if term.kind == "fixed":
        return FixedBasis(term, trips)
    return RandomBasis(term, trips) if term.kind == "re" else SmoothBasis(term, trips)

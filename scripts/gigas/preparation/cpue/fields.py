"""Gaussian random fields: Matérn in space, and lasting, independent or AR(1) in time.

A field is held at the knots of a mesh, where it has the exact Matérn covariance, so no boundary distorts it.
The smoothness is 1 and the range is where the correlation falls to about 0.14, as in Lindgren and others (2011).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import cholesky
from scipy.special import k0, k1

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.algebra import inverse_of, sparse_rows
from gigas.preparation.cpue.mesh import Mesh
from gigas.settings.formula import Term

_IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12}
_NUGGET = 1e-8


class Hyperparameter(NamedTuple):
    """On the scale where it is estimated: a logarithm, or artanh for `rho`. Its prior is normal there."""

    name: str
    mean: float
    sd: float
    lowest: float
    highest: float


def field_times(table: pd.DataFrame, by: str | None) -> Ints:
    """Each row's year, quarter or month, counted on from year to year."""
    if by is None:
        return np.zeros(len(table), int)
    year, count = table.year.to_numpy(int), _IN_A_YEAR[by]
    if by == "year":
        return year
    within = table[by].to_numpy(int) - 1
    if "week" in table:
        # A week at New Year can be counted in another year than its days are in.
        year = year + np.round((table.week.to_numpy(int) - 0.5) / 53 - (within + 0.5) / count).astype(int)
    return year * count + within


def fished_times(trips: pd.DataFrame, by: str | None) -> Ints:
    """In every year that was fished, all its parts that were fished in any year. The index may average over those."""
    times, count = field_times(trips, by), _IN_A_YEAR[by or "year"]
    return np.add.outer(np.unique(times // count) * count, np.unique(times % count)).ravel()


class FieldBasis:
    """A column for each knot at each of the `times`. `grid` has the positions where the index is predicted."""

    def __init__(self, term: Term, trips: pd.DataFrame, grid: pd.DataFrame) -> None:
        self.term, self.times = term, fished_times(trips, term.by)
        self.mesh = Mesh.covering(self._positions(trips), self._positions(grid), term.k, term.in_degrees)
        self.mixing = sparse.eye_array(len(self.times) * self.mesh.size, format="csr")
        self.penalties: dict[str, Floats] = {}
        self._distances, self._pairs = np.unique(self.mesh.distances_km.round(9), return_inverse=True)
        widest, spacing = self._distances[-1], self.mesh.spacing_km
        self.hyperparameters = [
            Hyperparameter(f"sd of {term}", np.log(0.5), 2.0, -8.0, 8.0),
            Hyperparameter(f"range_km of {term}", np.log(widest / 4), 1.0, np.log(spacing / 4), np.log(10 * widest)),
            *([Hyperparameter(f"rho of {term}", 0.0, 1.5, -3.0, 3.0)] if term.ar1 else []),
        ]

    def _positions(self, table: pd.DataFrame) -> Floats:
        return table[self.term.axes].to_numpy(float)

    def rows(self, table: pd.DataFrame) -> sparse.csr_array:
        knots, weights = self.mesh.interpolation(self._positions(table))
        time = pd.Index(self.times).get_indexer(field_times(table, self.term.by))[:, None]
        return sparse_rows(knots + self.mesh.size * np.maximum(time, 0), weights * (time >= 0), self.mixing.shape[0])

    def precision(self, values: Floats) -> "FieldPrecision":
        """At these values of the `hyperparameters`."""
        variance, x = np.exp(2 * values[0]), np.maximum(np.sqrt(8) * self._distances / np.exp(values[1]), 1e-12)
        matern = x * k1(x) + _NUGGET * (self._distances == 0)
        space = Covariance(variance * matern[self._pairs], variance * (x**2 * k0(x))[self._pairs])
        lags, rho = np.abs(np.subtract.outer(self.times, self.times)), np.tanh(values[2]) if self.term.ar1 else 0.0
        time = Covariance(rho**lags, (1 - rho**2) * lags * rho ** np.maximum(lags - 1, 0))
        return FieldPrecision(time, space, self.term.ar1)


def field_bases(terms: Sequence[Term], trips: pd.DataFrame, grid: pd.DataFrame) -> dict[Term, FieldBasis]:
    return {term: FieldBasis(term, trips, grid) for term in terms if term.kind == "field"}


@dataclass(frozen=True)
class Covariance:
    """A `matrix`, with its `slope` in its one hyperparameter."""

    matrix: Floats
    slope: Floats

    @cached_property
    def _lower(self) -> Floats:
        return cholesky(self.matrix, lower=True, check_finite=False)

    @cached_property
    def precision(self) -> Floats:
        return inverse_of(self._lower)

    @property
    def log_det(self) -> float:
        return 2 * float(np.log(self._lower.diagonal()).sum())

    @cached_property
    def precision_slope(self) -> Floats:
        return -self.precision @ self.slope @ self.precision

    @property
    def log_det_slope(self) -> float:
        return float(np.vdot(self.precision, self.slope))


@dataclass(frozen=True)
class Kronecker:
    """time ⊗ space, where `time` is tridiagonal, as the precision of an AR(1) process and its slope are."""

    time: Floats
    space: Floats

    def times(self, coefficients: Floats) -> Floats:
        return (self.time @ coefficients.reshape(len(self.time), -1) @ self.space).ravel()

    def trace_with(self, diagonal: Floats, below: Floats) -> float:
        """The trace of its product with a symmetric matrix, of which these are the blocks on and below the diagonal."""
        on, off = (np.tensordot(blocks, self.space) for blocks in (diagonal, below))
        return float(self.time.diagonal() @ on + 2 * self.time.diagonal(-1) @ off)


@dataclass(frozen=True)
class FieldPrecision:
    time: Covariance
    space: Covariance
    ar1: bool

    @property
    def matrix(self) -> Kronecker:
        return Kronecker(self.time.precision, self.space.precision)

    @property
    def log_det(self) -> float:
        return -len(self.space.matrix) * self.time.log_det - len(self.time.matrix) * self.space.log_det

    def solve(self, coefficients: Floats) -> Floats:
        return Kronecker(self.time.matrix, self.space.matrix).times(coefficients)

    def slopes(self) -> Iterator[tuple[Kronecker, float]]:
        """Of the matrix and of its log determinant, in each hyperparameter."""
        periods, knots = len(self.time.matrix), len(self.space.matrix)
        yield Kronecker(-2 * self.time.precision, self.space.precision), -2.0 * periods * knots
        yield Kronecker(self.time.precision, self.space.precision_slope), -periods * self.space.log_det_slope
        if self.ar1:
            yield Kronecker(self.time.precision_slope, self.space.precision), -knots * self.time.log_det_slope

"""Small pieces of linear algebra that the CPUE models share."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky
from scipy.linalg.lapack import dpotri, dtrtri

from gigas.arrays import Floats, Ints


def sparse_rows(columns: Ints, values: Floats, width: int) -> sparse.csr_array:
    """A matrix from the same number of entries in every row; both arguments are (rows, entries)."""
    rows, entries = columns.shape
    starts = np.arange(0, rows * entries + 1, entries, dtype=np.int32)
    return sparse.csr_array((values.ravel(), columns.astype(np.int32).ravel(), starts), shape=(rows, width))


def sums_by(group: Ints, weights: Floats) -> sparse.csr_array:
    """The matrix that gives each group's weighted sum of rows. Groups are counted from 0."""
    return sparse.csr_array((weights, (group, np.arange(len(group)))))


def row_products(rows: sparse.csr_array, dense: Floats) -> Floats:
    """The dot product of each pair of rows."""
    row = np.repeat(np.arange(len(dense)), np.diff(rows.indptr))
    return np.bincount(row, rows.data * dense[row, rows.indices], len(dense)).astype(float)


def inverse_of(lower: Floats) -> Floats:
    """A matrix's inverse, from its Cholesky factor."""
    half = dpotri(lower, lower=True)[0]
    return half + np.tril(half, -1).T


class Diagonal:
    """The Cholesky factor L of a diagonal matrix."""

    def __init__(self, diagonal: Floats) -> None:
        self.diagonal, self.log_det = diagonal, float(np.log(diagonal).sum())

    def forward(self, b: Floats) -> Floats:
        return (b.T / np.sqrt(self.diagonal)).T

    backward = forward

    def inverse_blocks(self) -> tuple[Floats, Floats]:
        return 1 / self.diagonal[:, None, None], np.zeros((0, 1, 1))


class BlockTridiagonal:
    """The Cholesky factor L of a matrix with dense blocks on its diagonal, and multiples of one block below them.

    LAPACK's banded routines solve one column at a time and give no blocks of the inverse, so these are written out.
    """

    def __init__(self, diagonal: Floats, multiples: Floats, block: Floats) -> None:
        self._inverses, self._below = np.empty_like(diagonal), np.empty_like(diagonal[1:])
        for t, square in enumerate(diagonal):
            if t:
                self._below[t - 1] = below = multiples[t - 1] * block @ self._inverses[t - 1].T
                square = square - below @ below.T
            self._inverses[t] = dtrtri(cholesky(square, lower=True, check_finite=False), lower=True)[0]
        self.log_det = -2 * float(np.log(self._inverses.diagonal(axis1=1, axis2=2)).sum())

    def forward(self, b: Floats) -> Floats:
        """L^-1 b, for b of shape (rows,) or (rows, many)."""
        x = self._inverses @ b.reshape(*self._inverses.shape[:2], -1)
        for t, carried in enumerate(self._carried):
            x[t + 1] -= carried @ x[t]
        return x.reshape(b.shape)

    def backward(self, b: Floats) -> Floats:
        """L'^-1 b."""
        x = b.reshape(*self._inverses.shape[:2], -1).copy()
        for t in reversed(range(len(x) - 1)):
            x[t] -= self._carried[t].T @ x[t + 1]
        return (self._inverses.mT @ x).reshape(b.shape)

    @cached_property
    def _carried(self) -> Floats:
        return self._inverses[1:] @ self._below

    def inverse_blocks(self) -> tuple[Floats, Floats]:
        """The blocks of the matrix's inverse on and below the diagonal (Takahashi's recursion)."""
        diagonal, below = self._inverses.mT @ self._inverses, self._below @ self._inverses[:-1]
        for t in reversed(range(len(below))):
            pulled = -diagonal[t + 1] @ below[t]
            diagonal[t] -= below[t].T @ pulled
            below[t] = pulled
        return diagonal, below

"""The model matrix of a formula, kept sparse, and its cross-products."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import solve_triangular

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.bases import Basis, RandomBasis, basis_of
from gigas.settings.formula import Term

INTERCEPT = Term("fixed", ())
CHUNK_ROWS = 20_000  # bounds the memory that building and transposing take, and keeps both in the processor's cache


@dataclass(frozen=True)
class Gram:
    """X'X = [[dense, cross'], [cross, diag(counts)]]. The last block is the largest random effect's, if any."""

    dense: Floats
    cross: Floats
    counts: Floats


class Design:
    """X = rows @ mixing, never formed. Columns that repeat earlier ones are left out of `kept`.

    Both distributions have constant working weights, so X'X is computed once and no iteration needs it again.
    """

    def __init__(self, terms: Sequence[Term], trips: pd.DataFrame) -> None:
        self.terms, self.n = tuple(terms), len(trips)
        self.bases = sorted((basis_of(term, trips) for term in (INTERCEPT, *terms)), key=_place)
        edges = np.cumsum([0, *(basis.mixing.shape[1] for basis in self.bases)])
        self.spans = {basis.term: slice(*edges[i : i + 2]) for i, basis in enumerate(self.bases)}
        self.width = int(edges[-1])
        self._mixing = sparse.block_diag([basis.mixing for basis in self.bases], format="csr")
        self._chunks = [self._rows(chunk) for chunk in _chunks(trips)]

        self.penalty_names = [name for basis in self.bases for name in basis.penalties]
        penalties = np.zeros((len(self.penalty_names), self.width))
        for basis in self.bases:
            for name, diagonal in basis.penalties.items():
                penalties[self.penalty_names.index(name), self.spans[basis.term]] = diagonal

        split = edges[-2] if isinstance(self.bases[-1], RandomBasis) else self.width
        raw: sparse.csr_array = sum(rows.T.tocsr() @ rows for rows in self._chunks)
        mixing = self._mixing[:, :split]
        self.products = products = self._mixing.T @ (mixing.T @ raw).toarray().T
        """X'X before any column is dropped, without the columns of the largest random effect."""
        free = np.flatnonzero(~penalties.any(axis=0))
        dropped, free_aliases = _redundant(products[np.ix_(free, free)])
        self.dropped = free[dropped]
        self.aliases = np.zeros((len(dropped), self.width))
        """Changes of the coefficients that change no fitted value, one for each dropped column."""
        self.aliases[:, free] = free_aliases
        self.kept = np.setdiff1d(np.arange(self.width), self.dropped)
        self.penalties = penalties[:, self.kept]
        dense = self.kept[self.kept < split]
        counts = raw.diagonal()[raw.shape[0] - (self.width - split) :]
        self.gram = Gram(products[np.ix_(dense, dense)], products[split:, dense], counts)

    def _rows(self, table: pd.DataFrame) -> sparse.csr_array:
        return sparse.hstack([basis.rows(table) for basis in self.bases], format="csr")

    def basis(self, term: Term) -> Basis:
        return next(basis for basis in self.bases if basis.term == term)

    def columns(self, term: Term, table: pd.DataFrame) -> Floats:
        """One term's part of X for a small table, with zeros for the other terms."""
        basis, matrix = self.basis(term), np.zeros((len(table), self.width))
        matrix[:, self.spans[term]] = (basis.rows(table) @ basis.mixing).toarray()
        return matrix

    def expand(self, beta: Floats) -> Floats:
        """Values for the kept columns, with 0 for the dropped ones."""
        full = np.zeros(self.width)
        full[self.kept] = beta
        return full

    def times(self, beta: Floats) -> Floats:
        """X beta."""
        raw = self._mixing @ self.expand(beta)
        return np.concatenate([rows @ raw for rows in self._chunks])

    def transposed_times(self, z: Floats) -> Floats:
        """X'z."""
        raw = sum(rows.T @ z[i * CHUNK_ROWS : (i + 1) * CHUNK_ROWS] for i, rows in enumerate(self._chunks))
        return (self._mixing.T @ raw)[self.kept]

    def predict(self, table: pd.DataFrame, beta: Floats) -> Floats:
        """The linear predictor of other trips."""
        raw = self._mixing @ self.expand(beta)
        return np.concatenate([self._rows(chunk) @ raw for chunk in _chunks(table)])


def _place(basis: Basis) -> tuple[int, int]:
    """Fixed terms from simple to complex, then smooths, then random effects with the largest last."""
    if isinstance(basis, RandomBasis):
        return 2, len(basis.levels)
    return int(basis.term.kind != "fixed"), len(basis.term.columns)


def _chunks(table: pd.DataFrame) -> list[pd.DataFrame]:
    return [table.iloc[start : start + CHUNK_ROWS] for start in range(0, len(table), CHUNK_ROWS)]


def _redundant(gram: Floats) -> tuple[Ints, Floats]:
    """The columns that are combinations of earlier ones, and each one's null vector, by Cholesky without pivoting."""
    size = len(gram)
    lower = np.zeros((size, size))
    for j in range(size):
        rest = gram[j:, j] - lower[j:, :j] @ lower[j, :j]
        if rest[0] > 1e-9 * gram[j, j] and gram[j, j] > 1e-20:
            lower[j:, j] = rest / np.sqrt(rest[0])
    kept, dropped = np.flatnonzero(lower.diagonal()), np.flatnonzero(lower.diagonal() == 0)
    null = np.zeros((len(dropped), size))
    null[np.arange(len(dropped)), dropped] = 1
    null[:, kept] = -solve_triangular(lower[np.ix_(kept, kept)], lower[np.ix_(dropped, kept)].T, trans=1, lower=True).T
    return dropped, null

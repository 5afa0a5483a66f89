"""The model matrix of a formula, kept sparse, and its cross-products."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import solve_triangular

from gigas.arrays import Bools, Floats, Ints
from gigas.preparation.cpue.bases import Basis, FixedBasis, RandomBasis, RenewalBasis, basis_of
from gigas.preparation.cpue.fields import FieldBasis
from gigas.settings.formula import Term

INTERCEPT = Term("fixed", ())
CHUNK_ROWS = 20_000  # bounds the memory that building and transposing take, and keeps both in the processor's cache
EFFECT_SD, UNSEEN_SD, INTERCEPT_SD = 3.0, 1.0, 10.0


@dataclass(frozen=True)
class Gram:
    """X'WX = [[dense, cross'], [cross, the tail]]. `ridge` is a weak prior on the fixed effects, or 0.

    The tail has these `blocks` on its diagonal: one for each time of a field, or else for each level of the largest
    random effect. No trip is in two of them.
    """

    dense: Floats
    cross: Floats
    blocks: Floats
    ridge: sparse.csr_array


class Design:
    """X = rows @ mixing, never formed. Columns that repeat earlier ones are left out of `kept`.

    `fields` has the basis of each field, so that fits to some of the trips share its mesh.
    """

    def __init__(
        self, terms: Sequence[Term], trips: pd.DataFrame, fields: Mapping[Term, FieldBasis] | None = None
    ) -> None:
        self.terms, self.n = tuple(terms), len(trips)
        self.fields = {term: basis for term, basis in (fields or {}).items() if term in terms}
        bases = [self.fields.get(term) or basis_of(term, trips) for term in (INTERCEPT, *terms)]
        if self.fields:
            renewals = (RenewalBasis(term, trips) for term in terms if not term.predicted)
            bases += [basis for basis in renewals if basis.estimable]
        self.bases = sorted(bases, key=_place)
        edges = np.cumsum([0, *(basis.mixing.shape[1] for basis in self.bases)])
        self.spans = {basis.term: slice(*edges[i : i + 2]) for i, basis in enumerate(self.bases)}
        self.width = int(edges[-1])
        self._mixing = sparse.block_diag([basis.mixing for basis in self.bases], format="csr")
        self._chunks = [self._rows(chunk) for chunk in _chunks(trips)]

        names = [name for basis in self.bases for name in basis.penalties]
        self.hyperparameters = [own for basis in self.fields.values() for own in basis.hyperparameters]
        self.rho_names = names + [own.name for own in self.hyperparameters]
        penalties = np.zeros((len(names), self.width))
        for basis in self.bases:
            for name, diagonal in basis.penalties.items():
                penalties[names.index(name), self.spans[basis.term]] = diagonal
        is_free = penalties.sum(axis=0) == 0
        for term in self.fields:
            is_free[self.spans[term]] = False

        last = self.bases[-1]
        self._block = last.mesh.size if isinstance(last, FieldBasis) and last.term.by else 1
        self._split = edges[-2] if isinstance(last, RandomBasis) or self._block > 1 else self.width
        self._unweighted = self._products(None)
        self.products = self._unweighted[0]
        """X'X before any column is dropped, without the tail's columns."""
        free = np.flatnonzero(is_free)
        dropped, free_aliases = _redundant(self.products[np.ix_(free, free)])
        self.dropped = free[dropped]
        self.aliases = np.zeros((len(dropped), self.width))
        """Changes of the coefficients that change no fitted value, one for each dropped column."""
        self.aliases[:, free] = free_aliases
        self.kept = np.setdiff1d(np.arange(self.width), self.dropped)
        self.penalties, self.free = penalties[:, self.kept], is_free[self.kept]

    def _products(self, weights: Floats | None) -> tuple[Floats, Floats]:
        """X'WX without the tail's columns, and the tail's blocks."""
        raw: sparse.csr_array = sum(
            rows.T.tocsr()
            @ (rows if weights is None else _scaled(rows, weights[i * CHUNK_ROWS : (i + 1) * CHUNK_ROWS]))
            for i, rows in enumerate(self._chunks)
        )
        start = raw.shape[0] - (self.width - self._split)
        tail, blocks = raw[start:, start:].tocoo(), np.zeros((self.width - self._split, self._block))
        blocks[tail.row, tail.col % self._block] = tail.data
        products = self._mixing.T @ (raw @ self._mixing[:, : self._split]).toarray()
        return products, blocks.reshape(-1, self._block, self._block)

    def gram(self, weights: Floats, ridged: bool) -> Gram:
        products, blocks = self._unweighted if (weights == 1).all() else self._products(weights)
        dense = self.kept[self.kept < self._split]
        ridge = self._ridge(products.diagonal() == 0) if ridged else sparse.csr_array((len(dense), len(dense)))
        return Gram(products[np.ix_(dense, dense)], products[self._split :].take(dense, axis=1), blocks, ridge)

    def _ridge(self, unseen: Bools) -> sparse.csr_array:
        """The precision of a normal prior on each level's effect, and on a number's effect over its usual range.

        The dropped columns have it too, and are integrated out. So it does not matter which level is the reference.
        A level is `unseen` by the sizes of a delta model if it had no catch. Its size is then taken to be about usual.
        """
        free = np.union1d(self.kept[self.free], self.dropped)
        precision = np.where(unseen[free], UNSEEN_SD, EFFECT_SD) ** -2
        precision[0] = INTERCEPT_SD**-2
        for basis in self.bases:
            if not isinstance(basis, FixedBasis) or basis.numeric:
                own = np.isin(free, np.arange(self.width)[self.spans[basis.term]])
                precision[own] *= self.products.diagonal()[free[own]] / self.n * own.sum()
        pulls = self.aliases[:, free] * precision
        marginal = (
            np.diag(precision) - pulls.T @ np.linalg.pinv(pulls @ self.aliases[:, free].T, hermitian=True) @ pulls
        )
        placing = sparse.eye_array(self._split, format="csr")[free][:, self.kept[self.kept < self._split]]
        return sparse.csr_array(placing.T @ marginal @ placing)

    def _rows(self, table: pd.DataFrame) -> sparse.csr_array:
        return sparse.hstack([basis.rows(table) for basis in self.bases], format="csr")

    def basis(self, term: Term) -> Basis:
        return next(basis for basis in self.bases if basis.term == term)

    def kept_span(self, term: Term) -> slice:
        return slice(*np.searchsorted(self.kept, [self.spans[term].start, self.spans[term].stop]))

    def columns(self, terms: Collection[Term], table: pd.DataFrame) -> sparse.csr_array:
        """Some terms' part of X for a table, with zeros for the other terms."""
        parts = (
            basis.rows(table) @ basis.mixing
            if basis.term in terms
            else sparse.csr_array((len(table), basis.mixing.shape[1]))
            for basis in self.bases
        )
        return sparse.hstack(list(parts), format="csr")

    def matrices(self) -> Iterator[sparse.csr_array]:
        """The kept columns of X, some trips at a time."""
        mixing = self._mixing[:, self.kept]
        return (rows @ mixing for rows in self._chunks)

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
    """Fixed terms from simple to complex, smooths and a lasting field, random effects by size, and a changing field."""
    if isinstance(basis, RandomBasis):
        return 2, len(basis.levels)
    if isinstance(basis, RenewalBasis):
        return 2, 0
    if isinstance(basis, FieldBasis) and basis.term.by:
        return 3, 0
    return int(basis.term.kind != "fixed"), len(basis.term.columns)


def _scaled(rows: sparse.csr_array, weights: Floats) -> sparse.csr_array:
    return sparse.csr_array((rows.data * weights.repeat(np.diff(rows.indptr)), rows.indices, rows.indptr), rows.shape)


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

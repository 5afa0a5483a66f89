"""The penalised normal equations of a model, and the covariance of its coefficients."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, cholesky

from gigas.arrays import Floats
from gigas.preparation.cpue.algebra import BlockTridiagonal, Diagonal, inverse_of, row_products
from gigas.preparation.cpue.design import Gram
from gigas.preparation.cpue.penalty import Penalty

JITTER = 1e-11  # above rounding error, so that the factorisation exists however small the penalties become
_BATCH_VALUES = 2_000_000


class Normal:
    """A = X'WX + S. The Gram matrix's tail is eliminated first, so that its thousands of columns cost little."""

    def __init__(self, gram: Gram, penalty: Penalty) -> None:
        self.gram, self.penalty, self.size = gram, penalty, len(gram.dense)
        self._tail: Diagonal | BlockTridiagonal = Diagonal(np.ones(0))
        schur = gram.dense + gram.ridge
        for span, field in penalty.fields:
            time, space = field.time.precision, field.space.precision
            if span.start < self.size:
                schur[span, span] += space
            else:
                diagonal = gram.blocks + time.diagonal()[:, None, None] * space
                self._tail = BlockTridiagonal(diagonal, time.diagonal(-1), space)
        if isinstance(self._tail, Diagonal):
            self._tail = Diagonal(gram.blocks.ravel() + penalty.diagonal[self.size :])
        self._half = self._tail.forward(gram.cross)
        if len(self._half):
            schur -= self._half.T @ self._half
        schur[np.diag_indices(self.size)] += penalty.diagonal[: self.size] + JITTER * gram.dense.diagonal()
        self._lower = cholesky(schur.T, lower=True, overwrite_a=True, check_finite=False)

    def solve(self, b: Floats) -> Floats:
        """A^-1 b, for b of shape (columns,) or (columns, many)."""
        tail = self._tail.forward(b[self.size :])
        x = cho_solve((self._lower, True), b[: self.size] - self._half.T @ tail, check_finite=False)
        return np.concatenate([x, self._tail.backward(tail - self._half @ x)])

    def shrinkage(self, beta: Floats) -> Floats:
        """The part of A beta that does not come from the trips."""
        product = self.penalty.times(beta)
        product[: self.size] += self.gram.ridge @ beta[: self.size]
        return product

    def quadratic(self, rows: Floats) -> Floats:
        """g' A^-1 g for each row g, given as (many, columns)."""
        tail = self._tail.forward(rows[:, self.size :].T)
        head = rows[:, : self.size] - tail.T @ self._half
        return np.einsum("ij,ij->i", head @ self.inverse, head) + (tail**2).sum(axis=0)

    def sparse_quadratic(self, rows: sparse.csr_array) -> Floats:
        """The same for rows of the model matrix, each of which touches one block of the tail at most."""
        blocks, batch = self._tail_blocks[0], _BATCH_VALUES // self.size
        width, parts = blocks.shape[1], []
        for start in range(0, rows.shape[0], batch):
            head, tail = rows[start : start + batch, : self.size], rows[start : start + batch, self.size :]
            folded = sparse.csr_array((tail.data, tail.indices % width, tail.indptr), shape=(tail.shape[0], width))
            across = row_products(head, head @ self.inverse) - 2 * row_products(head, tail @ self._CV)
            parts.append(across + row_products(folded, tail @ blocks.reshape(-1, width)))
        return np.concatenate(parts)

    @cached_property
    def log_det_ratio(self) -> float:
        """log |A| less the log of the product of the penalty's positive eigenvalues."""
        return 2 * np.log(self._lower.diagonal()).sum() + self._tail.log_det - self.penalty.log_det

    @cached_property
    def inverse(self) -> Floats:
        """The block of A^-1 for every column but the eliminated ones."""
        return inverse_of(self._lower)

    @cached_property
    def _C(self) -> Floats:
        return self._tail.backward(self._half)

    @cached_property
    def _CV(self) -> Floats:
        """Minus the block of A^-1 between the tail and the rest."""
        return self._C @ self.inverse

    @cached_property
    def _tail_blocks(self) -> tuple[Floats, Floats]:
        diagonal, below = self._tail.inverse_blocks()
        C, CV = (matrix.reshape(*diagonal.shape[:2], self.size) for matrix in (self._C, self._CV))
        return diagonal + CV @ C.mT, below + CV[1:] @ C[:-1].mT if len(below) else below

    def field_blocks(self, span: slice) -> tuple[Floats, Floats]:
        """The blocks of A^-1 for a field at each time, and between each time and the one before."""
        if span.start >= self.size:
            return self._tail_blocks
        lasting = self.inverse[None, span, span]
        return lasting, lasting[:0]

    @cached_property
    def inverse_diagonal(self) -> Floats:
        return np.r_[self.inverse.diagonal(), self._tail_blocks[0].diagonal(axis1=1, axis2=2).ravel()]

    @cached_property
    def edf(self) -> Floats:
        """The effective degrees of freedom of each column. A field's are spread evenly over its knots."""
        edf = 1 - self.penalty.diagonal * self.inverse_diagonal
        for span, field in self.penalty.fields:
            edf[span] -= field.matrix.trace_with(*self.field_blocks(span)) / len(edf[span])
        edf[: self.size] -= (self.gram.ridge.multiply(self.inverse)).sum(axis=1)
        return edf

    def double_traces(self) -> Floats:
        """tr(A^-1 S_j A^-1 S_k) for each pair of weighted diagonal penalties."""
        head = self.penalty.weighted[:, : self.size]
        traces = head @ self.inverse**2 @ head.T
        if isinstance(self._tail, Diagonal) and len(d := self._tail.diagonal):
            own = self.penalty.weighted[:, -1]
            mixed = np.outer(head @ (self._CV**2).sum(axis=0), own)
            low_rank = self._CV @ self._C.T if len(d) < self.size else self._C.T @ self._CV
            squares = (low_rank * low_rank.T).sum() + ((2 * self.inverse_diagonal[self.size :] - 1 / d) / d).sum()
            traces += mixed + mixed.T + squares * np.outer(own, own)
        return traces

"""Penalised least squares, and the choice of its smoothing parameters by REML (Wood 2017, sections 6.2 and 6.5).

Every penalty is diagonal, which makes the exact gradient and Hessian of the criterion cost little more than its value.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky
from scipy.linalg.lapack import dpotri

from gigas.arrays import Floats
from gigas.inference.optimise import GRADIENT_LIMIT
from gigas.preparation.cpue.design import Gram

MAX_STEP = 4.0  # in a log smoothing parameter
JITTER = 1e-11  # above rounding error, so that the factorisation exists however small the penalties become


class Normal:
    """The normal equations A = X'X + S, at given log smoothing parameters `rho`.

    The diagonal block of a random effect is eliminated first, so that thousands of vessels cost little.
    """

    def __init__(self, gram: Gram, penalties: Floats, rho: Floats) -> None:
        self.rho, self.size = rho, len(gram.dense)
        self.weighted = np.exp(rho)[:, None] * penalties
        self.S = self.weighted.sum(axis=0)
        self._d = gram.counts + self.S[self.size :]
        self._C = gram.cross / self._d[:, None]
        half = gram.cross / np.sqrt(self._d)[:, None]
        schur = gram.dense - half.T @ half if len(half) else gram.dense.copy()
        schur[np.diag_indices(self.size)] += self.S[: self.size] + JITTER * gram.dense.diagonal()
        self._lower = cholesky(schur.T, lower=True, overwrite_a=True, check_finite=False)

    def solve(self, b: Floats) -> Floats:
        """A^-1 b, for b of shape (columns,) or (columns, many)."""
        head, tail = b[: self.size], b[self.size :]
        x = cho_solve((self._lower, True), head - self._C.T @ tail, check_finite=False)
        return np.concatenate([x, (tail.T / self._d).T - self._C @ x])

    def quadratic(self, rows: Floats) -> Floats:
        """g' A^-1 g for each row g, given as (many, columns)."""
        tail = rows[:, self.size :]
        head = rows[:, : self.size] - tail @ self._C
        return np.einsum("ij,ij->i", head @ self.inverse, head) + tail**2 @ (1 / self._d)

    @cached_property
    def log_det_ratio(self) -> float:
        """log |A| less the log of the product of the penalty's positive eigenvalues."""
        return 2 * np.log(self._lower.diagonal()).sum() + np.log(self._d).sum() - np.log(self.S[self.S > 0]).sum()

    @cached_property
    def inverse(self) -> Floats:
        """The block of A^-1 for every column but the eliminated ones."""
        lower = dpotri(self._lower, lower=True)[0]
        return lower + np.tril(lower, -1).T

    @cached_property
    def _CV(self) -> Floats:
        return self._C @ self.inverse

    @cached_property
    def inverse_diagonal(self) -> Floats:
        return np.r_[self.inverse.diagonal(), 1 / self._d + np.einsum("ij,ij->i", self._CV, self._C)]

    def double_traces(self) -> Floats:
        """tr(A^-1 S_j A^-1 S_k) for each pair of weighted penalties."""
        head = self.weighted[:, : self.size]
        traces = head @ self.inverse**2 @ head.T
        if len(self._d):
            own = self.weighted[:, -1]
            mixed = np.outer(head @ (self._CV**2).sum(axis=0), own)
            few = len(self._d) < self.size
            low_rank = self._CV @ self._C.T if few else self._C.T @ self._CV
            squares = (low_rank * low_rank.T).sum() + (
                (2 * self.inverse_diagonal[self.size :] - 1 / self._d) / self._d
            ).sum()
            traces += mixed + mixed.T + squares * np.outer(own, own)
        return traces


@dataclass(frozen=True)
class Response:
    """All that REML needs of a response z: X'z, z'z, and the rows less the unpenalised columns."""

    Xz: Floats
    zz: float
    freedom: int

    def solve(self, normal: Normal) -> tuple[Floats, float]:
        """The coefficients and the penalised sum of squares, which rounding must not take to zero."""
        beta = normal.solve(self.Xz)
        return beta, max(self.zz - float(beta @ self.Xz), 1e-10 * self.zz, 1e-12)

    def criterion(self, normal: Normal) -> float:
        """The negative restricted log-likelihood with the scale profiled out, up to a constant."""
        return (self.freedom * np.log(self.solve(normal)[1]) + normal.log_det_ratio) / 2

    def derivatives(self, normal: Normal) -> tuple[Floats, Floats]:
        """The criterion's gradient and Hessian in the log smoothing parameters."""
        beta, squares = self.solve(normal)
        pulls = normal.weighted * beta
        roughness = pulls @ beta / squares
        shares = normal.weighted / np.where(normal.S > 0, normal.S, 1)
        gradient = self.freedom * roughness + normal.weighted @ normal.inverse_diagonal - shares.sum(axis=1)
        fit_part = 2 * pulls @ normal.solve(pulls.T) / squares + np.outer(roughness, roughness)
        hessian = np.diag(gradient) - self.freedom * fit_part - normal.double_traces() + shares @ shares.T
        return gradient / 2, hessian / 2


def neutral_rho(gram: Gram, penalties: Floats) -> Floats:
    """Log smoothing parameters at which each penalty weighs about as much as the data on its columns."""
    information = np.maximum(np.r_[gram.dense.diagonal(), gram.counts], 1e-3)
    return np.array([np.log(information[own > 0] / own[own > 0]).mean() for own in penalties])


def newton_step(
    gram: Gram, penalties: Floats, response: Response, normal: Normal, bounds: tuple[Floats, Floats]
) -> tuple[Normal, float]:
    """Better smoothing parameters, and the largest gradient at the old ones. At the optimum, `normal` comes back."""
    gradient, hessian = response.derivatives(normal)
    gradient[np.where(gradient > 0, normal.rho <= bounds[0], normal.rho >= bounds[1])] = 0
    largest = float(np.abs(gradient).max(initial=0))
    if largest < GRADIENT_LIMIT:
        return normal, largest
    # A smooth that has become a straight line leaves the criterion flat, and is left where it is.
    moving = np.abs(gradient) > GRADIENT_LIMIT / 10
    values, vectors = np.linalg.eigh(hessian[np.ix_(moving, moving)])
    along = vectors.T @ gradient[moving]
    step = np.zeros(len(gradient))
    step[moving] = -vectors @ (along / np.maximum(np.abs(values), np.abs(along) / MAX_STEP + 1e-12))
    current = response.criterion(normal)
    for shrink in 0.5 ** np.arange(12):
        trial = Normal(gram, penalties, np.clip(normal.rho + shrink * step, *bounds))
        if response.criterion(trial) <= current + 1e-12 * abs(current):
            return trial, largest
    return normal, largest

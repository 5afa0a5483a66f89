"""The choice of smoothing parameters and variances by REML, for a working response (Wood 2017, sections 6.2 and 6.5).

The gradient is exact. So is the Hessian among diagonal penalties, where it costs little more than the value.
For a field it would need the whole inverse, so the average information stands in (Gilmour and others 1995).
"""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gigas.arrays import Floats
from gigas.preparation.cpue.normal import Normal
from gigas.preparation.cpue.penalty import Penalty

MAX_STEP = 4.0  # in a log smoothing parameter
MAX_FIELD_STEP = 1.0
SECANTS = 3
FREE_STEPS = 20


@dataclass(frozen=True)
class Response:
    """All that REML needs of a response z: X'Wz and z'Wz.

    `freedom` is the rows less the unpenalised columns, if the scale is estimated. With None, the weights hold it.
    """

    Xz: Floats
    zz: float
    freedom: int | None

    def solve(self, normal: Normal) -> tuple[Floats, float]:
        """The coefficients and the penalised sum of squares, which rounding must not take to zero if it is a scale."""
        beta = normal.solve(self.Xz)
        squares = self.zz - float(beta @ self.Xz)
        return beta, max(squares, 1e-10 * self.zz, 1e-12) if self.freedom else squares

    def criterion(self, normal: Normal) -> float:
        """The negative restricted log-likelihood with any scale profiled out, up to a constant."""
        squares = self.solve(normal)[1]
        misfit = self.freedom * np.log(squares) if self.freedom else squares
        return (misfit + normal.log_det_ratio) / 2 + normal.penalty.hyperprior()[0]

    def derivatives(self, normal: Normal) -> tuple[Floats, Floats]:
        """The criterion's gradient and Hessian in `rho`."""
        (beta, squares), penalty = self.solve(normal), normal.penalty
        scale, smooths = squares / self.freedom if self.freedom else 1.0, np.s_[: penalty.count]
        shares = penalty.weighted / np.where(penalty.diagonal > 0, penalty.diagonal, 1)
        field_pulls, field_traces, field_spreads = _of_fields(normal, beta)
        pulls = np.vstack([penalty.weighted * beta, field_pulls])
        roughness, fit_part = pulls @ beta / scale, pulls @ normal.solve(pulls.T) / scale
        gradient = roughness + np.r_[penalty.weighted @ normal.inverse_diagonal - shares.sum(axis=1), field_traces]
        hessian = -fit_part - (np.outer(roughness, roughness) / self.freedom if self.freedom else 0)
        exact = np.diag(gradient[smooths]) - fit_part[smooths, smooths] - normal.double_traces() + shares @ shares.T
        hessian[smooths, smooths] += exact
        # Where a field is near 0, so is its information, and the curvature is about twice the prior's slope.
        _, slope, curvature = penalty.hyperprior()
        gradient[penalty.count :] += 2 * slope
        hessian[penalty.count :, penalty.count :] += field_spreads / scale + 2 * np.diag(curvature + 2 * np.abs(slope))
        return gradient / 2, hessian / 2


def _of_fields(normal: Normal, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """With S_j the slope of S in each hyperparameter: S_j b, the slope of `log_det_ratio`, and b'S_j S^-1 S_k b."""
    pulls, spreads = np.zeros((2, len(normal.penalty.rho) - normal.penalty.count, len(beta)))
    traces: list[float] = []
    for span, field in normal.penalty.fields:
        for slope, log_det_slope in field.slopes():
            pulls[len(traces), span] = pull = slope.times(beta[span])
            spreads[len(traces), span] = field.solve(pull)
            traces.append(slope.trace_with(*normal.field_blocks(span)) - log_det_slope)
    return pulls, np.array(traces), pulls @ spreads.T


class Search:
    """Newton's steps in `rho`, within bounds, until no gradient is above the `limit`."""

    def __init__(self, lowest: Floats, highest: Floats, limit: float) -> None:
        self.lowest, self.highest, self.limit = lowest, highest, limit
        self._visited: deque[tuple[Floats, Floats]] = deque(maxlen=SECANTS + 1)
        self._steps: list[Floats] = []
        self._longest = np.inf

    def _damped(self, step: Floats) -> Floats:
        """With very few zeros, the working response moves with `rho`, and full steps can go to and fro for ever."""
        if len(self._steps) >= FREE_STEPS:
            last = self._steps[-1]
            self._longest = np.abs(last).max() / 2 if step @ last < 0 else 1.2 * self._longest
        self._steps.append(step / max(np.abs(step).max() / self._longest, 1))
        return self._steps[-1]

    def _corrected(self, hessian: Floats, rho: Floats, gradient: Floats) -> Floats:
        """The average information can be half the curvature, and steps then zigzag. BFGS updates mend it."""
        self._visited.append((rho, gradient.copy()))
        for before, after in pairwise(self._visited):
            step, change = np.subtract(after, before)
            expected = hessian @ step
            if 0 < step @ expected < 10 * step @ change < 100 * step @ expected:
                hessian = hessian - np.outer(expected, expected) / (step @ expected)
                hessian += np.outer(change, change) / (step @ change)
        return hessian

    def step(self, response: Response, normal: Normal) -> tuple[Normal, float]:
        """Better parameters, and the largest gradient at the old ones. At the optimum, `normal` comes back."""
        penalty, (gradient, hessian) = normal.penalty, response.derivatives(normal)
        hessian = self._corrected(hessian, penalty.rho, gradient) if penalty.fields else hessian
        gradient[np.where(gradient > 0, penalty.rho <= self.lowest, penalty.rho >= self.highest)] = 0
        largest = float(np.abs(gradient).max(initial=0))
        if largest < self.limit:
            return normal, largest
        # A smooth that has become a straight line leaves the criterion flat, and is left where it is.
        moving = (np.abs(gradient) > self.limit / 10) | (gradient != 0) & (np.arange(len(gradient)) >= penalty.count)
        values, vectors = np.linalg.eigh(hessian[np.ix_(moving, moving)])
        along = vectors.T @ gradient[moving]
        step = np.zeros(len(gradient))
        step[moving] = -vectors @ (along / np.maximum(np.abs(values), np.abs(along) / MAX_STEP + 1e-12))
        step = self._damped(step / max(np.abs(step[penalty.count :]).max(initial=0) / MAX_FIELD_STEP, 1))
        current = response.criterion(normal)
        for shrink in 0.5 ** np.arange(12):
            with suppress(np.linalg.LinAlgError):
                rho = np.clip(penalty.rho + shrink * step, self.lowest, self.highest)
                trial = Normal(normal.gram, Penalty(penalty.design, rho))
                if response.criterion(trial) <= current + 1e-12 * abs(current):
                    return trial, largest
        return normal, largest

"""The normal equations of a long series, factorised from its last stage to its first.

This is the Riccati recursion of optimal control: a stage's own unknowns are eliminated, and what is left bears on the
values that were carried into it. The covariance then follows from the first stage to the last.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

from gigas.arrays import Bools, Floats
from gigas.inference.staging import Stage


class _Factor(NamedTuple):
    """The inverse of the triangle of a stage's own unknowns, and their regression on its other columns."""

    stage: Stage
    inverse: Floats
    regression: Floats


class Curvature:
    """J'W'WJ = U'U. W has each error's `weights` (2, errors) on itself and on the one that it is correlated with.

    Raises LinAlgError unless that is positive definite.
    """

    def __init__(self, stages: list[Stage], weights: Floats) -> None:
        self._shared = len(stages[0].unknowns)
        self._factors: list[_Factor] = []
        later = np.zeros((self._shared, self._shared))
        for stage in reversed(stages):
            (used,) = np.nonzero(weights[0, stage.rows])
            now, before = weights[:, stage.rows[used], None]
            white = now * stage.errors[used] + before * stage.errors[stage.before[used]]
            matrix, carried, count = white.T @ white, len(stage.onward), len(stage.unknowns)
            through = later[:, :carried] @ stage.onward
            matrix += stage.onward.T @ through[:carried]
            matrix[-self._shared :] += through[carried:]
            matrix[:, -self._shared :] += through[carried:].T
            matrix[-self._shared :, -self._shared :] += later[carried:, carried:]
            inverse = dtrtri(cholesky(matrix[:count, :count], check_finite=False))[0]
            coupling = inverse.T @ matrix[:count, count:]
            later = matrix[count:, count:] - coupling.T @ coupling
            self._factors.insert(0, _Factor(stage, inverse, -inverse @ coupling))
        self.log_determinant = -2 * float(sum(np.log(factor.inverse.diagonal()).sum() for factor in self._factors))

    def whiten(self, gradient: Floats) -> Floats:
        """U'^-1 times a vector."""
        white, later = np.empty(len(gradient)), np.zeros(self._shared)
        for stage, inverse, regression in reversed(self._factors):
            slopes = later[: len(stage.onward)] @ stage.onward
            slopes[-self._shared :] += later[len(stage.onward) :]
            by_unknowns = slopes[: len(inverse)] + gradient[stage.unknowns]
            white[stage.unknowns], later = by_unknowns @ inverse, slopes[len(inverse) :] + by_unknowns @ regression
        return white

    def colour(self, white: Floats) -> Floats:
        """U^-1 times a vector, or times each column of a matrix. Standard normal values get the covariance."""
        change, rest = np.empty(white.shape), white[:0]
        for stage, inverse, regression in self._factors:
            change[stage.unknowns] = solved = inverse @ white[stage.unknowns] + regression @ rest
            columns = np.concatenate([solved, rest])
            rest = np.concatenate([stage.onward @ columns, columns[-self._shared :]])
        return change

    def solve(self, right: Floats) -> Floats:
        return self.colour(self.whiten(right))

    def covariances(self, wanted: Bools) -> Floats:
        """(2, errors): the variance of each `wanted` error, and its covariance with the one it is correlated with."""
        moments, rest, shared = np.zeros((2, len(wanted))), np.zeros((0, 0)), np.s_[-self._shared :]
        for stage, inverse, regression in self._factors:
            cross = regression @ rest
            covariance = np.block([[inverse @ inverse.T + cross @ regression.T, cross], [cross.T, rest]])
            (used,) = np.nonzero(wanted[stage.rows])
            pairs = stage.errors[used], stage.errors[stage.before[used]]
            moments[:, stage.rows[used]] = np.vecdot(pairs[0] @ covariance, pairs)
            onward = stage.onward @ covariance
            link = onward[:, shared]
            rest = np.block([[onward @ stage.onward.T, link], [link.T, covariance[shared, shared]]])
        return moments

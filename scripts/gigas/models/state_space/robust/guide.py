"""A rough Gaussian approximation of the changes in log biomass from step to step, given the variances.

Sampled directly, those changes form a funnel with each variance. So the sampler moves standardised deviations from this
approximation. That is only a change of variable: a poor approximation costs speed, and leaves the posterior exact.
"""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from gigas.inference.coordinates import Coordinates, Symbol
from gigas.models.state_space.series import Series


def changes(
    z: Coordinates, series: Series, process: Symbol, indices: Sequence[Symbol], fishing: Symbol
) -> list[Symbol]:
    """The variances are those of a change in biomass, of each index's change about it, and of Equation 9."""
    count = len(series.periods) - 1
    diagonal, beside, pull = [1 / process] * count, [0] * count, [0] * count
    for variance, observed in zip(indices, np.diff(np.log(series.values)), strict=True):
        for t in np.flatnonzero(np.isfinite(observed)):
            diagonal[t] = diagonal[t] + 1 / variance
            pull[t] = pull[t] + observed[t] / variance
    if series.steps_per_year == 1:
        turns = np.diff(np.log(np.where(series.catch_t > 0, series.catch_t, np.nan)), 2)
        for t in np.flatnonzero(np.isfinite(turns)):
            # A sharp turn in the catch is in the tail of Equation 9, and says little.
            weight = 1 / (fishing + turns[t] ** 2 / 5)
            beside[t] = -weight
            for k, sign in ((t, -1), (t + 1, 1)):
                diagonal[k] = diagonal[k] + weight
                pull[k] = pull[k] + sign * turns[t] * weight
    return _placed(z, diagonal, beside, pull)


def _placed(z: Coordinates, diagonal: list[Symbol], beside: list[Symbol], pull: list[Symbol]) -> list[Symbol]:
    """From a tridiagonal precision: eliminate forwards, and then place each given the one after it."""
    for t in range(1, len(diagonal)):
        share = beside[t - 1] / diagonal[t - 1]
        diagonal[t], pull[t] = diagonal[t] - share * beside[t - 1], pull[t] - share * pull[t - 1]
    found: list[Symbol] = [0]
    for t in reversed(range(len(diagonal))):
        z.add(z.jacobian(-ca.log(diagonal[t]) / 2))
        found.append((pull[t] - beside[t] * found[-1]) / diagonal[t] + z.new() / ca.sqrt(diagonal[t]))
    return found[:0:-1]

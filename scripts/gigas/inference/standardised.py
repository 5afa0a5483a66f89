"""Parameters in coordinates in which their priors are standard normal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from gigas.arrays import Floats
from gigas.inference.priors import NORMAL, distribution
from gigas.settings.priors import Prior

FARTHEST = 7.0
"""Beyond this many sds, a probability cannot be told from 1."""


@dataclass(frozen=True)
class Standardised:
    """A parameter, with the fleet or index that it belongs to. Its prior is truncated to `within`."""

    name: str
    group: str
    prior: Prior
    within: tuple[float, float] = (0.0, math.inf)

    @property
    def fixed(self) -> bool:
        return self.prior.family == "fixed"

    def at(self, z: Floats) -> tuple[Floats, Floats]:
        """The value, and its derivative."""
        if self.fixed:
            return self.prior.a + 0 * z, 0 * z
        stated = distribution(self.prior)
        if stated.shape is NORMAL and self.within == self.prior.support:
            return stated.value(z)
        below, above = self._truncation
        t = stated.shape.quantile(below + (above - below) * ndtr(np.clip(z, -FARTHEST, FARTHEST)))
        value, slope = stated.value(t)
        log_ratio = stated.shape.cost(t, np.log)[0] + stated.shape.log_mass - NORMAL.log_mass - z**2 / 2
        return value, slope * (above - below) * np.exp(log_ratio) * (np.abs(z) < FARTHEST)

    @cached_property
    def _truncation(self) -> tuple[float, float]:
        return tuple(distribution(self.prior).cdf(self.within))


def values_at(parameters: list[Standardised], z: Floats) -> tuple[Floats, Floats]:
    """The values and derivatives of several, from coordinates (..., parameters)."""
    values, slopes = np.empty((2, *z.shape))
    for k, parameter in enumerate(parameters):
        values[..., k], slopes[..., k] = parameter.at(z[..., k])
    return values, slopes

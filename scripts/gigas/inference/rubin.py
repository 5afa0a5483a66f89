"""Estimates with variances, and Rubin's rules for pooling them over imputed data sets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats
from gigas.inference.normal import Z95


@dataclass(frozen=True)
class Estimate:
    """Values of any shape. `between` is the part of `variance` that comes from the gaps in the data."""

    value: Floats
    variance: Floats
    between: Floats | float = 0.0

    @property
    def se(self) -> Floats:
        return np.sqrt(self.variance)

    @property
    def cv(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.se / self.value

    @property
    def gap_share(self) -> Floats:
        return self.between / np.maximum(self.variance, 1e-300)

    def limits(self, reaches: Sequence[Floats] | None = None) -> tuple[Floats, Floats]:
        """The 95% interval of a quantity that cannot be negative: on the log scale, except for an estimate of zero.

        `reaches` say how far it goes below and above on that scale, if not as far as the CV gives.
        """
        with np.errstate(all="ignore"):
            below, above = np.exp(reaches or [Z95 * self.cv] * 2)
            zero = self.value == 0
            return np.where(zero, 0, self.value / below), np.where(zero, Z95 * self.se, self.value * above)


def pool(estimates: Sequence[Estimate]) -> Estimate:
    """The mean, with the mean variance plus (1 + 1/m) times the variance between the m estimates."""
    m = len(estimates)
    if m == 1:
        return estimates[0]
    values = np.array([estimate.value for estimate in estimates])
    between = (1 + 1 / m) * values.var(axis=0, ddof=1)
    return Estimate(values.mean(axis=0), np.mean([e.variance for e in estimates], axis=0) + between, between)


def pool_covariance(values: Sequence[Floats], covariances: Sequence[Floats]) -> Floats:
    """The same rule for the covariance of a vector."""
    m = len(values)
    return np.mean(covariances, axis=0) + ((1 + 1 / m) * np.cov(values, rowvar=False) if m > 1 else 0)

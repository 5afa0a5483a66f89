"""How the trips' catches vary about one linear predictor `eta`. A new distribution is one class here.

A delta model has two predictors: one for `Encounter`, and one for the gamma or lognormal of the catches above 0.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import digamma, exprel, gammainc, gammaln, ndtr, zeta

from gigas.arrays import Bools, Floats

SMALLEST_SCALE = 1e-12
_NODES, _NODE_WEIGHTS = hermegauss(7)


class Parameter(NamedTuple):
    """A positive parameter, with the standard error of its logarithm."""

    name: str
    estimate: float
    log_se: float


@dataclass(frozen=True)
class Family(ABC):
    """`log_effort` is relative to the usual trip's. The loss is the negative log-likelihood times `scale`."""

    cpue: Floats
    log_effort: Floats

    fixed_weights: ClassVar[bool] = False
    """If so, X'WX is computed once, and `scale` is estimated apart from the weights. Otherwise it is 1."""
    least_squares: ClassVar[bool] = False

    @cached_property
    def caught(self) -> Bools:
        return self.cpue > 0

    @property
    def scale(self) -> float:
        return 1.0

    @abstractmethod
    def start(self) -> Floats:
        """A first guess of `eta` for each trip."""

    @abstractmethod
    def loss(self, eta: Floats) -> float:
        """Up to a term that does not depend on `eta`."""

    @abstractmethod
    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        """Each trip's score, which is minus the slope of its loss, and the curvature of its loss."""

    @abstractmethod
    def weights(self, eta: Floats) -> Floats:
        """The expected curvature."""

    @abstractmethod
    def log_likelihood(self, eta: Floats) -> float:
        """Of CPUE itself, so that all distributions compare."""

    def refitted(self, eta: Floats, edf: float) -> Self:
        """With its own parameters estimated about these predictions."""
        return self

    def like(self, other: Self) -> Self:
        """With the parameters of a fit to similar trips as its start."""
        return self

    def parameters(self) -> list[Parameter]:
        return []

    def log_mean(self, eta: Floats, variance: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The log of its factor in mean CPUE, if `eta` is normal with this variance, and the slope of that log."""
        return eta + variance / 2, np.ones_like(eta)

    def zero_chance(self, eta: Floats) -> Floats:
        return np.zeros(len(eta))


@dataclass(frozen=True)
class Sizes(Family):
    """A family that says how large catches are."""

    @abstractmethod
    def positive_cdf(self, eta: Floats) -> Floats:
        """The chance of a catch no larger than each trip's, given that something is caught."""


@dataclass(frozen=True)
class Positive(Sizes):
    """Of catches above 0. Other trips have no weight. `offset` is added to `eta` for these trips alone."""

    offset: Floats | float = 0.0
    pearson: float = 1.0
    freedom: float = 1.0

    fixed_weights = True

    @cached_property
    def _log_cpue(self) -> Floats:
        return np.log(self.cpue, out=np.zeros(len(self.cpue)), where=self.caught)

    @cached_property
    def _response(self) -> Floats:
        return self._log_cpue - self.offset

    def _error(self, eta: Floats) -> Floats:
        return (self._response - eta) * self.caught

    @property
    def scale(self) -> float:
        """The variance of log CPUE, or the gamma's squared CV, by Pearson's estimate."""
        return self.pearson

    def start(self) -> Floats:
        return np.where(self.caught, self._response, self._response[self.caught].mean())

    def weights(self, eta: Floats) -> Floats:
        return self.caught.astype(float)

    def refitted(self, eta: Floats, edf: float) -> Self:
        score, freedom = self.slopes(eta)[0], max(self.caught.sum() - edf, 1)
        return replace(self, pearson=max(float(score @ score) / freedom, SMALLEST_SCALE), freedom=freedom)


class Lognormal(Positive):
    least_squares = True

    def loss(self, eta: Floats) -> float:
        return float((self._error(eta) ** 2).sum()) / 2

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        return self._error(eta), self.weights(eta)

    def log_mean(self, eta: Floats, variance: Floats | float = 0.0) -> tuple[Floats, Floats]:
        return super().log_mean(eta, variance + self.scale)

    def log_likelihood(self, eta: Floats) -> float:
        n = self.caught.sum()
        return -n / 2 * (np.log(2 * np.pi * max(2 * self.loss(eta) / n, SMALLEST_SCALE)) + 1) - self._log_cpue.sum()

    def positive_cdf(self, eta: Floats) -> Floats:
        return ndtr(self._error(eta) / np.sqrt(self.scale))

    def parameters(self) -> list[Parameter]:
        return [Parameter("observation_sd", np.sqrt(self.scale), np.sqrt(2 / self.freedom) / 2)]


class Gamma(Positive):
    def loss(self, eta: Floats) -> float:
        error = self._error(eta)
        return float((np.expm1(error) - error).sum())

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        excess = np.expm1(self._error(eta))
        return excess, excess + self.caught

    def _shape(self, eta: Floats) -> float:
        """By maximum likelihood: the root of log a - digamma(a) = deviance / 2n."""
        target = max(self.loss(eta) / self.caught.sum(), 1e-7)
        shape = 0.5 / target
        for _ in range(20):
            shape -= (np.log(shape) - digamma(shape) - target) / (1 / shape - zeta(2, shape))
        return shape

    def log_likelihood(self, eta: Floats) -> float:
        a = self._shape(eta)
        return self.caught.sum() * (a * np.log(a) - gammaln(a) - a) - a * self.loss(eta) - self._log_cpue.sum()

    def positive_cdf(self, eta: Floats) -> Floats:
        shape = self._shape(eta)
        return gammainc(shape, shape * np.exp(self._error(eta)))

    def parameters(self) -> list[Parameter]:
        # The variance of a squared residual is 2 + 6 CV^2 times its squared mean.
        return [Parameter("observation_cv", np.sqrt(self.scale), np.sqrt((2 + 6 * self.scale) / self.freedom) / 2)]


class Encounter(Family):
    """Whether anything is caught. A trip meets a Poisson number of schools, with the mean effort * exp(eta).

    This is the complementary log-log link with an offset, as in the Poisson-link model of Thorson (2018).
    """

    def _schools(self, eta: Floats) -> Floats:
        return np.exp(np.clip(eta + self.log_effort, -200, 6))

    def start(self) -> Floats:
        share = (self.caught.sum() + 0.5) / (len(self.caught) + 1)
        return np.full(len(self.caught), np.log(-np.log1p(-share)))

    def loss(self, eta: Floats) -> float:
        schools = np.exp(np.maximum(eta + self.log_effort, -200))
        return float(schools[~self.caught].sum() - np.log(-np.expm1(-schools[self.caught])).sum())

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        schools = self._schools(eta)
        slope = 1 / exprel(schools)
        return np.where(self.caught, slope, -schools), np.where(self.caught, slope * (schools + slope - 1), schools)

    def weights(self, eta: Floats) -> Floats:
        schools = self._schools(eta)
        return schools / exprel(schools)

    def log_likelihood(self, eta: Floats) -> float:
        return -self.loss(eta)

    def zero_chance(self, eta: Floats) -> Floats:
        return np.exp(-self._schools(eta))

    def log_mean(self, eta: Floats, variance: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The factor is the chance that a trip of the usual effort catches something."""
        nodes = zip(_NODES, _NODE_WEIGHTS / _NODE_WEIGHTS.sum(), strict=True) if np.any(variance) else [(0.0, 1.0)]
        chance, slope = np.zeros((2, *eta.shape))
        for node, weight in nodes:
            schools = np.exp(np.clip(eta + node * np.sqrt(variance), -200, 6))
            chance -= weight * np.expm1(-schools)
            slope += weight * schools * np.exp(-schools)
        return np.log(chance), slope / chance

    def offset_of_catches(self, eta: Floats) -> Floats:
        """Mean catch is proportional to effort. A longer trip is less often empty, so any CPUE above 0 is lower."""
        return self.log_mean(eta)[0] - self.log_mean(eta + self.log_effort)[0]

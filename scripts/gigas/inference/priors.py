"""What a prior means, in every model. Each family is one entry of `_FAMILIES`, from which all else is derived."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from gigas.settings.priors import Prior


class Shape(NamedTuple):
    """The distribution of a standard variable t, whose density is exp(-cost - log_mass).

    `cost(t, log)` also gives its slope, and a curvature that is never negative. It is plain arithmetic and the `log`
    that it is handed, so t may be a float, an array or a CasADi symbol.
    """

    cost: Callable[[Any, Callable], tuple[Any, Any, Any]]
    log_mass: float
    cdf: Callable
    quantile: Callable


_FLAT = Shape(lambda t, log: (0 * t, 0.0, 0.0), 0.0, lambda t: np.clip(t, 0, 1), lambda share: share)
_POINT = Shape(_FLAT.cost, -math.inf, lambda t: np.heaviside(t, 0), lambda share: 0 * share)
NORMAL = Shape(lambda t, log: (t**2 / 2, t, 1.0), math.log(2 * math.pi) / 2, ndtr, ndtri)


def _inverse_gamma(a: float, b: float) -> Shape:
    return Shape(
        cost=lambda t, log: ((a + 1) * log(t) + b / t, (a + 1 - b / t) / t, b / t / t / t),
        log_mass=math.lgamma(a) - a * math.log(b),
        cdf=lambda t: gammaincc(a, b / np.maximum(t, 0)),
        quantile=lambda share: 1 / gammainccinv(a, share) * b,
    )


class Distribution(NamedTuple):
    """Of x = origin + scale t or, if `logarithmic`, of x = origin exp(scale t).

    `centre` is a typical positive value, to start from. A `vague` prior is so wide that no quantile is of use.
    """

    shape: Shape
    origin: float
    scale: float
    centre: float
    logarithmic: bool = False
    vague: bool = False

    def standard(self, x: Any, log: Callable = np.log) -> Any:
        return (log(x / self.origin) if self.logarithmic else x - self.origin) / self.scale

    def value(self, t: Any) -> tuple[Any, Any]:
        """x, and its derivative in t."""
        if self.logarithmic:
            return (x := self.origin * np.exp(self.scale * t)), self.scale * x
        return self.origin + self.scale * t, self.scale + 0 * t

    def log_density(self, x: Any, log: Callable = np.log) -> Any:
        """Within the support, and up to a constant."""
        return -self.shape.cost(self.standard(x, log), log)[0] - (log(x) if self.logarithmic else 0)

    @np.errstate(divide="ignore")
    def _untruncated_cdf(self, x: Any) -> Any:
        return self.shape.cdf(self.standard(np.maximum(x, 0) if self.logarithmic else x))

    def truncation(self, lower: float, upper: float = math.inf) -> tuple[float, float]:
        """The shares below a range and within it."""
        return (below := self._untruncated_cdf(lower)), self._untruncated_cdf(upper) - below

    def cdf(self, x: Any, least: float = 0.0) -> Any:
        """Of the distribution truncated at `least`."""
        below, mass = self.truncation(least)
        return np.clip((self._untruncated_cdf(x) - below) / mass, 0, 1)

    def quantile(self, share: float, least: float = 0.0) -> float:
        below, mass = self.truncation(least)
        return float(self.value(self.shape.quantile(below + share * mass))[0])


_FAMILIES: dict[str, Callable[[float, float], Distribution]] = {
    "uniform": lambda a, b: Distribution(_FLAT, a, b - a, centre=(max(a, 0) + b) / 2),
    "log_uniform": lambda a, b: Distribution(_FLAT, a, math.log(b / a), centre=math.sqrt(a * b), logarithmic=True),
    "normal": lambda mean, sd: Distribution(NORMAL, mean, sd, centre=mean if mean > 0 else sd),
    "lognormal": lambda median, sd: Distribution(NORMAL, median, sd, centre=median, logarithmic=True),
    "inverse_gamma": lambda a, b: Distribution(_inverse_gamma(a, b), 0, 1, centre=b / (a + 1), vague=a < 1),
    "fixed": lambda x, _: Distribution(_POINT, x, 1, centre=x),
}


@lru_cache(maxsize=256)
def distribution(prior: Prior) -> Distribution:
    return _FAMILIES[prior.family](prior.a, prior.b)

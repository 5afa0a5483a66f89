"""What a prior means, in every model. Each family is one entry of `_FAMILIES`, from which all else is derived."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from gigas.inference.checks import Check, judge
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
    def cdf(self, x: Any, least: float = -math.inf) -> Any:
        """Of the distribution truncated at `least`."""
        floor = 0 if self.logarithmic else -math.inf
        below, share = (self.shape.cdf(self.standard(np.maximum(end, floor))) for end in (least, x))
        return np.clip((share - below) / (1 - below), 0, 1)

    def quantile(self, share: float, least: float = -math.inf) -> float:
        below = self.cdf(least)
        return float(self.value(self.shape.quantile(below + share * (1 - below)))[0])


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


def penalty(prior: Prior | None, log_value: float, for_draws: bool = False) -> tuple[float, float, float]:
    """For a parameter that is optimised as its logarithm: the penalty, its slope, and a curvature of 0 or more.

    It is minus the log density of the parameter or, for a logarithmic family and `for_draws`, of its logarithm.
    """
    if prior is None:
        return 0.0, 0.0, 0.0
    stated, x = distribution(prior), math.exp(log_value)
    cost, slope, bend = stated.shape.cost(stated.standard(x, math.log), math.log)
    rate = (1 if stated.logarithmic else x) / stated.scale
    slope, bend = slope * rate, bend * rate * rate
    return (cost - log_value, slope - 1, bend) if for_draws and not stated.logarithmic else (cost, slope, bend)


def log_bounds(prior: Prior | None, lower: float, upper: float) -> tuple[float, float]:
    """A prior's own range where it has one, else the default. The two are equal for `fixed`."""
    if prior is not None and math.isfinite(prior.support[1]):
        low, upper = prior.support
        lower = low if low > 0 else min(lower, upper / 1000)
    return math.log(lower), math.log(upper)


def prior_posterior_check(name: str, prior: Prior | None, estimate: float, se: float) -> list[Check]:
    """Whether the data moved or narrowed a penalty's prior, and do not contradict it. Empty for other priors."""
    if prior is None or not estimate > 0 or not se > 0:
        return []
    centre = distribution(prior).centre
    if not (curvature := penalty(prior, math.log(centre))[2]):
        return []
    width = curvature**-0.5
    moved, narrowed = abs(math.log(estimate / centre)) / width, se / estimate / width
    finding = f"{name} lies {moved:.1f} prior sds from {prior}, with {narrowed:.0%} of its spread."
    if moved > 3:
        return [Check("prior_posterior", "warn", moved, finding, "The data contradict this prior. Review both.")]
    remedy = "The data say little about this parameter, so results rest on its prior. Justify it and try others."
    return [judge("prior_posterior", moved > 0.5 or narrowed < 0.9, narrowed, finding, remedy, otherwise="warn")]

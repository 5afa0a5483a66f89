"""Priors as penalties on a positive parameter that is optimised as its logarithm."""

import math

from gigas.inference.checks import Check, judge
from gigas.settings.priors import Prior


def penalty(prior: Prior | None, log_value: float) -> tuple[float, float, float]:
    """The penalty, its slope in the logarithm, and a curvature that is never negative.

    It is minus the log density of the parameter or, for `lognormal` and `log_uniform`, of its logarithm.
    """
    if prior is None or prior.family in ("uniform", "log_uniform", "fixed"):
        return 0.0, 0.0, 0.0
    if prior.family == "lognormal":
        z = (log_value - math.log(prior.a)) / prior.b
        return z * z / 2, z / prior.b, prior.b**-2
    value = math.exp(log_value)
    if prior.family == "normal":
        z = (value - prior.a) / prior.b
        return z * z / 2, z * value / prior.b, (value / prior.b) ** 2
    return (prior.a + 1) * log_value + prior.b / value, prior.a + 1 - prior.b / value, prior.b / value


def density_of_logarithm(prior: Prior, log_value: float) -> tuple[float, float, float]:
    """The same three for minus the log density of the logarithm, which draws of the logarithm must follow."""
    cost, slope, bend = penalty(prior, log_value)
    return (cost, slope, bend) if prior.family in ("lognormal", "log_uniform") else (cost - log_value, slope - 1, bend)


def log_bounds(prior: Prior | None, lower: float, upper: float) -> tuple[float, float]:
    """A prior's own range where it has one, else the default. The two are equal for `fixed`."""
    if prior is not None and prior.family in ("uniform", "log_uniform", "fixed"):
        low, upper = prior.support
        lower = low if low > 0 else min(lower, upper / 1000)
    return math.log(lower), math.log(upper)


def centre(prior: Prior) -> float:
    """A typical value under a prior, to start from."""
    if prior.family == "uniform":
        return (max(prior.a, 0) + prior.b) / 2
    if prior.family == "log_uniform":
        return math.sqrt(prior.a * prior.b)
    if prior.family == "inverse_gamma":
        return prior.b / (prior.a + 1)
    return prior.a if prior.a > 0 else prior.b


def prior_posterior_check(name: str, prior: Prior | None, estimate: float, se: float) -> list[Check]:
    """Whether the data moved or narrowed a penalty's prior, and do not contradict it. Empty for other priors."""
    if prior is None or not estimate > 0 or not se > 0:
        return []
    curvature = penalty(prior, math.log(centre(prior)))[2]
    if not curvature:
        return []
    width = curvature**-0.5
    moved, narrowed = abs(math.log(estimate / centre(prior))) / width, se / estimate / width
    finding = f"{name} lies {moved:.1f} prior sds from {prior}, with {narrowed:.0%} of its spread."
    if moved > 3:
        return [Check("prior_posterior", "warn", moved, finding, "The data contradict this prior. Review both.")]
    remedy = "The data say little about this parameter, so results rest on its prior. Justify it and try others."
    return [judge("prior_posterior", moved > 0.5 or narrowed < 0.9, narrowed, finding, remedy, otherwise="warn")]

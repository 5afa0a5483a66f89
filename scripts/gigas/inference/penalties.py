"""Priors as penalties on a positive parameter that is optimised as its logarithm."""

import math

from gigas.inference.checks import Check, judge
from gigas.inference.priors import distribution
from gigas.settings.priors import Prior


def penalty(prior: Prior | None, log_value: float, for_draws: bool = False) -> tuple[float, float, float]:
    """The penalty, its slope in the logarithm, and a curvature that is never negative.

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

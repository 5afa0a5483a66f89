"""What a prior means, in every model: one distribution of the parameter itself."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from gigas.arrays import Floats
from gigas.settings.priors import Prior

_DISTRIBUTIONS = {
    "uniform": lambda a, b: stats.uniform(a, b - a),
    "log_uniform": stats.loguniform,
    "normal": stats.norm,
    "lognormal": lambda median, sd: stats.lognorm(sd, scale=median),
    "inverse_gamma": lambda a, b: stats.invgamma(a, scale=b),
}


@lru_cache(maxsize=256)
def distribution(prior: Prior) -> Any:
    """As scipy.stats has it. A `fixed` parameter has none."""
    return _DISTRIBUTIONS[prior.family](prior.a, prior.b)


def cdf(prior: Prior, x: ArrayLike, least: float = 0.0) -> Floats:
    """The distribution function of a prior truncated at `least`."""
    below = distribution(prior).cdf(least)
    return np.clip((distribution(prior).cdf(x) - below) / (1 - below), 0, 1)


def quantile(prior: Prior, share: float, least: float = 0.0) -> float:
    """The inverse of `cdf`."""
    below = distribution(prior).cdf(least)
    return float(distribution(prior).ppf(below + share * (1 - below)))


def is_vague(prior: Prior) -> bool:
    """An inverse gamma of shape below one has its mass spread over so many powers of ten that no quantile is of use."""
    return prior.family == "inverse_gamma" and prior.a < 1

"""A run's priors: which they are, their densities, and where their mass lies."""

import math
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

from gigas.arrays import Floats
from gigas.settings.priors import Prior
from gigas.settings.state_space import PRIOR_SETS, StateSpaceSettings

# Stands in for 0 and for infinity, as a factor on a prior's centre.
_FAR = 1e9
_VAGUE_VARIANCE = 0.04


@dataclass(frozen=True)
class Priors:
    """Rates and variances are per year. `q` may be `flat` or `log_uniform`, which have no bounds."""

    K: Prior
    p: Prior
    r: Prior
    initial_depletion: Prior
    process_variance: Prior
    observation_variance: Prior
    q: Prior | str
    q_enso: Prior


@dataclass(frozen=True)
class Extent:
    """A prior's finite bounds, its median, and roughly the sd of its logarithm."""

    lower: float
    upper: float
    centre: float
    spread: float


def resolve_priors(settings: StateSpaceSettings, largest_annual_catch_t: float) -> Priors:
    chosen: dict[str, Any] = {"K": Prior("uniform", largest_annual_catch_t, 20 * largest_annual_catch_t), "q": "flat"}
    chosen |= PRIOR_SETS[settings.prior_set] | {name: prior for name, prior in settings.priors if prior}
    if settings.shape == "schaefer":
        chosen["p"] = Prior("fixed", 2)
    return Priors(**chosen)


def least_value(name: str) -> float:
    """Priors are truncated here."""
    return 1.0 if name == "p" else 0.0


def log_density(prior: Prior, x: Any) -> Any:
    """Within the prior's support and up to a constant. `x` is a CasADi symbol."""
    match prior.family:
        case "log_uniform":
            return -ca.log(x)
        case "normal":
            return -(((x - prior.a) / prior.b) ** 2) / 2
        case "lognormal":
            return -((ca.log(x / prior.a) / prior.b) ** 2) / 2 - ca.log(x)
        case "inverse_gamma":
            return -(prior.a + 1) * ca.log(x) - prior.b / x
    return 0


def cdf(prior: Prior, x: ArrayLike, least: float = 0.0) -> Floats:
    """The distribution function of a prior truncated at `least`."""
    below = _cdf(prior, np.asarray(max(least, 1e-300)))
    return np.clip((_cdf(prior, np.maximum(x, 1e-300)) - below) / (1 - below), 0, 1)


def quantile(prior: Prior, share: float, least: float = 0.0) -> float:
    """The inverse of `cdf`."""
    below = float(_cdf(prior, np.asarray(max(least, 1e-300))))
    share = below + share * (1 - below)
    match prior.family:
        case "uniform":
            return prior.a + share * (prior.b - prior.a)
        case "log_uniform":
            return prior.a * (prior.b / prior.a) ** share
        case "normal":
            return prior.a + prior.b * ndtri(share)
        case "lognormal":
            return prior.a * math.exp(prior.b * ndtri(share))
    return prior.b / max(gammainccinv(prior.a, share), 1e-300)


def is_vague(prior: Prior) -> bool:
    """An inverse gamma of shape below one has its mass spread over so many powers of ten that no quantile is of use."""
    return prior.family == "inverse_gamma" and prior.a < 1


def extent(prior: Prior, least: float = 0.0) -> Extent:
    if prior.family == "fixed":
        return Extent(prior.a, prior.a, prior.a, 0.0)
    if is_vague(prior):
        centre, spread = least + max(prior.b, _VAGUE_VARIANCE), 1.5
    else:
        low, centre, high = (quantile(prior, share, least) for share in (0.16, 0.5, 0.84))
        spread = math.log(high / low) / 2
    lower, upper = prior.support
    return Extent(max(lower, least * (1 + 1e-6), centre / _FAR), min(upper, centre * _FAR), centre, spread)


def _cdf(prior: Prior, x: Floats) -> Floats:
    match prior.family:
        case "uniform":
            return np.clip((x - prior.a) / (prior.b - prior.a), 0, 1)
        case "log_uniform":
            return np.clip((np.log(x) - math.log(prior.a)) / math.log(prior.b / prior.a), 0, 1)
        case "normal":
            return ndtr((x - prior.a) / prior.b)
        case "lognormal":
            return ndtr((np.log(x) - math.log(prior.a)) / prior.b)
        case "inverse_gamma":
            return gammaincc(prior.a, prior.b / np.maximum(x, prior.b * 1e-200))
    return (x >= prior.a).astype(float)

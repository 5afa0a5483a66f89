"""The likelihood of the estimates when biomass has lognormal process error: an extended Kalman filter.

Many sets of parameters are filtered at once, along the last axis of every array. The state is the year's log biomass,
the process error of its step, and the errors of the estimates still to come, which those already seen tell about.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import floored_step
from gigas.models.production.likelihood import SMALLEST_CV, Likelihood
from gigas.models.production.trajectory import in_regime

LOG_BIOMASS, SHOCK = 0, 1
WILDEST = 7.0
"""No log of biomass over K, or of a shock, goes beyond this."""
LARGEST_SD = 1.0
"""Of a forecast's log biomass. Linear steps would let it grow without end where catches nearly exhaust the stock."""


@dataclass(frozen=True)
class Filtered:
    """The negative log-likelihood without constants, and the mean and sd of the last year's log biomass."""

    cost: Floats
    mean: Floats
    sd: Floats


@dataclass(frozen=True)
class Step:
    """Next year's biomass before process error, its log's slope in this year's, and the landings not given."""

    biomass_t: Floats
    slope: Floats
    shortfall_t: Floats


def step(biomass_t: Floats, catch_t: float, K: Floats, p: Floats, r: Floats) -> Step:
    left_t, shortfall_t = floored_step(biomass_t, catch_t, K, p, r, np.maximum)
    surplus_t = left_t - shortfall_t + catch_t - biomass_t
    return Step(left_t, (biomass_t * (1 - r * (p - 1)) + p * surplus_t) / left_t, shortfall_t)


def run_filter(likelihood: Likelihood, values: Floats, process_sd: Floats) -> Filtered:
    """`values` are the parameters themselves, (7, draws), in the order of `SLOTS`."""
    series, errors = likelihood.series, likelihood.error_covariance
    correlated = bool(np.abs(np.triu(errors, 1)).max() > 1e-12)
    estimate_at = {int(year): i for i, year in enumerate(series.observed)}
    mean, covariance = np.zeros((2, len(process_sd))), np.eye(2)[..., None] * process_sd**2
    mean[LOG_BIOMASS] = np.log(values[6] * values[int(series.warm[0])])
    cost, shortfall_t = np.zeros(len(process_sd)), np.zeros(len(process_sd))
    crash, survival = [_log_crash_biomass(*in_regime(values, warm)) for warm in (False, True)], np.ones(len(process_sd))
    for year, (catch_t, warm) in enumerate(zip(series.catch_t, series.warm, strict=True)):
        dynamics = (float(catch_t), *in_regime(values, warm))
        if (i := estimate_at.get(year)) is not None:
            if len(mean) == 2:
                coming = errors[::-1, ::-1] if correlated else errors[i : i + 1, i : i + 1]
                mean, covariance = _with_errors(mean, covariance, coming)
            expected, slopes = mean[LOG_BIOMASS], np.array([[1.0], [0.0]])
            if timing := series.estimates.timing:
                expected, slopes = _within_year(expected, step(np.exp(expected), *dynamics), timing)
            surprise = np.log(series.estimates.biomass_t[i]) - expected - mean[-1]
            mean, covariance, own = _updated(mean, covariance, slopes, surprise)
            cost += own
            # Parameters far from the data can throw the state beyond any number.
            log_K = np.log(dynamics[1])
            mean[LOG_BIOMASS] = np.clip(mean[LOG_BIOMASS], log_K - WILDEST, log_K + WILDEST)
            mean[SHOCK] = np.clip(mean[SHOCK], -WILDEST, WILDEST)
        if year < len(series.years) - 1:
            ahead = step(np.exp(mean[LOG_BIOMASS]), *dynamics)
            shortfall_t += ahead.shortfall_t
            survival *= ndtr((crash[int(warm)] - mean[LOG_BIOMASS]) / _sd(covariance))
            _advance(mean, covariance, ahead, process_sd)
    cost += (shortfall_t / likelihood.shortfall_sd_t) ** 2 / 2 - np.log(np.maximum(survival, 1e-300))
    return Filtered(cost, mean[LOG_BIOMASS], _sd(covariance))


def _sd(covariance: Floats) -> Floats:
    return np.sqrt(np.maximum(covariance[LOG_BIOMASS, LOG_BIOMASS], 1e-18))


def _log_crash_biomass(K: Floats, p: Floats, r: Floats) -> Floats:
    """From above this, one step overshoots to nothing. The stock never did, which linear steps alone would not see."""
    return np.log(K) + np.log1p(1 / r) / (p - 1)


def _with_errors(mean: Floats, covariance: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Add errors to the state, the next estimate's last."""
    size = 2 + len(errors)
    larger = np.zeros((size, size, mean.shape[1]))
    larger[:2, :2], larger[2:, 2:] = covariance, errors[..., None]
    return np.vstack([mean, np.zeros((len(errors), mean.shape[1]))]), larger


def _within_year(log_biomass: Floats, ahead: Step, timing: float) -> tuple[Floats, Floats]:
    """Log biomass partway to the next year's, and its slopes in the log biomass and the shock."""
    between_t = (1 - timing) * np.exp(log_biomass) + timing * ahead.biomass_t
    share = timing * ahead.biomass_t / between_t
    return np.log(between_t), np.array([1 - share + share * ahead.slope, share])


def _updated(mean: Floats, covariance: Floats, slopes: Floats, surprise: Floats) -> tuple[Floats, Floats, Floats]:
    """The state after an estimate, without that estimate's error; and the estimate's cost."""
    shared = (covariance[:, :2] * slopes).sum(axis=1) + covariance[:, -1]
    variance = np.maximum((shared[:2] * slopes).sum(axis=0) + shared[-1], SMALLEST_CV**2)
    gain = shared[:-1] / variance
    cost = (np.log(variance) + surprise**2 / variance) / 2
    return mean[:-1] + gain * surprise, covariance[:-1, :-1] - gain[:, None] * shared[:-1], cost


def _advance(mean: Floats, covariance: Floats, ahead: Step, process_sd: Floats) -> None:
    """Move the state on by a year, in place."""
    steepest = LARGEST_SD / _sd(covariance)
    slope = np.maximum(np.minimum(ahead.slope, steepest), -steepest)
    mean[LOG_BIOMASS], mean[SHOCK] = np.log(ahead.biomass_t) + mean[SHOCK], 0
    covariance[LOG_BIOMASS] = slope * covariance[LOG_BIOMASS] + covariance[SHOCK]
    covariance[:, LOG_BIOMASS] = slope * covariance[:, LOG_BIOMASS] + covariance[:, SHOCK]
    covariance[SHOCK] = covariance[:, SHOCK] = 0
    covariance[SHOCK, SHOCK] = process_sd**2

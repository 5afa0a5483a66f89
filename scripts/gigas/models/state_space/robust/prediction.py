"""Forecast the indices in the year after a fit's end, given that year's catch and climate."""

from dataclasses import replace

import numpy as np
from scipy.stats import norm

from gigas.arrays import Floats, Ints
from gigas.inference.weighting import resampled
from gigas.models.state_space.catch_errors import log_measured
from gigas.models.state_space.robust.model import Robust, advance, log_fishing, log_turns
from gigas.models.state_space.series import Series

_PARTICLES = 10  # for each draw


def forecast(posterior: Robust, series: Series, rng: np.random.Generator) -> Floats:
    """Availability returns towards zero from its last estimate."""
    origin, biomass_t, factors = _carried_on(posterior, series, rng)
    ahead = replace(posterior.picked(origin), series=series, biomass_t=biomass_t, catch_factor=factors)
    found = []
    for i, seen in enumerate(posterior.series.observed):
        years = np.maximum(np.arange(len(series.periods)) - np.flatnonzero(seen)[-1], 0) / series.steps_per_year
        available = posterior.availability(i)[0][origin, -1:] * ahead.availability_rho**years
        found.append(np.median(ahead.log_index(i) + available, axis=0))
    return np.array(found)


def _carried_on(posterior: Robust, series: Series, rng: np.random.Generator) -> tuple[Ints, Floats, Floats]:
    """The draw that each path to the end of `series` continues, its biomass, and its factors on the catch.

    A particle filter weighs the paths by the catch.
    """
    n, (K, p, r) = series.steps_per_year, posterior.conditions(series.regime, series.anomaly)
    origin = np.repeat(np.arange(len(K)), _PARTICLES)
    path, log_end = np.log(posterior.biomass_t)[origin], posterior.steps().log_end[origin, -1]
    sd = posterior.process_sd[:, 0] / np.sqrt(n)
    errors, new = series.catch_errors, np.s_[..., posterior.catch_factor.shape[1] :]
    scales = errors.sd * (1 + errors.is_open)
    factors = np.hstack(
        [posterior.catch_factor[origin], rng.lognormal(0, scales[new], (len(origin), len(scales[new])))]
    )
    for t in range(path.shape[1], len(series.periods)):
        catch_t = errors.catch_t(series.catch_t, factors)
        spread = np.hypot(1.5 * sd[origin], 0.3 / n)
        log_mean = rng.normal(log_end, spread)
        F = catch_t[:, t] / np.exp(log_mean)
        rates = F, np.log(K[origin, t]), p[origin, t], r[origin, t] / n
        step = advance(log_end, log_mean, rates, posterior.carry_over[origin, 0])
        weights = norm.logpdf(step.error, -(sd[origin] ** 2) / 2, sd[origin]) + log_fishing(F)
        path = np.column_stack([path, log_mean])
        if t + 1 == len(series.periods):
            turns = log_turns(series, catch_t / np.exp(path), posterior.fishing_sd[origin] ** 2)
            ratios = errors.log_densities(factors, catch_t, np.exp(path)) - log_measured(np.log(factors), scales)
            weights += turns.get(series.years[-1], 0) + ratios[new].sum(axis=1)
        kept = resampled(weights - norm.logpdf(log_mean, log_end, spread), rng)
        origin, path, log_end, factors = origin[kept], path[kept], step.log_end[kept], factors[kept]
    return origin, np.exp(path), factors

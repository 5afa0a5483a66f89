"""Equally weighted draws of a fit's parameters, always within their bounds."""

from dataclasses import dataclass, replace

import numpy as np

from gigas.arrays import Floats
from gigas.inference.optimise import covariance
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.search import Fit, nearest_optimum

DRAWS = 2000
WIDEST_SD = 0.5
"""A covariance with a larger standard error than this, on the log scale, is not trusted."""
LEAST_EFFICIENCY = 0.8
"""Nor is one whose draws, if weighted by the likelihood, would keep less of their effective number."""
MOVES, FINAL_MOVES = 6, 30


@dataclass(frozen=True)
class Draws:
    """`x` is (draws, parameters). `method` is `covariance` or `likelihood`."""

    x: Floats
    method: str


def draw_parameters(fit: Fit, rng: np.random.Generator, count: int = DRAWS) -> Draws:
    """From the estimates' covariance where that describes the likelihood, and else from the likelihood itself.

    A parameter follows its prior where it has one, as in the state-space model, and is otherwise log-uniform.
    """
    if fit.model.penalised:
        fit = nearest_optimum(replace(fit.model, posterior=True), fit.x)
    normal = _from_covariance(fit, rng, count)
    if normal is None:
        return Draws(_from_likelihood(fit.model, rng, count), "likelihood")
    return Draws(normal, "covariance")


def _from_covariance(fit: Fit, rng: np.random.Generator, count: int) -> Floats | None:
    bounds = fit.model.bounds
    free = ~bounds.fixed
    if not fit.converged or fit.at_bound.any():
        return None
    spread = covariance(fit.hessian, free)[np.ix_(free, free)]
    if (np.diag(spread) > WIDEST_SD**2).any():
        return None
    errors = rng.standard_normal((2 * count, len(spread)))
    points = np.tile(fit.x, (2 * count, 1))
    points[:, free] += errors @ np.linalg.cholesky(spread).T
    inside = np.flatnonzero(((points >= bounds.lower) & (points <= bounds.upper)).all(axis=1))[:count]
    if len(inside) < count:
        return None
    log_weights = (errors[inside] ** 2).sum(axis=1) / 2 - _cost(fit.model, points[inside])
    return points[inside] if _efficiency(log_weights) >= LEAST_EFFICIENCY else None


def _from_likelihood(likelihood: Likelihood, rng: np.random.Generator, count: int) -> Floats:
    """Weight draws that fill the bounds by the likelihood, in stages (sequential Monte Carlo).

    One weighting would leave a handful of draws with all the weight. So the likelihood's power rises from 0 to 1 in
    steps that each keep half of the effective number, and Metropolis moves spread the resampled draws in between.
    """
    points = rng.uniform(likelihood.bounds.lower, likelihood.bounds.upper, (count, len(likelihood.parameters)))
    values, power = _cost(likelihood, points), 0.0
    while power < 1:
        rise = 1 - power
        while _efficiency(-rise * values) < 0.5:
            rise *= 0.7
        power = 1.0 if rise == 1 - power else power + rise
        weights = np.cumsum(np.exp(-rise * (values - values.min())))
        kept = np.searchsorted(weights, (np.arange(count) + rng.random()) / count * weights[-1])
        points, values = points[kept], values[kept]
        for _ in range(FINAL_MOVES if power == 1 else MOVES):
            _move(likelihood, points, values, power, rng)
    return points


def _move(likelihood: Likelihood, points: Floats, values: Floats, power: float, rng: np.random.Generator) -> None:
    """One Metropolis step in place, along the differences between other draws, which follow the ridges."""
    count = len(points)
    length = np.exp(rng.uniform(np.log(0.05), 0, (count, 1)))
    proposed = points + length * (points[rng.permutation(count)] - points[rng.permutation(count)])
    inside = np.flatnonzero(((proposed >= likelihood.bounds.lower) & (proposed <= likelihood.bounds.upper)).all(axis=1))
    found = _cost(likelihood, proposed[inside])
    accepted = power * (found - values[inside]) < rng.exponential(size=len(inside))
    points[inside[accepted]], values[inside[accepted]] = proposed[inside[accepted]], found[accepted]


def _cost(likelihood: Likelihood, points: Floats) -> Floats:
    """The negative log density of the draws, in log p.

    Flat in log(p - 1), as the points are held, would pile draws near p = 1, where Bmsy is lowest and status best.
    """
    shapes = points[:, [name == "p" for name, _ in likelihood.parameters]]
    return likelihood.values(points) + np.log1p(np.exp(-shapes)).sum(axis=1)


def _efficiency(log_weights: Floats) -> float:
    """The effective number of weighted draws, as a share of their number."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.mean() ** 2 / (weights**2).mean())

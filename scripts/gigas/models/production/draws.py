"""Equally weighted draws of a fit's parameters, always within their bounds."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gigas.arrays import Floats
from gigas.inference.optimise import covariance
from gigas.inference.tempering import tempered_draws
from gigas.inference.weighting import efficiency
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.search import Fit, nearest_optimum

DRAWS = 2000
WIDEST_SD = 0.5
"""A covariance with a larger standard error than this, on the log scale, is not trusted."""
LEAST_EFFICIENCY = 0.8
"""Nor is one whose draws, if weighted by the likelihood, would keep less of their effective number."""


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
        return Draws(tempered_draws(partial(_cost, fit.model), fit.model.bounds, rng, count), "likelihood")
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
    return points[inside] if efficiency(log_weights) >= LEAST_EFFICIENCY else None


def _cost(likelihood: Likelihood, points: Floats) -> Floats:
    return likelihood.values(points) + shape_cost(likelihood, points)


def shape_cost(likelihood: Likelihood, points: Floats) -> Floats:
    """What makes a negative log density of the draws one in log p.

    Flat in log(p - 1), as the points are held, would pile draws near p = 1, where Bmsy is lowest and status best.
    """
    shapes = points[:, [name == "p" for name, _ in likelihood.parameters]]
    return np.log1p(np.exp(-shapes)).sum(axis=1)

"""Find each hypothesis's optimum on a surface that has many."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gigas.arrays import Floats
from gigas.inference.convergence import Optimised
from gigas.inference.optimise import hessian_of, minimise, polish
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.trajectory import trajectory

STARTS = 16
SCREENED = 60
"""Each start is the best of this many random points."""

# Where starts are drawn from; K as a multiple of the mean estimate, and p less one.
_TYPICAL = {"K": (0.6, 5.0), "p": (0.15, 3.0), "r": (0.05, 3.0), "initial_depletion": (0.2, 1.2)}


@dataclass(frozen=True)
class Fit(Optimised[Likelihood]):
    @property
    def logs(self) -> Floats:
        return self.x[self.model.slots]

    @property
    def aic(self) -> float:
        return 2 * (self.optimum.value + self.model.n_parameters)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.model.series.observed) - self.model.n_parameters

    @property
    def aicc(self) -> float:
        count, spare = self.model.n_parameters, self.degrees_of_freedom - 1
        return self.aic + 2 * count * (count + 1) / spare if spare > 0 else np.nan

    @cached_property
    def hessian(self) -> Floats:
        return hessian_of(self.model, self.x)

    @cached_property
    def biomass_t(self) -> Floats:
        return trajectory(self.logs, self.model.series)[0]

    @property
    def residuals(self) -> Floats:
        return self.model.residuals(self.biomass_t)


def fit_hypothesis(likelihood: Likelihood, rng: np.random.Generator, known: Sequence[Floats] = ()) -> Fit:
    """The best optimum from random starts and from `known` parameters, which are in the order of `SLOTS`."""
    bounds = likelihood.bounds
    starts = [*map(likelihood.from_slots, known), *_random_starts(likelihood, rng)]
    optima = [minimise(likelihood, start, bounds, tolerance=1e-7, iterations=80) for start in starts]
    best = nearest_optimum(likelihood, min(optima, key=lambda optimum: optimum.value).x)
    return replace(best, rivals=tuple(optimum.value for optimum in optima))


def nearest_optimum(likelihood: Likelihood, start: Floats) -> Fit:
    close = minimise(likelihood, start, likelihood.bounds, 1e-12, 500)
    return Fit(likelihood, polish(likelihood, close, likelihood.bounds, lambda x: hessian_of(likelihood, x)))


def fit_nested(
    base: Likelihood, hypotheses: Sequence[str], rng: np.random.Generator, earlier: dict[str, Fit] | None = None
) -> dict[str, Fit]:
    """Fit in order, starting each hypothesis also from those nested in it and from its own `earlier` fit."""
    fits: dict[str, Fit] = {}
    for name in hypotheses:
        likelihood = replace(base, hypothesis=name)
        nested = [fit for fit in fits.values() if fit.model.varying < likelihood.varying]
        known = [fit.logs for fit in (*nested, *([earlier[name]] if earlier else []))]
        fits[name] = fit_hypothesis(likelihood, rng, known)
    return fits


def _random_starts(likelihood: Likelihood, rng: np.random.Generator) -> Floats:
    size_t = likelihood.series.estimates.biomass_t.mean()
    typical = np.log([np.multiply(_TYPICAL[name], size_t if name == "K" else 1) for name, _ in likelihood.parameters])
    lower, upper = np.clip(typical.T, likelihood.bounds.lower, likelihood.bounds.upper)
    points = rng.uniform(lower, upper, (STARTS * SCREENED, len(lower)))
    best = likelihood.values(points).reshape(STARTS, SCREENED).argmin(axis=1)
    return points.reshape(STARTS, SCREENED, -1)[np.arange(STARTS), best]

"""One hypothesis's parameters, bounds and likelihood (SPRFMO SC9-Obs04, Eq. 10, with a full covariance)."""

import math
from dataclasses import dataclass
from functools import cached_property

import casadi
import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.optimise import Bounds, Evaluation
from gigas.inference.priors import log_bounds, penalty
from gigas.models.production.series import Series
from gigas.models.production.trajectory import SLOTS, differentiable, trajectory
from gigas.settings.priors import Prior
from gigas.settings.production import ProductionPriors

RANGES = {"p": (1.05, 6.0), "r": (0.01, 6.0), "initial_depletion": (0.02, 2.0)}
K_RANGE = (0.05, 50.0)
"""As multiples of the largest biomass estimate or annual catch."""
SMALLEST_CV = 1e-3
"""No combination of the estimates is taken as more precise than this, so a singular covariance can be inverted."""
SHORTFALL_SHARE = 0.001
"""The stock did give its landings. Falling short by this share of its size costs as much as one standard error."""
CHAOS = 2.5
"""The limit of r (p - 1). Beyond about this the model is chaotic, and some trajectory fits any noise."""
WALL_WIDTH = 0.01
"""Passing that limit by this share costs as much as one standard error."""


@dataclass(frozen=True)
class Likelihood:
    """A hypothesis on some data. Its vector `x` holds the logarithms named by `parameters`.

    As a `posterior` it is the density that draws follow, in which every value has its whole prior. `log_scale` says
    on which scale the estimates' errors are normal, and `extra_cv` is an independent CV that is added to them.
    """

    hypothesis: str
    series: Series
    log_scale: bool
    priors: ProductionPriors
    free_start: bool = False
    posterior: bool = False
    extra_cv: float = 0.0

    @cached_property
    def _slot_parameters(self) -> list[tuple[str, str]]:
        return [(name, regime if name in self.varying else "") for name, regime in SLOTS]

    @property
    def varying(self) -> set[str]:
        return set(self.hypothesis) & set("Kpr")

    @cached_property
    def parameters(self) -> list[tuple[str, str]]:
        """Each parameter's name and regime, which is blank where it is the same in both."""
        return list(dict.fromkeys(self._slot_parameters))

    @cached_property
    def slots(self) -> Ints:
        """`x[slots]` is the vector that `trajectory` takes."""
        return np.array([self.parameters.index(parameter) for parameter in self._slot_parameters])

    def from_slots(self, logs: Floats) -> Floats:
        """The nearest `x` to the parameters of any hypothesis."""
        return np.bincount(self.slots, logs) / np.bincount(self.slots)

    @cached_property
    def bounds(self) -> Bounds:
        size_t = max(self.series.estimates.biomass_t.max(), self.series.catch_t.max())
        ranges = RANGES | {"K": (K_RANGE[0] * size_t, K_RANGE[1] * size_t)}
        limits = {name: log_bounds(getattr(self.priors, name), *ranges[name]) for name in ranges}
        least_p = min(math.log(1.001), limits["p"][1])
        limits["p"] = math.log(math.expm1(max(limits["p"][0], least_p))), math.log(math.expm1(limits["p"][1]))
        if not self.free_start:
            limits["initial_depletion"] = 0.0, 0.0
        return Bounds(*np.array([limits[name] for name, _ in self.parameters]).T)

    @property
    def n_parameters(self) -> int:
        return int((~self.bounds.fixed).sum())

    def residuals(self, biomass_t: Floats) -> Floats:
        """Estimates less a trajectory, as independent standard normal errors; (estimates,) or (estimates, draws)."""
        ratio = (self.series.at_estimates(biomass_t).T / self.series.estimates.biomass_t).T
        return self._whitener @ (-np.log(ratio) if self.log_scale else 1 - ratio)

    def excess(self, x: Floats) -> Floats:
        """How far each regime's r (p - 1) passes its limit, in wall widths; (2,) or (2, points)."""
        return np.maximum(self._growth @ x - math.log(CHAOS), 0) / WALL_WIDTH

    def __call__(self, x: Floats) -> Evaluation:
        """The negative log-likelihood with its constants and any penalties, its gradient and its curvature."""
        rows = self._differentiable(x[self.slots]).full()
        fitted = self.series.at_estimates(rows)
        divisor = fitted[:, :1] if self.log_scale else self.series.estimates.biomass_t[:, None]
        excess = self.excess(x)
        residuals = np.concatenate([self.residuals(rows[:, 0]), rows[-1:, 0] / self.shortfall_sd_t, excess])
        slopes = np.vstack([-self._whitener @ (fitted[:, 1:] / divisor), rows[-1, 1:] / self.shortfall_sd_t])
        jacobian = np.vstack([slopes @ self._spread, (excess > 0)[:, None] * self._growth / WALL_WIDTH])
        value, gradient = self._constant + float(residuals @ residuals) / 2, residuals @ jacobian
        curvature = jacobian.T @ jacobian
        for i in self.penalised:
            cost, slope, bend = self._penalty(i, x[i])
            value += cost
            gradient[i] += slope
            curvature[i, i] += bend
        return Evaluation(value, gradient, curvature)

    def values(self, points: Floats) -> Floats:
        """The same value at many points, (points, parameters)."""
        biomass_t, shortfall_t = trajectory(points.T[self.slots], self.series)
        squares = (self.residuals(biomass_t) ** 2).sum(axis=0) + (shortfall_t / self.shortfall_sd_t) ** 2
        return self._constant + squares / 2 + self.penalties(points)

    def penalties(self, points: Floats) -> Floats:
        """The part of those values that the data have no say in."""
        priors = sum(np.interp(points[:, i], *curve) for i, curve in self._penalty_curves.items())
        return (self.excess(points.T) ** 2).sum(axis=0) / 2 + priors

    @cached_property
    def _differentiable(self) -> casadi.Function:
        return differentiable(tuple(self.series.catch_t.tolist()), tuple(self.series.warm.tolist()))

    @cached_property
    def _spread(self) -> Floats:
        return np.eye(len(self.parameters))[self.slots]

    @cached_property
    def _growth(self) -> Floats:
        """Turns `x` into each regime's log r (p - 1)."""
        return self._spread[2:4] + self._spread[4:6]

    @cached_property
    def error_covariance(self) -> Floats:
        """The relative covariance that the likelihood uses, which is positive definite."""
        given = self.series.estimates.relative
        values, vectors = np.linalg.eigh((given + given.T) / 2)
        least = max(SMALLEST_CV**2, values.max() * 1e-12)
        return (vectors * (np.maximum(values, least) + self.extra_cv**2)) @ vectors.T

    @cached_property
    def _whitener(self) -> Floats:
        return np.linalg.inv(np.linalg.cholesky(self.error_covariance))

    @cached_property
    def _constant(self) -> float:
        """On the log scale, the sum of log estimates is the Jacobian: both scales give a density of tonnes."""
        scales = self.series.estimates.biomass_t / np.diag(self._whitener)
        return float(np.log(math.sqrt(2 * math.pi) * scales).sum())

    @cached_property
    def shortfall_sd_t(self) -> float:
        return SHORTFALL_SHARE * float(self.series.estimates.biomass_t.mean())

    @cached_property
    def penalised(self) -> dict[int, Prior]:
        priors = {i: getattr(self.priors, name) for i, (name, _) in enumerate(self.parameters)}
        return {i: prior for i, prior in priors.items() if prior and not self.bounds.fixed[i]}

    @cached_property
    def _penalty_curves(self) -> dict[int, tuple[Floats, Floats]]:
        grids = {i: np.linspace(self.bounds.lower[i], self.bounds.upper[i], 2001) for i in self.penalised}
        return {i: (grid, np.array([self._penalty(i, x)[0] for x in grid])) for i, grid in grids.items()}

    def _penalty(self, i: int, x: float) -> tuple[float, float, float]:
        """Each regime's value bears half of a penalty, so that a hypothesis still contains the simpler ones."""
        name, regime = self.parameters[i]
        log_value, rate = (math.log1p(math.exp(x)), 1 / (1 + math.exp(-x))) if name == "p" else (x, 1.0)
        cost, slope, bend = penalty(self.penalised[i], log_value, for_draws=self.posterior)
        share = 0.5 if regime and not self.posterior else 1.0
        return share * cost, share * slope * rate, share * bend * rate**2

"""Minimise a negative log-likelihood within bounds, and measure its curvature there.

Parameters should be of order one, as logarithms are. scipy's `least_squares` cannot take a sum of logs of sums of
squares, and a date search makes thousands of small warm-started fits, so this is a plain Levenberg-Marquardt loop.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from gigas.arrays import Bools, Floats

GRADIENT_LIMIT = 1e-3
LONGEST_STEP = 2.0
FLAT = 1e-6
"""A direction with less curvature than this, a standard error of 1,000 on the log scale, is not estimated."""


class Quadratic(Protocol):
    """An objective near one point. A descent needs only products and solves, so the matrix may never be formed."""

    @property
    def value(self) -> float: ...

    @property
    def gradient(self) -> Floats: ...

    @property
    def curvature(self) -> Floats: ...

    @property
    def finite(self) -> bool: ...

    def times(self, steps: Floats) -> Floats:
        """The curvature times a vector, or times each column of a matrix."""

    def solve(self, right: Floats, held: Bools, damping: float) -> Floats | None:
        """The inverse of `times` with `damping` on the diagonal, zero where `held`. None if it cannot be factored."""


class Evaluation(NamedTuple):
    """A `Quadratic` whose `curvature`, the Hessian or its Gauss-Newton approximation, is a dense matrix."""

    value: float
    gradient: Floats
    curvature: Floats

    @property
    def finite(self) -> bool:
        return math.isfinite(self.value + self.curvature.sum())

    def times(self, steps: Floats) -> Floats:
        return self.curvature @ steps

    def solve(self, right: Floats, held: Bools, damping: float) -> Floats | None:
        (free,), solution = (~held).nonzero(), np.zeros(right.shape)
        system = self.curvature.take(free, axis=0).take(free, axis=1)
        system.flat[:: len(free) + 1] += damping
        _, solution[free], failed = dposv(system, right[free], overwrite_a=True)
        return None if failed else solution


Objective = Callable[[Floats], Evaluation | None]
"""Returns None where the parameters are impossible."""

Approximation = Callable[[Floats], Quadratic | None]
"""An objective whose curvature need not be dense."""


@dataclass(frozen=True)
class Bounds:
    """A parameter whose bounds are equal is fixed."""

    lower: Floats
    upper: Floats

    @property
    def fixed(self) -> Bools:
        return self.lower == self.upper

    def reached(self, x: Floats) -> Bools:
        """Which estimated parameters sit on a bound."""
        return ~self.fixed & ((x - self.lower < 1e-6) | (self.upper - x < 1e-6))

    def blocking(self, x: Floats, gradient: Floats) -> Bools:
        """Which parameters cannot move downhill."""
        return ((x <= self.lower) & (gradient >= 0)) | ((x >= self.upper) & (gradient <= 0))

    def steepest(self, x: Floats, gradient: Floats) -> float:
        """The largest gradient that no bound blocks."""
        return float(np.abs(gradient[~self.blocking(x, gradient)]).max(initial=0))


@dataclass(frozen=True)
class Optimum:
    """`steepest` is the largest gradient that no bound blocks. An impossible start has an infinite `value`."""

    x: Floats
    value: float
    steepest: float
    quadratic: Quadratic

    @property
    def curvature(self) -> Floats:
        return self.quadratic.curvature


def minimise(
    objective: Approximation,
    start: Floats,
    bounds: Bounds,
    tolerance: float = 1e-10,
    iterations: int = 200,
    to_beat: float = np.inf,
) -> Optimum:
    """Descend until a step promises to gain less than `tolerance`, or far too little to get below `to_beat`."""
    x = np.clip(start, bounds.lower, bounds.upper)
    here = _evaluate(objective, x)
    if here is None:
        return Optimum(x, np.inf, np.inf, Evaluation(np.inf, np.zeros(len(x)), np.zeros((len(x), len(x)))))
    damping = 0.01
    for _ in range(iterations):
        step = _damped_step(here, x, bounds, damping)
        promised = -np.inf if step is None else -step @ (here.gradient + here.times(step) / 2)
        if step is None or promised < 0:
            damping *= 10
        elif here.value - 4 * promised > to_beat + 3:
            break
        else:
            moved = np.clip(x + step, bounds.lower, bounds.upper)
            there = _evaluate(objective, moved)
            if there is not None and here.value - there.value < promised / 4 and promised > 100 * tolerance:
                moved, there = _back_to_the_floor(objective, moved, there, bounds, damping)
            gained = -np.inf if there is None else here.value - there.value
            if there is not None and gained >= 0:
                x, here = moved, there
            if promised < tolerance:
                break
            damping *= 0.2 if gained > 0.7 * promised else 1 if gained > 0.25 * promised else 3 if gained > 0 else 10
        damping = max(damping, 1e-9)
        if damping > 1e14:
            break
    return Optimum(x, float(here.value), bounds.steepest(x, here.gradient), here)


def _evaluate(objective: Approximation, x: Floats) -> Quadratic | None:
    with np.errstate(all="ignore"):
        found = objective(x)
        return found if found is not None and found.finite else None


def _back_to_the_floor(
    objective: Approximation, x: Floats, here: Quadratic, bounds: Bounds, damping: float
) -> tuple[Floats, Quadratic]:
    """A straight step along a curved valley climbs its side. One more step comes down, and keeps the progress."""
    if (step := _damped_step(here, x, bounds, 10 * damping)) is not None:
        moved = np.clip(x + step, bounds.lower, bounds.upper)
        if (there := _evaluate(objective, moved)) is not None and there.value < here.value:
            return moved, there
    return x, here


def _damped_step(here: Quadratic, x: Floats, bounds: Bounds, damping: float) -> Floats | None:
    """A Newton step. Parameters that it would carry past a bound stop there, and the others are solved again."""
    held, step = bounds.blocking(x, here.gradient), np.zeros(len(x))
    while not held.all():
        slope = here.gradient + here.times(step) if step.any() else here.gradient
        if (solution := here.solve(-slope, held, damping)) is None:
            return None
        step += solution * min(1, LONGEST_STEP / max(np.abs(solution).max(), 1e-300))
        allowed = step.clip(bounds.lower - x, bounds.upper - x)
        if (allowed == step).all():
            return step
        held = held | (allowed != step)
        step = np.where(held, allowed, 0)
    return step


def hessian(gradient: Callable[[Floats], Floats | None], x: Floats, step: float = 1e-5) -> Floats:
    """Central differences of an exact gradient. Blank where a neighbouring point is impossible."""
    rows = np.full((len(x), len(x)), np.nan)
    for i, shift in enumerate(step * np.eye(len(x))):
        above, below = gradient(x + shift), gradient(x - shift)
        if above is not None and below is not None:
            rows[i] = (above - below) / (2 * step)
    return (rows + rows.T) / 2


def hessian_of(objective: Objective, x: Floats) -> Floats:
    """The same from an objective, for a model that has no cheaper way to its gradient."""
    return hessian(lambda near: None if (found := objective(near)) is None else found.gradient, x)


def polish(objective: Objective, optimum: Optimum, bounds: Bounds, exact: Callable[[Floats], Floats]) -> Optimum:
    """Finish with the `exact` Hessian where Gauss-Newton steps, which crawl when residuals are large, fell short."""
    if optimum.steepest < GRADIENT_LIMIT / 10 or not np.isfinite(optimum.value):
        return optimum
    curvature = optimum.curvature

    def newton(x: Floats) -> Evaluation | None:
        nonlocal curvature
        found = objective(x)
        # The exact Hessian costs two gradients for each parameter, so the last one serves once the slope is small.
        if found and bounds.steepest(x, found.gradient) >= GRADIENT_LIMIT / 10:
            curvature = exact(x)
        return found and found._replace(curvature=curvature)

    finished = minimise(newton, optimum.x, bounds, tolerance=1e-13, iterations=20)
    return minimise(objective, finished.x, bounds, iterations=0) if finished.value <= optimum.value else optimum


def positive_definite(curvature: Floats, among: Bools) -> bool:
    """Whether every direction among these parameters curves upwards."""
    block = curvature[np.ix_(among, among)]
    return bool(np.isfinite(block).all() and np.linalg.eigvalsh(block).min(initial=np.inf) > FLAT)


def covariance(curvature: Floats, among: Bools) -> Floats:
    """The inverse curvature among some parameters, zero for the rest. A flat direction gets a vast variance."""
    values, vectors = np.linalg.eigh(curvature[np.ix_(among, among)])
    inverse = np.zeros_like(curvature)
    inverse[np.ix_(among, among)] = (vectors / np.maximum(values, FLAT)) @ vectors.T
    return inverse


def covariance_at(optimum: Optimum, exact: Floats, among: Bools) -> Floats:
    """At a bound the `exact` Hessian need not be positive, and its Gauss-Newton approximation stands in."""
    return covariance(exact if positive_definite(exact, among) else optimum.curvature, among)


def correlations(covariance: Floats) -> Floats:
    """Each pair's correlation, once, among the parameters that vary."""
    varies = np.diag(covariance) > 0
    sd = np.sqrt(np.diag(covariance)[varies])
    return (covariance[np.ix_(varies, varies)] / np.outer(sd, sd))[np.triu_indices(len(sd), 1)]

"""Likelihood profiles of a parameter, or of any smooth function of the parameters, on the log scale."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr

from gigas.arrays import Floats
from gigas.inference.optimise import Bounds, Evaluation, Objective, Optimum, minimise

Quantity = Callable[[Floats], tuple[float, Floats]]
"""The logarithm of the profiled quantity, and its gradient."""

REACH = np.log(100)
"""A profile that has not closed within this factor of the estimate is open-ended."""

DEPTH = 4.0
"""How far above its minimum a profile is followed. The 95% interval ends at 1.92."""


@dataclass(frozen=True)
class Point:
    """The best fit at one log value of the quantity. `slope` is the profile's."""

    at: float
    nll: float
    slope: float
    x: Floats


@dataclass(frozen=True)
class Interval:
    """Log values. An open end is infinite, and so is a `middle` that lies beyond the profile's reach."""

    lower: float
    middle: float
    upper: float

    @property
    def closed(self) -> bool:
        return bool(np.isfinite([self.lower, self.upper]).all())


def parameter(index: int) -> Quantity:
    """One of the parameters themselves."""
    return lambda x: (float(x[index]), np.eye(1, len(x), index)[0])


def constrained(
    objective: Objective, quantity: Quantity, target: float, start: Floats, bounds: Bounds, slack: float
) -> Point | None:
    """Tie the quantity to a target by a spring that gives `slack`.

    The result lies exactly on the profile, wherever the spring lets it settle, and the spring's pull is the slope.
    """

    def tied(x: Floats) -> Evaluation | None:
        if (free := objective(x)) is None:
            return None
        value, gradient = quantity(x)
        stretch, pull = (value - target) / slack, gradient / slack
        return Evaluation(
            free.value + stretch**2 / 2, free.gradient + stretch * pull, free.curvature + np.outer(pull, pull)
        )

    found = minimise(tied, start, bounds, tolerance=1e-5, iterations=100)
    if not np.isfinite(found.value):
        return None
    stretch = (quantity(found.x)[0] - target) / slack
    return Point(target + stretch * slack, found.value - stretch**2 / 2, -stretch / slack, found.x)


def first_step(se: float) -> float:
    """The spacing of a profile's points near the estimate, from the standard error of the log quantity."""
    return float(np.clip(0.7 * se, 1e-6, 0.3)) if np.isfinite(se) else 0.3


def profile(
    objective: Objective, quantity: Quantity, best: Optimum, bounds: Bounds, se: float, *how: Any
) -> list[Point]:
    """The `walk` of a model whose curvature is dense."""
    hold = partial(constrained, objective, quantity, bounds=bounds)
    return walk(hold, Point(quantity(best.x)[0], best.value, 0.0, best.x), se, *how)


def walk(
    hold: Callable[..., Point | None],
    centre: Point,
    se: float,
    reach: tuple[float, float] = (REACH, REACH),
    tilt: Callable[[float], float] = lambda _: 0.0,
) -> list[Point]:
    """Each way from the estimate, until the profile has risen by `DEPTH`, with and without `tilt` added to it.

    `hold` finds the best fit from a target, a start and a slack, as `constrained` does.
    """
    points = [centre]
    for direction, limit in zip((-1, 1), reach, strict=True):
        last, start, step = centre, centre.x, first_step(se)
        for _ in range(60):
            found = hold(last.at + direction * step, start, slack=step / 8)
            if found is None or direction * (found.at - last.at) < step / 100:
                break
            points.append(found)
            if abs(found.nll - last.nll) < 0.7:
                step = min(1.5 * step, 1.0)
            last, start = found, found.x
            tilted = [point.nll + tilt(point.at) for point in points]
            risen = min(found.nll - min(point.nll for point in points), tilted[-1] - min(tilted))
            if risen > DEPTH or abs(found.at - centre.at) > limit:
                break
    return sorted(points, key=lambda point: point.at)


def interval(*curves: tuple[Floats, Floats]) -> Interval:
    """The minimum and the 95% interval of a profile, given as (log values, negative log-likelihoods).

    Several curves, one per imputed data set, are pooled by averaging their confidence distributions
    (Heinze, Ploner and Beyea 2013).
    """
    grid = np.unique(np.concatenate([np.linspace(at[0], at[-1], 2000 // len(curves) + 200) for at, _ in curves]))
    confidence = np.mean([_confidence(grid, *curve) for curve in curves], axis=0)

    def quantile(level: float) -> float:
        if confidence[0] >= level:
            return -np.inf
        return np.inf if confidence[-1] <= level else float(np.interp(level, confidence, grid))

    return Interval(quantile(0.025), quantile(0.5), quantile(0.975))


def _confidence(grid: Floats, at: Floats, nll: Floats) -> Floats:
    """The normal probability of the signed root of the likelihood ratio. A second dip widens the interval."""
    if len(at) < 2:
        return np.full(len(grid), 0.5)
    curve = smooth(at, nll, np.clip(grid, at[0], at[-1]))
    best = int(curve.argmin())
    rise = np.concatenate([np.minimum.accumulate(curve[:best]), np.minimum.accumulate(curve[best:][::-1])[::-1]])
    return ndtr(np.sign(np.arange(len(grid)) - best) * np.sqrt(2 * (rise - curve[best])))


def smooth(at: Floats, nll: Floats, grid: Floats) -> Floats:
    """Interpolate the signed root, which is nearly straight. A parabola through the lowest points gives the minimum."""
    best = int(nll.argmin())
    middle, lowest = at[best], nll[best]
    if 0 < best < len(at) - 1:
        a, b, c = np.polyfit(at[best - 1 : best + 2] - middle, nll[best - 1 : best + 2] - lowest, 2)
        if a > 0:
            middle, lowest = middle - b / (2 * a), lowest + min(c - b * b / (4 * a), 0)
    return PchipInterpolator(at, np.sign(at - middle) * np.sqrt(nll - lowest))(grid) ** 2

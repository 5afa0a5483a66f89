"""Approximate a posterior by the nearest normal distribution, with a few hundred gradients and no sampling.

Nearest is by Kullback-Leibler divergence. At that optimum, in coordinates e in which the approximation is standard
normal, the log density's gradient g satisfies E[g + e] = 0 and E[(g + e) e'] = 0. Each step estimates both from a few
points and moves along them, which is natural gradient descent (Amari 1998).

A mode with Laplace errors costs as much and is several times further off: with latent states, a mode is not typical.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import casadi as ca
import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.evaluation import evaluate

SETTLED = 0.5
"""The largest `imbalance` of an approximation that has converged."""
_PAIRS = 12  # of opposite points in a step, or one for this many joint coordinates: with fewer, noise would grow
_LARGE = 200  # coordinates
_STEPS = 11  # in a round
_ROUNDS = 12
_LONGEST_STEP = 2
_RATES = {"mean": 0.5, "scale": 0.2, "correlation": 0.1}


class Root(NamedTuple):
    """A square root of a covariance matrix: `block` among the `joint` coordinates, and `diagonal` elsewhere."""

    joint: Ints
    block: Floats
    diagonal: Floats

    def times(self, rows: Floats, *, transposed: bool = False) -> Floats:
        product = rows * self.diagonal
        product[..., self.joint] = rows[..., self.joint] @ (self.block if transposed else self.block.T)
        return product


@dataclass(frozen=True)
class Approximation:
    """Points are `mean + root e`. `imbalance` is how far, in sds, the last round still pushed any mean or scale."""

    mean: Floats
    root: Root
    imbalance: float

    @property
    def converged(self) -> bool:
        return self.imbalance <= SETTLED

    def points(self, count: int, rng: np.random.Generator) -> Floats:
        return self.mean + self.root.times(_balanced(count // 2, len(self.mean), rng))


def approximate(density: ca.Function, rng: np.random.Generator, minor: Sequence[int] = ()) -> Approximation:
    """It starts from 0, so the coordinates should be of order one. The result is the mean of the last round's steps.

    Correlations cost the cube of the number of coordinates. So a large model has none for its `minor` ones.
    """
    size = density.nnz_in(0)
    joint = np.setdiff1d(np.arange(size), minor if size > _LARGE else ())
    sd = (
        0.4 * min(1, _LARGE / size) ** 0.5
    )  # more data make a narrower posterior, and a start that is too wide is noisy
    root, pairs = Root(joint, sd * np.eye(len(joint)), np.full(size, sd)), max(_PAIRS, len(joint) // _PAIRS)
    mean, before, rate = np.zeros(size), np.zeros(size), _RATES["mean"]
    for done in range(_ROUNDS):
        visited = []
        for _ in range(_STEPS):
            standard = _balanced(pairs, size, rng)
            _, gradients = evaluate(density, mean + root.times(standard)).values()
            with np.errstate(all="ignore"):
                residuals = _tamed(root.times(gradients, transposed=True) + standard, standard)
            push, stretch = residuals.mean(axis=0), (residuals * standard).mean(axis=0)
            overshot = push @ before < -0.5 * np.linalg.norm(push) * np.linalg.norm(before)
            before, rate = push, rate / 2 if overshot else min(1.3 * rate, _RATES["mean"])
            mean = mean + root.times(rate * push / max(1, rate * np.linalg.norm(push) / _LONGEST_STEP))
            root = _deformed(root, stretch, residuals[:, joint].T @ standard[:, joint] / len(standard))
            visited.append((mean, root.block, root.diagonal, np.append(push, stretch / 2)))
        centre, block, diagonal, pushes = (np.mean(steps, axis=0) for steps in zip(*visited, strict=True))
        found = Approximation(centre, root._replace(block=block, diagonal=diagonal), float(np.abs(pushes).max()))
        if done and found.imbalance <= min(SETTLED, 0.15 + 0.1 * done):  # the noise of a few points allows no less
            break
    return found


def _balanced(pairs: int, size: int, rng: np.random.Generator) -> Floats:
    """Standard normal points, with a mean of exactly 0 and a variance of exactly 1."""
    half = rng.standard_normal((pairs, size))
    half /= np.sqrt((half**2).mean(axis=0))
    return np.vstack([half, -half])


def _tamed(residuals: Floats, standard: Floats) -> Floats:
    """Each point's g + e. A point on a steep wall counts little more than others, and an impossible one repels."""
    impossible = ~np.isfinite((residuals**2).sum(axis=1))
    residuals[impossible] = -2 * standard[impossible]
    lengths = np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-12
    return residuals * np.minimum(1, 1.5 * np.median(lengths) / lengths)


def _deformed(root: Root, stretch: Floats, shear: Floats) -> Root:
    """By a change that is small enough to keep it invertible."""
    factors = np.exp(np.clip(_RATES["scale"] * stretch, -0.3, 0.3))
    change = _RATES["correlation"] * (shear + shear.T) / 2
    np.fill_diagonal(change, 0)
    change /= max(1.0, float(np.linalg.norm(change)))
    np.fill_diagonal(change, factors[root.joint])
    return root._replace(block=root.block @ change, diagonal=root.diagonal * factors)

"""Approximate a posterior by the nearest normal distribution, with a few hundred gradients and no sampling.

Nearest is by Kullback-Leibler divergence. At that optimum, in coordinates e in which the approximation is standard
normal, the log density's gradient g satisfies E[g + e] = 0 and E[(g + e) e'] = 0. Each step estimates both from a few
points and moves along them, which is natural gradient descent (Amari 1998).

A mode with Laplace errors costs as much and is several times further off: with latent states, a mode is not typical.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from gigas.arrays import Floats
from gigas.inference.evaluation import evaluate

SETTLED = 0.5
"""The largest `imbalance` of an approximation that has converged."""
_PAIRS = 12  # of opposite points in a step, or one for this many coordinates: with fewer, noise would grow
_STEPS = 11  # in a round
_ROUNDS = 12
_LONGEST_STEP = 2
_RATES = {"mean": 0.5, "scale": 0.2, "correlation": 0.1}


@dataclass(frozen=True)
class Approximation:
    """Points are `mean + root @ e`. `imbalance` is how far, in sds, the last round still pushed any mean or scale."""

    mean: Floats
    root: Floats
    imbalance: float

    @property
    def converged(self) -> bool:
        return self.imbalance <= SETTLED

    def points(self, count: int, rng: np.random.Generator) -> Floats:
        return self.mean + _balanced(count // 2, len(self.mean), rng) @ self.root.T


def approximate(density: ca.Function, rng: np.random.Generator) -> Approximation:
    """It starts from 0, so the coordinates should be of order one. The result is the mean of the last round's steps."""
    size = density.nnz_in(0)
    mean, root, before, rate = np.zeros(size), 0.4 * np.eye(size), np.zeros(size), _RATES["mean"]
    for done in range(_ROUNDS):
        visited = []
        for _ in range(_STEPS):
            standard = _balanced(max(_PAIRS, size // _PAIRS), size, rng)
            _, gradients = evaluate(density, mean + standard @ root.T).values()
            with np.errstate(all="ignore"):
                push, stretch = _pushes(gradients @ root + standard, standard)
            overshot = push @ before < -0.5 * np.linalg.norm(push) * np.linalg.norm(before)
            before, rate = push, rate / 2 if overshot else min(1.3 * rate, _RATES["mean"])
            mean = mean + root @ (rate * push / max(1, rate * np.linalg.norm(push) / _LONGEST_STEP))
            root = root @ _deformation(stretch)
            visited.append((mean, root, np.append(push, stretch.diagonal() / 2)))
        centre, spread, pushes = (np.mean(own, axis=0) for own in zip(*visited, strict=True))
        found = Approximation(centre, spread, float(np.abs(pushes).max()))
        if done and found.imbalance <= min(SETTLED, 0.15 + 0.1 * done):  # the noise of a few points allows no less
            break
    return found


def _balanced(pairs: int, size: int, rng: np.random.Generator) -> Floats:
    """Standard normal points, with a mean of exactly 0 and a variance of exactly 1."""
    half = rng.standard_normal((pairs, size))
    half /= np.sqrt((half**2).mean(axis=0))
    return np.vstack([half, -half])


def _pushes(residuals: Floats, standard: Floats) -> tuple[Floats, Floats]:
    """The two expectations. A point on a steep wall counts little more than others, and an impossible one repels."""
    impossible = ~np.isfinite((residuals**2).sum(axis=1))
    residuals[impossible] = -2 * standard[impossible]
    lengths = np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-12
    residuals *= np.minimum(1, 1.5 * np.median(lengths) / lengths)
    return residuals.mean(axis=0), residuals.T @ standard / len(standard)


def _deformation(stretch: Floats) -> Floats:
    """A change of the root that is small enough to keep it invertible."""
    change = _RATES["correlation"] * (stretch + stretch.T) / 2
    np.fill_diagonal(change, 0)
    change /= max(1.0, float(np.linalg.norm(change)))
    np.fill_diagonal(change, np.exp(np.clip(_RATES["scale"] * stretch.diagonal(), -0.3, 0.3)))
    return change

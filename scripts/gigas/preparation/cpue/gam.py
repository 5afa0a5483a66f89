"""Fit one linear predictor by penalised likelihood. Without smooths, fields or random effects it is a GLM."""

from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.inference.optimise import GRADIENT_LIMIT
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.families import Family
from gigas.preparation.cpue.normal import Normal
from gigas.preparation.cpue.penalty import Penalty, rho_range
from gigas.preparation.cpue.reml import Response, Search

MAX_ITERATIONS = 200
MAX_REWEIGHINGS = 30
SCORING_TOLERANCE = 1e-8  # the fall in deviance that another scoring step would give
SETTLED_WEIGHTS = 0.003
"""Weights that would change by less, on average, are kept. They set the curvature, and never the score."""
ROUGH = 30
"""The tolerances are this much wider for a fit that only gives a score or a line in a figure."""

F = TypeVar("F", bound=Family, covariant=True)
G = TypeVar("G", bound=Family)


@dataclass(frozen=True)
class Gam(Generic[F]):
    """`eta` is the linear predictor of the fitted trips, and `gradient` the largest left at the end."""

    design: Design
    family: F
    beta: Floats
    eta: Floats
    normal: Normal
    response: Response
    gradient: float

    @property
    def smoothing(self) -> dict[str, float]:
        """Log smoothing parameters and the fields' hyperparameters, by name."""
        return dict(zip(self.design.rho_names, self.normal.penalty.rho, strict=True))

    @cached_property
    def edf(self) -> Floats:
        """The effective degrees of freedom of each of the design's columns."""
        return self.design.expand(self.normal.edf)

    def contrast(self, rows: Floats) -> Floats:
        """Linear combinations of the coefficients, given as (many, the design's columns)."""
        return rows @ self.design.expand(self.beta)

    def variance(self, gradients: Floats) -> Floats:
        """The variance of each linear combination of the coefficients, given as (many, the design's columns)."""
        return self.family.scale * self.normal.quadratic(gradients[:, self.design.kept])

    @cached_property
    def posterior_mean(self) -> Floats:
        """The coefficients' mean, which the likelihood's skewness moves from their mode (Tierney and Kadane 1986)."""
        if self.family.least_squares:
            return self.beta
        above, below = (self.family.slopes(self.eta + shift)[1] for shift in (1e-3, -1e-3))
        variances = np.concatenate([self.normal.sparse_quadratic(rows) for rows in self.design.matrices()])
        pulls = self.family.scale * variances * (above - below) / 2e-3
        return self.beta - self.normal.solve(self.design.transposed_times(pulls)) / 2

    def predict(self, trips: pd.DataFrame) -> Floats:
        return self.design.predict(trips, self.beta)


def fit_gam(design: Design, family: G, similar: tuple[Gam[G], Floats] | None = None) -> Gam[G]:
    """Alternate Fisher scoring with REML on the working response (Wood, Goude and Shaw 2015).

    With a `similar` fit and its `eta` for these trips, it starts from there and ends at a rough optimum.
    If that has the same terms and a field, its variances are kept: their search would take most of the time.
    """
    eta, roughness, guess = family.start(), 1, {}
    # Centring spares the sums of squares from cancellation, and makes the search the same in any unit.
    centre = eta.mean()
    if similar:
        family, eta, roughness, guess = family.like(similar[0].family), similar[1], ROUGH, similar[0].smoothing
    kept_edf = similar[0].edf.sum() if similar and design.fields and design.terms == similar[0].design.terms else 0
    weights = family.weights(eta)
    # With zeros, a level's likelihood can rise without end.
    ridged = not (family.fixed_weights and family.caught.all())
    gram = design.gram(weights, ridged)
    neutral, lowest, highest = rho_range(design, gram)
    rho = [guess.get(name, value) for name, value in zip(design.rho_names, neutral, strict=True)]
    normal = Normal(gram, Penalty(design, np.clip(rho, lowest, highest)))
    search, scoring = Search(lowest, highest, roughness * GRADIENT_LIMIT), _Scoring(design, family, centre, weights)
    scoring.begin(normal, eta)
    for iteration in range(MAX_ITERATIONS):
        scoring.descend(normal)
        previous = normal
        normal, gradient = (normal, 0.0) if kept_edf else search.step(scoring.response, normal)
        if not family.fixed_weights and iteration < MAX_REWEIGHINGS:
            scoring.descend(normal)
            if scoring.reweigh(kept_edf or previous.edf.sum(), roughness * SETTLED_WEIGHTS):
                normal = Normal(design.gram(scoring.weights, ridged), normal.penalty)
        if normal is previous and scoring.remaining < roughness**2 * SCORING_TOLERANCE:
            break
    beta = normal.solve(scoring.response.Xz) if family.least_squares else scoring.beta
    eta = centre + design.times(beta)
    beta[0] += centre
    family = scoring.family.refitted(eta, kept_edf or normal.edf.sum())
    return Gam(design, family, beta, eta, normal, scoring.response, max(gradient, np.sqrt(scoring.remaining)))


class _Scoring(Generic[G]):
    """The coefficients on their way to the optimum. `remaining` is how far the deviance could still fall."""

    def __init__(self, design: Design, family: G, centre: float, weights: Floats) -> None:
        self.design, self.family, self.centre, self.weights = design, family, centre, weights
        self.freedom = max(int(weights.sum()) - design.free.sum(), 1) if family.fixed_weights else None
        self.remaining = 0.0

    def begin(self, normal: Normal, eta: Floats) -> None:
        self.response = self._working(eta, self.family.slopes(eta)[0] if self.family.least_squares else 0.0)
        self.beta = normal.solve(self.response.Xz)
        self.eta = self.centre + self.design.times(self.beta)

    def _working(self, eta: Floats, score: Floats | float) -> Response:
        weighted = self.weights * (eta - self.centre) + score
        # Fixed weights are 0 or 1, so this is z'Wz. With any others, it only adds a constant to the criterion.
        return Response(self.design.transposed_times(weighted), float(weighted @ weighted), self.freedom)

    def descend(self, normal: Normal) -> None:
        """A few steps of Fisher scoring."""
        for attempt in range(0 if self.family.least_squares else 4):
            score, curvature = self.family.slopes(self.eta)
            self.response = self._working(self.eta, score)
            step = normal.solve(self.response.Xz) - self.beta
            move, pull = self.design.times(step), normal.shrinkage(step)
            self.remaining = float(self.weights @ move**2 + step @ pull)
            if self.remaining < SCORING_TOLERANCE or (attempt and self.remaining < 0.01):
                break
            slope, bend = float(pull @ self.beta), float(pull @ step)
            length = float(score @ move - slope) / float(curvature @ move**2 + bend)
            length = self._shortened(length, move, slope, bend)
            self.beta, self.eta = self.beta + length * step, self.eta + length * move

    def _shortened(self, length: float, move: Floats, penalty_slope: float, penalty_curvature: float) -> float:
        """Halved until the penalised loss falls. One huge catch makes a full step overshoot by orders of magnitude."""
        current = self.family.loss(self.eta)
        for _ in range(50):
            with np.errstate(over="ignore"):
                loss = self.family.loss(self.eta + length * move)
            if loss + length * (penalty_slope + length * penalty_curvature / 2) <= current + 1e-13 * abs(current):
                break
            length /= 2
        return length

    def reweigh(self, edf: float, tolerance: float) -> bool:
        """Estimate the family's own parameters again. Returns whether the weights changed."""
        family = self.family.refitted(self.eta, edf)
        weights = family.weights(self.eta)
        larger = np.maximum(weights, self.weights)
        change = np.abs(weights - self.weights)
        if changed := change.sum() > tolerance * larger.sum() or bool((change > 100 * tolerance * larger + 1e-6).any()):
            self.family, self.weights = family, weights
        return changed

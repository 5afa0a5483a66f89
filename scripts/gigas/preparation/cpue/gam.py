"""Fit a lognormal or gamma model with a log link. Without smooths or random effects it is a GLM."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import digamma, gammainc, gammaln, ndtri, zeta

from gigas.arrays import Floats
from gigas.inference.convergence import converged
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.reml import Normal, Response, neutral_rho, newton_step
from gigas.settings.cpue import Distribution

MAX_ITERATIONS = 200
RHO_RANGE = (-14.0, 25.0)  # about the neutral value
SCORING_TOLERANCE = 1e-8  # the fall in deviance that another scoring step would give
SMALLEST_SCALE = 1e-12


@dataclass(frozen=True)
class Gam:
    """A fitted model. `eta` is the linear predictor of the fitted trips, and `gradient` the largest left at the end."""

    design: Design
    distribution: Distribution
    cpue: Floats
    beta: Floats
    eta: Floats
    normal: Normal
    response: Response
    gradient: float

    @property
    def converged(self) -> bool:
        """The curvature is that of the penalised coefficients. `Normal` exists only if it has a Cholesky factor."""
        return converged(self.gradient, curved=True)

    @property
    def smoothing(self) -> dict[str, float]:
        """Log smoothing parameters, by name."""
        return dict(zip(self.design.penalty_names, self.normal.rho, strict=True))

    @cached_property
    def edf(self) -> Floats:
        """The effective degrees of freedom of each of the design's columns."""
        return self.design.expand(1 - self.normal.S * self.normal.inverse_diagonal)

    @cached_property
    def scale(self) -> float:
        """The variance of log CPUE, or the gamma's squared CV by Pearson's estimate."""
        error = np.log(self.cpue) - self.eta
        pearson = np.expm1(error) if self.distribution == "gamma" else error
        return max(float(pearson @ pearson) / max(len(error) - self.edf.sum(), 1), SMALLEST_SCALE)

    @property
    def log_mean_offset(self) -> float:
        """What turns the linear predictor into the log of mean CPUE."""
        return self.scale / 2 if self.distribution == "lognormal" else 0.0

    def contrast(self, rows: Floats) -> Floats:
        """Linear combinations of the coefficients, given as (many, the design's columns)."""
        return rows @ self.design.expand(self.beta)

    def predict(self, trips: pd.DataFrame) -> Floats:
        """Mean CPUE of any trips."""
        # A level seen only a few times can give an absurd prediction, which should lose the comparison, not overflow.
        return np.exp(np.minimum(self.design.predict(trips, self.beta) + self.log_mean_offset, 300))

    def variance(self, gradients: Floats) -> Floats:
        """The variance of each linear combination of the coefficients, given as (many, the design's columns)."""
        return self.scale * self.normal.quadratic(gradients[:, self.design.kept])

    def random_sd(self, name: str) -> tuple[float, float]:
        """A random effect's sd, and the standard error of its logarithm with the other smoothing held."""
        j = self.design.penalty_names.index(name)
        curvature = self.response.derivatives(self.normal)[1][j, j]
        return np.sqrt(self.scale / np.exp(self.normal.rho[j])), 0.5 / np.sqrt(max(curvature, 1e-4))

    @cached_property
    def _shape(self) -> float:
        """The gamma's shape by maximum likelihood: the root of log a - digamma(a) = deviance / 2n."""
        target = max(gamma_deviance(self.cpue, self.eta) / (2 * len(self.cpue)), 1e-7)
        shape = 0.5 / target
        for _ in range(20):
            shape -= (np.log(shape) - digamma(shape) - target) / (1 / shape - zeta(2, shape))
        return shape

    @property
    def log_likelihood(self) -> float:
        """The log density of CPUE itself, so that the two distributions compare."""
        log_cpue = np.log(self.cpue)
        error, n = log_cpue - self.eta, len(log_cpue)
        if self.distribution == "lognormal":
            return -n / 2 * (np.log(2 * np.pi * max(float(np.mean(error**2)), SMALLEST_SCALE)) + 1) - log_cpue.sum()
        a = self._shape
        return n * (a * np.log(a) - gammaln(a)) + a * (error - np.exp(error)).sum() - log_cpue.sum()

    @property
    def aic(self) -> float:
        return 2 * (self.edf.sum() + 1 - self.log_likelihood)

    @property
    def deviance_explained(self) -> float:
        """The share of the gamma deviance about mean CPUE that the fitted means remove, under either distribution."""
        null = gamma_deviance(self.cpue, np.log(self.cpue.mean()))
        return 1 - gamma_deviance(self.cpue, self.eta + self.log_mean_offset) / null if null > 1e-9 else np.nan

    @property
    def residuals(self) -> Floats:
        """Quantile residuals, which are standard normal if the model is right."""
        error = np.log(self.cpue) - self.eta
        if self.distribution == "lognormal":
            return error / np.sqrt(self.scale)
        return ndtri(np.clip(gammainc(self._shape, self._shape * np.exp(error)), 1e-15, 1 - 1e-15))


def gamma_deviance(cpue: Floats, log_mean: Floats | float) -> float:
    return _deviance(np.log(cpue) - log_mean)


def _deviance(error: Floats) -> float:
    with np.errstate(over="ignore"):
        return 2 * float((np.expm1(error) - error).sum())


def fit_gam(design: Design, cpue: Floats, distribution: Distribution, start: Mapping[str, float] | None = None) -> Gam:
    """Fit positive CPUE. `start` may hold the `smoothing` of a similar fit.

    A gamma model alternates Fisher scoring with REML on its working response (Wood, Goude and Shaw 2015).
    """
    gram, penalties = design.gram, design.penalties
    neutral = neutral_rho(gram, penalties)
    bounds = neutral + RHO_RANGE[0], neutral + RHO_RANGE[1]
    rho = [(start or {}).get(name, value) for name, value in zip(design.penalty_names, neutral, strict=True)]
    normal = Normal(gram, penalties, np.clip(rho, *bounds))
    freedom = max(design.n - int((~penalties.any(axis=0)).sum()), 1)

    # Centring spares the sums of squares from cancellation, and makes the search the same in any unit.
    centre = np.log(cpue).mean()
    y = np.log(cpue) - centre
    response = Response(design.transposed_times(y), float(y @ y), freedom)
    beta = normal.solve(response.Xz)
    eta = design.times(beta)
    if distribution == "gamma":
        shift = np.log(np.exp(y - eta).mean())
        beta[0] += shift
        eta += shift
    for _ in range(MAX_ITERATIONS):
        remaining = 0.0
        if distribution == "gamma":
            beta, eta, response, remaining = _score(design, y, normal, beta, eta, freedom)
        previous = normal
        normal, gradient = newton_step(gram, penalties, response, normal, bounds)
        if normal is previous and remaining < SCORING_TOLERANCE:
            break
    if distribution == "lognormal":
        beta = normal.solve(response.Xz)
        eta = design.times(beta)
    beta[0] += centre
    return Gam(design, distribution, cpue, beta, eta + centre, normal, response, max(gradient, np.sqrt(remaining)))


def _score(
    design: Design, y: Floats, normal: Normal, beta: Floats, eta: Floats, freedom: int
) -> tuple[Floats, Floats, Response, float]:
    """A few steps of Fisher scoring. Also returns the working response, and how far the deviance could still fall."""
    for attempt in range(4):
        z = eta + np.expm1(y - eta)
        response = Response(design.transposed_times(z), float(z @ z), freedom)
        step = normal.solve(response.Xz) - beta
        move = design.times(step)
        remaining = float(move @ move + step**2 @ normal.S)
        if remaining < SCORING_TOLERANCE or (attempt and remaining < 0.01):
            break
        length = _step_length(y - eta, move, (normal.S * step) @ beta, step**2 @ normal.S)
        beta, eta = beta + length * step, eta + length * move
    return beta, eta, response, remaining


def _step_length(error: Floats, move: Floats, penalty_slope: float, penalty_curvature: float) -> float:
    """Newton's step along the scoring direction, halved until the penalised deviance falls.

    One huge catch makes a full scoring step overshoot by orders of magnitude.
    """
    ratio = np.exp(error)
    length = ((ratio - 1) @ move - penalty_slope) / (ratio @ move**2 + penalty_curvature)
    current = _deviance(error) * (1 + 1e-13)
    for _ in range(50):
        if _deviance(error - length * move) + length * (2 * penalty_slope + length * penalty_curvature) <= current:
            break
        length /= 2
    return float(length)

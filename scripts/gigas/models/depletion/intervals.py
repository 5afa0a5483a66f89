"""An interval for mean abundance that holds the truth as often as it claims, and a corrected estimate.

A catch that is high by chance also lowers the abundance after it. Between pulses, where the level is estimated from
the same few steps, that looks like depletion, so the likelihood leans towards a small stock however long the series.
The lean is the mean slope of the profile over data simulated from the fit. Taking it off gives an adjusted profile
(McCullagh and Tibshirani 1990), and from that the interval. The corrected estimate is one Newton step along it.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gigas.arrays import Floats
from gigas.inference.normal import Z95
from gigas.inference.optimise import Evaluation
from gigas.inference.profile import REACH, Point, constrained, first_step, interval, profile
from gigas.inference.rubin import Estimate
from gigas.models.depletion.fit import Fit
from gigas.models.depletion.matching import matching
from gigas.models.depletion.model import Model
from gigas.models.depletion.simulate import simulate, standard_errors

PAIRS = 12
"""Simulations come in pairs with opposite errors, which cancels most of their noise."""
ERRORS_SEED = 1
"""Every run simulates with the same errors, so that its limits depend on its data and settings alone."""


@dataclass(frozen=True)
class Calibration:
    """Mean abundance with its delta-method `cv` and its interval, which is 0 or infinite at an open end.

    `correction` multiplies an estimate; it is blank where the data set no size. `overlooked` is how far the profile
    dipped below the fit, which it does only if the fit is not the best.
    """

    estimate: float
    cv: float
    lower: float
    upper: float
    correction: float
    overlooked: float
    profile: pd.DataFrame

    def limits(self, quantity: Estimate, inverse: bool = False) -> tuple[Floats, Floats]:
        """95% limits of something that grows with the stock, or shrinks with it: this interval, and its own error."""
        with np.errstate(all="ignore"):
            reaches = np.log([self.estimate / np.float64(self.lower), self.upper / self.estimate])
            own = Z95 * np.sqrt(np.maximum(quantity.cv**2 - self.cv**2, 0))
            return quantity.limits([np.hypot(reach, own) for reach in (reaches[::-1] if inverse else reaches)])

    def covariances(self, biomass: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """For the plain and the corrected biomass, with the error of their common scale widened to this interval.

        The plain one also carries its bias. An open end counts as lying at the profile's reach.
        """
        with np.errstate(divide="ignore"):
            ends = np.clip(np.log([self.lower / self.estimate, self.upper / self.estimate]), -REACH, REACH)
        variance = (np.ptp(ends) / (2 * Z95)) ** 2
        bias = np.log(self.correction) if np.isfinite(self.correction) else ends.mean()

        def widened(scale_variance: float) -> Floats:
            return covariance + max(scale_variance - self.cv**2, 0) * np.outer(biomass, biomass)

        return widened(variance + bias**2), self.correction**2 * widened(variance)


@dataclass(frozen=True)
class Lean:
    """The profile's mean slope at one log abundance. It shrinks with the share of the stock that is caught."""

    at: float
    slope: float

    def __call__(self, log_abundance: float) -> float:
        """The slope elsewhere. It is also what must be added to the profile there, being minus its own integral."""
        return float(self.slope * np.exp(self.at - log_abundance))


def calibrate(fit: Fit, refits: list[Fit], mean_abundance: Estimate) -> Calibration:
    """The lean comes from `fit`; the profiles of the `refits` to each imputed data set are pooled."""
    plain = abundance_profile(fit)
    at = fit.model.log_mean_abundance(fit.x)[0]
    # A stock that has run to infinity shows no lean, so measure it where the data begin to object.
    cap = max(interval(_curve(plain)).lower, plain[0].at) + np.log(4)
    anchor = min(plain, key=lambda point: abs(point.at - min(at, cap)))
    lean = Lean(anchor.at, mean_slope(fit, anchor, standard_errors(fit, PAIRS, np.random.default_rng(ERRORS_SEED))))

    points = abundance_profile(fit, lean)
    profiles = [points if one is fit else abundance_profile(one, lean) for one in refits]
    scale = _freedom_scale(fit)
    found = interval(*(_curve(own, lean, scale) for own in profiles))
    shift = lean(at) * log_se(fit) ** 2
    estimate = float(mean_abundance.value)
    lower = min(np.exp(found.lower), estimate)
    upper = np.inf if fit.model.ran_away(fit.x) else max(np.exp(found.upper), estimate)
    correction = float(np.exp(shift)) if abs(shift) < np.log(10) and cap + REACH / 2 > at else np.nan
    table = pd.DataFrame(
        {
            "mean_abundance_n": np.exp(_curve(points)[0]),
            "delta_nll": _curve(points)[1],
            "adjusted_delta_nll": _curve(points, lean, scale)[1],
        }
    )
    overlooked = fit.value - min(point.nll for point in points)
    correction = float(np.clip(correction, lower / estimate, upper / estimate))
    return Calibration(estimate, float(mean_abundance.cv), lower, upper, correction, overlooked, table)


def log_se(fit: Fit) -> float:
    """The delta-method standard error of log mean abundance."""
    gradient = fit.model.log_mean_abundance(fit.x)[1]
    return float(np.sqrt(gradient @ fit.covariance @ gradient))


def abundance_profile(fit: Fit, lean: Lean | None = None) -> list[Point]:
    """The profile of log mean abundance, followed far enough for a lean to be taken off it."""
    model = fit.model
    tilt, reach = lean or (lambda _: 0.0), (5 * REACH, REACH)
    points = profile(model.objective, model.log_mean_abundance, fit.optimum, model.bounds, log_se(fit), reach, tilt)
    return unforced(points, fit)


def unforced(points: list[Point], fit: Fit) -> list[Point]:
    """A profile without the ends in which a parameter is held by a bound that is there only to stop a runaway.

    A large stock with a large beta can fit as well as a small one. The profile then rises only once beta may grow no
    further, which is no limit that the data set.
    """
    kept = [i for i, point in enumerate(points) if point.x is fit.x or not fit.model.ran_away(point.x)]
    return points[kept[0] : kept[-1] + 1]


def mean_slope(fit: Fit, point: Point, errors: Floats) -> float:
    """The profile's slope at the true abundance, averaged over data simulated from one of its points."""
    truth = replace(fit, optimum=replace(fit.optimum, x=point.x))
    # A prior is an observation too, so it is centred on the simulated truth.
    pull = fit.model.penalties(point.x).gradient
    slopes, slack = np.full(2 * len(errors), np.nan), first_step(log_se(fit)) / 10
    for i, (fishery, abundance) in enumerate(simulate(truth, np.concatenate([errors, -errors]))):
        # Under a normal likelihood, so many catches can come out as zero that a fleet drops out of the fit.
        if (fishery.informative.any(axis=1) != fit.model.fishery.informative.any(axis=1)).any():
            continue
        model = Model(fishery, fit.model.structure)

        def centred(x: Floats, model: Model = model) -> Evaluation | None:
            found = model.objective(x)
            return found and Evaluation(found.value - float(pull @ x), found.gradient - pull, found.curvature)

        start = point.x.copy()
        start[model.amounts] = matching(model, truth.state.m, truth.state.N)
        found = constrained(centred, model.log_mean_abundance, np.log(abundance), start, model.bounds, slack)
        slopes[i] = found.slope if found else np.nan
    pairs = slopes.reshape(2, -1).mean(axis=0)
    return float(np.nanmean(pairs)) if np.isfinite(pairs).any() else 0.0


def _curve(points: list[Point], lean: Lean | None = None, scale: float = 1.0) -> tuple[Floats, Floats]:
    nll = np.array([point.nll + (lean(point.at) if lean else 0) for point in points])
    return np.array([point.at for point in points]), scale * (nll - nll.min())


def _freedom_scale(fit: Fit) -> float:
    """Flattens the profile for the degrees of freedom that the fit used, as Student's t does for a mean."""
    freedom = fit.residual_freedom.sum()
    return float(min(freedom / fit.model.power.sum(), 1) * (Z95 / stdtrit(freedom, 0.975)) ** 2)

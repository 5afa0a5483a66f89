"""Fit a season from several starts, and give any quantity its profile-likelihood interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from gigas.arrays import Bools, Floats
from gigas.inference.convergence import Optimised
from gigas.inference.normal import Z95
from gigas.inference.optimise import Objective, Optimum, covariance_at, hessian_of, minimise, polish
from gigas.inference.profile import REACH, interval, profile
from gigas.models.index_depletion.model import LOG_M, LOG_N1, Model
from gigas.models.index_depletion.quantities import Derived

START_N1 = (1.3, 3.0, 20.0)  # times the least that could give the catches
START_M = (0.5, 3.0)


@dataclass(frozen=True)
class Estimate:
    """A quantity in the user's unit. An end that the data leave open is the quantity's own limit, such as infinity.

    `at` and `rise` are its profile: values on its own scale, and the negative log-likelihood above the minimum.
    """

    value: float
    se: float
    lower: float
    upper: float
    closed: bool
    at: Floats
    rise: Floats

    def probability_below(self, scaled: float) -> float:
        """From the signed root of the profile. Beyond the profile's ends, the value at the end is given."""
        if len(self.at) < 2:
            return np.nan
        root = np.sign(self.at - self.at[self.rise.argmin()]) * np.sqrt(2 * self.rise)
        return float(ndtr(np.interp(scaled, self.at, root)))


@dataclass(frozen=True)
class Fit(Optimised[Model]):
    @property
    def ran_away(self) -> bool:
        """Whether anything but a pulse of zero is at a bound."""
        return bool((self.at_bound & ~self._zero_pulses).any())

    @property
    def _zero_pulses(self) -> Bools:
        zero = np.zeros(self.model.size, bool)
        zero[self.model.pulses] = self.x[self.model.pulses] < 1e-6
        return zero

    @property
    def sd(self) -> float:
        """Of the log index."""
        return self.model.sd or float(np.sqrt(np.nansum(self.model.residuals(self.x) ** 2) / self.model.freedom))

    @cached_property
    def _adjusted(self) -> Optimum:
        return _finish(self.model.adjusted, minimise(self.model.adjusted, self.x, self.model.bounds), self.model)

    @cached_property
    def hessian(self) -> Floats:
        return hessian_of(self.model.adjusted, self._adjusted.x)

    @cached_property
    def covariance(self) -> Floats:
        return covariance_at(self._adjusted, self.hessian, ~self.model.bounds.fixed)

    def value(self, quantity: Derived) -> float:
        return float(quantity.natural(quantity.scaled(self.x)[0]))

    def estimate(self, quantity: Derived, extra_sd: float = 0.0) -> Estimate:
        """`extra_sd` is an independent error on the quantity's scale, such as that of a mean weight."""
        middle, gradient = quantity.scaled(self.x)
        se = max(float(gradient @ self.covariance @ gradient), 0) ** 0.5
        if se == 0:
            value = self.value(quantity)
            return Estimate(value, 0.0, value, value, True, np.array([middle]), np.zeros(1))
        at, nll, ends = self._profile(quantity, se, of_M=not gradient[LOG_M + 1 :].any())
        below, above = np.hypot(ends - middle, Z95 * extra_sd)
        lower, upper = float(quantity.natural(middle - below)), float(quantity.natural(middle + above))
        slope = (quantity.natural(middle + 1e-6) - quantity.natural(middle)) / 1e-6
        closed = bool(np.isfinite(ends).all())
        return Estimate(self.value(quantity), slope * np.hypot(se, extra_sd), lower, upper, closed, at, nll - nll.min())

    def _profile(self, quantity: Derived, se: float, of_M: bool) -> tuple[Floats, Floats, Floats]:
        """A profile's values and likelihoods, and the two ends of its 95% interval.

        A true limit, such as the catch or a uniform prior's edge, closes an interval. A bound against runaways leaves
        it open, however the likelihood rises once the other parameters are forced to make up for it. A fit that is
        still on a slope has no profile.
        """
        model, centre = self.model, quantity.scaled(self._adjusted.x)[0]
        if not self.stationary:
            return np.array([centre]), np.zeros(1), np.array([-np.inf, np.inf])
        # From a runaway estimate, the limit that the data do set is a long way off.
        reach = 4 * REACH if self.ran_away else REACH
        points = profile(model.adjusted, quantity.scaled, self._adjusted, model.bounds, se, (reach, reach))
        limited = []
        for side in (0, -1):
            limited.append(abs(points[side].at - centre) < reach and not self._runaway(points[side].x, of_M))
            while points[side].at != centre and not of_M and self._runaway(points[side].x, of_M):
                points.pop(side)
        at, nll = np.array([(point.at, point.nll) for point in points]).T
        found = interval((at, nll))
        ends = np.array([found.lower, found.upper])
        return at, nll, np.where(np.isinf(ends) & limited, at[[0, -1]], ends)

    def _runaway(self, x: Floats, of_M: bool) -> bool:
        model, bounds = self.model, self.model.bounds
        near = (bounds.upper - x < 0.1) | (x - bounds.lower < 0.1)
        near[model.pulses] &= x[model.pulses] > 1
        near[LOG_M] &= of_M and (model.prior is None or model.penalised)
        return bool(near[LOG_M] if of_M else near.any())


def fit_season(model: Model, starts_N1: tuple[float, ...] = START_N1) -> Fit:
    mortalities = (model.typical_M,) if model.prior else START_M
    starts = (_start(model, M, multiple) for M in mortalities for multiple in starts_N1)
    optima = [minimise(model.likelihood, start, model.bounds) for start in starts]
    best = _finish(model.likelihood, min(optima, key=lambda optimum: optimum.value), model)
    return Fit(model, best, tuple(optimum.value for optimum in optima))


def _start(model: Model, M: float, multiple: float) -> Floats:
    """A start that is always possible: the first group alone could give every catch."""
    x = np.zeros(model.size)
    x[LOG_M] = np.log(M)
    x[LOG_N1] = np.log(multiple * model.least_N1(M))
    x[model.pulses] = 0.2
    residuals = model.residuals(x)
    for place in np.unique(model.q_of_week):
        x[place] = np.nanmean(residuals[model.q_of_week == place])
    return x


def _finish(objective: Objective, optimum: Optimum, model: Model) -> Optimum:
    """Polish, after following a likelihood that only flattens out with N1 to the bound where it belongs."""
    far = optimum.x.copy()
    far[LOG_N1] = model.bounds.upper[LOG_N1]
    if optimum.x[LOG_N1] > far[LOG_N1] - REACH:
        optimum = min(minimise(objective, far, model.bounds), optimum, key=lambda found: found.value)
    return polish(objective, optimum, model.bounds, lambda x: hessian_of(objective, x))

"""The Tweedie distribution with a power between 1 and 2: a Poisson number of gamma amounts, which may be none."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gammainc, gammaln, log_wright_bessel

from gigas.arrays import Floats
from gigas.inference.optimise import Bounds, Evaluation, covariance, minimise
from gigas.preparation.cpue.families import Parameter, Sizes

POWERS = (1.05, 1.99)
"""Nearer to 1, the density has a peak at each multiple of one amount, which rounded catches would lock on to."""
_BOUNDS = Bounds(np.array([-12.0, POWERS[0]]), np.array([12.0, POWERS[1]]))
_SERIES_NODES, _COUNT_NODES = 300, 40
_STEP = 1e-3


def log_series(log_catch: Floats, dispersion: float, power: float) -> Floats:
    """The log of the series in the density of a catch above 0 (Dunn and Smyth 2005). It is Wright's Bessel function."""
    shape = (2 - power) / (power - 1)
    log_argument = shape * (log_catch - np.log(dispersion * (power - 1))) - np.log(dispersion * (2 - power))
    return log_wright_bessel(shape, 0, np.exp(np.clip(log_argument, -700, 700)))


@dataclass(frozen=True)
class Tweedie(Sizes):
    """Catch has the mean m = effort * exp(eta), and the variance dispersion * m^power.

    Catch is counted in mean catches, so that no estimate depends on its unit.
    """

    dispersion: float = 2.0
    power: float = 1.5
    errors: tuple[float, float] = (np.nan, np.nan)

    @cached_property
    def _log_unit(self) -> float:
        return float(np.log(np.mean(self.cpue * np.exp(self.log_effort))))

    @cached_property
    def _catch(self) -> Floats:
        return self.cpue * np.exp(self.log_effort - self._log_unit)

    @cached_property
    def _log_catches(self) -> Floats:
        return np.sort(np.log(self._catch[self.caught]))

    def _log_mean_catch(self, eta: Floats) -> Floats:
        return np.clip(eta + self.log_effort - self._log_unit, -300, 300)

    def _terms(self, eta: Floats) -> tuple[Floats, Floats]:
        """y m^(1 - p) and m^(2 - p), over the dispersion."""
        log_mean = self._log_mean_catch(eta)
        return self._catch * np.exp((1 - self.power) * log_mean) / self.dispersion, self.weights(eta)

    def start(self) -> Floats:
        return np.full(len(self.cpue), self._log_unit - np.log(np.exp(self.log_effort).mean()))

    def weights(self, eta: Floats) -> Floats:
        return np.exp((2 - self.power) * self._log_mean_catch(eta)) / self.dispersion

    def loss(self, eta: Floats) -> float:
        observed, expected = self._terms(eta)
        return float(observed.sum() / (self.power - 1) + expected.sum() / (2 - self.power))

    def slopes(self, eta: Floats) -> tuple[Floats, Floats]:
        observed, expected = self._terms(eta)
        return observed - expected, (self.power - 1) * observed + (2 - self.power) * expected

    def _series(self, dispersion: float, power: float) -> float:
        """Summed over the catches. It is smooth in their logarithm, so a spline through a few of its values serves."""
        logs = self._log_catches
        if len(logs) <= _SERIES_NODES:
            return float(log_series(logs, dispersion, power).sum())
        nodes = np.linspace(logs[0] - 0.01, logs[-1] + 0.01, _SERIES_NODES)
        return float(CubicSpline(nodes, log_series(nodes, dispersion, power))(logs).sum())

    def log_likelihood(self, eta: Floats) -> float:
        return self._series(self.dispersion, self.power) - self.loss(eta) - np.log(self.cpue[self.caught]).sum()

    def refitted(self, eta: Floats, edf: float) -> Self:
        """By maximum likelihood, adjusted for the `edf` that the means have used (Cox and Reid 1987)."""
        log_mean = self._log_mean_catch(eta)
        centre = log_mean.mean()

        def objective(x: Floats) -> Evaluation | None:
            values = np.empty((3, 3))
            for j, power in enumerate(x[1] + _STEP * np.arange(-1, 2)):
                powers = np.exp((1 - power) * log_mean)
                loss = self._catch @ powers / (power - 1) + np.exp(log_mean) @ powers / (2 - power)
                for i, log_dispersion in enumerate(x[0] + _STEP * np.arange(-1, 2)):
                    dispersion, adjustment = np.exp(log_dispersion), edf / 2 * ((2 - power) * centre - log_dispersion)
                    values[i, j] = loss / dispersion - self._series(dispersion, power) + adjustment
            first, second = np.array([-0.5, 0, 0.5]) / _STEP, np.array([1, -2, 1]) / _STEP**2
            mixed = first @ values @ first
            curvature = np.array([[second @ values[:, 1], mixed], [mixed, second @ values[1]]])
            return Evaluation(values[1, 1], np.array([first @ values[:, 1], first @ values[1]]), curvature)

        best = minimise(objective, np.array([np.log(self.dispersion), self.power]), _BOUNDS, 0.01, 50)
        errors = np.sqrt(covariance(best.curvature, ~_BOUNDS.reached(best.x)).diagonal())
        return replace(self, dispersion=np.exp(best.x[0]), power=best.x[1], errors=(errors[0], errors[1]))

    def like(self, other: Self) -> Self:
        return replace(self, dispersion=other.dispersion, power=other.power)

    def parameters(self) -> list[Parameter]:
        """The dispersion is that of CPUE in a trip of the usual effort."""
        dispersion = self.dispersion * np.exp((2 - self.power) * self._log_unit)
        errors = [error or np.nan for error in self.errors]
        return [Parameter("dispersion", dispersion, errors[0]), Parameter("power", self.power, errors[1] / self.power)]

    def zero_chance(self, eta: Floats) -> Floats:
        return np.exp(-self.weights(eta) / (2 - self.power))

    def positive_cdf(self, eta: Floats) -> Floats:
        """A mixture of gammas over the number of amounts. Where that is large, evenly spaced numbers stand for all."""
        observed, expected = (term[self.caught] for term in self._terms(eta))
        mean, shape = np.maximum(expected / (2 - self.power), 1e-100), (2 - self.power) / (self.power - 1)
        fewest = np.maximum(np.floor(mean - 6 * np.sqrt(mean)), 1)
        stride = np.ceil((12 * np.sqrt(mean) + 8) / _COUNT_NODES)
        below, total, cdf = np.zeros(len(mean)), np.zeros(len(mean)), np.zeros(len(eta))
        for place in range(_COUNT_NODES):
            count = fewest + place * stride
            chance = np.exp(count * np.log(mean) - mean - gammaln(count + 1))
            matters = chance > 1e-12 * total
            below[matters] += chance[matters] * gammainc(shape * count[matters], observed[matters] / (self.power - 1))
            total += chance
        cdf[self.caught] = below / total
        return cdf

"""Fit one structure: from starting values that the data suggest, or from another fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.inference.convergence import Optimised
from gigas.inference.optimise import covariance, covariance_at, hessian, minimise, polish
from gigas.inference.priors import distribution
from gigas.models.depletion.curvature import approximation
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.matching import matching
from gigas.models.depletion.model import Model, State
from gigas.models.depletion.structure import Pulse, Structure

# Yearly rates of natural and fishing mortality to start from, in pairs.
STARTS = ((1.5, 0.5), (0.3, 0.3), (4.0, 2.0), (0.5, 2.0), (3.0, 0.1))

# Tolerance and iterations: to compare dates, to compare starts, and to report.
_ROUGH, _CLOSE, _EXACT = (1e-3, 25), (1e-6, 80), (1e-11, 300)


@dataclass(frozen=True)
class Fit(Optimised[Model]):
    @property
    def value(self) -> float:
        return self.optimum.value

    @cached_property
    def state(self) -> State:
        state = self.model.state(self.x)
        assert state is not None, "starting values keep abundance positive, and so does every step from them"
        return state

    @cached_property
    def empty(self) -> Bools:
        """Which parameters are pulses or flows estimated at zero."""
        return (self.model.bounds.lower == 0) & ~self.model.bounds.fixed & self.at_bound & (self.x < 1e-6)

    @cached_property
    def hessian(self) -> Floats:
        return hessian(self.model.gradient, self.x)

    @cached_property
    def covariance(self) -> Floats:
        """Holds a parameter at its bound, but lets an empty pulse vary."""
        return covariance_at(self.optimum, self.hessian, ~self.model.bounds.fixed & (~self.at_bound | self.empty))

    @cached_property
    def residual_freedom(self) -> Floats:
        """Each fitted fleet's observations less its share of the parameters."""
        model, state = self.model, self.state
        inverse = covariance(self.optimum.curvature, ~model.bounds.fixed & ~self.at_bound)
        jacobian, (_, weights) = model.jacobian(state), model.terms(self.x, state)
        leverage = weights * ((jacobian @ inverse) * jacobian).sum(axis=1)
        return np.maximum(model.counts * (1 - model.mean_over_fleet @ leverage), 1.0)

    @cached_property
    def residual_sd(self) -> Floats:
        """By fitted fleet, on the residuals' scale, allowing for the parameters that were estimated."""
        return np.sqrt(self.model.variances(self.state) * self.model.counts / self.residual_freedom)


def descend(model: Model, start: Floats, rough: bool = False, to_beat: float = np.inf) -> Fit:
    """A `rough` fit is good enough to compare dates. One with no prospect of a value `to_beat` is abandoned."""
    limits = _ROUGH if rough else _EXACT
    return Fit(model, minimise(approximation(model), start, model.bounds, *limits, to_beat))


def finish(fit: Fit) -> Fit:
    model = fit.model
    close = descend(model, fit.x).optimum
    return replace(fit, optimum=polish(model.objective, close, model.bounds, lambda x: hessian(model.gradient, x)))


def fit_from_starts(fishery: Fishery, structure: Structure, rough: bool = False, known: Fit | None = None) -> Fit:
    """The best of several starts, and of a `known` fit of the same structure."""
    model = Model(fishery, structure)
    starts = starting_values(model) + ([known.x] if known else [])
    limits = _ROUGH if rough else _CLOSE
    fits = [Fit(model, minimise(approximation(model), x, model.bounds, *limits)) for x in starts]
    best = replace(min(fits, key=lambda fit: fit.value), rivals=tuple(fit.value for fit in fits))
    return best if rough else finish(best)


def refit(fit: Fit, structure: Structure, fishery: Fishery | None = None, rough: bool = False) -> Fit:
    """Fit another structure, perhaps to other data, starting from the abundance and fleet parameters of a fit."""
    old = fit.model
    model = Model(fishery or old.fishery, structure)
    by_fleet = _plain_fleets(model)
    _, new_places, old_places = np.intersect1d(model.fleets, old.fleets, return_indices=True)
    by_fleet[:, new_places] = fit.x[old.level.start :].reshape(3, -1)[:, old_places]
    found = descend(model, _start(model, fit.x[old.M], fit.state.N[:, : model.fishery.steps], by_fleet), rough)
    return found if rough else finish(found)


def redate(fit: Fit, pulses: tuple[Pulse, ...], to_beat: float) -> Fit:
    """A rough refit with other pulses."""
    old, model = fit.model, fit.model.with_pulses(pulses)
    return descend(model, _start(model, fit.x[old.M], fit.state.N, fit.x[old.level.start :]), True, to_beat)


def starting_values(model: Model) -> list[Floats]:
    """Abundance that follows catch per effort, at several levels of natural and fishing mortality."""
    fishery, prior = model.fishery, model.structure.priors.mortality
    pattern = np.exp(log_catch_rate(fishery) / 2)
    level = fishery.mean_removals_n[:, None] * fishery.steps_per_year
    # Without recruitment to sustain it, a stock cannot have had a high mortality for many years.
    years_per_arrival = fishery.steps / fishery.steps_per_year * len(fishery.areas) / model.stock.pulses.stop
    slowed = max(years_per_arrival, 1)
    pairs = ((distribution(prior).centre if prior else M / slowed, pattern * level / F * slowed) for M, F in STARTS)
    return [_start(model, np.log([M]), N, _plain_fleets(model)) for M, N in pairs]


def log_catch_rate(fishery: Fishery) -> Floats:
    """Log catch per effort about each fleet's mean, averaged by area and interpolated over gaps, (areas, steps)."""
    used = fishery.informative
    rate = np.log(np.where(used, fishery.catch_n, 1) / np.where(used, fishery.effort, 1))
    rate = used * (rate - rate.sum(axis=1, keepdims=True) / np.maximum(used.sum(axis=1, keepdims=True), 1))
    mean = fishery.members @ rate / np.maximum(fishery.members @ used.astype(float), 1)
    steps = np.arange(fishery.steps)
    return np.array(
        [np.interp(steps, steps[seen], own[seen]) for own, seen in zip(mean, fishery.observed, strict=True)]
    )


def _plain_fleets(model: Model) -> Floats:
    """Each fleet's level at its mean catch, and its log alpha and log beta at zero, (3, fitted fleets)."""
    return np.outer([1, 0, 0], np.log(model.mean_catch_n))


def _start(model: Model, log_M: Floats, N: Floats, by_fleet: Floats) -> Floats:
    x = np.zeros(model.size)
    x[model.level.start :] = by_fleet.ravel()
    # At a high M, no allowed amount lasts through years without a pulse. At M's lower bound, one always does.
    for lowered in range(30):
        x[model.M] = (log_M - lowered / 2).clip(model.bounds.lower[model.M], model.bounds.upper[model.M])
        x[model.amounts] = matching(model, model.stock.step_mortality(x[model.M]), N)
        if model.state(x) is not None:
            break
    return x

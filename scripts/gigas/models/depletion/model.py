"""The likelihood of the catches: predicted catch = k E^alpha N^beta e^(-m/2).

The optimiser sees, for each fleet, its log catch at its mean log effort and mean log abundance in place of `k`.
That level is almost independent of every other parameter, and of the units.
"""

from copy import copy
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple, Self

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.inference.optimise import Bounds, Evaluation
from gigas.inference.priors import log_bounds, penalty
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.spans import totals
from gigas.models.depletion.stock import MOST_CAUGHT, Stock, Trajectory
from gigas.models.depletion.structure import Pulse, Structure

M_BOUNDS = (0.001, 50.0)
POWER_BOUNDS = (0.01, 20.0)
LEAST_VARIANCE = 1e-10  # keeps the likelihood of an exact fit finite
BARRIER = 30.0  # times the cube of the shortfall in log survivors: 10 where a catch takes 95% of the stock
DENSE_WORK = 3e6  # observations times parameters squared, beyond which banded algebra is quicker than dense


def expected_catch(log_k: Floats, alpha: Floats, beta: Floats, effort: Floats, N: Floats, m: Floats) -> Floats:
    """Catch in numbers. Summing logarithms keeps large powers from overflowing."""
    with np.errstate(divide="ignore"):
        return np.exp(log_k + alpha * np.log(effort) + beta * np.log(N) - m / 2)


@dataclass(frozen=True)
class State(Trajectory):
    """The model at some parameters. These fields have a place for each counted observation.

    The last two are derivatives of the prediction on the residual's scale: by log abundance about the fleet's mean,
    and by the fleet's level, log alpha and log beta, (3, observations).
    """

    residual: Floats
    by_log_N: Floats
    by_fleet: Floats


class Terms(NamedTuple):
    """Part of the objective, or all of it. The penalties' curvature is `diag(diagonal) + rows' rows`."""

    value: float
    gradient: Floats
    diagonal: Floats
    rows: list[Floats]


class Model:
    """Parameters are, in order: log M and the stock's amounts; then each fitted fleet's level, log alpha, log beta."""

    def __init__(self, fishery: Fishery, structure: Structure) -> None:
        self.fishery = fishery
        counted = np.array([fishery.counted(*pair) for pair in enumerate(structure.likelihoods)])
        self.fleets = np.flatnonzero(counted.any(axis=1))
        self.counts = counted.sum(axis=1)[self.fleets]
        # Each observation's place in `fleets`, its step, and its cell in the flattened (areas, steps).
        self.owner, self.step = np.nonzero(counted[self.fleets])
        self._fleet_rows = list(starmap(slice, pairwise([0, *self.counts.cumsum()])))
        fleet = self.fleets[self.owner]
        self.cell = fishery.area_of[fleet] * fishery.steps + self.step
        self.mean_over_fleet = (self.owner == np.arange(len(self.fleets))[:, None]) / self.counts[:, None]

        names = [structure.likelihoods[i] for i in self.fleets]
        self.logged = np.array([name.endswith("lognormal") for name in names])
        self.power = self.counts - 2 * np.array([name.startswith("adjusted") for name in names])
        self.catch_n = fishery.catch_n[fleet, self.step]
        self.mean_catch_n = self.mean_over_fleet @ self.catch_n
        self._logged, self._scale = self.logged[self.owner], self.mean_catch_n[self.owner]
        self._observed = np.log(self.catch_n, out=self.catch_n / self._scale, where=self._logged)
        log_effort = np.log(fishery.effort[fleet, self.step])
        self.mean_log_effort = self.mean_over_fleet @ log_effort
        self._effort = log_effort - self.mean_log_effort[self.owner]
        self._lay_out(structure)

    def with_pulses(self, pulses: tuple[Pulse, ...]) -> Self:
        """The same observations under other dates."""
        model = copy(self)
        model._lay_out(replace(self.structure, pulses=pulses))
        return model

    def _lay_out(self, structure: Structure) -> None:
        self.structure, self.stock = structure, Stock(self.fishery, structure)
        edges = list(accumulate([0, self.stock.mortalities, self.stock.size, *[len(self.fleets)] * 3]))
        self.M, self.amounts, self.level, self.alpha, self.beta = map(slice, edges[:-1], edges[1:])
        self.size = edges[-1]
        self.large = len(self.cell) * self.size**2 > DENSE_WORK
        # The places of each observation's level, log alpha and log beta.
        self.fleet_places = np.array(edges[2:5])[:, None] + self.owner
        self._fleet_entries = self.fleet_places + self.size * np.arange(len(self.cell))
        priors = structure.priors
        self._priors = [(self.M, priors.mortality), (self.alpha, priors.alpha), (self.beta, priors.beta)]
        self.bounds = Bounds(np.full(self.size, -np.inf), np.full(self.size, np.inf))
        self.bounds.lower[self.amounts], self.bounds.upper[self.amounts] = self.stock.lower, self.stock.upper
        for (part, prior), default in zip(self._priors, (M_BOUNDS, POWER_BOUNDS, POWER_BOUNDS), strict=True):
            self.bounds.lower[part], self.bounds.upper[part] = log_bounds(prior, *default)
        self._last: tuple[bytes, State | None] = (b"", None)

    def state(self, x: Floats) -> State | None:
        """None where abundance is not above the catch. The last state is kept, since a profile asks for each twice."""
        if self._last[0] != x.tobytes():
            self._last = (x.tobytes(), self._state(x))
        return self._last[1]

    def _state(self, x: Floats) -> State | None:
        m = self.stock.step_mortality(x[self.M])
        N = self.stock.abundance(m, self.stock.amounts(x[self.amounts]))
        if (self.stock.needed(m) >= N)[self.stock.known].any():
            return None
        log_N = np.log(N.ravel()[self.cell])
        log_N -= (self.mean_over_fleet @ log_N)[self.owner]
        beta = np.exp(x[self.beta])[self.owner]
        by_effort, by_stock = np.exp(x[self.alpha])[self.owner] * self._effort, beta * log_N
        log_catch = x[self.level][self.owner] + by_effort + by_stock
        slope = np.where(self._logged, 1.0, np.exp(log_catch) / self._scale)
        residual = self._observed - np.where(self._logged, log_catch, slope)
        by_fleet = np.array([slope, slope * by_effort, slope * by_stock])
        return State(self.stock, m, x[self.amounts].copy(), N, residual, slope * beta, by_fleet)

    def jacobian(self, state: State) -> Floats:
        """Of the predictions on the residuals' scale, (observations, parameters)."""
        jacobian, d_log_N = np.zeros((len(self.cell), self.size)), self._d_log_N(state)
        for rows, mean in zip(self._fleet_rows, self.mean_over_fleet @ d_log_N, strict=True):
            d_log_N[rows] -= mean
        np.multiply(d_log_N, state.by_log_N[:, None], out=jacobian[:, : self.amounts.stop])
        jacobian.ravel()[self._fleet_entries] = state.by_fleet
        return jacobian

    def _d_log_N(self, state: State) -> Floats:
        d_log_N = state.jacobian().take(self.cell, axis=0)
        d_log_N /= state.N.ravel()[self.cell, None]
        return d_log_N

    def variances(self, state: State) -> Floats:
        """Each fleet's mean squared residual: of the log catch, or of the catch over its mean."""
        return self.mean_over_fleet @ state.residual**2 + LEAST_VARIANCE

    def terms(self, x: Floats, state: State, jacobian: Floats | None = None) -> tuple[Terms, Floats]:
        """The penalised negative log-likelihood, without constants and with each fleet's variance at its optimum.

        With it comes each observation's weight in the least-squares problem that has the likelihood's gradient.
        """
        value, gradient, diagonal, rows = self.penalties(x)
        variances = self.variances(state)
        weights = (self.power / self.counts / variances)[self.owner]
        value += self.power @ np.log(variances) / 2
        pull = weights * state.residual
        gradient -= self._backward(state, pull) if jacobian is None else pull @ jacobian
        if (exhausted := self.exhausted(state)).any():
            excess, slopes = self._excess(state, exhausted)
            value += BARRIER * (excess**3).sum()
            gradient += 3 * BARRIER * excess**2 @ slopes
            rows.extend(np.sqrt(6 * BARRIER * np.maximum(excess, 0))[:, None] * slopes)
        return Terms(value, gradient, diagonal, rows), weights

    def _backward(self, state: State, pull: Floats) -> Floats:
        """`pull @ jacobian`, without the Jacobian."""
        product = totals(self.fleet_places.ravel(), (pull * state.by_fleet).ravel())
        by_log_N = pull * state.by_log_N
        by_log_N -= (self.mean_over_fleet @ by_log_N)[self.owner]
        by_N = totals(self.cell, by_log_N / state.N.ravel()[self.cell], state.N.size)
        product[: self.amounts.stop] = state.gradient(by_N)
        return product

    def _excess(self, state: State, exhausted: Bools) -> tuple[Floats, Floats]:
        """The shortfall in log survivors wherever the stock is exhausted, and its Jacobian."""
        areas, N = exhausted.nonzero()[0], state.N[exhausted]
        caught = self.stock.needed(state.m)[exhausted] / N
        slopes = np.zeros((len(N), self.size))
        slopes[:, : self.amounts.stop] = -state.jacobian(np.flatnonzero(exhausted)) / N[:, None]
        slopes[range(len(N)), self.stock.mortality_of[areas]] += state.m[areas] / 2
        return np.log((1 - MOST_CAUGHT) / (1 - caught)), slopes * (caught / (1 - caught))[:, None]

    def objective(self, x: Floats) -> Evaluation | None:
        """With the Gauss-Newton curvature as a dense matrix."""
        if (state := self.state(x)) is None:
            return None
        jacobian = self.jacobian(state)
        terms, weights = self.terms(x, state, jacobian)
        whitened = np.multiply(jacobian, np.sqrt(weights)[:, None], out=jacobian)
        if terms.rows:
            whitened = np.vstack([whitened, *terms.rows])
        curvature = whitened.T @ whitened
        curvature.flat[:: self.size + 1] += terms.diagonal
        return Evaluation(terms.value, terms.gradient, curvature)

    def gradient(self, x: Floats) -> Floats | None:
        state = self.state(x)
        return None if state is None else self.terms(x, state)[0].gradient

    def exhausted(self, state: State) -> Bools:
        """Where the catch takes nearly all of the abundance, (areas, steps)."""
        return self.stock.needed(state.m) > MOST_CAUGHT * state.N

    def ran_away(self, x: Floats) -> bool:
        """Whether a parameter is at an upper bound that no prior states."""
        held = ~self.bounds.fixed & (self.bounds.upper - x < 1e-6)
        for part, prior in self._priors:
            held[part] &= not (prior and np.isfinite(prior.support[1]))
        return bool(held.any())

    def penalties(self, x: Floats) -> Terms:
        value, gradient, diagonal = 0.0, np.zeros(self.size), np.zeros(self.size)
        for part, prior in self._priors:
            for i in range(part.start, part.stop) if prior else ():
                own, gradient[i], diagonal[i] = penalty(prior, x.item(i))
                value += own
        if prior := self.structure.priors.mean_abundance:
            log_mean, direction = self.log_mean_abundance(x)
            own, slope, bend = penalty(prior, log_mean)
            return Terms(value + own, gradient + slope * direction, diagonal, [np.sqrt(bend) * direction])
        return Terms(value, gradient, diagonal, [])

    def log_mean_abundance(self, x: Floats) -> tuple[float, Floats]:
        """The logarithm of the region's abundance averaged over all steps, and its gradient."""
        state, gradient = self.state(x), np.zeros(self.size)
        if state is None:
            return np.nan, gradient
        gradient[: self.amounts.stop] = state.gradient(np.full(state.N.size, 1 / state.N.sum()))
        return float(np.log(state.N.sum() / self.fishery.steps)), gradient

    def log_k(self, x: Floats, state: State) -> tuple[Floats, Floats]:
        """Each fitted fleet's log catchability, and its Jacobian."""
        areas, own = self.fishery.area_of[self.fleets], np.arange(len(self.fleets))
        seen, beta = state.N.ravel()[self.cell], np.exp(x[self.beta])
        by_effort, by_stock = np.exp(x[self.alpha]) * self.mean_log_effort, beta * (self.mean_over_fleet @ np.log(seen))
        jacobian = np.zeros((len(own), self.size))
        jacobian[:, : self.amounts.stop] = -beta[:, None] * (self.mean_over_fleet @ self._d_log_N(state))
        jacobian[own, self.stock.mortality_of[areas]] += state.m[areas] / 2
        for part, term in ((self.level, 1.0), (self.alpha, -by_effort), (self.beta, -by_stock)):
            jacobian[own, part.start + own] = term
        return x[self.level] - by_effort - by_stock + state.m[areas] / 2, jacobian

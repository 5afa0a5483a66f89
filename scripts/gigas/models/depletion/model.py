"""The likelihood of the catches: predicted catch = k E^alpha N^beta e^(-m/2).

The optimiser sees, for each fleet, its log catch at its mean log effort and mean log abundance in place of `k`.
That level is almost independent of every other parameter, and of the units.
"""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.inference.optimise import Bounds, Evaluation
from gigas.inference.penalties import log_bounds, penalty
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.stock import MOST_CAUGHT, Stock
from gigas.models.depletion.structure import Structure

M_BOUNDS = (0.001, 50.0)
POWER_BOUNDS = (0.01, 20.0)
LEAST_VARIANCE = 1e-10  # keeps the likelihood of an exact fit finite
BARRIER = 30.0  # times the cube of the shortfall in log survivors: 10 where a catch takes 95% of the stock


def expected_catch(log_k: Floats, alpha: Floats, beta: Floats, effort: Floats, N: Floats, m: Floats) -> Floats:
    """Catch in numbers. Summing logarithms keeps large powers from overflowing."""
    with np.errstate(divide="ignore"):
        return np.exp(log_k + alpha * np.log(effort) + beta * np.log(N) - m / 2)


@dataclass(frozen=True)
class State:
    """The model at some parameters. `N` is (areas, steps), and `dN` adds an axis for the stock's parameters.

    The rest have a row for each counted observation; `jacobian` is that of the prediction on the residual's scale.
    """

    m: Floats
    N: Floats
    dN: Floats
    predicted_n: Floats
    residual: Floats
    jacobian: Floats


class Model:
    """Parameters are, in order: log M and the stock's amounts; then each fitted fleet's level, log alpha, log beta."""

    def __init__(self, fishery: Fishery, structure: Structure) -> None:
        self.fishery, self.structure, self.stock = fishery, structure, Stock(fishery, structure)
        counted = np.array([fishery.counted(*pair) for pair in enumerate(structure.likelihoods)])
        self.fleets = np.flatnonzero(counted.any(axis=1))
        self.counts = counted.sum(axis=1)[self.fleets]
        # Each observation's place in `fleets`, its step, and its cell in the flattened (areas, steps).
        self.owner, self.step = np.nonzero(counted[self.fleets])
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

        edges = np.cumsum([0, self.stock.mortalities, self.stock.size, *[len(self.fleets)] * 3]).tolist()
        self.M, self.amounts, self.level, self.alpha, self.beta = map(slice, edges[:-1], edges[1:])
        self.size = edges[-1]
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
        dN = self.stock.jacobian(m, x[self.amounts], N)
        seen = N.ravel()[self.cell]
        log_N, d_log_N = np.log(seen), dN.reshape(N.size, -1)[self.cell] / seen[:, None]
        log_N -= (self.mean_over_fleet @ log_N)[self.owner]
        d_log_N -= (self.mean_over_fleet @ d_log_N)[self.owner]

        beta = np.exp(x[self.beta])[self.owner]
        by_effort, by_stock = np.exp(x[self.alpha])[self.owner] * self._effort, beta * log_N
        log_catch = x[self.level][self.owner] + by_effort + by_stock
        predicted = np.exp(log_catch)
        slope = np.where(self._logged, 1.0, predicted / self._scale)
        jacobian, rows = np.zeros((len(seen), self.size)), np.arange(len(seen))
        np.multiply(d_log_N, (slope * beta)[:, None], out=jacobian[:, : self.amounts.stop])
        for part, term in ((self.level, 1.0), (self.alpha, by_effort), (self.beta, by_stock)):
            jacobian[rows, part.start + self.owner] = slope * term
        residual = self._observed - np.where(self._logged, log_catch, slope)
        return State(m, N, dN, predicted, residual, jacobian)

    def variances(self, state: State) -> Floats:
        """Each fleet's mean squared residual: of the log catch, or of the catch over its mean."""
        return self.mean_over_fleet @ state.residual**2 + LEAST_VARIANCE

    def weights(self, state: State) -> Floats:
        """Each observation's weight in the least-squares problem that has the likelihood's gradient."""
        return (self.power / self.counts / self.variances(state))[self.owner]

    def objective(self, x: Floats, curvature: bool = True) -> Evaluation | None:
        """The penalised negative log-likelihood, without constants and with each fleet's variance at its optimum."""
        if (state := self.state(x)) is None:
            return None
        value, gradient, information = self.penalties(x)
        weights = self.weights(state)
        value += self.power @ np.log(self.variances(state)) / 2
        gradient -= (weights * state.residual) @ state.jacobian
        if curvature:
            whitened = state.jacobian * np.sqrt(weights)[:, None]
            information += whitened.T @ whitened
        for area, step in zip(*np.nonzero(self.exhausted(state)), strict=True):
            caught = self.stock.needed(state.m)[area, step] / state.N[area, step]
            excess = np.log((1 - MOST_CAUGHT) / (1 - caught))
            slope = np.zeros(self.size)
            slope[: self.amounts.stop] = -state.dN[area, step] / state.N[area, step]
            slope[self.stock.mortality_of[area]] += state.m[area] / 2
            slope *= caught / (1 - caught)
            value += BARRIER * excess**3
            gradient += 3 * BARRIER * excess**2 * slope
            information += 6 * BARRIER * excess * np.outer(slope, slope)
        return Evaluation(value, gradient, information)

    def gradient(self, x: Floats) -> Floats | None:
        found = self.objective(x, curvature=False)
        return None if found is None else found.gradient

    def exhausted(self, state: State) -> Bools:
        """Where the catch takes nearly all of the abundance, (areas, steps)."""
        return self.stock.needed(state.m) > MOST_CAUGHT * state.N

    def ran_away(self, x: Floats) -> bool:
        """Whether a parameter is at an upper bound that no prior states."""
        held = ~self.bounds.fixed & (self.bounds.upper - x < 1e-6)
        for part, prior in self._priors:
            held[part] &= not (prior and np.isfinite(prior.support[1]))
        return bool(held.any())

    def penalties(self, x: Floats) -> Evaluation:
        value, gradient, curvature = 0.0, np.zeros(self.size), np.zeros((self.size, self.size))
        for part, prior in self._priors:
            for i in range(part.start, part.stop) if prior else ():
                own, gradient[i], curvature[i, i] = penalty(prior, x[i])
                value += own
        if prior := self.structure.priors.mean_abundance:
            log_mean, direction = self.log_mean_abundance(x)
            own, slope, bend = penalty(prior, log_mean)
            return Evaluation(
                value + own, gradient + slope * direction, curvature + bend * np.outer(direction, direction)
            )
        return Evaluation(value, gradient, curvature)

    def log_mean_abundance(self, x: Floats) -> tuple[float, Floats]:
        """The logarithm of the region's abundance averaged over all steps, and its gradient."""
        state, gradient = self.state(x), np.zeros(self.size)
        if state is None:
            return np.nan, gradient
        gradient[: self.amounts.stop] = state.dN.sum(axis=(0, 1)) / state.N.sum()
        return float(np.log(state.N.sum() / self.fishery.steps)), gradient

    def log_k(self, x: Floats, state: State) -> tuple[Floats, Floats]:
        """Each fitted fleet's log catchability, and its Jacobian."""
        areas, own = self.fishery.area_of[self.fleets], np.arange(len(self.fleets))
        seen, beta = state.N.ravel()[self.cell], np.exp(x[self.beta])
        by_effort, by_stock = np.exp(x[self.alpha]) * self.mean_log_effort, beta * (self.mean_over_fleet @ np.log(seen))
        jacobian = np.zeros((len(own), self.size))
        d_log_N = state.dN.reshape(state.N.size, -1)[self.cell] / seen[:, None]
        jacobian[:, : self.amounts.stop] = -beta[:, None] * (self.mean_over_fleet @ d_log_N)
        jacobian[own, self.stock.mortality_of[areas]] += state.m[areas] / 2
        for part, term in ((self.level, 1.0), (self.alpha, -by_effort), (self.beta, -by_stock)):
            jacobian[own, part.start + own] = term
        return x[self.level] - by_effort - by_stock + state.m[areas] / 2, jacobian

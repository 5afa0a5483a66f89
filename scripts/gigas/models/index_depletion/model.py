"""The model: index[t] = q N[t] x lognormal error, with N from the shared recursion.

The parameters are log M, log N1, log(1 + pulse / N1) for each pulse, and log(q N1) for each q. When the catch leaves no
trace in the index, only the second of them then runs away; and a pulse can be exactly zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import stdtrit

from gigas.arrays import Floats, Ints
from gigas.dynamics.abundance import abundance, accumulate
from gigas.inference.optimise import Bounds, Evaluation
from gigas.inference.priors import distribution, log_bounds, penalty
from gigas.models.index_depletion.season import Season
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.priors import Prior

WEEKS_PER_YEAR = 52
M_RANGE = (0.001, 50.0)
N1_RANGE = (1e-6, 1e4)  # times the least that could give the season's catch
USUAL_M = 1.5
LARGEST_PULSE = 1e4  # times N1
SMALLEST_SD = 0.001  # keeps the likelihood of a perfect fit finite, and its gradient above rounding error
LOG_M, LOG_N1 = 0, 1
CHI_SQUARED_95 = 3.841459


@dataclass(frozen=True)
class Stock:
    """Abundance in each week with and without fishing, (weeks,), and their Jacobians, (weeks, parameters)."""

    m: float
    fished: Floats
    unfished: Floats
    d_fished: Floats
    d_unfished: Floats


@dataclass(frozen=True)
class Model:
    """`sd` is that of the log index, if it is not to be estimated."""

    season: Season
    prior: Prior | None
    per_pulse: bool = False
    sd: float | None = None

    @cached_property
    def pulses(self) -> slice:
        """Where the pulses are among the parameters. The catchabilities follow them."""
        return slice(2, 2 + len(self.season.pulses))

    @cached_property
    def q_of_week(self) -> Ints:
        """The place of each week's catchability among the parameters."""
        return self.pulses.stop + self.season.group * self.per_pulse

    @cached_property
    def size(self) -> int:
        return int(self.q_of_week[-1]) + 1

    @cached_property
    def bounds(self) -> Bounds:
        lower, upper = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        lower[LOG_M], upper[LOG_M] = log_bounds(self.prior, *M_RANGE)
        lower[LOG_N1], upper[LOG_N1] = np.log(np.multiply(N1_RANGE, self.least_N1(self.typical_M)))
        lower[self.pulses], upper[self.pulses] = 0, np.log(LARGEST_PULSE)
        return Bounds(lower, upper)

    @property
    def typical_M(self) -> float:
        limits = np.exp(log_bounds(self.prior, *M_RANGE))
        return float(np.clip(distribution(self.prior).centre, *limits)) if self.prior else USUAL_M

    def least_N1(self, M: float) -> float:
        """The abundance that the season's catches would just exhaust, were there no pulses."""
        return float(self.season.catch_n @ np.exp(M / WEEKS_PER_YEAR * (np.arange(len(self.season)) + 0.5)))

    @property
    def penalised(self) -> bool:
        """Whether a prior pulls on M."""
        return penalty(self.prior, 0.0)[2] > 0

    @cached_property
    def count(self) -> int:
        return int(self.season.observed.sum())

    @cached_property
    def freedom(self) -> int:
        """Residual degrees of freedom. M uses one unless it is fixed or held by a prior."""
        return max(self.count - self.size + int(self.bounds.fixed[LOG_M] or self.penalised), 1)

    @cached_property
    def small_sample_count(self) -> float:
        """The count of weeks that makes a profile's 95% interval Student's, were the model linear."""
        return CHI_SQUARED_95 / np.log1p(stdtrit(self.freedom, 0.975) ** 2 / self.freedom)

    @cached_property
    def _last(self) -> dict[bytes, Stock]:
        """A profile asks for the stock twice at each point: for the likelihood, and for its quantity."""
        return {}

    def stock(self, x: Floats) -> Stock:
        if (key := x.tobytes()) not in self._last:
            self._last.clear()
            self._last[key] = self._project(x)
        return self._last[key]

    def _project(self, x: Floats) -> Stock:
        weeks, places = len(self.season), [0, *self.season.pulses]
        m, N1 = np.exp(x[LOG_M]) / WEEKS_PER_YEAR, np.exp(x[LOG_N1])
        sizes = N1 * np.concatenate([[1], np.expm1(x[self.pulses])])
        arrivals = np.zeros(weeks)
        arrivals[places] = sizes
        fished = abundance(arrivals, self.season.catch_n, m)

        ages = np.arange(weeks)[:, None] - places
        survival = np.exp(-m * ages) * (ages >= 0)
        unfished = survival @ sizes
        d_unfished = np.zeros((weeks, self.size))
        d_unfished[:, LOG_M] = -m * (ages * survival) @ sizes
        d_unfished[:, LOG_N1] = unfished
        d_unfished[:, self.pulses] = survival[:, 1:] * (N1 + sizes[1:])
        # What fishing removed depends on M alone. Each catch has died for its age in weeks, less half of one.
        removed = unfished - fished
        d_fished = d_unfished.copy()
        d_fished[:, LOG_M] += m * (accumulate(removed, m) - removed / 2)
        return Stock(m, fished, unfished, d_fished, d_unfished)

    def predicted(self, x: Floats) -> Floats:
        """The median index in each week."""
        return np.exp(x[self.q_of_week] - x[LOG_N1]) * self.stock(x).fished

    def residuals(self, x: Floats) -> Floats:
        """Log of observed over predicted, blank in weeks without an index."""
        return np.log(self.season.index_n / self.predicted(x))

    def possible(self, x: Floats) -> bool:
        """Whether every week's stock can give its catch."""
        stock = self.stock(x)
        return bool((stock.fished * np.exp(-stock.m / 2) > self.season.catch_n).all())

    def likelihood(self, x: Floats) -> Evaluation | None:
        """The negative log-likelihood with its constants, and the prior's penalty."""
        return self._evaluate(x, self.count)

    def adjusted(self, x: Floats) -> Evaluation | None:
        """The same, allowing for an sd that is estimated from few weeks. Intervals come from this."""
        return self._evaluate(x, self.small_sample_count)

    def _evaluate(self, x: Floats, count: float) -> Evaluation | None:
        if not self.possible(x):
            return None
        stock, observed = self.stock(x), self.season.observed
        jacobian = stock.d_fished / stock.fished[:, None]
        jacobian[:, LOG_N1] -= 1
        jacobian[np.arange(len(observed)), self.q_of_week] = 1
        jacobian, residuals = jacobian[observed], self.residuals(x)[observed]
        squares = float(residuals @ residuals)
        if self.sd:
            precision = self.sd**-2
            value = (self.count * np.log(2 * np.pi / precision) + precision * squares) / 2
        else:
            squares += self.count * SMALLEST_SD**2
            precision = count / squares
            value = count / 2 * (np.log(2 * np.pi * squares / self.count) + 1)
        gradient, curvature = -precision * residuals @ jacobian, precision * jacobian.T @ jacobian
        cost, slope, bend = penalty(self.prior, x[LOG_M])
        gradient[LOG_M] += slope
        curvature[LOG_M, LOG_M] += bend
        return Evaluation(value + cost, gradient, curvature)


def model_of(season: Season, settings: IndexDepletionSettings) -> Model:
    return Model(season, settings.priors.M, settings.catchability == "per_pulse", settings.observation_sd)

"""The model: index[t] = q N[t] x lognormal error, with N from the shared recursion.

The parameters are log M, log N1, log(1 + pulse / N1) for each pulse, and log(q N1) for each q. When the catch leaves no
trace in the index, only the second of them then runs away; and a pulse can be exactly zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np
from scipy.special import stdtrit

from gigas.arrays import Floats, Ints
from gigas.dynamics.abundance import step_abundance
from gigas.inference.evaluation import on_rows
from gigas.inference.optimise import Bounds, Evaluation
from gigas.inference.priors import distribution, log_bounds, penalty
from gigas.inference.symbols import Symbol, scan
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


class Stock(NamedTuple):
    """By week, as symbols or arrays. `predicted` is the median index, and `jacobian` that of its logarithm."""

    m: Symbol
    fished: Symbol
    unfished: Symbol
    predicted: Symbol
    jacobian: Symbol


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
    def x(self) -> Symbol:
        return ca.SX.sym("x", self.size)

    @cached_property
    def equations(self) -> Stock:
        """In the symbols `x`."""
        x, arrivals = self.x, ca.SX.zeros(len(self.season))
        m, N1 = ca.exp(x[LOG_M]) / WEEKS_PER_YEAR, ca.exp(x[LOG_N1])
        arrivals[[0, *self.season.pulses]] = N1 * ca.vertcat(1, ca.expm1(x[self.pulses]))
        fished, unfished = (scan(_week, [0], arrivals, catch_n, m)[0] for catch_n in (ca.DM(self.season.catch_n), 0))
        predicted = ca.exp(x[self.q_of_week.tolist()] - x[LOG_N1]) * fished
        return Stock(ca.repmat(m, len(self.season)), fished, unfished, predicted, ca.jacobian(ca.log(predicted), x))

    @cached_property
    def _columns(self) -> ca.Function:
        return ca.Function("stock", [self.x], [ca.densify(ca.horzcat(*self.equations))])

    def stock(self, x: Floats) -> Stock:
        rows = on_rows(self._columns, np.array([x])).reshape(-1, len(self.season))
        m, fished, unfished, predicted = rows[:4]
        return Stock(m, fished, unfished, predicted, rows[4:].T)

    def residuals(self, x: Floats) -> Floats:
        """Log of observed over predicted, blank in weeks without an index."""
        return np.log(self.season.index_n / self.stock(x).predicted)

    def likelihood(self, x: Floats) -> Evaluation | None:
        """The negative log-likelihood with its constants, and the prior's penalty."""
        return self._evaluate(x, self.count)

    def adjusted(self, x: Floats) -> Evaluation | None:
        """The same, allowing for an sd that is estimated from few weeks. Intervals come from this."""
        return self._evaluate(x, self.small_sample_count)

    def _evaluate(self, x: Floats, count: float) -> Evaluation | None:
        """None unless every week's stock can give its catch."""
        stock, season = self.stock(x), self.season
        if not (step_abundance(stock.fished, season.catch_n, stock.m) > 0).all():
            return None
        jacobian = stock.jacobian[season.observed]
        residuals = np.log(season.index_n / stock.predicted)[season.observed]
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


def _week(survivors: Symbol, arrivals: Symbol, catch_n: Symbol, m: Symbol) -> list[Symbol]:
    return [step_abundance(survivors + arrivals, catch_n, m, ca.exp), survivors + arrivals]


def model_of(season: Season, settings: IndexDepletionSettings) -> Model:
    return Model(season, settings.priors.M, settings.catchability == "per_pulse", settings.observation_sd)

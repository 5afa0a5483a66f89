"""How well a run predicts an index value that it has not seen: Pareto-smoothed leave-one-out cross-validation."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from gigas.arrays import Floats
from gigas.models.state_space.model import after_step
from gigas.models.state_space.posterior import Posterior, pooled

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # ArviZ announces its next version on import
    import arviz

MAX_PARETO_K = 0.7
_DRAWS = 2000
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)


@dataclass(frozen=True)
class Score:
    """For each observation, its expected log predictive density, and the Pareto k that says if this can be trusted."""

    elpd: Floats
    pareto_k: Floats

    @property
    def deviance(self) -> float:
        """-2 elpd, on the scale of AIC."""
        return -2 * float(self.elpd.sum())

    @property
    def doubtful(self) -> int:
        return int(np.count_nonzero(~(self.pareto_k <= MAX_PARETO_K)))


def leave_one_out(log_likelihood: Floats) -> Score:
    """`log_likelihood` is (draws, observations)."""
    log_weights, pareto_k = arviz.psislw(-log_likelihood.T.copy())
    return Score(logsumexp(log_weights + log_likelihood.T, axis=1), pareto_k)


def score_run(posterior: Posterior) -> Score:
    stride = max(1, posterior.process_sd.size // _DRAWS)
    return leave_one_out(integrated_log_likelihood(posterior, stride))


def integrated_log_likelihood(posterior: Posterior, stride: int = 1) -> Floats:
    """Each observation's log density given all else but its own step's biomass, (draws, observations).

    That biomass leans on the observation, so weights that hold it fixed are too heavy-tailed to trust. It is normal
    given the step before and the step's other observations; the step after enters by Gauss-Hermite quadrature.
    """

    def thinned(draws: Floats) -> Floats:
        return pooled(draws)[::stride]

    series, log_biomass = posterior.series, np.log(thinned(posterior.biomass_t))
    K, p, r = (thinned(draws)[:, series.regime] for draws in (posterior.K, posterior.p, posterior.r))
    variance = thinned(posterior.process_sd) ** 2 / series.steps_per_year

    def expected(x: Floats, steps: slice) -> Floats:
        own = K[:, steps], p[:, steps], r[:, steps] / series.steps_per_year
        return np.log(after_step(np.exp(x), series.catch_t[steps], *own))

    def log_next_density(t: int, mean: Floats, precision: Floats) -> Floats | float:
        if t + 1 == len(series.periods):
            return 0.0
        after = expected(mean[:, None] + _NODES / np.sqrt(precision)[:, None], slice(t, t + 1))
        exponent = -((log_biomass[:, [t + 1]] - after) ** 2) / (2 * variance)
        top = exponent.max(axis=1)
        return top + np.log(np.exp(exponent - top[:, None]) @ _WEIGHTS)

    # What each index says of log biomass, and with what precision: (indices, draws, steps).
    indices = range(len(series.names))
    says = np.nan_to_num([np.log(series.values[i]) - thinned(posterior.log_index(i)) + log_biomass for i in indices])
    weight = np.array([series.observed[i] / thinned(posterior.index_sd(i)) ** 2 for i in indices])
    first = np.log(thinned(posterior.initial_depletion) * K[:, :1])
    precision = 1 / variance + weight.sum(axis=0)
    pull = np.hstack([first, expected(log_biomass, slice(None))[:, :-1]]) / variance + (weight * says).sum(axis=0)
    with_all = [log_next_density(t, pull[:, t] / precision[:, t], precision[:, t]) for t in range(pull.shape[1])]
    columns = []
    for i, t in zip(*np.nonzero(series.observed), strict=True):
        rest = precision[:, t] - weight[i, :, t]
        mean, spread = (pull[:, t] - weight[i, :, t] * says[i, :, t]) / rest, 1 / rest + 1 / weight[i, :, t]
        alone = -((says[i, :, t] - mean) ** 2 / spread + np.log(2 * np.pi * spread)) / 2
        columns.append(alone + with_all[t] - log_next_density(t, mean, rest))
    return np.column_stack(columns)

"""Predict index values that a fit of the paper's form has not seen."""

from dataclasses import replace

import numpy as np

from gigas.arrays import Floats
from gigas.models.state_space.paper.model import Paper, after_step, settle
from gigas.models.state_space.series import Series

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)


def forecast(posterior: Paper, series: Series, rng: np.random.Generator) -> Floats:
    """Biomass is carried past the fit's end with the known catches and regimes."""
    path, per_year = list(posterior.biomass_t.T), series.steps_per_year
    sd = posterior.process_sd[:, 0] / np.sqrt(per_year)
    for t in range(len(path) - 1, len(series.periods) - 1):
        K, p, r = (draws[:, series.regime[t]] for draws in posterior.by_regime())
        expected_t = after_step(path[-1], series.catch_t[t], K, p, r / per_year)
        path.append(expected_t * np.exp(sd * rng.standard_normal(len(sd))))
    ahead = replace(posterior, series=series, biomass_t=np.column_stack(path))
    return np.array([np.median(ahead.log_index(i), axis=0) for i in range(len(series.names))])


def left_out(posterior: Paper) -> Floats:
    """Each observation's log density given all else but its own step's biomass, (draws, observations).

    That biomass leans on the observation, so weights that hold it fixed are too heavy-tailed to trust. It is normal
    given the step before and the step's other observations; its catch and the step after enter by
    Gauss-Hermite quadrature.
    """
    series, log_biomass = posterior.series, np.log(posterior.biomass_t)
    K, p, r = posterior.by_step()
    variance = posterior.process_sd**2 / series.steps_per_year

    def step(x: Floats, steps: slice) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        return np.exp(x), series.catch_t[steps], K[:, steps], p[:, steps], r[:, steps] / series.steps_per_year

    def log_next_density(t: int, mean: Floats, precision: Floats) -> Floats:
        nodes = step(mean[:, None] + _NODES / np.sqrt(precision)[:, None], slice(t, t + 1))
        after_t, exponent = settle(*nodes)
        if t + 1 < len(series.periods):
            exponent -= (log_biomass[:, [t + 1]] - np.log(after_t)) ** 2 / (2 * variance)
        top = exponent.max(axis=1)
        return top + np.log(np.exp(exponent - top[:, None]) @ _WEIGHTS)

    # What each index says of log biomass, and with what precision: (indices, draws, steps).
    indices = range(len(series.names))
    says = np.nan_to_num([np.log(series.values[i]) - posterior.log_index(i) + log_biomass for i in indices])
    weight = np.array([series.observed[i] / posterior.index_sd(i) ** 2 for i in indices])
    first = np.log(posterior.initial_depletion * K[:, :1])
    precision = 1 / variance + weight.sum(axis=0)
    later = np.log(after_step(*step(log_biomass, slice(None))))
    pull = np.hstack([first, later[:, :-1]]) / variance + (weight * says).sum(axis=0)
    with_all = [log_next_density(t, pull[:, t] / precision[:, t], precision[:, t]) for t in range(pull.shape[1])]
    columns = []
    for i, t in zip(*np.nonzero(series.observed), strict=True):
        rest = precision[:, t] - weight[i, :, t]
        mean, spread = (pull[:, t] - weight[i, :, t] * says[i, :, t]) / rest, 1 / rest + 1 / weight[i, :, t]
        alone = -((says[i, :, t] - mean) ** 2 / spread + np.log(2 * np.pi * spread)) / 2
        columns.append(alone + with_all[t] - log_next_density(t, mean, rest))
    return np.column_stack(columns)

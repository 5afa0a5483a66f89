"""Refit a run to less data, or to data simulated from it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import FLOOR, next_biomass
from gigas.inference.diagnostics import HINDCAST_COLUMNS, PEELS, RETROSPECTIVE_COLUMNS, SELF_TEST_COLUMNS
from gigas.inference.sampling_plan import Plan, Standard
from gigas.models.state_space.fitting import Fit, fit_run
from gigas.models.state_space.posterior import Posterior, interval, pooled
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings

REPLICATES = 20
FOLLOWED = ("biomass_t", "B_over_Bmsy", "F_over_Fmsy")
RECOVERED = ("K", "MSY", "B_over_Bmsy", "F_over_Fmsy")


def refit_plan(settings: StateSpaceSettings) -> Plan:
    """A refit is summarised by little more than its medians, which need far fewer draws than advice does."""
    return Plan(2, settings.sampler.tune, max(settings.sampler.draws // 2, 20), Standard(1.05, 100, 0.05))


def peel_run(
    series: Series, settings: StateSpaceSettings, priors: Priors, stock: pd.DataFrame, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The retrospective and the hindcast, from the same refits. `stock` is the full fit's table.

    A peel loses whole calendar years of catch and of every index. The priors stay those of the full fit.
    """
    rng, time = np.random.default_rng(seed), series.calendar.decimal_year(series.periods)
    paths = [
        (0, name, *pair, True)
        for name in FOLLOWED
        if name in stock
        for pair in zip(stock.time, stock[name], strict=True)
    ]
    forecasts = []
    for peel in range(1, PEELS + 1):
        year = int(series.years[-1]) - peel
        fit = fit_run(series.until(year), settings, priors, seed + peel, refit_plan(settings))
        if not isinstance(fit, Fit):
            paths += [(peel, name, np.nan, np.nan, False) for name in FOLLOWED]
            continue
        for name in FOLLOWED:
            medians = np.median(getattr(fit.posterior, name), axis=(0, 1))
            paths += [(peel, name, *pair, fit.sample.converged) for pair in zip(time, medians, strict=False)]
        if fit.sample.converged:
            forecasts += [(peel, *row) for row in _hindcast(fit.posterior, series, year + 1, rng)]
    return pd.DataFrame(paths, columns=RETROSPECTIVE_COLUMNS), pd.DataFrame(forecasts, columns=HINDCAST_COLUMNS)


def _carried_on(posterior: Posterior, series: Series, steps: int, rng: np.random.Generator) -> Floats:
    """Biomass, (draws, steps), carried past the fit's end with the known catches and regimes of `series`."""
    path, per_year = list(pooled(posterior.biomass_t).T), series.steps_per_year
    sd = pooled(posterior.process_sd)[:, 0] / np.sqrt(per_year)
    for t in range(len(path) - 1, steps - 1):
        K, p, r = (pooled(draws)[:, series.regime[t]] for draws in (posterior.K, posterior.p, posterior.r))
        expected_t = np.maximum(next_biomass(path[-1], series.catch_t[t], K, p, r / per_year), FLOOR * K)
        path.append(expected_t * np.exp(sd * rng.standard_normal(len(sd))))
    return np.column_stack(path)


def _hindcast(posterior: Posterior, series: Series, year: int, rng: np.random.Generator) -> list[tuple]:
    """`(series, time, observed, predicted, naive)` for each index value of the year after the fit's end."""
    log_biomass = np.log(_carried_on(posterior, series, int((series.years <= year).sum()), rng))
    time, rows = series.calendar.decimal_year(series.periods), []
    for k, name in enumerate(posterior.series.names):
        values = series.values[series.names.index(name)]
        naive = posterior.series.values[k, posterior.series.observed[k]][-1]
        log_q, slope = np.log(pooled(posterior.q)[:, k]), pooled(posterior.q_enso)[:, k]
        for t in np.flatnonzero((series.years == year) & np.isfinite(values)):
            predicted = np.exp(np.median(log_q + slope * series.anomaly[t] + log_biomass[:, t]))
            rows.append((name, time[t], values[t], predicted, naive))
    return rows


def self_test(
    series: Series, settings: StateSpaceSettings, priors: Priors, seed: int, replicates: int = REPLICATES
) -> pd.DataFrame:
    """Take a posterior draw as the truth, simulate its indices with the real gaps, and refit.

    The draw's own biomass path is kept, because the real catch would wipe out many paths with new process errors.
    """
    fit = fit_run(series, settings, priors, seed, refit_plan(settings))
    if not isinstance(fit, Fit):
        return pd.DataFrame(columns=SELF_TEST_COLUMNS)
    posterior, truths, rng, rows = fit.posterior, fit.posterior.quantities(), np.random.default_rng(seed), []
    for replicate in range(1, replicates + 1):
        draw = tuple(rng.integers(posterior.K.shape[:2]))
        logs = [rng.normal(posterior.log_index(i)[draw], posterior.index_sd(i)[draw]) for i in range(len(series.names))]
        simulated = replace(series, values=np.where(series.observed, np.exp(logs), np.nan))
        refit = fit_run(simulated, settings, priors, seed + replicate, refit_plan(settings))
        found = refit.posterior.quantities() if isinstance(refit, Fit) else {}
        for (name, group), truth in truths.items():
            if name in RECOVERED and truth[draw] > 0:
                limits = interval(found[name, group]) if found else [np.nan] * 3
                label = f"{name} ({group})" if group else name
                rows.append((replicate, label, truth[draw], *limits, isinstance(refit, Fit) and refit.sample.converged))
    return pd.DataFrame(rows, columns=SELF_TEST_COLUMNS)

"""A run's result tables."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.dynamics.pella_tomlinson import BLIM_SHARE, REGIMES, fmsy
from gigas.inference.checks import labelled
from gigas.models.state_space.fitting import Fit
from gigas.models.state_space.posterior import Posterior, interval
from gigas.models.state_space.predictive import Score
from gigas.models.state_space.series import Series

STOCK_DRAWS = 2000
TRACE_DRAWS = 250
QUANTILES = {"lower": 0.025, "q25": 0.25, "estimate": 0.5, "q75": 0.75, "upper": 0.975}

PARAMETER_COLUMNS = ["parameter", "group", "estimate", "se", "lower", "upper", "ess", "rhat"]


def parameters_table(fit: Fit) -> pd.DataFrame:
    rows = []
    for (name, group), draws in fit.posterior.quantities().items():
        quantiles = dict(zip(QUANTILES, np.quantile(draws, list(QUANTILES.values())), strict=True))
        prior = getattr(fit.priors, name.replace("_sd", "_variance"), "")
        prior = f"variance: {prior}" if name.endswith("_sd") else str(prior)
        rows.append({"parameter": name, "group": group, "se": draws.std(), "mean": draws.mean(), "prior": prior})
        rows[-1] |= quantiles
    table = pd.DataFrame(rows).join(fit.sample.mixing)
    return table[[*PARAMETER_COLUMNS, "ess_tail", "mean", "q25", "q75", "prior"]]


def _limits(biomass_t: Floats, **ratios: Floats) -> dict[str, Floats]:
    columns = dict(zip(("biomass_t", "biomass_lower_t", "biomass_upper_t"), interval(biomass_t), strict=True))
    for name, draws in ratios.items():
        columns |= dict(zip((name, f"{name}_lower", f"{name}_upper"), interval(draws), strict=True))
    return columns


def _status(biomass_t: Floats, F: Floats, B_over_Bmsy: Floats, F_over_Fmsy: Floats) -> dict[str, Floats]:
    """Medians and limits, and the probability of each Kobe quadrant."""
    overfished, overfishing = B_over_Bmsy < 1, F_over_Fmsy > 1
    events = {
        "p_healthy": ~overfished & ~overfishing,
        "p_overfishing_only": ~overfished & overfishing,
        "p_overfished_only": overfished & ~overfishing,
        "p_overfished_and_overfishing": overfished & overfishing,
        "p_below_blim": B_over_Bmsy < BLIM_SHARE,
    }
    shares = {name: happened.mean(axis=(0, 1)) for name, happened in events.items()}
    return _limits(biomass_t, F=F, B_over_Bmsy=B_over_Bmsy, F_over_Fmsy=F_over_Fmsy) | shares


def stock_table(posterior: Posterior) -> pd.DataFrame:
    series = posterior.series
    status = _status(posterior.biomass_t, posterior.F, posterior.B_over_Bmsy, posterior.F_over_Fmsy)
    regime = np.array(REGIMES)[series.regime] if posterior.settings.uses_enso else ""
    table = series.time_columns().assign(regime=regime, catch_t=series.catch_t, **status)
    table.insert(0, "step", table.index + 1)
    return table


def annual_means(series: Series, draws: Floats) -> Floats:
    """(chains, draws, years) from (chains, draws, steps)."""
    _, firsts, counts = np.unique(series.years, return_index=True, return_counts=True)
    return np.add.reduceat(draws, firsts, axis=-1) / counts


def annual_table(posterior: Posterior) -> pd.DataFrame:
    """Means over each year's steps, taken within each draw."""
    series = posterior.series
    by_step = (posterior.biomass_t, posterior.F, posterior.B_over_Bmsy, posterior.F_over_Fmsy)
    status = _status(*(annual_means(series, draws) for draws in by_step))
    catch_t = pd.Series(series.catch_t).groupby(series.years).sum()
    return pd.DataFrame({"year": catch_t.index, "catch_t": catch_t.to_numpy(), **status})


def fitted_table(posterior: Posterior, score: Score) -> pd.DataFrame:
    """Each observation, its fit with 95% limits, and the wider limits that should hold 95% of observations."""
    series, tables, rng = posterior.series, [], np.random.default_rng(0)
    for i, seen in enumerate(series.observed):
        logs, sd = posterior.log_index(i)[..., seen], posterior.index_sd(i)[..., seen]
        predicted, lower, upper = np.exp(interval(logs))
        _, low, high = np.exp(interval(logs + sd * rng.standard_normal((*logs.shape[:2], 1))))
        observed = series.values[i, seen]
        table = series.time_columns()[seen].assign(observed=observed, predicted=predicted, lower=lower, upper=upper)
        table.insert(0, "index", series.names[i])
        residual = np.log(observed / predicted)
        tables.append(table.assign(predictive_lower=low, predictive_upper=high, residual=residual))
    return pd.concat(tables, ignore_index=True).assign(elpd=score.elpd, pareto_k=score.pareto_k)


def _evenly(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def traces_table(posterior: Posterior) -> pd.DataFrame:
    """Evenly thinned draws in chain order, for drawing. The last two columns are the last year's means."""
    chains, draws, _ = posterior.K.shape
    kept, series = _evenly(draws, TRACE_DRAWS), posterior.series
    shown = ("K", "p", "r", "initial_depletion", "process_sd", "observation_sd", "MSY")
    columns = {labelled(name, group): own for (name, group), own in posterior.quantities().items() if name in shown}
    for name in ("B_over_Bmsy", "F_over_Fmsy"):
        columns[name] = annual_means(series, getattr(posterior, name))[..., -1]
    order = {"chain": np.repeat(np.arange(chains), len(kept)) + 1, "draw": np.tile(kept, chains) + 1}
    return pd.DataFrame(order | {name: own[:, kept].ravel() for name, own in columns.items()})


def stock_draws(model: str, posterior: Posterior) -> pd.DataFrame:
    """What projections start from. F is the mean of the last twelve months, so that the season does not sway it."""
    series = posterior.series
    F = posterior.F[..., -series.steps_per_year :].mean(axis=-1)
    columns = {
        **{f"{name}_{regime}": getattr(posterior, name)[..., k] for name in "Kpr" for k, regime in enumerate(REGIMES)},
        "process_sd": posterior.process_sd[..., 0],
        "biomass_t": posterior.biomass_t[..., -1],
        "F": F,
        "B_over_Bmsy": posterior.B_over_Bmsy[..., -1],
        "F_over_Fmsy": F / fmsy(posterior.p, posterior.r)[..., series.regime[-1]],
    }
    kept = _evenly(F.size, STOCK_DRAWS)
    return pd.DataFrame({"model": model} | {name: draws.ravel()[kept] for name, draws in columns.items()}).assign(
        steps_per_year=series.steps_per_year,
        year=series.years[-1],
        period=series.calendar.number(series.periods)[-1],
        regime=REGIMES[series.regime[-1]],
        catch_t=series.catch_t[-1],
    )

"""A run's result tables."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import REGIMES, fmsy
from gigas.inference.checks import labelled
from gigas.inference.influence import expected_shifts
from gigas.inference.sampling_plan import Sample
from gigas.models import contract
from gigas.models.state_space.fitting import Fit
from gigas.models.state_space.posterior import Posterior, evenly
from gigas.models.state_space.predictive import Score
from gigas.models.state_space.series import Series
from gigas.models.summaries import interval, status_columns

STOCK_DRAWS = 2000
HISTORY_DRAWS = 500
FIT_DRAWS = 4000
TRACE_DRAWS = 250
QUANTILES = {"lower": 0.025, "q25": 0.25, "estimate": 0.5, "q75": 0.75, "upper": 0.975}

PARAMETER_COLUMNS = [*contract.PARAMETER_COLUMNS, "ess", "rhat"]


def parameters_table(fit: Fit) -> pd.DataFrame:
    """`period` is the step or the year that a row describes, and blank if it holds throughout."""
    series, rows = fit.posterior.series, []
    periods = dict.fromkeys(
        ("final_biomass_t", "B_over_Bmsy", "F_over_Fmsy"), series.calendar.label(series.periods[-1])
    )
    periods |= dict.fromkeys(("annual_B_over_Bmsy", "annual_F_over_Fmsy"), str(series.years[-1]))
    for (name, group), draws in fit.posterior.quantities().items():
        quantiles = dict(zip(QUANTILES, np.quantile(draws, list(QUANTILES.values())), strict=True))
        prior = getattr(fit.priors, name.replace("_sd", "_variance"), "")
        prior = f"variance: {prior}" if name.endswith("_sd") else str(prior or "")
        rows.append({"parameter": name, "group": group, "se": draws.std(), "mean": draws.mean(), "prior": prior})
        rows[-1] |= quantiles | {"period": periods.get(name, "")}
    table = pd.DataFrame(rows).join(fit.inference.mixing) if isinstance(fit.inference, Sample) else pd.DataFrame(rows)
    return table.reindex(columns=[*PARAMETER_COLUMNS, "ess_tail", "mean", "q25", "q75", "prior", "period"])


def stock_table(posterior: Posterior) -> pd.DataFrame:
    series = posterior.series
    status = status_columns(posterior.biomass_t, posterior.F, posterior.B_over_Bmsy, posterior.F_over_Fmsy)
    regime = np.array(REGIMES)[series.regime] if posterior.settings.uses_enso else ""
    table = series.time_columns().assign(regime=regime, **_catch_columns(posterior.catch_t)).join(pd.DataFrame(status))
    table.insert(0, "step", table.index + 1)
    return table


def _catch_columns(catch_t: Floats) -> dict[str, Floats]:
    """The limits are blank where the catch is known."""
    middle, lower, upper = interval(catch_t)
    limits = {"catch_lower_t": lower, "catch_upper_t": upper}
    return {"catch_t": middle} | {name: np.where(upper > lower, limit, np.nan) for name, limit in limits.items()}


def annual_means(series: Series, draws: Floats) -> Floats:
    """(chains, draws, years) from (chains, draws, steps)."""
    _, firsts, counts = np.unique(series.years, return_index=True, return_counts=True)
    return np.add.reduceat(draws, firsts, axis=-1) / counts


def annual_table(posterior: Posterior) -> pd.DataFrame:
    """Means over each year's steps, taken within each draw."""
    series = posterior.series
    by_step = (posterior.biomass_t, posterior.F, posterior.B_over_Bmsy, posterior.F_over_Fmsy)
    status = status_columns(*(annual_means(series, draws) for draws in by_step))
    years, firsts = np.unique(series.years, return_index=True)
    return pd.DataFrame({"year": years, **_catch_columns(np.add.reduceat(posterior.catch_t, firsts, -1)), **status})


def fitted_table(posterior: Posterior, score: Score) -> pd.DataFrame:
    """Each observation, its fit with 95% limits, and the wider limits that should hold 95% of observations."""
    series, tables, rng, draws = posterior.series, [], np.random.default_rng(0), posterior.thinned(FIT_DRAWS)
    for i, seen in enumerate(series.observed):
        (predicted, lower, upper), (_, low, high) = (np.exp(interval(own[None])) for own in draws.replicate(i, rng))
        observed = series.values[i, seen]
        table = series.time_columns()[seen].assign(observed=observed, predicted=predicted, lower=lower, upper=upper)
        table.insert(0, "index", series.names[i])
        table = table.assign(predictive_lower=low, predictive_upper=high, residual=np.log(observed / predicted))
        table["from_biomass"] = np.exp(np.median(draws.log_index(i)[:, seen], axis=0))
        tables.append(table.assign(standard_residual=np.median(draws.residuals(i), axis=0)))
    shifts = expected_shifts(draws.log_likelihood(), np.array([draws.B_over_Bmsy[:, -1], _last_year(draws)[1]]))
    return pd.concat(tables, ignore_index=True).assign(elpd=score.elpd, pareto_k=score.pareto_k, expected_shift=shifts)


def traces_table(posterior: Posterior) -> pd.DataFrame:
    """Evenly thinned draws in chain order, for drawing. The last two columns are the last year's means."""
    chains, draws, _ = posterior.K.shape
    kept, series = evenly(draws, TRACE_DRAWS), posterior.series
    shown = ("K", "p", "r", "initial_depletion", "process_sd", "observation_sd", "availability_sd", "MSY")
    columns = {labelled(name, group): own for (name, group), own in posterior.quantities().items() if name in shown}
    for name in ("B_over_Bmsy", "F_over_Fmsy"):
        columns[name] = annual_means(series, getattr(posterior, name))[..., -1]
    order = {"chain": np.repeat(np.arange(chains), len(kept)) + 1, "draw": np.tile(kept, chains) + 1}
    return pd.DataFrame(order | {name: own[:, kept].ravel() for name, own in columns.items()})


def _last_year(draws: Posterior) -> tuple[Floats, Floats]:
    """The mean F of the last twelve months, which the season does not sway, and that over the last step's Fmsy."""
    F = draws.F[..., -draws.series.steps_per_year :].mean(axis=-1)
    return F, F / fmsy(*draws.by_step()[1:])[..., -1]


def stock_draws(model: str, posterior: Posterior) -> pd.DataFrame:
    """What projections start from."""
    series, draws = posterior.series, posterior.thinned(STOCK_DRAWS)
    dynamics, (F, F_over_Fmsy) = dict(zip("Kpr", draws.by_regime(), strict=True)), _last_year(draws)
    columns = {
        "model": model,
        **{f"{name}_{regime}": own[:, k] for name, own in dynamics.items() for k, regime in enumerate(REGIMES)},
        "process_sd": draws.process_sd[:, 0],
        "biomass_t": draws.biomass_t[:, -1],
        "F": F,
        "B_over_Bmsy": draws.B_over_Bmsy[:, -1],
        "F_over_Fmsy": F_over_Fmsy,
        "steps_per_year": series.steps_per_year,
        "year": series.years[-1],
        "period": series.calendar.number(series.periods)[-1],
        "regime": REGIMES[series.regime[-1]],
        "catch_t": draws.catch_t[:, -1],
    }
    return pd.DataFrame(columns | draws.for_projections() | (_by_step(draws) if series.steps_per_year > 1 else {}))


def _by_step(draws: Posterior) -> dict[str, Floats]:
    """Of each step of the last year: its F/Fmsy, and the biomass at its end if the year had had no fishing."""
    series, (lefts_t, shocks), parameters = draws.series, draws.process_errors(), draws.by_step()
    steps = np.flatnonzero(series.years == series.years[-1])
    columns: dict[str, Floats] = {}
    left_t, ratios = lefts_t[:, steps[0]], draws.F_over_Fmsy
    for number, step in enumerate(steps, 1):
        dynamics, shock = draws.dynamics(*(values[:, step] for values in parameters)), shocks[:, step]
        left_t = dynamics.at_rate(dynamics.start_t(left_t, shock), 0.0, shock).end_t
        columns |= {f"unfished_end_t_{number}": left_t, f"F_over_Fmsy_by_step_{number}": ratios[:, step]}
    return columns


def history_draws(posterior: Posterior) -> pd.DataFrame:
    """What operating models are drawn from. The rows are shuffled, so that the first few come from every chain."""
    kept = np.random.default_rng(0).permutation(evenly(posterior.process_sd.size, HISTORY_DRAWS))
    arrays = posterior.picked(kept).arrays()
    columns = [f"{name}.{place + 1}" for name, own in arrays.items() for place in range(own.shape[1])]
    return pd.DataFrame(np.hstack(list(arrays.values())), columns=columns)

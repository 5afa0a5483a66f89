"""Whole draws of a run, which its table `history_draws` keeps, and the replicates that are made from them."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import msy
from gigas.models.contract import Inputs
from gigas.models.replicates import Chance, Replicate, log_catchability, recruitment_factor
from gigas.models.state_space.assemble import climate
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.models.state_space.forms import FORMS
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.series import Series
from gigas.models.surplus_steps import Dynamics
from gigas.settings.operating import RobustnessCase
from gigas.settings.state_space import StateSpaceSettings
from gigas.tables.calendar import YEARS, Calendar


def stored_draws(rows: pd.DataFrame, series: Series, settings: StateSpaceSettings) -> Posterior:
    form = FORMS[settings.form].posterior
    names = [field.name for field in fields(form) if field.name not in ("series", "settings")]
    arrays = {name: rows.filter(regex=rf"^{name}\.\d+$").to_numpy(float) for name in names}
    return form(series, settings, **arrays)


def replicate(draw: Posterior, inputs: Inputs, case: RobustnessCase, chance: Chance) -> Replicate:
    """`inputs` has this replicate's ENSO phases. A last year that is unfinished is left out."""
    warm, anomaly = climate(draw.settings, draw.series.periods, inputs)
    stock = relived(draw, replace(draw.series, warm=warm, anomaly=anomaly), case)
    series = stock.series
    last = series.years[-1] - (series.calendar.number(series.periods[-1]) < series.steps_per_year)
    landings = series.calendar.columns(series.periods).assign(catch_t=series.catch_t * (1 - case.unreported))
    tables = {"landings": landings, "indices": _indices(stock, case, chance.of("indices"))}
    truth = {name: getattr(stock, name)[0, series.years == last].mean() for name in ("biomass_t", "B_over_Bmsy")}
    truth |= {"F_over_Fmsy": stock.F_over_Fmsy[0, series.years == last].mean(), "MSY": msy(*stock.by_step()).mean()}
    return Replicate({kind: rows[rows.year <= last] for kind, rows in tables.items()}, truth)


def relived(draw: Posterior, climate: Series, case: RobustnessCase) -> Posterior:
    """The draw's own F and process errors, in another climate and with any weak years. Else it is the draw itself."""
    moved = replace(draw, series=replace(draw.series, warm=climate.warm, anomaly=climate.anomaly))
    steps = _steps(draw, np.ones(len(climate.periods))), _steps(moved, recruitment_factor(case, climate.years))
    was_t, left_t = (draw.initial_depletion[0] * own.by_step()[0][0, 0] for own in (draw, moved))
    biomass_t, catch_t = [], []
    for fitted_t, F, before, now in zip(draw.biomass_t[0], draw.F[0], *steps, strict=True):
        shock = fitted_t / before.at_rate(was_t, F, 1.0).biomass_t
        was_t = before.at_rate(before.start_t(was_t, shock), F, shock).end_t
        step = now.at_rate(now.start_t(left_t, shock), F, shock)
        biomass_t.append(step.biomass_t)
        catch_t.append(step.taken_t)
        left_t = step.end_t
    series = replace(moved.series, catch_t=np.concatenate(catch_t), catch_errors=CatchErrors.none(len(catch_t)))
    exact: dict[str, Any] = {"catch_factor": np.ones((1, 0))} if "catch_factor" in moved.arrays() else {}
    return replace(moved, series=series, biomass_t=np.concatenate(biomass_t)[None], **exact)


def _steps(draw: Posterior, on_K: Floats) -> list[Dynamics]:
    K, p, r = draw.by_step()
    return [draw.dynamics(*own) for own in zip((K * on_K).T, p.T, r.T, strict=True)]


def _indices(stock: Posterior, case: RobustnessCase, rng: np.random.Generator) -> pd.DataFrame:
    """A value for each real one, for the same period or month."""
    series, tables = stock.series, []
    for i, seen in enumerate(series.observed):
        log_biomass = stock.log_index(i)[0] - stock.log_q_change(i)[0]
        shift = log_catchability(case, series.years, np.exp(log_biomass))[seen]
        values = {"value": np.exp(stock.simulate(i, rng)[0] + shift), "cv": series.cv[i, seen]}
        tables.append(_times(series, i)[seen].assign(index=series.names[i], **values))
    table = pd.concat(tables, ignore_index=True)
    return table if table.cv.any() else table.drop(columns="cv")


def _times(series: Series, i: int) -> pd.DataFrame:
    """The time columns of an index's value in each step."""
    months = 12 // series.steps_per_year
    if np.isfinite(series.dated[i, series.observed[i]]).all():
        within = np.minimum(np.nan_to_num(series.dated[i]) * months, months - 1).astype(np.int64)
        return Calendar("month").columns(series.periods * months + within)
    own = {1: Calendar("month"), 3: Calendar("quarter"), 12: YEARS}[months * series.spans[i]]
    return own.columns(series.periods // series.spans[i])

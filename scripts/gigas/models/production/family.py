"""From the landings and the biomass estimates to every result table."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.inference.checks import Check, checks_table, failed_names, fit_warning, has_converged, judge, worst
from gigas.models.contract import Fitted, Model
from gigas.models.production.checks import fit_checks
from gigas.models.production.diagnostics import HypothesisSubject
from gigas.models.production.draws import draw_parameters
from gigas.models.production.fitting import fit_hypotheses
from gigas.models.production.inputs import Data, History, prepare
from gigas.models.production.process import draw_with_process_error
from gigas.models.production.quantities import Outcome
from gigas.models.production.selection import select
from gigas.models.production.sensitivity import month_check, month_rows
from gigas.models.production.source import Source
from gigas.models.production.tables import COLUMNS, correlation_rows, draw_rows, fitted_rows, stock_rows
from gigas.settings.production import ProductionSettings
from gigas.tables.calendar import YEARS


def assess(data: Data, settings: ProductionSettings, seed: int) -> Fitted:
    """Fit every hypothesis. `checks` are those of the selected one."""
    history, source, names = data
    series, rng = history.with_estimates(source.estimates), np.random.default_rng(seed)
    data_checks = _data_checks(history, source, settings)
    if not series.estimates.usable:
        return _not_fitted(names, source, data_checks)
    fits, start_aic = fit_hypotheses(series, settings, names, rng)
    outcomes = {name: Outcome(fit, draw_parameters(fit, rng)) for name, fit in fits.items()}
    checks = {name: fit_checks(outcome) for name, outcome in outcomes.items()}
    judged = {name: checks_table(own) for name, own in checks.items()}

    def stacked(rows: Callable[[Outcome], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat([rows(own).assign(hypothesis=name) for name, own in outcomes.items()], ignore_index=True)

    hypotheses = select(_compared([_row(outcomes[name], judged[name]) for name in names]), settings.select)
    selected = hypotheses.hypothesis[hypotheses.selected].item()
    handed = {
        name: draw_with_process_error(own.fit.model, own.draws.x, settings, rng) for name, own in outcomes.items()
    }
    months = month_rows(data, settings, outcomes[selected], handed[selected], rng) if source.monthly else pd.DataFrame()
    month_checks = month_check(months) if len(months) else []
    shared = [source.warning, *(check.finding for check in month_checks if check.status != "pass")]
    warnings = [" ".join(filter(None, (_warning(judged[name]), *shared))) for name in names]
    failed = [" ".join(failed_names(judged[name])) for name in names]
    tables = {
        "hypotheses": hypotheses,
        "parameters": stacked(lambda outcome: outcome.parameters),
        "stock": stacked(stock_rows).assign(selected=lambda rows: rows.hypothesis == selected),
        "fitted": stacked(fitted_rows).assign(month=None if source.month == "mean" else source.month),
        "months": months,
        "correlations": stacked(correlation_rows),
        "models": _models(hypotheses, series.digest(), source, warnings).assign(failed_checks=failed),
        "stock_draws": pd.concat(
            draw_rows(own, series).assign(model=f"production/{name}") for name, own in handed.items()
        ),
    }
    tables["models"]["abundance_to"] = tables["fitted"].year.max()
    own_checks = [_with_start_aic(check, start_aic) for check in checks[selected]]
    return _complete(tables, [*own_checks, *month_checks, *data_checks])


def _row(outcome: Outcome, checks: pd.DataFrame) -> dict[str, object]:
    fit = outcome.fit
    return {
        "hypothesis": fit.model.hypothesis,
        "n_parameters": fit.model.n_parameters,
        "nll": fit.optimum.value,
        "gradient": fit.optimum.steepest,
        **{name: getattr(fit, name) for name in ("aic", "aicc")},
        "converged": has_converged(checks),
        "largest_cv": outcome.largest_cv,
        "largest_correlation": correlation_rows(outcome).correlation.abs().max(),
        "identified": worst(checks, "identified") != "fail",
        "fluctuates": worst(checks, "fluctuation") != "pass",
        "uncertainty": outcome.draws.method,
        "initial": "estimated" if fit.model.free_start else "K",
        "extra_cv": fit.model.extra_cv,
    }


def _compared(rows: list[dict[str, object]]) -> pd.DataFrame:
    """Add Akaike weights, among the hypotheses that converged."""
    table = pd.DataFrame(rows)
    delta = table.aic - (table.aic[table.converged] if table.converged.any() else table.aic).min()
    support = np.exp(-delta.where(table.converged, np.inf) / 2)
    return table.assign(delta_aic=delta, weight=(support / support.sum()).fillna(0))


def _warning(checks: pd.DataFrame) -> str:
    swings = "The stock fluctuates by itself, so MSY is a poor guide." * (worst(checks, "fluctuation") != "pass")
    misses = "The model misses its data, so intervals are too narrow." * (worst(checks, "goodness_of_fit") == "fail")
    return " ".join(filter(None, (fit_warning(checks), misses, swings)))


def _models(hypotheses: pd.DataFrame, digest: str, source: Source, warnings: list[str]) -> pd.DataFrame:
    return hypotheses.assign(
        model="production/" + hypotheses.hypothesis,
        data=digest,
        score=hypotheses.aic,
        score_reliable=True,
        converged=hypotheses.converged & source.converged,
        varies=hypotheses.hypothesis != "null",
        warning=warnings,
    )


def _with_start_aic(check: Check, start_aic: dict[str, float]) -> Check:
    if check.check != "initial_biomass" or not start_aic:
        return check
    choice = f"The lowest AIC is {start_aic['K']:.1f} from K and {start_aic['estimated']:.1f} from a fitted start."
    return replace(check, status="pass", finding=f"{check.finding} {choice}", remedy="")


def _data_checks(history: History, source: Source, settings: ProductionSettings) -> list[Check]:
    checks, notes = [], list(history.notes)
    if run := settings.biomass.depletion:
        finding = source.warning or f"Depletion run '{run}' failed none of the checks of its fit."
        remedy = "Every number here inherits that fault. Mend the depletion run first."
        checks.append(judge("biomass_source", not source.warning, np.nan, finding, remedy))
    if len(outside := np.setdiff1d(source.estimates.years, history.table.year)):
        notes.append(
            f"The biomass estimates of {YEARS.spans(outside)} lie outside the modelled years and are left out."
        )
    remedy = "To use them, complete the landings or change 'start' and 'end'."
    if (
        source.month == "mean"
        and source.monthly
        and len(partial := np.setdiff1d(source.monthly.years, source.estimates.years))
    ):
        remedy = f"{remedy * bool(notes)} To use part of a year's biomass, name a month.".strip()
        notes.append(f"The depletion run covers only part of {YEARS.spans(partial)}, which gives no mean biomass.")
    if notes:
        checks.append(Check("data_used", "warn", len(outside), " ".join(notes), remedy))
    return checks


def _not_fitted(names: list[str], source: Source, data_checks: list[Check]) -> Fitted:
    """Missing errors are never filled in, so there is no fit without them."""
    finding = "Not fitted: the depletion run gave no biomass with errors for the chosen month of the modelled years."
    remedy = "Mend the depletion run, and check that the landings cover its years. 'month: mean' needs whole years."
    failed = [Check(name, "fail", np.nan, finding, remedy) for name in ("converged", "identified")]
    hypotheses = pd.DataFrame({"hypothesis": names, "selected": [name == names[0] for name in names]})
    hypotheses = hypotheses.assign(aic=np.nan, converged=False, identified=False, reason="Not fitted.")
    models = _models(hypotheses, "", source, [f"{finding} {source.warning}".strip()] * len(names))
    models["failed_checks"] = " ".join(check.check for check in failed)
    return _complete({"hypotheses": hypotheses, "models": models}, [*failed, *data_checks])


def _complete(tables: dict[str, pd.DataFrame], checks: list[Check]) -> Fitted:
    whole = {
        name: tables.get(name, pd.DataFrame()).reindex(columns=columns).reset_index(drop=True)
        for name, columns in COLUMNS.items()
    }
    return Fitted(whole | {"checks": checks_table(checks)})


MODEL = Model(ProductionSettings, prepare, assess, HypothesisSubject)

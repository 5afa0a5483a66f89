"""One season, from its weekly data to its result tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtri, logit

from gigas.inference.checks import checks_table
from gigas.models.contract import PARAMETER_COLUMNS, Fitted, Model
from gigas.models.index_depletion import quantities
from gigas.models.index_depletion.checks import cases_check, data_checks, fit_checks, identified
from gigas.models.index_depletion.diagnostics import SeasonSubject
from gigas.models.index_depletion.fit import Estimate, Fit, fit_season
from gigas.models.index_depletion.inputs import Gathered, prepare
from gigas.models.index_depletion.model import model_of
from gigas.models.index_depletion.season import Season
from gigas.models.index_depletion.suggest import candidate_weeks, changes, suggest_pulses, suggest_window
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.tables.calendar import Calendar


def assess(gathered: Gathered, settings: IndexDepletionSettings, _seed: int = 0) -> Fitted:
    """Fit the run's own assumption about M and the other cases. Nothing in it is random."""
    calendar, whole = Calendar("week", settings.calendar), gathered.season
    window = suggest_window(whole)
    model = model_of(whole if settings.weeks else _trimmed(whole, window, settings), settings)
    suggested = suggest_pulses(model)
    if settings.pulses is None:
        model = replace(model, season=replace(model.season, pulses=suggested))
    season = model.season

    priors = dict.fromkeys((model.prior, *settings.cases))
    fits = [fit_season(replace(model, prior=prior)) for prior in priors]
    headlines = [headline(fit, settings.target_pct) for fit in fits]
    cases = pd.DataFrame(_case(*pair, settings.target_pct) for pair in zip(fits, headlines, strict=True))
    fit, main = fits[0], headlines[0]
    weeks = calendar.labels(season.periods)
    pulses = {weeks[place]: fit.estimate(quantities.pulse(fit.model, i)) for i, place in enumerate(season.pulses)}
    checks = fit_checks(fit, main, pulses) + cases_check(cases, settings.target_pct)

    index_change, weight_change = changes(whole)
    evidence = whole.table(calendar)[["year", "week", "index_n", "mean_weight_kg"]].assign(
        index_change=np.expm1(index_change),
        weight_change=np.expm1(weight_change),
        in_window=np.isin(whole.periods, season.periods),
        in_suggested_window=np.isin(whole.periods, whole.periods[slice(*window)]),
        pulse=np.isin(whole.periods, season.periods[list(season.pulses)]),
        candidate=np.isin(np.arange(len(whole)), candidate_weeks(whole)),
        suggested_pulse=np.isin(whole.periods, season.periods[list(suggested)]),
    )
    tables = {
        "parameters": _parameters(fit, main, pulses, weeks, cases.p_below_target[0]),
        "checks": checks_table(checks + data_checks(gathered, season.periods, calendar)),
        "fitted": season.table(calendar).assign(
            predicted_n=fit.model.stock(fit.x).predicted, residual=fit.model.residuals(fit.x)
        ),
        "stock": _stock(fit, calendar),
        "cases": cases.assign(reported=cases.index == 0),
        "evidence": evidence,
    }
    return Fitted(tables)


def _trimmed(whole: Season, window: tuple[int, int], settings: IndexDepletionSettings) -> Season:
    """The suggested window, unless it loses one of the user's pulses or cannot be fitted."""
    season = whole.cut(*window)
    unfit = season.shortfall(settings.catchability == "per_pulse", estimates_M=True)
    return whole if unfit or len(season.pulses) < len(whole.pulses) else season


def headline(fit: Fit, target_pct: float) -> dict[str, Estimate]:
    model = fit.model
    return {
        "M": fit.estimate(quantities.mortality()),
        "N1": fit.estimate(quantities.first_abundance()),
        "final_biomass_t": fit.estimate(quantities.biomass_t(model, -1), model.season.weight_cv[-1]),
        "escapement_pct": fit.estimate(quantities.escapement_pct(model)),
        "further_catch_t": fit.estimate(quantities.further_catch_t(model, target_pct)),
    }


def _case(fit: Fit, estimates: dict[str, Estimate], target_pct: float) -> dict[str, object]:
    row: dict[str, object] = {"case": str(fit.model.prior or "no prior")}
    for name, own in estimates.items():
        row |= {name: own.value, f"{name}_lower": own.lower, f"{name}_upper": own.upper}
    return row | {
        "p_below_target": estimates["escapement_pct"].probability_below(logit(target_pct / 100)),
        "observation_sd": fit.sd,
        "nll": fit.optimum.value,
        "converged": fit.converged,
        "identified": identified(fit, estimates).status != "fail",
    }


def _parameters(
    fit: Fit, main: dict[str, Estimate], pulses: dict[str, Estimate], weeks: list[str], p_below_target: float
) -> pd.DataFrame:
    model = fit.model
    groups = [weeks[place] for place in (0, *model.season.pulses)] if model.per_pulse and pulses else [""]
    unfished = fit.estimate(quantities.biomass_t(model, -1, fishing=False), model.season.weight_cv[-1])
    estimates = [
        *((name, "", main[name]) for name in ("M", "N1")),
        *(("pulse", week, own) for week, own in pulses.items()),
        *(("q", group, fit.estimate(quantities.catchability(model, i))) for i, group in enumerate(groups)),
        ("unfished_biomass_t", "", unfished),
        *((name, "", main[name]) for name in ("final_biomass_t", "escapement_pct", "further_catch_t")),
    ]
    rows = [(name, group, own.value, own.se, own.lower, own.upper) for name, group, own in estimates]
    rows.append(("p_below_target", "", p_below_target, np.nan, np.nan, np.nan))
    lower, upper = [fit.sd] * 2 if model.sd else fit.sd * np.sqrt(model.freedom / chdtri(model.freedom, [0.025, 0.975]))
    rows.append(("observation_sd", "", fit.sd, 0 if model.sd else fit.sd / np.sqrt(2 * model.freedom), lower, upper))
    return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)


def _stock(fit: Fit, calendar: Calendar) -> pd.DataFrame:
    model, stock = fit.model, fit.model.stock(fit.x)
    table = calendar.columns(model.season.periods).assign(abundance_n=stock.fished)
    for name, fishing in (("biomass", True), ("unfished_biomass", False)):
        cvs = enumerate(model.season.weight_cv)
        weekly = [fit.estimate(quantities.biomass_t(model, week, fishing), cv) for week, cv in cvs]
        for suffix, field in (("t", "value"), ("se_t", "se"), ("lower_t", "lower"), ("upper_t", "upper")):
            table[f"{name}_{suffix}"] = [getattr(own, field) for own in weekly]
    return table.assign(escapement_pct=100 * stock.fished / stock.unfished)


MODEL = Model(IndexDepletionSettings, prepare, assess, SeasonSubject)

"""Retrospective, hindcast, profiles and self-test of a season. Each returns its table and its checks."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.inference import diagnostics
from gigas.inference.checks import Check, judge
from gigas.models.index_depletion import quantities
from gigas.models.index_depletion.checks import FREE_M, NO_DEPLETION
from gigas.models.index_depletion.fit import Fit, fit_season
from gigas.models.index_depletion.model import LOG_M, Model
from gigas.models.index_depletion.suggest import suggest_pulses
from gigas.tables.calendar import Calendar

REPLICATES = 50

Diagnosis = tuple[pd.DataFrame, list[Check]]


def peel(model: Model) -> dict[int, Fit | None]:
    """Fits without the last 0 to 5 weeks of all data; None where too few weeks remain."""
    fits: dict[int, Fit | None] = {}
    for weeks in range(diagnostics.PEELS + 1):
        season = model.season.cut(0, max(len(model.season) - weeks, 1))
        unfit = season.shortfall(model.per_pulse, not model.bounds.fixed[LOG_M])
        fits[weeks] = None if unfit else fit_season(replace(model, season=season))
    return fits


def retrospective(peels: dict[int, Fit | None], calendar: Calendar) -> Diagnosis:
    """A peel whose abundance runs away counts as one that did not converge."""
    rows: list[tuple[int, str, float, float, bool]] = []
    for weeks, fit in peels.items():
        if fit is None:
            rows.append((weeks, "biomass_t", np.nan, np.nan, False))
            continue
        season, stock = fit.model.season, fit.model.stock(fit.x)
        series = {
            "biomass_t": stock.fished * season.weight_kg / 1000,
            "escapement_pct": 100 * stock.fished / stock.unfished,
        }
        times, sound = calendar.decimal_year(season.periods), fit.converged and not fit.ran_away
        rows += [(weeks, name, *at, sound) for name, own in series.items() for at in zip(times, own, strict=True)]
    table = pd.DataFrame(rows, columns=diagnostics.RETROSPECTIVE_COLUMNS)
    return table, [_in_weeks(check) for check in diagnostics.retrospective_checks(table)]


def _in_weeks(check: Check) -> Check:
    return replace(check, remedy=check.remedy.replace("years", "weeks"))


def hindcast(model: Model, peels: dict[int, Fit | None], calendar: Calendar) -> Diagnosis:
    """Forecast the index from each peel with the known catches, up to the next pulse, which no fit can foresee."""
    season, rows = model.season, []
    for weeks, fit in peels.items():
        if not weeks or fit is None or not fit.converged:
            continue
        kept = fit.model.season
        stop = min((place for place in season.pulses if place >= len(kept)), default=len(season))
        ahead = replace(fit.model, season=season.cut(0, stop))
        # A forecast of an exhausted stock is a very bad one, and must not drop out of the score.
        predicted = np.maximum(ahead.predicted(fit.x), 0.01 * np.nanmin(season.index_n))
        times, naive = calendar.decimal_year(season.periods), kept.index_n[kept.observed][-1]
        later = (t for t in range(len(kept), stop) if season.observed[t])
        rows += [(weeks, "Index", times[t], season.index_n[t], predicted[t], naive) for t in later]
    table = pd.DataFrame(rows, columns=diagnostics.HINDCAST_COLUMNS)
    return table, diagnostics.hindcast_checks(table)


def profiles(fit: Fit) -> Diagnosis:
    """Of N1, and of M unless it is fixed."""
    wanted = {"N1": (quantities.first_abundance(), NO_DEPLETION)}
    if not fit.model.bounds.fixed[LOG_M]:
        wanted["M"] = quantities.mortality(), FREE_M
    tables, checks = [], []
    for name, (quantity, remedy) in wanted.items():
        found = fit.estimate(quantity)
        tables.append(pd.DataFrame({"quantity": name, "value": np.exp(found.at), "delta_nll": found.rise}))
        finding = f"The 95% interval of {name} runs from {found.lower:.3g} to {found.upper:.3g}."
        checks.append(judge("profile", found.closed, min(found.rise[[0, -1]]), finding, remedy))
    return pd.concat(tables, ignore_index=True), checks


def self_test(fit: Fit, search_pulses: bool, seed: int, replicates: int = REPLICATES) -> Diagnosis:
    """Refit to indices drawn from the fit, with the same catches and weights. Suggested pulses are sought again."""
    random, model, rows = np.random.default_rng(seed), fit.model, []
    truth = {name: fit.value(quantity) for name, quantity in tested_quantities(model).items()}
    median = np.where(model.season.observed, model.predicted(fit.x), np.nan)
    for replicate in range(1, replicates + 1):
        season = replace(model.season, index_n=median * random.lognormal(0, fit.sd, len(median)))
        if search_pulses:
            season = replace(season, pulses=suggest_pulses(replace(model, season=season)))
        refit = fit_season(replace(model, season=season))
        for name, quantity in tested_quantities(refit.model).items():
            found = refit.estimate(quantity)
            sound = refit.converged and not refit.ran_away
            rows.append((replicate, name, truth[name], found.value, found.lower, found.upper, sound))
    table = pd.DataFrame(rows, columns=diagnostics.SELF_TEST_COLUMNS)
    return table, diagnostics.self_test_checks(table)


def tested_quantities(model: Model) -> dict[str, quantities.Derived]:
    return {
        "N1": quantities.first_abundance(),
        "final_biomass_t": quantities.biomass_t(model, -1),
        "escapement_pct": quantities.escapement_pct(model),
    }

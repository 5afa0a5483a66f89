"""The yearly biomass estimates, from a table or from a depletion run's results, and how far they can be trusted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.inference.checks import FAULTS, fit_faults, worst
from gigas.models.production.series import Estimates
from gigas.settings.production import ProductionSettings
from gigas.tables.calendar import Calendar
from gigas.tables.standard import read_biomass
from gigas.tables.store import Results

_TABLES = {"plain": ("biomass_t", "biomass_covariance"), "corrected": ("biomass_corrected_t", "corrected_covariance")}
_NONE = Estimates(np.empty(0, np.int64), np.empty(0), np.empty((0, 0)))


@dataclass(frozen=True)
class Source:
    """`warning` tells of the depletion run's failed checks, and is blank if there are none."""

    estimates: Estimates
    month: int | None = None
    converged: bool = True
    warning: str = ""


def read_source(settings: ProductionSettings, earlier: Results) -> Source:
    if file := settings.biomass.file:
        table = read_biomass(settings.biomass.source(file))
        cv = (table.biomass_se_t / table.biomass_t).to_numpy(float)
        return Source(Estimates(table.year.to_numpy(np.int64), table.biomass_t.to_numpy(float), np.diag(cv**2)))
    run = earlier / f"depletion/{settings.biomass.depletion}"
    estimates, month = _depletion_estimates(settings, run, settings.biomass.month)
    checks = run["checks"]
    return Source(estimates, month, worst(checks, "converged") != "fail", _warning(settings.biomass.depletion, checks))


def peeled_estimates(settings: ProductionSettings, earlier: Results, source: Source, peel: int) -> Estimates:
    """The estimates as they stood some years ago: a depletion run's own peel, or else the same table."""
    if settings.biomass.file:
        return source.estimates
    run = earlier / f"diagnostics/depletion/{settings.biomass.depletion}/retrospective/peel_{peel}"
    return _depletion_estimates(settings, run, source.month)[0]


def _depletion_estimates(settings: ProductionSettings, run: Results, month: int | None) -> tuple[Estimates, int | None]:
    """The biomass at the first step of one month in each year, and that month. Empty if the fit gave none."""
    column, covariances = _TABLES[settings.biomass.estimate]
    stock, table = run["stock"], run[covariances]
    if stock.empty or table.empty:
        return _NONE, month
    steps = stock.step.astype(int)
    covariance = table.set_index("step").reindex(index=steps, columns=steps.astype(str)).to_numpy(float)
    biomass_t, calendar = stock[column].to_numpy(float), Calendar("month")
    with np.errstate(all="ignore"):
        relative = covariance / np.outer(biomass_t, biomass_t)
        firsts = calendar.columns(calendar.periods(stock)).assign(cv=np.sqrt(np.diag(relative)))
    firsts = firsts.drop_duplicates(["year", "month"])
    month = month or _most_precise_month(firsts)
    rows = firsts[firsts.month == month]
    estimates = Estimates(rows.year.to_numpy(np.int64), biomass_t[rows.index], relative[np.ix_(rows.index, rows.index)])
    return (estimates if settings.errors == "covariance" else estimates.independent()), month


def _most_precise_month(firsts: pd.DataFrame) -> int:
    """The lowest mean CV, among the months that nearly every year has."""
    months = firsts.groupby("month").cv.agg(["mean", "size"])
    return int(months["mean"][months["size"] >= months["size"].max() - 1].fillna(np.inf).idxmin())


def _warning(run: str | None, checks: pd.DataFrame) -> str:
    faults = fit_faults(checks)
    others = checks.check[(checks.status == "fail") & ~checks.check.isin(list(FAULTS))].unique()
    if len(others):
        faults.append(f"failed its {', '.join(others)} check{'s' * (len(others) > 1)}")
    return f"Its biomass is from depletion run '{run}', which {' and '.join(faults)}." if faults else ""

"""The yearly biomass estimates, from a table or from a depletion run's results, and how far they can be trusted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.inference.checks import FAULTS, fit_faults, has_converged
from gigas.models.production.monthly import Monthly
from gigas.models.production.series import Estimates
from gigas.settings.production import Month, ProductionSettings
from gigas.tables.calendar import Calendar
from gigas.tables.standard import read_biomass
from gigas.tables.store import Results

_TABLES = {"plain": ("biomass_t", "biomass_covariance"), "corrected": ("biomass_corrected_t", "corrected_covariance")}
_NONE = Estimates(np.empty(0, np.int64), np.empty(0), np.empty((0, 0)))


@dataclass(frozen=True)
class Source:
    """`warning` tells of the depletion run's failed checks, and is blank if there are none.

    `monthly` holds all of that run's biomass, from which `month` takes the estimates.
    """

    estimates: Estimates
    month: Month | None = None
    converged: bool = True
    warning: str = ""
    monthly: Monthly | None = None


def read_source(settings: ProductionSettings, earlier: Results) -> Source:
    if file := settings.biomass.file:
        table = read_biomass(settings.biomass.source(file))
        cv = (table.biomass_se_t / table.biomass_t).to_numpy(float)
        return Source(Estimates(table.year.to_numpy(np.int64), table.biomass_t.to_numpy(float), np.diag(cv**2)))
    run = earlier / f"depletion/{settings.biomass.depletion}"
    monthly, checks = _monthly(settings, run), run["checks"]
    converged, warning = has_converged(checks), _warning(settings.biomass.depletion, checks)
    if monthly is None:
        return Source(_NONE, settings.biomass.month, converged, warning)
    month = settings.biomass.month or monthly.most_precise_month()
    return Source(monthly.estimates(month), month, converged, warning, monthly)


def peeled_estimates(settings: ProductionSettings, earlier: Results, source: Source, peel: int) -> Estimates:
    """The estimates as they stood some years ago: a depletion run's own peel, or else the same table."""
    if settings.biomass.file:
        return source.estimates
    run = earlier / f"diagnostics/depletion/{settings.biomass.depletion}/retrospective/peel_{peel}"
    monthly = _monthly(settings, run)
    return monthly.estimates(source.month) if monthly and source.month else _NONE


def _monthly(settings: ProductionSettings, run: Results) -> Monthly | None:
    """None if the fit gave no biomass."""
    column, covariances = _TABLES[settings.biomass.estimate]
    stock, table = run["stock"], run[covariances]
    if stock.empty or table.empty:
        return None
    calendar = Calendar("month")
    firsts = calendar.columns(calendar.periods(stock)).drop_duplicates(["year", "month"])
    rows = stock.iloc[firsts.index]
    steps = rows.step.astype(int)
    covariance = table.set_index("step").reindex(index=steps, columns=steps.astype(str)).to_numpy(float)
    years, months = (firsts[name].to_numpy(np.int64) for name in ("year", "month"))
    return Monthly(years, months, rows[column].to_numpy(float), covariance, settings.errors == "covariance")


def _warning(run: str | None, checks: pd.DataFrame) -> str:
    faults = fit_faults(checks)
    others = checks.check[(checks.status == "fail") & ~checks.check.isin(list(FAULTS))].unique()
    if len(others):
        faults.append(f"failed its {', '.join(others)} check{'s' * (len(others) > 1)}")
    return f"Its biomass is from depletion run '{run}', which {' and '.join(faults)}." if faults else ""

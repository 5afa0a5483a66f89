"""Landings that are uncertain or a lower bound, or that cover months with unknown catch.

Exact landings are set against the fleets' rows in remainder.py. Where some catch of their months is unknown, they
cannot raise the fleets. They are then a total, which the estimated catch must fill.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.catches.months import MONTHS, by_year
from gigas.catches.record import CatchRecord, months_in
from gigas.models.cohort.fishery import Fishery, Total
from gigas.models.cohort.remainder import Comparison
from gigas.tables.calendar import YEARS

LEAST_SD, MOST_SD = 0.02, 0.1
"""Of the log of the landings over the fleets' catch, from one year to another."""
COMPARED_YEARS = 6


@dataclass(frozen=True)
class _Landings:
    """By month of a fishery's grid. `catch_t` is NaN where unknown, but has the figure of a lower bound."""

    fishery: Fishery
    catch_t: Floats
    cv: Floats
    at_least: Bools

    @cached_property
    def late(self) -> Bools:
        return (self.fishery.unreported | (self.fishery.imputed_t > 0)).sum(axis=1) > 0

    @cached_property
    def fleets_t(self) -> Floats:
        return self.fishery.catch_t.sum(axis=1)

    def usual_ratio(self, year: int) -> tuple[float, float]:
        """The landings over the fleets' catch, as other years give it, and its log sd."""
        compared = self.fishery.monthly & np.isfinite(self.catch_t) & ~self.at_least & ~self.late
        ours_t, theirs_t = by_year(self.fleets_t), by_year(np.nan_to_num(self.catch_t))
        whole, exact = (by_year(compared) == MONTHS) & (ours_t * theirs_t > 0), by_year(self.cv) == 0
        years = np.flatnonzero(whole & exact if (whole & exact).any() else whole)
        if not len(years := years[np.abs(years - year).argsort(kind="stable")[:COMPARED_YEARS]]):
            return 1.0, MOST_SD
        logs = np.log(theirs_t[years] / ours_t[years])
        usual = logs[0] if exact[years[0]] else logs.mean()
        variance = np.mean((logs - usual) ** 2) - self.cv[years * MONTHS].mean() ** 2
        return float(np.exp(usual)), float(np.sqrt(np.clip(variance, LEAST_SD**2, MOST_SD**2)))


def beside_landings(fishery: Fishery, landings: CatchRecord, lacking: list[int]) -> tuple[Comparison, list[str]]:
    """With notes. The landings of the `lacking` years lack the late fleets too. Months with landings become known."""
    grid = fishery.first_year * MONTHS + np.arange(len(fishery.known))
    given = _by_month(fishery, landings, pd.Index(grid))
    span = months_in(landings.step)
    held = given.late.reshape(-1, span).any(axis=1).repeat(span)
    landed_t, landings_sd = np.where(given.at_least, np.nan, given.catch_t), np.zeros(len(fishery.years))
    last_stated = np.flatnonzero(fishery.monthly | np.isfinite(landed_t)).max(initial=-1)
    # Landings by fleet may show that they lack one.
    unused = [*grid[np.isin(grid, landings.listed) & np.isnan(given.catch_t) & held] // MONTHS]
    totals, lacking = [], lacking + unused
    for year, label in enumerate(fishery.years):
        months = np.isfinite(given.catch_t) & (grid // MONTHS == label)
        cv, at_least, late = given.cv[months].max(initial=0), given.at_least[months].any(), held[months].any()
        if not (cv or at_least or late):
            continue
        sd, (ratio, ratio_sd) = np.sqrt(np.log1p(cv**2)), given.usual_ratio(year)
        figure_t, promised_t = given.catch_t[months].sum(), ratio * given.fleets_t[months].sum()
        rows, beyond = fishery.monthly[months].any(), np.flatnonzero(months & ~fishery.monthly)
        if at_least and figure_t <= promised_t * np.exp(ratio_sd) and (beyond > last_stated).all():
            continue  # the rows meet the bound, and an unfinished year stays so
        if late or (len(beyond) and (at_least or rows)):
            held |= months & (bool(cv or at_least) | ~fishery.monthly)
            months &= held
            if label in lacking or fishery.imputed_t[months].any():
                unused.append(label)
            elif total_t := given.catch_t[months].sum():
                # Fleets whose catch usually exceeds the landings are not lowered to them.
                total_t, sd = (total_t / min(ratio, 1), np.hypot(sd, ratio_sd)) if rows else (total_t, sd)
                totals.append(Total(np.flatnonzero(months), total_t, max(sd, LEAST_SD), bool(at_least)))
        elif at_least or not figure_t * promised_t:
            landed_t[months], landings_sd[year] = given.catch_t[months], sd
        else:
            # The rows and the landings are two measures of one total.
            weight = ratio_sd**2 / (ratio_sd**2 + sd**2)
            landed_t[months] *= (promised_t / figure_t) ** (1 - weight)
            landings_sd[year] = sd * np.sqrt(weight)
    landed_t[held] = np.nan
    blank = held & ~fishery.monthly & np.isfinite(given.catch_t)
    known, unreported = fishery.monthly | np.isfinite(landed_t) | blank, fishery.unreported | blank[:, None]
    fishery = replace(fishery, known=known, unreported=unreported, totals=tuple(totals), landings_sd=landings_sd)
    return Comparison(fishery, landed_t, landings.step, held), _notes(unused, lacking)


def _by_month(fishery: Fishery, landings: CatchRecord, grid: pd.Index) -> _Landings:
    table = landings.by_period("month").reindex(grid)
    at_least = table.at_least.eq(True).to_numpy() & (grid <= landings.listed.max(initial=-1))
    catch_t = table.catch_t.where(table.partial.eq(False) | at_least)
    return _Landings(fishery, catch_t.to_numpy(float), table.cv.fillna(0).to_numpy(float), at_least)


def _notes(unused: list[int], lacking: list[int]) -> list[str]:
    reasons = {
        "they leave no room for the late fleets, and so seem to lack them too": set(unused) & set(lacking),
        "the database has imputed a late member's part of a fleet": set(unused) - set(lacking),
    }
    return [
        f"The landings of {YEARS.spans(sorted(years))} are not used: {reason}."
        for reason, years in reasons.items()
        if years
    ]

"""Sum a table's rows to fleets and months, with catch in tonnes."""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.models.catch_rows import by_row, catch_problems
from gigas.settings.base import nearest
from gigas.settings.cohort import CohortSettings
from gigas.tables.calendar import Calendar
from gigas.tables.mean_weights import mean_weight_kg, weight_unit_problems
from gigas.tables.standard import AMOUNTS

MIN_MONTHS = 12
"""The fewest months with a catch and a mean weight."""


def by_month(table: pd.DataFrame, settings: CohortSettings, file: Path) -> pd.DataFrame:
    """`catch_t`, `effort`, `weight_kg` and `weight_cv`, by `period` and `fleet`, in the run's years."""
    calendar = Calendar("month")
    table = table.assign(period=calendar.periods(table))
    year = calendar.year(table.period)
    table = table[(year >= (settings.start or -np.inf)) & (year <= (settings.end or np.inf))]
    if table.empty:
        raise InputError(Problem(file, "no row lies in the years asked for", "check 'start' and 'end'"))
    rows = _in_tonnes(table.reindex(columns=["row", "fleet", "period", *AMOUNTS]))
    cause, fix = "the catch is in numbers, and has no mean weight", "fill it in, or give the catch in tonnes"
    problems = catch_problems(table, file) + weight_unit_problems(table, file, calendar, settings.weight_range_kg)
    problems += by_row(rows[rows.catch_t.isna() & rows.catch_n.notna()], file, cause, fix, "mean_weight_kg")
    if problems:
        raise InputError(*problems)
    months = _summed(rows)
    if problems := _fleet_problems(months[months.catch_t > 0], settings, file):
        raise InputError(*problems)
    return months


def _in_tonnes(rows: pd.DataFrame) -> pd.DataFrame:
    """Complete each row's catch, mean weight and effort from whichever of the others it has."""
    weight = mean_weight_kg(rows)
    catch_t = rows.catch_t.fillna((rows.catch_n * weight / 1000).mask(rows.catch_n == 0, 0.0))
    rebuilt = (catch_t / rows.cpue_t).fillna(rows.catch_n.fillna(1000 * catch_t / weight) / rows.cpue_n)
    return rows.assign(catch_t=catch_t, weight_kg=weight, effort=rows.effort.fillna(rebuilt.replace(np.inf, np.nan)))


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    """A month's effort is unknown if any of its catch was taken with unknown effort. Its rows often share a sample of
    weights, so their errors are not taken to cancel."""
    numbers = rows.catch_t / rows.weight_kg
    parts = rows.assign(
        unknown=~(rows.effort > 0) & (rows.catch_t > 0),
        numbers=numbers,
        weighed_t=numbers * rows.weight_kg,
        error_t=numbers * rows.mean_weight_se_kg,
    )
    columns = ["catch_t", "effort", "unknown", "numbers", "weighed_t", "error_t"]
    sums = parts.groupby(["period", "fleet"])[columns].sum(min_count=1)
    found = {"effort": sums.effort.mask(sums.unknown > 0), "weight_kg": sums.weighed_t / sums.numbers}
    return sums[["catch_t"]].assign(**found, weight_cv=sums.error_t / sums.weighed_t)


def _fleet_problems(fished: pd.DataFrame, settings: CohortSettings, file: Path) -> list[Problem]:
    weighed = fished[fished.weight_kg > 0].index.unique("period")
    if len(weighed) < MIN_MONTHS:
        cause = f"a cohort run needs a catch and a mean weight in {MIN_MONTHS} months, and has them in {len(weighed)}"
        return [Problem(file, cause, "add a 'mean_weight_kg' column or more months, or use a state_space run")]
    fleets, cause = list(fished.index.unique("fleet")), "no fleet of this name has a catch"
    return [
        Problem(file, cause, f"did you mean '{nearest(own, fleets)}'?", value=own, place="setting index_fleets")
        for own in settings.index_fleets.values()
        if own not in fleets
    ]

"""Sum a table's rows to fleets and months, with catch in tonnes."""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.models.catch_rows import by_row, catch_problems, completed, summed
from gigas.models.cohort.annual import first_months, is_annual, spread
from gigas.settings.base import nearest
from gigas.settings.cohort import CohortSettings
from gigas.tables.calendar import Calendar
from gigas.tables.mean_weights import mean_weight_kg, weight_unit_problems
from gigas.tables.standard import AMOUNTS

MIN_MONTHS = 12
"""The fewest months with a catch and a mean weight or a sample."""


def by_month(table: pd.DataFrame, classes: pd.DataFrame, settings: CohortSettings, file: Path) -> pd.DataFrame:
    """`catch_t`, `effort`, `weight_kg`, `weight_cv`, `annual`, `annual_cpue` and `imputed_t`, by `period` and `fleet`.

    Only the run's years are kept. `classes` are those of its samples.
    """
    calendar = Calendar("month")
    table = table.assign(period=first_months(table))
    year = calendar.year(table.period)
    table = table[(year >= (settings.start or -np.inf)) & (year <= (settings.end or np.inf))]
    if table.empty:
        raise InputError(Problem(file, "no row lies in the years asked for", "check 'start' and 'end'"))
    rows = table.reindex(columns=["row", "fleet", "period", *AMOUNTS])
    rows = completed(rows, mean_weight_kg(rows), ("cpue_t", "cpue_n"))
    cause, fix = "the catch is in numbers, and has no mean weight", "fill it in, or give the catch in tonnes"
    problems = catch_problems(table, file) + weight_unit_problems(table, file, calendar, settings.weight_range_kg)
    problems += by_row(rows[rows.catch_t.isna() & rows.catch_n.notna()], file, cause, fix, "mean_weight_kg")
    if problems:
        raise InputError(*problems)
    # A catch with an effort of 0 was taken with unknown effort.
    rows["effort"] = rows.effort.where((rows.effort > 0) | (rows.catch_t == 0))
    annual = pd.Series(is_annual(table), table.index).groupby([rows.period, rows.fleet]).any()
    marks = table.groupby(["period", "fleet"]).agg({"reported_to": "min", "imputed_t": "sum"})
    # A late fleet's rows have no catch to weigh their mean weights by.
    numbers = rows.catch_t.mask(table.late, 1.0) / rows.weight_kg
    months = summed(rows, "catch_t", numbers).assign(annual=annual).join(marks)
    months = spread(months, settings.complete_to)
    if problems := _fleet_problems(months[months.catch_t > 0], classes, settings, file):
        raise InputError(*problems)
    return months


def _fleet_problems(fished: pd.DataFrame, classes: pd.DataFrame, settings: CohortSettings, file: Path) -> list[Problem]:
    sampled = fished.index.isin(pd.MultiIndex.from_frame(classes[["period", "fleet"]].drop_duplicates()))
    weighed = fished[(fished.weight_kg > 0) | sampled].index.unique("period")
    if len(weighed) < MIN_MONTHS:
        cause = f"a cohort run needs a catch and a mean weight in {MIN_MONTHS} months, and has them in {len(weighed)}"
        fix = "add a 'mean_weight_kg' column, 'samples' or more months, or use a state_space run"
        return [Problem(file, cause, fix)]
    fleets, cause = list(fished.index.unique("fleet")), "no fleet of this name has a catch"
    return [
        Problem(file, cause, f"did you mean '{nearest(own, fleets)}'?", value=own, place="setting index_fleets")
        for own in settings.index_fleets.values()
        if own not in fleets
    ]

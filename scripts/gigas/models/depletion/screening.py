"""Problems in a run's rows, and between its rows and its settings. Tables here have a `period` column."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.errors import Problem, SettingError
from gigas.models.catch_rows import by_row, catch_problems
from gigas.settings.base import nearest
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar

LONGEST_GAP_YEARS = 3
MOST_DECAY = 200  # M times years, beyond which abundance cannot be held in a number


def setting_problems(table: pd.DataFrame, fleets: list[str], settings: DepletionSettings, file: Path) -> list[Problem]:
    """`table` holds the rows that the run uses, and `fleets` names all those in the file."""
    dates = settings.pulse_plan.dates or {}
    placed = [fleet for own in settings.areas.values() for fleet in own]
    named = {
        "fleets": settings.fleets or [],
        "likelihood": list(settings.likelihood) if isinstance(settings.likelihood, dict) else [],
        "pulses.dates": list(dates),
        "areas": placed,
    }
    problems = [
        Problem(
            file, "there is no such fleet", f"did you mean '{nearest(x, fleets)}'?", value=x, place=f"setting {key}"
        )
        for key, names in named.items()
        for x in names
        if x not in fleets
    ]
    if table.empty:
        return problems or [Problem(file, "no row lies in the years and fleets asked for", "check 'start' and 'end'")]
    for key in ("likelihood", "areas"):
        problems += [
            Problem(file, "this fleet is left out", "add it, or list 'fleets'", value=fleet, place=f"setting {key}")
            for fleet in table.fleet.unique()
            if named[key] and fleet not in named[key]
        ]
    prior, calendar = settings.priors.mortality, Calendar(settings.step)
    if prior and prior.support[0] * np.ptp(table.period) / calendar.steps_per_year > MOST_DECAY:
        cause = "at this M nothing would survive a series this long"
        problems.append(Problem(file, cause, "give M per year, or fit fewer years", place="setting priors.M"))
    return problems + list(_date_problems(table, dates, settings, file))


def _date_problems(
    table: pd.DataFrame, dates: dict[str, list[str]], settings: DepletionSettings, file: Path
) -> Iterator[Problem]:
    calendar, first, last = Calendar(settings.step, settings.calendar), table.period.min(), table.period.max()
    for fleet, written in dates.items():
        place = f"setting pulses.dates.{fleet}"
        for date in written:
            try:
                period = calendar.parse(date)
            except SettingError as error:
                yield Problem(file, error.cause, error.fix, place=place)
                continue
            cropped = not (settings.start or -np.inf) <= calendar.year(period) <= (settings.end or np.inf)
            if not (first <= period <= last or cropped):
                cause = f"the pulse lies outside the data, {calendar.label(first)} to {calendar.label(last)}"
                yield Problem(file, cause, "correct or remove it", value=date, place=place)


def row_problems(table: pd.DataFrame, settings: DepletionSettings, file: Path) -> list[Problem]:
    problems = catch_problems(table, file, bool(settings.records))
    calendar, ordered = Calendar(settings.step, settings.calendar), table.sort_values("period")
    after_gap = ordered[ordered.period.diff() > LONGEST_GAP_YEARS * calendar.steps_per_year]
    cause = f"no fleet has a row in the {LONGEST_GAP_YEARS} years before this one"
    return problems + by_row(after_gap, file, cause, "check the years, or fit each period with 'start' and 'end'")


def weight_problems(rows: pd.DataFrame, settings: DepletionSettings, file: Path) -> list[Problem]:
    """One problem for each fleet and step among some rows whose catch cannot be turned into numbers."""
    fix = "fill it in, add 'mean_weight: {weights: RUN}', or let the 'database' stage impute it"
    if settings.mean_weight:
        fix = f"add samples for this period to the weights run '{settings.mean_weight.weights}'"
    cause = "there is catch but no mean weight"
    return by_row(rows.drop_duplicates(["fleet", "period"]), file, cause, fix, "mean_weight_kg")

"""Weeks at New Year, which people number in several ways."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.settings.tables import WeekSystem
from gigas.tables.calendar import YEARS, Calendar
from gigas.tables.cells import Cells, Fault
from gigas.tables.times.dates import FIRST_YEAR

_FIRST_DAYS: dict[WeekSystem, str] = {"iso": "Monday", "mmwr": "Sunday"}


def place_weeks(table: pd.DataFrame, cells: Cells, month: Floats, calendar: Calendar) -> tuple[list[Fault], list[str]]:
    """Give each row the year and number that its week has in the calendar. Returns faults and notes."""
    year, week = table.year.fillna(FIRST_YEAR).to_numpy(np.int64), table.week.to_numpy()
    if counted := _counted_from_first_full_week(year, week, calendar):
        first_week = calendar.of_dates(counted.start(_week_one(year, counted)) + 3)
        table["week"] += first_week - calendar.period(year)
        note = (
            f"week 0 is the days before the year's first {_FIRST_DAYS[counted.weeks]}, and is joined to the last week "
            f"of the year before. Results and settings use {calendar.weeks.upper()} weeks, which can be one higher."
        )
        return [], [note]
    # The two halves of one week that no way of counting explains.
    apart = (week == 53) & np.isin(year + 1, year[week == 0]) & (calendar.count(year) == 52)
    cause = "is followed by a week 0, but that year has no week 53 in any usual way of counting"
    faults = [Fault(cells, apart, cause, "correct the weeks at New Year, or give dates in their place", fatal=True)]
    return [*faults, _pair_with_years(table, cells, month, calendar)], []


def _week_one(year: Ints, system: Calendar) -> Ints:
    """The first week that lies wholly in a year."""
    return system.of_dates(YEARS.start(year) + 6)


def _counted_from_first_full_week(year: Ints, week: Floats, calendar: Calendar) -> Calendar | None:
    """The weeks of a table that numbers them as R's and Python's %W or %U do, if nothing simpler explains its week 0.

    There, week 1 starts on the first Monday or Sunday, and week 0 is the rest of the last week of the year before.
    """
    opening, closing = np.unique(year[week == 0]), np.unique(year[week == 53])
    starts_in_week_one = calendar.number(calendar.of_dates(YEARS.start(opening))) == 1
    before = opening - 1
    skips_53 = (calendar.count(before) == 53) & np.isin(before, year[week == 52]) & ~np.isin(before, closing)
    if not (starts_in_week_one | skips_53).any():
        return None
    for system in sorted((Calendar("week", weeks) for weeks in _FIRST_DAYS), key=lambda own: own != calendar):
        has_zero = system.start(_week_one(opening, system)) > YEARS.start(opening)
        has_53 = system.start(_week_one(closing, system) + 52) < YEARS.start(closing + 1)
        if has_zero.all() and has_53.all():
            return system
    return None


def _pair_with_years(table: pd.DataFrame, cells: Cells, month: Floats, calendar: Calendar) -> Fault:
    """Give each week at New Year the year that it is numbered in, where people wrote the year of the date.

    1 January 2016 lies in week 53 of 2015, and is often written as week 53 of 2016, a year that has only 52.
    """
    year, week = table.year.fillna(FIRST_YEAR).to_numpy(np.int64), table.week.to_numpy()
    opening, closing = (calendar.of_dates(YEARS.start(year + n) - n) for n in (0, 1))
    opens_with_old_week = (week >= 52) & (week == calendar.number(opening))
    closes_with_new_week = (week == 1) & (calendar.number(closing) == 1)
    beyond = week > calendar.count(year)
    # A table with a week 0, or a week 53 in years like any other, numbers each year's weeks from its 1 January.
    from_january = (week == 0).any() or (beyond & ~opens_with_old_week).any()
    undecided = opens_with_old_week & beyond & np.isnan(month) & (not from_january)
    has_start, has_end = np.isin(year, year[week <= 2]), np.isin(year, year[(week == 51) | (week == 52)])
    table["year"] -= (opens_with_old_week & (month == 1)) | (undecided & ~has_end)
    table["year"] += closes_with_new_week & (month == 12)
    cause = "is not a week of that year, and could mean the first days of January or the last of December"
    fix = "give it the year before if it is January, or write week 1 of the next year if it is December"
    return Fault(cells, undecided & has_start & has_end, cause, fix, fatal=True)

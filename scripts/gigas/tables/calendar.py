"""Time as consecutive whole numbers, called periods.

    calendar = Calendar("week", "mmwr")
    periods = calendar.periods(table)      # from `date`, or `year` with `quarter`, `month` or `week`
    calendar.columns(periods)              # and back: a table of `year, week`
    calendar.parse("2018-W07")             # a period as settings give it
    calendar.season(2015, 45, 10)          # week 45 of 2015 to week 10 of 2016

Week 0 is the week before week 1, and week 53 of a year that has 52 is week 1 of the next. A week lies in the month,
quarter and year of its fourth day, unless the table has a `month` column.
"""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gigas.arrays import Floats, Ints
from gigas.errors import SettingError
from gigas.settings.tables import Step, WeekSystem

STEPS: tuple[Step, ...] = ("year", "quarter", "month", "week", "day")
STEPS_PER_YEAR: dict[Step, float] = {"year": 1, "quarter": 4, "month": 12, "week": 52, "day": 365}
# Not the calendar module's names, which follow the machine's language.
MONTH_NAMES = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
TIME_COLUMNS: dict[Step, list[str]] = {
    "year": ["year"],
    "quarter": ["year", "quarter"],
    "month": ["year", "month"],
    "week": ["year", "week"],
    "day": ["date"],
}

_MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}
# Day 0, 1 January 1970, was a Thursday. ISO weeks start on Monday and MMWR weeks on Sunday.
_DAYS_INTO_WEEK = {"iso": 3, "mmwr": 4}
_WRITTEN: dict[Step, tuple[str, str]] = {
    "year": (r"(\d{4})", "2012"),
    "quarter": (r"(\d{4})[-/ ]?[QT](\d)", "2012-Q1"),
    "month": (r"(\d{4})[-/](\d\d?)", "2012-03"),
    "week": (r"(\d{4})[-/ ]?[WS](\d\d?)", "2018-W07"),
    "day": (r"(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[ T]00:00:00)?", "1990-03-11"),
}


def step_of(table: pd.DataFrame) -> Step:
    """The finest step that a table's time columns give."""
    return next(step for step in reversed(STEPS) if TIME_COLUMNS[step][-1] in table)


def time_columns(table: pd.DataFrame) -> list[str]:
    """The time columns that a table has, coarsest first."""
    return [name for name in ("year", "quarter", "month", "week", "date") if name in table]


@dataclass(frozen=True)
class Calendar:
    """The periods of one step. Methods take a number or an array, and return an array of the same shape."""

    step: Step
    weeks: WeekSystem = "iso"

    @property
    def steps_per_year(self) -> float:
        """What a rate per year is divided by."""
        return STEPS_PER_YEAR[self.step]

    def covers(self, table: pd.DataFrame) -> bool:
        """Whether a table's rows are at this step or a finer one."""
        return STEPS.index(step_of(table)) >= STEPS.index(self.step)

    def periods(self, table: pd.DataFrame) -> Ints:
        """The period of each row. The table must pass `covers`."""
        own = step_of(table)
        if not self.covers(table):
            raise ValueError(f"rows by {own} cannot be placed in a {self.step}")
        if own == "day":
            return self.of_dates(pd.to_datetime(table["date"]))
        if own == "week" and self.step != "week" and "month" in table:
            return self._of_week_and_month(table)
        rows = Calendar(own, self.weeks)
        periods = rows.period(table["year"], 1 if own == "year" else table[own])
        if own == self.step:
            return periods
        return self.of_dates(rows.start(periods) + (3 if own == "week" else 0))

    def period(self, year: ArrayLike, number: ArrayLike = 1) -> Ints:
        """The period that is a year's `number`th quarter, month, week or day."""
        years, after_first = np.asarray(year, np.int64), np.asarray(number, np.int64) - 1
        if self.step in _MONTHS_IN:
            return years * (12 // _MONTHS_IN[self.step]) + after_first
        # In both systems, week 1 is the one that holds 4 January.
        return self.of_dates(_new_year(years) + (3 if self.step == "week" else 0)) + after_first

    def of_dates(self, dates: ArrayLike) -> Ints:
        """The period that holds each date."""
        days = np.asarray(dates).astype("datetime64[D]")
        if self.step in _MONTHS_IN:
            return (days.astype("datetime64[M]").astype(np.int64) + 1970 * 12) // _MONTHS_IN[self.step]
        count = days.astype(np.int64)
        return (count + _DAYS_INTO_WEEK[self.weeks]) // 7 if self.step == "week" else count

    def start(self, periods: ArrayLike) -> NDArray[np.datetime64]:
        """The first day of each period."""
        count = np.asarray(periods, np.int64)
        if self.step in _MONTHS_IN:
            return (count * _MONTHS_IN[self.step] - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]")
        return (count * 7 - _DAYS_INTO_WEEK[self.weeks] if self.step == "week" else count).astype("datetime64[D]")

    def year(self, periods: ArrayLike) -> Ints:
        """The year that each period is counted in."""
        return Calendar("year").of_dates(self.start(periods) + (3 if self.step == "week" else 0))

    def number(self, periods: ArrayLike) -> Ints:
        """Each period's place in its year, from 1."""
        return np.asarray(periods, np.int64) - self.period(self.year(periods)) + 1

    def count(self, year: ArrayLike) -> Ints:
        """How many periods a year has."""
        return self.period(np.asarray(year) + 1) - self.period(year)

    def columns(self, periods: ArrayLike) -> pd.DataFrame:
        """The time columns of result tables. Dates are text, as in 1990-03-11."""
        if self.step == "day":
            return pd.DataFrame({"date": self.labels(periods)})
        return pd.DataFrame({self.step: self.number(periods), "year": self.year(periods)})[TIME_COLUMNS[self.step]]

    def decimal_year(self, periods: ArrayLike, within: float = 0.0) -> Floats:
        """Time for an axis: each period's start, or with `within=0.5` its middle."""
        years = self.year(periods)
        return np.asarray(years + (self.number(periods) - 1 + within) / self.count(years), float)

    def labels(self, periods: ArrayLike) -> list[str]:
        """Periods as `parse` reads them: 2012, 2012-Q1, 2012-03, 2018-W07 or 1990-03-11."""
        if self.step == "day":
            return [str(day) for day in self.start(periods)]
        form = {"year": "{}", "quarter": "{}-Q{}", "month": "{}-{:02}", "week": "{}-W{:02}"}[self.step]
        return [form.format(*pair) for pair in zip(self.year(periods), self.number(periods), strict=True)]

    def label(self, period: int) -> str:
        return self.labels([period])[0]

    def spans(self, periods: ArrayLike) -> str:
        """Sorted periods as text, with each unbroken run written as its two ends."""
        ordered = np.asarray(periods, np.int64)
        runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1) if len(ordered) else []
        joint = "–" if self.step == "year" else " to "
        return ", ".join(joint.join(dict.fromkeys(self.labels(run[[0, -1]]))) for run in runs)

    def parse(self, written: str | int | dt.date) -> int:
        """The period that a setting names, or that holds the finer one it names. Raises SettingError."""
        text = str(written).strip().upper()
        for step in STEPS[STEPS.index(self.step) :]:
            if match := re.fullmatch(_WRITTEN[step][0], text):
                parts = [int(part) for part in match.groups()]
                if row := _time_row(step, parts):
                    return int(self.periods(pd.DataFrame([row]))[0])
        raise SettingError(f"'{written}' is not a {self.step}", f"write it like {_WRITTEN[self.step][1]}")

    def season(self, year: int, first: int, last: int) -> Ints:
        """The periods from one number to another. When `last` is the smaller, the season ends in the next year."""
        end = self.period(year + (last < first), last)
        return np.arange(int(self.period(year, first)), int(end) + 1)

    def _of_week_and_month(self, table: pd.DataFrame) -> Ints:
        """By the stated month, whose year is not the week's at New Year."""
        year, month, week = (table[name].to_numpy(np.int64) for name in ("year", "month", "week"))
        year = year + ((month == 1) & (week >= 52)) - ((month == 12) & (week <= 1))
        return self.periods(pd.DataFrame({"year": year, "month": month}))


YEARS = Calendar("year")


def _new_year(years: Ints) -> NDArray[np.datetime64]:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]")


def _time_row(step: Step, parts: list[int]) -> dict[str, object] | None:
    """Time columns from the numbers in a label; None if there is no such time."""
    if step == "day":
        try:
            return {"date": dt.date(*parts).isoformat()}
        except ValueError:
            return None
    if step != "year" and parts[1] not in {"quarter": range(1, 5), "month": range(1, 13), "week": range(54)}[step]:
        return None
    return dict(zip(TIME_COLUMNS[step], parts, strict=True))

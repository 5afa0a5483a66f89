"""Each fleet's catch by month, with the months in which it is unknown. Months are the calendar's periods."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.absence import judge_absence
from gigas.catches.months import MONTHS, between_first_and_last, runs
from gigas.catches.overlaps import Overlap, overlaps
from gigas.errors import InputError, Problem
from gigas.settings.tables import Step
from gigas.tables.calendar import STEPS_PER_YEAR, YEARS, Calendar, step_of
from gigas.tables.cells import ROWS_LISTED
from gigas.tables.fixes import listed
from gigas.tables.lookalikes import is_fleet
from gigas.tables.parts import part_name

BY_MONTH = Calendar("month")
_UNNAMED = "the unnamed series"
LEAVE_OUT = "To leave that time out, set the run's 'start' or 'end'"
MOST_OPEN_YEARS = 3
"""A model may estimate the catch of this many years without landings."""
AS_BOUND = "If a member is late, give that year as a further table of the landings, with 'at_least: true'"


@dataclass(frozen=True, eq=False)
class CatchRecord:
    """Arrays are (months, fleets), over whole years from `first_year`.

    A catch is reported where `reported_t` is a number, unknown where `unknown`, and else zero. A year's or a quarter's
    catch is spread over its months, and `step` is the finest period of which all catches are given.
    `expected_t` is the likely size of each unknown catch. It only weighs the gap, and no model takes it for data.
    An unknown catch is `late` if the user has said so, with `reported_to`. It is then estimated, and is no gap.
    `cv` and `at_least` are (months,): the CV of the year's total, and whether the figures are only a lower bound. Such
    months are unknown. Months up to `complete_to` are whole by the user's word. `notes` name the fleets that
    joined or left.
    """

    file: Path
    step: Step
    first_year: int
    fleets: tuple[str, ...]
    reported_t: Floats
    unknown: Bools
    expected_t: Floats
    cv: Floats
    at_least: Bools
    late: Bools
    complete_to: int = -1
    notes: tuple[str, ...] = ()

    @classmethod
    def none(cls) -> Self:
        """Of an assessment without landings."""
        cells = np.zeros((0, 0))
        return cls(Path("landings"), "year", 0, (), cells, cells > 0, cells, np.zeros(0), np.zeros(0, bool), cells > 0)

    def __bool__(self) -> bool:
        return bool(self.fleets)

    @cached_property
    def months(self) -> Ints:
        return self.first_year * MONTHS + np.arange(len(self.unknown))

    @cached_property
    def listed(self) -> Ints:
        """The months in which some fleet has a row."""
        return self.months[np.isfinite(self.reported_t).any(axis=1)]

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.unknown) // MONTHS - 1

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def on_time(self) -> Self:
        """Without the catch that is late."""
        return replace(self, unknown=self.unknown & ~self.late, expected_t=self.expected_t * ~self.late)

    def by_period(self, step: Step) -> pd.DataFrame:
        """All fleets' `catch_t` so far, its `cv`, whether it is `partial` or `at_least`, and its `unknown_share`."""
        sums = {"catch_t": np.nansum(self.reported_t, axis=1), "expected_t": self.expected_t.sum(axis=1)}
        marks = {"unknown": self.unknown.any(axis=1), "cv": self.cv, "at_least": self.at_least}
        periods = pd.DataFrame(sums | marks).groupby(self.months // months_in(step))
        table, share_of_months, bound = periods.sum(), periods.unknown.mean(), periods.at_least.any()
        share = (table.expected_t / (table.catch_t + table.expected_t)).fillna(share_of_months)
        # Rounding undoes the error of spreading a year's catch over its months.
        table = table[["catch_t"]].round(7).assign(partial=share_of_months > 0, unknown_share=share.mask(bound, 1.0))
        return table.assign(cv=periods.cv.max(), at_least=bound)

    def totals_t(self, step: Step) -> pd.Series:
        """By period, and NaN where any of the catch is unknown."""
        table = self.by_period(step)
        return table.catch_t.mask(table.partial)

    def modelled(self, step: Step, start: int | None, end: int | None) -> tuple[range, list[int]]:
        """The periods of a model that runs from year `start` to `end`, and those that it leaves out as incomplete.

        By default it runs from the first row to the last, without a period that the table starts or stops within.
        """
        calendar, span = Calendar(step), months_in(step)
        open_months = self.months[self.unknown.any(axis=1) & ~self.at_least]
        first, last = (int(month // span) for month in self.listed[[0, -1]])
        begun = bool(((open_months < self.listed[0]) & (open_months // span == first)).any())
        going_on = bool(((open_months > self.listed[-1]) & (open_months // span == last)).any())
        ends = ((first, begun, start), (last, going_on, end))
        left_out = [period for period, cut, year in ends if cut and year in (None, calendar.year(period))]
        first, last = first + begun, last - going_on
        if start is not None and start != calendar.year(first):
            first = int(calendar.period(start))
        if end is not None and end != calendar.year(last):
            last = int(calendar.period(end + 1)) - 1
        return range(first, last + 1), left_out

    def last_inexact(self, step: Step, periods: range) -> list[int]:
        """The periods at the end of these whose catch has a CV or is a lower bound."""
        inexact = np.isin(periods, self.months[self.at_least | (self.cv > 0)] // months_in(step))
        return list(periods[len(periods) - int(np.cumprod(inexact[::-1]).sum()) :])

    def inexact(self, months: range, model: str, otherwise: str = "") -> list[Problem]:
        """For a model that takes every catch in these months as exact."""
        if not len(inexact := np.intersect1d(self.months[self.at_least | (self.cv > 0)], months)):
            return []
        cause = f"the catch of {spans(inexact)} is not known exactly, and {model} needs exact catches"
        return [Problem(self.file, cause, f"{otherwise or 'give exact figures'}. {LEAVE_OUT}")]

    def until(self, month: int) -> Self:
        """With the last year's figure taken as the catch up to a month."""
        reported_t, unknown, expected_t = self.reported_t.copy(), self.unknown.copy(), self.expected_t.copy()
        later, year = self.months > month, self.months // MONTHS == month // MONTHS
        reported_t[year] = np.nansum(reported_t[year], axis=0) / (year & ~later).sum()
        expected_t[later], reported_t[later], unknown[later] = np.nan_to_num(reported_t[later]), np.nan, True
        return replace(self, reported_t=reported_t, unknown=unknown, expected_t=expected_t)

    def uncertain(self, cv: float, at_least: bool) -> Self:
        """With a CV on each year that has rows, or with those years as lower bounds."""
        listed = np.isin(self.months // MONTHS, self.listed // MONTHS)
        bound = listed & at_least
        return replace(self, cv=np.where(listed, cv, 0.0), at_least=bound, unknown=self.unknown | bound[:, None])

    def gaps(self, months: range, otherwise: str = "") -> list[Problem]:
        """One for each stretch of unknown catch in these months. `otherwise` is a further way out."""
        stated = np.union1d(self.listed, self.months[~self.unknown.any(axis=1) | self.at_least])
        silent = np.setdiff1d(np.asarray(months, np.int64), stated)
        return self.fleets_gaps(months, otherwise) + ([self.gap(silent, otherwise)] if len(silent) else [])

    def fleets_gaps(self, months: range, otherwise: str = "", fixes: Mapping[str, str] | None = None) -> list[Problem]:
        """Only those of some fleets, in months for which others have rows. `fixes` are for single fleets."""
        among_rows = np.isin(self.months, np.intersect1d(np.asarray(months), self.listed)) & ~self.at_least
        unknown = self.on_time.unknown & among_rows[:, None]
        largest_first = np.argsort(-(self.expected_t * unknown).sum(axis=0), kind="stable")
        return [
            self.gap(self.months[unknown[:, fleet]], otherwise, name or _UNNAMED, (fixes or {}).get(name, ""))
            for fleet in largest_first[unknown[:, largest_first].any(axis=0)][:ROWS_LISTED]
            for name in [self.fleets[fleet]]
        ]

    def gap(self, months: Ints, otherwise: str = "", fleet: str = "", if_late: str = "") -> Problem:
        """For months whose catch is unknown."""
        fix = "add the missing catch, with 0 if nothing was caught" + f". {if_late}" * bool(if_late)
        if self and self.listed[0] <= months[0] and months[-1] <= self.months[-1]:
            fix += f". If the table already has all the catch, give it the setting 'complete_to: {label(months[-1])}'"
        cause = f"no catch is reported for {spans(months)}"
        if fleet:
            cause = f"{fleet} has no catch for {spans(months)}, although it fished before or after. A gap is not a zero"
        return Problem(self.file, cause, ". ".join(filter(None, [fix, otherwise])))


def record_catches(rows: pd.DataFrame, file: Path, complete_to: str | None = None) -> CatchRecord:
    """From rows with their time, `catch_t` and, if there are several fleets, `part`. A blank catch is no row.

    A row whose `month` or `quarter` is blank has its whole year, or that up to its month `reported_to`. Raises
    InputError if fleets overlap.
    """
    rows = rows.dropna(subset="catch_t")
    if rows.empty:
        return replace(CatchRecord.none(), file=file)
    settled_to = last_month(complete_to) if complete_to else -1
    step, first, count = _months_of(rows)
    # An annual figure may be the catch so far.
    count = np.where(count == MONTHS, months_so_far(first, settled_to, rows.get("reported_to", np.inf)), count)
    fleet, fleets = pd.factorize(rows.get("part", pd.Series("", rows.index)), sort=True)
    months = np.arange(first.min() // MONTHS * MONTHS, (first.max() // MONTHS + 1) * MONTHS)
    month = first.repeat(count) + np.arange(count.sum()) - (count.cumsum() - count).repeat(count)
    cells = (month - months[0], fleet.repeat(count))
    catch_t = np.full((len(months), len(fleets)), np.nan)
    catch_t[cells] = 0
    np.add.at(catch_t, cells, (rows.catch_t.to_numpy(float) / count).repeat(count))

    if problems := [_overlap_problem(own, list(fleets), months, file) for own in overlaps(catch_t, list(fleets))]:
        raise InputError(*problems[:ROWS_LISTED])

    settled = (months <= settled_to) & (months >= first.min())
    # Days and weeks may cover little of their first and last month.
    dated = step_of(rows) in ("week", "day") or ("dated" in rows and rows.dated.any())
    ends = dated & np.isin(months, [first.min(), first.max()])
    missing_t, idle_t = judge_absence(catch_t, list(fleets), settled | ends, dated)
    unknown = (missing_t > 0) | _silent(catch_t, missing_t, settled)[:, None]
    notes = tuple(_idle_note(name, months[own > 0]) for name, own in zip(fleets, idle_t.T, strict=True) if own.any())
    arrays = catch_t, unknown, missing_t, np.zeros(len(months)), np.zeros(len(months), bool), np.zeros_like(unknown)
    return CatchRecord(file, step, int(months[0] // MONTHS), tuple(fleets), *arrays, settled_to, notes)


def months_so_far(first: ArrayLike, complete_to: int, reported_to: ArrayLike) -> Ints:
    """How many months the annual figures that start in the months `first` cover. A fleet's own last month prevails."""
    counts = [np.subtract(last, first) + 1 for last in (reported_to, complete_to)]
    return np.select([(count >= 1) & (count <= MONTHS) for count in counts], counts, MONTHS).astype(np.int64)


def part_names(labels: pd.DataFrame) -> pd.Series:
    """Each row's `part`, from its labels: such as 'Asia, China'."""
    groups = labels.fillna("").groupby(list(labels))
    names = [part_name(key) for key, _ in groups]
    return groups.ngroup().map(names.__getitem__)


def months_in(step: Step) -> int:
    return MONTHS // int(STEPS_PER_YEAR[step])


def months_of(years: range) -> range:
    return range(years.start * MONTHS, years.stop * MONTHS)


def last_month(written: str) -> int:
    """Of a year or a month, as a setting gives it."""
    return BY_MONTH.parse(written if "-" in written else f"{written}-12")


def label(month: int) -> str:
    """As `last_month` reads it."""
    return str(month // MONTHS) if month % MONTHS == MONTHS - 1 else BY_MONTH.label(month)


def spans(months: Ints) -> str:
    """As years, if they are whole."""
    years = np.unique(months // MONTHS)
    return YEARS.spans(years) if len(months) == MONTHS * len(years) else BY_MONTH.spans(months)


def _months_of(rows: pd.DataFrame) -> tuple[Step, Ints, Ints]:
    """The step that all rows have, and each row's first month and number of months."""
    step = step_of(rows)
    if step not in ("year", "quarter", "month"):
        return "month", BY_MONTH.periods(rows), np.ones(len(rows), np.int64)
    whole = rows[step].isna().to_numpy() | (step == "year")
    before = np.where(whole, 0, rows[step].fillna(1).to_numpy(np.int64) - 1) * months_in(step)
    first = rows.year.to_numpy(np.int64) * MONTHS + before
    return "year" if whole.any() else step, first, np.where(whole, MONTHS, months_in(step))


def _silent(catch_t: Floats, missing_t: Floats, settled: Bools) -> Bools:
    """The months in which every fleet is unknown: a year without any row, and the open ends of the table."""
    listed = np.isfinite(catch_t).sum(axis=1) > 0
    silent = ~listed.reshape(-1, MONTHS).any(axis=1).repeat(MONTHS)
    for end in runs(~between_first_and_last(listed)):
        silent[end] = missing_t[end].any()
    return silent & ~settled


def _overlap_problem(overlap: Overlap, fleets: list[str], months: Ints, file: Path) -> Problem:
    name, others = fleets[overlap.fleet] or _UNNAMED, " + ".join(fleets[other] for other in overlap.others)
    cause = f"the catch of {name} equals that of {listed([others])} in {listed([spans(months[overlap.months])])}"
    fix = "delete one of the two. If they are different catches, give their sum under one name"
    return Problem(file, f"{cause}, and would count twice", fix)


def _idle_note(fleet: str, months: Ints) -> str:
    """Any other name could be a vessel's or an owner's, and the report shows the note."""
    return f"{fleet if is_fleet(fleet) else 'one series'} has no rows for {spans(months)}, which is taken as no catch."

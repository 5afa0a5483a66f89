"""Read the landings."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import pandas as pd

from gigas.catches.layers import fleets_left_out, overlay
from gigas.catches.months import MONTHS
from gigas.catches.record import BY_MONTH, CatchRecord, record_catches, spans
from gigas.catches.repeats import repeat_problems
from gigas.catches.spikes import sliver_problems, spike_problems
from gigas.errors import InputError, Problem
from gigas.settings.tables import LandingsSource
from gigas.tables.account import add_notes
from gigas.tables.calendar import time_columns
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.reader import read_table

_TIME = Time(("year", "quarter", "month"), some_years_whole=True)
NAME_COLUMNS = tuple(Text(name, required=False, blanks=True) for name in ("fleet", "member"))


@dataclass(frozen=True)
class Landings:
    """`rows` are the file's, each with its `part`."""

    rows: pd.DataFrame
    record: CatchRecord

    @property
    def table(self) -> pd.DataFrame:
        """`year`, `quarter` or `month` if the file has them, and `catch_t`, with the rows of one period summed.

        If some years have no months, all are summed to years, unless that would make an unfinished year look whole.
        """
        unfinished = self.record.unknown[~self.record.at_least]
        keys = ["year"] if self.record.step == "year" and not unfinished.any() else time_columns(self.rows)
        return self.rows.groupby(keys, as_index=False, dropna=False).agg(catch_t=("catch_t", "sum"), row=("row", "min"))


def read_landings(source: LandingsSource, *names: Text, label: str = "fleet") -> Landings:
    """Dates are summed to months. A blank catch is refused, since it would pass for zero in a sum.

    `names` are further columns to read, of which `label` takes the names in a wide table's header.
    """
    rows = read_table(source, Layout((*names, Number("catch_t", minimum=0)), _TIME, wide=Wide(label=label), parts=True))
    rows = rows.rename(columns=lambda name: name.removeprefix("some_"))
    problems = repeat_problems(rows, "catch_t", source.file)
    record = record_catches(rows, source.file, source.complete_to).uncertain(source.cv or 0, source.at_least)
    if problems := problems + future_months(record, dt.date.today()):
        raise InputError(*problems)
    add_notes(source.file, record.notes)
    return Landings(rows, record)


def read_all_landings(sources: Sequence[LandingsSource], *names: Text, label: str = "fleet") -> Landings:
    """A later table replaces the years that it has."""
    names = NAME_COLUMNS if len(sources) > 1 else names
    tables = [read_landings(source, *names, label=label) for source in sources]
    records = [table.record for table in tables]
    problems = [problem for later in tables[1:] for problem in _part_for_all(tables[0], later)]
    if problems := problems + spike_problems(records, [source.checked_years for source in sources]):
        raise InputError(*problems)
    landings = reduce(_replacing, tables)
    if problems := sliver_problems(landings.record, [year for source in sources for year in source.checked_years]):
        raise InputError(*problems)
    return landings


def _part_for_all(first: Landings, later: Landings) -> list[Problem]:
    """A table of some members would otherwise pass for the total."""
    record = later.record
    if record.at_least.any() or record.listed[-1] <= record.complete_to:
        return []
    fix = (
        "add the other fleets' catch, or make it a lower bound with the setting 'at_least: true'. "
        f"If it is all the catch, give it the setting 'complete_to: {BY_MONTH.label(record.listed[-1])}'"
    )
    causes = filter(None, (fleets_left_out(first.rows, later.rows, column.name) for column in NAME_COLUMNS))
    return [Problem(record.file, f"it gives the total of {spans(record.listed)}, but {cause}", fix) for cause in causes]


def _replacing(earlier: Landings, later: Landings) -> Landings:
    record, years = overlay(earlier.record, later.record)
    parts = [earlier.rows[~earlier.rows.year.isin(years)], later.rows[later.rows.year.isin(years)]]
    if any("month" in rows for rows in parts):
        parts = [_without_quarters(rows) for rows in parts]
    return Landings(pd.concat(parts, ignore_index=True), record)


def _without_quarters(rows: pd.DataFrame) -> pd.DataFrame:
    """Each is spread over its months."""
    if "quarter" not in rows:
        return rows
    months = rows[rows.quarter.notna()].merge(pd.DataFrame({"month": [-2, -1, 0]}), how="cross")
    months = months.assign(month=months.month + 3 * months.quarter, catch_t=months.catch_t / 3)
    return pd.concat([rows[rows.quarter.isna()], months]).drop(columns="quarter")


def annual_landings(table: pd.DataFrame) -> pd.DataFrame:
    """`catch_t`, `partial`, `cv` and `at_least` by year, from the result table `inputs/landings`."""
    return table.groupby("year").agg({"catch_t": "sum", "partial": "any", "cv": "max", "at_least": "any"})


def landings_record(sources: Sequence[LandingsSource] | None) -> CatchRecord:
    return read_all_landings(sources).record if sources else CatchRecord.none()


def future_months(record: CatchRecord, today: dt.date) -> list[Problem]:
    """A figure for the present year can only be the catch so far. A table that goes further on is a simulation."""
    now, last = int(BY_MONTH.period(today.year, today.month)), int(record.listed[-1])
    if (
        last // MONTHS != today.year
        or record.at_least.any()
        or last <= max(now, record.complete_to)
        or (record.step == "quarter" and last < now + 3)
    ):
        return []
    cause = f"the table has all of {today.year} to {BY_MONTH.label(last)}, but that time has not yet come"
    fix = "delete the rows of the months to come"
    if record.step == "year":
        fix = f"say which month the figure runs to, as in 'complete_to: {BY_MONTH.label(max(now - 1, last - 11))}'"
    return [Problem(record.file, cause, f"{fix}. State an expected catch under 'projections.interim_catch_t'")]

"""The one reader of users' tables. `gigas.tables.layout` says how to describe a table.

    table = read_table(source, layout)        # any bad cell stops the run; all problems are reported at once
    records = read_records(source, layout)    # logbooks and trips: bad rows are set apart in `records.dropped`

Both give `row` (the row's number in the file, for a stage's own `Problem`s), the time columns (integers, or `date` as
datetime64) and the layout's columns, in the file's order of rows. Both raise InputError.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.body import data_rows, misshapen, totals_beside_parts
from gigas.tables.calendar import STEPS, TIME_COLUMNS, time_columns
from gigas.tables.cells import Fault, Sheet
from gigas.tables.columns import add_columns, cells_of, missing_fault
from gigas.tables.frames import frame_sheet
from gigas.tables.headers import TIME_NAMES, absent, column_problems, find_header, other_columns
from gigas.tables.layout import Column, Covariate, Layout, Time
from gigas.tables.text_files import text_sheets
from gigas.tables.times import parse_times

ROWS_LISTED = 20


@dataclass(frozen=True)
class Records:
    """The usable rows, and for each of the others its `row`, first `reason`, and that cell's `column` and `value`."""

    table: pd.DataFrame
    dropped: pd.DataFrame


@dataclass(frozen=True)
class _Parsed:
    table: pd.DataFrame
    faults: list[Fault]
    problems: list[Problem]


def read_table(source: TableSource, layout: Layout) -> pd.DataFrame:
    """A table in which every row must be usable."""
    parsed = _parse(source, layout)
    problems = [problem for fault in parsed.faults for problem in _problems(source, parsed.table, fault)]
    if problems := parsed.problems + sorted(problems, key=lambda one: np.inf if one.row is None else one.row):
        raise InputError(*problems)
    return _finish(parsed.table)


def read_records(source: TableSource, layout: Layout) -> Records:
    """A table whose unusable rows are set apart. A problem of the whole file, or of every row, still stops the run."""
    parsed = _parse(source, layout)
    rows, usable = parsed.table.row.to_numpy(), np.ones(len(parsed.table), bool)
    dropped = [pd.DataFrame({"row": rows[:0]}).assign(reason="", column="", value="")]
    for fault in parsed.faults:
        cells, new = fault.cells, fault.rows & usable
        details = {"reason": f"{cells.name} {fault.cause}", "column": cells.header}
        dropped.append(pd.DataFrame({"row": rows[new], **details, "value": cells.distinct.array[cells.codes[new]]}))
        usable &= ~new
    stopping = [fault for fault in parsed.faults if fault.fatal or not usable.any()]
    if problems := parsed.problems + [p for fault in stopping for p in _problems(source, parsed.table, fault)]:
        raise InputError(*problems)
    return Records(_finish(parsed.table[usable]), pd.concat(dropped).sort_values("row", ignore_index=True))


def open_sheets(source: TableSource) -> list[Sheet]:
    """A file's sheets. Its first bytes tell its format, since the extension is often wrong."""
    if source.frame:
        return [frame_sheet(source.frame)]
    try:
        with source.file.open("rb") as stream:
            signature = stream.read(4)
        if signature == b"PK\x03\x04":
            from gigas.tables.workbooks import workbook_sheets

            return workbook_sheets(source.file, source.sheet)
        if signature == b"\xd0\xcf\x11\xe0":
            cause = "is an old xls workbook, or one with a password"
            raise InputError(Problem(source.file, cause, "save it as xlsx with no password"))
        return text_sheets(source.file, source.encoding)
    except OSError as error:
        raise InputError(Problem(source.file, f"cannot be read ({error.strerror})", "check the path")) from None


def _parse(source: TableSource, layout: Layout) -> _Parsed:
    header = find_header(open_sheets(source), source, layout)
    if layout.others:
        others = (Covariate(name, blanks=True, numeric_share=1.0) for name in other_columns(header, source))
        layout = replace(layout, columns=(*layout.columns, *others))
        header = find_header([header.sheet], source, layout)
    problems = list(column_problems(header, source, layout))
    body = data_rows(header, source, layout)
    if body.empty:
        raise InputError(*problems, Problem(source.file, "has no rows below its header", "add the data"))
    table = pd.DataFrame({"row": body.index.to_numpy(np.int64)})
    faults = misshapen(header, body)
    if layout.time:
        names = [name for name in TIME_NAMES if name in header.matches]
        columns = {name: cells_of(body, Column(name), header.matches[name][0]) for name in names}
        if times := parse_times(columns, layout.time, source.date_order):
            table = table.join(_with_dates(times.table))
            faults += times.faults + [missing_fault(cells, cells.spread(cells.blank)) for cells in times.used]
        elif layout.time.required:
            problems.append(absent(header, source, *_describe(layout.time)))
    faults += add_columns(table, body, header, source, layout)
    if "catch_t" in table or "catch_n" in table:
        faults += totals_beside_parts(header, body, table)
    if not problems:
        problems += _repeats(source, table, layout)
    return _Parsed(table, [fault for fault in faults if fault.rows.any()], problems)


def _with_dates(times: pd.DataFrame) -> pd.DataFrame:
    if "day" not in times:
        return times[time_columns(times)]
    known = times.dropna().astype(np.int64)
    months = ((known.year - 1970) * 12 + known.month - 1).to_numpy().astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (known.day.to_numpy() - 1)
    return pd.DataFrame({"date": dates}, known.index).reindex(times.index)


def _describe(time: Time) -> tuple[str, str]:
    """The time columns that a layout needs, in words, and the likeliest to be missing."""
    step = min(time.steps, key=STEPS.index)
    ways = "'date'" if step == "day" else "'date', or " + " with ".join(map(repr, TIME_COLUMNS[step]))
    return f"that gives each row's {step} ({ways})", TIME_COLUMNS[step][-1]


def _repeats(source: TableSource, table: pd.DataFrame, layout: Layout) -> Iterator[Problem]:
    keys = [
        key for name in layout.unique for key in (time_columns(table) if name == "time" else [name]) if key in table
    ]
    if not keys:
        return
    known = table.dropna(subset=[key for key in keys if key in time_columns(table)])
    first = known.groupby(keys, dropna=False).row.transform("first")
    for row, earlier in list(zip(known.row[known.row != first], first[known.row != first], strict=True))[:ROWS_LISTED]:
        yield Problem(source.file, f"has the same {' and '.join(keys)} as row {earlier}", "keep one of the two", row)


def _problems(source: TableSource, table: pd.DataFrame, fault: Fault) -> Iterator[Problem]:
    """A line for each row, up to a screenful. A doubt about the whole column gets one."""
    cells, places = fault.cells, np.flatnonzero(fault.rows)
    cause = f"{cells.name if cells.name == 'the row' else 'the value'} {fault.cause}"
    for place in places[: 1 if fault.fatal else ROWS_LISTED]:
        value = cells.distinct.iloc[cells.codes[place]] or None
        yield Problem(source.file, cause, fault.fix, int(table.row.iloc[place]), cells.header, value)
    if len(places) > ROWS_LISTED and not fault.fatal:
        more = f"in {len(places) - ROWS_LISTED:,} more rows, down to row {table.row.iloc[places[-1]]}, {cause}"
        yield Problem(source.file, more, fault.fix, column=cells.header)


def _finish(table: pd.DataFrame) -> pd.DataFrame:
    whole = [name for name in time_columns(table) if table[name].dtype == float and table[name].notna().all()]
    return table.astype(dict.fromkeys(whole, np.int64)).reset_index(drop=True)

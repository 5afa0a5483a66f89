"""The one reader of users' tables. `gigas.tables.layout` says how to describe a table.

    table = read_table(source, layout)        # any bad cell stops the run; all problems are reported at once
    records = read_records(source, layout)    # logbooks and trips: bad rows are set apart in `records.dropped`

Both give `row` (the row's number in the file, for a stage's own `Problem`s), the time columns (integers, or `date` as
datetime64) and the layout's columns, in the file's order of rows. Both raise InputError, and both leave an `Account`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.body import data_rows, misshapen
from gigas.tables.calendar import time_columns
from gigas.tables.cells import ORIGIN, ROWS_LISTED, Fault
from gigas.tables.columns import add_columns, with_other_columns
from gigas.tables.describing import describe_columns, describe_layout
from gigas.tables.flags import without_false_zeros
from gigas.tables.formats.opening import open_sheets
from gigas.tables.headers.header import Header
from gigas.tables.headers.problems import column_problems, has_no_header
from gigas.tables.headers.search import find_header
from gigas.tables.layout import Layout
from gigas.tables.measures import apply_hemispheres
from gigas.tables.notes import first_rows
from gigas.tables.numbers import holds_numbers
from gigas.tables.parts import add_parts
from gigas.tables.selection import Selection, select_rows
from gigas.tables.times.adding import add_times
from gigas.tables.totals.labels import label_columns
from gigas.tables.totals.marked import without_totals
from gigas.tables.totals.unmarked import unmarked_totals
from gigas.tables.unused.checking import unused_problems
from gigas.tables.vessels import vessel_column
from gigas.tables.wide.lengthening import lengthen


@dataclass(frozen=True)
class Records:
    """The usable rows, and for each of the others its `row`, first `reason`, and that cell's `column` and `value`.

    `parsed` has what could be read of every row, and `body` its cells under the `header`.
    """

    table: pd.DataFrame
    dropped: pd.DataFrame
    account: Account
    header: Header
    body: pd.DataFrame
    parsed: pd.DataFrame


@dataclass(frozen=True)
class _Parsed:
    """`table` has a row for each of `body`. `problems` stop any run; `faults` and `wrong_totals` are of some rows."""

    header: Header
    body: pd.DataFrame
    table: pd.DataFrame
    faults: list[Fault]
    wrong_totals: list[Problem]
    problems: list[Problem]
    account: Account


def read_table(source: TableSource, layout: Layout) -> pd.DataFrame:
    """A table in which every row must be usable."""
    parsed = _parse(source, layout, records=False)
    problems = [problem for fault in parsed.faults for problem in _problems(source, parsed.header, parsed.body, fault)]
    problems.sort(key=lambda one: np.inf if one.row is None else one.row)
    # A bad cell also makes its total differ, so it comes first.
    if problems := parsed.problems + problems + parsed.wrong_totals:
        raise InputError(*dict.fromkeys(problems))
    parsed.account.close(table := _finish(parsed.table))
    return table


def read_records(source: TableSource, layout: Layout) -> Records:
    """A table whose unusable rows are set apart. A problem of the whole file, or of every row, still stops the run."""
    parsed = _parse(source, layout, records=True)
    rows, usable = parsed.table.row.to_numpy(), np.ones(len(parsed.table), bool)
    dropped = [pd.DataFrame({"row": rows[:0]}).assign(reason="", column="", value="")]
    for fault in parsed.faults:
        cells, new = fault.cells, fault.rows & usable
        details = {"reason": f"{cells.name} {fault.cause}", "column": cells.header}
        dropped.append(pd.DataFrame({"row": rows[new], **details, "value": cells.distinct.array[cells.codes[new]]}))
        parsed.account.leave_out(int(new.sum()), details["reason"])
        usable &= ~new
    stopping = [fault for fault in parsed.faults if fault.fatal or not usable.any()]
    problems = [problem for fault in stopping for problem in _problems(source, parsed.header, parsed.body, fault)]
    if problems := parsed.problems + problems:
        raise InputError(*problems)
    if parsed.wrong_totals:
        numbers = first_rows(pd.Index([problem.row for problem in parsed.wrong_totals]))
        parsed.account.note(f"rows that are marked as totals are left out, but differ from their sums: {numbers}.")
    parsed.account.close(table := _finish(parsed.table[usable]))
    listed = pd.concat(dropped).sort_values("row", ignore_index=True)
    return Records(table, listed, parsed.account, parsed.header, parsed.body, parsed.table)


def _parse(source: TableSource, layout: Layout, records: bool) -> _Parsed:
    header = find_header(open_sheets(source), source, layout)
    account, selection = Account(source.file, notes=list(header.sheet.notes)), Selection()
    problems = list(column_problems(header, source, layout))
    if has_no_header(header) or (header.spread and header.spread.problems):
        raise InputError(*problems)
    try:
        header, body, more = _long_rows(header, source, layout, selection, account)
    except InputError as error:
        raise InputError(*problems, *error.problems) from None
    body, wrong_totals = without_totals(header, body, source, layout, selection, account)
    problems += more
    if body.empty:
        raise InputError(
            *problems + wrong_totals or [Problem(source.file, "has only totals below its header", "add the data")]
        )

    table = pd.DataFrame({"row": body.index.to_numpy(np.int64)})
    faults = [] if header.spread else misshapen(header, body)
    times = add_times(table, body, header, source, layout, account)
    faults += times.faults + add_columns(table, body, header, source, layout)
    apply_hemispheres(table, header, body, account)
    faults = [fault for fault in faults if fault.rows.any()]
    problems += times.problems
    problems += unused_problems(header, body, table, source, layout, selection, account)
    if not problems:
        problems += _repeats(source, table, layout)
    if not (problems or faults or wrong_totals or records):
        labels = [
            place for place, sure in label_columns(header, layout).items() if sure or not holds_numbers(body[place])
        ]
        problems += unmarked_totals(header, body, table, source, labels, selection)
    if layout.parts and not problems and (records or not faults):
        add_parts(table, header, body, source, layout)
    if layout.others:
        header, others = with_other_columns(header, source)
        faults += [own for own in add_columns(table, body, header, source, others) if own.rows.any()]
    account.sheet, account.layout = header.sheet.name, describe_layout(header, layout)
    account.holds_trips, account.public = records, source.public
    if (vessel := vessel_column(header.cells, body, source.columns, records)) is not None:
        account.vessels = body[vessel]
    describe_columns(header, body, times.used, selection.columns.values(), source, account)
    return _Parsed(header, body, table, faults, wrong_totals, problems, account)


def _long_rows(
    header: Header, source: TableSource, layout: Layout, selection: Selection, account: Account
) -> tuple[Header, pd.DataFrame, list[Problem]]:
    """The rows that are selected, in long form."""
    body, problems = select_rows(header, data_rows(header, source, layout, account), source, selection, account), []
    body = without_false_zeros(header, body, source, layout)
    if header.spread and not body.empty:
        problems = [problem for fault in misshapen(header, body) for problem in _problems(source, header, body, fault)]
        account.is_wide = True
        account.notes += header.spread.notes
        header, body = lengthen(header, body, source, layout, account)
        body = select_rows(header, body, source, selection, account)
    if body.empty:
        raise InputError(Problem(source.file, "has no rows below its header", "add the data"))
    return header, body, problems


def _repeats(source: TableSource, table: pd.DataFrame, layout: Layout) -> Iterator[Problem]:
    keys = [
        key for name in layout.unique for key in (time_columns(table) if name == "time" else [name]) if key in table
    ]
    if not keys:
        return
    known = table.dropna(subset=[key for key in keys if key in time_columns(table)])
    first, again = known.groupby(keys, dropna=False).row.transform("first"), known.duplicated(keys)
    for row, earlier in list(dict(zip(known.row[again], first[again], strict=True)).items())[:ROWS_LISTED]:
        yield Problem(source.file, f"has the same {' and '.join(keys)} as row {earlier}", "keep one of the two", row)


def _problems(source: TableSource, header: Header, body: pd.DataFrame, fault: Fault) -> Iterator[Problem]:
    """A line for each row, up to a screenful. A doubt about the whole column gets one."""
    cells, places = fault.cells, np.flatnonzero(fault.rows)
    cause = f"{cells.name if cells.name == 'the row' else 'the value'} {fault.cause}"
    made = cells.header in (header.cells[place] for place in header.made)
    for place in places[: 1 if fault.fatal else ROWS_LISTED]:
        value = cells.distinct.iloc[cells.codes[place]] or None
        column = header.origin(body[ORIGIN].iloc[place], cells.header) if made else cells.header
        yield Problem(source.file, cause, fault.fix, int(body.index[place]), column, value)
    if len(places) > ROWS_LISTED and not fault.fatal:
        more = f"in {len(places) - ROWS_LISTED:,} more rows, down to row {body.index[places[-1]]}, {cause}"
        yield Problem(source.file, more, fault.fix, column=None if made else cells.header)


def _finish(table: pd.DataFrame) -> pd.DataFrame:
    whole = [name for name in time_columns(table) if table[name].dtype == float and table[name].notna().all()]
    return table.astype(dict.fromkeys(whole, np.int64)).reset_index(drop=True)

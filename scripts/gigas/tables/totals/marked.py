"""Rows that are marked as totals: checked against the rows that they sum, and then left out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Ints
from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.cells import ORIGIN, ROWS_LISTED, Cells
from gigas.tables.fixes import setting, without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_about
from gigas.tables.notes import first_rows
from gigas.tables.numbers import holds_numbers
from gigas.tables.selection import Selection
from gigas.tables.times.dates import parse_dates
from gigas.tables.totals.judging import Key, Tier, Verdicts, judge
from gigas.tables.totals.labels import Amounts, amount_name, group_numbers, label_columns, read_amounts
from gigas.tables.totals.marks import Mark, marks_of
from gigas.tables.totals.sums import is_same
from gigas.tables.vocabulary import MISSING_TEXT, fold


@dataclass(frozen=True)
class _Rows:
    """A table's rows with their `marks` by column. `axes` are the columns of time and length."""

    header: Header
    body: pd.DataFrame
    source: TableSource
    axes: list[int]
    marks: dict[int, Ints]

    def any_of(self, masks: Iterable[Bools]) -> Bools:
        return np.logical_or.reduce([np.zeros(len(self.body), bool), *masks])

    def origin(self, row: int) -> str:
        return self.header.cells[self.body[ORIGIN].iloc[row]]

    def marking(self, row: int) -> int:
        """The column that marks a row as a total. That of a wide table's header comes first."""
        return max(self.marks, key=lambda place: (self.marks[place][row] > 0, place in self.header.made))

    def naming(self, place: int, row: int) -> tuple[str, str | None, str]:
        """The file's column and the row's name in it, if it has one, with the setting that leaves the row out."""
        if place in self.header.made:
            return self.origin(row), None, setting(self.source, "ignore", [self.origin(row)])
        column, name = self.header.cells[place], self.body[place].iloc[row]
        return column, name, without_value(self.source, column, [name])

    @cached_property
    def undated(self) -> Bools:
        return ~self.any_of((self.body[place] != "").to_numpy() for place in self.axes) & bool(self.axes)


def without_totals(
    header: Header, body: pd.DataFrame, source: TableSource, layout: Layout, selection: Selection, account: Account
) -> tuple[pd.DataFrame, list[Problem]]:
    """The other rows, and the problems of totals that differ from their sums or have no parts."""
    name, labels = amount_name(header), label_columns(header, layout)
    axes = [*header.times.values(), *(header.position(own) for own in {"length_cm"} & header.matches.keys())]
    rows = _Rows(header, body, source, axes, _marks(header, body, source, axes, labels))
    if not rows.marks:
        return body, []
    if name is None:
        # An index may be called 'Total'. It has times, and the sum at the foot of a table has none.
        rows.marks.update({place: own * rows.undated for place, own in rows.marks.items() if place not in axes})
    mark = np.maximum.reduce(list(rows.marks.values()))
    amounts = read_amounts(header, body, source, name) if name else Amounts(np.full(len(body), np.nan), 1, 1)
    keys = _keys(rows, layout, labels if name else {})
    verdicts = judge(keys, mark, amounts)

    on_axes = [key for key in keys if key.position in axes]
    spans_time = rows.any_of(key.open for key in on_axes)
    timeless = rows.undated | rows.any_of(rows.marks[place] > 0 for place in axes if place in rows.marks)
    alone = verdicts.data & (mark != Mark.NONE) & timeless
    # A year's total may be all that is known of that year, so it must not vanish.
    lost = alone & (rows.any_of(~key.open for key in on_axes) | bool(header.spread)) & (amounts.values != 0)
    verdicts.data &= ~alone
    for key in (own for own in keys if own.position in selection.columns.values()):
        # The user asked for it by name, or took away some of its parts.
        named = key.position in selection.listed and key.position in rows.marks
        verdicts.data |= verdicts.differs & key.open & ~spans_time & (mark != Mark.PLAIN) & named
        verdicts.differs &= ~key.open
    # In a long table, a total with no time of its own is never data, so the sums stand whatever it says.
    harmless = verdicts.differs & spans_time & (header.spread is None)
    _account_for(verdicts, mark, harmless, body.index, amounts, account)
    wrong = np.flatnonzero((verdicts.differs & ~harmless) | lost)[:ROWS_LISTED]
    problems = [_problem(rows, n, amounts, None if lost[n] else verdicts.sums[n]) for n in wrong]
    outside = [_outsider(rows, n, verdicts.outsiders[n]) for n in np.flatnonzero(verdicts.outsiders >= 0).tolist()]
    return body[verdicts.data], problems + outside


def _marks(
    header: Header, body: pd.DataFrame, source: TableSource, axes: list[int], labels: dict[int, bool]
) -> dict[int, Ints]:
    """By column. One name alone marks nothing, and 'Average' may be a category in a column of unknown meaning."""
    marks = {}
    for place in (*axes, *(own for own in labels if not is_named(header.cells[own], source.ignore))):
        own = marks_of(body[place])
        if place == header.times.get("year") and (spans := _spans_of_years(body[place])) is not None:
            own = np.where(spans, Mark.NAMED, 0 if own is None else own)
        if own is None:
            continue
        if is_about(header.cells[place], "vessel"):
            # A vessel may be called 'Total I' or 'Todos Unidos'.
            own = np.where((own == Mark.NAMED) | (own == Mark.WHOLE), Mark.LOOSE, own)
        if place in axes:
            marks[place] = np.where((own == Mark.WHOLE) | (own == Mark.LOOSE), Mark.PLAIN, own)
        elif body[place].nunique() > 1:
            marks[place] = own * ((own != Mark.DERIVED) | labels[place])
    return marks


def _spans_of_years(years: pd.Series) -> Bools | None:
    """'2019-2020' is no season in a table that also has 2019 and 2020."""
    texts = set(years.unique().tolist())
    spans = [
        text for text in texts if (ends := re.fullmatch(r"(\d{4}) ?[-–] ?(\d{4})", text)) and texts >= {*ends.groups()}
    ]
    return years.isin(spans).to_numpy() if spans else None


def _keys(rows: _Rows, layout: Layout, labels: dict[int, bool]) -> list[Key]:
    header, body, keys = rows.header, rows.body, []
    for place in (*rows.axes, *labels):
        named = labels.get(place) or place in rows.marks
        tier = Tier.TIME if place in rows.axes else Tier.NAME if named else Tier.TEXT
        if tier == Tier.TEXT and holds_numbers(body[place]):
            continue
        cells = Cells.of("", "", body[place], MISSING_TEXT)
        is_open = cells.spread(cells.blank) | (rows.marks.get(place, 0) > 0)
        if place == header.times.get("date") and layout.time and not {"day", "week"} & set(layout.time.steps):
            # Days are summed to months, so a month's total may stand on any of them.
            parts = parse_dates(cells, rows.source.date_order, header.sheet.day_zero)[0]
            codes = [pd.factorize(parts[name])[0] for name in parts if name != "day"]
            keys.append(Key(place, tier, group_numbers(codes, len(body)), is_open))
            tier = Tier.TEXT
        keys.append(Key(place, tier, cells.spread(pd.factorize(cells.distinct.map(fold))[0]), is_open))
    return keys


def _account_for(
    verdicts: Verdicts, mark: Ints, harmless: Bools, numbers: pd.Index, amounts: Amounts, account: Account
) -> None:
    for left_out, reason in (
        (~verdicts.data & (mark != Mark.DERIVED), "totals"),
        (mark == Mark.DERIVED, "means or shares"),
    ):
        if account.is_wide:
            account.leave_out(int(left_out.sum()), reason)
        else:
            account.set_aside(numbers[left_out], reason)
    account.totals_checked = int(verdicts.agrees.sum())
    if (rounded := verdicts.agrees & ~is_same(verdicts.sums, amounts.values, amounts.step)).any():
        gap = amounts.shown(np.abs(verdicts.sums - amounts.values)[rounded].max())
        account.note(
            f"totals differ from their sums by up to {gap}, which rounding can explain. "
            f"Rows: {first_rows(numbers[rounded].unique())}."
        )
    if len(places := np.flatnonzero(harmless)):
        given, summed = amounts.shown(amounts.values[places[0]]), amounts.shown(verdicts.sums[places[0]])
        account.note(
            f"a total is {given}, but its parts add up to {summed}. The parts are used. "
            f"Rows whose totals differ: {first_rows(numbers[places])}."
        )


def _problem(rows: _Rows, row: int, amounts: Amounts, summed: float | None) -> Problem:
    """`summed` is None for the total of a period that has no other values."""
    place = rows.marking(row)
    column, label, leave_out = rows.naming(place, row)
    if summed is None:
        cause, fix = "this total has no parts, and would be lost", "add its parts, or give every period as a total"
    else:
        under = f" under '{rows.origin(row)}'" if rows.header.spread and label else ""
        cause = (
            f"this total{under} is {amounts.shown(amounts.values[row])}, but its parts add up to "
            f"{amounts.shown(summed)}, so they may be incomplete or count twice"
        )
        fix = f"correct the numbers or, if the parts are right, leave the total out with the setting {leave_out}"
        if label and rows.marks[place][row] != Mark.PLAIN:
            fix += ". If it is no total, list it with the other names in the setting 'where'"
    return Problem(rows.source.file, cause, fix, int(rows.body.index[row]), column, label)


def _outsider(rows: _Rows, total: int, row: int) -> Problem:
    place = rows.marking(total)
    column, label, leave_out = rows.naming(place, row)
    cause = "this is not in the total beside it, but would be added to the catch"
    fix = f"leave it out with the setting {leave_out}. If it is catch, set {rows.naming(place, total)[2]}"
    return Problem(rows.source.file, cause, fix, int(rows.body.index[row]), column, label)

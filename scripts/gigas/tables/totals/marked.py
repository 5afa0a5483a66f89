"""Rows that are marked as totals: checked against the rows that they sum, and then left out."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.errors import Problem
from gigas.tables.cells import ORIGIN, ROWS_LISTED, Cells
from gigas.tables.columns import add_columns
from gigas.tables.fixes import first_rows, without_value
from gigas.tables.layout import Covariate, Layout, Number, Text
from gigas.tables.lookalikes import is_about
from gigas.tables.reading import Reading
from gigas.tables.times.dates import parse_dates
from gigas.tables.totals.judging import Key, Tier, Verdicts, judge
from gigas.tables.totals.marks import Mark, marks_of
from gigas.tables.totals.sums import Amounts, is_same, resolution
from gigas.tables.vocabulary import MISSING_TEXT, fold

_SPAN = re.compile(r"(\d{4}) ?[-–] ?(\d{4})")
_Marks = dict[int, Ints]


def drop_totals(rows: Reading) -> list[Problem]:
    """Returns the problems of totals that differ from their sums or have no parts."""
    axes, labels, table = rows.axes, label_columns(rows), pd.DataFrame(index=range(len(rows.body)))
    if not (marks := _marks(rows, labels)):
        return []
    undated = (rows.body[axes] == "").all(axis=1).to_numpy() & bool(axes)
    if rows.amount:
        # Cells that are no number are reported when the table is parsed.
        add_columns(rows, Layout((Number(rows.amount, blanks=True),)), table)
    else:
        # An index may be called 'Total'. It has times, and the sum at the foot of a table has none.
        marks |= {place: own * undated for place, own in marks.items() if place not in axes}
    amounts = amounts_of(rows, table[rows.amount].to_numpy(float) if rows.amount else np.full(len(table), np.nan))
    mark, keys = np.maximum.reduce(list(marks.values())), _keys(rows, marks, labels if rows.amount else {})
    verdicts = judge(keys, mark, amounts)

    opened = np.array([key.open for key in keys if key.position in axes], bool).reshape(-1, len(mark))
    spans_time = opened.any(axis=0)
    alone = verdicts.data & (mark != Mark.NONE) & (undated | (sum(marks.get(place, 0) for place in axes) > 0))
    # A year's total may be all that is known of that year, so it must not vanish.
    lost = alone & (~opened.all(axis=0) | bool(rows.header.spread)) & (amounts.values != 0)
    verdicts.data &= ~alone
    for key in (own for own in keys if own.position in rows.selecting.values()):
        # The user asked for it by name, or took away some of its parts.
        named = rows[key.position].is_listed and key.position in marks
        verdicts.data |= verdicts.differs & key.open & ~spans_time & (mark != Mark.PLAIN) & named
        verdicts.differs &= ~key.open
    # In a long table, a total with no time of its own is never data, so the sums stand whatever it says.
    harmless = verdicts.differs & spans_time & (rows.header.spread is None)
    _account_for(rows, verdicts, mark, harmless, amounts)
    wrong = np.flatnonzero((verdicts.differs & ~harmless) | lost | (verdicts.outsiders >= 0))[:ROWS_LISTED]
    problems = [_problem(rows, marks, row, amounts, verdicts, lost[row]) for row in wrong]
    rows.totalled = {place for place, own in marks.items() if (verdicts.agrees & (own > 0)).any()}
    rows.body = rows.body[verdicts.data]
    return problems


def amounts_of(rows: Reading, values: Floats) -> Amounts:
    own, standard = (rows.header.matches[rows.amount][0].size if rows.amount else None) or (1, 1)
    return Amounts(values, own / standard, resolution(values, own / standard))


def label_columns(rows: Reading) -> dict[int, bool]:
    """The columns that may hold a row's name, each with whether it surely does."""
    header, spread = rows.header, rows.header.spread
    labels = dict.fromkeys(rows.places(*rows.layout.names(Covariate)), False)
    labels |= dict.fromkeys(rows.places(*(name for name in rows.layout.names(Text) if name != "effort_unit")), True)
    first_value, headers = min(spread.columns) if spread else 0, Counter(header.unused.values())
    for place, cell in header.unused.items():
        # FAO's wide tables have a column of flags, always headed 'S', after each year.
        if (place < first_value or headers[cell] == 1 or not spread) and not is_about(cell, "note", "version", "unit"):
            labels[place] = place < first_value or rows[place].is_about("part", "area", "series", "species", "vessel")
    return {n: sure for n, sure in labels.items() if n not in header.made} | dict.fromkeys(header.levels, True)


def leaving_out(rows: Reading, place: int, which: list[int]) -> tuple[str, str]:
    """The file's column, and the setting that leaves out these rows by name or, in a wide table, by their headers."""
    column, chosen = rows[place].header, rows.body.iloc[which]
    if place not in rows.header.made:
        return column, without_value(rows.source, column, list(chosen[place].unique()))
    columns = [rows.header.cells[origin] for origin in chosen[ORIGIN].unique()]
    return columns[0], rows.setting("ignore", columns)


def _marks(rows: Reading, labels: dict[int, bool]) -> _Marks:
    """By column. One name alone marks nothing, and 'Average' may be a category in a column of unknown meaning."""
    marks = {}
    for column in (rows[place] for place in (*rows.axes, *labels) if place in rows.axes or not rows[place].is_ignored):
        own = marks_of(column.cells)
        # '2019-2020' is no season in a table that also has 2019 and 2020.
        years = set(column.cells.unique().tolist()) if column.place == rows.header.times.get("year") else set()
        if spans := [x for x in years if (ends := _SPAN.fullmatch(x)) and years >= {*ends.groups()}]:
            own = np.where(column.cells.isin(spans), Mark.NAMED, 0 if own is None else own)
        if own is not None and column.is_about("vessel"):
            # A vessel may be called 'Total I' or 'Todos Unidos'.
            own = np.where((own == Mark.NAMED) | (own == Mark.WHOLE), Mark.LOOSE, own)
        if own is not None and column.place in rows.axes:
            marks[column.place] = np.where((own == Mark.WHOLE) | (own == Mark.LOOSE), Mark.PLAIN, own)
        elif own is not None and column.cells.nunique() > 1:
            marks[column.place] = own * ((own != Mark.DERIVED) | labels[column.place])
    return marks


def _keys(rows: Reading, marks: _Marks, labels: dict[int, bool]) -> list[Key]:
    keys, time = list[Key](), rows.layout.time
    for place in (*rows.axes, *(n for n, sure in labels.items() if sure or n in marks or not rows[n].numeric)):
        tier = Tier.TIME if place in rows.axes else Tier.NAME if labels[place] or place in marks else Tier.TEXT
        cells = Cells.of("", "", rows.body[place], MISSING_TEXT)
        is_open = cells.spread(cells.blank) | (marks.get(place, 0) > 0)
        if place == rows.header.times.get("date") and time and not {"day", "week"} & set(time.steps):
            # Days are summed to months, so a month's total may stand on any of them.
            parts = parse_dates(cells, rows.source.date_order, rows.header.sheet.day_zero)[0]
            months = rows.groups((), *(pd.factorize(parts[name])[0] for name in parts if name != "day"))
            keys, tier = [*keys, Key(place, tier, months, is_open)], Tier.TEXT
        keys.append(Key(place, tier, cells.spread(pd.factorize(cells.distinct.map(fold))[0]), is_open))
    return keys


def _account_for(rows: Reading, verdicts: Verdicts, mark: Ints, harmless: Bools, amounts: Amounts) -> None:
    account, numbers, derived = rows.account, rows.body.index, mark == Mark.DERIVED
    for left_out, reason in ((~verdicts.data & ~derived, "totals"), (derived, "means or shares")):
        account.set_aside(numbers[left_out], reason, logged=not account.is_wide)
    account.totals_checked = int(verdicts.agrees.sum())
    if (rounded := verdicts.agrees & ~is_same(verdicts.sums, amounts.values, amounts.step)).any():
        gap = amounts.shown(np.abs(verdicts.sums - amounts.values)[rounded].max())
        named = first_rows(numbers[rounded].unique())
        account.note(f"totals differ from their sums by up to {gap}, which rounding can explain. Rows: {named}.")
    if harmless.any():
        given, summed = (amounts.shown(values[harmless][0]) for values in (amounts.values, verdicts.sums))
        named = f"Rows whose totals differ: {first_rows(numbers[harmless])}."
        account.note(f"a total is {given}, but its parts add up to {summed}. The parts are used. {named}")


def _problem(rows: Reading, marks: _Marks, row: int, amounts: Amounts, verdicts: Verdicts, lost: bool) -> Problem:
    """Of a total that differs, or has an outsider, or is `lost` because its period has no other values."""
    made, outsider, body = rows.header.made, verdicts.outsiders[row], rows.body
    # The column that marks the row. That of a wide table's header comes first.
    place = max(marks, key=lambda place: (marks[place][row] > 0, place in made))
    at = row if outsider < 0 else outsider
    column, leave_out = leaving_out(rows, place, [at])
    label = None if place in made else body[place].iloc[at]
    under = f" under '{rows.header.cells[body[ORIGIN].iloc[row]]}'" if made and label else ""
    given, summed = amounts.shown(amounts.values[row]), amounts.shown(verdicts.sums[row])
    cause = f"this total{under} is {given}, but its parts add up to {summed}, so they may be incomplete or count twice"
    fix = f"correct the numbers or, if the parts are right, leave the total out with the setting {leave_out}"
    if outsider >= 0:
        cause = "this is not in the total beside it, but would be added to the catch"
        fix = f"leave it out with the setting {leave_out}. If it is catch, set {leaving_out(rows, place, [row])[1]}"
    elif lost:
        cause, fix = "this total has no parts, and would be lost", "add its parts, or give every period as a total"
    elif label and marks[place][row] != Mark.PLAIN:
        fix += ". If it is no total, list it with the other names in the setting 'where'"
    return rows.problem(cause, fix, int(body.index[at]), column, label)

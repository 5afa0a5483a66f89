"""Cells that would be taken for what they are not: codes for a missing value, bare formulas, and percentages."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.errors import Problem
from gigas.tables.cells import ORIGIN, UNCALCULATED
from gigas.tables.headers.matching import is_named, stated_unit
from gigas.tables.layout import Number
from gigas.tables.lookalikes import is_about
from gigas.tables.reading import Reading
from gigas.tables.selection import place_of

_NINES = re.compile(r"-?9+([.,](9+0*|0+))?")
_MANY_VALUES = 10
# A typical CV above this is far likelier to be a percentage.
_LARGEST_CV = 2.0


def codes_and_formulas(rows: Reading) -> Iterator[Problem]:
    answered = {place_of(rows, name, "missing") for name in rows.source.missing}
    amounts = [c.name for c in rows.layout.columns if isinstance(c, Number) and (c.positive or c.minimum is not None)]
    for name, place in (rows.selecting | {name: rows.header.position(name) for name in rows.header.matches}).items():
        column, values = rows[place], rows.table.get(name)
        cells = column.cells.reset_index(drop=True)
        if (bare := cells == UNCALCULATED).any():
            cause = f"the formula was never calculated, so the file has no value for it (cells: {bare.sum():,})"
            fix = "open the file in Excel, or in LibreOffice and press Ctrl+Shift+F9, and save it"
            yield rows.problem(cause, fix, int(rows.table.row[bare].iloc[0]), column.header)
        if values is None or values.dtype != float or name in rows.header.times or column.place in answered:
            continue
        values = values.where(values.between(*rows.layout.screened.get(name, (-np.inf, np.inf))))
        series = (own for _, own in values.groupby(rows.table.get("index", rows.table.row * 0)))
        if codes := sorted({code for own in series for code in _codes(own, cells[own.index], name in amounts)}):
            coded, (yes, no) = cells.isin(codes), (rows.setting("missing", {column.header: x}) for x in (codes, []))
            cause = f"this lies apart from the other values, and may be a code for a gap (rows: {coded.sum():,})"
            fix = f"if it is, set {yes}. If it is a true value, set {no}"
            yield rows.problem(cause, fix, int(rows.table.row[coded].iloc[0]), column.header, cells[coded].iloc[0])


def _codes(values: pd.Series, cells: pd.Series, amount: bool) -> list[str]:
    """Nines far from the other values or heaped beyond them, or one negative number that recurs among positive ones.

    Amounts are skewed, so only a long code counts among them, and it must lie further out.
    """
    if values.isna().all() or not cells[[values.idxmin(), values.idxmax()]].str.fullmatch(r"[-90.,]+|-\d+").any():
        return []
    counts = values.value_counts().sort_index()
    lone = len(counts) > _MANY_VALUES and counts.index[0] < 0 < counts.index[1] and counts.iloc[0] > 1
    ends = {value: cells[values == value].iloc[0] for value in (*counts.index[:2], *counts.index[-2:])}
    codes = {x: text for x, text in ends.items() if _NINES.fullmatch(text) or (lone and re.fullmatch(r"-\d+", text))}
    if len(rest := counts.drop(list(codes))) < 3:
        return []
    low, high, heap = rest.index[0], rest.index[-1], 2 * rest.max() if len(rest) > _MANY_VALUES else len(values)
    if amount:
        least = {x: high * (10 if "999" not in codes[x] else 1 if counts[x] > heap else 3) for x in codes}
        return [codes[x] for x in codes if "99" in codes[x] and x > least[x]]
    gaps = {x: max(low - x, x - high) for x in codes if not low <= x <= high}
    return [codes[x] for x, gap in gaps.items() if x < 0 <= low or gap > high - low or (counts[x] > heap and x != 9)]


def scale_cvs(rows: Reading) -> Iterator[Problem]:
    """Make each index's CVs fractions. One setting for all is not believed where some look right and some do not."""
    if "cv" not in rows.table:
        return
    cvs, doubts, for_all = rows[rows.header.position("cv")], {}, stated_unit(rows.source, "cv")
    scales = {key: unit for key, unit in rows.source.units.items() if unit in ("percent", "fraction") and key != "cv"}
    by_index = rows.table[rows.table.cv.notna() & ~cvs.cells.str.endswith("%").to_numpy()].groupby("index")
    for index, series in by_index:
        header = rows.header.origin(rows.body[ORIGIN].iloc[series.index[0]], "cv") if rows.header.made else cvs.header
        own = [unit for key, unit in scales.items() if is_named(key, [index, header])]
        percent = [*own, for_all][0] == "percent" if own or for_all else is_about(header, "share")
        if not own and (series.cv.max() <= 1 if percent else series.cv.median() > _LARGEST_CV):
            doubts[index] = int(series.row.iloc[0]), header, ("percent", "fraction")[:: -1 if percent else 1]
        rows.table.loc[series.index, "cv"] /= 100 if percent else 1
    alike = len(doubts) == by_index.ngroups
    for index, (row, header, (likely, other)) in () if alike and for_all else doubts.items():
        fix = f"say which with {rows.setting('units', {'cv' if alike else index: likely})}, or with '{other}'"
        yield rows.problem(f"the CVs of '{index}' could be fractions or percentages", fix, row, header)

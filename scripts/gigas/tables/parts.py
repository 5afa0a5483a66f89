"""Name the series that each row of a summed table belongs to, so that a gap or a repeat in one of them can be seen."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gigas.tables.calendar import time_columns
from gigas.tables.layout import Text
from gigas.tables.reading import Labels, Reading, first_rows_of
from gigas.tables.vessels import is_private

PART_COLUMNS = ["part", "entry", "cells", "dated"]
_MOST_NAMES = 300
_SERIES = ("part", "area", "series")


def add_parts(rows: Reading) -> None:
    """Add `part`, such as 'Peru, artisanal'; `entry`, equal for rows that no time or name tells apart; `cells`, equal
    for rows whose other numbers, such as positions, are the same too; and `dated`.

    Remarks and numbers tell rows apart only if the names leave most rows alike, as where ports are codes.
    """
    table, header, size = rows.table, rows.header, len(rows.table)
    places = dict.fromkeys([*rows.places(*rows.layout.names(Text)), *header.unused, *header.levels])
    columns = [rows[place] for place in places if rows[place].codes.any()]
    periods = [pd.factorize(table[name])[0] for name in (*time_columns(table), *table.filter(like="some_"))]
    dated = rows.count(header.times.values(), *periods) >= 1.5 * rows.count((), *periods)
    time = rows.groups(header.times.values() if dated else (), *periods)
    names = [column.place for column in columns if _holds_names(column)]
    for place in [own.place for own in columns if own.place not in names and 2 * own.codes.max() + 2 <= size]:
        if 2 * rows.count(names, time) <= size <= 1.1 * rows.count([*names, place], time):
            names.append(place)
    series = [place for place in names if _holds_series(rows[place])]
    for place in [place for place in reversed(series) if not (place in header.made or rows[place].is_about(*_SERIES))]:
        if rows.count({*series} - {place}, time) == rows.count(series, time):
            series.remove(place)
    first = first_rows_of(part := rows.groups(series))
    labels = [", ".join(filter(None, (rows[place].cells.iloc[row] for place in series))) for row in first]
    measures = [c.place for c in columns if c.numeric and not (c.cells.is_unique and c.cells.str.isdigit().all())]
    table["part"], table["dated"] = np.array(labels, object)[part], dated
    table["entry"], table["cells"] = rows.groups(names, time), rows.groups([*names, *measures], time)


def part_name(labels: Iterable[object]) -> str:
    """Such as 'Asia, China'. Blank and repeated labels are left out."""
    return ", ".join(dict.fromkeys(filter(None, map(str, labels))))


def _holds_names(column: Labels) -> bool:
    named = column.is_about(*_SERIES, "vessel") or is_private(column.header, column.rows.source.columns)
    return named or column.is_ignored or not (column.numeric or column.is_about("note", "version"))


def _holds_series(column: Labels) -> bool:
    """Vessels come and go, and a trip has one row."""
    count, size = column.codes.max() + 1, len(column.codes)
    few = count <= _MOST_NAMES and (count < size if column.is_about(*_SERIES) else 2 * count <= size)
    measure = column.is_about("covariate", "vessel", "effort", "count", "money")
    return few and not measure and not is_private(column.header, column.rows.source.columns)

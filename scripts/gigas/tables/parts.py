"""Name the series that each row of a summed table belongs to, so that a gap or a repeat in one of them can be seen."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gigas.arrays import Ints
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.headers.names import bare
from gigas.tables.layout import Layout, Text
from gigas.tables.lookalikes import is_about
from gigas.tables.numbers import holds_numbers
from gigas.tables.totals.labels import group_numbers
from gigas.tables.vessels import is_private
from gigas.tables.vocabulary import name_key

PART_COLUMNS = ["part", "entry", "cells", "dated"]
_MOST_NAMES = 300


def add_parts(table: pd.DataFrame, header: Header, body: pd.DataFrame, source: TableSource, layout: Layout) -> None:
    """Add `part`, such as 'Peru, artisanal'; `entry`, equal for rows that no time or name tells apart; `cells`, equal
    for rows whose other numbers, such as positions, are the same too; and `dated`.

    Remarks and numbers tell rows apart only if the names leave most rows alike, as where ports are codes.
    """
    texts = [header.position(c.name) for c in layout.columns if isinstance(c, Text) and c.name in header.matches]
    places = [n for n in dict.fromkeys([*texts, *header.unused, *header.levels]) if body[n].nunique() > 1]
    codes = {place: _name_codes(body[place]) for place in places}
    periods = [pd.factorize(table[name])[0] for name in (*time_columns(table), *table.filter(like="some_"))]
    days = [pd.factorize(body[place])[0] for place in header.times.values()]

    def entries(*keys: list[Ints]) -> Ints:
        return group_numbers([key for some in keys for key in some], len(table))

    def count(columns: list[int]) -> int:
        return entries(times, [codes[place] for place in columns]).max() + 1

    dated = entries(periods, days).max() + 1 >= 1.5 * (entries(periods).max() + 1)
    times = periods + days if dated else periods
    names = [place for place in places if _holds_names(header.cells[place], body[place], source)]
    for place in places:
        recurs = 2 * (codes[place].max() + 1) <= len(table)
        if place not in names and recurs and 2 * count(names) <= len(table) <= 1.1 * count([*names, place]):
            names.append(place)
    series = [place for place in names if _holds_series(header.cells[place], codes[place], source)]
    for place in reversed(series.copy()):
        others = [other for other in series if other != place]
        if not (place in header.made or is_about(header.cells[place], "series")) and count(others) == count(series):
            series = others
    part = entries([codes[place] for place in series])
    _, first = np.unique(part, return_index=True)
    labels = [", ".join(filter(None, (body[place].iloc[row] for place in series))) for row in first]
    table["part"], table["dated"] = np.array(labels, object)[part], dated
    table["entry"] = entries(times, [codes[place] for place in names])
    measures = [place for place in places if holds_numbers(body[place]) and not _numbers_rows(body[place])]
    table["cells"] = entries(times, [codes[place] for place in (*names, *measures)])


def part_name(labels: Iterable[object]) -> str:
    """Such as 'Asia, China'. Blank and repeated labels are left out."""
    return ", ".join(dict.fromkeys(filter(None, map(str, labels))))


def _name_codes(cells: pd.Series) -> Ints:
    codes, spellings = pd.factorize(cells)
    return pd.factorize(np.array([name_key(text) for text in spellings], object))[0][codes]


def _numbers_rows(cells: pd.Series) -> bool:
    return bool(cells.is_unique and cells.str.isdigit().all())


def _holds_names(name: str, cells: pd.Series, source: TableSource) -> bool:
    if is_named(name, source.ignore) or is_about(name, "series", "vessel") or is_private(name, source.columns):
        return True
    return not (holds_numbers(cells) or is_about(name, "remark", "version"))


def _holds_series(name: str, codes: Ints, source: TableSource) -> bool:
    """Vessels come and go, and a trip has one row."""
    if is_private(name, source.columns):
        return False
    count = codes.max() + 1
    few = count <= _MOST_NAMES and (count < len(codes) if is_about(name, "series") else 2 * count <= len(codes))
    return few and not is_about(bare(name), "covariate") and not is_about(name, "vessel", "effort", "count", "money")

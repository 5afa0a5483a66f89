"""The columns over which rows are summed. A few kinds are known to name parts of one whole, and the rest are asked."""

import re
from collections.abc import Iterator

from gigas.errors import Problem
from gigas.tables.layout import Text
from gigas.tables.lookalikes import is_fleet, is_squid, likeliest
from gigas.tables.reading import Labels, Reading
from gigas.tables.vessels import is_private
from gigas.tables.vocabulary import slug

_PARTS = ("part", "vessel", "trip", "haul", "bait")
_MEASURES = ("catch", "effort", "count", "mean_weight", "money", "share", "covariate")
_COMPASS = ("north", "south", "east", "west", "centre", "center", "central", "norte", "sur", "este", "oeste", "centro")
_MOST_AREAS = 300
# What follows an area's name in that of its subarea: '27.4.a', 'North 2', '7d' or 'IVa'.
_SUBAREA = re.compile(r"[\W_]|(?<=[\dA-Z])[a-z]\b|(?<=\D)\d")


def unknown_columns(rows: Reading) -> Iterator[Problem]:
    """Trips are not summed over their other columns, which describe them.

    A column that only repeats a known one, as a port's region or a country's code does, needs no question.
    """
    if not rows.amount or rows.layout.unique or rows.account.holds_trips:
        return
    read = rows.places(*rows.layout.names(Text))
    key = [*rows.axes, *read]
    others = (rows[place] for place in (*rows.header.unused, *rows.header.levels) if place not in key)
    summed = [column for column in others if _classifies(column) and rows.count([*key, column.place]) > rows.count(key)]
    rows.account.summed = {column.header: len(column.names) for column in summed}
    if nested := [problem for column in (*summed, *(rows[n] for n in read)) for problem in _nested_areas(column, key)]:
        yield from nested
        return
    known = [*read, *(column.place for column in summed if column.is_settled or _names_parts(column))]
    entries = rows.count(key := [*rows.axes, *known])
    for column in summed:
        if any(rows.count([place, column.place]) == rows.count([place]) for place in known):
            continue
        # Numbers are codes, and a source marks versions, only if they are what tells equal rows apart.
        apart = rows.count([*key, column.place]) - entries
        if column.numeric and not column.is_about("area") and apart < max(0.9 * (len(rows.body) - entries), 1):
            continue
        if not column.is_about("version") or (apart and any(name[1:] for name in column.names)):
            cause = f"{column.having('values')}, whose rows would be summed, and it is not known what they are"
            fix = column.choosing(likeliest(column.names))
            yield column.question(cause, fix, "each is a separate part of one whole, as ports are")


def _classifies(column: Labels) -> bool:
    """Remarks, measurements and the numbers of the rows do not."""
    if column.is_about("area", "note", "unit"):
        return column.is_about("area")
    numbering = (column.numeric or column.is_about("identifier")) and column.cells.is_unique
    measure = column.numeric and (not column.holds_names or column.is_about(*_MEASURES))
    return not measure and not (numbering and column.rows.count(column.rows.axes) > 1)


def _names_parts(column: Labels) -> bool:
    """Countries, ports, fleets, gears, vessels and trips. Areas may overlap, unless the file itself adds them up."""
    rows, names = column.rows, column.names
    if rows.amount == "count" and column.is_about("sampling", "area"):
        return True
    if column.is_about("area"):
        is_fao = "87" in names or "fao" in slug(column.header)
        return all(slug(name) in _COMPASS for name in names) or (column.place in rows.totalled and not is_fao)
    named = column.is_about(*_PARTS) or is_private(column.header, rows.source.columns)
    by_names = 2 * sum(map(is_fleet, names)) > len(names) or all(map(is_squid, names))
    return named or by_names or column.place in rows.header.made


def _nested_areas(column: Labels, key: list[int]) -> Iterator[Problem]:
    if column.is_about("area") and not column.is_settled and len(names := column.names) <= _MOST_AREAS:
        inner = {b: a for a in names for b in names if b.startswith(a) and _SUBAREA.match(b, len(a))}
        times = column.rows.groups({*key} - {column.place})
        both = ((a, b) for b, a in inner.items() if {*times[column.cells == a]} & {*times[column.cells == b]})
        if pair := next(both, None):
            cause = f"has areas beside their subareas ({' and '.join(pair)}), which would count twice"
            fix = column.choosing(*(name for name in names if name not in inner))
            yield column.rows.problem(cause, f"{fix}. If they do not overlap, list them all", column=column.header)

"""The columns over which rows are summed. A few kinds are known to name parts of one whole, and the rest are asked."""

import re
from collections.abc import Iterator

from gigas.errors import Problem
from gigas.tables.lookalikes import is_about, is_fleet, likeliest
from gigas.tables.reading import Labels, Reading
from gigas.tables.vessels import is_private
from gigas.tables.vocabulary import slug

_PARTS = ("part", "vessel", "trip", "haul", "bait")
_MEASURES = ("catch", "effort", "count", "mean_weight", "money", "share", "covariate")
_COMPASS = ("north", "south", "east", "west", "centre", "center", "central", "norte", "sur", "este", "oeste", "centro")
_FEW, _MOST_AREAS = 20, 300
# What follows an area's name in that of its subarea: '27.4.a', 'North 2', '7d' or 'IVa'.
_SUBAREA = re.compile(r"[\W_]|(?<=[\dA-Z])[a-z]\b|(?<=\D)\d")


def unknown_columns(rows: Reading) -> Iterator[Problem]:
    """Trips are not summed over their other columns, which describe them.

    A column that only repeats a known one, as a port's region or a country's code does, needs no question.
    """
    if not rows.amount or rows.layout.unique or rows.account.holds_trips:
        return
    read = rows.places(*rows.layout.labels)
    key = [*rows.axes, *read]
    others = (rows[place] for place in (*rows.header.unused, *rows.header.levels) if place not in key)
    summed = [column for column in others if _classifies(column) and rows.count([*key, column.place]) > rows.count(key)]
    rows.account.summed = {column.header: len(column.names) for column in summed}
    known = [*read, *(column.place for column in summed if column.is_settled or _names_parts(column))]
    entries = rows.count(key := [*rows.axes, *known])
    for column in (*summed, *(rows[place] for place in read)):
        if nested := _nested_areas(column, key):
            yield nested
        elif not any(rows.count([place, column.place]) == rows.count([place]) for place in known):
            # Codes and sources count only if they tell equal rows apart, and remarks only if they nearly always do.
            remark = column.is_about("note") or len(column.names) < 2
            weak = remark or column.is_about("version") or (column.numeric and not column.is_about("area"))
            least = max(0.9 * (len(rows.body) - entries) * remark, weak)
            if rows.count([*key, column.place]) - entries >= least:
                cause = f"{column.having('values')}, whose rows would be summed, and it is not known what they are"
                fix = column.choosing(likeliest(column.names))
                yield column.question(cause, fix, "each is a separate part of one whole, as ports are")


def _classifies(column: Labels) -> bool:
    """Measurements and the numbers of the rows do not, and are known by their header or because they seldom recur."""
    if column.is_about("area", "unit") or not (column.numeric or column.is_about("identifier")):
        return not column.is_about("unit") or column.is_about("area")
    seldom = 2 * column.codes.max() + 2 > len(column.codes) and column.rows.count(column.rows.axes) > 1
    measure = seldom or column.is_about(*_MEASURES) or (len(column.names) > _FEW and not column.holds_names)
    return not (measure if column.numeric else seldom and column.cells.is_unique)


def _names_parts(column: Labels) -> bool:
    """Countries, ports, fleets, gears, vessels and trips. Areas may overlap, unless the file itself adds them up."""
    rows, names = column.rows, column.names
    if rows.amount == "count" and column.is_about("sampling", "area"):
        return True
    if column.is_about("area"):
        is_fao = "87" in names or "fao" in slug(column.header)
        return all(slug(name) in _COMPASS for name in names) or (column.place in rows.totalled and not is_fao)
    # A column of species that gets this far holds names of the squid.
    named = column.is_about(*_PARTS, "species") or is_private(column.header, rows.source.columns)
    fleets = sum(all(map(is_fleet, slug(name).split("_"))) for name in names)
    return named or 2 * fleets > len(names) or column.place in rows.header.made


def _nested_areas(column: Labels, key: list[int]) -> Problem | None:
    names = [] if column.is_settled or len(column.names) > _MOST_AREAS else column.names
    areas = [name for name in names if column.is_about("area") or is_about(name, "area")]
    inner = {b: a for a in areas for b in areas if b.startswith(a) and _SUBAREA.match(b, len(a))}
    entries = column.rows.groups({*key} - {column.place} if inner else ())
    for b, a in inner.items():
        if {*entries[column.cells == a]} & {*entries[column.cells == b]}:
            cause = f"has areas beside their subareas ({a} and {b}), which would count twice"
            fix = column.choosing(*(name for name in names if name not in inner))
            return column.rows.problem(cause, f"{fix}. If they do not overlap, list them all", column=column.header)
    return None

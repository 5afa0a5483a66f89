"""Unused columns which show that rows of different kinds would be read as one."""

from collections.abc import Iterator

import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.fixes import listed, setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.names import stem_and_unit
from gigas.tables.headers.problems import naming
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_about, is_fleet, is_species, is_squid, words_of
from gigas.tables.phrases import UNITS_OF_CATCH, titled_unit
from gigas.tables.unused.column import Unused
from gigas.tables.vocabulary import fold

_STOCK_WORDS = frozenset(("stock", "stocks", "fishstock", "poblacion"))
_FLEET_WORDS = frozenset(("fleet", "flota", "fishery", "pesqueria"))
_QUANTITIES = ("catch", "effort", "money", "mean_weight")
_FEW = 12
_FAO_AREAS = frozenset(map(str, (21, 27, 31, 34, 37, 41, 47, 48, 51, 57, 58, 61, 67, 71, 77, 81, 87, 88)))


def of_kinds(columns: list[Unused], source: TableSource, layout: Layout) -> Iterator[Problem]:
    """Several species, stocks, oceans or quantities. A column that names the squid is the best to select by."""
    found = [(column, kind) for column in columns if layout.time and (kind := _kind(column, layout))]
    for column, (what, wanted) in sorted(found, key=lambda own: not is_squid(own[1][1])):
        cause = f"{column.having(what)}, which would be read as one"
        yield column.problem(source, cause, column.choosing(source, wanted), "they belong together")


def _kind(column: Unused, layout: Layout) -> tuple[str, str] | None:
    """What a column's several values are, and the likeliest to be wanted."""
    header, words = column.header, words_of(column.header)
    by_header = is_about(header, "species", "variable") or "area" in words or "fao" in words
    if (column.numeric and not by_header) or len(names := column.names) < 2 or not column.holds_names:
        return None
    if words & {"area", "zona", "zone"} and ("fao" in words or ("87" in names and _FAO_AREAS.issuperset(names))):
        return "FAO areas", next((name for name in names if "87" in name or "southeast" in fold(name)), names[0])
    squids = list(filter(is_squid, names)) if is_squid(" / ".join(names)) else []
    if is_about(header, "species"):
        stocks = words & _STOCK_WORDS
        several = stocks or len(squids) < len(names)
        return ("stocks" if stocks else "species", min(squids, key=len, default=names[0])) if several else None
    if is_about(header, "vessel", "bait", "remark", "series") and not words <= {"name", "nombre"}:
        return None
    if len(squids) < len(names) and (squids or 2 * sum(map(is_species, names[:_FEW])) > len(names[:_FEW])):
        return "species", min(squids, key=len, default=names[0])
    topics = {name: {topic for topic in _QUANTITIES if is_about(name, topic)} for name in names[:_FEW]}
    catches = [name for name, own in topics.items() if own == {"catch"}]
    mixed = catches and any(own - {"catch"} for own in topics.values())
    if mixed or (is_about(header, "variable") and not layout.series):
        return "quantities", next(iter(catches), names[0])
    return None


def of_units(columns: list[Unused], header: Header, source: TableSource) -> Iterator[Problem]:
    """A column of units that are not all the catch's."""
    match = next((header.matches[name][0] for name in ("catch_t", "catch_n") if name in header.matches), None)
    if match is None or match.unit is None:
        return
    for column in (own for own in columns if is_about(own.header, "unit") and not own.numeric):
        units = {name: titled_unit([name], UNITS_OF_CATCH) for name in column.names}
        if not any(units.values()) or set(units.values()) == {match.unit}:
            continue
        name = next((name for name, unit in units.items() if unit == match.unit), column.names[0])
        if len(units) > 1:
            fix = column.choosing(source, name)
        elif units[name] in UNITS_OF_CATCH and (match.position in header.made or not stem_and_unit(match.header)[1]):
            fix = f"set {setting(source, 'units', {'catch': units[name]})}"
        else:
            fix = "convert the catch, or correct its header"
        cause = f"gives the unit as {listed(units)}, but the catch is read in {match.unit}"
        yield column.problem(source, cause, fix, "it is the unit of something else")


def of_fleets(columns: list[Unused], table: pd.DataFrame, source: TableSource, layout: Layout) -> Iterator[Problem]:
    """Several fleets' efforts as one fleet's."""
    if (
        layout.others
        or "fleet" not in table
        or table.fleet.nunique() > 1
        or not {"effort", "cpue_t", "cpue_n"} & {*table}
    ):
        return
    for column in columns:
        if words_of(column.header) & _FLEET_WORDS and not column.numeric and len(column.names) > 1:
            fix = f"keep them apart with the setting {naming(source, 'fleet', column.header)}"
            cause = f"{column.having('fleets')}, whose efforts would be added up"
            yield column.problem(source, cause, fix, "they are one fleet")


def of_indices(columns: list[Unused], table: pd.DataFrame, source: TableSource, layout: Layout) -> Iterator[Problem]:
    """Several fleets' indices as one series: by the header, by the names, or because they tell repeated times apart."""
    given = table.filter(layout.series).notna().any(axis=1).to_numpy()
    rows = table[given].filter(["index", *time_columns(table)])
    index = rows["index"] if "index" in rows else pd.Series("", rows.index)
    for column in columns if given.any() else ():
        if len(column.names) < 2 or not column.holds_names:
            continue
        parts = rows.assign(part=column.cells[given].map(fold).to_numpy())
        tells_apart = rows.duplicated().any() and not parts.duplicated().any()
        by_names = not column.numeric and (tells_apart or all(map(is_fleet, column.names)))
        if parts.part.groupby(index).nunique().max() > 1 and (
            by_names or is_about(column.header, "series", "variable", "unit")
        ):
            fix = column.choosing(source, column.names[0])
            if "index" in rows and index.nunique() == 1:
                fix = f"keep them apart with the setting {naming(source, 'index', column.header)}"
            cause = f"{column.having('values')}, whose indices would become one series"
            yield column.problem(source, cause, fix, "they are one series")

"""Columns which show that rows of different kinds would be read as one, or that some rows are no data."""

import re
from collections.abc import Iterator

import pandas as pd

from gigas.errors import Problem
from gigas.tables.calendar import time_columns
from gigas.tables.fixes import listed, without_value
from gigas.tables.headers.names import stem_and_unit, stem_of
from gigas.tables.headers.problems import naming
from gigas.tables.lookalikes import is_about, is_fleet, is_species, is_squid, likeliest, words_of
from gigas.tables.phrases import UNITS_OF_CATCH, titled_unit
from gigas.tables.reading import Labels, Reading
from gigas.tables.vocabulary import fold

_FEW = 12
_PART_OF_ANOTHER = re.compile(r"\W*(of which|de (l[oa]s? )?(cual|que)\w*|dont|其中|うち).*")
_STATISTIC = re.compile(r"(media|(max|min)(im[oa]|imum)?|var(iacion|iation)?\W.*|(previous|last) year|ano anterior)\W*")


def problems(rows: Reading) -> list[Problem]:
    """The first of each kind. A column that names the squid is the best to select by."""
    levels = [rows[place] for place in rows.header.levels if rows.places("catch_t", "catch_n") or rows.header.is_deep]
    columns = [column for column in rows.unused if column.holds_names and len(column.names) > 1]
    by_squid = sorted([*columns, *levels], key=lambda column: not is_squid(" / ".join(column.names)))
    checks = (map(_species, by_squid), _units(rows), *(map(check, columns) for check in (_fleets, _indices, _no_catch)))
    found = [next(filter(None, check), None) for check in (*checks, _error_rows(rows))]
    return list({problem.column: problem for problem in reversed(found) if problem}.values())[::-1]


def _species(column: Labels) -> Problem | None:
    """Several species or stocks, even in rows that are not summed."""
    names, stocks = column.names, words_of(column.header) & {"stock", "stocks", "fishstock", "poblacion"}
    squids = sum(map(is_squid, names)) if is_squid(" / ".join(names)) else 0
    by_names = 2 * sum(map(is_species, names[:_FEW])) > len(names[:_FEW]) or (squids and not column.is_about("note"))
    made, by_header = column.place in column.rows.header.made, column.is_about("vessel", "bait", "part", "area")
    other = column.is_listed or (all(map(is_fleet, names)) if made else by_header)
    if len(names) > 1 and (stocks or squids < len(names)) and (column.is_about("species") or (by_names and not other)):
        cause = f"{column.having('stocks' if stocks else 'species')}, which would be read as one"
        return column.question(cause, column.choosing(likeliest(names)), "they belong together")
    return None


def _units(rows: Reading) -> Iterator[Problem]:
    """A column of units that are not all the catch's."""
    match = next((rows.header.matches[name][0] for name in ("catch_t", "catch_n") if rows.places(name)), None)
    for column in (rows[n] for n in rows.header.unused if rows[n].is_about("unit") and not rows[n].is_ignored):
        units = {name: titled_unit([name], UNITS_OF_CATCH) for name in column.names}
        if not match or not match.unit or not any(units.values()) or set(units.values()) == {match.unit}:
            continue
        name, fix = max(units, key=lambda name: units[name] == match.unit), "convert the catch, or correct its header"
        if len(units) > 1:
            fix = column.choosing(name)
        elif units[name] in UNITS_OF_CATCH and (rows.header.made or not stem_and_unit(match.header)[1]):
            fix = f"set {rows.setting('units', {'catch': units[name]})}"
        cause = f"gives the unit as {listed(units)}, but the catch is read in {match.unit}"
        yield column.question(cause, fix, "it is the unit of something else")


def _fleets(column: Labels) -> Problem | None:
    """Several fleets' efforts as one fleet's."""
    rows, named = column.rows, words_of(column.header) & {"fleet", "flota", "fishery", "pesqueria"}
    one_fleet = "fleet" in rows.table and rows.table.fleet.nunique() < 2 and not rows.layout.others
    if not (named and one_fleet and rows.places("effort", "cpue_t", "cpue_n")) or column.numeric:
        return None
    fix = f"keep them apart with the setting {naming(rows.source, 'fleet', column.header)}"
    return column.question(f"{column.having('fleets')}, whose efforts would be added up", fix, "they are one fleet")


def _indices(column: Labels) -> Problem | None:
    """Several fleets' indices as one series: by the header, by the names, or because they tell repeated times apart."""
    rows, table = column.rows, column.rows.table
    times = table[given := table.filter(rows.layout.series).notna().any(axis=1)].filter(["index", *time_columns(table)])
    parts, index = times.assign(part=column.codes[given]), times.get("index", pd.Series("", times.index))
    numbering = column.numeric and column.cells.is_unique
    apart = times.duplicated().any() and not parts.duplicated().any() and not numbering
    named = all(map(is_fleet, column.names)) or column.is_about("part", "area", "series", "unit")
    if not ((apart or named) and parts.part.groupby(index).nunique().max() > 1):
        return None
    fix = column.choosing(column.names[0])
    if "index" in times and index.nunique() == 1:
        fix = f"keep them apart with the setting {naming(rows.source, 'index', column.header)}"
    return column.question(f"{column.having('values')}, whose indices would be one series", fix, "they are one")


def _no_catch(column: Labels) -> Problem | None:
    """'Of which artisanal' in any table. In a wide one, each row is a series, which may be a quota or a share."""
    rows, names = column.rows, column.names
    if not rows.places("catch_t", "catch_n") or column.numeric or column.is_about("note", "version", "vessel", "unit"):
        return None
    others, what = [name for name in names if _PART_OF_ANOTHER.fullmatch(fold(name))], "are part of another row"
    if rows.header.spread and rows.header.spread.times and not others:
        others = [x for x in names if _STATISTIC.fullmatch(fold(x)) or is_about(x, "share", "money", "trade", "mean")]
        what = "seem to be no catch"
    cause = f"has rows that {what} ({listed(others)}), but would be added to the catch"
    fix = f"leave them out with the setting {without_value(rows.source, column.header, others)}"
    return column.question(cause, fix, "they are catch of their own") if 0 < len(others) < len(names) else None


def _error_rows(rows: Reading) -> Iterator[Problem]:
    """A row of CVs under a row of values."""
    for column in (rows[n] for n in rows.places("index") if n not in rows.header.made and not rows[n].is_listed):
        errors = [name for name in column.names if stem_of(name) in ("cv", rows.header.spread and "se")]
        if 0 < len(errors) < len(column.names):
            fix = f"leave it out with {without_value(rows.source, column.header, errors)}, and give errors in 'se_file'"
            yield rows.problem("this seems to be an error, and no index", fix, column=column.header, value=errors[0])

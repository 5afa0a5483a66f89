"""ENSO indices as NOAA and ENFEN publish them, and users' own tables of anomalies or regimes.

The published layouts differ from a user's table in their headers and codes, which are put right before it is read.
"""

import re
from dataclasses import dataclass, replace

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.preparation.enso.sign import is_reversed
from gigas.settings.tables import TableSource
from gigas.tables.account import Account, collecting
from gigas.tables.body import find_data
from gigas.tables.calendar import MONTH_NAMES
from gigas.tables.cells import ROWS_LISTED, Sheet
from gigas.tables.formats.opening import open_sheets
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.headers.search import find_header
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.numbers import is_number, is_year
from gigas.tables.reader import read_table
from gigas.tables.reading import Reading
from gigas.tables.vocabulary import HEADERS, MONTHS, slug

REGIME_NAMES = dict.fromkeys(("warm", "calido", "calida", "el nino", "nino"), "warm")
REGIME_NAMES |= dict.fromkeys(("cool", "cold", "frio", "fria", "la nina", "nina"), "cool")
REGIME_NAMES |= dict.fromkeys(("neutral", "neutro", "neutra"), "cool")
# NOAA dates each three-month mean by its middle month.
_INITIALS = ("DJFMAMJJASONDJ", "DEFMAMJJASONDE")
_SEASONS = {letters[month : month + 3]: name for letters in _INITIALS for month, name in enumerate(MONTH_NAMES)}
_NO_DATA = re.compile(r"[-−]9+([.,](0*|9+0*))?|9{2,}([.,](0*|9+0*))?|9[.,]99+")
_USUAL_SERIES = ("value", "valor", "nino34", "oni", "roni", "anom", "anomaly", "anomalia")
# No index has come near this anomaly, and no equatorial sea temperature is below it.
_LARGEST_ANOMALY = 9.0
_NO_SERIES = r"temperature of |column [A-Z]+$"
_TIMES = Layout((), Time(("month",)))
_INDEX = Layout((Number("value", blanks=True),), _TIMES.time, unique=("time",), wide=Wide("value", "series"))


@dataclass(frozen=True)
class Index:
    """`table` has `year`, `month` and `value` for each month with a value, in order. `name` is the series read."""

    name: str
    table: pd.DataFrame


def holds_regimes(source: TableSource) -> bool:
    """Whether a table has each year's regime, and no monthly index."""
    sheets = open_sheets(source)
    return "regime" in source.columns or (_has_regimes(sheets) and not _monthly(sheets, source))


def read_regimes(source: TableSource) -> pd.DataFrame:
    """`year` and `regime`, in order."""
    sheets = open_sheets(source)
    if not source.columns and not _has_regimes(sheets) and _monthly(sheets, source):
        raise InputError(Problem(source.file, "holds an index, not regimes", "set 'rule: episodes' or 'rule: sign'"))
    layout = Layout((Text("regime", choices=REGIME_NAMES),), Time(("year",)), unique=("time",))
    return read_table(source, layout, sheets).sort_values("year", ignore_index=True)[["year", "regime"]]


def read_index(source: TableSource, series: str | None = None) -> Index:
    """A monthly index that is positive in El Niño."""
    sheets = open_sheets(source)
    if not (header := _monthly(sheets, source)) and _has_regimes(sheets):
        raise InputError(Problem(source.file, "holds regimes, not a monthly index", "set 'rule: table'"))
    chosen, name, alone = _chosen(source, series, header) if header else (source, source.file.name, True)
    with collecting() as accounts:
        rows = read_table(chosen, _INDEX, [header.sheet] if header else sheets)
    cause, fix = "is too large for an anomaly", "use anomalies, not temperatures, and divide Troup's SOI by 10"
    if len(large := rows[rows.value.abs() > _LARGEST_ANOMALY].drop_duplicates("row")[:ROWS_LISTED]):
        raise InputError(*(Problem(source.file, cause, fix, one.row, name, one.value) for one in large.itertuples()))
    table = rows.dropna().sort_values(["year", "month"], ignore_index=True)[["year", "month", "value"]]
    if len(table) < 12:
        raise InputError(Problem(source.file, f"has values for only {len(table)} months", "supply at least a year"))
    accounts[0].leave_out(len(rows) - len(table), "months with no value")
    sheet = next(sheet for sheet in sheets if not header or sheet.name == header.sheet.name)
    if is_reversed(source.file, name, [source.file.name, *sheet.load().to_numpy().ravel()] if alone else [], table):
        accounts[0].note("the SOI is negative in El Niño, so its sign is reversed.")
        name, table = f"{name}, sign reversed", table.assign(value=0 - table.value)
    accounts[0].close(table)
    return Index(name, table)


def _has_regimes(sheets: list[Sheet]) -> bool:
    return any(HEADERS.get(slug(cell)) == "regime" for sheet in sheets for cells in sheet.head for cell in cells)


def _monthly(sheets: list[Sheet], source: TableSource) -> Header | None:
    """The header of a row for each month, or else of a column for each."""
    sheets = list(map(_in_plain_terms, sheets))
    header = find_header(sheets, source, _TIMES)
    times = {*header.times, *source.stated_times, *_seasons(header)}
    if "date" in times or {"year", "month"} <= times:
        return header
    header = find_header(list(filter(None, map(_with_months, sheets)))[:1] or sheets, source, _INDEX)
    return header if header.spread and header.spread.times else None


def _in_plain_terms(sheet: Sheet) -> Sheet:
    """With months for seasons and NA for codes. NOAA's CPC follows each region's temperature with its `ANOM`."""

    def plain(cell: str) -> str:
        dated = re.sub(r"(?i)^[a-z]{3}(?=$|[ -]\d{4}$)", lambda word: _SEASONS.get(word[0].upper(), word[0]), cell)
        return "NA" if _NO_DATA.fullmatch(cell) else dated

    head = [list(map(plain, cells)) for cells in sheet.head]
    for cells in head:
        for place in range(1, len(cells)):
            if slug(cells[place]) == "anom" and "nino" in slug(region := cells[place - 1]):
                cells[place - 1 : place + 1] = f"temperature of {region}", region
    return replace(sheet, head=head, load=lambda: sheet.load().map(plain).astype("str"))


def _with_months(sheet: Sheet) -> Sheet | None:
    """NOAA's PSL writes a year and its 12 values in each row, with no header, and notes after the last year."""
    rows = [list(filter(None, cells)) for cells in sheet.head]
    start = next((place for place, cells in enumerate(rows) if len(cells) == 13 and is_year(cells[0])), None)
    if start is None or any(sum(slug(cell) in MONTHS for cell in cells) > 11 for cells in rows[:start]):
        return None
    grid = sheet.below(start)
    grid = grid.loc[: grid.index[grid.loc[:, (grid != "").any()].iloc[:, 0].map(is_year)][-1]]
    grid, top = grid.loc[:, (grid != "").any()], grid.index[0] - 1
    grid = grid.set_axis(range(grid.shape[1]), axis=1).reindex(range(top, grid.index[-1] + 1), fill_value="")
    grid.iloc[0, :13], grid.iloc[-1, :13] = ["year", *MONTH_NAMES], grid.iloc[-1, :13].replace("", "NA")
    return Sheet.of(grid, name=sheet.name, delimiter=sheet.delimiter)


def _seasons(header: Header) -> dict[str, str]:
    """The setting `columns` for months that stand under another header, such as `SEAS`."""
    first = next((cells for cells in header.sheet.head[header.last_row :] if any(cells)), [])
    named = [name for name, cell in zip(header.cells, first, strict=False) if name and cell.startswith(MONTH_NAMES)]
    return {"month" if "year" in header.times else "date": named[0]} if named and "month" not in header.times else {}


def _chosen(source: TableSource, series: str | None, header: Header) -> tuple[TableSource, str, bool]:
    """The options that read one series, its name, and whether the file has no other."""
    columns, where, name = source.columns | (seasons := _seasons(header)), dict(source.where), ""
    find_data(rows := Reading(source, _TIMES, Account(source.file), header, []))
    unused = [column for column in rows.unused if len(rows.body) and not is_named(column.header, [*where])]
    times = [*header.times.values(), *(column.place for column in unused if column.header in seasons.values())]
    for column in (column for column in unused if not column.numeric and column.place not in times):
        stacked = not where and rows.count(times) < rows.count([*times, column.place]) == len(rows.body)
        if not name and (stacked or (series and _key(series) in map(_key, column.names))):
            name, series = _choose(source, series, column.names), None
            where[column.header] = [name]
    numbers = [c.header for c in unused if c.numeric and c.names and not re.match(_NO_SERIES, c.header)]
    anomaly = {_published_name(source.file.name, header.cells): cell for cell in numbers if slug(cell) == "anom"}
    if header.spread and series:
        raise InputError(Problem(source.file, "holds only one series", "remove the setting 'series'", value=series))
    if numbers and not header.spread and (series or "value" not in columns):
        series = _choose(source, series, list(anomaly) or numbers)
        columns["value"] = anomaly.get(series, series)
    if not name and slug(name := series or str(columns.get("value", "value"))) in ("value", "valor"):
        name = next((own[0] for own in where.values() if type(own) is list and not is_number(own[0])), source.file.name)
    alone = len(anomaly or numbers) < 2 and not where
    return source.model_copy(update={"columns": columns, "where": where}), name, alone


def _published_name(file: str, header: list[str]) -> str:
    """The name of a file's one anomaly. NOAA's relative indices have no column of temperatures beside it."""
    words, cells = slug(file).split("_"), [slug(cell) for cell in header]
    if "seas" in cells:
        return "RONI" if "roni" in words or not ("total" in cells or "oni" in words) else "ONI"
    return "Relative Niño 3.4" if "rnino34" in words or cells == ["yr", "mth", "anom"] else file


def _choose(source: TableSource, series: str | None, offered: list[str]) -> str:
    """The series that the user named, else the only one, else the usual one."""
    by_key = {_key(name): name for name in offered}
    if offered == ["Relative Niño 3.4"]:
        by_key |= dict.fromkeys(("rnino34", _key(source.file.name)), offered[0])
    for key in [_key(series)] if series else (*_USUAL_SERIES, *(by_key if len(offered) == 1 else ())):
        if key in by_key:
            return by_key[key]
    cause = "has no such series" if series else "holds several series"
    raise InputError(Problem(source.file, cause, f"set 'series' to one of: {', '.join(offered)}", value=series))


def _key(series: str) -> str:
    return slug(series).replace("_", "")

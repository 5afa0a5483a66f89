"""Put into words which of a file's columns were read as what."""

from collections.abc import Collection

import pandas as pd

from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import Match
from gigas.tables.headers.names import effort_unit, stem_and_unit
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_about
from gigas.tables.numbers import holds_numbers
from gigas.tables.vessels import may_be_private
from gigas.tables.wide.lengthening import label_name

_HEADERS_NAMED = 6


def describe_layout(header: Header, layout: Layout) -> str:
    rows, said = header.last_row - header.first_row + 1, []
    if spread := header.spread:
        labelled = any(any(column.slot.labels) for column in spread.columns.values())
        axes = [*spread.times, *["length class"] * spread.has_lengths, *[label_name(header, layout)] * labelled]
        said += [f"a column for each {' and '.join(axes)}"] * bool(axes)
    return ", ".join(said + [f"a header of {rows} rows"] * (rows > 1))


def describe_columns(
    header: Header,
    body: pd.DataFrame,
    times: Collection[str],
    selecting: Collection[int],
    source: TableSource,
    account: Account,
) -> None:
    """`times` are the time columns that were used, which one is not if a finer one gives the time."""
    used: dict[int, str] = {}
    for name, matches in header.matches.items():
        if name in times or name not in header.times:
            by_size = {match.size: match for match in reversed(matches)}
            used |= {match.position: _meaning(name, match) for match in by_size.values()}
    for place in selecting:
        if place not in used:
            kinds, name = body[place].unique(), header.cells[place]
            is_plain = len(kinds) == 1 and not may_be_private(name, source.columns)
            used[place] = f"only {kinds[0]}" if is_plain else "selects rows"
    own = {place: " ".join(cell.split()) or f"column {place + 1}" for place, cell in enumerate(header.cells)}
    own = {place: name for place, name in own.items() if place in body and place not in header.made}
    account.used = {own[place]: used[place] for place in own if place in used} | _spread(header) | account.used
    account.unused = [
        name + _variety(name, body[place])
        for place, name in own.items()
        if place not in used and name not in account.used and (header.cells[place] or (body[place] != "").any())
    ]


def _spread(header: Header) -> dict[str, str]:
    """The columns of each quantity of a wide table, with its name."""
    if not (spread := header.spread):
        return {}
    headers: dict[str, list[str]] = {}
    for place, column in spread.columns.items():
        meaning = _with_unit(column.stem, column.unit) + f" by length in {spread.length_unit}" * spread.has_lengths
        headers.setdefault(meaning, []).append(header.cells[place])
    return {
        ", ".join(own) if len(own) <= _HEADERS_NAMED else f"{len(own)} columns from {own[0]} to {own[-1]}": meaning
        for meaning, own in headers.items()
    }


def _meaning(name: str, match: Match) -> str:
    stem, unit = stem_and_unit(name)
    if unit:
        return _with_unit(stem, match.unit)
    return _with_unit(name, effort_unit(match.header) if name == "effort" else None)


def _with_unit(stem: str, unit: str | None) -> str:
    return stem.replace("_", " ") + (f" in {'animals' if unit == 'n' else unit}" if unit else "")


def _variety(name: str, column: pd.Series) -> str:
    """How many kinds of row a column of names tells apart, since they are read as one."""
    if holds_numbers(column) or is_about(name, "remark"):
        return ""
    distinct = column.unique()
    count = len(distinct) - ("" in distinct)
    return f" ({count:,} values)" if count > 1 else ""

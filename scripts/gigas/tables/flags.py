"""Flags that say which zeros are not zeros, as in FAO's statistics."""

import re

import pandas as pd

from gigas.arrays import Bools
from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.fixes import without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import words_of
from gigas.tables.notes import first_rows
from gigas.tables.vocabulary import NO_VALUE_FLAGS, WITHHELD

_FLAG_WORDS = frozenset(("status", "flag", "symbol", "estado"))
_TOO_LOW = "write an estimate in its place or, to go on with totals that are too low,"


def without_false_zeros(header: Header, body: pd.DataFrame, source: TableSource, layout: Layout) -> pd.DataFrame:
    """Such a catch becomes a withheld one. Raises InputError if the table can have none."""
    may_be_blank = any(column.name == "catch_t" and column.blanks for column in layout.columns)
    for catch, place in _flagged_columns(header, source):
        flags = body[place].str.upper()
        if not (hidden := _hides_a_value(flags, body[catch])).any():
            continue
        if may_be_blank:
            body = body.copy()
            body[catch] = body[catch].mask(hidden, WITHHELD[0])
            continue
        found, rows = list(flags[hidden].unique()), body.index[hidden]
        cause = f"the catch is {NO_VALUE_FLAGS[found[0]]}, which is not zero (rows: {first_rows(rows)})"
        fix = f"{_TOO_LOW} leave these rows out with the setting {without_value(source, header.cells[place], found)}"
        if header.spread:
            fix = f"{_TOO_LOW} delete its flag"
        raise InputError(Problem(source.file, cause, fix, int(rows[0]), header.cells[catch], found[0]))
    return body


def _flagged_columns(header: Header, source: TableSource) -> list[tuple[int, int]]:
    """The positions of each column of catch and of its flags. In FishStatJ's wide tables, a column 'S' follows each."""
    flags = [
        place
        for place, name in header.unused.items()
        if words_of(name) & _FLAG_WORDS or (header.spread and re.fullmatch(r"S(\.\d+)?", name))
        if not is_named(name, source.ignore)
    ]
    if header.spread:
        return [(place - 1, place) for place in flags if place - 1 in header.spread.columns]
    return [(header.position("catch_t"), place) for place in flags] if "catch_t" in header.matches else []


def _hides_a_value(flags: pd.Series, catch: pd.Series) -> Bools:
    """'O' may also stand for 'official', but not in a file whose flag for that is 'A'."""
    hidden = flags.isin(list(NO_VALUE_FLAGS) if (flags == "A").any() else ["Q"]).to_numpy()
    return hidden & catch.str.fullmatch(r"[0.,]*").to_numpy() if hidden.any() else hidden

"""Rows and cells that are left out for what they say: by the settings `where` and `missing`, or by FAO's flags."""

import re

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.errors import InputError
from gigas.settings.base import nearest
from gigas.settings.tables import Except
from gigas.tables.cells import UNCALCULATED
from gigas.tables.fixes import first_rows, listed, without_value
from gigas.tables.headers.matching import is_named
from gigas.tables.headers.names import stem_of
from gigas.tables.lookalikes import words_of
from gigas.tables.reading import Reading
from gigas.tables.totals.marks import marks_of
from gigas.tables.vocabulary import MONTHS, NO_VALUE_FLAGS, WITHHELD, fold, name_key

_COMPARED = 2000
_TOO_LOW = "write an estimate in its place or, to go on with totals that are too low,"


def select_rows(rows: Reading) -> None:
    """Apply what is not yet applied. Columns that a wide table has only once it is long can wait until then."""
    keep, waits = np.ones(len(rows.body), bool), rows.header.spread and not rows.header.made
    for name, wanted in rows.source.where.items():
        if name in rows.selecting or (waits and not _places(rows, name)):
            continue
        place = rows.selecting[name] = place_of(rows, name, "where")
        column, months = rows.body[place], place == rows.header.times.get("month")
        if isinstance(wanted, Except):
            chosen = ~_among(column, wanted.left_out, months)
            if "" not in wanted.left_out:
                _check_blanks(rows, place, ~chosen)
        else:
            chosen = _among(column, wanted, months)
            _check_values(rows, name, wanted, months)
            if blanks := _check_blanks(rows, place, chosen):
                rows.account.note(f"rows are left out because their '{name}' is blank: {blanks:,}.")
        # A formula without a value is asked about later.
        chosen = chosen | (column == UNCALCULATED).to_numpy()
        rows.account.leave_out(int((keep & ~chosen).sum()), f"not selected by '{name}'")
        keep &= chosen
    if len(keep) and not keep.any():
        raise InputError(rows.problem("no row meets all the conditions", "change one", place="setting where"))
    rows.body = rows.body if keep.all() else rows.body[keep]


def blank_codes(rows: Reading) -> None:
    for name, codes in rows.source.missing.items():
        place, rows.body = place_of(rows, name, "missing"), rows.body.copy()
        rows.body[place] = rows.body[place].mask(_among(rows.body[place], codes, False), "")


def withhold_false_zeros(rows: Reading) -> None:
    """A flag can say that a catch of 0 is not zero. In FishStatJ's wide tables, a column 'S' follows each year."""
    spread = rows.header.spread
    for flag in (rows[place] for place in rows.header.unused if not rows[place].is_ignored):
        catches = [flag.place - 1] * (flag.place - 1 in spread.columns) if spread else rows.places("catch_t")
        named = words_of(flag.header) & {"status", "flag", "symbol", "estado"}
        if not catches or not (named or (spread and re.fullmatch(r"S(\.\d+)?", flag.header))):
            continue
        catch, flags = rows[catches[0]], flag.cells.str.upper()
        # 'O' may also stand for 'official', but not in a file whose flag for that is 'A'.
        hidden = flags.isin([*NO_VALUE_FLAGS] if (flags == "A").any() else ["Q"]) & catch.cells.str.fullmatch("[0.,]*")
        if hidden.any() and any(column.name == "catch_t" and column.blanks for column in rows.layout.columns):
            rows.body = rows.body.copy()
            rows.body[catch.place] = catch.cells.mask(hidden, WITHHELD[0])
        elif found := list(flags[hidden].unique()):
            numbers, without = flags.index[hidden], without_value(rows.source, flag.header, found)
            cause = f"the catch is {NO_VALUE_FLAGS[found[0]]}, which is not zero (rows: {first_rows(numbers)})"
            fix = "delete its flag" if spread else f"leave these rows out with the setting {without}"
            raise InputError(rows.problem(cause, f"{_TOO_LOW} {fix}", int(numbers[0]), catch.header, found[0]))


def place_of(rows: Reading, name: str, key: str) -> int:
    """Of a column that the setting `key` names. Under `missing`, one column of a wide table stands for all."""
    spread = rows.header.spread.columns.items() if rows.header.spread and key == "missing" else ()
    name = next((column.quantity for place, column in spread if is_named(rows.header.cells[place], [name])), name)
    if not (places := _places(rows, name)):
        fix = f"use one of its headers ({listed(cell for n, cell in enumerate(rows.header.cells) if n in rows.body)})"
        raise InputError(rows.problem("the file has no such column", fix, place=f"setting {key}", value=name))
    return places[0]


def _places(rows: Reading, name: str) -> list[int]:
    """By the file's header, or else by a standard name."""
    spread = rows.header.spread.columns if rows.header.spread else ()
    cells = {place: cell for place, cell in enumerate(rows.header.cells) if cell and place not in spread}
    named = [place for place, cell in cells.items() if is_named(cell, [name])] + rows.places(stem_of(name))
    return named + [place for place, cell in cells.items() if stem_of(cell) == stem_of(name)]


def _key(text: str, months: bool) -> str:
    """Case, accents and a number's extra zeros make no difference."""
    folded = re.sub(r"^(-?\d+),(\d\d?)$", r"\1.\2", name_key(text))
    if months and folded in MONTHS:
        return str(MONTHS[folded])
    return repr(float(folded)).removesuffix(".0") if re.fullmatch(r"-?\d{1,15}(\.\d+)?", folded) else folded


def _among(column: pd.Series, values: list[str], months: bool) -> Bools:
    keys = {_key(value, months) for value in values}
    return column.isin([text for text in column.unique() if _key(text, months) in keys]).to_numpy()


def _check_values(rows: Reading, name: str, wanted: list[str], months: bool) -> None:
    present = {_key(text, months): text for text in reversed(rows.body[rows.selecting[name]].unique().tolist())}
    for value in (value for value in wanted if _key(value, months) not in present):
        texts = list(filter(None, present.values()))[:_COMPARED] or [""]
        close = next((text for text in texts if fold(value) in fold(text)), None) or nearest(value, texts)
        fix = f"did you mean {rows.setting('where', {name: [close if v == value else v for v in wanted]})}?"
        cause = f"no row has this value in the column '{name}'"
        raise InputError(rows.problem(cause, fix, place="setting where", value=value))


def _check_blanks(rows: Reading, place: int, named: Bools) -> int:
    """How many other rows of data have a blank. A yearbook writes a name once, and leaves the rows below it blank."""
    names = rows.body[place].array
    others = rows.body[blank := np.asarray(names == "") & ~named]
    marks = (marks for column in others if (marks := marks_of(others[column])) is not None)
    blank[blank] = ((others != "").sum(axis=1) > 1) & (sum(marks) == 0)
    if (follows := blank[1:] & named[:-1]).any() and not ((names[1:] == names[:-1]) & (names[1:] != "")).any():
        cause, row = "the cell is blank, but the row may belong to the name above it", rows.body.index[1:][follows][0]
        raise InputError(rows.problem(cause, "write the name in every row", int(row), rows[place].header))
    return int(blank.sum())

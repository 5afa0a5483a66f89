"""The setting `where`, which selects rows by what their cells say."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.settings.tables import Except, TableSource
from gigas.tables.account import Account
from gigas.tables.fixes import listed, setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.headers.names import stem_of
from gigas.tables.totals.marks import marks_of
from gigas.tables.vocabulary import MONTHS, fold, name_key

_COMPARED = 2000


@dataclass
class Selection:
    """The columns by which rows were selected. The user has `listed` the wanted values of some of them."""

    columns: dict[str, int] = field(default_factory=dict)
    listed: set[int] = field(default_factory=set)


def select_rows(
    header: Header, body: pd.DataFrame, source: TableSource, selection: Selection, account: Account
) -> pd.DataFrame:
    """Apply what `selection` has not yet. Columns that a wide table has only once it is long can wait until then."""
    keep = np.ones(len(body), bool)
    for name, wanted in source.where.items():
        position = _position(header, name)
        if name in selection.columns or (position is None and header.spread and not header.made):
            continue
        if position is None:
            fix = f"use one of its headers ({listed(cell for n, cell in enumerate(header.cells) if n in body)})"
            cause = "the file has no such column"
            raise InputError(Problem(source.file, cause, fix, place="setting where", value=name))
        selection.columns[name] = position
        column, months = body[position], position == header.times.get("month")
        if isinstance(wanted, Except):
            chosen = ~_among(column, wanted.left_out, months)
            if "" not in wanted.left_out:
                _check_blanks(header, body, position, ~chosen, source)
        else:
            selection.listed.add(position)
            chosen = _among(column, wanted, months)
            _check_values(column, name, wanted, source, months)
            if blanks := _check_blanks(header, body, position, chosen, source):
                account.note(f"rows are left out because their '{name}' is blank: {blanks:,}.")
        account.leave_out(int((keep & ~chosen).sum()), f"not selected by '{name}'")
        keep &= chosen
    if len(body) and not keep.any():
        raise InputError(Problem(source.file, "no row meets all the conditions", "change one", place="setting where"))
    return body if keep.all() else body[keep]


def _position(header: Header, name: str) -> int | None:
    """By the file's header, or by a standard name."""
    spread = header.spread.columns if header.spread else ()
    cells = {place: cell for place, cell in enumerate(header.cells) if cell and place not in spread}
    named = [place for place, cell in cells.items() if is_named(cell, [name])]
    named += [header.position(own) for own in header.matches if own == stem_of(name)]
    named += [place for place, cell in cells.items() if stem_of(cell) == stem_of(name)]
    return next(iter(named), None)


def _key(text: str, months: bool) -> str:
    """Case, accents and a number's extra zeros make no difference."""
    folded = name_key(text)
    if months and folded in MONTHS:
        return str(MONTHS[folded])
    return repr(float(folded)).removesuffix(".0") if re.fullmatch(r"-?\d{1,15}(\.\d+)?", folded) else folded


def _among(column: pd.Series, values: list[str], months: bool) -> Bools:
    keys = {_key(value, months) for value in values}
    return column.isin([text for text in column.unique() if _key(text, months) in keys]).to_numpy()


def _check_values(column: pd.Series, name: str, wanted: list[str], source: TableSource, months: bool) -> None:
    present = {_key(text, months): text for text in reversed(column.unique().tolist())}
    for value in wanted:
        if _key(value, months) not in present:
            texts = list(filter(None, present.values()))[:_COMPARED] or [""]
            close = next((text for text in texts if fold(value) in fold(text)), None) or nearest(value, texts)
            fix = f"did you mean {setting(source, 'where', {name: [close if v == value else v for v in wanted]})}?"
            cause = f"no row has this value in the column '{name}'"
            raise InputError(Problem(source.file, cause, fix, place="setting where", value=value))


def _check_blanks(header: Header, body: pd.DataFrame, position: int, named: Bools, source: TableSource) -> int:
    """How many other rows of data have a blank. A yearbook writes a name once, and leaves the rows below it blank."""
    column, name = body[position], header.cells[position]
    blank = (column == "").to_numpy() & ~named
    if not blank.any():
        return 0
    rows = body[blank]
    data = (rows != "").sum(axis=1).to_numpy() > 1
    for place in rows:
        data &= True if (marks := marks_of(rows[place])) is None else marks == 0
    blank[blank] = data
    follows = blank[1:] & named[:-1]
    if follows.any() and not ((column.array[1:] == column.array[:-1]) & (column.array[1:] != "")).any():
        cause = "the cell is blank, but the row may belong to the name above it"
        fix = "write the name in every row"
        raise InputError(Problem(source.file, cause, fix, int(body.index[1:][follows][0]), name))
    return int(blank.sum())

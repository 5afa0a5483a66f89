"""What xlsx, xls and ods workbooks share."""

import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.tables.cells import MAX_ROWS, cell_text, too_large

MAX_CELLS = 200_000_000
LAST_COLUMN = 16_384
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError),
    *(ArithmeticError, AssertionError, LookupError, RuntimeError, SyntaxError, TypeError, ValueError),
)


@contextmanager
def reading(file: Path, *damage: type[Exception]) -> Iterator[None]:
    """Turn the many errors of a damaged workbook into one problem, and hush notes about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except _DAMAGE + damage:
        cause = "is damaged, has a password, or is not an xlsx, xls or ods workbook"
        raise InputError(Problem(file, cause, "save it again as xlsx, with no password")) from None


def chosen_sheets(file: Path, visible: Mapping[str, bool], wanted: str | None) -> list[str]:
    """The sheet with this name, or else every visible one."""
    if wanted is None:
        return [name for name, shown in visible.items() if shown]
    if names := [name for name in visible if name.strip().lower() == wanted.strip().lower()]:
        return names
    fix = f"did you mean '{nearest(wanted, list(visible))}'?"
    raise InputError(Problem(file, "has no such sheet", fix, place="setting sheet", value=wanted))


def row_texts(values: Iterable[object]) -> list[str]:
    """A row's cells, up to its last filled one."""
    cells = list(map(cell_text, values))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def grid_of(file: Path, rows: Iterable[tuple[int, list[str]]]) -> pd.DataFrame:
    """The rows that are not blank, by their numbers."""
    filled: dict[int, list[str]] = {}
    width = 0
    for number, cells in rows:
        width = max(width, len(cells))
        if number > MAX_ROWS + 1 or width * len(filled) > MAX_CELLS:
            raise too_large(file)
        if cells:
            filled[number] = cells
    columns = dict(enumerate(zip_longest(*filled.values(), fillvalue="")))
    return pd.DataFrame(columns, index=list(filled), dtype="str")

"""What xlsx, xls and ods workbooks share."""

import datetime as dt
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.tables.cells import Formatting, Merged, Sheet, cell_text
from gigas.tables.formats.grids import Rows, grid_of, head_of

_DAMAGE = zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError
_CONFUSION = ArithmeticError, AssertionError, LookupError, RuntimeError, SyntaxError, TypeError, ValueError


@contextmanager
def reading(file: Path, *damage: type[Exception]) -> Iterator[None]:
    """Turn the many errors of a damaged workbook into one problem, and hush notes about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except _DAMAGE + _CONFUSION + damage:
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


def workbook_sheet(file: Path, name: str, rows: Callable[[], Rows], formatting: Formatting, day_zero: dt.date) -> Sheet:
    def load() -> pd.DataFrame:
        with reading(file):
            return grid_of(file, _as_shown(rows(), formatting.merged))

    return Sheet(head_of(_as_shown(rows(), formatting.merged)), load, name, formatting=formatting, day_zero=day_zero)


def _as_shown(rows: Rows, merged: list[Merged]) -> Rows:
    """A merged cell shows its first value. The cells that it covers may still have their old ones."""
    waiting, spans = sorted(merged, reverse=True), list[Merged]()
    for number, cells in rows:
        while waiting and waiting[-1].top <= number:
            spans.append(waiting.pop())
        for span in (spans := [span for span in spans if span.end >= number]):
            first, end = span.left + (span.top == number), span.right + 1
            cells = [*cells[:first], *[""] * len(cells[first:end]), *cells[end:]]
        yield number, cells

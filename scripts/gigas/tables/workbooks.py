"""xlsx workbooks."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BytesIO
from itertools import zip_longest
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.utils import column_index_from_string

from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.tables.cells import HEAD_ROWS, MAX_ROWS, Sheet, cell_text, too_large

MAX_UNPACKED_BYTES = 2**30
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')


def workbook_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    """The sheet with this name, or else every visible one."""
    with _reading(file):
        _check_size(file)
        book = openpyxl.load_workbook(BytesIO(file.read_bytes()), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if wanted is not None:
            sheets = [sheet for sheet in book.worksheets if sheet.title.strip().lower() == wanted.strip().lower()]
            if not sheets:
                fix = f"did you mean '{nearest(wanted, book.sheetnames)}'?"
                raise InputError(Problem(file, "has no such sheet", fix, place="setting sheet", value=wanted))
        for sheet in sheets:
            if (sheet.max_row or 0) > MAX_ROWS + 1:
                raise too_large(file)
            # Some programs record a wrong size, which would cut the table short.
            sheet.reset_dimensions()
        return [
            Sheet(list(_rows(s, HEAD_ROWS)), partial(_load, file, s), s.title, None, partial(_merged, file, s))
            for s in sheets
        ]


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    """Turn the many errors of a damaged workbook into one problem, and hush notes about styles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, SyntaxError, TypeError, ValueError):
        raise InputError(Problem(file, "is damaged or is not an xlsx workbook", "save it again as xlsx")) from None


def _check_size(file: Path) -> None:
    """Refuse an oversized workbook from its directory and a count of row tags, before any cell is parsed."""
    with zipfile.ZipFile(file) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large(file)
        for entry in archive.infolist():
            if "worksheets/" in entry.filename and entry.file_size > MAX_ROWS * len("<row/>"):
                with archive.open(entry) as part:
                    if sum(block.count(b"<row") for block in iter(partial(part.read, 2**24), b"")) > MAX_ROWS + 1:
                        raise too_large(file)


def _rows(sheet: Any, last: int) -> Iterator[list[str]]:
    for row in sheet.iter_rows(max_row=last, values_only=True):
        cells = [cell_text(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _load(file: Path, sheet: Any) -> pd.DataFrame:
    rows = {}
    with _reading(file):
        for number, cells in enumerate(_rows(sheet, MAX_ROWS + 2), 1):
            if number > MAX_ROWS + 1:
                raise too_large(file)
            if cells:
                rows[number] = cells
    columns = dict(enumerate(zip_longest(*rows.values(), fillvalue="")))
    return pd.DataFrame(columns, index=list(rows), dtype="str")


def _merged(file: Path, sheet: Any) -> list[tuple[int, int, int]]:
    """openpyxl does not list merged cells when it streams a sheet, so they are found in the sheet's XML."""
    with _reading(file), sheet._get_source() as part:
        ranges = _MERGED.findall(part.read())
        return [(column_index_from_string(column.decode()) - 1, int(top), int(end)) for column, top, end in ranges]

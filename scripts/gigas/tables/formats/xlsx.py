"""xlsx workbooks."""

import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.utils import column_index_from_string

from gigas.tables.cells import HEAD_ROWS, MAX_ROWS, Formatting, Merged, Sheet, too_large
from gigas.tables.formats.workbooks import LAST_COLUMN, chosen_sheets, grid_of, reading, row_texts

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN = re.compile(rb' hidden="(?:1|true)"')
_TAG = re.compile(rb"<(?:\w+:)?(row|col) ([^>]*)")
_LONGEST_TAG = 500


def xlsx_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    with reading(file):
        _count_rows(file)
        book = openpyxl.load_workbook(BytesIO(file.read_bytes()), read_only=True, data_only=True, keep_links=False)
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
        sheets = [book[name] for name in chosen_sheets(file, visible, wanted)]
        for sheet in sheets:
            if (sheet.max_row or 0) > MAX_ROWS + 1:
                raise too_large(file)
            # Some programs record a wrong size, which would cut the table short.
            sheet.reset_dimensions()
        return [
            Sheet(
                list(_rows(sheet, HEAD_ROWS)),
                partial(_load, file, sheet),
                sheet.title,
                formatting=cache(partial(_formatting, file, sheet)),
                day_zero=book.epoch.date(),
            )
            for sheet in sheets
        ]


def _count_rows(file: Path) -> None:
    """Refuse an oversized workbook from a count of row tags, before any cell is parsed."""
    with zipfile.ZipFile(file) as archive:
        for entry in archive.infolist():
            if "worksheets/" in entry.filename and entry.file_size > MAX_ROWS * len("<row/>"):
                with archive.open(entry) as part:
                    if sum(block.count(b"<row") for block in iter(partial(part.read, 2**24), b"")) > MAX_ROWS + 1:
                        raise too_large(file)


def _rows(sheet: Any, last: int) -> Iterator[list[str]]:
    return map(row_texts, sheet.iter_rows(max_row=last, values_only=True))


def _load(file: Path, sheet: Any) -> pd.DataFrame:
    with reading(file):
        return grid_of(file, enumerate(_rows(sheet, MAX_ROWS + 2), 1))


def _formatting(file: Path, sheet: Any) -> Formatting:
    """openpyxl lists neither merged nor hidden cells when it streams a sheet, so they are found in the sheet's XML."""
    with reading(file), sheet._get_source() as part:
        xml, found = part.read(), Formatting()
        for left, top, right, end in _MERGED.findall(xml):
            first, last = (column_index_from_string(letters.decode()) - 1 for letters in (left, right))
            found.merged.append(Merged(int(top), int(end), first, last))
        for mark in _HIDDEN.finditer(xml):
            start = xml.rfind(b"<", max(mark.start() - _LONGEST_TAG, 0), mark.start())
            if start >= 0 and (tag := _TAG.match(xml, start)):
                numbers = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="(\d+)"', tag[2])}
                if tag[1] == b"col":
                    found.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], LAST_COLUMN)))
                elif b"r" in numbers:
                    found.hidden_rows.add(numbers[b"r"])
        return found

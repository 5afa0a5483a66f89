"""Excel's workbooks from before 2007."""

import datetime as dt
import io
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import xlrd
from xlrd.compdoc import CompDocError

from gigas.tables.cells import DAY_ZERO, HEAD_ROWS, MAX_BYTES, Formatting, Merged, Sheet, too_large
from gigas.tables.formats.workbooks import chosen_sheets, grid_of, reading, row_texts

# Dates formatted as such that lie before this day number are times of day or durations.
_FIRST_DATE = 60


def xls_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    if file.stat().st_size > MAX_BYTES:
        raise too_large(file)
    with reading(file, xlrd.XLRDError, CompDocError, AttributeError):
        book = xlrd.open_workbook(
            file_contents=file.read_bytes(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        visible = {sheet.name: not sheet.visibility for sheet in book.sheets()}
        day_zero = dt.date(1904, 1, 1) if book.datemode else DAY_ZERO
        return [
            Sheet(
                list(islice(_rows(sheet), HEAD_ROWS)),
                partial(_load, file, sheet),
                sheet.name,
                formatting=partial(_formatting, sheet),
                day_zero=day_zero,
            )
            for sheet in map(book.sheet_by_name, chosen_sheets(file, visible, wanted))
        ]


def _load(file: Path, sheet: Any) -> pd.DataFrame:
    with reading(file):
        return grid_of(file, enumerate(_rows(sheet), 1))


def _rows(sheet: Any) -> Iterator[list[str]]:
    return (row_texts(_value(cell, sheet.book.datemode) for cell in row) for row in sheet.get_rows())


def _value(cell: Any, datemode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        return dt.timedelta(cell.value) if cell.value < _FIRST_DATE else xlrd.xldate_as_datetime(cell.value, datemode)
    return cell.value


def _formatting(sheet: Any) -> Formatting:
    return Formatting(
        [Merged(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells],
        {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
        {column for column, info in sheet.colinfo_map.items() if info.hidden},
    )

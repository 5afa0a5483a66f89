"""Excel's workbooks from before 2007."""

import datetime as dt
import io
from functools import partial
from pathlib import Path
from typing import Any

import xlrd
from xlrd.compdoc import CompDocError

from gigas.tables.cells import DAY_ZERO, Formatting, Merged, Sheet
from gigas.tables.formats.grids import Rows
from gigas.tables.formats.workbooks import chosen_sheets, reading, row_texts, workbook_sheet

# Dates formatted as such that lie before this day number are times of day or durations.
_FIRST_DATE = 60


def xls_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    with reading(file, xlrd.XLRDError, CompDocError, AttributeError):
        book = xlrd.open_workbook(
            file_contents=file.read_bytes(), logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
        visible = {sheet.name: not sheet.visibility for sheet in book.sheets()}
        day_zero = dt.date(1904, 1, 1) if book.datemode else DAY_ZERO
        sheets = map(book.sheet_by_name, chosen_sheets(file, visible, wanted))
        return [workbook_sheet(file, one.name, partial(_rows, one), _formatting(one), day_zero) for one in sheets]


def _rows(sheet: Any) -> Rows:
    return enumerate((row_texts(_value(cell, sheet.book.datemode) for cell in row) for row in sheet.get_rows()), 1)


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

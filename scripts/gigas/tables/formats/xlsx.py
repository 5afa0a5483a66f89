"""xlsx workbooks."""

import re
import zipfile
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from gigas.tables.cells import UNCALCULATED, Formatting, Merged, Sheet
from gigas.tables.formats.grids import MAX_COLUMNS, MAX_ROWS, Rows, check_size
from gigas.tables.formats.workbooks import chosen_sheets, reading, row_texts, workbook_sheet

_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col)( [^>]*hidden="(?:1|true)"[^>]*)')
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")
_RECALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_EMPTY_CELL = re.compile(rb'<c r="[^>]*/>')
_FORMULA = rb'<c (r="\w+")(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v ?/>|<v>%b</v>)?</c>'


def xlsx_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    with reading(file), zipfile.ZipFile(file) as archive:
        _check_size(file, archive)
        book = openpyxl.load_workbook(_mended(archive), read_only=True, data_only=True, keep_links=False)
        visible = {sheet.title: sheet.sheet_state == "visible" for sheet in book.worksheets}
        sheets, day_zero = (book[name] for name in chosen_sheets(file, visible, wanted)), book.epoch.date()
        return [workbook_sheet(file, one.title, partial(_rows, one), _formatting(one), day_zero) for one in sheets]


def _check_size(file: Path, archive: zipfile.ZipFile) -> None:
    """From a count of tags, before any cell is parsed."""
    for name in (name for name in archive.namelist() if "worksheets/" in name):
        rows = cells = 0
        with archive.open(name) as part:
            for block in iter(partial(part.read, 2**24), b""):
                rows, cells = rows + block.count(b"<row"), cells + block.count(b"</c>")
                check_size(file, rows, cells)


def _mended(archive: zipfile.ZipFile) -> BytesIO:
    """A copy that openpyxl reads rightly.

    It does not know the names of Strict Open XML, and it takes a formatted blank for the end of a row. A program that
    writes a formula gives it no value, or else gives it 0 and asks the spreadsheet to calculate it on opening.
    """
    zeros = any(_RECALCULATE.search(archive.read(name)) for name in archive.namelist() if name.endswith("workbook.xml"))
    uncalculated = re.compile(_FORMULA % (b"0?" if zeros else b""))
    with zipfile.ZipFile(copy := BytesIO(), "w") as mended:
        for name in dict.fromkeys(archive.namelist()):
            xml = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            if b"><f" in xml:
                xml = uncalculated.sub(rb'<c \1 t="e"><v>%b</v></c>' % UNCALCULATED.encode(), xml)
            mended.writestr(name, _EMPTY_CELL.sub(b"", xml))
    return copy


def _rows(sheet: Any) -> Rows:
    # Some programs record a wrong size, which would cut the table short.
    sheet.reset_dimensions()
    return enumerate(map(row_texts, sheet.iter_rows(max_row=MAX_ROWS + 2, values_only=True)), 1)


def _formatting(sheet: Any) -> Formatting:
    """openpyxl lists neither merged nor hidden cells when it streams a sheet, so they are found in the sheet's XML."""
    with sheet._get_source() as part:
        xml, found = part.read(), Formatting()
    for left, top, right, end in _MERGED.findall(xml):
        first, last = (column_index_from_string(letters.decode()) - 1 for letters in (left, right))
        found.merged.append(Merged(int(top), int(end), first, last))
    for tag, attributes in _HIDDEN.findall(xml) if b"hidden=" in xml else ():
        numbers = {key: int(value) for key, value in re.findall(rb'\b(r|min|max)="(\d+)"', attributes)}
        if tag == b"col":
            found.hidden_columns.update(range(numbers[b"min"] - 1, min(numbers[b"max"], MAX_COLUMNS)))
        elif b"r" in numbers:
            found.hidden_rows.add(numbers[b"r"])
    return found

"""OpenDocument spreadsheets, as LibreOffice saves them.

The XML is read here because the libraries that have wheels give neither merged cells nor hidden rows.
"""

import datetime as dt
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

import pandas as pd

from gigas.tables.cells import DAY_ZERO, UNCALCULATED, Formatting, Merged, Sheet
from gigas.tables.formats.grids import MAX_COLUMNS, check_size
from gigas.tables.formats.workbooks import chosen_sheets, reading, row_texts, workbook_sheet

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_ERROR_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_HIDDEN, _MOST_REPEATS = ("collapse", "filter"), 2_000_000


@dataclass
class _Table:
    """A sheet as far as it has been read. The counts include blank rows and columns."""

    rows: dict[int, list[str]] = field(default_factory=dict)
    formatting: Formatting = field(default_factory=Formatting)
    row_count: int = 0
    column_count: int = 0
    visible: bool = True

    def add_column(self, column: Element) -> None:
        first = self.column_count
        self.column_count = min(first + _count(column, "columns-repeated"), MAX_COLUMNS)
        if column.get(f"{_TABLE}visibility") in _HIDDEN:
            self.formatting.hidden_columns.update(range(first, self.column_count))

    def add_row(self, row: Element, file: Path, earlier: int) -> int:
        """Returns how many cells it adds by repeats. Equal cells are written once with a count, which can be vast."""
        first, values, position = self.row_count + 1, list[object](), 0
        self.row_count += _count(row, "rows-repeated")
        for cell in row:
            repeats, value = _count(cell, "columns-repeated"), _value(cell)
            if value != "" and cell.tag == f"{_TABLE}table-cell":
                check_size(file, cells=position + repeats, max_cells=_MOST_REPEATS)
                values += [""] * (position - len(values)) + [value] * repeats
                down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
                if down or across:
                    self.formatting.merged.append(Merged(first, first + down, position, position + across))
            position += repeats
        if not (cells := row_texts(values)):
            return 0
        numbers = range(first, self.row_count + 1)
        added = max(len(cells) * len(numbers) - len(row) - cells.count(""), 0)
        check_size(file, self.row_count, earlier + added, max_cells=_MOST_REPEATS)
        self.rows.update(dict.fromkeys(numbers, cells))
        if row.get(f"{_TABLE}visibility") in _HIDDEN:
            self.formatting.hidden_rows.update(numbers)
        return added


def ods_sheets(file: Path, wanted: str | None) -> list[Sheet]:
    tables: dict[str, _Table] = {}
    table, hidden_styles, day_zero, cells = _Table(), set(), DAY_ZERO, 0
    with reading(file), zipfile.ZipFile(file) as archive, archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                cells += table.add_row(element, file, cells)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                table.add_column(element)
            elif element.tag == f"{_TABLE}table":
                table.visible = element.get(f"{_TABLE}style-name") not in hidden_styles
                tables[element.get(f"{_TABLE}name", "")], table = table, _Table()
            elif element.tag == f"{_STYLE}style" and any(own.get(f"{_TABLE}display") == "false" for own in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}null-date":
                day_zero = dt.date.fromisoformat(element.get(f"{_TABLE}date-value", str(DAY_ZERO))[:10])
        names = chosen_sheets(file, {name: own.visible for name, own in tables.items()}, wanted)
    return [workbook_sheet(file, name, tables[name].rows.items, tables[name].formatting, day_zero) for name in names]


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: Element) -> object:
    kind = None if cell.get(_ERROR_TYPE) == "error" else cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"]).replace(tzinfo=None)
    if kind == "time":
        return _duration(cell.attrib[f"{_OFFICE}time-value"])
    if cell.get(f"{_TABLE}formula") and not kind and not len(cell):
        return UNCALCULATED
    # A comment on the cell has paragraphs too, but they are not its direct children.
    return "\n".join(map(_text, cell.findall(f"{_TEXT}p")))


def _duration(text: str) -> pd.Timedelta:
    """From ISO 8601 as spreadsheets write it, with hours beyond 24: PT36H30M00S."""
    days, _, clock = text.lstrip("-P").partition("T")
    spelt = f"{days} {clock.replace('H', 'h ').replace('M', 'min ').replace('S', 's')}"
    return pd.Timedelta(spelt.strip()) * (-1 if text.startswith("-") else 1)


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)

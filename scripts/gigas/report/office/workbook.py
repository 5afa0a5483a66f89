"""The main result tables as one Excel workbook."""

import math
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from gigas import __version__
from gigas.report.office.saving import AUTHOR, save_office_file, writable
from gigas.report.office.sheets import Sheet, filled_sheets
from gigas.report.office.units import unit_of
from gigas.tables.store import Results

HEADER_ROW = 2
"""Counted from 0. The title and the units are above it, so that the columns below hold one type each."""
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 12},
    "notice": {"bold": True, "font_color": "#B34700"},
    "unit": {"italic": True, "font_color": "#566070", "font_size": 9, "text_wrap": True},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E3F0F8"},
    "text": {},
    "large": {"num_format": "#,##0"},
    "medium": {"num_format": "#,##0.000"},
    "small": {"num_format": "0.00E+00"},
    "plain": {},
}
_WIDEST = 60


class _Writer:
    def __init__(self, book: Workbook) -> None:
        # With the prefix, a text such as =A1 stays text even after its cell has been edited.
        self._formats = {name: book.add_format(look) for name, look in _LOOKS.items()}
        self._texts = {name: book.add_format(look | {"quote_prefix": True}) for name, look in _LOOKS.items()}

    def cell(self, sheet: Worksheet, row: int, column: int, value: Any, look: str = "text") -> None:
        if isinstance(value, str):
            text = writable(value)
            if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
                sheet.write_rich_string(row, column, text[0], self._formats[look], text[1:], self._texts[look])
            elif text:
                sheet.write_string(row, column, text, self._texts[look])
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value)
        elif pd.notna(value) and math.isinf(value):
            sheet.write_string(row, column, "Inf" if value > 0 else "-Inf")
        elif pd.notna(value):
            sheet.write_number(row, column, value, self._formats[look])


def write_workbook(results: Results, front: dict[str, Any], path: Path) -> None:
    """A sheet for each main table among the `results`. `front` has `title`, `notice`, `simulated` and any `blim`."""
    with Workbook(content := BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"title": writable(front["title"]), "author": AUTHOR})
        writer, contents, sheets = _Writer(book), book.add_worksheet("Contents"), list(filled_sheets(results))
        _contents(writer, contents, front, [(sheet, names) for sheet, names, _ in sheets])
        for sheet, _, table in sheets:
            title = f"{sheet.holds}." + " Simulated data." * (front["simulated"] or sheet.simulated)
            _table(writer, book.add_worksheet(sheet.name), title, table)
    save_office_file(content, path)


def _contents(writer: _Writer, page: Worksheet, front: dict[str, Any], sheets: list[tuple[Sheet, list[str]]]) -> None:
    notices = ["Simulated data. Nothing here describes a real stock." * front["simulated"], front["notice"]]
    remarks = (
        f"Made with gigas {__version__}. Each sheet has its units in row 2, and its column names in row 3.",
        "Names with lower and upper are 95% limits, and those with se are standard errors. Inf is an open limit.",
        "Read the columns warning and failed_checks before you use a number.",
        *[f"Blim is {front.get('blim')} Bmsy in every column with blim in its name."] * bool(front.get("blim")),
    )
    lines = [
        (front["title"], "title"),
        *((own, "notice") for own in notices if own),
        *((own, "text") for own in remarks),
    ]
    for row, (text, look) in enumerate(lines):
        writer.cell(page, row, 0, text, look)
    for column, (header, width) in enumerate({"Sheet": 20, "Holds": 72, "From": _WIDEST}.items()):
        writer.cell(page, len(lines) + 1, column, header, "header")
        page.set_column(column, column, width)
    for row, (sheet, names) in enumerate(sheets, len(lines) + 2):
        page.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
        writer.cell(page, row, 1, sheet.holds)
        writer.cell(page, row, 2, ", ".join(f"{name}.csv" for name in (names if len(names) < 4 else sheet.tables)))


def _table(writer: _Writer, page: Worksheet, title: str, table: pd.DataFrame) -> None:
    writer.cell(page, 0, 0, title, "title")
    for column, (name, values) in enumerate(table.infer_objects().items()):
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        unit = unit_of(str(name), page.name) if numeric else ""
        writer.cell(page, HEADER_ROW - 1, column, unit, "unit")
        writer.cell(page, HEADER_ROW, column, name, "header")
        for row, value in enumerate(values.tolist(), HEADER_ROW + 1):
            writer.cell(page, row, column, value, _number_look(value, unit) if numeric else "text")
        longest = 12 if numeric else values.astype("str").str.len().max()
        page.set_column(column, column, min(max(len(str(name)) + 3, longest + 1), _WIDEST))
    page.freeze_panes(HEADER_ROW + 1, 1)
    page.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table), table.shape[1] - 1)


def _number_look(value: Any, unit: str) -> str:
    """Only the display is rounded."""
    if pd.isna(value) or unit == "year" or (abs(value) < 1000 and value % 1 == 0):
        return "plain"
    return "large" if abs(value) >= 1000 else "medium" if abs(value) >= 0.001 else "small"

"""CSV and TSV files in any usual encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from functools import partial
from itertools import chain
from pathlib import Path

import chardet
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.tables.cells import SPACES, Sheet
from gigas.tables.formats.grids import MAX_BYTES, MAX_CELLS, Rows, check_size, grid_of, head_of

_DELIMITERS = (",", ";", "\t", "|", SPACES)
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gb18030", "cp1252")
# No Spanish word is two accented letters alone, but chardet cannot tell that from a few names.
_NOT_SPANISH = re.compile(rb"[\xb0-\xf7](?<![A-Za-z].)[\xa1-\xfe](?![A-Za-z])")
_SAVE_AGAIN = "save it as 'CSV UTF-8' or xlsx, or name its encoding with a setting such as 'encoding: gbk'"


def text_sheets(file: Path, encoding: str | None) -> list[Sheet]:
    """The file as each delimiter would split it. The one that finds the table's header is right."""
    raw = file.read_bytes()
    check_size(file, max(map(raw.count, b"\n\r")), max(map(raw.count, b",;\t|")), max_cells=MAX_CELLS)
    if not (used := encoding):
        tried = _ENCODINGS[:-1] if _NOT_SPANISH.search(raw) else _ENCODINGS
        found = chardet.detect(raw, max_bytes=MAX_BYTES, include_encodings=tried, no_match_encoding=tried[-1])
        used = codecs.lookup(found["encoding"] or "utf-8").name
    try:
        text = raw.decode(used).lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n")
    except UnicodeError:
        raise InputError(Problem(file, f"is not {encoding or 'readable'} text", _SAVE_AGAIN)) from None
    if "\0" in text:
        raise InputError(Problem(file, "is not a text file or a workbook", _SAVE_AGAIN))
    if not encoding and used == "cp1252" and (garbled := re.search("Ã[\xa1-\xbf]", text)):
        raise InputError(Problem(file, "mixes encodings", _SAVE_AGAIN, text.count("\n", 0, garbled.start()) + 1))
    if re.match(r"\s*<(!doctype|html|table|\?xml|meta|head|body|div|style)\b", text[:200], re.IGNORECASE):
        raise InputError(Problem(file, "is a web page or XML, not a table", "open it in Excel, and save it as xlsx"))
    # Korean and Russian code pages cannot be told from GBK by a few names.
    notes = ("read as GBK. If its names look wrong, set 'encoding'.",) * (not encoding and used == "gb18030")
    # Excel's own way to name a delimiter. It hides the line, but other programs count it.
    text = text[named.end() :] if (named := re.match(r'"?sep=."?[,;]*(?=[\r\n])', text)) else text
    start = text[: csv.field_size_limit() - 2]
    marks = [mark for mark in _DELIMITERS if mark in f",{start}"]
    return [Sheet(head_of(_split(start, x)), partial(_load, file, text, x), delimiter=x, notes=notes) for x in marks]


def _split(text: str, delimiter: str) -> Rows:
    """The last row is an empty one, unless a quotation mark is left open."""
    lines: Iterable[str] = chain(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"), ["\n"])
    if delimiter == SPACES:
        # The mark of a comment is no cell of its own, so that '% yy mm ICEN' is as wide as the rows below it.
        lines = (re.sub(r"^([#%/]+) ", r"\1", " ".join(line.split())) for line in lines)
    return enumerate(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1)


def _load(file: Path, text: str, delimiter: str) -> pd.DataFrame:
    def closed() -> Rows:
        number, cells = 0, [""]
        try:
            for number, cells in _split(text, delimiter):
                yield number, cells
        except csv.Error:
            number, cells = number + 1, [""]
        if cells:
            raise InputError(Problem(file, "a quotation mark is never closed", "close or remove it", number))

    return grid_of(file, closed(), MAX_CELLS)

"""CSV and TSV files in any usual encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gigas.errors import InputError, Problem
from gigas.tables.cells import HEAD_ROWS, MAX_BYTES, MAX_ROWS, SPACES, Sheet, too_large

MAX_COLUMNS = 2000
_DELIMITERS = (",", ";", "\t", "|", SPACES)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHINESE = "gb18030"
_ESCAPED = re.compile("[\udc80-\udcff]")
_SAVE_AGAIN = "save it as 'CSV UTF-8' or xlsx, or name its encoding with the setting 'encoding'"


def text_sheets(file: Path, encoding: str | None) -> list[Sheet]:
    """The file as each delimiter would split it. The one that finds the table's header is right."""
    text, used_encoding = _read_text(file, encoding)
    if re.match(r"\s*<(!doctype|html|table|\?xml|meta|head|body|div|style)\b", text[:200], re.IGNORECASE):
        raise InputError(Problem(file, "is a web page or XML, not a table", "open it in Excel, and save it as xlsx"))
    # Korean and Russian code pages cannot be told from GBK by a few names.
    notes = ("read as GBK. If its names look wrong, set 'encoding'.",) * (not encoding and used_encoding == _CHINESE)
    # Excel's own way to name a delimiter. It hides the line, but other programs count it.
    text = re.sub(r'\A"?sep=."?[,;]*(?=\n)', "", text)
    start = text[:200_000]
    used = [delimiter for delimiter in _DELIMITERS if delimiter in start] or [","]
    return [Sheet(_head(start, each), partial(_split, file, text, each), delimiter=each, notes=notes) for each in used]


def _read_text(file: Path, encoding: str | None) -> tuple[str, str]:
    """A file's text, with every line ending as a line feed, and its encoding."""
    if file.stat().st_size > MAX_BYTES:
        raise too_large(file)
    raw = file.read_bytes()
    if max(raw.count(b"\n"), raw.count(b"\r")) > MAX_ROWS + 1:
        raise too_large(file)
    try:
        text, encoding = (raw.decode(encoding), encoding) if encoding else _decode(raw)
    except UnicodeError:
        raise InputError(Problem(file, f"is not {encoding or 'readable'} text", _SAVE_AGAIN)) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(Problem(file, "is not a text file or a workbook", _SAVE_AGAIN))
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding


def _decode(raw: bytes) -> tuple[str, str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding), encoding
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > len(raw[:2000]) / 8:
        return raw.decode("utf-16-le" if odd > even else "utf-16-be"), "utf-16"
    try:
        return raw.decode("utf-8"), "utf-8"
    except UnicodeDecodeError:
        escaped = raw.decode("utf-8", "surrogateescape")
    start = escaped[:2_000_000]
    mostly_utf8 = len(re.findall(r"[^\x00-\x7f]", start)) > 4 * len(_ESCAPED.findall(start))
    if not mostly_utf8 and _looks_chinese(raw):
        return raw.decode(_CHINESE), _CHINESE
    # Rows pasted together from two systems mix UTF-8 with Windows-1252.
    return _ESCAPED.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252"), escaped), "cp1252"


def _looks_chinese(raw: bytes) -> bool:
    """Whether most bytes beyond ASCII pair up as common Chinese characters. Spanish accents stand alone.

    General detectors guess from a whole file, and a table of numbers with one 'ñ' gives them nothing to go on.
    """
    runs = re.findall(rb"[\x80-\xff]+", raw[:2_000_000])
    paired = sum(len(run) for run in runs if re.fullmatch(rb"(?:[\xa1-\xf7][\xa1-\xfe])+", run) and run.strip(b"\xa0"))
    try:
        raw.decode(_CHINESE)
    except UnicodeDecodeError:
        return False
    return 2 * paired > sum(map(len, runs))


def _single_spaced(line: str) -> str:
    """The mark of a comment is no cell of its own, so that '% yy mm ICEN' is as wide as the rows below it."""
    words = line.split()
    if len(words) > 1 and not words[0].strip("#%/"):
        words[:2] = [words[0] + words[1]]
    return " ".join(words)


def _head(start: str, delimiter: str) -> list[list[str]]:
    lines: Iterable[str] = io.StringIO(start[: csv.field_size_limit()])
    if delimiter == SPACES:
        lines = map(_single_spaced, lines)
    rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in row] for row in islice(rows, HEAD_ROWS)]


def _split(file: Path, text: str, delimiter: str) -> pd.DataFrame:
    """Arrow splits lines much faster than pandas does, and allows rows of any length, but knows no quotes."""
    if delimiter == SPACES:
        text = "\n".join(map(_single_spaced, text.split("\n")))
    lines = pc.split_pattern(pa.array([text.removesuffix("\n")], pa.large_string()), "\n").flatten()
    width = 1 + pc.max(pc.count_substring(lines, delimiter)).as_py()
    if width > MAX_COLUMNS:
        raise InputError(Problem(file, f"has more than {MAX_COLUMNS:,} columns", "delete the unused ones"))
    if '"' in text and (lines := _unquoted(lines, delimiter)) is None:
        return _split_quoted(file, text, delimiter, width)
    rows = pc.split_pattern(lines, delimiter)
    cells = pa.concat_arrays([pc.utf8_trim_whitespace(rows.flatten()), pa.array([""], pa.large_string())])
    starts, ends = rows.offsets.to_numpy()[:-1], rows.offsets.to_numpy()[1:]
    columns = (cells.take(np.where(starts + n < ends, starts + n, len(cells) - 1)) for n in range(width))
    return pd.DataFrame({n: pd.array(own, "str") for n, own in enumerate(columns)}, pd.RangeIndex(1, len(rows) + 1))


def _unquoted(lines: pa.Array, delimiter: str) -> pa.Array | None:
    """The lines without their quotes, as R puts around every name. None if a quote hides a delimiter or line end."""
    mark = re.escape(delimiter) if delimiter == "|" else delimiter
    cell = f'(?:[^"{delimiter}]*|"[^"{delimiter}]*")'
    for tried in (lines[:HEAD_ROWS], lines):
        if not pc.all(pc.match_substring_regex(tried, f"^{cell}(?:{mark}{cell})*$")).as_py():
            return None
    return pc.replace_substring(lines, '"', "")


def _split_quoted(file: Path, text: str, delimiter: str, width: int) -> pd.DataFrame:
    try:
        grid = pd.read_csv(
            # A first line of full width sets the number of columns, and makes the index count from 1.
            io.BytesIO((delimiter.join(["x"] * width) + "\n" + text).encode()),
            sep=delimiter,
            header=None,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        # A cell with a line break makes its row wider than any of its lines.
        if (wider := re.search(r"saw (\d+)", str(error))) and int(wider[1]) <= MAX_COLUMNS:
            return _split_quoted(file, text, delimiter, min(max(int(wider[1]), 2 * width), MAX_COLUMNS))
        place = re.search(r"row (\d+)", str(error))
        problem = Problem(file, "a quotation mark is never closed", "close or remove it", place and int(place[1]))
        raise InputError(problem) from None
    return grid.iloc[1:].apply(lambda column: column.str.strip())

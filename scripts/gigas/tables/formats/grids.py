"""Rows of text, from a file of any format, as a sheet within the limits of size."""

import re
from array import array
from collections.abc import Iterable
from functools import reduce
from itertools import islice
from operator import iadd, itemgetter
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gigas.errors import InputError, Problem
from gigas.tables.cells import HEAD_ROWS

Rows = Iterable[tuple[int, list[str]]]
"""Each with its number, from 1. Blank ones may be left out."""

MAX_ROWS, MAX_COLUMNS, MAX_BYTES = 5_000_000, 2000, 2**30
# Rows times the columns of the widest.
MAX_CELLS, MAX_WORKBOOK_CELLS = 100_000_000, 25_000_000
_BATCH = 200
# Excel's spelling of a tab or a line break, which also gets into the CSV files that programs make from its workbooks.
_ESCAPE = "_x000[9AD]_"


def check_size(file: Path, rows: int = 0, cells: int = 0, size: int = 0, max_cells: int = MAX_WORKBOOK_CELLS) -> None:
    """`rows` count the header, and `size` is in bytes once unpacked."""
    if rows > MAX_ROWS + 1 or cells > max_cells or size > MAX_BYTES:
        cause = f"is over the size limit of {MAX_ROWS:,} rows, {max_cells:,} cells or 1 GB"
        raise InputError(Problem(file, cause, "keep only the years and columns in use, or sum the records by day"))


def head_of(rows: Rows) -> list[list[str]]:
    top = {number: cells for number, cells in islice(rows, HEAD_ROWS) if number <= HEAD_ROWS}
    head = (top.get(number, []) for number in range(1, max(top, default=0) + 1))
    return [[re.sub(_ESCAPE, " ", cell).strip() for cell in cells[:MAX_COLUMNS]] for cells in head]


def grid_of(file: Path, rows: Rows, max_cells: int = MAX_WORKBOOK_CELLS) -> pd.DataFrame:
    """The rows by their numbers, with short ones filled up. Their cells are held by Arrow, which takes less memory."""
    filled, numbers, sizes, batches, width = filter(itemgetter(1), rows), array("q"), array("q", [0]), [], 0
    while batch := dict(islice(filled, _BATCH)):
        numbers.extend(batch)
        sizes.extend(widths := list(map(len, batch.values())))
        if (width := max(width, *widths)) > MAX_COLUMNS:
            cause = f"the row reaches column {width:,}, which is over the size limit of {MAX_COLUMNS:,} columns"
            raise InputError(Problem(file, cause, "delete the columns beside the table", [*batch][widths.index(width)]))
        check_size(file, numbers[-1], width * len(numbers), max_cells=max_cells)
        batches.append(pc.utf8_trim_whitespace(pa.array(reduce(iadd, batch.values(), []), pa.large_string())))
    cells = pa.concat_arrays([*batches, pa.array([""], pa.large_string())])
    if re.search(_ESCAPE.encode(), cells.buffers()[2] or b""):
        cells = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, _ESCAPE, " "))
    edges, has_text = np.cumsum(sizes), pc.not_equal(cells, "").to_numpy(zero_copy_only=False)
    starts, ends, blank = edges[:-1], edges[1:], len(cells) - 1
    while width and not has_text[np.where(starts + width <= ends, starts + width - 1, blank)].any():
        width -= 1
    columns = (cells.take(np.where(starts + n < ends, starts + n, blank)) for n in range(width))
    return pd.DataFrame({n: pd.array(column, "str") for n, column in enumerate(columns)}, np.array(numbers, int))

"""What passes between the reader's parts: a sheet of text, one column of it, and what is wrong in a column."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.arrays import Bools, Ints

# How far down a header may lie.
HEAD_ROWS = 100
# How many rows with one problem are named.
ROWS_LISTED = 20
# The column in which a lengthened table keeps the position of each value's column in the file.
ORIGIN = -1
# The name of the cells in a fault that lies in no single column.
WHOLE_ROW = "the row"
# The delimiter of a file whose cells are set apart by runs of spaces.
SPACES = " "
# '#N/A' and '#DIV/0!' are a spreadsheet's errors.
COMMENT, NO_COMMENT = r"(?:#|%|//)", r"#(?:N/[AD]|[A-Z¡¿/0]+[!?])"
# What stands for a formula that has no value yet. It is written as a spreadsheet writes its errors.
UNCALCULATED = "#FORMULA!"
# The day that a spreadsheet numbers 0. Workbooks from early Macs count from 1904.
DAY_ZERO = dt.date(1899, 12, 30)
_EVE = dt.datetime(1899, 12, 31)
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


class Merged(NamedTuple):
    """The first and last row and column of a merged cell."""

    top: int
    end: int
    left: int
    right: int


@dataclass(frozen=True)
class Formatting:
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, a data frame, or a text file as one delimiter splits it.

    `head` is its first rows. `load` reads it all as text, with rows numbered from `first` and columns from 0.
    `categories` are the columns that hold labels, even where these look like numbers. `notes` are for the user.
    """

    head: list[list[str]]
    load: Callable[[], pd.DataFrame]
    name: str = ""
    delimiter: str | None = None
    formatting: Formatting = field(default_factory=Formatting)
    first: int = 1
    categories: Collection[int] = ()
    day_zero: dt.date = DAY_ZERO
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, grid: pd.DataFrame, **details: Any) -> "Sheet":
        """Of rows that are numbered without gaps."""
        return cls(grid.head(HEAD_ROWS).to_numpy().tolist(), grid.copy, first=int(grid.index[0]), **details)

    def below(self, rows: int) -> pd.DataFrame:
        """All but this many rows at the top."""
        return self.load().loc[self.first + rows :]


@dataclass(frozen=True)
class Cells:
    """A column, held as its distinct texts so that each is parsed once. Missing cells are ''."""

    name: str
    header: str
    distinct: pd.Series
    codes: Ints

    @classmethod
    def of(cls, name: str, header: str, column: pd.Series, missing: Collection[str]) -> "Cells":
        codes, found = pd.factorize(column)
        text = pd.Series(found, dtype="str")
        return cls(name, header, text.mask(text.str.lower().isin(missing), ""), codes)

    @property
    def blank(self) -> Bools:
        """Which of the distinct texts are missing."""
        return (self.distinct == "").to_numpy()

    def spread(self, by_text: ArrayLike) -> np.ndarray:
        """One value for each distinct text becomes one for each row."""
        return np.asarray(by_text)[self.codes]

    def fault(self, by_text: ArrayLike, cause: str, fix: str) -> "Fault":
        return Fault(self, self.spread(by_text), cause, fix)


@dataclass(frozen=True)
class Fault:
    """The rows of a column that share a problem. `cause` follows the column's name: 'is negative'.

    A `fatal` fault lies in how the file is written rather than in its rows, so dropping them would be no cure.
    """

    cells: Cells
    rows: Bools
    cause: str
    fix: str
    fatal: bool = False


def is_comment(cells: list[str]) -> bool:
    return bool(cells and re.match(COMMENT, cells[0]) and not re.fullmatch(NO_COMMENT, cells[0]))


def uncommented(cells: list[str]) -> list[str]:
    """A header may itself be written as a comment."""
    return [cells[0].lstrip("#%/ ") or cells[0], *cells[1:]] if is_comment(cells) else cells


def cell_text(value: object) -> str:
    """A typed cell, of a workbook or a data frame, as the text that stands for it."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        text = repr(float(value)).removesuffix(".0")
        # A fourth decimal keeps a true number from being read as text with a thousands separator.
        return f"{text}0" if _THREE_DECIMALS.fullmatch(text) else text
    if isinstance(value, dt.datetime):
        # A duration of a day or more that is formatted as a time of day arrives as a date in January 1900.
        is_duration = (value.year, value.month) == (1900, 1) and not value.tzinfo
        return cell_text(value - _EVE) if is_duration else value.date().isoformat()
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.total_seconds() < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()

"""What passes between the reader's parts: a sheet of text, one column of it, and what is wrong in a column."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.arrays import Bools, Ints
from gigas.errors import InputError, Problem

MAX_ROWS = 5_000_000
MAX_BYTES = 2**30  # once unpacked
# How far down a header may lie.
HEAD_ROWS = 100
# How many rows with one problem are named.
ROWS_LISTED = 20
# The column in which a lengthened table keeps the position of each value's column in the file.
ORIGIN = -1
# The delimiter of a file whose cells are set apart by runs of spaces.
SPACES = " "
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
    formatting: Callable[[], Formatting] = Formatting
    first: int = 1
    categories: Collection[int] = ()
    day_zero: dt.date = DAY_ZERO
    notes: tuple[str, ...] = ()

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


def too_large(file: Path) -> InputError:
    cause = f"is over the size limit of {MAX_ROWS:,} rows or 1 GB"
    return InputError(Problem(file, cause, "keep only the years and columns in use, or sum the records by day"))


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
        return (
            cell_text(value - _EVE)
            if value.year == 1900 and value.month == 1 and not value.tzinfo
            else value.date().isoformat()
        )
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.total_seconds() < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip()

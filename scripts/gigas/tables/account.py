"""The account of what was read from a table, for a user to check against the file."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from gigas.tables.fixes import first_rows

READING = logging.getLogger("gigas.tables")
"""What the reader tells a user without stopping. It goes to a job's log, or becomes a warning in Python."""
_OPEN: ContextVar["list[Account] | None"] = ContextVar("accounts", default=None)


@dataclass
class Account:
    """`used` maps the file's headers to what they were read as. `table` has the rows that were kept.

    `notes` are what the reader assumed or found odd. They name no folder, vessel or trip, since the report shows them.
    """

    file: Path
    sheet: str = ""
    layout: str = ""
    is_wide: bool = False
    used: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)
    summed: dict[str, int] = field(default_factory=dict)
    """The columns over which rows are summed, each with its number of values."""
    left_out: Counter[str] = field(default_factory=Counter)
    totals_checked: int = 0
    kept_apart: str = ""
    """Rows that count in a stage's totals, but that its model cannot use."""
    notes: list[str] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)
    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    vessels: pd.Series | None = None
    """The cells that name each row's vessel, by the row's number."""
    holds_trips: bool = False
    public: bool = False

    def note(self, text: str) -> None:
        self.notes.append(text)

    def leave_out(self, rows: int, reason: str) -> None:
        if rows:
            self.left_out[reason] += rows

    def set_aside(self, rows: pd.Index, reason: str, logged: bool = True) -> None:
        """Leave out rows that are no data, and keep their numbers for the log."""
        self.leave_out(len(rows), reason)
        if len(rows) and logged:
            self.asides.append(f"rows read as {reason}, not as data: {first_rows(rows.unique())}.")

    def close(self, table: pd.DataFrame) -> None:
        """Hand the account to whoever collects them, or else log its notes."""
        self.table = table
        if (collected := _OPEN.get()) is not None:
            collected.append(self)
        else:
            add_notes(self.file, [*self.notes, *self.asides])


def add_notes(file: Path, notes: Iterable[str]) -> None:
    """Add to the account of a file that has just been read."""
    collected = _OPEN.get()
    for note in notes:
        if collected is None:
            READING.info("%s: %s", file, note)
        elif collected and collected[-1].file == file:
            collected[-1].note(note)


@contextmanager
def collecting() -> Iterator[list[Account]]:
    """The accounts of the tables that are read inside the block. An inner block keeps its own to itself."""
    accounts: list[Account] = []
    token = _OPEN.set(accounts)
    try:
        yield accounts
    finally:
        _OPEN.reset(token)

"""Result files: written whole or not at all, and safe to open in a spreadsheet."""

import os
import re
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import StringIO
from pathlib import Path

import pandas as pd

# A spreadsheet runs a cell that starts with one of these; a leading apostrophe keeps it text.
# Text that already starts with an apostrophe gets another, so that reading can undo the mark.
_NEEDS_MARK = re.compile(r"[=+\-@\t\r']")

# Columns that hold users' names, which may look like numbers.
_NAME_COLUMNS = (
    *("fleet", "fleets", "previous_fleets", "shared_as", "group", "area", "from", "to", "index", "series"),
    *("model", "run", "member", "scenario", "operating_model", "procedure"),
)

_PAUSES_SECONDS = (0.1, 0.4, 1.5) if sys.platform == "win32" else ()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes and the bytes reach the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial.{path.name}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _replace(scratch: Path, path: Path) -> None:
    """On Windows a virus scanner or OneDrive can hold a new file for a moment."""
    for pause in _PAUSES_SECONDS:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause)
    scratch.replace(path)


def write_text(text: str, path: Path) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, "utf-8", newline="\n")


def write_table(table: pd.DataFrame, path: Path) -> None:
    with atomic(path) as scratch:
        _write_csv(table, scratch)


def _write_csv(table: pd.DataFrame, target: Path | StringIO) -> None:
    """Text stays text in a spreadsheet."""
    marked = table.rename(columns=_mark)
    for column in marked.select_dtypes(include=["object", "str", "category"]):
        marked[column] = marked[column].map(_mark)
    marked.to_csv(target, index=False, encoding="utf-8", lineterminator="\n")


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write each table as `folder/NAME.csv`."""
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")


def read_result(path: Path | str | StringIO) -> pd.DataFrame:
    """Read a table that `write_table` wrote. Only a blank is missing: `null` and `NA` are names."""
    table = pd.read_csv(
        path,
        keep_default_na=False,
        na_values=[""],
        dtype=dict.fromkeys(_NAME_COLUMNS, "str"),
        low_memory=False,
    )
    for column in table.select_dtypes(include="str"):
        table[column] = table[column].str.removeprefix("'")
    return table.rename(columns=lambda name: name.removeprefix("'"))


def as_stored(table: pd.DataFrame) -> pd.DataFrame:
    """The table as `read_result` would give it from a file, down to the last digit, without writing one."""
    return read_result(StringIO(as_text(table)))


def as_text(table: pd.DataFrame) -> str:
    """What `write_table` would write."""
    _write_csv(table, text := StringIO())
    return text.getvalue()


def read_selected(path: Path) -> pd.DataFrame:
    """A result table or, if it covers several production hypotheses, the rows of the selected one."""
    table = read_result(path)
    if "hypothesis" not in table:
        return table
    hypotheses = read_result(path.with_name("hypotheses.csv"))
    return table[table.hypothesis.isin(hypotheses.hypothesis[hypotheses.selected.astype(bool)])]


def _mark(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _NEEDS_MARK.match(cell) else cell

"""What the reader tells a user without stopping. It goes to a job's log, or becomes a warning in Python."""

import logging

import pandas as pd

READING = logging.getLogger("gigas.tables")
_ROWS_NAMED = 10


def first_rows(rows: pd.Index | pd.Series) -> str:
    """Row numbers, as a note lists them."""
    return ", ".join(map(str, rows[:_ROWS_NAMED])) + " and more" * (len(rows) > _ROWS_NAMED)

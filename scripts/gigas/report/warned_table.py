"""Tables whose rows come from fits that may carry warnings."""

import pandas as pd

from gigas.report.section import Section


def warned_table(
    section: Section, table: dict[str, pd.Series], rows: pd.DataFrame, caption: str, marked: list[bool]
) -> None:
    """A table in the order of `rows`, which point to their warnings, each of which is printed once beneath it."""
    notes = {text: f"W{i}" for i, text in enumerate(filter(None, rows.warning.unique()), 1)}
    keys = {"Warning": rows.warning.map(notes).fillna("")} if notes else {}
    section.table(pd.DataFrame(table | keys, rows.index), caption, highlight=marked)
    section.warning("  ".join(f"[{key}] {text}" for text, key in notes.items()))

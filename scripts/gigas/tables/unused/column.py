"""A column that is not read, and how to word a problem with it."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.fixes import listed, setting
from gigas.tables.numbers import holds_numbers
from gigas.tables.vocabulary import MISSING_TEXT, name_key

_NAMES_SEARCHED = 5000
_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Unused:
    header: str
    cells: pd.Series

    @cached_property
    def numeric(self) -> bool:
        return holds_numbers(self.cells)

    @cached_property
    def names(self) -> list[str]:
        """Its distinct values, each in its first spelling."""
        spellings: dict[str, str] = {}
        for text in self.cells.unique()[:_NAMES_SEARCHED].tolist():
            if text.lower() not in MISSING_TEXT:
                spellings.setdefault(name_key(text), text)
        return list(spellings.values())

    @property
    def holds_names(self) -> bool:
        """Or whole numbers, which may be codes."""
        return not self.numeric or all(map(str.isdigit, self.names))

    def having(self, what: str) -> str:
        more = len(self.names) - _NAMES_SHOWN
        shown = listed(self.names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
        return f"has {len(self.names):,} {what} ({shown})"

    def choosing(self, source: TableSource, name: str) -> str:
        return f"choose one with the setting {setting(source, 'where', {self.header: name})}"

    def problem(self, source: TableSource, cause: str, fix: str, otherwise: str) -> Problem:
        """`otherwise` is the case in which the column can be ignored."""
        if not self.header:
            return Problem(source.file, f"a column with no header {cause}", "give it a header, so that it can be named")
        ignore = setting(source, "ignore", [self.header])
        return Problem(source.file, cause, f"{fix}. If {otherwise}, set {ignore}", column=self.header)

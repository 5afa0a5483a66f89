"""A number with its 95% interval."""

from dataclasses import dataclass
from typing import Self

import pandas as pd


@dataclass(frozen=True)
class Estimate:
    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, row: pd.Series, column: str) -> Self:
        """From a column and those of its limits."""
        return cls(row[column], row[f"{column}_lower"], row[f"{column}_upper"])

"""The rule of disclosure: no shared catch, effort, catch rate or position rests on fewer than three vessels.

Stages judge their rows here, and mark them in a column `withheld`. `gigas.disclosure.sharing` acts on the marks.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from gigas.tables.account import Account
from gigas.tables.vocabulary import MISSING_VALUE, name_key

FEWEST_VESSELS = 3
FEWEST_TRIPS = 10
"""Stands in for that in a period, where the vessels are not known."""
_NO_NAME = frozenset(MISSING_VALUE) - {"c"}  # vessels are often given letters


@dataclass(frozen=True)
class Vessels:
    """Of one table. `by_row` numbers the vessel of each row of the file, and is None if no column names it.

    Methods take some of the table's rows, with their `row`, and anything that pandas can group them `by`.
    """

    by_row: pd.Series | None
    public: bool = False
    holds_trips: bool = True

    @classmethod
    def of(cls, account: Account) -> Self:
        if (cells := account.vessels) is None:
            return cls(None, account.public, account.holds_trips)
        cells = cells[~cells.index.duplicated()]
        names = {cell: name_key(cell) for cell in cells.unique() if cell.casefold() not in _NO_NAME}
        codes, _ = pd.factorize(cells.map(names))
        return cls(pd.Series(codes, cells.index).where(codes >= 0), account.public, account.holds_trips)

    def count(self, trips: pd.DataFrame, by: Any) -> pd.Series:
        """In each group; blank if the vessels are not known. Rows without a name count as no vessel."""
        counts = self._of(trips).groupby(by, observed=True).nunique().astype("Int64")
        return counts if self.by_row is not None else counts.mask(counts.notna())

    def withheld_periods(self, trips: pd.DataFrame, by: Any) -> pd.Series:
        """Where no row names a vessel, trips are counted instead. Totals are shown: their vessels cannot be counted."""
        few_trips = trips.row.groupby(by, observed=True).size() < (FEWEST_TRIPS if self.holds_trips else 0)
        named = self.count(trips, by).fillna(0) > 0
        return self.withheld_cells(trips, by).where(named, few_trips & (not self.public)).astype(bool)

    def withheld_cells(self, trips: pd.DataFrame, by: Any) -> pd.Series:
        """Places and a factor's levels. Any number of trips there may be one vessel's, so they must be counted."""
        return (self.count(trips, by).fillna(0) < FEWEST_VESSELS).astype(bool) & (not self.public)

    def shown_range(self, trips: pd.DataFrame, column: str) -> tuple[float, float]:
        """The values of a number that enough vessels reach or pass, on each side. It is blank if there are none."""
        if self.public:
            return -np.inf, np.inf
        ends = trips[column].groupby(self._of(trips)).agg(["min", "max"])
        if len(ends) < FEWEST_VESSELS:
            return np.nan, np.nan
        return ends["min"].nsmallest(FEWEST_VESSELS).max(), ends["max"].nlargest(FEWEST_VESSELS).min()

    def _of(self, trips: pd.DataFrame) -> pd.Series:
        return pd.Series(np.nan, trips.index) if self.by_row is None else trips.row.map(self.by_row)

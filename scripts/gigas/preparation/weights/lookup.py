"""The mean weights that a run's results give to rows of catch: each fleet's own."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.settings.links import POOLED, FromWeights
from gigas.tables.calendar import Calendar
from gigas.tables.standard import ONE_FLEET
from gigas.tables.vocabulary import fold

_LABELS = ["fleet", "member", "fleet_type", "gear", "area"]
_VALUES = ["mean_weight_kg", "mean_weight_se_kg", "source"]


@dataclass(frozen=True)
class SampledWeights:
    """A weights run's tables `mean_weight` and `by_fleet`, and the setting that names it."""

    pooled: pd.DataFrame
    by_fleet: pd.DataFrame
    link: FromWeights
    calendar: Calendar

    @property
    def fleets(self) -> list[str]:
        return list(self.by_fleet.fleet.astype(str).unique())

    def series_for(
        self, rows: pd.DataFrame, file: Path | str, other_fleets: Collection[str] = (), shared: bool = False
    ) -> pd.Series:
        """For each row, the sampled fleet that one of its labels names, or `POOLED`. NaN for a part of a fleet whose
        other parts were sampled. `other_fleets` are those of the same table that are not among the rows, and
        `shared` says that some of those take this run too.

        The pooled mean serves if the samples name no fleet, or if they can only be the parts of the rows' one fleet.
        """
        sampled = {fold(name): name for name in self.fleets}
        for fleet, lender in self.link.borrow.items():
            if lender != POOLED and fold(lender) not in map(fold, self.fleets):
                cause = f"the weights run '{self.link.weights}' has no fleet of this name"
                fix = f"did you mean '{nearest(lender, [*self.fleets, POOLED])}'?"
                raise InputError(Problem(file, cause, fix, value=lender, place=f"setting borrow.{fleet}"))
        names = sampled | {fold(fleet): sampled.get(fold(to), POOLED) for fleet, to in self.link.borrow.items()}
        series = pd.Series(np.nan, rows.index, object)
        for _, labels in rows.filter(_LABELS).fillna("").items():
            series = series.where(series.notna(), labels.map(fold).map(names))
        unsampled = [fleet for fleet, found in series.notna().groupby(rows.fleet).any().items() if not found]
        fleets = {fold(name) for name in (*rows.fleet.unique(), *other_fleets)}
        are_parts = not fleets & sampled.keys() and ((rows.fleet.nunique() == 1 and not shared) or len(sampled) == 1)
        if unsampled and not (are_parts or self.fleets == [ONE_FLEET]):
            cause = f"the weights run '{self.link.weights}' has samples of {', '.join(self.fleets)}, but none of "
            borrow = ", ".join(
                f'"{x}": "{y}"' for x, y in (dict.fromkeys(unsampled, POOLED) | self.link.borrow).items()
            )
            fix = (
                "give the fleets the same names in both, add samples, or take the mean of all samples with "
                f"'mean_weight: {{weights: {self.link.weights}, borrow: {{{borrow}}}}}'. "
                f"A sampled fleet's name may replace {POOLED}"
            )
            raise InputError(Problem(file, cause + ", ".join(unsampled), fix))
        return series.mask(rows.fleet.isin(unsampled), POOLED)

    def of_rows(self, rows: pd.DataFrame, series: pd.Series) -> pd.DataFrame:
        """The mean weight, its error and its source in each row's series and period."""
        at = pd.MultiIndex.from_arrays([series, self.calendar.periods(rows)])
        return self._by_series().reindex(at).set_axis(rows.index)

    def of_catch(self, rows: pd.DataFrame, series: pd.Series) -> pd.DataFrame:
        """The same by period, for the rows' whole catch: total weight over total numbers."""
        table = self._by_series()
        if series.nunique() == 1:
            return table.loc[series.dropna().iloc[0]]
        kg, se_kg, source = (table[column].unstack(0)[series.dropna().unique()] for column in _VALUES)
        catch = rows.reindex(columns=["catch_t", "catch_n"])
        numbers = catch.catch_n.fillna(1000 * catch.catch_t / self.of_rows(rows, series).mean_weight_kg)
        usual = numbers.groupby(series).mean().fillna(0)
        numbers = numbers.fillna(series.map(usual)).groupby([self.calendar.periods(rows), series]).sum()
        numbers = numbers.unstack().reindex_like(kg).where(kg.notna())
        numbers = numbers.where(numbers.sum(axis=1) > 0, kg.notna() * usual, axis=0)
        share = numbers.div(numbers.sum(axis=1), axis=0)
        sampled = ((source != "interpolated") & (share > 0)).any(axis=1)
        # The fleets share the error of the length-weight relation, so their errors are not taken to cancel.
        means = {name: (share * x).sum(axis=1, min_count=1) for name, x in zip(_VALUES, (kg, se_kg), strict=False)}
        return pd.DataFrame(means).assign(source=np.where(sampled, "sampled", "interpolated"))

    def _by_series(self) -> pd.DataFrame:
        table = pd.concat([self.by_fleet, self.pooled.assign(fleet=POOLED)], ignore_index=True)
        return table.set_index([table.fleet.astype(str), self.calendar.periods(table)])[_VALUES]

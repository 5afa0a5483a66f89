"""The real data as procedures see them: one value a year, without the pattern of the seasons."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.dynamics.cohorts import MONTHS
from gigas.models.worlds import CPUE, INDEX, WEIGHT, Key, Past

CATCH = "catch"
_ROUNDS = 30


@dataclass(frozen=True)
class Record:
    past: Past
    recent_years: int

    @cached_property
    def recent(self) -> Ints:
        """Their places among the years."""
        return self.past.recent(self.recent_years)

    @property
    def recent_catch_t(self) -> float:
        return float(self.past.catch_t[self.recent].mean())

    @cached_property
    def indices(self) -> dict[str, Key]:
        """The series that go on, by name. An index comes before a fleet's CPUE of the same name."""
        return self._named(CPUE) | self._named(INDEX)

    @cached_property
    def monthly(self) -> dict[str, Key]:
        """Those that are by month, however short their season: they have values in two months in a row."""
        every = [*self._named(INDEX).items(), *self._named(CPUE).items()]
        in_a_row = {key: np.isfinite(np.diff(own)).any() and len(own) == MONTHS for key, own in self._seasons.items()}
        return {name: key for name, key in every if in_a_row[key]}

    @cached_property
    def observed(self) -> list[Key]:
        """All that a yearly rule is shown."""
        return [*self.indices.values(), *self._named(WEIGHT).values()]

    def _named(self, kind: str) -> dict[str, Key]:
        return {key[1]: key for key in self.past.series if key[0] == kind and self.past.goes_on(key)}

    @cached_property
    def _seasons(self) -> dict[Key, Floats]:
        """Each step's log effect, beside those of the years. A year that lacks some steps then stands for all."""
        found = {}
        for key, values in self.past.series.items():
            logs, season = np.log(values), np.zeros(values.shape[1])
            for _ in range(_ROUNDS):
                season = mean_of_known(logs - mean_of_known(logs - season)[:, None], axis=0)
            found[key] = season
        return found

    def without_season(self, key: Key, values: Floats) -> Floats:
        return values / np.exp(self._seasons[key])

    def yearly(self, key: Key, values: Floats | None = None) -> Floats:
        """The geometric mean over the last axis, which has a year's steps. The default values are the real ones."""
        return np.exp(
            mean_of_known(np.log(self.without_season(key, self.past.series[key] if values is None else values)))
        )

    def target(self, key: Key, years: tuple[int, int] | None) -> float:
        """The mean of a series' real values in a range of years, or else in the recent ones. It may be blank."""
        own = self.past.years
        return float(mean_of_known(self.yearly(key)[(own >= years[0]) & (own <= years[1]) if years else self.recent]))

    def table(self) -> pd.DataFrame:
        """A row for each value. `whole` marks finished years, and `recent` the recent ones.

        A year in which a series reported nothing but 0 has that value.
        """
        past = self.past
        series = {(CATCH, "Catch"): past.catch_t}
        for key in self.observed:
            values = self.yearly(key)
            series[key] = np.where(np.isnan(values) & np.isin(past.years, past.zero_years.get(key, ())), 0, values)
        marks = {"whole": past.whole, "recent": np.isin(np.arange(len(past.years)), self.recent)}
        rows = [
            pd.DataFrame({"kind": kind, "series": name, "year": past.years, "value": values} | marks)
            for (kind, name), values in series.items()
        ]
        return pd.concat(rows, ignore_index=True).dropna(subset="value")


def mean_of_known(values: Floats, axis: int = -1) -> Floats:
    """Blank where there is no value, without the warning of `nanmean`."""
    count = np.isfinite(values).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(count, count, np.nan)

"""A season's weekly data, and what makes them too few to fit."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.tables.calendar import Calendar

SPARE_OBSERVATIONS = 2


@dataclass(frozen=True)
class Season:
    """Consecutive weeks. `index_n` is in animals per unit of effort, and blank where there is none.

    `pulses` are places in the season, in order and never 0.
    """

    periods: Ints
    catch_n: Floats
    weight_kg: Floats
    weight_cv: Floats
    index_n: Floats
    pulses: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.periods)

    @property
    def observed(self) -> Bools:
        return np.isfinite(self.index_n)

    @property
    def group(self) -> Ints:
        """How many pulses have arrived by each week."""
        return np.searchsorted(self.pulses, np.arange(len(self)), side="right")

    def cut(self, start: int, stop: int) -> Self:
        """Some of the weeks, with the pulses that arrive after the first of them."""
        names = ("periods", "catch_n", "weight_kg", "weight_cv", "index_n")
        pulses = tuple(place - start for place in self.pulses if start < place < stop)
        return replace(self, pulses=pulses, **{name: getattr(self, name)[start:stop] for name in names})

    def shortfall(self, per_pulse: bool, estimates_M: bool) -> tuple[str, str] | None:
        """Why the season cannot be fitted, as a cause and a fix; None if it can."""
        needed = 2 + len(self.pulses) * (1 + per_pulse) + estimates_M + SPARE_OBSERVATIONS
        if self.observed.sum() < needed:
            cause = f"the season has an index in {self.observed.sum()} weeks, and this model needs {needed}"
            return cause, "widen 'weeks', give fewer pulses, or fix M"
        if len(set(self.group[self.observed])) <= len(self.pulses):
            return "no week has an index before a pulse, or between it and the next", "move or remove that pulse"
        if not self.catch_n[:-1].any():
            return "nothing was caught before the season's last week", "check the catches and 'weeks'"
        return None

    def table(self, calendar: Calendar) -> pd.DataFrame:
        return calendar.columns(self.periods).assign(
            catch_t=self.catch_n * self.weight_kg / 1000,
            catch_n=self.catch_n,
            mean_weight_kg=self.weight_kg,
            mean_weight_cv=self.weight_cv,
            index_n=self.index_n,
            pulse=np.isin(np.arange(len(self)), self.pulses),
        )

    @classmethod
    def from_table(cls, table: pd.DataFrame, calendar: Calendar) -> Self:
        columns = (table[name].to_numpy(float) for name in ("catch_n", "mean_weight_kg", "mean_weight_cv", "index_n"))
        catch_n, weight_kg, weight_cv, index_n = columns
        pulses = tuple(map(int, np.flatnonzero(table.pulse)))
        return cls(calendar.periods(table), catch_n, weight_kg, weight_cv, index_n, pulses)

"""The data of one run, on the model's own steps."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.tables.calendar import Calendar

MIN_STEPS = 5
MIN_VALUES = 3
"""An index with fewer values says next to nothing once its catchability is estimated."""


@dataclass(frozen=True)
class Series:
    """Arrays are (steps,) or (indices, steps). A missing index value is NaN, and a missing CV is 0.

    `spans` is the number of steps that each index's values cover. `dated` is the share of its step that had passed when
    a value was measured, and NaN if the value stands for its whole period. Only the robust form uses these two,
    and only it has `catch_errors`. In their steps, `catch_t` is a first guess.

    `creep` is each index's yearly gain in log catchability. `drivers` are the series that its catchability may follow,
    and NaN where that is `anomaly`.
    """

    calendar: Calendar
    periods: Ints
    catch_t: Floats
    catch_errors: CatchErrors
    warm: Bools
    anomaly: Floats
    names: tuple[str, ...]
    values: Floats
    cv: Floats
    spans: Ints
    dated: Floats
    drivers: Floats
    creep: Floats

    @property
    def steps_per_year(self) -> int:
        return int(self.calendar.steps_per_year)

    @property
    def years(self) -> Ints:
        return self.calendar.year(self.periods)

    @property
    def regime(self) -> Ints:
        """Each step's place in REGIMES."""
        return self.warm.astype(np.int64)

    @property
    def observed(self) -> Bools:
        return np.isfinite(self.values)

    @property
    def largest_annual_catch_t(self) -> float:
        return float(np.bincount(self.years - self.years[0], self.catch_t).max())

    @property
    def regime_anomalies(self) -> Floats:
        """The mean anomaly of each regime's steps, or 0 if it has none."""
        return np.bincount(self.regime, self.anomaly, 2) / np.maximum(np.bincount(self.regime, minlength=2), 1)

    @property
    def open_catch(self) -> Bools:
        """The steps whose catch is unknown, or has only a lower bound."""
        return np.asarray(self.catch_errors.steps[:, self.catch_errors.is_open].any(axis=1))

    @property
    def q_anomaly(self) -> Floats:
        """What each index's `q_enso` multiplies."""
        return np.where(np.isnan(self.drivers), self.anomaly, self.drivers)

    @property
    def log_gain(self) -> Floats:
        """What creep has added to each index's log catchability since the first year."""
        return np.outer(self.creep, self.years - self.years[0])

    @property
    def logs_without_creep(self) -> Floats:
        return np.log(self.values) - self.log_gain

    def log_values(self, i: int) -> Floats:
        """One index's observed values."""
        return np.log(self.values[i, self.observed[i]])

    def gaps(self, i: int) -> list[float]:
        """The years between them."""
        return (np.diff(np.flatnonzero(self.observed[i])) / self.steps_per_year).tolist()

    def windows(self, i: int) -> Floats:
        """Row t averages over the steps that a value of this index in step t covers."""
        period = self.periods // self.spans[i]
        same = period[:, None] == period
        return same / same.sum(axis=1, keepdims=True)

    def by_year(self, values: Floats) -> Floats:
        """(..., years, steps) from (..., steps), blank where the first or the last year is unfinished."""
        n, numbers = self.steps_per_year, self.calendar.number(self.periods)
        blanks = [(0, 0)] * (values.ndim - 1) + [(numbers[0] - 1, n - numbers[-1])]
        return np.pad(values, blanks, constant_values=np.nan).reshape(*values.shape[:-1], -1, n)

    def time_columns(self) -> pd.DataFrame:
        """The calendar's columns, and `time` as a decimal year."""
        return self.calendar.columns(self.periods).assign(time=self.calendar.decimal_year(self.periods))

    def until(self, year: int, names: tuple[str, ...] | None = None) -> "Series":
        """All data up to the end of a year, of these indices or else of those that have enough values by then."""
        steps = self.years <= year
        kept = np.isin(self.names, names) if names else self.observed[:, steps].sum(axis=1) >= MIN_VALUES
        return replace(
            self,
            periods=self.periods[steps],
            catch_t=self.catch_t[steps],
            catch_errors=self.catch_errors.within(steps),
            warm=self.warm[steps],
            anomaly=self.anomaly[steps],
            names=tuple(name for name, keep in zip(self.names, kept, strict=True) if keep),
            values=self.values[kept][:, steps],
            cv=self.cv[kept][:, steps],
            spans=self.spans[kept],
            dated=self.dated[kept][:, steps],
            drivers=self.drivers[kept][:, steps],
            creep=self.creep[kept],
        )

    def without(self, i: int, step: int) -> "Series":
        """The same data less one index value."""
        values = self.values.copy()
        values[i, step] = np.nan
        return replace(self, values=values)

    def digest(self) -> str:
        """Equal for runs that were fitted to the same observations, whose predictive scores can be compared."""
        index, step = np.nonzero(self.observed)
        labels = self.calendar.labels(self.periods)
        rows = sorted(f"{self.names[i]} {labels[t]} {self.values[i, t]:.9g}" for i, t in zip(index, step, strict=True))
        return "d" + hashlib.sha256("\n".join(rows).encode()).hexdigest()[:11]

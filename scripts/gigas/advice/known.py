"""The catches and regimes that are known after a model's last step, with which it is carried forward."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.errors import InputError, Problem
from gigas.models.stocks import KnownStep, Stock
from gigas.preparation.enso.steps import at_step
from gigas.settings.tables import Step
from gigas.tables.calendar import STEPS_PER_YEAR, YEARS, step_of
from gigas.tables.standard import no_landings
from gigas.tables.store import Results

MONTHS = 12
LANDINGS, STATED, LAST_F = "landings", "stated catch", "last F"
_STEPS: dict[int, Step] = {1: "year", 4: "quarter", 12: "month"}


@dataclass(frozen=True, eq=False)
class Known:
    """`enso` holds that stage's tables, if there are any, and `interim_t` the whole catches that the user states."""

    landings: pd.DataFrame = field(default_factory=no_landings)
    enso: Results = field(default_factory=Results)
    interim_t: Mapping[int, float] = field(default_factory=dict)

    def steps(self, year: int, steps_per_year: int) -> list[KnownStep]:
        months = self._catch_t(year).reshape(steps_per_year, -1)
        regimes = self._regimes.get(steps_per_year, {})
        return [
            KnownStep(float(np.nansum(own)), float(np.isnan(own).mean()), regimes.get((year, period)))
            for period, own in enumerate(months, 1)
        ]

    def sources(self, stock: Stock, until_year: int) -> str:
        """What a stock is carried on to the end of a year, such as "landings (2024); last F (2025)"."""
        years: dict[str, list[int]] = {}
        for year in range(stock.year, until_year + 1):
            first = stock.period * MONTHS // stock.steps_per_year if year == stock.year else 0
            landed = ~np.isnan(self._landed(year)[first:])
            for source in dict.fromkeys([STATED] * len(landed) if year in self.interim_t else _named(landed)):
                years.setdefault(source, []).append(year)
        return "; ".join(f"{source} ({YEARS.spans(own)})" for source, own in years.items())

    def check(self, stocks: Collection[Stock]) -> None:
        """Raises InputError unless the interim years follow on from the stocks that have weight."""
        problems = []
        last = max((stock.year for stock in stocks), default=None)
        for year, catch_t in sorted(self.interim_t.items()):
            landed = self._landed(year)
            if last is not None and _assessed(year, last, stocks, not np.isnan(landed).any()):
                fix = f"state only years after {last}. To change the catch of {year}, change the landings"
                problems.append(_problem(year, f"the models already run to {last}", fix))
            elif catch_t < round(np.nansum(landed)) - 1:
                cause = f"{catch_t:,.0f} t is less than the {np.nansum(landed):,.0f} t already landed"
                problems.append(_problem(year, cause, "state the whole year's catch, in tonnes"))
        if last is not None and self.interim_t:
            until = max(self.interim_t)
            if gaps := [year for year in range(last + 1, until) if np.isnan(self._catch_t(year)).any()]:
                cause = f"the models end in {last}, and the catch of {YEARS.spans(gaps)} is not known"
                problems.append(_problem(until, cause, "state a catch for each year in between, or correct the year"))
        if problems:
            raise InputError(*problems)

    def _catch_t(self, year: int) -> Floats:
        """By month. What a stated catch adds to the landings is spread over the months that have none yet."""
        landed = self._landed(year)
        if year not in self.interim_t:
            return landed
        spread = np.isnan(landed) | ~np.isnan(landed).any()
        return np.nan_to_num(landed) + spread * max(self.interim_t[year] - np.nansum(landed), 0) / spread.sum()

    def _landed(self, year: int) -> Floats:
        return self._by_month.get(year, np.full(MONTHS, np.nan))

    @cached_property
    def _by_month(self) -> dict[int, Floats]:
        """A month without a row had no catch, unless the last year stops earlier than each of the three before it."""
        step = step_of(self.landings)
        per_year = int(STEPS_PER_YEAR[step])
        found, ends = {}, []
        for year, rows in self.landings.groupby("year"):
            periods = np.ones(len(rows), int) if step == "year" else rows[step].to_numpy(int)
            totals = np.bincount(periods - 1, rows.catch_t.to_numpy(float), per_year)
            found[int(cast(int, year))] = np.repeat(totals * per_year / MONTHS, MONTHS // per_year)
            ends.append(periods.max() * MONTHS // per_year)
        if ends and ends[-1] < min(ends[-4:-1], default=MONTHS):
            found[max(found)][ends[-1] :] = np.nan
        return found

    @cached_property
    def _regimes(self) -> dict[int, dict[tuple[int, int], str]]:
        """By the steps in a year, and then by year and period."""
        if "phases" not in self.enso:
            return {}
        phases, monthly = self.enso["phases"], self.enso["monthly"]
        tables = {count: at_step(phases, monthly, step) for count, step in _STEPS.items()}
        return {
            count: {
                (row["year"], row[_STEPS[count]] if count > 1 else 1): row["regime"] for row in own.to_dict("records")
            }
            for count, own in tables.items()
        }


def _named(landed: Collection[bool]) -> list[str]:
    return [LANDINGS if own else LAST_F for own in landed]


def _assessed(year: int, last: int, stocks: Collection[Stock], landed_in_full: bool) -> bool:
    """The last year is still open if its landings are unfinished, and some model has yet to reach its end."""
    finished = all(stock.year == last and stock.period == stock.steps_per_year for stock in stocks)
    return year < last or (year == last and (landed_in_full or finished))


def _problem(year: int, cause: str, fix: str) -> Problem:
    return Problem("projections.interim_catch_t", cause, fix, value=year)

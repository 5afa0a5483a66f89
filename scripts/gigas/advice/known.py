"""The catches and regimes that are known after a model's last step, with which it is carried forward."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.catches.record import CatchRecord
from gigas.catches.spikes import SLIVER, recent_catch_t
from gigas.errors import InputError, Problem
from gigas.models.stocks import ANY_REGIME, KnownStep, Stock
from gigas.preparation.enso.steps import at_step
from gigas.settings.tables import Step
from gigas.tables.calendar import YEARS
from gigas.tables.store import Results

MONTHS = 12
LANDINGS, STATED, LAST_F, BOUND = "landings", "stated catch", "last F", "lower bound"
FITTED = "a cohort run's catch"
_STEPS: dict[int, Step] = {1: "year", 4: "quarter", 12: "month"}


@dataclass(frozen=True, eq=False)
class Known:
    """`enso` holds that stage's tables, if there are any, and `interim_t` the whole catches that the user states.

    `leader` is a model with its own catch data, which fill the months of its last year that the landings lack.
    """

    landings: CatchRecord = field(default_factory=CatchRecord.none)
    enso: Results = field(default_factory=Results)
    interim_t: Mapping[int, float] = field(default_factory=dict)
    leader: Stock | None = None

    def led_by(self, stocks: Collection[Stock]) -> Self:
        """With the stock whose data reach furthest, if they are of the same fishery as the landings."""
        with_catch = [stock for stock in stocks if stock.caught_t and stock.shares_landings]
        latest = max(with_catch, key=lambda stock: (stock.year, stock.month, stock.caught_t), default=None)
        return replace(self, leader=latest)

    @property
    def last_year(self) -> int:
        """The last with a landed or stated catch. Advice can only be for the years after it."""
        return max([self.landings.last_year, *self.interim_t])

    def steps(self, year: int, steps_per_year: int) -> list[KnownStep]:
        periods = self._landed(year, steps_per_year)
        catch_t, unknown = periods.catch_t.to_numpy(), periods.unknown_share.to_numpy()
        if year in self.interim_t:
            # What a stated catch adds to the landings goes evenly to the months that are still open.
            months = self._open(year) | ~self._open(year).any()
            shares = months.reshape(steps_per_year, -1).sum(axis=1) / months.sum()
            catch_t, unknown = catch_t + shares * max(self.interim_t[year] - catch_t.sum(), 0), 0 * unknown
        regimes = self._regimes.get(steps_per_year, {})
        stated_t = self.interim_t.get(year)
        doubts = (float(periods.cv.max()), bool(periods.at_least.any())) if stated_t is None else (0.0, False)
        months_t = periods.catch_t.mask(periods.at_least, 0)
        return [
            KnownStep(float(step_t), float(share), regimes.get((year, k), ANY_REGIME), stated_t, *doubts, landed_t)
            for k, (step_t, share, landed_t) in enumerate(zip(catch_t, unknown, months_t, strict=True), 1)
        ]

    def before_stated(self, stock: Stock) -> Stock:
        """A stated catch replaces what a fit estimated of a year that is still being fished."""
        return stock.reopened() if stock.year in self.interim_t and stock.estimated_t is None else stock

    def sources(self, stock: Stock, until_year: int) -> str:
        """What a stock is carried on to the end of a year, such as "landings (2024); last F (2025)"."""
        years: dict[str, list[int]] = {}
        for year in range(stock.year, until_year + 1):
            first = stock.month if year == stock.year else 0
            unknown = (
                self._landed(year, MONTHS).unknown_share.clip(float(year < stock.landings_from)).to_numpy()[first:]
            )
            used = {FITTED if self._is_led(year) else LANDINGS: (unknown < 1).any(), LAST_F: (unknown > 0).any()}
            if year >= stock.landings_from and self._landed(year, 1).at_least.any():
                used = {BOUND: len(unknown) > 0}
            for source, is_used in ({STATED: len(unknown) > 0} if year in self.interim_t else used).items():
                if is_used:
                    years.setdefault(source, []).append(year)
        return "; ".join(f"{source} ({YEARS.spans(own)})" for source, own in years.items())

    def check(self, stocks: Collection[Stock]) -> None:
        """Raises InputError unless the interim years follow on from the stocks that have weight."""
        problems = []
        last = max((stock.year for stock in stocks), default=None)
        for year, catch_t in sorted(self.interim_t.items()):
            takes_landings = all(stock.landings_from <= year for stock in stocks)
            of_year = [stock for stock in stocks if stock.year == year]
            caught_t = (stock.caught_t - stock.unreported_t for stock in of_year)
            estimated_t = max((stock.caught_t for stock in of_year if stock.estimated_t is None), default=0)
            landed_t = max([self._landed(year, 1).catch_t.item() if takes_landings else 0, *caught_t])
            if last is not None and _assessed(year, last, stocks, takes_landings and not self._open(year).any()):
                fix = f"state only years after {last}. To change the catch of {year}, change the landings"
                problems.append(_problem(year, f"the models already run to {last}", fix))
            elif 0 < catch_t < SLIVER * self._recent_t:
                cause = f"{catch_t:,.0f} t is far below the recent landings, {self._recent_t:,.0f} t a year"
                problems.append(_problem(year, cause, "state the catch in tonnes, or 0 if the fishery is closed"))
            elif catch_t < round(landed_t) - 1:
                cause = f"{catch_t:,.0f} t is less than the {landed_t:,.0f} t already landed"
                problems.append(_problem(year, cause, "state the whole year's catch, in tonnes"))
            elif catch_t < round(estimated_t) - 1:
                cause = f"{catch_t:,.0f} t is less than the {estimated_t:,.0f} t so far, late fleets included"
                problems.append(_problem(year, cause, "state the whole year's catch of all fleets, or add their rows"))
        if last is not None and self.interim_t:
            until = max(self.interim_t)
            between = (year for year in range(last + 1, until) if year not in self.interim_t)
            if gaps := [year for year in between if self._open(year).any()]:
                cause = f"the models end in {last}, and the catch of {YEARS.spans(gaps)} is not known"
                problems.append(_problem(until, cause, "state a catch for each year in between, or correct the year"))
        if problems:
            raise InputError(*problems)

    def _is_led(self, year: int) -> bool:
        if self.leader is None or self.leader.year != year:
            return False
        months = self._in_landings(year, MONTHS)
        return bool(
            months.unknown_share.iloc[: self.leader.month].any() and self.leader.caught_t > months.catch_t.sum()
        )

    def _landed(self, year: int, steps_per_year: int) -> pd.DataFrame:
        if not (self.leader and self._is_led(year)):
            return self._in_landings(year, steps_per_year)
        months = self._in_landings(year, MONTHS)
        lacking = months.unknown_share * (np.arange(MONTHS) < self.leader.month)
        catch_t = months.catch_t + (self.leader.caught_t - months.catch_t.sum()) * lacking / lacking.sum()
        months = months.assign(catch_t=catch_t, unknown_share=months.unknown_share - lacking, at_least=False)
        sums = {"catch_t": "sum", "unknown_share": "mean", "cv": "max", "at_least": "any"}
        return months.groupby(months.index * steps_per_year // MONTHS).agg(sums)

    def _in_landings(self, year: int, steps_per_year: int) -> pd.DataFrame:
        periods = self._periods[steps_per_year].reindex(range(year * steps_per_year, (year + 1) * steps_per_year))
        return periods.fillna({"catch_t": 0.0, "unknown_share": 1.0, "cv": 0.0, "at_least": False}).astype(
            {"at_least": bool}
        )

    def _open(self, year: int) -> Bools:
        """The months of which some catch is unknown."""
        return self._landed(year, MONTHS).unknown_share.to_numpy() > 0

    @cached_property
    def _recent_t(self) -> float:
        return recent_catch_t(self._periods[1].catch_t)

    @cached_property
    def _periods(self) -> dict[int, pd.DataFrame]:
        return {count: self.landings.by_period(step).drop(columns="partial") for count, step in _STEPS.items()}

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


def _assessed(year: int, last: int, stocks: Collection[Stock], landed_in_full: bool) -> bool:
    """The last year is still open if its landings are unfinished, and some model has yet to reach its end or only
    estimates its catch."""
    finished = all(stock.open_year > last and stock.estimated_t is None for stock in stocks)
    return year < last or (year == last and (landed_in_full or finished))


def _problem(year: int, cause: str, fix: str) -> Problem:
    return Problem("projections.interim_catch_t", cause, fix, value=year)

"""The month that the data reach within a year, and the catch up to it that each model has yet to take."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from gigas.advice.known import Known
from gigas.catches.record import BY_MONTH, CatchRecord
from gigas.dynamics.cohorts import MONTHS
from gigas.models.stocks import KnownStep, Stock


@dataclass(frozen=True)
class SoFar:
    """`landed` has each month of the landings up to `month`. `leader` is a model whose own catch data reach as far."""

    year: int
    month: int
    landed: list[KnownStep]
    leader: Stock | None

    @classmethod
    def of(cls, known: Known, stocks: Collection[Stock]) -> Self | None:
        """From the stocks that lead the advice. None if the latest data of the catch end with a year."""
        if not stocks:
            return None
        fitted, landed_to = [stock.reopened() for stock in stocks], _last_month(known.landings)
        last = max(map(_end, fitted))
        on_landings = any(stock.shares_landings for stock in stocks)
        year, month = divmod(max(last, landed_to) if on_landings else last, MONTHS)
        latest = max(known.landings.last_year, *(stock.year for stock in stocks))
        if latest > year or month == MONTHS - 1 or landed_to == (year + 1) * MONTHS - 1:
            return None
        months = Known(known.landings).steps(year, MONTHS)[: month + 1]  # without any stated catch
        leading = [stock for stock in fitted if _end(stock) == year * MONTHS + month and stock.shares_landings]
        leader = max((stock for stock in leading if stock.caught_t), key=lambda stock: stock.caught_t, default=None)
        return cls(year, month + 1, [KnownStep() if step.at_least else step for step in months], leader)

    @property
    def label(self) -> str:
        return BY_MONTH.label(self.year * MONTHS + self.month - 1)

    def reaches(self, stock: Stock) -> bool:
        """Whether a model's data go no further."""
        return stock.year <= self.year and _end(stock.reopened()) < self.year * MONTHS + self.month

    def months(self, stock: Stock) -> list[KnownStep]:
        """For a stock whose open year this is. Another model's data fill the months that the landings lack."""
        if not stock.shares_landings:
            return [KnownStep()] * self.month
        months, done = self.landed, stock.month % MONTHS
        lacking = np.array([month.unknown * (place >= done) for place, month in enumerate(months)])
        if self.leader is None or not lacking.any():
            return months
        more_t = max(self.leader.caught_t - self._known_t(stock, months), 0) * lacking / lacking.sum()
        return [KnownStep(month.catch_t + catch_t, 0.0) for month, catch_t in zip(months, more_t, strict=True)]

    def caught_t(self, stock: Stock) -> tuple[float, float]:
        """Without the catch that `months` leaves unknown. Also the part of it that a fit estimated."""
        months = self.months(stock)
        source = self.leader if self.leader and months is not self.landed and stock.shares_landings else stock
        return self._known_t(stock, months), source.unreported_t * (source.year == self.year)

    def _known_t(self, stock: Stock, months: list[KnownStep]) -> float:
        done = stock.month % MONTHS
        before_t, after_t = (sum(month.catch_t for month in part) for part in (months[:done], months[done:]))
        return max(before_t, stock.caught_t if done and stock.year == self.year else 0) + after_t


def _end(stock: Stock) -> int:
    return stock.year * MONTHS + stock.month - 1


def _last_month(landings: CatchRecord) -> int:
    """December, if no later month is unknown: the fishery's season is over. A lower bound says nothing of the month."""
    if not len(listed := np.setdiff1d(landings.listed, landings.months[landings.at_least])):
        return -1
    last = max(int(listed[-1]), landings.complete_to)
    return last if landings.unknown[landings.months > last].any() else int(landings.months[-1])

"""The advice for the rest of a year within which the data end."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil
from typing import Any, Self

import pandas as pd

from gigas.advice.projection import EVENTS
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.estimate import Estimate
from gigas.report.conclusions.status import last_day
from gigas.report.numbers import rounded
from gigas.tables.store import Results


@dataclass(frozen=True)
class FurtherCatch:
    """F is that of the whole year. `p_capped` is the chance that the stock cannot give the catch."""

    catch_t: float
    escapement: Estimate
    F_over_Fmsy: Estimate
    risks: Mapping[str, float]
    p_capped: float

    @classmethod
    def of(cls, row: pd.Series) -> Self:
        estimates = (Estimate.of(row, name) for name in ("escapement", "F_over_Fmsy"))
        risks = {event: row[f"p_{event}"] for event in EVENTS}
        return cls(row.further_catch_t, next(estimates), next(estimates), risks, row.p_capped)


@dataclass(frozen=True)
class SeasonAdvice:
    """Of the models combined. `exceeded` names a limit that no further catch meets, not even zero.

    `unreported_t` is the part of `caught_t` that is estimated, and `assumed_t` the further catch that the status and
    the later years' advice have. These three are NaN if they are withheld.
    """

    data_to: date
    caught_t: float
    unreported_t: float
    assumed_t: float
    largest: FurtherCatch
    smallest_t: float
    exceeded: str | None
    candidates: tuple[FurtherCatch, ...]
    limits: Mapping[str, float]
    blim: float

    @classmethod
    def of(cls, results: Results, facts: Mapping[str, Any]) -> Self | None:
        """None if the data end with a year, or no model has weight."""
        if (largest := Advice.combined(results["season/largest_catch"])).empty:
            return None
        row, decision = largest.iloc[0], Advice.combined(results["season/decision"])
        return cls(
            data_to=last_day(row.data_to),
            caught_t=row.caught_t,
            unreported_t=row.unreported_t,
            assumed_t=row.assumed_t,
            largest=FurtherCatch.of(row),
            smallest_t=rounded(row.smallest_t, ceil, 3),
            exceeded=None if row.within_limits else row.limited_by,
            candidates=tuple(FurtherCatch.of(candidate) for _, candidate in decision.iterrows()),
            limits=facts["limits"],
            blim=facts["blim"],
        )

    @property
    def year(self) -> int:
        return self.data_to.year

    @property
    def open_dates(self) -> tuple[date, date]:
        return self.data_to + timedelta(days=1), date(self.year, 12, 31)

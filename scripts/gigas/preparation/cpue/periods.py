"""Judge each period by itself, since a fault in one year is lost among the rows of all years."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import bdtrc

from gigas.errors import Problem
from gigas.settings.cpue import CpueSettings
from gigas.tables.calendar import YEARS, Calendar

CHANCE = 1e-4
"""How often chance alone may single out a period of one file."""
FEWEST_ROWS = 5
SD_PER_MAD = 1.4826


@dataclass(frozen=True)
class Periods:
    """The years, or the index's own periods. `column` holds each row's."""

    calendar: Calendar
    column: str

    @classmethod
    def of(cls, settings: CpueSettings) -> list["Periods"]:
        finer = [] if settings.step == "year" else [cls(Calendar(settings.step, settings.calendar), "period")]
        return [cls(YEARS, "year"), *finer]

    def named(self, periods: ArrayLike) -> str:
        return self.calendar.spans(np.unique(periods))


@dataclass(frozen=True)
class Suspicion:
    """What seems wrong in some periods. One that real logbooks can give too fails a check, and any other `stops`."""

    periods: Periods
    suspect: pd.Index
    cause: str
    fix: str
    row: int | None = None
    stops: bool = True

    @property
    def years(self) -> set[int]:
        return set(self.periods.calendar.year(self.suspect).tolist())

    def problem(self, file: Path) -> Problem:
        return Problem(file, self.cause, self.fix, self.row, place=self.periods.named(self.suspect))


def unconfirmed(suspicions: Iterable[Suspicion], kind: str, settings: CpueSettings) -> list[Suspicion]:
    """The gravest suspicion of each year that the user has not listed under this key of `confirmed`."""
    listed, years = [], set(getattr(settings.confirmed, kind))
    for suspicion in sorted(suspicions, key=lambda one: not one.stops):
        if suspicion.years - years:
            years |= suspicion.years
            fix = f"{suspicion.fix}. If the file is right, set 'confirmed: {{{kind}: {sorted(years)}}}'"
            listed.append(replace(suspicion, fix=fix))
    return listed


def of_the_others(values: pd.Series) -> tuple[pd.Series, pd.Series]:
    """For each period, the median of the other periods' values and their median distance from it. 0 without others."""
    if len(values) < 2:
        return values * 0.0, values * 0.0
    others = np.broadcast_to(values, (len(values),) * 2)[~np.eye(len(values), dtype=bool)].reshape(len(values), -1)
    usual = np.median(others, axis=1)
    return pd.Series(usual, values.index), pd.Series(np.median(np.abs(others - usual[:, None]), axis=1), values.index)


def concentrated(marked: pd.Series, period: pd.Series, margin: float, fewest: int = FEWEST_ROWS) -> pd.DataFrame:
    """The periods whose `share` of marked rows is above the `usual` one by more than a margin, by more than periods
    differ among themselves, and by more than chance. They have `marked` of `rows` rows."""
    counts = marked.groupby(period).agg(marked="sum", rows="size")
    share = counts.marked / counts.rows
    usual, spread = of_the_others(share)
    pooled = (counts.marked.sum() - counts.marked) / (counts.rows.sum() - counts.rows).clip(lower=1)
    chance = bdtrc(counts.marked - 1, counts.rows, np.maximum(usual, pooled)) * len(counts)
    beyond = share > usual + np.maximum(margin, 2.5 * spread)
    return counts.assign(share=share, usual=usual)[beyond & (counts.marked >= fewest) & (chance < CHANCE)]

"""The advice in tonnes and in effort."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil, floor
from typing import Self

import pandas as pd

from gigas.advice.projection import EVENTS
from gigas.catches.shares import fleets_in
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.estimate import Estimate
from gigas.report.numbers import rounded


@dataclass(frozen=True)
class Option:
    """A yearly catch, the multiple of the last effort that it takes, and the chance of each of `EVENTS` with it."""

    catch_t: float
    effort: Estimate
    risks: Mapping[str, float]


@dataclass(frozen=True)
class LargestCatch(Option):
    """The catch is rounded down, and is 0 if none is within the limits. Catches below `smallest_t` are not either.

    `monte_carlo_t` is what other random numbers could give, and `imprecision` that range over the catch.
    `by_limit_t` is what each limit alone would allow. Any fleets that are not bound take `others_t`.
    """

    smallest_t: float
    monte_carlo_t: tuple[float, float]
    imprecision: float
    by_limit_t: Mapping[str, float]
    others_t: float

    @property
    def total_t(self) -> float:
        return self.catch_t + self.others_t


@dataclass(frozen=True)
class CatchAdvice:
    """Of the models combined. The options, and the chances as the first year starts, are by regime.

    The time between the status and the advice has its landings, in `landed_years`, or a stated `interim_t`.
    The options bind these `fleets`, or all if there are none.
    """

    first_year: int
    last_year: int
    limits: Mapping[str, float]
    blim: float
    largest: Mapping[str, LargestCatch]
    same_effort: Mapping[str, Option]
    start_p_below_blim: Mapping[str, float]
    start_p_below_bmsy: Mapping[str, float]
    landed_years: tuple[int, ...]
    interim_t: Mapping[int, float]
    fluctuates: bool
    fleets: tuple[str, ...]

    @classmethod
    def of(cls, advice: Advice) -> Self | None:
        """None without projections."""
        if (decision := advice.combined(advice.decision)).empty:
            return None
        starts = decision.drop_duplicates("regime").set_index("regime")
        first_year, interim_t = int(starts.first_year.min()), {int(year): t for year, t in advice.interim_t.items()}
        day_after = date.fromisoformat(advice.status.F_to.iloc[-1]) + timedelta(days=1)
        between = range(day_after.year, first_year)
        same_effort = advice.combined(advice.by_effort).query("effort_multiplier == 1")
        return cls(
            first_year=first_year,
            last_year=int(starts.last_year.min()),
            limits=advice.limits,
            blim=advice.blim,
            largest={row.regime: _largest(row, advice.limits) for _, row in advice.combined(advice.largest).iterrows()},
            same_effort={
                row.regime: Option(row.catch_t, Estimate(1, 1, 1), _risks(row)) for _, row in same_effort.iterrows()
            },
            start_p_below_blim=dict(starts.start_p_below_blim),
            start_p_below_bmsy=dict(starts.start_p_below_bmsy),
            landed_years=tuple(year for year in between if year not in interim_t),
            interim_t=dict(sorted(interim_t.items())),
            fluctuates=advice.fluctuates,
            fleets=advice.fleets,
        )

    @property
    def largest_t(self) -> dict[str, float]:
        return {regime: largest.catch_t for regime, largest in self.largest.items()}


def _largest(row: pd.Series, limits: Mapping[str, float]) -> LargestCatch:
    spread_t = row.mc_upper_t - row.mc_lower_t
    return LargestCatch(
        catch_t=row.rounded_t,
        effort=Estimate.of(row, "effort_multiplier"),
        risks=_risks(row),
        smallest_t=rounded(row.smallest_t, ceil, 3),
        monte_carlo_t=(rounded(row.mc_lower_t, floor, 2), rounded(row.mc_upper_t, ceil, 2)),
        imprecision=spread_t / row.catch_t if row.catch_t else float(spread_t > 0),
        by_limit_t={event: rounded(row[f"{event}_t"], floor, 2) for event in limits},
        others_t=0 if pd.isna(row.others_catch_t) else row.others_catch_t,
    )


def _risks(row: pd.Series) -> dict[str, float]:
    return {event: row[f"p_{event}"] for event in EVENTS}


@dataclass(frozen=True)
class PreviousAdvice:
    """The largest catch of the previous assessment, by regime, its Blim, and any fleets that it was for."""

    first_year: int | None
    largest_t: Mapping[str, float]
    blim: float
    fleets: tuple[str, ...]

    @classmethod
    def of(cls, changes: pd.DataFrame) -> Self | None:
        """From `changes/advice`. An archive of 0.1.0 has neither a rounded catch nor its year."""
        rows = changes[changes.quantity == "largest_catch_t"].dropna(subset="previous_estimate").set_index("regime")
        if rows.empty:
            return None
        largest_t = rows.previous_rounded_t.fillna(rows.previous_estimate.map(lambda t: rounded(t, floor, 2)))
        year = rows.previous_first_year.min()
        fleets = fleets_in(rows.previous_fleets)
        return cls(None if pd.isna(year) else int(year), dict(largest_t), changes.previous_blim.max(), fleets)

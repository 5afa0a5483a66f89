"""All that an assessment concludes."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

import pandas as pd

from gigas.catches.landings import annual_landings
from gigas.catches.record import record_catches
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.catches import CatchAdvice, PreviousAdvice
from gigas.report.conclusions.estimate import Estimate
from gigas.report.conclusions.grounds import Grounds
from gigas.report.conclusions.rules import RuleTests
from gigas.report.conclusions.season import SeasonAdvice
from gigas.report.conclusions.status import Status, last_day
from gigas.tables.store import Results


@dataclass(frozen=True)
class YearsCatch:
    """A `preliminary` figure has a CV."""

    year: int
    catch_t: float
    preliminary: bool = False
    at_least: bool = False


@dataclass(frozen=True)
class EstimatedTotal:
    """The last whole year's catch that the landings lack, by the state-space run of most weight that estimates it."""

    year: int
    catch_t: Estimate

    @classmethod
    def of(cls, results: Results, advice: Advice, finished: pd.Index) -> Self | None:
        for model in advice.weighted.sort_values("weight", ascending=False, kind="stable").model:
            if f"{model}/annual" in results:
                years, steps = results[f"{model}/annual"], results[f"{model}/stock"].year.value_counts()
                whole = years.year.map(steps) == steps.max()
                if len(rows := years[whole & years.catch_lower_t.notna() & ~years.year.isin(finished)]):
                    last = rows.iloc[-1]
                    return cls(int(last.year), Estimate(last.catch_t, last.catch_lower_t, last.catch_upper_t))
        return None


@dataclass(frozen=True)
class EstimatedCatch:
    """What some fleets have not reported between two months, by the cohort run of most weight that estimates any."""

    fleets: tuple[str, ...]
    months: tuple[date, date]
    catch_t: Estimate

    @classmethod
    def of(cls, results: Results, advice: Advice) -> Self | None:
        for model in advice.weighted.sort_values("weight", ascending=False, kind="stable").model:
            # The sum is blank if a part of it is withheld.
            if (table := _estimated(results, model)).catch_t.tail(1).notna().any():
                total, fleets = table.iloc[-1], tuple(table.fleet.iloc[:-1].astype(str).unique())
                catch_t = Estimate(total.catch_t, total.catch_lower_t, total.catch_upper_t)
                return cls(fleets, (last_day(total.first_month), last_day(total.last_month)), catch_t)
        return None


def _estimated(results: Results, model: str) -> pd.DataFrame:
    name = f"{model}/estimated_catch"
    return results[name] if name in results else pd.DataFrame(columns=["year", "catch_t"])


@dataclass(frozen=True)
class Conclusions:
    """A part is None where the assessment cannot give it. `last_catch` is of the last finished year."""

    status: Status | None
    grounds: Grounds | None
    advice: CatchAdvice | None
    season: SeasonAdvice | None
    rules: RuleTests | None
    previous: PreviousAdvice | None
    last_catch: YearsCatch | None
    unfinished_catch: YearsCatch | None
    estimated_catch: EstimatedCatch | None = None
    estimated_total: EstimatedTotal | None = None

    @classmethod
    def of(cls, results: Results, tables: Advice | None, facts: Mapping[str, Any]) -> Self:
        """`tables` are the advice's, if some model has weight. `facts` has those of the sections, or None for each."""
        season, management = facts["season"], facts["management"]
        catches = yearly_catches(results, tables)
        finished = catches[~catches.partial]
        return cls(
            status=Status.of(tables) if tables else None,
            grounds=Grounds.of(tables) if tables else None,
            advice=CatchAdvice.of(tables) if tables else None,
            season=SeasonAdvice.of(results, season) if season else None,
            rules=RuleTests.of(results, management) if management else None,
            previous=PreviousAdvice.of(results["changes/advice"]) if "changes/advice" in results else None,
            last_catch=_last(finished),
            unfinished_catch=_last(catches.tail(1).query("partial")),
            estimated_catch=EstimatedCatch.of(results, tables) if tables else None,
            estimated_total=EstimatedTotal.of(results, tables, finished.index) if tables else None,
        )


def _last(catches: pd.DataFrame) -> YearsCatch | None:
    if catches.empty:
        return None
    last = catches.iloc[-1]
    return YearsCatch(int(catches.index[-1]), last.catch_t, bool(last.cv), bool(last.at_least))


def yearly_catches(results: Results, advice: Advice | None) -> pd.DataFrame:
    """As `annual_landings`. Only a cohort run can advise without landings, from its own catches."""
    if "inputs/landings" in results:
        return annual_landings(results["inputs/landings"])
    if advice is None:
        return pd.DataFrame({"catch_t": [], "partial": []}).astype({"partial": bool})
    model = advice.models.nlargest(1, "weight").iloc[0]
    rows = results[f"{model.model}/fitted"].query("kind == 'catch'")
    # An annual catch stands in January, so only the run knows how far its months reach.
    record = record_catches(rows[["year", "month"]].assign(catch_t=rows.observed), Path(), model.data_to)
    # The sum of a year with withheld rows is not its catch.
    years = record.by_period("year").drop(rows.year[rows.observed.isna()].unique(), errors="ignore")
    return years.assign(partial=years.partial | years.index.isin(_estimated(results, model.model).year.dropna()))

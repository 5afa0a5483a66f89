"""The periods that runs must withhold, because their data from one source rest on too few vessels there."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from gigas.disclosure.rule import Vessels
from gigas.disclosure.sharing import CATCH, COLUMNS, INDEX, SAMPLE
from gigas.settings.cohort import CohortSettings
from gigas.settings.depletion import DepletionSettings
from gigas.settings.disclosure import Feed
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.tables import LandingsSource, WeekSystem
from gigas.tables.account import Account
from gigas.tables.calendar import STEPS, Calendar, step_of
from gigas.tables.standard import ONE_FLEET
from gigas.tables.store import Results
from gigas.workflow.inputs.reading import read_stage

Judge = Callable[[pd.DataFrame, list[pd.Series]], pd.Series]
"""From some rows and the keys of their groups, to whether each group is withheld."""
Period = tuple[object, ...]
_KINDS = {"index": INDEX, SAMPLE: SAMPLE}
"""By a feed's table. Any other holds catches."""
_Source = LandingsSource | DepletionSettings | CohortSettings | IndexDepletionSettings
_SETTINGS: dict[str, type[_Source]] = {
    "landings": LandingsSource,
    "depletion": DepletionSettings,
    "cohort": CohortSettings,
    "index_depletion": IndexDepletionSettings,
}


def list_withheld(
    source: str, settings: list[dict[str, Any]], feeds: Sequence[Feed], results: Results, labels: Sequence[str]
) -> pd.DataFrame:
    """`settings` are those of a run, or of each table of landings. `feeds` are those of the source. `labels` are what
    results call each one's file, if it has one, and then its samples."""
    stage, weeks = source.partition("/")[0], settings[0].get("calendar", "iso")
    if stage == "cpue":
        by_file = [[row for feed in feeds for row in _periods(feed, results[f"{source}/{feed.table}"], _all_of, weeks)]]
    else:
        tables: list[_Source] = [_SETTINGS[stage].model_validate(keys) for keys in settings]
        by_file = [periods for table in tables for periods in _of_files(stage, table, feeds, weeks)]
    rows = [(*row, label) for periods, label in zip(by_file, labels, strict=True) for row in periods]
    return pd.DataFrame(rows, columns=COLUMNS).drop_duplicates()


def _of_files(stage: str, settings: _Source, feeds: Sequence[Feed], weeks: WeekSystem) -> Iterator[list[Period]]:
    def counted(account: Account, rows: pd.DataFrame, feeds: Iterable[Feed]) -> list[Period]:
        if not account.holds_trips and account.vessels is None:
            return []
        return [row for feed in feeds for row in _periods(feed, rows, Vessels.of(account).withheld_periods, weeks)]

    accounts = read_stage(stage, settings)[1]
    if settings.file:
        account = [account for account in accounts if account.file == settings.file][-1]
        yield counted(account, account.table, feeds)
    # A run reads its samples first, and one file may hold several of its tables.
    for account in accounts[: len(getattr(settings, "samples", ()))]:
        yield counted(account, _measured(account.table), [feed._replace(table=SAMPLE) for feed in feeds])


def _measured(samples: pd.DataFrame) -> pd.DataFrame:
    """A vessel without animals adds nothing to a sample. Samples that name no fleet are of the run's only one."""
    rows = samples[samples["count"] > 0] if "count" in samples else samples
    return rows.assign(fleet=rows.fleet.replace(ONE_FLEET, ""))


def _all_of(marked: pd.DataFrame, by: list[pd.Series]) -> pd.Series:
    """A longer period can be shown if any of its parts can."""
    return marked.withheld.astype(bool).groupby(by).all()


def _periods(feed: Feed, rows: pd.DataFrame, judge: Judge, weeks: WeekSystem) -> Iterator[Period]:
    """At the coarser step of the data and of the run, and by year."""
    rows, kind = _in_each_month(rows), _KINDS.get(feed.table, CATCH)
    fleets = rows.get("fleet", rows.get("part")) if feed.series is None else None
    series = pd.Series(feed.series or "", rows.index) if fleets is None else fleets
    for step in dict.fromkeys([min(feed.step, step_of(rows), key=STEPS.index), STEPS[0]]):
        calendar = Calendar(step, weeks)
        withheld = judge(rows, [series, pd.Series(calendar.periods(rows), rows.index)])
        for name, period in withheld.index[withheld]:
            yield feed.run, name, kind, step, weeks, period, calendar.label(period)


def _in_each_month(rows: pd.DataFrame) -> pd.DataFrame:
    """An annual row of a cohort run stands for each month of its year."""
    if step_of(rows) != "month":
        return rows
    annual = rows[rows.month.isna()].drop(columns="month").merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    return pd.concat([rows.dropna(subset="month"), annual], ignore_index=True)

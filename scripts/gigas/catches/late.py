"""The setting `reported_to`: the rows that it names, what it makes of the record, and the fix that offers it."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.catches.months import MONTHS
from gigas.catches.past import by_calendar_year, is_active, usual_in
from gigas.catches.record import BY_MONTH, CatchRecord, last_month
from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.tables.fixes import stated
from gigas.tables.vocabulary import fold

SETTING = "reported_to"


def last_reported(
    rows: pd.DataFrame, names: pd.DataFrame, months: Ints, reported_to: Mapping[str, str], file: Path | str
) -> pd.Series:
    """For each row, the last month that its fleet has reported, or infinity. `names` are those that a row goes by.

    `months` are the first of each row. Raises InputError if a name is unknown, or if the rows contradict the setting.
    """
    last = pd.Series(np.inf, rows.index)
    problems: list[Problem] = []
    caught = (rows.filter(["catch_t", "catch_n"]) > 0).any(axis=1)
    present = [name for name in pd.unique(names.to_numpy().ravel()) if name]
    for name, written in reported_to.items():
        named = names.isin([each for each in present if fold(each) == fold(name)]).any(axis=1)
        if named.any():
            problems += _contradictions(rows.assign(period=months)[named & caught], name, reported_to, file)
            last[named] = last[named].clip(upper=last_month(written))
        else:
            cause, fix = f"no {' or '.join(names)} has this name", f"did you mean '{nearest(name, present)}'?"
            problems.append(Problem(file, cause, fix, value=name, place=f"setting {SETTING}"))
    if problems:
        raise InputError(*problems)
    return last


def _contradictions(
    caught: pd.DataFrame, name: str, reported_to: Mapping[str, str], file: Path | str
) -> Iterator[Problem]:
    """A later catch may be whole, with a setting that was left from last year, or only a first part of its month."""
    last = last_month(reported_to[name])
    if len(later := caught[caught.period > last]):
        row = later.loc[later.period.idxmax()]
        newest = row.period + (MONTHS - 1) * pd.isna(row.get("month", 1))
        moved = stated(SETTING, {**reported_to, name: BY_MONTH.label(newest)})
        cause = f"{name} has catch up to {BY_MONTH.label(newest)}, but '{SETTING}' ends it in {BY_MONTH.label(last)}"
        fix = f"if the later catch is complete, set {moved}. If it is only a part, leave those cells blank"
        yield Problem(row.get("file", file), cause, fix, int(row.row) if pd.notna(row.get("row")) else None)
    elif caught.empty:
        cause = f"{name} has no catch up to {BY_MONTH.label(last)}, from which to estimate its later months"
        yield Problem(file, cause, "add its earlier catch, or remove it from the setting", place=f"setting {SETTING}")


def with_late(record: CatchRecord, last: Mapping[str, float]) -> CatchRecord:
    """With each part unknown after its `last` month. One that had stopped fishing before the others stays idle."""
    catch_t, ends = np.nan_to_num(record.reported_t), np.array([last.get(part, np.inf) for part in record.fleets])
    # The rest of an unfinished year is unknown for all fleets alike.
    finished = not record.unknown[record.months > record.listed[-1]].any()
    later = (record.months[:, None] > ends) & (finished | (record.months <= record.listed[-1]))[:, None]
    for part in np.flatnonzero(later.any(axis=0)):
        together_t = catch_t[:, ends == ends[part]].sum(axis=1)
        if is_active(catch_t[:, part], together_t, int(np.argmax(later[:, part]))):
            for months in by_calendar_year(later[:, part]):
                catch_t[months, part] = usual_in(catch_t[:, part], months)
    return awaiting(record, np.where(later, catch_t, np.nan))


def awaiting(record: CatchRecord, expected_t: Floats) -> CatchRecord:
    """Late wherever some catch is expected. That is NaN elsewhere."""
    late = np.isfinite(expected_t)
    expected_t = np.where(late, expected_t, record.expected_t)
    return replace(record, late=late, unknown=record.unknown | late, expected_t=expected_t)


def offers(record: CatchRecord, names: Mapping[str, Collection[str]], reported_to: Mapping[str, str]) -> dict[str, str]:
    """For each part whose rows end early, the fix that sets `reported_to`. One setting serves them all.

    `names` are those that the setting could give each part, the best first.
    """
    ends = {
        part: record.months[np.isfinite(catch_t)].max()
        for part, catch_t in zip(record.fleets, record.reported_t.T, strict=True)
    }
    gaps, chosen, months = record.on_time.unknown & (record.months <= record.listed[-1])[:, None], [], {}
    for part, unknown in zip(record.fleets, gaps.T, strict=True):
        missing = record.months[unknown & (record.months > ends[part])]
        for name in names[part] if len(missing) else ():
            if (last := max(ends[other] for other in record.fleets if name in names[other])) < missing[0]:
                chosen.append(part)
                months[name] = BY_MONTH.label(last)
                break
    kept = {name: month for name, month in reported_to.items() if fold(name) not in map(fold, months)}
    fix = f"If it has yet to report, set {stated(SETTING, kept | months)}, and its later catch is estimated"
    return dict.fromkeys(chosen, fix)

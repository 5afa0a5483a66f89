"""One record from several tables of landings, of which a later one replaces the years that it has."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Ints
from gigas.catches.months import MATERIAL, MONTHS, by_year
from gigas.catches.record import MOST_OPEN_YEARS, CatchRecord, months_in
from gigas.errors import InputError, Problem
from gigas.tables.calendar import YEARS
from gigas.tables.fixes import listed
from gigas.tables.lookalikes import is_fleet
from gigas.tables.vocabulary import name_key


def overlay(earlier: CatchRecord, later: CatchRecord) -> tuple[CatchRecord, Ints]:
    """The joint record, and the years that it takes from the later one. Raises InputError if that would lose catch.

    A few years between the two have the lower bound 0, so that a model may estimate them. More are a gap.
    """
    if problems := _losses(earlier, later):
        raise InputError(*problems)
    names = {name_key(name): name for name in (*later.fleets, *earlier.fleets)}
    fleets, years = tuple(sorted(names.values())), sorted([*earlier.years, *later.years])
    below, above = (_widened(record, range(years[0], years[-1] + 1), fleets) for record in (earlier, later))
    replaced = _replaced_years(below, above).repeat(MONTHS)
    arrays: dict[str, Any] = {
        name: np.where(replaced, getattr(above, name).T, getattr(below, name).T).T
        for name in ("reported_t", "unknown", "expected_t", "cv", "at_least", "late")
    }
    if later.first_year - earlier.last_year - 1 <= MOST_OPEN_YEARS:
        arrays["at_least"] |= (below.months > earlier.months[-1]) & (below.months < later.months[0])
    last = above if replaced[-1] else below
    record = replace(
        below,
        file=Path(f"{earlier.file} + {later.file.name}"),
        step=max(earlier.step, later.step, key=months_in),
        complete_to=last.complete_to,
        notes=earlier.notes + later.notes,
        **arrays,
    )
    return record, np.unique(record.months[replaced] // MONTHS)


def _losses(earlier: CatchRecord, later: CatchRecord) -> list[Problem]:
    old, new = (record.by_period("year").query("catch_t > 0") for record in (earlier, later))
    old, new = old.align(new, "inner", axis=0)
    less = new.catch_t < old.catch_t
    stale = "remove that year from the table that is out of date"
    cases = [
        (old.at_least & new.at_least, "is a lower bound in two tables", "give all members' catch in one table"),
        (old.at_least & ~new.at_least & less, "is below the lower bound in an earlier table", stale),
        (~old.partial & new.partial & ~new.at_least & less, "is unfinished, but an earlier table has all of it", stale),
    ]
    return [
        Problem(later.file, f"the catch of {YEARS.spans(old.index[years])} {cause}", fix)
        for years, cause, fix in cases
        if years.any()
    ]


def _replaced_years(below: CatchRecord, above: CatchRecord) -> Bools:
    """Of two records over the same years. A lower bound adds nothing to a year that already has as much."""
    below_t, above_t = (by_year(np.nansum(record.reported_t, axis=1)) for record in (below, above))
    return np.isin(above.years, above.listed // MONTHS) & ~((by_year(above.at_least) > 0) & (below_t >= above_t))


def _widened(record: CatchRecord, years: range, fleets: tuple[str, ...]) -> CatchRecord:
    rows = record.months - years.start * MONTHS
    keys = [name_key(name) for name in fleets]
    columns = np.array([keys.index(name_key(name)) for name in record.fleets])
    reported_t = np.full((len(years) * MONTHS, len(fleets)), np.nan)
    expected_t, unknown = np.zeros(reported_t.shape), np.ones(reported_t.shape, bool)
    cv, at_least, cells = np.zeros(len(unknown)), np.zeros(len(unknown), bool), np.ix_(rows, columns)
    unknown[rows] = False
    reported_t[cells], expected_t[cells], unknown[cells] = record.reported_t, record.expected_t, record.unknown
    cv[rows], at_least[rows] = record.cv, record.at_least
    arrays: dict[str, Any] = {
        "reported_t": reported_t,
        "unknown": unknown,
        "expected_t": expected_t,
        "cv": cv,
        "at_least": at_least,
        "late": np.zeros_like(unknown),
    }
    return replace(record, first_year=years.start, fleets=fleets, **arrays)


def fleets_left_out(first: pd.DataFrame, later: pd.DataFrame, column: str) -> str:
    """Why the rows of a later table cannot be all the catch, by the names in a column, or else nothing.

    A later table with a new name may have split or joined the fleets.
    """
    had, has = (rows.reindex(columns=[column])[column].dropna().astype(str) for rows in (first, later))
    known, named = set(had.map(name_key)), set(has.map(name_key))
    if not known:
        return f"has only the catch of {has.iloc[0]}" if len(named) == 1 and is_fleet(has.iloc[0]) else ""
    nearest = first[first.year == first.year.iloc[(first.year - later.year.min()).abs().argmin()]]
    shares = nearest.groupby(column).catch_t.sum() / nearest.catch_t.sum()
    lacking = [name for name in shares.index[shares > MATERIAL] if name_key(name) not in named]
    return f"has no catch of {listed(lacking)}" if lacking and named and named <= known else ""

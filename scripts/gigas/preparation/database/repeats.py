"""Submitted rows that give the same value twice: under the same labels, or as a total beside its parts."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.errors import Problem
from gigas.preparation.database.fleets import KEY, LABELS, QUANTITIES, month_number
from gigas.preparation.database.gaps import run_lengths
from gigas.preparation.database.levels import overlapping
from gigas.tables.calendar import Calendar
from gigas.tables.fixes import listed
from gigas.tables.parts import part_name
from gigas.tables.vocabulary import fold

UNSPECIFIED = "unspecified"
# A row with a blank label is no total if it holds less than this share of the catch of the rows that have the label.
_LARGEST_REMAINDER = 0.5
_ROUNDING = 0.005
# A series that equals the sum of others for this many months of catch in a row is their total.
_TOTAL_MONTHS = 6
_MOST_PARTS, _MOST_SEARCHED = 4, 16
_SOURCE = ["file", "written_fleet", "fleet", *LABELS]


def label_remainders(rows: pd.DataFrame) -> pd.DataFrame:
    """Catch of unknown area, gear or the like stands beside that of the known ones in its file, and is added to it."""
    rows = rows.copy()
    for _, file in rows[rows.lists_catch].groupby(["file", "fleet"]):
        time = month_number(file)
        catch = _by_month(file, LABELS, file.catch_t.fillna(file.catch_n).fillna(0))
        labels = catch.columns.to_frame().to_numpy()
        named, overlaps = labels != "", overlapping(labels)
        for at, label in enumerate(labels):
            finer = overlaps[at] & (named >= named[at]).all(axis=1) & (named > named[at]).any(axis=1)
            if not finer.any():
                continue
            both = pd.DataFrame({"rest": catch.iloc[:, at], "parts": catch.loc[:, finer].sum(axis=1, min_count=1)})
            both = both.dropna()
            is_total = (both.rest > 0) & np.isclose(both.rest, both.parts, rtol=_ROUNDING, atol=0)
            is_copy = catch.loc[:, finer].eq(both.rest[both.rest > 0], axis=0).sum() > (both.rest > 0).sum() / 2
            if 0 < both.rest.sum() < _LARGEST_REMAINDER * both.parts.sum() and not (is_total.any() or is_copy.any()):
                remainder = file.index[(file[LABELS] == label).all(axis=1) & time.isin(both.index)]
                rows.loc[remainder, np.array(LABELS)[named[finer].any(axis=0) & ~named[at]]] = UNSPECIFIED
    return rows


def repeat_problems(rows: pd.DataFrame) -> list[Problem]:
    """`written_fleet` is the fleet that a row's file gives it, and `fleet` the one that it belongs to."""
    return list(_same_labels(rows)) or list(_totals_by_label(rows)) or list(_totals_by_sum(rows))


def _same_labels(rows: pd.DataFrame) -> Iterator[Problem]:
    """Two rows may complete each other, as a file of weights does one of catches, but not give one quantity twice."""
    seen = set()
    # Tonnes and numbers are two quantities, which together give the mean weight.
    quantities = [("catch", ["catch_t"]), *(QUANTITIES | {"catch": ["catch_n"]}).items()]
    for quantity, columns in quantities:
        given = rows[rows[columns].notna().any(axis=1)]
        for _, group in given[given.duplicated(KEY, keep=False)].groupby(KEY):
            first, *others = group.itertuples()
            for row in others:
                if row.Index not in seen:
                    seen.add(row.Index)
                    cause = f"{row.year}-{row.month:02d} of '{row.fleet}' is also in {first.file}, row {first.row}"
                    fix = "remove one row, or tell them apart by member, fleet_type, area or gear"
                    yield Problem(row.file, cause, fix, row.row, quantity)


def _totals_by_label(rows: pd.DataFrame) -> Iterator[Problem]:
    """Catches of one month that no label tells apart. In another fleet, effort too would become a second catch."""
    caught = (rows.catch_t > 0) | (rows.catch_n > 0)
    catch, fished = (_by_month(rows, _SOURCE, flag) > 0 for flag in (caught, caught | (rows.effort > 0)))
    sources = catch.columns.to_frame(index=False)
    same_fleet = _equal(sources.fleet)
    suspects = overlapping(sources[LABELS].to_numpy()) & (same_fleet | _related(sources))
    component = sources.groupby(["fleet", *LABELS]).ngroup().to_numpy()
    suspects &= component != component[:, None]
    catches, fishing = catch.to_numpy(), fished.to_numpy()
    blanks = (sources[LABELS] == "").sum(axis=1).to_numpy()
    for at in np.argsort(-blanks, kind="stable"):
        shared = np.where(same_fleet[at], catches & catches[:, [at]], fishing & fishing[:, [at]]) & suspects[at]
        suspects[:, at] = False
        if shared.any():
            source, others = sources.iloc[at], sources[shared.any(axis=0)]
            columns = " or ".join(f"'{x}'" for x in LABELS if not source[x] and (others[x] != "").any()) or "'fleet'"
            cause = f"no label tells these rows from {_named(others)}, so the same catch could be counted twice"
            remove = "leave the catch blank in one of the two" if (others.fleet == source.fleet).all() else "remove one"
            fix = f"if it is the same catch, {remove}. If it is a further catch, fill in {columns} in both"
            yield Problem(source.file, cause, fix, place=_place(source, catch.index[shared.any(axis=1)]))


def _related(sources: pd.DataFrame) -> Bools:
    """Pairs that their files put in one fleet, or that are of one member while one of them names no fleet of it."""
    fleet, member = sources.written_fleet.map(fold), sources.member.map(fold)
    whole_member = ((fleet == "") | (member == "")).to_numpy()
    return _equal(fleet) | (_equal(member.where(member != "", fleet)) & (whole_member | whole_member[:, None]))


def _totals_by_sum(rows: pd.DataFrame) -> Iterator[Problem]:
    """A total that has a name of its own, or one catch under two sets of names, shows only in the numbers."""
    rows = rows[rows.catch_t > 0]
    if rows.empty:
        return
    keys = ["file", "fleet", "member"]
    table = _by_month(rows, keys, rows.catch_t).fillna(0)
    sources, catch_t = table.columns.to_frame(index=False), table.to_numpy()
    summands = _by_month(rows, keys, rows.catch_t > 0).fillna(0).to_numpy()
    for at, source in sources.iterrows():
        months = catch_t[:, at] > 0
        for parts in _possible_parts(sources, catch_t[months], at):
            equal = np.abs(catch_t[months][:, parts].sum(axis=1) / catch_t[months, at] - 1) < _ROUNDING
            equal &= summands[months][:, parts].sum(axis=1) > 1
            if run_lengths(equal).max(initial=0) >= _TOTAL_MONTHS and np.ptp(catch_t[months, at][equal]) > 0:
                cause = f"this catch is the sum of {_named(sources.iloc[parts])}, so it would be counted twice"
                fix = "remove the total or its parts. To keep a total's effort, put both in one fleet, with a blank "
                fix += "member and catch in the total"
                yield Problem(source.file, cause, fix, place=_place(source, table.index[months][equal]))
                return


def _possible_parts(sources: pd.DataFrame, catch_t: Floats, total: int) -> Iterator[list[int]]:
    """Its own rows in other files, and sets of other sources: all, those of a file or a fleet, and any few."""
    others = sources.drop(total)
    alike = others.index[(others.fleet == sources.fleet[total]) & (others.member == sources.member[total])]
    yield from ([at] for at in alike)
    smaller = ((catch_t > 0) & (catch_t < catch_t[:, [total]])).sum(axis=0) >= _TOTAL_MONTHS
    largest = [at for at in np.argsort(-catch_t.sum(axis=0)) if smaller[at]][:_MOST_SEARCHED]
    groups = [others.index, *others.groupby("file").groups.values(), *others.groupby("fleet").groups.values()]
    yield from (list(group) for group in groups if len(group) > 1)
    yield from (list(group) for size in range(2, _MOST_PARTS + 1) for group in combinations(largest, size))


def _by_month(rows: pd.DataFrame, keys: list[str], values: pd.Series) -> pd.DataFrame:
    """Sums, with a column for each combination of the keys. NaN where it has no row."""
    return rows.assign(time=month_number(rows), value=values.astype(float)).pivot_table("value", "time", keys, "sum")


def _equal(names: pd.Series) -> Bools:
    text = names.to_numpy(str)
    return (text == text[:, None]) & (text != "")


def _name(source: pd.Series) -> str:
    return part_name(source.filter(["fleet", *LABELS]))


def _named(sources: pd.DataFrame) -> str:
    return listed(f"'{_name(source)}' in {source.file}" for _, source in sources.iterrows())


def _place(source: pd.Series, months: pd.Index) -> str:
    return f"'{_name(source)}' in {listed([Calendar('month').spans(months)])}"

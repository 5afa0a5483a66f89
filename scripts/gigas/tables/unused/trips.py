"""A trip, or a month of a fleet, whose effort is written again in each of its rows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Ints
from gigas.errors import Problem
from gigas.tables.fixes import listed
from gigas.tables.lookalikes import words_of
from gigas.tables.reading import Reading, first_rows_of
from gigas.tables.selection import place_of
from gigas.tables.vessels import names_vessels

# Of a year's further rows of a trip, the share that must have its effort, and their least share of all its rows.
_NEARLY_ALL, _MATERIAL = 0.9, 0.02
_ALWAYS, _FEW = 0.98, 50
_CHANCE, _LONGEST_BREAK = 1e-5, pd.Timedelta(days=10)


def shared_effort(rows: Reading) -> Iterator[Problem]:
    table, has_effort = rows.table, rows.account.holds_trips or "effort" in rows.table
    if rows.source.effort_per or not (has_effort and rows.header.times) or rows.amount in (None, "effort"):
        return
    year = table.date.dt.year if "date" in table else table.get("year", 0)
    table = pd.DataFrame({"catch": table[rows.amount], "effort": table.get("effort", 1.0), "year": year})
    table = table.fillna(0).astype({"year": int})
    if found := next(((key, again) for key, again in _suspects(rows, table) if again.any()), None):
        names, numbers = [rows[place].header for place in dict.fromkeys(found[0])], rows.table.row[found[1]]
        cause = f"{len(numbers):,} rows from here on share the effort of an earlier row with the same {listed(names)}"
        fix = f"sum them with {rows.setting('effort_per', names)}, and choose the squid's with 'where' if they are of"
        fix += " several species. If each row is further effort, set 'effort_per: row'"
        yield rows.problem(f"{cause}, which would be counted wrongly", fix, int(numbers.iloc[0]), names[0])


def one_row_each(rows: Reading, table: pd.DataFrame) -> pd.DataFrame:
    """The first row of each trip, with the catch and mean weight of all. Its effort may be in all or in only one.

    Rows stay apart if their key is blank, or if their fleets, efforts or times differ, since trip numbers start again.
    """
    if not (places := [place_of(rows, name, "effort_per") for name in rows.source.effort_per if name != "row"]):
        return table
    unnamed = np.where((rows.body[places] == "").any(axis=1), np.arange(len(rows.body)) + 1, 0)
    key = [*places, *rows.places("fleet"), *([] if "date" in table else rows.header.times.values())]
    trips = [pd.Series(rows.groups(key, unnamed))[table.index]]
    if "date" in table:
        trips.append((table.date.sort_values().groupby(trips).diff() > _LONGEST_BREAK).groupby(trips).cumsum())
    if "effort" in table:
        table = table.assign(effort=_filled(table.effort, trips))
        trips.append(table.effort.fillna(0))
    summed = table.filter(["catch_t", "catch_n", "cpue_t", "cpue_n"]).groupby(trips).transform("sum", min_count=1)
    if "mean_weight_kg" in table:
        kg = table.mean_weight_kg.where(table.mean_weight_kg > 0)
        animals = table.catch_t / kg if "catch_t" in table else table.get("catch_n", 1) * (kg / kg)
        weights, numbers = (values.groupby(trips).transform("sum") for values in (animals * kg, animals))
        summed["mean_weight_kg"] = (weights / numbers).fillna(kg)
    first = table.groupby(trips).cumcount() == 0
    rows.account.leave_out(int((~first).sum()), "rows that are added to the first of their trip")
    return table.assign(**summed)[first]


def _suspects(rows: Reading, table: pd.DataFrame) -> Iterator[tuple[list[int], Bools]]:
    """Sets of columns, each with the rows that repeat an effort of rows that agree in them.

    Chance is no excuse for rows of one place and haul that have one trip's number. For others it must be too small, in
    some year or in all together.
    """
    times, read = list(rows.header.times.values()), rows.places(*rows.header.matches)
    columns = [rows[n] for n in (*rows.header.unused, *read) if n not in times]
    labels = [column for column in columns if not column.numeric or (column.place not in read and column.holds_names)]
    vessels = [column.place for column in labels if names_vessels(column.header, rows.source.columns)][:1]
    trips = [column.place for column in labels if column.is_about("trip") and rows.account.holds_trips][:1]
    fleet = [*rows.places("fleet"), *vessels] if rows.account.holds_trips else rows.places(*rows.layout.labels)
    hauls = [c.place for c in columns if c.is_about("haul", "position") or words_of(c.header) & {"set", "time"}]
    unknown = [c for c in labels if not (c.numeric or c.is_about("part", "area", "note")) and c.codes.max() < _FEW]
    same = rows.groups((), by_time := rows.groups([*times, *fleet]), pd.factorize(table.effort)[0])
    spot = rows.groups([*trips, *hauls], by_time if trips else same)
    if trips:
        yield [*trips, *times, *fleet], _repeating(table.assign(effort=_filled(table.effort, spot)), spot)
    elif rows.account.holds_trips:
        by_day = bool(vessels) and "date" in rows.table
        yield from (([*times, *fleet], _split_by(column.codes, spot, by_day)) for column in unknown)
    keys = [*(([], [trip]) for trip in trips), (times, []), *((times, [column.place]) for column in labels)]
    # Hardly any rows share a time and an effort in most logbooks, which spares the search by each column.
    shared = pd.Series(first_rows_of(same)[same] != table.index).groupby(table.year).mean().max() >= _MATERIAL
    for time, kind in keys[: None if shared else len(trips)] if table.effort.min() < table.effort.max() else ():
        groups = rows.groups(kind, by_time if time else rows.groups(fleet))
        for years in (table, table.assign(year=0)):
            if (again := _repeating(years, groups)).any():
                chance = np.maximum(*(_chance(years, groups, rows.groups([*fleet, *by])) for by in ([], kind)))
                seen = pd.Series(groups)[again].groupby(years.year).nunique()
                yield [*kind, *time, *fleet], again & (years.year.map(chance**seen) < _CHANCE).to_numpy()


def _split_by(labels: Ints, spot: Ints, by_day: bool) -> Bools:
    """The rows of a label that nearly always follows another at the same `spot`, as other rows do not.

    Or else the further rows of a vessel's day, if the labels nearly always tell them apart.
    """
    follows, counts = np.diff(spot, prepend=-1) == 0, np.bincount(labels)
    splits = np.bincount(labels, again := follows & (np.diff(labels, prepend=-1) != 0))
    others = (follows.sum() - np.bincount(labels, follows) + 1) / (len(labels) - counts + 2)
    again &= ((splits >= _ALWAYS * counts) & (others**counts < _CHANCE) & (counts >= _MATERIAL * len(labels)))[labels]
    further = first_rows_of(spot)[spot] != np.arange(len(spot))
    alike = pd.Series(spot * _FEW + labels).duplicated().sum() if by_day else np.inf
    return further if alike <= (1 - _NEARLY_ALL) * further.sum() and further.sum() > 10 else again


def _filled(effort: pd.Series, trips: list[pd.Series] | Ints) -> pd.Series:
    return effort.where(effort > 0, effort.groupby(trips).transform("max"))


def _chance(table: pd.DataFrame, groups: Ints, alike: Ints) -> pd.Series:
    """By year, that two groups which are `alike` have one effort. With no such pair, it is the commonest's share."""
    once = table.assign(alike=alike)[~pd.Series(groups).duplicated()]
    equal, every = (once.groupby(["year", "alike", *by]).cumcount().groupby(once.year).sum() for by in (["effort"], []))
    return (equal + once.effort.value_counts(normalize=True).max()) / (every + 1)


def _repeating(table: pd.DataFrame, groups: Ints) -> Bools:
    """The further rows of groups that have one effort and several catches. Whole copies are judged elsewhere."""
    catch, effort, year = (table[name].to_numpy() for name in ("catch", "effort", "year"))
    first = first_rows_of(groups)[groups]
    further = (catch != catch[first]) & (effort > 0)
    same = further & (effort == effort[first])
    least = np.maximum(_NEARLY_ALL * np.bincount(year, further), _MATERIAL * np.bincount(year))
    return same & (np.bincount(year, same) >= least)[year]

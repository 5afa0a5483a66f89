"""Totals that no word marks, such as a region's name above its ports, found because they keep equalling a sum."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.cells import ORIGIN
from gigas.tables.fixes import setting, without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.selection import Selection
from gigas.tables.totals.labels import amount_name, amounts_of, group_numbers
from gigas.tables.totals.sums import equals_next, sums_neighbours

# The most that the chance of a coincidence may be, for a name and for a blank.
_CHANCE = (0.01, 0.1)
# The share of a name's periods in which it must equal a sum. A yearbook has slips.
_MOSTLY = 0.75
# Of numbers with at least this many steps of their last digit, a sum may be one step off.
_LONG_NUMBER = 1000
_MOST_COLUMNS = 12
_ROWS_TRIED, _PERIODS_TRIED = 20_000, 12
_IF_NOT = "If it is no total, list all the names to read in the setting 'where'"


@dataclass(frozen=True)
class _Evidence:
    """For each row that could tell. `chance` is the logarithm of that of a coincidence.

    `share` is that of the smallest row in its period.
    """

    telling: Bools
    is_sum: Bools
    is_copy: Bools
    chance: Floats
    share: Floats


def unmarked_totals(
    header: Header,
    body: pd.DataFrame,
    table: pd.DataFrame,
    source: TableSource,
    labels: list[int],
    selection: Selection,
) -> Iterator[Problem]:
    """`labels` are the columns that hold names."""
    places: list[int | None] = [
        place for place in labels if place not in selection.listed and not is_named(header.cells[place], source.ignore)
    ]
    if header.spread and header.spread.times and all(body[n].nunique() < 2 for n in set(labels) - header.made):
        # Each row of a wide table is a series, even if it has no name.
        places.append(None)
    name, keys = amount_name(header), [*time_columns(table), *table.filter(["length_cm"])]
    if not (name and places and keys):
        return
    groups = group_numbers([pd.factorize(table[key])[0] for key in keys], len(table))
    # A total shows in any dozen periods, so a large table's first ones will do.
    first = groups <= max(int(np.searchsorted(np.bincount(groups).cumsum(), _ROWS_TRIED)), _PERIODS_TRIED)
    if not (evidence := _evidence(groups[first], np.nan_to_num(table[name].to_numpy(float)[first]), header, name)):
        return
    for place in places[:_MOST_COLUMNS]:
        if found := _summing_names((body.index.astype("str") if place is None else body[place])[first], evidence):
            yield _problem(header, body, source, place, found)
            return


def _evidence(groups: Ints, values: Floats, header: Header, name: str) -> _Evidence | None:
    sizes = np.bincount(groups, values > 0)[groups]
    if not (telling := (values > 0) & (sizes > 2)).any():
        return None
    step = amounts_of(values, header, name).step
    slack = step * np.where(values >= _LONG_NUMBER * step, 1.001, 0.001)
    is_sum = sums_neighbours(groups, values, np.ones(len(values), bool), slack) & telling
    whole = np.bincount(groups, values).astype(float)[groups].clip(step)
    # A row could match any of three sums, each of which moves by about a row's size from one row to the next.
    chance = np.log(np.minimum(3 * (2 * slack + step) * sizes / whole, 1).clip(1e-300))
    smallest = np.full(groups.max() + 1, np.inf)
    np.minimum.at(smallest, groups, np.where(values > 0, values, np.inf))
    return (
        _Evidence(telling, is_sum, equals_next(groups, values), chance, smallest[groups] / whole)
        if is_sum.any()
        else None
    )


def _summing_names(cells: pd.Series | pd.Index, evidence: _Evidence) -> list[str]:
    """Once one name is a total, so is one that always equals the row below it: a region with one port."""
    codes, names = pd.factorize(cells.array[evidence.telling])
    is_sum, is_copy = evidence.is_sum[evidence.telling], evidence.is_copy[evidence.telling]
    blank, periods = np.asarray(names == ""), np.bincount(codes)
    agrees = np.bincount(codes, is_sum | (is_copy & blank[codes])) >= _MOSTLY * periods
    chance = np.bincount(codes, evidence.chance[evidence.telling] * is_sum)
    found = agrees & (chance < np.log(np.where(blank, _CHANCE[1], _CHANCE[0] / len(names))))
    if found.any():
        # Where catch is split by fixed shares, such as 50, 30 and 20%, one part may well equal the others.
        shares = pd.Series(evidence.share[evidence.telling]).groupby(codes)
        found &= blank | (shares.max() - shares.min() > 1e-3).to_numpy()
    if len(names) < 2 or not found.any():
        return []
    return list(names[found | (np.bincount(codes, is_copy) == periods)])


def _problem(header: Header, body: pd.DataFrame, source: TableSource, place: int | None, names: list[str]) -> Problem:
    cause = "period after period this equals the sum of others, so it seems to be a total that would count twice"
    if place is None:
        return Problem(source.file, cause, "add a column that names each row, with 'Total' for this one", int(names[0]))
    rows = body[body[place].isin(names)]
    if place in header.made:
        columns = [header.cells[origin] for origin in rows[ORIGIN].unique()]
        fix = f"leave it out with the setting {setting(source, 'ignore', columns)}"
        return Problem(source.file, cause, f"{fix}. {_IF_NOT}", header.row, columns[0])
    column = header.cells[place]
    fix = f"leave it out with the setting {without_value(source, column, names)}"
    return Problem(source.file, cause, f"{fix}. {_IF_NOT}", int(rows.index[0]), column, names[0] or None)

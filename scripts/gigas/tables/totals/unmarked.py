"""Totals that no word marks, such as a region's name above its ports, found because they always equal a sum."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.cells import ORIGIN
from gigas.tables.fixes import setting, without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Layout
from gigas.tables.numbers import holds_numbers
from gigas.tables.selection import Selection
from gigas.tables.totals.labels import amount_name, amounts_of, group_numbers, label_columns
from gigas.tables.totals.sums import sums_neighbours

# The most that the chance of a coincidence may be, for a name and for a blank.
_CHANCE = (0.01, 0.1)
# Of numbers with at least this many steps of their last digit, a sum may be one step off.
_LONG_NUMBER = 1000
_IF_NOT = "If it is no total, list all the names to read in the setting 'where'"


def unmarked_totals(
    header: Header, body: pd.DataFrame, table: pd.DataFrame, source: TableSource, layout: Layout, selection: Selection
) -> Iterator[Problem]:
    name = amount_name(header)
    labels: list[int | None] = [
        place
        for place, sure in label_columns(header, layout).items()
        if place not in selection.listed and not is_named(header.cells[place], source.ignore)
        if sure or not holds_numbers(body[place])
    ]
    # Each row of a wide table is a series of its own, which None stands for, even if it has no name.
    labels += [None] * bool(
        header.spread and header.spread.times and not set(labels) - header.made and not selection.listed
    )
    keys = [*time_columns(table), *table.filter(["length_cm"])]
    if name is None or not labels or not keys:
        return
    groups = group_numbers([pd.factorize(table[key])[0] for key in keys], len(table))
    values = np.nan_to_num(table[name].to_numpy(float))
    sizes = np.bincount(groups, values > 0)[groups]
    if not (telling := (values > 0) & (sizes > 2)).any():
        return
    step = amounts_of(values, header, name).step
    slack = step * np.where(values >= _LONG_NUMBER * step, 1.001, 0.001)
    is_sum = sums_neighbours(groups, values, np.ones(len(values), bool), slack)
    whole = np.bincount(groups, values).astype(float)[groups]
    # A row could match any of three sums, each of which moves by about a row's size from one row to the next.
    chance = np.log(np.minimum(3 * (2 * slack + step) * sizes[telling].mean() / whole.clip(step), 1))
    rows = pd.DataFrame({"is_sum": is_sum, "chance": chance, "share": _smallest_shares(groups, values, whole)})[telling]
    for place in labels if is_sum.any() else ():
        names = (body.index.astype("str") if place is None else body[place]).array[telling]
        found = rows.groupby(names).agg(
            always=("is_sum", "all"), chance=("chance", "sum"), low=("share", "min"), high=("share", "max")
        )
        limit = np.log(np.where(found.index == "", _CHANCE[1], _CHANCE[0] / len(found)))
        # Where catch is split by fixed shares, such as 50, 30 and 20%, one part may well equal the others.
        varies = (found.high - found.low > 1e-3) | (found.index == "")
        if len(found) > 1 and len(labelled := found.index[found.always & (found.chance < limit) & varies]):
            yield _problem(header, body, source, place, list(labelled))
            return


def _smallest_shares(groups: Ints, values: Floats, whole: Floats) -> Floats:
    """The share of its group that the smallest part has."""
    smallest = pd.Series(np.where(values > 0, values, np.inf)).groupby(groups).transform("min").to_numpy()
    return smallest / np.where(whole > 0, whole, 1)


def _problem(header: Header, body: pd.DataFrame, source: TableSource, place: int | None, labels: list[str]) -> Problem:
    cause = "in every period this equals the sum of others, so it seems to be a total that would count twice"
    if place is None:
        return Problem(
            source.file, cause, "add a column that names each row, with 'Total' for this one", int(labels[0])
        )
    rows = body[body[place].isin(labels)]
    if place in header.made:
        columns = [header.cells[origin] for origin in rows[ORIGIN].unique()]
        fix = f"leave it out with the setting {setting(source, 'ignore', columns)}"
        return Problem(source.file, cause, f"{fix}. {_IF_NOT}", header.row, columns[0])
    column = header.cells[place]
    fix = f"leave it out with the setting {without_value(source, column, labels)}"
    return Problem(source.file, cause, f"{fix}. {_IF_NOT}", int(rows.index[0]), column, labels[0] or None)

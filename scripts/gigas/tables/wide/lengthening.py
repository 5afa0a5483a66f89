"""Turn a wide table into a long one, with a row for each filled cell, so that both are read by the same code."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.cells import MAX_ROWS, ORIGIN, too_large
from gigas.tables.fixes import listed
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import match_columns
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_species
from gigas.tables.totals.marks import is_total
from gigas.tables.wide.spread import Slot, Spread

_LEVEL = "header row"
_OPEN_CLASS = re.compile(r"[<>≤≥].*|.*\+")
# What yearbooks, R and pandas write where a long table would have no row.
_EMPTY = ("", "-", "--", "---", "–", "—", "NA", "NaN")


def lengthen(
    header: Header, body: pd.DataFrame, source: TableSource, layout: Layout, account: Account
) -> tuple[Header, pd.DataFrame]:
    """The spread's columns give way to made ones, which follow the file's own. Rows keep the file's order."""
    spread = header.spread
    assert spread and layout.wide
    slots, slot_of = _slots(spread)
    order = list(spread.columns)
    cells = pd.concat([*(body[place] for place in order), pd.Series("", body.index, dtype="str")], ignore_index=True)
    filled = ~cells.isin(_EMPTY).to_numpy().reshape(-1, len(body))
    quantities = dict.fromkeys(column.quantity for column in spread.columns.values())
    # For each quantity and slot, which of `order` holds it. The last stands for none.
    sources = {quantity: np.full(len(slots), len(order)) for quantity in quantities}
    for number, place in enumerate(order):
        sources[spread.columns[place].quantity][slot_of[place]] = number
        # A class such as '100+' has no middle, which matters only if it holds an animal.
        if _OPEN_CLASS.fullmatch(spread.columns[place].slot.length):
            filled[number] &= (body[place] != "0").to_numpy()
    present = np.logical_or.reduce([filled[own] for own in sources.values()]).T
    _account_for_gaps(present, slots, header, body, source, account)
    rows, slot = np.nonzero(present)
    if len(rows) > MAX_ROWS:
        raise too_large(source.file)

    made = {name: pd.array(texts, "str").take(slot) for name, texts in _slot_columns(slots, header, layout).items()}
    for quantity, own in sources.items():
        made[quantity] = cells.array.take(np.where(filled[own[slot], rows], own[slot], len(order)) * len(body) + rows)
    first = len(header.cells)
    long = body.drop(columns=order).iloc[rows].copy()
    for position, texts in enumerate(made.values(), first):
        long[position] = texts
    long[ORIGIN] = np.array(order)[np.minimum.reduce(list(sources.values()))[slot]]
    matches = match_columns([""] * first + list(made), TableSource(file=source.file), layout) | header.matches
    added = dict(enumerate(made, first))
    levels = [n for n, name in added.items() if name.startswith(_LEVEL)]
    levels = levels or [n for n, name in added.items() if name == label_name(header, layout)]
    header = replace(header, cells=[*header.cells, *made], matches=matches, made=frozenset(added), levels=tuple(levels))
    return header, long


def label_name(header: Header, layout: Layout) -> str:
    """What a wide table's labels are called once it is long."""
    assert layout.wide
    own = header.matches.get(layout.wide.label)
    return "heading" if own and own[0].position not in header.made else layout.wide.label


def _slots(spread: Spread) -> tuple[list[tuple[Slot, str]], dict[int, int]]:
    """Each slot with its unit of effort, and each column's slot. Totals of one name stay apart."""
    numbers: dict[tuple[Slot, int], int] = {}
    slot_of: dict[int, int] = {}
    seen: Counter[object] = Counter()
    units = {}
    for place, column in spread.columns.items():
        seen[column.slot, column.quantity] += 1
        number = numbers.setdefault((column.slot, seen[column.slot, column.quantity]), len(numbers))
        slot_of[place] = number
        if column.stem == "effort" and column.effort_unit:
            units[number] = column.effort_unit
    return [(slot, units.get(number, "")) for (slot, _), number in numbers.items()], slot_of


def _slot_columns(slots: list[tuple[Slot, str]], header: Header, layout: Layout) -> dict[str, list[str]]:
    """The columns that the header gives, with a text for each slot."""
    spread = header.spread
    assert spread
    columns = {name: [dict(slot.times)[name] for slot, _ in slots] for name in spread.times}
    if spread.has_lengths:
        columns[f"length_{spread.length_unit}"] = [slot.length for slot, _ in slots]
    levels = zip(*(slot.labels for slot, _ in slots), strict=True)
    labels = {f"{_LEVEL} {row}": list(own) for row, own in enumerate(levels, header.first_row) if any(own)}
    if labels and header.last_row > header.first_row:
        # A total that has no parts is data, and is named after its group.
        names = [[label for label in slot.labels if label] for slot, _ in slots]
        columns |= labels
        columns[label_name(header, layout)] = [" ".join([x for x in own if not is_total(x)] or own) for own in names]
    elif labels:
        columns[label_name(header, layout)] = next(iter(labels.values()))
    if any(unit for _, unit in slots):
        columns["effort_unit"] = [unit for _, unit in slots]
    return columns


def _account_for_gaps(
    present: np.ndarray,
    slots: list[tuple[Slot, str]],
    header: Header,
    body: pd.DataFrame,
    source: TableSource,
    account: Account,
) -> None:
    """Rows with no value are headings or years without data. Headings may hide that the rows are of several species."""
    assert header.spread
    empty = ~present.any(axis=1)
    account.leave_out(int(empty.sum()), "rows with no values")
    for place, name in header.unused.items():
        species = [text for text in body[place][empty].unique() if is_species(text)]
        if len(species) > 1 and not any(map(is_species, body[place][~empty].unique()[:1000])):
            cause = f"the rows stand under headings for several species ({listed(species)}), which would be summed"
            fix = "add a column that gives each row's species, or keep the rows of one"
            raise InputError(Problem(source.file, cause, fix, column=name))
    parts = [not slot.is_total for slot, _ in slots]
    if "catch" in header.spread.stems and (gaps := ~present[~empty][:, parts]).any():
        row = body.index[~empty][gaps.any(axis=1)][0]
        account.note(
            f"empty cells give no catch: {gaps.sum():,}, the first in row {row}. Write 0 where none was taken."
        )

"""Columns of numbers that would be taken for an index or a fleet's catch, but do not look like one."""

import re
from collections.abc import Iterator

import numpy as np

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.cells import UNCALCULATED
from gigas.tables.fixes import setting
from gigas.tables.headers.matching import is_named
from gigas.tables.headers.rows import Block
from gigas.tables.lookalikes import is_about, is_fleet, words_of
from gigas.tables.vocabulary import slug
from gigas.tables.wide.slots import INDEX_WORDS
from gigas.tables.wide.spread import Columns

_FEWEST = 3


def doubtful_columns(columns: Columns, keys: set[int], block: Block, source: TableSource) -> Iterator[Problem]:
    """Of a table with a column for each name. SPiCT's tables date the catch apart from the index."""
    listed = (name for names in source.where.values() if isinstance(names, list) for name in names)
    settled = [*source.ignore, *listed, "timeC", "timeI"]
    series = [n for n, own in columns.items() if own.stem in ("", "value", "catch") and not own.slot.is_total]
    dated = [_years(block.sample(place)) for place in keys]
    for place, header in enumerate(block.joined):
        if place in keys or not header or is_named(header, settled):
            continue
        years, ignore = _years(block.sample(place)), setting(source, "ignore", [header])
        steps = {*np.diff(years) * np.sign(years[-1] - years[0])} if len(years) > _FEWEST else {0}
        runs = steps != {0} and steps <= {*range(6)} and len({*years}) > 2
        if years and (runs or is_about(header, "year")) and (place in series or years not in dated):
            fix = f"if it dates some columns, stack them all under one column of years. If not, set {ignore}"
            yield Problem(source.file, "this is a second column of years", fix, block.last_row, header)
        elif place in series and (cause := _oddity(block, place, [other for other in series if other != place])):
            fix = f"set {ignore}, or name a standard error like 'North_se'. If it is a series, list all in 'where'"
            yield Problem(source.file, f"this {cause}, but would be read as a series", fix, block.last_row, header)


def _years(cells: list[str]) -> list[int]:
    """Empty unless nearly all are years."""
    years = [int(cell[:4]) for cell in cells if re.fullmatch(r"(19|20)\d\d([.,/-]\d+)*", cell)]
    return years if len(years) >= 0.8 * len(cells) else []


def _oddity(block: Block, place: int, others: list[int]) -> str:
    header, cells = block.joined[place], block.sample(place)
    error = re.fullmatch(r"(?:se|sd|cv)(\w*)|(\w+)(?:se|sd|cv)", slug(header))
    if error and any(slug(block.joined[other]).startswith(error[1] or error[2] or "") for other in others):
        return "seems to be the error of another column"
    varies = any(len({*block.sample(other)}) > 1 for other in others) if others else not words_of(header) & INDEX_WORDS
    if len(cells) < _FEWEST or is_fleet(header) or not varies:
        return ""
    if len({*cells}) == 1 and cells[0].strip("0.,") and cells[0] != UNCALCULATED:
        return f"is {cells[0]} in every row"
    return "numbers the rows" if cells[4:] and cells == [str(n + 1) for n in range(len(cells))] else ""

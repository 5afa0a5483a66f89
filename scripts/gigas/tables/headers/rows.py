"""Rows that could together be a table's header."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from gigas.tables.cells import SPACES, Sheet, is_comment, uncommented
from gigas.tables.numbers import is_number, is_year, mostly_numbers
from gigas.tables.vocabulary import HEADERS, MISSING_VALUE, slug

MAX_HEADER_ROWS = 5
# The share of steps between the numbers of a header, such as months or length classes, that must be equal.
_REGULAR = 0.6
_SHARE_OF_YEAR = re.compile(r"\d{4} ?%")


@dataclass(frozen=True)
class Block:
    """`parts` has each column's texts from the top down, with a heading repeated over the columns that it spans.

    `data` are the first rows below.
    """

    first_row: int
    last_row: int
    parts: list[tuple[str, ...]]
    data: list[list[str]]

    @cached_property
    def joined(self) -> list[str]:
        return [" ".join(filter(None, own)) for own in self.parts]

    def sample(self, position: int) -> list[str]:
        """A column's first cells that are not missing."""
        cells = (row[position] for row in self.data if position < len(row))
        return [cell for cell in cells if cell.lower() not in MISSING_VALUE]

    def holds_numbers(self, position: int) -> bool:
        """An empty column does, as an index that starts late."""
        return mostly_numbers(self.sample(position))


def blocks(sheet: Sheet) -> Iterator[Block]:
    """Each row that could be a header, with the rows above and below that belong to it, down to the first data."""
    rows, last = sheet.head, -1
    for place, cells in enumerate(rows):
        if sum(map(bool, cells)) < 2 or place <= last:
            continue
        if not is_heading(uncommented(cells)):
            if last >= 0 and sum(map(is_number, cells)) > 1 and not is_comment(cells):
                return
            continue
        top, end = extent(rows, place)
        data = [row for row in rows[end + 1 :] if any(row) and not is_comment(row)]
        aligned = sheet.delimiter != SPACES or (top == end and len(cells) == len(data[0] if data else ()))
        if data and aligned:
            last = end
            yield Block(top + 1, end + 1, _parts(sheet, top, end), data)
            # A row above that starts in the first column may be a title, or may head groups of columns.
            if top and sum(map(bool, rows[top - 1])) > 1 and is_heading(rows[top - 1]) and sheet.delimiter != SPACES:
                yield Block(top, end + 1, _parts(sheet, top - 1, end), data)
            if any(map(is_number, data[0])) and sum(map(bool, cells)) >= sum(map(bool, data[0])):
                return


def extent(rows: list[list[str]], place: int) -> tuple[int, int]:
    """The first column is named in only one row of a header, and is blank in the others."""
    left = min(_first_filled(row) for row in rows[place : place + MAX_HEADER_ROWS + 1] if any(row))
    top = end = place
    while end + 1 < len(rows) and end - top + 1 < MAX_HEADER_ROWS and is_heading(below := rows[end + 1]):
        corner = below[left] if left < len(below) else ""
        # pandas writes the names of the first columns in a row of their own.
        alone = end > top and not any(below[len(below) // 2 + 1 :]) and all(slug(x) in HEADERS for x in below if x)
        first = slug(corner) in HEADERS and all(_first_filled(row) > left for row in rows[top : end + 1])
        if corner and not (first or alone):
            break
        end += 1
    while top and end - top + 1 < MAX_HEADER_ROWS and is_heading(above := rows[top - 1]) and not is_comment(above):
        filled = [cell for cell in above if cell]
        spans = len(filled) > 1 or is_year(filled[0])
        if not spans or _first_filled(above) <= left:
            break
        top -= 1
    return top, end


def _first_filled(cells: list[str]) -> int:
    return next(place for place, cell in enumerate(cells) if cell)


def is_heading(cells: list[str]) -> bool:
    """Words, with no numbers but years or a regular sequence."""
    numbers = [cell for cell in cells if is_number(cell) and not _SHARE_OF_YEAR.fullmatch(cell)]
    if not any(cell.lower() not in MISSING_VALUE for cell in cells) or is_number(cells[0]):
        return False
    if all(map(is_year, numbers)):
        return True
    if not all(re.fullmatch(r"\d+([.,]\d+)?", cell) for cell in numbers) or len(numbers) < 2:
        return False
    steps = Counter(round(b - a, 6) for a, b in pairwise(float(cell.replace(",", ".")) for cell in numbers))
    step, count = steps.most_common(1)[0]
    return (step > 0 and count >= _REGULAR * steps.total()) or (len(numbers) > 2 and min(steps) > 0)


def _parts(sheet: Sheet, top: int, end: int) -> list[tuple[str, ...]]:
    """A heading spans its merged cell or, where there are none, the blank cells to its right."""
    width = max(map(len, sheet.head[top : end + 1]))
    levels = [uncommented(row) + [""] * (width - len(row)) for row in sheet.head[top : end + 1]]
    merged = sheet.formatting.merged if end > top else []
    for depth, level in enumerate(levels[:-1]):
        spans = [own for own in merged if own.top == top + depth + 1 and own.left < min(own.right, width)]
        for span in spans:
            level[span.left : span.right + 1] = [level[span.left]] * (min(span.right + 1, width) - span.left)
        for place in range(1, 0 if spans else width):
            same_group = all(upper[place] == upper[place - 1] for upper in levels[:depth])
            heads_both = all(any(lower[own] for lower in levels[depth + 1 :]) for own in (place - 1, place))
            if not level[place] and same_group and heads_both:
                level[place] = level[place - 1]
    return list(zip(*levels, strict=True))

"""A table's header, once it has been found."""

from dataclasses import dataclass
from functools import cached_property

from gigas.tables.cells import Sheet
from gigas.tables.headers.matching import Matches, positions
from gigas.tables.headers.names import TIME_NAMES, by_letter
from gigas.tables.wide.spread import Spread


@dataclass(frozen=True)
class Header:
    """`cells` has one text for each column, even where the header has several rows.

    A wide table has a `spread`. Once it is lengthened, `made` are the columns that were added for it, whose values
    come from the file's header and from the spread's cells. Its `levels` have the names in each row of the header.
    """

    sheet: Sheet
    first_row: int
    last_row: int
    cells: list[str]
    matches: Matches
    spread: Spread | None = None
    made: frozenset[int] = frozenset()
    levels: tuple[int, ...] = ()

    @property
    def row(self) -> int | None:
        """For messages. A data frame's header has no number."""
        return self.last_row if self.sheet.first == 1 else None

    @cached_property
    def unused(self) -> dict[int, str]:
        """The file's own columns that are not read, by position."""
        used = positions(self.matches) | self.made | set(self.spread.columns if self.spread else ())
        return {position: cell for position, cell in enumerate(self.cells) if position not in used}

    @property
    def times(self) -> dict[str, int]:
        return {name: self.position(name) for name in TIME_NAMES if name in self.matches}

    @property
    def titles(self) -> list[str]:
        return titles_above(self.sheet, self.first_row)

    @property
    def is_deep(self) -> bool:
        return self.last_row > self.first_row

    def name(self, place: int) -> str:
        """What messages and settings call a column."""
        return self.cells[place] or by_letter(place)

    def position(self, name: str) -> int:
        return self.matches[name][0].position

    def origin(self, position: int, quantity: str) -> str:
        """The header of a wide table's column for a quantity, in the same slot as the column at `position`."""
        columns = self.spread.columns if self.spread else {}
        alike = (n for n, own in columns.items() if (own.slot, own.quantity) == (columns[position].slot, quantity))
        return self.cells[next(alike, position)]


def titles_above(sheet: Sheet, row: int) -> list[str]:
    """The lines above a row, nearest first, and the sheet's name."""
    lines = [" ".join(filter(None, cells)) for cells in reversed(sheet.head[: row - 1])]
    return list(filter(None, [*lines, sheet.name]))

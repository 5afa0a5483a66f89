"""Which rows below a header are data."""

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.cells import SPACES, Cells, Fault
from gigas.tables.headers import TIME_NAMES, Header
from gigas.tables.layout import Layout, Text
from gigas.tables.notes import READING, first_rows
from gigas.tables.vocabulary import TOTALS

_LONGEST_FOOTER = 50


def data_rows(header: Header, source: TableSource, layout: Layout) -> pd.DataFrame:
    """Every row but blank ones, repeats of the header, totals that have no time, and notes at the end."""
    grid = header.sheet.below(header.last_row)
    grid = grid.reindex(columns=range(max(grid.shape[1], len(header.cells))), fill_value="")
    grid = grid[(grid != "").any(axis=1)]
    if not (named := [matches[0] for matches in header.matches.values()]):
        return grid
    grid = grid[~np.logical_and.reduce([grid[match.position] == match.header for match in named])]
    times = [header.matches[name][0].position for name in TIME_NAMES if name in header.matches]
    names = [
        header.matches[c.name][0].position for c in layout.columns if isinstance(c, Text) and c.name in header.matches
    ]
    # A year or a name that is merged over several rows holds for each; an amount does not.
    for position, top, end in header.sheet.merged():
        if position in times + names and top in grid.index:
            grid.loc[top:end, position] = grid.loc[top, position]
    aside = np.zeros(len(grid), bool)
    for position in times:
        aside |= _says_total(grid[position])
    if "year" in header.matches and aside.any():
        # A year's total is all that is known of a year with no other rows, so it must not vanish.
        years = grid[header.matches["year"][0].position]
        aside &= (years.isin(years[~aside]) | ~years.str.fullmatch(r"\d{4}")).to_numpy()
    for place in range(len(grid) - 1, max(len(grid) - _LONGEST_FOOTER, 0), -1):
        if not aside[place] and not _is_footer(grid.iloc[place].tolist(), times):
            break
        aside[place] = True
    if aside.any():
        READING.info("%s: rows read as totals or notes, not as data: %s.", source.file, first_rows(grid.index[aside]))
    return grid[~aside]


def misshapen(header: Header, body: pd.DataFrame) -> list[Fault]:
    """Rows of a text file whose values have shifted, because of a stray delimiter or a gap between spaces."""
    delimiter, width, faults = header.sheet.delimiter, len(header.cells), []
    if delimiter and body.shape[1] > width:
        cells = Cells.of("the row", header.cells[-1], body[width], ())
        fix = f"put quotes around a value that holds '{delimiter}', or add the missing header"
        longer = (body.iloc[:, width:] != "").any(axis=1).to_numpy()
        faults.append(Fault(cells, longer, "has more cells than the header", fix))
    if delimiter == SPACES:
        cells = Cells.of("the row", header.cells[-1], body[width - 1], ())
        faults.append(cells.fault(cells.blank, "has fewer cells than the header", "write NA in each gap"))
    return faults


def totals_beside_parts(header: Header, body: pd.DataFrame, table: pd.DataFrame) -> list[Fault]:
    """Rows labelled as a total in a period that has other rows, whose catch would be counted twice."""
    faults = []
    for position, name in enumerate(header.cells if time_columns(table) else []):
        if (total := _says_total(body[position])).any():
            parts = pd.Series(~total & (body[position] != "").to_numpy())
            has_parts = parts.groupby([table[key] for key in time_columns(table)], dropna=False).transform("any")
            cause = "marks a total of other rows, so their catch would count twice"
            cells = Cells.of(name, name, body[position], ())
            faults.append(Fault(cells, total & has_parts.to_numpy(), cause, "keep either the total or its parts"))
    return faults


def _says_total(column: pd.Series) -> Bools:
    return column.str.fullmatch(TOTALS, case=False).to_numpy(bool)


def _is_footer(cells: list[str], times: list[int]) -> bool:
    first, *others = (cell for cell in cells if cell)
    dated = bool(times) and cells[times[0]] != first and any(c.isdigit() for c in cells[times[0]])
    if _says_total(pd.Series([first], dtype="str"))[0]:
        return not dated
    # In a table of one column, any text is a value.
    marked = first.startswith(("#", "*", "```")) or ": " in first
    sentence = not others and sum(word.isalpha() for word in first.split()) > 2
    return len(cells) > 1 and (marked or sentence) and not dated and len(others) < len(cells) - 1

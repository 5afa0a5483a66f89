"""Which rows below a header are data."""

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.cells import SPACES, Cells, Fault, Merged
from gigas.tables.comments import COMMENT, NO_COMMENT, NUMBERED_NAME, uncommented
from gigas.tables.fixes import listed
from gigas.tables.headers.header import Header
from gigas.tables.layout import Layout, Number, Text
from gigas.tables.notes import first_rows
from gigas.tables.numbers import is_number
from gigas.tables.phrases import years_in
from gigas.tables.totals.marks import Mark, mark_of

_LONGEST_FOOTER = 50
_ONE_TABLE = "put each table in a file or sheet of its own, or join them under one header with a column 'year'"


def data_rows(header: Header, source: TableSource, layout: Layout, account: Account) -> pd.DataFrame:
    """Every row but blank ones, comments, repeats of the header and notes at the end. Totals are still among them."""
    grid = header.sheet.below(header.last_row)
    grid = grid.reindex(columns=range(max(grid.shape[1], len(header.cells))), fill_value="")
    grid = grid[(grid != "").any(axis=1)]
    if grid.empty or not (header.matches or header.spread):
        return grid
    if (repeated := _repeated_headers(header, grid, source)).any():
        _check_continues(header, grid, repeated, source)
        grid = grid[~repeated]
    names = [c.name for c in layout.columns if isinstance(c, Text) and c.name in header.matches]
    numbers = [c.name for c in layout.columns if isinstance(c, Number) and c.name in header.matches]
    times = list(header.times.values())
    _fill_merged(grid, header.sheet.formatting().merged, {*times, *map(header.position, names)})
    comments = _comments(grid[0], 0 in (*times, *map(header.position, numbers)))
    account.set_aside(grid.index[comments], "comments")
    grid = grid[~comments]
    notes = np.zeros(len(grid), bool)
    for place in range(len(grid) - 1, max(len(grid) - _LONGEST_FOOTER, 0), -1):
        cells = grid.iloc[place].tolist()
        if mark_of(next(filter(None, cells))) not in (Mark.NONE, Mark.LOOSE, Mark.WHOLE) and sum(map(bool, cells)) > 1:
            continue
        if not _is_footer(cells, times, header):
            break
        notes[place] = True
    account.set_aside(grid.index[notes], "notes")
    grid = grid[~notes]
    _mention_hidden(header, grid, account)
    if source.year and not header.times.keys() & {"year", "season", "date"}:
        _check_stated_year(header, grid, source, account)
    return grid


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


def _repeated_headers(header: Header, grid: pd.DataFrame, source: TableSource) -> Bools:
    """A header that starts as the first does, but goes on with other years or fleets, is that of another table."""
    repeated = np.zeros(len(grid), bool)
    if not header.spread:
        repeated = np.logical_and.reduce([grid[own[0].position] == own[0].header for own in header.matches.values()])
    if header.spread or header.last_row > header.first_row:
        for cells in map(uncommented, header.sheet.head[header.first_row - 1 : header.last_row]):
            if not (filled := {place: cell for place, cell in enumerate(cells) if cell}):
                continue
            first = next(iter(filled))
            starts = np.flatnonzero(grid[first] == filled[first])
            same = (grid.iloc[starts][list(filled)] == list(filled.values())).all(axis=1).to_numpy()
            repeated[starts[same]] = True
            if header.spread and first not in header.spread.columns and not same.all():
                row = int(grid.index[starts[~same][0]])
                cause = "a second table starts here, with another header"
                raise InputError(Problem(source.file, cause, _ONE_TABLE, row))
    return repeated


def _check_continues(header: Header, grid: pd.DataFrame, repeated: Bools, source: TableSource) -> None:
    """A wide table may go on under its header on a new page. If its rows start again, it is another table."""
    if not header.spread:
        return
    keys = [place for place in range(len(header.cells)) if place not in header.spread.columns]
    rows = grid[~repeated & (grid[list(header.spread.columns)] != "").any(axis=1).to_numpy()]
    pages = pd.Series(np.cumsum(repeated), grid.index)[rows.index]
    again = (
        (pages > pages.groupby([rows[place] for place in keys] or [pages * 0]).transform("first")).groupby(pages).mean()
    )
    if len(others := again.index[again > 0.5]):
        cause = "a second table starts here, whose rows repeat those of the first and would be added to them"
        raise InputError(Problem(source.file, cause, _ONE_TABLE, int(grid.index[repeated][others[0] - 1])))


def _fill_merged(grid: pd.DataFrame, merged: list[Merged], keys: set[int]) -> None:
    """A time or a name that is merged over several rows holds for each. An amount does not."""
    if not merged:
        return
    downward = pd.DataFrame([own for own in merged if own.end > own.top], columns=Merged._fields)
    for position, spans in downward[downward.top.isin(grid.index) & downward.left.isin(grid.columns)].groupby("left"):
        texts = grid.loc[spans.top, position].to_numpy()
        spans = spans[[position in keys or not is_number(text) for text in texts]].sort_values("top")
        if len(spans):
            nearest = spans.iloc[np.searchsorted(spans.top, grid.index, "right") - 1]
            inside = (nearest.top.to_numpy() <= grid.index) & (grid.index <= nearest.end.to_numpy())
            grid[position] = grid.loc[np.where(inside, nearest.top, grid.index), position].array


def _comments(first: pd.Series, holds_numbers: bool) -> Bools:
    """Where every row starts with the mark, it is part of their names."""
    marked = first.str.match(COMMENT).to_numpy(bool)
    if marked.any():
        data = NO_COMMENT if holds_numbers else f"{NO_COMMENT}|{NUMBERED_NAME}"
        marked = marked & ~first.str.fullmatch(data).to_numpy(bool)
    return marked if holds_numbers or not marked.all() else ~marked


def _is_footer(cells: list[str], times: list[int], header: Header) -> bool:
    first, *others = (cell for cell in cells if cell)
    if header.spread and any(is_number(cells[place]) for place in header.spread.columns):
        return False
    dated = bool(times) and cells[times[0]] != first and any(c.isdigit() for c in cells[times[0]])
    # In a table of one column, any text is a value.
    marked = first.startswith(("*", "```")) or ": " in first or mark_of(first) == Mark.PLAIN
    sentence = not others and sum(word.isalpha() for word in first.split()) > 2
    return len(cells) > 1 and (marked or sentence) and not dated and len(others) < len(cells) - 1


def _mention_hidden(header: Header, grid: pd.DataFrame, account: Account) -> None:
    formatting = header.sheet.formatting()
    if len(rows := grid.index[grid.index.isin(formatting.hidden_rows)]):
        account.note(
            f"hidden rows are read like the others ({len(rows):,}): {first_rows(rows)}. "
            "To leave rows out, use the setting 'where'."
        )
    hidden = [cell for n, cell in enumerate(header.cells) if n in formatting.hidden_columns and n not in header.unused]
    if hidden:
        account.note(f"hidden columns are read like the others: {listed(hidden)}.")


def _check_stated_year(header: Header, grid: pd.DataFrame, source: TableSource, account: Account) -> None:
    """Next year's file may be dropped in under last year's setting, and a sheet may hold a table for each year."""
    if header.spread and {"year", "date"} & set(header.spread.times):
        return
    titled = years_in(*header.titles)
    if titled and str(source.year) not in titled:
        account.note(f"the setting 'year' is {source.year}, but the title says {titled[0]}.")
    lone = grid[(grid != "").sum(axis=1) == 1]
    for row, text in zip(lone.index, map("".join, lone.to_numpy()), strict=True):
        years = years_in(text)
        if (
            years
            and str(source.year) not in years
            and row < grid.index[-1]
            and not is_number(text.replace(years[0], ""))
        ):
            cause = f"this heading names another year than the setting 'year: {source.year}'"
            raise InputError(Problem(source.file, cause, _ONE_TABLE, row, value=text))

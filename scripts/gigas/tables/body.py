"""Which rows below a header are data."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.errors import InputError
from gigas.tables.cells import COMMENT, NO_COMMENT, SPACES, WHOLE_ROW, Cells, Fault, Merged, uncommented
from gigas.tables.fixes import first_rows, listed, without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Number, Text
from gigas.tables.numbers import is_number
from gigas.tables.phrases import years_in
from gigas.tables.reading import Reading
from gigas.tables.totals.marks import Mark, mark_of

_LONGEST_FOOTER = 50
_NUMBERED_NAME = r"#[A-Za-z]{0,2}-?\d+(?:\D.*)?"
_ONE_TABLE = "put each table in a file or sheet of its own, or join them under one header with a column 'year'"


def find_data(rows: Reading) -> None:
    """Every row but blank ones, comments, repeats of the header and notes at the end. Totals are still among them."""
    header, times = rows.header, list(rows.header.times.values())
    grid = header.sheet.below(header.last_row)
    width = max([grid.shape[1], *(place + 1 for place, cell in enumerate(header.cells) if cell)])
    rows.header = replace(header, cells=(header.cells + [""] * width * (not header.sheet.delimiter))[:width])
    rows.body = grid = grid.reindex(columns=range(width), fill_value="")[(grid != "").any(axis=1)]
    if grid.empty or not (header.matches or header.spread):
        return
    grid = grid[~_repeated_headers(rows)]
    _fill_merged(rows, grid, {*times, *rows.places(*rows.layout.names(Text))})
    comments = _comments(rows, grid, 0 in (*times, *rows.places(*rows.layout.names(Number))))
    rows.account.set_aside(grid.index[comments], "comments")
    grid, notes = grid[~comments], list[int]()
    for number, *cells in grid[:-_LONGEST_FOOTER:-1].head(len(grid) - 1).itertuples(name=None):
        if mark_of(next(filter(None, cells))) not in (Mark.NONE, Mark.LOOSE, Mark.WHOLE) and sum(map(bool, cells)) > 1:
            continue
        if not _is_footer(cells, times, header):
            break
        notes.insert(0, number)
    rows.account.set_aside(pd.Index(notes), "notes")
    rows.body = grid.drop(notes) if notes else grid
    _mention_hidden(rows)
    _check_stated_year(rows)


def misshapen(rows: Reading) -> list[Fault]:
    """Rows of a text file whose values have shifted, because of a stray delimiter or a gap between spaces."""
    header, body, faults = rows.header, rows.body, []
    delimiter, width = header.sheet.delimiter, len(header.cells)
    if delimiter and body.shape[1] > width:
        cells = Cells.of(WHOLE_ROW, header.cells[-1], body[width], ())
        fix = f"put quotes around a value that holds '{delimiter}', or add the missing header"
        longer = (body.iloc[:, width:] != "").any(axis=1).to_numpy()
        faults.append(Fault(cells, longer, "has more cells than the header", fix))
    if delimiter == SPACES:
        cells = Cells.of(WHOLE_ROW, header.cells[-1], body[width - 1], ())
        faults.append(cells.fault(cells.blank, "has fewer cells than the header", "write NA in each gap"))
    return faults


def _repeated_headers(rows: Reading) -> Bools:
    """A table may go on under its header on a new page.

    If a wide table's header goes on with other years or fleets, or its rows start again, it is another table.
    """
    header, grid, spread = rows.header, rows.body, rows.header.spread
    firsts = [grid[own[0].position] == own[0].header for own in header.matches.values()]
    repeated = np.zeros(len(grid), bool) if spread else np.logical_and.reduce(firsts)
    lines = header.sheet.head[header.first_row - 1 : header.last_row] if spread or header.is_deep else []
    for filled in filter(None, ({n: cell for n, cell in enumerate(uncommented(cells)) if cell} for cells in lines)):
        starts = np.flatnonzero(grid[first := min(filled)] == filled[first])
        same = (grid.iloc[starts][list(filled)] == list(filled.values())).all(axis=1).to_numpy()
        repeated[starts[same]] = True
        if spread and first not in spread.columns and not same.all():
            cause = "a second table starts here, with another header"
            raise InputError(rows.problem(cause, _ONE_TABLE, int(grid.index[starts[~same][0]])))
    if spread and repeated.any():
        data = ~repeated & (grid[list(spread.columns)] != "").any(axis=1).to_numpy()
        pages, keys = pd.Series(np.cumsum(repeated)[data]), rows.groups({*range(len(header.cells))} - {*spread.columns})
        again = (pages > pages.groupby(keys[data]).transform("first")).groupby(pages).mean()
        if len(others := again.index[again > 0.5]):
            cause = "a second table starts here, whose rows repeat those of the first and would be added to them"
            raise InputError(rows.problem(cause, _ONE_TABLE, int(grid.index[repeated][others[0] - 1])))
    return repeated


def _fill_merged(rows: Reading, grid: pd.DataFrame, keys: set[int]) -> None:
    """A time or a name that is merged over several rows holds for each. An amount does not.

    A catch that is merged over the parts of one time is their sum, so it is all in the first.
    """
    spans = pd.DataFrame(rows.header.sheet.formatting.merged, columns=Merged._fields).sort_values("top")
    spans = spans[(spans.end > spans.top) & spans.top.isin(grid.index) & spans.left.isin(grid.columns)]
    catch, times = rows.places("catch_t"), list(rows.header.times.values())
    for position, downward in sorted(spans.groupby("left"), key=lambda column: column[0] in catch):
        nearest = downward.iloc[np.searchsorted(downward.top, grid.index, "right") - 1]
        inside = (nearest.top.to_numpy() < grid.index) & (grid.index <= nearest.end.to_numpy())
        tops = grid.loc[np.where(inside, nearest.top, grid.index)].set_axis(grid.index)
        amount = tops[position].map(is_number).astype(bool) & (position not in keys)
        grid[position] = grid[position].where(amount, tops[position])
        if rows.layout.parts and position in catch:
            grid.loc[inside & amount & (tops[times] == grid[times]).all(axis=1), position] = "0"


def _comments(rows: Reading, grid: pd.DataFrame, holds_numbers: bool) -> Bools:
    """Where every row starts with the mark, it is part of their names. So it may be where it touches a new name."""
    first, header = grid[0], rows.header.name(0)
    marked = first.str.match(COMMENT) & ~first.str.fullmatch(NO_COMMENT)
    if holds_numbers or not marked.any():
        return marked.to_numpy()
    filled = grid[marked].iloc[:, 1:].map(is_number).any(axis=1).reindex(grid.index, fill_value=False)
    new = filled & first.str.match(rf"{COMMENT}[^\s#%/]") & ~first.str.lstrip("#%/").isin(first[~marked])
    names = marked.all() | first.str.fullmatch(_NUMBERED_NAME) | (new & first.str.startswith("%"))
    if len(doubtful := first[new & ~names]) and not is_named(header, list(rows.source.where)):
        without = without_value(rows.source, header, list(doubtful.unique()))
        fix = f"if it is a comment, set {without}. If it is a name, delete the mark"
        raise InputError(rows.problem("could be a name or a comment", fix, doubtful.index[0], header, doubtful.iloc[0]))
    return (marked & ~names & ~new).to_numpy()


def _is_footer(cells: list[str], times: list[int], header: Header) -> bool:
    first, *others = (cell for cell in cells if cell)
    if header.spread and any(is_number(cells[place]) for place in header.spread.columns):
        return False
    dated = bool(times) and cells[times[0]] != first and any(c.isdigit() for c in cells[times[0]])
    # In a table of one column, any text is a value.
    marked = first.startswith(("*", "```")) or ": " in first or mark_of(first) == Mark.PLAIN
    sentence = not others and sum(word.isalpha() for word in first.split()) > 2
    return len(cells) > 1 and (marked or sentence) and not dated and len(others) < len(cells) - 1


def _mention_hidden(rows: Reading) -> None:
    header, formatting = rows.header, rows.header.sheet.formatting
    if len(numbers := rows.body.index.intersection(list(formatting.hidden_rows))):
        advice = "To leave rows out, use the setting 'where'."
        rows.account.note(f"hidden rows are read like the others ({len(numbers):,}): {first_rows(numbers)}. {advice}")
    if hidden := [cell for n, cell in enumerate(header.cells) if n in formatting.hidden_columns - {*header.unused}]:
        rows.account.note(f"hidden columns are read like the others: {listed(hidden)}.")


def _check_stated_year(rows: Reading) -> None:
    """Next year's file may be dropped in under last year's setting, and a sheet may hold a table for each year."""
    header, grid, year = rows.header, rows.body, rows.source.year
    if not year or {"year", "season", "date"} & {*header.times, *(header.spread.times if header.spread else ())}:
        return
    if (titled := years_in(*header.titles)) and str(year) not in titled:
        rows.account.note(f"the setting 'year' is {year}, but the title says {titled[0]}.")
    lone = grid[:-1][(grid[:-1] != "").sum(axis=1) == 1]
    for row, text in zip(lone.index, map("".join, lone.to_numpy()), strict=True):
        if (years := years_in(text)) and str(year) not in years and not is_number(text.replace(years[0], "")):
            cause = f"this heading names another year than the setting 'year: {year}'"
            raise InputError(rows.problem(cause, _ONE_TABLE, row, value=text))

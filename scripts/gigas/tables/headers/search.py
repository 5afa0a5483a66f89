"""Find a table's header among the first rows of a file's sheets."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from xlsxwriter.utility import xl_cell_to_rowcol

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.cells import SPACES, Sheet, is_comment, uncommented
from gigas.tables.fixes import setting
from gigas.tables.headers.header import Header, titles_above
from gigas.tables.headers.matching import Match, match_columns, positions
from gigas.tables.headers.names import by_letter
from gigas.tables.headers.problems import column_problems
from gigas.tables.headers.rows import MAX_HEADER_ROWS, Block, blocks, extent, is_heading
from gigas.tables.layout import Layout
from gigas.tables.vocabulary import EFFORT_UNITS, UNITS, slug
from gigas.tables.wide.planning import plan_spread

_LETTER = re.compile(r"column ([a-z]{1,2})", re.IGNORECASE)


def find_header(sheets: list[Sheet], source: TableSource, layout: Layout) -> Header:
    """The first of the rows that name the most of the layout's columns.

    Headers of several rows and wide tables are looked for only if no sheet has a plain header that will do.
    """
    found = [h for sheet in sheets if (h := max(_plain_headers(sheet, source, layout), key=_score, default=None))]
    if not found:
        raise InputError(Problem(source.file, "is empty", "put a header in its first row and the data below"))
    best, complete = max(found, key=_score), [header for header in found if _is_complete(header, source, layout)]
    unsure = [own for own in complete if not own.times or extent(own.sheet.head, own.last_row - 1)[1] >= own.last_row]
    if not complete or (layout.wide and len(unsure) == len(complete)):
        others = [header for sheet in sheets if (header := _other_header(sheet, source, layout))]
        if usable := [header for header in others if _is_complete(header, source, layout)]:
            best, complete = max(usable, key=_reach), usable
        elif not complete:
            best = max([best, *others], key=_reach)
    if not best.sheet.name:
        return best
    if len(complete) > 1:
        names = [header.sheet.name for header in complete]
        cause = f"several sheets could hold this table ({', '.join(names)})"
        fix = f"choose one with the setting {setting(source, 'sheet', names[0])}"
        raise InputError(Problem(source.file, cause, fix))
    return next(iter(complete), best)


def _is_complete(header: Header, source: TableSource, layout: Layout) -> bool:
    given = {*header.times, *(header.spread.times if header.spread else ()), *source.stated_times}
    timed = not layout.time or not layout.time.required or layout.time.follows_from(given)
    return timed and not any(column_problems(header, source, layout))


def _score(header: Header) -> tuple[int, int, float]:
    """Columns that are recognised; failing any, the widest row is the best to show. Of comments, the last is best."""
    recognised = len({matches[0].position for matches in header.matches.values()})
    width = 0 if recognised > 1 else sum(map(bool, header.cells)) * (header.sheet.delimiter != SPACES)
    return recognised, width, header.first_row if is_comment(header.sheet.head[header.first_row - 1]) else math.inf


def _reach(header: Header) -> int:
    """How many of the file's columns a header explains."""
    return len(positions(header.matches)) + len(header.spread.columns if header.spread else ())


def _plain_headers(sheet: Sheet, source: TableSource, layout: Layout) -> Iterator[Header]:
    for number, written in enumerate(sheet.head, 1):
        cells, rest = _lettered(uncommented(written), source), sheet.head[number:]
        data, below = next((row for row in rest if not is_comment(row)), []), next(iter(rest), [])
        # The words of a title are no header, whatever they name.
        if not any(written) or _is_title(sheet, number) or (sheet.delimiter == SPACES and len(cells) != len(data)):
            continue
        if has_units := _is_row_of_units(below):
            units = zip(cells, below + [""] * len(cells), strict=False)
            cells = [f"{cell} ({unit})" if slug(unit) else cell for cell, unit in units]
        matches = match_columns(cells, source, layout)
        if "count" in matches and _numbers_the_rows(matches["count"][0], rest):
            del matches["count"]
        yield Header(sheet, number, number + has_units, cells, matches)


def _lettered(cells: list[str], source: TableSource) -> list[str]:
    """A column with no header gets its letter for one, if a setting calls it so."""
    given = [*source.columns.values(), *source.where, *source.ignore, *source.missing, *source.effort_per]
    places = {xl_cell_to_rowcol(f"{found[1].upper()}1")[1] for name in given if (found := _LETTER.fullmatch(name))}
    padded = cells + [""] * (max(places, default=-1) + 1 - len(cells))
    return [cell or (by_letter(place) if place in places else "") for place, cell in enumerate(padded)]


def _is_title(sheet: Sheet, number: int) -> bool:
    """One cell, such as 'Catch (t)', shortly above a row of several words."""
    if sum(map(bool, sheet.head[number - 1])) > 1:
        return False
    below = [row for row in sheet.head[number:] if any(row)][:MAX_HEADER_ROWS]
    return any(sum(map(bool, row)) > 1 and is_heading(row) for row in below)


def _numbers_the_rows(column: Match, rows: list[list[str]]) -> bool:
    """A column headed 'N°' that runs 1, 2, 3 and on is no count of animals."""
    cells = [row[column.position] for row in rows if len(row) > column.position and row[column.position]]
    return column.rank > 1 and len(cells) > 4 and cells == [str(n + 1) for n in range(len(cells))]


def _is_row_of_units(cells: list[str]) -> bool:
    """Units alone, such as 'kg' or '(t/day)', with a dash or nothing under the other headers."""
    words = {slug(cell.partition("/")[0]) for cell in cells if cell}
    return bool(words) and all(not word or word in UNITS or word in EFFORT_UNITS for word in words)


def _other_header(sheet: Sheet, source: TableSource, layout: Layout) -> Header | None:
    """The best header of several rows, or of a wide table."""
    headers = (header for block in blocks(sheet) for header in _readings(sheet, block, source, layout))
    return max(headers, key=lambda own: (_reach(own), _is_complete(own, source, layout)), default=None)


def _readings(sheet: Sheet, block: Block, source: TableSource, layout: Layout) -> Iterator[Header]:
    """A column is known by all its parts together, as 'Captura' over '(t)', or else by its lowest."""
    cells = _lettered(block.joined, source)
    whole = positions(match_columns(cells, source, layout))
    lowest = {n: next(filter(None, reversed(own)), "") for n, own in enumerate(block.parts) if n not in whole}
    said = [lowest.get(place, cell) for place, cell in enumerate(cells)]
    matches = {
        name: [replace(match, header=cells[match.position]) for match in own]
        for name, own in match_columns(said, source, layout).items()
    }
    header = Header(sheet, block.first_row, block.last_row, cells, matches)
    if block.last_row > block.first_row:
        yield header
        if _is_complete(header, source, layout) and any(own[0].rank == 0 for own in matches.values()):
            return
    if layout.wide and (wide := plan_spread(block, matches, titles_above(sheet, block.first_row), source, layout)):
        yield replace(header, matches=wide[0], spread=wide[1])

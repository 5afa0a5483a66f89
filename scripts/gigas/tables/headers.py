"""Find a table's header, and which of its columns holds what."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.cells import SPACES, Sheet
from gigas.tables.layout import Layout, Number, Text
from gigas.tables.vocabulary import DIMENSIONS, EFFORT_UNITS, HEADERS, UNITS, slug

TIME_NAMES = ("date", "year", "season", "quarter", "month", "week", "day")
_MULTIPLE = r"\d|thousand|mil"


@dataclass(frozen=True)
class Match:
    """A column of the file. A lower rank is a closer match, and 0 is the user's own choice.

    Its numbers times `size[0] / size[1]` are in the standard unit. `size` is None if its `unit` is not known.
    """

    position: int
    header: str
    rank: int
    size: tuple[int, int] | None = (1, 1)
    unit: str | None = None


@dataclass(frozen=True)
class Header:
    """`matches` gives, for each standard name, the file's columns that hold it, best first."""

    sheet: Sheet
    last_row: int
    cells: list[str]
    matches: dict[str, list[Match]]

    @property
    def row(self) -> int | None:
        """For messages. A data frame's header has no number."""
        return self.last_row if self.sheet.first == 1 else None

    @property
    def unused(self) -> list[str]:
        used = {match.position for matches in self.matches.values() for match in matches}
        return [cell for position, cell in enumerate(self.cells) if position not in used]


def find_header(sheets: list[Sheet], source: TableSource, layout: Layout) -> Header:
    """The first of the rows that name the most of the layout's columns."""
    found = [
        header for sheet in sheets if (header := max(_candidates(sheet, source, layout), key=_score, default=None))
    ]
    if not found:
        raise InputError(Problem(source.file, "is empty", "put a header in its first row and the data below"))
    best = max(found, key=_score)
    complete = [header.sheet.name for header in found if _is_complete(header, source, layout)]
    if best.sheet.name and len(complete) > 1:
        cause = f"several sheets could hold this table ({', '.join(complete)})"
        raise InputError(Problem(source.file, cause, f"choose one with the setting 'sheet: {complete[0]}'"))
    return next((header for header in found if header.sheet.name and header.sheet.name in complete), best)


def column_problems(header: Header, source: TableSource, layout: Layout) -> Iterator[Problem]:
    """Columns that are absent, repeated or without a unit."""
    file, row = source.file, header.row
    present = {slug(cell) for cell in header.cells}
    for name, theirs in _renames(header.cells, source, layout).items():
        place, (stem, unit), own_unit = f"setting columns.{name}", _split(name), _split(theirs)[1]
        if slug(theirs) not in present:
            fix = f"use one of its headers ({_listed(header.cells)})"
            yield Problem(file, "the file has no such column", fix, place=place, value=theirs)
        elif unit and own_unit and unit != own_unit:
            cause = f"the setting says {unit} but the header says {own_unit}"
            yield Problem(file, cause, f"write '{stem}_{own_unit}', or correct the header", place=place, value=theirs)
    for name in source.columns.keys() - _renames(header.cells, source, layout).keys():
        # Any other name may be meant for another table that shares these settings.
        unknown = _split(name)[0] not in HEADERS and slug(name) not in present
        for close in get_close_matches(name, _wanted(layout), 1, 0.8) if unknown else ():
            yield Problem(file, "is no standard name", f"did you mean '{close}'?", place="setting columns", value=name)
    unitless = {m.header: _split(n)[0] for n, matches in header.matches.items() for m in matches if m.size is None}
    for theirs, stem in unitless.items():
        unit = next(_split(name)[1] for name in header.matches if _split(name)[0] == stem)
        fix = f"name the column like '{stem}_{unit}', or give its unit with the setting 'units: {{{stem}: {unit}}}'"
        yield Problem(file, "the header gives no known unit", fix, row, theirs)
    for name, (first, *others) in header.matches.items():
        if twin := next((other for other in others if (other.rank, other.size) == (first.rank, first.size)), None):
            cause = f"columns {first.position + 1} and {twin.position + 1} ('{twin.header}') both hold {name}"
            fix = f"delete one, or give them different headers and set 'columns: {{{name}: HEADER}}'"
            yield Problem(file, cause, fix, row, first.header)
    required = [(c.name,) for c in layout.columns if c.required and not (isinstance(c, Text) and c.default)]
    for group in (*required, *layout.any_of):
        if not any(name in header.matches for name in group):
            yield absent(header, source, " or ".join(f"'{name}'" for name in group), group[0])


def absent(header: Header, source: TableSource, what: str, name: str) -> Problem:
    """The problem of a missing column, with the likeliest of the unused headers as its fix."""
    unused = {slug(cell): cell for cell in header.unused}
    guess = next((unused[close] for close in get_close_matches(name, unused, 1)), "HEADER")
    fix = f"add it, or say which column holds it with the setting 'columns: {{{name}: {guess}}}'"
    return Problem(source.file, f"there is no column {what} among: {_listed(header.cells)}", fix, header.row)


def other_columns(header: Header, source: TableSource) -> list[str]:
    """A name for each column that is not used: the user's own for it, a standard one, or its header as a slug."""
    given = {slug(theirs): name for name, theirs in source.columns.items()}
    plain = {slug(cell): slug(cell) if _split(cell)[1] else _bare(cell) for cell in header.unused if slug(cell)}
    taken = [*plain.values(), *header.matches]
    return [given.get(own) or (name if name and taken.count(name) == 1 else own) for own, name in plain.items()]


def effort_unit(header: Header) -> str | None:
    """The unit that the effort column's header names."""
    words = slug(header.matches["effort"][0].header).split("_") if "effort" in header.matches else []
    endings = ("_".join(words[cut:]) for cut in range(1, len(words)) if HEADERS.get("_".join(words[:cut])) == "effort")
    return next((EFFORT_UNITS[ending] for ending in endings if ending in EFFORT_UNITS), None)


def _is_complete(header: Header, source: TableSource, layout: Layout) -> bool:
    timed = not layout.time or not layout.time.required or any(name in header.matches for name in TIME_NAMES)
    return timed and not any(column_problems(header, source, layout))


def _listed(cells: Iterable[str]) -> str:
    text = ", ".join(filter(None, cells))
    return text if len(text) <= 200 else f"{text[:200]} (and more)"


def _score(header: Header) -> tuple[int, int]:
    """Columns that are recognised; failing any, the widest row is the best one to show the user."""
    recognised = len({matches[0].position for matches in header.matches.values()})
    return recognised, 0 if recognised > 1 else sum(map(bool, header.cells)) * (header.sheet.delimiter != SPACES)


def _candidates(sheet: Sheet, source: TableSource, layout: Layout) -> Iterator[Header]:
    for number, (cells, below) in enumerate(zip(sheet.head, [*sheet.head[1:], []], strict=False), 1):
        # The words of a title are no header, whatever they name.
        if any(cells) and (sheet.delimiter != SPACES or len(cells) == len(below)):
            if _is_row_of_units(below):
                units = below + [""] * len(cells)
                joined = [f"{cell} ({unit})" if slug(unit) else cell for cell, unit in zip(cells, units, strict=False)]
                yield Header(sheet, number + 1, joined, _match(joined, source, layout))
            else:
                matches = _match(cells, source, layout)
                if "count" in matches and _numbers_the_rows(matches["count"][0], sheet.head[number:]):
                    del matches["count"]
                yield Header(sheet, number, cells, matches)


def _numbers_the_rows(column: Match, rows: list[list[str]]) -> bool:
    """A column headed 'N°' that runs 1, 2, 3 and on is no count of animals."""
    cells = [row[column.position] for row in rows if len(row) > column.position and row[column.position]]
    return column.rank > 1 and len(cells) > 4 and cells == [str(n + 1) for n in range(len(cells))]


def _is_row_of_units(cells: list[str]) -> bool:
    """Units alone, such as 'kg' or '(t/day)', with a dash or nothing under the other headers."""
    words = {slug(cell.partition("/")[0]) for cell in cells if cell}
    return bool(words) and all(not word or word in UNITS or word in EFFORT_UNITS for word in words)


def _wanted(layout: Layout) -> dict[str, bool]:
    """The standard names to look for, each with whether it ends in a unit."""
    names = dict.fromkeys(TIME_NAMES if layout.time else (), False)
    return names | {c.name: isinstance(c, Number) and _split(c.name)[1] is not None for c in layout.columns}


def _split(header: str) -> tuple[str, str | None]:
    """A header's standard stem and unit: 'Captura (ton)' gives ('catch', 't'), and 'CPUE (kg/day)' ('cpue', 'kg')."""
    name = slug(header)
    if name in HEADERS:
        return HEADERS[name], None
    if remarked := re.fullmatch(r"(.+?)[(\[（](.*)", header):
        stem, unit = _split(remarked[1])
        if unit:
            # 'catch_t (t)' and 'catch_t (live)' are in tonnes; 'catch_t (kg)' and 'catch_t (x 1000)' are in doubt.
            remark = slug(remarked[2].partition("/")[0])
            return stem, unit if UNITS.get(remark, unit) == unit and not re.search(_MULTIPLE, remark) else None
    if HEADERS.get(name.partition("_")[0]) == "cpue":
        name = re.sub(rf"_((per|por)_.*|({'|'.join(EFFORT_UNITS)})$)", "", slug(header.partition("/")[0]))
    words = name.split("_")
    for cut in range(1, len(words)):
        stem, rest = "_".join(words[:cut]), "_".join(words[cut:]).removeprefix("in_").removeprefix("en_")
        if rest in UNITS:
            # 'Longitud' is a longitude, unless it has a unit.
            return "length" if stem in ("longitud", "long") else HEADERS.get(stem, stem), UNITS[rest]
    return HEADERS.get(name, name), None


def _bare(header: str) -> str:
    """A header's standard name without a remark in brackets, or a unit of effort."""
    name = slug(re.sub(r"[(\[（].*", "", header))
    stem, _, rest = name.partition("_")
    return "effort" if HEADERS.get(stem) == "effort" and rest in EFFORT_UNITS else HEADERS.get(name, name)


def _renames(cells: list[str], source: TableSource, layout: Layout) -> dict[str, str]:
    """The `columns` that concern this layout, as standard name to header, whichever way round they were written."""
    present, stems = {slug(cell) for cell in cells}, {_split(name)[0] for name in _wanted(layout)}
    pairs = (
        (value, key)
        if slug(key) in present and slug(value) not in present and _split(value)[0] in stems
        else (key, value)
        for key, value in source.columns.items()
    )
    return {name: theirs for name, theirs in pairs if _split(name)[0] in stems}


def _match(cells: list[str], source: TableSource, layout: Layout) -> dict[str, list[Match]]:
    wanted, renames = _wanted(layout), _renames(cells, source, layout)
    found: dict[str, list[Match]] = {}
    for position, cell in enumerate(cells):
        renamed = [name for name, theirs in renames.items() if cell and slug(theirs) == slug(cell)]
        for name, has_unit in wanted.items() if renamed or any(c.isalpha() for c in cell) else ():
            for said in renamed or dict.fromkeys([cell, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)]):
                plain = Match(position, cell, 1)
                match = _as_quantity(plain, said, name, source) if has_unit else _as_plain(plain, said, name)
                if match:
                    found.setdefault(name, []).append(replace(match, rank=0) if renamed else match)
                    break
    # A column with no unit is unused when another gives its quantity, as effort and catch give CPUE.
    known = {_split(name)[0] for name, matches in found.items() if any(m.size for m in matches)}
    known |= {"cpue"} if "effort" in found else set()
    for name, matches in found.items():
        kept = [m for m in matches if m.rank == 0] or [m for m in matches if m.size or _split(name)[0] not in known]
        found[name] = sorted(kept, key=lambda match: match.rank)
    return {name: matches for name, matches in found.items() if matches}


def _as_plain(column: Match, said: str, name: str) -> Match | None:
    """The match of a column that is said to be `said` with a name that has no unit."""
    standard = HEADERS.get(slug(name), slug(name))
    tests = (slug(said) == slug(name), HEADERS.get(slug(said)) == standard, _bare(said) == standard)
    return replace(column, rank=1 + tests.index(True)) if any(tests) else None


def _as_quantity(column: Match, said: str, name: str, source: TableSource) -> Match | None:
    """The same for a name that ends in a unit."""
    (stem, unit), (wanted_stem, wanted_unit) = _split(said), _split(name)
    if wanted_stem not in (stem, _bare(said)):
        return None
    own_stem, own_unit = _split(column.header)
    if said != column.header:
        unit = unit or own_unit
    elif stem != wanted_stem:
        unit = None
    stated = {_split(key)[0]: value for key, value in source.units.items()}
    unit = unit or stated.get(wanted_stem) or stated.get(own_stem)
    sizes = next(sizes for sizes in DIMENSIONS if wanted_unit in sizes)
    if unit is None:
        return replace(column, rank=4, size=None)
    if unit not in sizes:
        return None
    rank = 1 if slug(said) == name else 2 if unit == wanted_unit else 3
    return replace(column, rank=rank, size=(sizes[unit], sizes[str(wanted_unit)]), unit=unit)

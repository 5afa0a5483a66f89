"""Which of a header's cells holds which of a layout's columns."""

import re
from dataclasses import dataclass, replace

from gigas.settings.tables import TableSource
from gigas.tables.headers.names import TIME_NAMES, bare, stem_and_unit, stem_of
from gigas.tables.layout import Layout, Number
from gigas.tables.lookalikes import is_about
from gigas.tables.vocabulary import DIMENSIONS, HEADERS, VAGUE_TIME_HEADERS, slug

_NEVER_SHARES = ("catch", "effort", "count", "cpue", "biomass", "weight", "mean_weight", "length")
GUESSED = 5
"""The rank of a match that no standard header supports."""


@dataclass(frozen=True)
class Match:
    """A column of the file. A lower rank is a closer match, and 0 is the user's own choice.

    Its numbers times `size[0] / size[1]` are in the standard unit. `size` is None if its `unit` is not known.
    """

    position: int
    header: str
    rank: int
    size: tuple[float, float] | None = (1, 1)
    unit: str | None = None


Matches = dict[str, list[Match]]
"""For each standard name, the file's columns that hold it, best first."""


def wanted_names(layout: Layout) -> dict[str, bool]:
    """The standard names to look for, each with whether it ends in a unit."""
    names = dict.fromkeys(TIME_NAMES if layout.time else (), False)
    return names | {c.name: isinstance(c, Number) and stem_and_unit(c.name)[1] is not None for c in layout.columns}


def renames(cells: list[str], source: TableSource, layout: Layout) -> dict[str, str]:
    """The `columns` that concern this layout, as standard name to header, whichever way round they were written."""
    present, stems = {slug(cell) for cell in cells}, set(map(stem_of, wanted_names(layout)))
    turned = {key for key, value in source.columns.items() if slug(key) in present and slug(value) not in present}
    pairs = ((x, key) if key in turned and stem_of(x) in stems else (key, x) for key, x in source.columns.items())
    return {name: theirs for name, theirs in pairs if stem_of(name) in stems}


def is_named(header: str, names: list[str]) -> bool:
    """Whether a setting names this header. 'Catch (%)' is not 'Catch'."""
    return any(slug(name) == slug(header) and ("%" in name) == ("%" in header) for name in names)


def match_columns(cells: list[str], source: TableSource, layout: Layout) -> Matches:
    wanted, chosen = wanted_names(layout), renames(cells, source, layout)
    names = {name: (slug(name), stem_of(name)) for name in wanted}
    found: Matches = {}
    for position, cell in enumerate(cells):
        renamed = [name for name, theirs in chosen.items() if cell and slug(theirs) == slug(cell)]
        if not renamed and (not any(c.isalpha() for c in cell) or is_named(cell, source.ignore)):
            continue
        # 'Catch' and 'Catch (%)' have one slug, and a setting that names the first does not mean the second.
        if "%" in cell and any("%" not in chosen[name] and chosen[name] in cells for name in renamed):
            continue
        spellings = renamed or dict.fromkeys([cell, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)])
        meanings = {own for said in spellings for own in (slug(said), stem_of(said), bare(said))}
        for name in (name for name in wanted if not meanings.isdisjoint(names[name])):
            if not renamed and stem_of(name) in _NEVER_SHARES and is_about(cell.lstrip("%"), "share"):
                continue
            for said in spellings:
                plain = Match(position, cell, 1)
                match = _as_quantity(plain, said, name, source) if wanted[name] else _as_plain(plain, said, name)
                if match:
                    found.setdefault(name, []).append(replace(match, rank=0) if renamed else match)
                    break
    # A column with no unit is unused when another gives its quantity, as effort and catch give CPUE.
    known = {stem_of(name) for name, matches in found.items() if any(m.size for m in matches)}
    known |= {"cpue"} if "effort" in found else set()
    for name, matches in found.items():
        kept = [m for m in matches if m.rank == 0] or [m for m in matches if m.size or stem_of(name) not in known]
        found[name] = sorted(kept, key=lambda match: match.rank)
    found = {name: matches for name, matches in found.items() if matches}
    return found | _vague_times(cells, found, "value" in wanted) if layout.time else found


def positions(matches: Matches) -> set[int]:
    return {match.position for own in matches.values() for match in own}


def _vague_times(cells: list[str], found: Matches, of_index: bool) -> Matches:
    """SPiCT has `timeC` for its catches and `timeI` for its indices."""
    if any(name in found for name in ("date", "year", "season")):
        return {}
    taken, other = positions(found), "timec" if of_index else "timei"
    free = {n: VAGUE_TIME_HEADERS.get(slug(x)) for n, x in enumerate(cells) if n not in taken and slug(x) != other}
    vague = {name: [Match(n, cells[n], GUESSED)] for n, name in free.items() if name and name not in found}
    return vague if "year" in vague else {name: own for name, own in vague.items() if name == "date"}


def _as_plain(column: Match, said: str, name: str) -> Match | None:
    """The match of a column that is said to be `said` with a name that has no unit."""
    standard = HEADERS.get(slug(name), slug(name))
    tests = (slug(said) == slug(name), HEADERS.get(slug(said)) == standard, bare(said) == standard)
    return replace(column, rank=1 + tests.index(True)) if any(tests) else None


def _as_quantity(column: Match, said: str, name: str, source: TableSource) -> Match | None:
    """The same for a name that ends in a unit."""
    (stem, unit), (wanted_stem, wanted_unit) = stem_and_unit(said), stem_and_unit(name)
    if wanted_stem not in (stem, bare(said)):
        return None
    own_stem, own_unit = stem_and_unit(column.header)
    if said != column.header:
        unit = unit or own_unit
    elif stem != wanted_stem:
        unit = None
    unit = unit or stated_unit(source, wanted_stem) or stated_unit(source, own_stem)
    sizes = next(sizes for sizes in DIMENSIONS if wanted_unit in sizes)
    if unit is None:
        return replace(column, rank=4, size=None)
    if unit not in sizes:
        return None
    rank = 1 if slug(said) == name else 2 if unit == wanted_unit else 3
    return replace(column, rank=rank, size=(sizes[unit], sizes[str(wanted_unit)]), unit=unit)


def stated_unit(source: TableSource, stem: str) -> str | None:
    """What the setting `units` says of a quantity, under any of its names."""
    return next((unit for key, unit in reversed(source.units.items()) if stem_of(key) == stem), None)

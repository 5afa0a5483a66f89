"""Columns that are absent, repeated or without a unit, each with a fix that uses the file's own headers."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.calendar import STEPS, TIME_COLUMNS
from gigas.tables.fixes import listed, setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import Match, is_named, renames, wanted_names
from gigas.tables.headers.names import stem_and_unit, stem_of
from gigas.tables.layout import Layout, Time
from gigas.tables.lookalikes import is_about, is_squid
from gigas.tables.numbers import is_number
from gigas.tables.phrases import UNITS_OF_CATCH, UNKNOWN_UNIT, titled_unit, unit_in, years_in
from gigas.tables.vocabulary import DIMENSIONS, HEADERS, MONTHS, slug

_TOPICS = ("catch", "effort", "count", "mean_weight")


def column_problems(header: Header, source: TableSource, layout: Layout) -> Iterator[Problem]:
    if has_no_header(header):
        names = ",".join(["year"] * bool(layout.time) + [group[0] for group in layout.needed])
        fix = f"add a first row that names the columns in their order, such as '{names}'"
        yield Problem(source.file, "has no header: its first row holds data", fix, header.row)
        return
    yield from _setting_problems(header, source, layout)
    yield from header.spread.problems if header.spread else ()
    unitless = {m.header: stem_of(n) for n, matches in header.matches.items() for m in matches if m.size is None}
    for theirs, stem in unitless.items():
        standard = next(unit for own, unit in map(stem_and_unit, header.matches) if own == stem)
        titled = unit_in([theirs, *header.titles])
        unit = titled if any({titled, standard} <= sizes.keys() for sizes in DIMENSIONS) else standard
        fix = f"name the column like '{stem}_{unit}', or give its unit with {setting(source, 'units', {stem: unit})}"
        if unit in UNITS_OF_CATCH and titled_unit([theirs, *header.titles], UNITS_OF_CATCH) == UNKNOWN_UNIT:
            fix = f"convert the numbers to {unit} if they are not, and {fix}"
        yield Problem(source.file, "the header gives no known unit", fix, header.row, theirs)
    for name, (first, *others) in header.matches.items():
        twins = [other for other in others if (other.rank, other.size) == (first.rank, first.size)]
        twins += [other for other in others if name == "year" and _differ(header, first, other)]
        for twin in twins[:1]:
            cause = f"columns {first.position + 1} and {twin.position + 1} ('{twin.header}') both hold {name}"
            fix = f"choose one with the setting {setting(source, 'columns', {name: first.header})}"
            if slug(first.header) == slug(twin.header):
                fix = "delete one, or give it another header"
            yield Problem(source.file, cause, fix, header.row, first.header)
    spread = header.spread.stems if header.spread else set()
    for group in layout.needed:
        if not any(name in header.matches or stem_of(name) in spread for name in group):
            yield _absent(header, source, " or ".join(f"'{name}'" for name in group), group[0])


def has_no_header(header: Header) -> bool:
    return not header.matches and not header.spread and any(is_number(cell) for cell in header.cells)


def absent_time(header: Header, source: TableSource, time: Time) -> Problem:
    """The problem of a table whose columns do not give each row's time."""
    step = min(time.steps, key=STEPS.index)
    ways = "'date'" if step == "day" else "'date', or " + " with ".join(map(repr, TIME_COLUMNS[step]))
    what = f"that gives each row's {step} ({ways})"
    given, titles = {*header.times, *source.stated_times}, [*header.titles, source.file.name]
    lacks_year = not {"year", "season", "date"} & given and time.follows_from({"year", *given})
    name = "year" if lacks_year else TIME_COLUMNS[step][-1]
    problem = _absent(header, source, what, name)
    if name not in ("year", "month") or name in given or _likeliest(header, name):
        return problem
    months = [MONTHS[word] for title in titles for word in slug(title).split("_") if word in MONTHS]
    stated = setting(source, name, next(iter(years_in(*titles) if lacks_year else months), name.upper()))
    fix = f"add a column '{name}' or, if the whole table is of one {name}, give it with the setting {stated}"
    return replace(problem, fix=fix)


def naming(source: TableSource, name: str, theirs: str) -> str:
    """The setting that reads a column as `name`, in the unit that its header shows."""
    stem, unit = stem_and_unit(name)
    if unit is None:
        return setting(source, "columns", {name: theirs})
    if titled_unit([theirs], UNITS_OF_CATCH) == UNKNOWN_UNIT:
        return f"{setting(source, 'columns', {name: theirs})}, after you have converted it to {unit}"
    if own := stem_and_unit(theirs)[1] or unit_in([theirs]):
        return setting(source, "columns", {f"{stem}_{own}": theirs})
    return f"{setting(source, 'columns', {name: theirs})}, if it is in {unit}"


def _differ(header: Header, one: Match, other: Match) -> bool:
    rows = (row for row in header.sheet.head[header.last_row :] if len(row) > max(one.position, other.position))
    return any(years_in(row[other.position]) not in ([], years_in(row[one.position])) for row in rows)


def _setting_problems(header: Header, source: TableSource, layout: Layout) -> Iterator[Problem]:
    file, present = source.file, {slug(cell) for cell in header.cells}
    chosen, choose = renames(header.cells, source, layout), f"use one of its headers ({listed(header.cells)})"
    named = {slug(match.header) for own in header.matches.values() for match in own if match.rank == 0}
    for name, theirs in chosen.items():
        place, (stem, unit), own_unit = f"setting columns.{name}", stem_and_unit(name), stem_and_unit(theirs)[1]
        if not any(own == slug(theirs) or (own in named and own.endswith(slug(theirs))) for own in present):
            yield Problem(file, "the file has no such column", choose, place=place, value=theirs)
        elif unit and own_unit and unit != own_unit:
            cause = f"the setting says {unit} but the header says {own_unit}"
            yield Problem(file, cause, f"write '{stem}_{own_unit}', or correct the header", place=place, value=theirs)
    for name in source.columns.keys() - chosen.keys():
        # Any other name may be meant for another table that shares these settings.
        unknown = stem_of(name) not in HEADERS and slug(name) not in present
        for close in get_close_matches(name, wanted_names(layout), 1, 0.8) if unknown else ():
            yield Problem(file, "is no standard name", f"did you mean '{close}'?", place="setting columns", value=name)
    read = [(stem_of(name), match.unit) for name, own in header.matches.items() for match in own]
    read += [(column.stem, column.unit) for column in header.spread.columns.values()] if header.spread else []
    for key, unit in source.units.items():
        if (units := [own for stem, own in read if own and stem == stem_of(key)]) and unit not in units:
            cause = f"the setting says {unit} but the header says {units[0]}"
            yield Problem(file, cause, "remove it, or correct the header", place=f"setting units.{key}")
    for name in source.ignore:
        if not any(is_named(cell, [name]) for cell in header.cells):
            yield Problem(file, "the file has no such column", choose, place="setting ignore", value=name)


def _absent(header: Header, source: TableSource, what: str, name: str) -> Problem:
    theirs = _likeliest(header, name) or "HEADER"
    fix = f"add it, or say which column holds it with the setting {naming(source, name, theirs)}"
    own = (cell for place, cell in enumerate(header.cells) if place not in header.made)
    return Problem(source.file, f"there is no column {what} among: {listed(own)}", fix, header.row)


def _likeliest(header: Header, name: str) -> str | None:
    """The unused header that best suits a name: by its words, by its spelling, or by what its cells hold."""
    rows, stem = header.sheet.head[header.last_row :], stem_of(name)
    unused = {place: header.name(place) for place in header.unused}
    samples = {cell: [row[n] for row in rows if n < len(row) and row[n]] for n, cell in unused.items()}
    numeric = [cell for cell, own in samples.items() if 2 * sum(map(is_number, own)) > len(own)]
    by_slug = {slug(cell): cell for cell in samples}
    guesses = [cell for cell in numeric if stem in _TOPICS and is_about(cell, stem) and not is_about(cell, "share")]
    guesses += [cell for cell in numeric if stem == "catch" and is_squid(cell)]
    if name in ("year", "date"):
        guesses += [cell for cell, own in samples.items() if 2 * sum(bool(years_in(x)) for x in own) > len(own)]
    guesses += [by_slug[close] for close in get_close_matches(name, by_slug, 1)]
    if stem in ("catch", "value") and len(numeric) == 1 and not is_about(numeric[0], "effort", "share"):
        guesses += numeric
    return next(iter(guesses), None)

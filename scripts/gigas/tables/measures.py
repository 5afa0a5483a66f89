"""What particular columns allow and need beyond plain numbers: a hemisphere, a unit of time, a length class."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from gigas.arrays import Bools
from gigas.errors import Problem
from gigas.tables import notations
from gigas.tables.cells import Fault
from gigas.tables.fixes import listed
from gigas.tables.headers.matching import Match
from gigas.tables.headers.names import hemisphere, stem_and_unit
from gigas.tables.layout import Column, Covariate
from gigas.tables.lookalikes import words_of
from gigas.tables.numbers import Readings, is_number
from gigas.tables.reading import Reading
from gigas.tables.vocabulary import EFFORT_UNITS, slug

_IN_AN_HOUR = {"days": 1 / 24, "hours": 1.0, "minutes": 60.0}
_FARTHEST = {"lat": 90, "lon": 360}
_SHIFTS = {"lower_edge": 0.5, "midpoint": 0.0, "upper_edge": -0.5}
_LOWER = r"lower|inferior|下限|(^|_)(l?min|low?|li|inf|from|desde|below)(_|$)"
_UPPER = r"upper|superior|上限|(^|_)(l?max|hasta)"
_IN_TITLE = r"(low|upp)er_(class_|length_)?(limit|bound|edge)|(limites?|cm|metro)_(inf|sup)erior|cm_below|[上下]限"


def with_notations(found: Readings, column: Column, match: Match) -> tuple[Readings, list[Fault]]:
    """The readings of a column with those of its cells that are in a notation, in the column's standard terms."""
    name = column.name
    if name in _FARTHEST:
        return _positions(_extended(found, partial(notations.position, axis=name))[0], name)
    if name == "length_cm":
        return _extended(found, notations.class_middle)[0], []
    if name == "count" or stem_and_unit(name)[1]:
        return found, []
    if name != "effort":
        found = _extended(found, lambda text: notations.percentage(text) / 100)[0]
    return (found, []) if isinstance(column, Covariate) or name in ("value", "se", "cv") else _durations(found, match)


def spelling_advice(name: str, match: Match) -> str:
    """How to write a cell that is no number, without losing what it says."""
    if name in _FARTHEST:
        examples = "-5.5 or 5°30'S" if name == "lat" else "-78.25 or 78°15'W"
        return f"write decimal degrees, or degrees and minutes with the hemisphere, like {examples}"
    if name == "effort":
        return "write a number, or a duration like 12:30"
    if name == "length_cm":
        return "write one length, or a class like 20-22, <20 or 40+"
    unit = f" and in {match.unit}" if match.unit and match.unit != "n" else ""
    return f"write it in digits{unit}, with no other text"


def apply_hemispheres(rows: Reading) -> None:
    """Degrees without a sign are south or west if their header says so, or the letter in the next column."""
    table, header, body, account = rows.table, rows.header, rows.body, rows.account
    for name, signs in notations.HEMISPHERES.items():
        if name not in header.matches or not pd.api.types.is_float_dtype(table.get(name)):
            continue
        match = header.matches[name][0]
        beside = match.position + 1
        letters = set(body[beside].str.upper().unique()) - {""} if beside in header.unused else set()
        if letters and letters <= signs.keys():
            turned = (body[beside].str.upper().map(signs) < 0).to_numpy()
            account.used[header.name(beside)] = f"hemisphere of {name}"
        else:
            # A column headed 'Lat (S)' that has signs or letters of its own does not need the header's.
            unsigned = not (table[name] < 0).any() and not body[match.position].str.contains("[NnEe]$|^[NnEe]").any()
            turned = np.full(len(table), bool(hemisphere(match.header)) and unsigned)
        if (turned & (table[name] > 0)).any():
            table[name] = table[name].mask(turned, -table[name].abs())
            side = "south" if name == "lat" else "west"
            account.note(f"'{match.header}' has no signs, so degrees {side} are made negative.")


def centre_classes(rows: Reading) -> Iterator[Problem]:
    """Length classes that are written as an edge get their midpoints. An open one is as wide as its neighbour."""
    if not rows.places("length_cm"):
        return
    cells, given = rows[rows.header.position("length_cm")].cells, rows.table.length_cm.to_numpy()
    opened = [text for text in cells.unique() if notations.OPEN_CLASS.fullmatch(text.lower())]
    is_open, below = cells.isin(opened).to_numpy(), cells.str.contains(r"(?i)[<≤]|under|meno|less|below").to_numpy()
    single = cells.isin(list(filter(is_number, cells.unique()))).to_numpy() & ~np.isnan(given)
    numbers = np.unique(given[single].round(6))
    width, mark = min(np.diff(numbers), default=0.0), rows.source.length_classes or _class_mark(rows)
    # Beside '20, 22, 24', both '<20' and '26+' show that the numbers are lower edges.
    if width and np.isclose(given, np.where(below, numbers[0], numbers[-1] + width))[is_open].any():
        mark = rows.source.length_classes or "lower_edge"
    lengths = given + _SHIFTS[mark] * width * single
    if _SHIFTS[mark] * width:
        said = f"lengths are read as the {mark.replace('_', ' ')}s of classes of {width:g} cm, whose midpoints are used"
        rows.account.note(f"{said}. If they are not, set 'length_classes'.")
    if opened and is_open.all():
        yield rows.problem("every length class is open", "write both ends of each, like 20-22", value=opened[0])
    elif opened:
        half = np.abs(np.unique(lengths[~is_open])[:, None] - given[is_open]).min(axis=0).clip(width / 2)
        lengths[is_open] = np.maximum(given[is_open] + np.where(below[is_open], -half, half), given[is_open] / 2)
        animals = rows.table.get("count", pd.Series(1.0, rows.table.index))
        held = f"They hold {animals[is_open].sum():,.0f} of {animals.sum():,.0f} animals."
        rows.account.note(f"the open classes {listed(opened)} are taken to be as wide as their neighbours. {held}")
    rows.table["length_cm"] = lengths


def _class_mark(rows: Reading) -> str:
    """By the header, the title, or another column that has the upper edges or the midpoints."""
    columns = [rows[rows.header.position("length_cm")], *(rows[place] for place in rows.header.unused)]
    lengths, *others = (pd.to_numeric(c.cells.head(200).str.replace(",", "."), errors="coerce") for c in columns)
    steps, header = np.diff(np.unique(lengths.dropna())), slug(columns[0].header)
    gaps = [set((other - lengths).dropna().round(6)) for other in others if len(steps) > 1 and other.count() > 2]
    gap = any(len(own) == 1 and 0 < min(own) <= steps.min() + 1e-6 for own in gaps)
    said = header + "_" + (titled[0] if (titled := re.search(_IN_TITLE, slug(" ".join(rows.header.titles)))) else "")
    return "upper_edge" if re.search(_UPPER, said) else "lower_edge" if gap or re.search(_LOWER, said) else "midpoint"


def _extended(found: Readings, read: Callable[[str], float]) -> tuple[Readings, Bools]:
    """Only the texts that are no plain number are tried. Also returns which of them could be read."""
    tried = np.flatnonzero(~found.numeric & ~found.cells.blank)
    values = np.full(len(found.point), np.nan)
    values[tried] = [read(text) for text in found.cells.distinct.array[tried].tolist()]
    new = ~np.isnan(values)
    return replace(found, point=np.where(new, values, found.point), comma=np.where(new, values, found.comma)), new


def _positions(found: Readings, name: str) -> tuple[Readings, list[Fault]]:
    beyond = np.fmin(np.abs(found.point), np.abs(found.comma)) > _FARTHEST[name]
    if 2 * found.cells.spread(beyond).sum() <= found.cells.spread(found.numeric).sum():
        return found, []
    packed = "053000S" if name == "lat" else "0781500W"
    fix = f"convert the column to decimal degrees or, if it is degrees and minutes, add the hemisphere, like {packed}"
    return found, [replace(found.cells.fault(beyond, "is not in degrees", fix), fatal=True)]


def _durations(found: Readings, match: Match) -> tuple[Readings, list[Fault]]:
    unit = next((x for word in sorted(words_of(match.header)) if (x := EFFORT_UNITS.get(word)) in _IN_AN_HOUR), None)
    plain = found.numeric & (found.point != 0)
    # Cells that all count days, as '3 days', keep that unit.
    worded = found.cells.distinct[~found.numeric & ~found.cells.blank]
    in_days = worded.str.fullmatch(r"[\d.,]+ ?d\D*", case=False).all()
    size = _IN_AN_HOUR[unit or ("days" if in_days else "hours")]
    found, timed = _extended(found, lambda text: notations.hours(text) * size)
    if unit or in_days or not plain.any():
        return found, []
    cause = "is a duration among plain numbers, whose unit is not known"
    fix = f"put their unit in the header, like '{match.header} (hours)'"
    return found, [found.cells.fault(timed, cause, fix)]

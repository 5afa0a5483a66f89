"""Give each of a wide table's columns of values its slot: its time, its length class and its names."""

import re
from collections import Counter
from dataclasses import replace

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.fixes import setting
from gigas.tables.headers.rows import Block
from gigas.tables.totals.marks import is_total
from gigas.tables.vocabulary import MONTHS, fold, slug
from gigas.tables.wide.headings import Heading, Headings
from gigas.tables.wide.spread import Columns, Slot, Spreading

VALUE_WORDS = frozenset(("value", "valor", "obs", "est", "estimate"))
INDEX_WORDS = VALUE_WORDS | {"index", "indice", "cpue", "mean"}
_ERROR_WORDS = frozenset(("se", "cv", "sd"))
_SPAN_OF_MONTHS = re.compile(r".*\b(sem|semestre|semester|half|h[12]|anual|annual|year|ano)\b.*|(\w+) ?[-–] ?(\w+)")


def along_axis(values: Headings, block: Block, source: TableSource) -> tuple[Columns, list[Problem]]:
    """Columns by time or length. One that is coarser than the others, as a quarter among months, is a total."""
    axes = {n: dict(h.time or ("length", h.length) for h in own if h.time or h.length) for n, own in values.items()}
    counts = Counter(tuple(own) for own in axes.values() if own)
    names = max(counts, key=lambda own: (counts[own], len(own), "month" in own))
    usual = [place for place, own in axes.items() if tuple(own) == names]
    depths = {depth for place in usual for depth, h in enumerate(values[place]) if h.time or h.length}
    stems = {"", "catch", "count", *(_column(values[place]).stem for place in usual)}
    columns, problems = {}, []
    for place, own in values.items():
        found, header = axes[place], block.joined[place]
        labels = ["" if depth in depths else heading.label for depth, heading in enumerate(own)]
        if absent := [name for name in names if name not in found]:
            strays = [h.label for depth, h in enumerate(own) if h.label and (depth in depths or not found)]
            spans = any(map(_spans_months, strays))
            if _column(own).stem not in stems:
                continue
            if strays and not spans and not any(map(is_total, strays)):
                # A misspelt month must not be passed over. Depths and the like stand before length classes.
                if place >= usual[0] - ("length" not in names) and block.sample(place):
                    problems.append(_stray(header, names[-1], block, source))
                continue
            partial = spans or found.keys() - set(names)
            found = found | dict.fromkeys(absent, "") | {absent[0]: f"Total {header}" if partial else "Total"}
            labels = ["" if is_total(label) or _spans_months(label) else label for label in labels]
        times = tuple((name, found[name]) for name in names if name != "length")
        columns[place] = _column(own, Slot(times, found.get("length", ""), tuple(labels)))
    return columns, problems


def by_fleet(values: Headings, unit_is_stated: bool) -> Columns:
    """Columns of catch, and perhaps of other quantities, under names. Empty if they are not such."""
    columns = {place: _column(own) for place, own in values.items()}
    named = {place: own for place, own in columns.items() if any(own.slot.labels)}
    unnamed = {place: own for place, own in columns.items() if place not in named and own.stem == "catch"}
    catches = [own.slot.labels for own in named.values() if own.stem in ("", "catch")]
    if len(columns) == len(catches) == 1 and unit_is_stated:
        return {place: replace(own, slot=Slot()) for place, own in columns.items()}
    if not catches:
        return named if not unnamed and len({own.slot for own in named.values()}) > 1 else {}
    parts = {labels for labels in catches if len(labels) > 1 or not is_total(labels[0])}
    # Beside a plain 'Catch', only columns that say that they are catch can be its parts.
    if len(parts) < 2 or (unnamed and not all(own.stem or own.unit for own in named.values())):
        return {}
    totals = {n: replace(own, slot=Slot(labels=("Total", *own.slot.labels[1:]))) for n, own in unnamed.items()}
    return dict(sorted((named | totals).items()))


def by_index(values: Headings, has_names: bool) -> Columns:
    """A column for each index or, if another column `has_names`, the one column of their values."""
    columns = {place: _column(own) for place, own in values.items()}
    # Beside a column that is simply 'obs', the others are not indices.
    plain = [n for n, own in columns.items() if own.stem == "value" or slug(" ".join(own.slot.labels)) in VALUE_WORDS]
    if len(plain) == 1 and len(columns[plain[0]].slot.labels) == 1:
        columns = {n: own for n, own in columns.items() if n in plain or own.stem in ("cv", "se")}
    count = sum(column.stem in ("", "value") for column in columns.values())
    if has_names:
        return {place: replace(own, slot=Slot()) for place, own in columns.items()} if count == 1 else {}
    return columns if count else {}


def paired_with_indices(columns: Columns) -> Columns:
    """A CV belongs to the index that it names, or else to the one on its left."""

    def key(slot: Slot) -> tuple[object, ...]:
        return slot.times, index_key(" ".join(slot.labels))

    def named(slot: Slot) -> Slot:
        """'CPUE' under 'Peru' is the index Peru."""
        own = tuple("" if slug(label) in INDEX_WORDS else label for label in slot.labels)
        return replace(slot, labels=own) if any(own) else slot

    indices = {n: replace(own, slot=named(own.slot)) for n, own in columns.items() if own.stem in ("", "value")}
    by_key, paired, left = {key(own.slot): own.slot for own in indices.values()}, {}, None
    for place, column in columns.items():
        if place in indices:
            paired[place], left = indices[place], indices[place].slot
        elif slot := by_key.get(key(column.slot), None if any(column.slot.labels) or column.slot.times else left):
            paired[place] = replace(column, slot=slot)
    return paired


def index_key(name: str) -> tuple[str, ...]:
    """What an index's name shares with that of its error: 'CPUE1' with 'SE1', or 'Peru' with 'Peru.se'."""
    return tuple(word for word in re.findall(r"[^\W\d_]+|\d+", fold(name)) if word not in INDEX_WORDS | _ERROR_WORDS)


def _column(own: list[Heading], slot: Slot | None = None) -> Spreading:
    """A blank `stem` is filled in later, from the title or the settings."""
    slot = slot or Slot(labels=tuple(heading.label for heading in own))
    stem = next((heading.stem for heading in own if heading.stem and heading.stem != "length"), "")
    unit = next((heading.unit for heading in own if heading.unit not in (None, "cm", "mm")), None)
    return Spreading(slot, stem, unit, next((heading.effort_unit for heading in own if heading.effort_unit), None))


def _spans_months(label: str) -> bool:
    found = _SPAN_OF_MONTHS.fullmatch(fold(label))
    return bool(found and (found[1] or {found[2], found[3]} <= MONTHS.keys()))


def _stray(header: str, axis: str, block: Block, source: TableSource) -> Problem:
    cause = f"the header is not a {axis.replace('length', 'length class')}, as those beside it are"
    fix = f"correct it, or leave the column out with the setting {setting(source, 'ignore', [header])}"
    return Problem(source.file, cause, fix, block.last_row, header)

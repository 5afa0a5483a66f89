"""What one cell of a wide table's header says: a time, a length class, a quantity, a unit or a label."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache

from gigas.tables.times.dates import is_date
from gigas.tables.times.seasons import first_year
from gigas.tables.vocabulary import EFFORT_UNITS, HEADERS, MONTHS, ROMAN, UNITS, fold, slug

_FOOTNOTE = re.compile(r"(\s*(\*+|\((\d|[a-z]|prel\w*|prov\w*)\.?\)|\b(\d|[a-z])/|[¹²³†]))+$")
_ORDINAL = r"(?:(\d)(?:st|nd|rd|th|er|ro|do|to|o|°)?|(i{1,3}|iv))"
_QUARTER = r"(?:q|t|qtr|quarter|trim|trimestre|季度)"
_CLASS = re.compile(
    r"(?:(?:x|l|len|length|lm|ml|talla|bin)[ _.]?)?"
    r"([<>≤≥]?=? ?\d+(?:[.,]\d+)?(?: ?(?:[-–_]|a|to) ?\d+(?:[.,]\d+)?)?\+?)[ _]?\(?(cm|mm)?\)?"
)
_MULTIPLE = re.compile(r"thousand|million|millon|miles|\bmil\b|(?<!\d)1?000\b|万|\b(lbs?|libras|pounds|cajas|boxes)\b")
_LONGEST_NAME = 4
UNITS_OF_CATCH = ("g", "kg", "t", "kt", "n")
UNKNOWN_UNIT = "?"


@dataclass(frozen=True)
class Heading:
    """`time` pairs a time column's name with its text. `label` is what is left of the cell, as it was written."""

    time: tuple[str, str] | None = None
    length: str = ""
    stem: str | None = None
    unit: str | None = None
    effort_unit: str | None = None
    label: str = ""


def read_heading(text: str, stems: Collection[str], times: bool, lengths: bool) -> Heading:
    """`stems` are the quantities to look for. `times` and `lengths` say whether to look for those."""
    if axis := _on_axis(text, times, lengths):
        return axis
    words = list(re.finditer(r"[^\W_]+", text))
    slugs = [slug(word[0]) for word in words]
    stem, taken = _find(slugs, {name: own for name, own in HEADERS.items() if own in stems and name != "n"})
    unit = effort_unit = None
    if stem == "effort" or (stem is None and "effort" in stems):
        effort_unit, more = _find(slugs, EFFORT_UNITS, taken)
        stem, taken = "effort" if effort_unit else stem, taken | more
    if stem != "effort" and not {"value"} & set(stems):
        # One letter is a unit only after a quantity or a name: 'Peru_t', but not a fleet called 'T'.
        names = {name: own for name, own in UNITS.items() if stem or (own not in ("n", "m") and _may_be_unit(text))}
        unit, more = _find(slugs, names, taken)
        taken |= more
        if _MULTIPLE.search(fold(text)) and unit != "kt":
            unit = UNKNOWN_UNIT
    rest = text
    for place in sorted(taken, reverse=True):
        rest = rest[: words[place].start()] + rest[words[place].end() :]
    rest = " ".join(re.sub(r"[(\[]\W*[)\]]", " ", rest).split()).strip(" _.,:/-") if taken else text
    rest = re.sub(r"(?i)^(of|de|in|en)\b\W*|\W*\b(in|en)$", "", rest) if taken else rest
    axis = _on_axis(rest, times, lengths) or Heading(label=rest)
    return Heading(axis.time, axis.length, stem, unit or axis.unit, effort_unit, axis.label)


def unit_in(titles: Iterable[str]) -> str | None:
    """The one unit of mass or length that the nearest title with a unit names. None if it is in doubt."""
    unit = titled_unit(titles, ("g", "kg", "t", "kt")) or titled_unit(titles, ("cm", "mm"))
    return None if unit == UNKNOWN_UNIT else unit


def titled_unit(titles: Iterable[str], allowed: Collection[str]) -> str | None:
    """`UNKNOWN_UNIT` if a title has several, or one that cannot be converted, such as millions of pounds."""
    names = {name: own for name, own in UNITS.items() if own in allowed and (own != "n" or len(name) > 3)}
    for title in titles:
        # 'Vessels over 30 t' names no unit of the table.
        slugs = slug(re.sub(r"(?<!\d)(?!1?000\b)\d{1,3}\s*[^\W\d_]+", " ", title)).split("_")
        first, taken = _find(slugs, names)
        found = {first, _find(slugs, names, taken)[0], *(own for name, own in names.items() if _within(name, title))}
        found -= {None}
        if "t" in allowed and found != {"kt"} and _MULTIPLE.search(fold(title)):
            return UNKNOWN_UNIT
        if found:
            return found.pop() if len(found) == 1 else UNKNOWN_UNIT
    return None


def titled_stem(titles: Iterable[str]) -> str | None:
    """The quantity that the nearest title with one names. Catch comes first, as in 'Catch and effort'."""
    for title in titles:
        slugs = slug(title).split("_")
        for stem in ("cpue", "catch", "mean_weight", "effort"):
            names = {name: own for name, own in HEADERS.items() if own == stem}
            if _find(slugs, names)[0] or any(_within(name, title) for name in names):
                return stem
    return None


def _within(name: str, text: str) -> bool:
    """Chinese has no spaces between words. A gram is written as part of a kilogram."""
    return not name.isascii() and name != "克" and name in text


def _may_be_unit(text: str) -> bool:
    return len(text) > 1 or text == "t"


def _find(slugs: list[str], names: dict[str, str], taken: Collection[int] = ()) -> tuple[str | None, set[int]]:
    """The meaning of the longest run of words that is a name, and the places of those words."""
    for size in range(_LONGEST_NAME, 0, -1):
        for start in range(len(slugs) - size + 1):
            places = set(range(start, start + size))
            if places.isdisjoint(taken) and (name := "_".join(slugs[start : start + size])) in names:
                return names[name], places
    return None, set()


@lru_cache(maxsize=4096)
def _on_axis(text: str, times: bool, lengths: bool) -> Heading | None:
    plain = _FOOTNOTE.sub("", fold(text)).strip("[] ")
    if times and (time := _time(plain)):
        return Heading(time)
    if lengths and (found := _CLASS.fullmatch(plain)):
        return Heading(length=found[1].replace("_", "-"), unit=found[2])
    return None


def _time(text: str) -> tuple[str, str] | None:
    year = re.sub(r"^(x|y|yr|year|ano)[ _.]?(?=\d)", "", text)
    if re.fullmatch(r"\d{4}(\D*|[.,]0+| ?[-/–_] ?\d+)", year) and first_year(year):
        return "year", year
    word = text.rstrip(".")
    months = {number for name, number in MONTHS.items() if len(word) > 2 and name.startswith(word)}
    if len(months) == 1:
        return "month", str(months.pop())
    if found := re.fullmatch(r"(?:m|mes|month)[ _.]?(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])月", text):
        return "month", found[1] or found[2]
    if found := re.fullmatch(rf"{_QUARTER}[ _.]*{_ORDINAL}|第?{_ORDINAL}[ _.]*{_QUARTER}\.?", text):
        number = next(filter(None, found.groups()))
        return ("quarter", str(ROMAN.get(number, number))) if number not in "056789" else None
    if found := re.fullmatch(r"(?:w|s|wk|week|sem|semana)[ _.]*([0-4]?\d|5[0-3])", text):
        return "week", found[1]
    return ("date", text) if is_date(text) else None

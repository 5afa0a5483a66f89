"""Units and quantities that are named somewhere inside a longer text, such as a title."""

import re
from collections.abc import Collection, Iterable

from gigas.tables.vocabulary import HEADERS, UNITS, fold, slug

UNITS_OF_CATCH = ("g", "kg", "t", "kt", "lb", "n")
UNKNOWN_UNIT = "?"
"""One that cannot be converted, such as millions of pounds, or several at once."""

_LONGEST_NAME = 4
# '10³ t' and 'x 1,000 t' are other ways to write '1000 t'.
THOUSAND = re.compile(r"[x×]? ?(?:10 ?(?:³|\^ ?3|\*\*3)|1e\+?0?3|1[., ]000|(?<!\d)['’]000)(?!\d)")
_MULTIPLE = re.compile(
    r"hundred|cientos|thousand|million|millon|miles|\bmil\b|(?<!\d)1?0{3,}\b|10 ?\^|[万百亿천]|千(?!克)"
    r"|\b(cajas|boxes|quintales|qq|cwt)\b|(short|long)[ _]ton|cortas|sterlin"
)


def find_phrase(slugs: list[str], names: dict[str, str], taken: Collection[int] = ()) -> tuple[str | None, set[int]]:
    """The meaning of the longest run of words that is one of the names, and the places of those words."""
    for size in range(_LONGEST_NAME, 0, -1):
        for start in range(len(slugs) - size + 1):
            places = set(range(start, start + size))
            if places.isdisjoint(taken) and (name := "_".join(slugs[start : start + size])) in names:
                return names[name], places
    return None, set()


def years_in(*texts: str) -> list[str]:
    """Such as those of 'Año 2023', 'pota_2023.csv' and '2023年'."""
    return [year for text in texts for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text)]


def names_a_multiple(text: str) -> bool:
    return bool(_MULTIPLE.search(fold(text)))


def unit_in(texts: Iterable[str]) -> str | None:
    """The one unit of mass or length that the first text with a unit names. None if it is in doubt."""
    unit = titled_unit(texts, UNITS_OF_CATCH[:-1]) or titled_unit(texts, ("cm", "mm"))
    return None if unit == UNKNOWN_UNIT else unit


def titled_unit(titles: Iterable[str], allowed: Collection[str]) -> str | None:
    """The unit of the first title that names one."""
    names = {name: own for name, own in UNITS.items() if own in allowed and (own != "n" or len(name) > 3)}
    for title in (THOUSAND.sub(" 1000 ", title) for title in titles):
        # 'Vessels over 30 t' names no unit of the table.
        slugs = slug(re.sub(r"(?<!\d)(?!1?000\b)\d{1,3}\s*[a-zA-Z]+", " ", title)).split("_")
        first, taken = find_phrase(slugs, names)
        found = {first, find_phrase(slugs, names, taken)[0], _unspaced(names, title)} - {None}
        if "t" in allowed and found != {"kt"} and names_a_multiple(title):
            return UNKNOWN_UNIT
        if found:
            return found.pop() if len(found) == 1 else UNKNOWN_UNIT
    return None


def titled_stem(titles: Iterable[str]) -> str | None:
    """The quantity of the first title that names one. Catch comes before effort, as in 'Catch and effort'."""
    for title in titles:
        for stem in ("cpue", "catch", "mean_weight", "effort"):
            names = {name: own for name, own in HEADERS.items() if own == stem}
            if find_phrase(slug(title).split("_"), names)[0] or _unspaced(names, title):
                return stem
    return None


def _unspaced(names: dict[str, str], text: str) -> str | None:
    """The meaning of the longest name in a script that has no spaces between words."""
    found = [name for name in names if not name.isascii() and fold(name) in fold(text)]
    return names[max(found, key=len)] if found else None

"""The standard name and the unit that a header spells."""

import re
from functools import lru_cache

from xlsxwriter.utility import xl_col_to_name

from gigas.tables.vocabulary import EFFORT_UNITS, HEADERS, UNITS, slug

TIME_NAMES = ("date", "year", "season", "quarter", "month", "week", "day")
_MULTIPLE = r"\d|thousand|mil"


@lru_cache(maxsize=4096)
def stem_and_unit(header: str) -> tuple[str, str | None]:
    """'Captura (ton)' gives ('catch', 't'), and 'CPUE (kg/day)' gives ('cpue', 'kg')."""
    name = slug(header)
    if name in HEADERS:
        return HEADERS[name], None
    if remarked := re.fullmatch(r"(.+?)[(\[（](.*)", header):
        stem, unit = stem_and_unit(remarked[1])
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


def by_letter(place: int) -> str:
    """The name of a column that has no header, as a spreadsheet shows it."""
    return f"column {xl_col_to_name(place)}"


def stem_of(header: str) -> str:
    return stem_and_unit(header)[0]


@lru_cache(maxsize=4096)
def bare(header: str) -> str:
    """A header's standard name without a remark in brackets, a unit of effort or a hemisphere."""
    name = slug(re.sub(r"[(\[（].*", "", header))
    first, _, rest = name.partition("_")
    if HEADERS.get(first) == "effort" and rest in EFFORT_UNITS:
        return "effort"
    if HEADERS.get(first) in ("lat", "lon") and rest and hemisphere(header):
        return HEADERS[first]
    return "cv" if first == "cv" and rest in ("pct", "percent") else HEADERS.get(name, name)


def effort_unit(header: str) -> str | None:
    """The unit that an effort column's header names."""
    words = slug(header).split("_")
    endings = ("_".join(words[cut:]) for cut in range(1, len(words)) if HEADERS.get("_".join(words[:cut])) == "effort")
    return next((EFFORT_UNITS[ending] for ending in endings if ending in EFFORT_UNITS), None)


def hemisphere(header: str) -> str | None:
    """'S' or 'W', if a position's header says that its degrees are south or west."""
    first, *rest = slug(header.replace("º", " ")).split("_")
    letter, words = ("S", ("s", "south", "sur")) if HEADERS.get(first) == "lat" else ("W", ("w", "o", "west", "oeste"))
    said = [word for word in rest if word not in ("deg", "degrees", "grados")]
    return letter if len(said) == 1 and said[0] in words else None

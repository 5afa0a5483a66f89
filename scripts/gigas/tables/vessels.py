"""Which column of a table says what vessel a row is of."""
# ruff: noqa: SIM905  word lists read better as text

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from gigas.tables.vocabulary import slug

_VESSEL = frozenset("vessel boat ship embarcacion barco buque nave matricula imo mmsi callsign ircs 船名".split())
_PEOPLE = frozenset("skipper captain owner patron capitan armador".split())
_LABEL = frozenset("id name code no number n nombre codigo cod numero nro de del la".split())


def names_vessels(header: str, columns: Mapping[str, str]) -> bool:
    """Whether a column identifies the vessel, as 'Vessel ID' does and 'Vessel class' does not.

    `columns` is the setting, which can name any other header, either way round.
    """
    pairs = ({slug(name), slug(theirs)} for name, theirs in columns.items())
    return {"vessel", slug(header)} in pairs or _says_only(header, _VESSEL)


def is_private(header: str, columns: Mapping[str, str]) -> bool:
    """Whether a column's values are the names of vessels, or of those who sail or own them."""
    spellings = header, columns.get(header, header)
    return any(names_vessels(name, columns) or _says_only(name, _VESSEL | _PEOPLE) for name in spellings)


def _says_only(header: str, topic: frozenset[str]) -> bool:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", re.sub(r"[(\[（].*", "", header))
    words = set(slug(spaced).replace("call_sign", "callsign").split("_"))
    return bool(words & topic) and words <= topic | _LABEL


def vessel_cells(headers: Iterable[str], body: pd.DataFrame, columns: Mapping[str, str]) -> pd.Series | None:
    """By row. Of several columns, the one that the user named, or else the one with the fewest blanks and names."""
    chosen = {slug(name) for pair in columns.items() if "vessel" in map(slug, pair) for name in pair}
    ranks = {
        place: (
            slug(header) not in chosen or slug(header) == "vessel",
            (body[place] == "").sum(),
            body[place].nunique(),
        )
        for place, header in enumerate(headers)
        if place in body and names_vessels(header, columns) and (body[place] != "").any()
    }
    return body[min(ranks, key=ranks.__getitem__)] if ranks else None

"""Which column of a table says what vessel a row is of."""
# ruff: noqa: SIM905  word lists read better as text

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from gigas.tables.lookalikes import is_about
from gigas.tables.numbers import holds_numbers
from gigas.tables.vocabulary import slug

_REGISTERS = frozenset("matricula imo mmsi callsign ircs".split())
_VESSEL = _REGISTERS | frozenset("vessel boat ship embarcacion barco buque nave 船名".split())
_PEOPLE = frozenset("skipper captain owner patron capitan armador".split())
_NAME, _NUMBER = frozenset(["name", "nombre"]), frozenset("n no number numero nro".split())
_LABEL = _NAME | _NUMBER | frozenset("id code key reg registration codigo cod de del la".split())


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


def may_be_private(header: str, columns: Mapping[str, str]) -> bool:
    """Looser, for values that nobody needs to read, such as those that select rows."""
    return is_private(header, columns) or is_about(header, "vessel") or _says_only(header, _NAME)


def _words(header: str) -> set[str]:
    return set(slug(re.sub(r"(?<=[a-z])(?=[A-Z])|[°º]", " ", header)).replace("call_sign", "callsign").split("_"))


def _says_only(header: str, topic: frozenset[str]) -> bool:
    return bool(_words(header) & topic) and _words(header) <= topic | _LABEL


def vessel_column(headers: Iterable[str], body: pd.DataFrame, columns: Mapping[str, str], trips: bool) -> int | None:
    """Its place. Of several, the one that the user named, or else the one with the fewest blanks and names.

    In a table that does not hold `trips`, numbers under 'Vessel number' count the vessels, and name none.
    """
    chosen = {slug(name) for pair in columns.items() if "vessel" in map(slug, pair) for name in pair} - {"vessel"}
    ranks = {}
    for place, header in enumerate(headers):
        if place in body and names_vessels(header, columns) and (named := (body[place] != "").sum()):
            counts = _words(header) & _NUMBER and not _words(header) & _REGISTERS and holds_numbers(body[place])
            if trips or not counts or slug(header) in chosen:
                ranks[place] = slug(header) not in chosen, -named, body[place].nunique()
    return min(ranks, key=ranks.__getitem__, default=None)

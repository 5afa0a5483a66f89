"""The parts of a message: lists, and settings written so that they work when pasted into an assessment file."""

import json
import re
from collections.abc import Iterable, Sequence

from gigas.settings.tables import Except, TableSource
from gigas.tables.vocabulary import fold

_PLAIN = re.compile(r"(?!(?i:yes|no|on|off|true|false|null|y|n)$)[^\W\d][\w .-]*(?<! )|[1-9]\d*|\d{4}-\d\d")
_LONGEST_LIST, _ROWS_NAMED = 200, 10


def setting(source: TableSource, key: str, value: object) -> str:
    """Such as `'where: {Especie: Pota}'`, in quotes. It keeps what the setting already holds."""
    held = getattr(source, key)
    if isinstance(value, dict):
        value = held | value
    elif isinstance(value, list):
        value = held + value
    return stated(key, value)


def stated(key: str, value: object) -> str:
    return f"'{key}: {_written(value)}'"


def without_value(source: TableSource, column: str, values: list[str]) -> str:
    """The setting `where`, changed to leave out the rows with these values too."""
    held = source.where.get(column)
    if isinstance(held, list):
        return setting(source, "where", {column: [own for own in held if fold(own) not in map(fold, values)]})
    return setting(source, "where", {column: {"not": [*(held.left_out if held else ()), *values]}})


def listed(texts: Iterable[str]) -> str:
    text = ", ".join(filter(None, texts))
    return text if len(text) <= _LONGEST_LIST else f"{text[:_LONGEST_LIST]} (and more)"


def first_rows(rows: Sequence[int]) -> str:
    return ", ".join(map(str, rows[:_ROWS_NAMED])) + " and more" * (len(rows) > _ROWS_NAMED)


def _written(value: object) -> str:
    if isinstance(value, Except):
        value = {"not": value.left_out}
    if isinstance(value, dict):
        pairs = ((key, own[0] if isinstance(own, list) and len(own) == 1 else own) for key, own in value.items())
        return "{" + ", ".join(f"{_written(key)}: {_written(own)}" for key, own in pairs) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    return str(value) if _PLAIN.fullmatch(str(value)) else json.dumps(str(value), ensure_ascii=False)

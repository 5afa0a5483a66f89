"""Changed settings and versions."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd


def setting_changes(previous: dict[str, Any], current: dict[str, Any]) -> pd.DataFrame:
    """Resolved settings that differ, so that a default changed by an upgrade shows too."""
    return pd.DataFrame(_differences(previous, current, ()), columns=["setting", "previous", "current"])


def version_changes(previous: dict[str, str], current: dict[str, str]) -> pd.DataFrame:
    rows = [(name, previous.get(name), now) for name, now in current.items() if previous.get(name) != now]
    return pd.DataFrame(rows, columns=["software", "previous", "current"])


def _differences(before: Any, after: Any, place: tuple[str, ...]) -> Iterator[tuple[str, str, str]]:
    if isinstance(before, dict) and _is_list_of_groups(after):
        before = [before]  # one table stands for a list of one
    if _is_list_of_groups(before) and _is_list_of_groups(after):
        before, after = dict(enumerate(before, 1)), dict(enumerate(after, 1))
    if isinstance(before, dict) and isinstance(after, dict):
        for key in after | before:
            yield from _differences(before.get(key), after.get(key), (*place, str(key)))
    elif before != after and not (before is None and (after is False or after in ([], {}))):
        # A setting that a later release added is no change while it is empty or off.
        yield ".".join(place), _shown(before), _shown(after)


def _is_list_of_groups(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _shown(value: Any) -> str:
    """A whole section or run that came or went is one line, not one for each of its settings."""
    if value is None:
        return "not set"
    if _is_list_of_groups(value):
        return ", ".join(map(_shown, value))
    if isinstance(value, dict):
        return str(value.get("file") or "present")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str).replace('"', "")

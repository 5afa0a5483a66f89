"""Find the settings that a user gave, and that would have no effect.

Defaults pass, because an archive spells out every key. This is no validator, because jobs validate settings that
gigas derives, such as the runs of a grid, of which only some need to use each key.
"""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from gigas.settings.base import Settings, Unused, walk
from gigas.settings.documents import Place
from gigas.settings.tables import TableOptions


def without_effect(settings: Settings) -> Iterator[tuple[Place, str, str]]:
    """The place of each, the cause and the fix."""
    for place, group in walk(settings):
        if not isinstance(group, Settings):
            continue
        for keys, when, remedy in group.unused():
            for key in keys:
                if differs_from_default(group, key):
                    fix = f"remove it, or {remedy}" if remedy else "remove it"
                    yield (*place, *key.split(".")), f"'{key.rpartition('.')[2]}' has no effect {when}", fix


def without_idle_keys(given: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """Settings as an earlier release stored them, less those that it accepted and ignored."""
    kept = deepcopy(given)
    for (*groups, key), _, _ in without_effect(settings):
        group: Any = kept
        for name in groups:
            group = group[int(name)] if isinstance(group, list) else group.get(name, {})
        group.pop(key, None)
    return kept


def differs_from_default(settings: Settings, key: str) -> bool:
    """A key inside a grid stands for the grid."""
    name, _, inner = key.partition(".")
    value = getattr(settings, name)
    if inner and isinstance(value, Settings):
        return differs_from_default(value, inner)
    return bool(value != type(settings).model_fields[name].get_default(call_default_factory=True))


def without_file(remedy: str, *, but: str = "") -> Unused:
    """The table options, for settings whose `file` is optional and not given."""
    return Unused([key for key in TableOptions.model_fields if key != but], "without a 'file' to read", remedy)

"""Every group of settings, and the types inside its fields."""

from importlib import import_module
from typing import Annotated, get_args, get_origin

from gigas.location import LIBRARY
from gigas.settings.base import Settings


def all_groups():
    """Wherever in the library they are defined."""
    for file in LIBRARY.rglob("*.py"):
        if "gigas.settings" in file.read_text("utf-8") and file.parent.name in ("settings", "interactive"):
            import_module(".".join(file.relative_to(LIBRARY.parent).with_suffix("").parts))
    groups = [Settings]
    for group in groups:
        groups += [own for own in group.__subclasses__() if own not in groups and own.__module__.startswith("gigas.")]
    return groups[1:]


def types_in(kind, notes=()):
    """Each type at any depth of an annotation, with the constraints on it. It stops at other groups."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin is Annotated:
        yield from types_in(
            inner[0], [*notes, *(own for note in inner[1:] for own in getattr(note, "metadata", [note]))]
        )
        return
    yield kind, notes
    for part in inner:
        yield from types_in(part, () if origin in (list, tuple, dict) else notes)

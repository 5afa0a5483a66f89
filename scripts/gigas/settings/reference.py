"""The settings reference, written from the docstrings of the settings by `make docs`."""

import ast
import inspect
import json
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings, Year
from gigas.settings.priors import ARGUMENTS, Prior
from gigas.settings.procedures import Rule
from gigas.settings.tables import TableOptions, TableSource

_WORDS = {bool: "true or false", int: "whole number", float: "number", str: "text", Path: "path", Any: "any value"}
_LIMITS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
_TABLE_OPTIONS = "[table options](#table-options)"
_INTRODUCTION = f"""# Settings

Every key of the assessment file. A stage runs when its section is present, paths are relative to the file, and an
unknown key is an error. So is a key that the others leave without effect, such as `sheet` without `file`, unless it has
its default value. `NAME` stands for a name that you choose. A prior is one of
{", ".join(f"`{family}({', '.join(arguments)})`" for family, arguments in ARGUMENTS.items())}.

This page is generated from the code by `make docs`.
"""


def reference() -> str:
    """The whole page, in Markdown."""
    titles: dict[type[Settings], str] = {Assessment: "Top level"}
    for place, group in _groups(Assessment, ()):
        titles.setdefault(group, f"`{'.'.join(place)}`")
    titles = {group: title for group, title in titles.items() if group is not TableSource}
    titles |= {TableSource: "Table", TableOptions: "Table options"}
    return "\n".join([_INTRODUCTION, *(_section(group, titles) for group in titles)])


def _groups(kind: Any, place: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], type[Settings]]]:
    """Each group of settings inside a type, with the keys that lead to it."""
    if _is_group(kind):
        yield place, kind
        for name, field in kind.model_fields.items():
            yield from _groups(field.annotation, (*place, field.alias or name))
    else:
        for inner in get_args(kind):
            yield from _groups(inner, (*place, "NAME") if get_origin(kind) is dict else place)


def _is_group(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Settings)


def _section(group: type[Settings], titles: dict[type[Settings], str]) -> str:
    meanings = _meanings(group)
    shared = _meanings(TableOptions) if issubclass(group, TableOptions) and group is not TableOptions else {}
    summary = _line(group.__doc__) + (f" Also takes the {_TABLE_OPTIONS}." if shared else "")
    if group is Rule:
        return "\n".join([f"## {titles[group]}", "", summary, ""])
    rows = [
        f"| `{field.alias or name}` | {_limited(field.annotation, field.metadata, titles)} | {_default(field)} "
        f"| {_line(meanings.get(name))} |"
        for name, field in group.model_fields.items()
        if name not in shared or meanings[name] != shared[name]
    ]
    header = ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    return "\n".join([f"## {titles[group]}", "", summary, "", *header, *rows, ""])


def _meanings(group: type[Settings]) -> dict[str, str]:
    """The docstring under each field. Pydantic can find these too, but then every run would pay for it."""
    found = {}
    for own in filter(_is_group, reversed(group.__mro__)):
        (definition,) = ast.parse(inspect.getsource(own)).body
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = text
    return found


def _kind(kind: Any, titles: dict[type[Settings], str], most: str = "") -> str:
    """`most` words the limit on the entries of a list or a mapping."""
    origin, inner = get_origin(kind), get_args(kind)
    if _is_group(kind):
        anchor = "".join(c for c in titles[kind].lower().replace(" ", "-") if c.isalnum() or c in "-_")
        return f"[{'table' if kind is TableSource else 'settings'}](#{anchor})"
    if origin is Annotated:
        limits = [limit for note in inner[1:] for limit in getattr(note, "metadata", [note])]
        return _limited(inner[0], limits, titles, most)
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in inner)
    if origin in (Union, UnionType):
        return " or ".join(_kind(choice, titles, most) for choice in inner if choice is not NoneType)
    if origin is dict:
        key = "year (1800 to 2200)" if inner[0] == Year else "NAME"
        return f"{most and f'{most}of '}{key}: {_kind(inner[1], titles)}"
    if origin is tuple and Ellipsis not in inner:
        return f"[{', '.join(_kind(item, titles) for item in inner)}]"
    if origin in (list, tuple):
        return f"list of {most}{_kind(inner[0], titles)}"
    return _WORDS.get(kind) or kind.__name__.lower()


def _limited(annotation: Any, notes: list[Any], titles: dict[type[Settings], str], most: str = "") -> str:
    most = next((f"up to {note.max_length:,} " for note in notes if hasattr(note, "max_length")), most)
    kind = _kind(annotation, titles, most)
    limits = [
        f"{sign} {_number(getattr(note, name))}"
        for name, sign in _LIMITS.items()
        for note in notes
        if hasattr(note, name)
    ]
    return f"{kind} ({', '.join(limits)})" if limits else kind


def _number(limit: float) -> str:
    """Years have no comma."""
    return f"{limit:,.0f}" if 10_000 <= limit < 1e9 else f"{limit:g}"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default_factory or field.default is None:
        return ""
    listed = field.default if isinstance(field.default, list | tuple) else [field.default]
    values = [
        str(value) if isinstance(value, Prior | str) else json.dumps(to_jsonable_python(value)) for value in listed
    ]
    return f"`[{', '.join(values)}]`" if listed is field.default else f"`{values[0]}`"


def _line(text: str | None) -> str:
    return " ".join((text or "").split()).replace("|", "\\|")


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())

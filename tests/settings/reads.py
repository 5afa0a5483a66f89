"""Watch which settings the library reads while it works."""

import sys
from contextlib import contextmanager
from unittest.mock import patch

from pydantic import BaseModel

from gigas.settings.base import Settings
from gigas.settings.priors import Prior

# What checks, copies or prints a setting does not use it.
_NO_USE = {"walk", "without_effect", "needs", "clashes", "reading", "cases", "loop", "facts"}
_NO_USE |= {"__eq__", "__repr__", "__str__"}


def field_name(group, name):
    """Such as `TableOptions.sheet`: after the class that declares it."""
    return f"{next(own for own in group.__mro__ if name in own.__annotations__).__name__}.{name}"


class Reads:
    """`fields` has each group and key that was read. A prior counts only if its numbers were, and is kept by id."""

    def __init__(self):
        self.fields, self.priors = set(), {}

    @property
    def names(self):
        return {field_name(*field) for field in self.fields}


def _module(frame):
    return frame.f_globals.get("__name__") or ""


def _is_use():
    frame = sys._getframe(2)
    if not (_module(frame).startswith("gigas.") or frame.f_code.co_filename.endswith(".smk")):
        return False
    while frame:
        module, function = _module(frame), frame.f_code.co_name
        if module == "pydantic.main" or (module.startswith("gigas.settings") and function in _NO_USE):
            return False
        frame = frame.f_back
    return True


@contextmanager
def watching():
    reads = Reads()

    def setting(group, name):
        value, field = object.__getattribute__(group, name), (type(group), name)
        new = name in field[0].__pydantic_fields__ and field not in reads.fields
        if new and not isinstance(value, Prior) and _is_use():
            reads.fields.add(field)
        return value

    def number(prior, name):
        if name == "a" and id(prior) not in reads.priors and _is_use():
            reads.priors[id(prior)] = prior
        return object.__getattribute__(prior, name)

    def dumped(group, **options):
        if _is_use():
            reads.fields |= {
                (type(group), name) for name in type(group).model_fields.keys() & options.get("include", ())
            }
        return BaseModel.model_dump(group, **options)

    def listed(group):
        if not type(group).__name__.endswith("Priors") and _is_use():
            reads.fields |= {(type(group), name) for name in type(group).model_fields}
        return BaseModel.__iter__(group)

    methods = {"__getattribute__": setting, "model_dump": dumped, "__iter__": listed}
    with patch.multiple(Settings, **methods), patch.object(Prior, "__getattribute__", number):
        yield reads

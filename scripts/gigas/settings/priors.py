"""Priors as users write them, such as `lognormal(1.85, 0.2)`. They are parsed, never evaluated."""

import math
import re
from dataclasses import dataclass
from typing import Any

from pydantic_core import CoreSchema

from gigas.errors import SettingError
from gigas.settings.base import nearest, written_as_text

ARGUMENTS = {
    "uniform": ("a", "b"),
    "log_uniform": ("a", "b"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sd of log"),
    "inverse_gamma": ("a", "b"),
    "fixed": ("x",),
}


@dataclass(frozen=True)
class Prior:
    """A distribution and its arguments, in the order of `ARGUMENTS`. `b` is 0 for `fixed`."""

    family: str
    a: float
    b: float = 0.0

    def __str__(self) -> str:
        numbers = (self.a, self.b)[: len(ARGUMENTS[self.family])]
        return f"{self.family}({', '.join(f'{x:.12g}' for x in numbers)})"

    @property
    def support(self) -> tuple[float, float]:
        if self.family in ("uniform", "log_uniform"):
            return self.a, self.b
        if self.family == "fixed":
            return self.a, self.a
        return (-math.inf if self.family == "normal" else 0.0), math.inf

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> CoreSchema:
        return written_as_text(cls, parse_prior)


def parse_prior(text: str) -> Prior:
    """Read `family(numbers)`, raising a SettingError that says how to mend anything else."""
    match = re.fullmatch(r"\s*(\w+)\s*\(([^()]*)\)\s*", text)
    if not match:
        raise SettingError("this is not a prior", 'write one in quotes, like "lognormal(1.85, 0.2)" or "fixed(1.5)"')
    family = match[1].lower()
    if family not in ARGUMENTS:
        raise SettingError("there is no such distribution", f"did you mean '{nearest(family, list(ARGUMENTS))}'?")
    usage = f"{family}({', '.join(ARGUMENTS[family])})"
    try:
        numbers = [float(word) for word in match[2].split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != len(ARGUMENTS[family]) or not all(map(math.isfinite, numbers)):
        raise SettingError("the arguments cannot be read", f"write {usage} with plain numbers and decimal points")
    prior = Prior(family, *numbers)
    if family in ("uniform", "log_uniform") and prior.a >= prior.b:
        raise SettingError("the range is empty", f"write {usage} with a below b")
    if family in ("log_uniform", "lognormal", "inverse_gamma") and min(numbers) <= 0:
        raise SettingError("an argument is not positive", f"write {usage} with numbers above 0")
    if family == "normal" and prior.b <= 0:
        raise SettingError("the sd is not positive", f"write {usage} with an sd above 0")
    return prior

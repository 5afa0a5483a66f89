"""Model formulas in R's notation, such as `cpue ~ year + s(sst)`. They are parsed, never evaluated."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

from pydantic_core import CoreSchema

from gigas.errors import SettingError
from gigas.settings.base import nearest, written_as_text
from gigas.settings.tables import POSITION_HEADERS

PERIODS = ("year", "quarter", "month", "week")
DEFAULT_KNOTS = {"s": 10, "te": 5}
MAX_KNOTS = {"s": 100, "te": 20}
FIELD_KNOTS = {None: 400, "year": 200, "quarter": 120, "month": 80}
"""By a field's `by`."""
FIELD_KNOT_LIMITS = (10, 2000)
_POSITIONS = {name: axis for axis, names in POSITION_HEADERS.items() for name in names.split()}
MAX_INTERACTION = 3
MAX_TERMS = 100
_NAME = r"[^\W\d][\w.]*"


@dataclass(frozen=True)
class Variable:
    """A column, as it stands or inside `log()` or `factor()`."""

    column: str
    transform: Literal["log", "factor"] | None = None

    def __str__(self) -> str:
        return f"{self.transform}({self.column})" if self.transform else self.column


@dataclass(frozen=True)
class Term:
    """`fixed` is a factor, a linear term or their interaction. `k` is a smooth's number of knots on each axis.

    For a `field`, `k` is the most knots in all, and `ar1` says whether each period's field follows the last one's.
    """

    kind: Literal["fixed", "s", "te", "re", "field"]
    variables: tuple[Variable, ...]
    by: str | None = None
    k: int = 0
    ar1: bool = False

    def __str__(self) -> str:
        names = list(map(str, self.variables))
        if self.kind == "fixed":
            return ":".join(names)
        names += [f"by={self.by}"] if self.by else []
        usual_k = FIELD_KNOTS[self.by] if self.kind == "field" else DEFAULT_KNOTS.get(self.kind, 0)
        names += ["time=independent"] if self.kind == "field" and self.by and not self.ar1 else []
        names += [f"k={self.k}"] if self.k != usual_k else []
        return f"{self.kind}({', '.join(names)})"

    @property
    def predicted(self) -> bool:
        """Whether the index includes it. A random effect is held at 0, unless it is one of time."""
        return self.kind != "re" or self.columns[0] in PERIODS

    @property
    def columns(self) -> list[str]:
        times = ["year"] if self.kind == "field" and self.by in PERIODS[1:] else []
        return [variable.column for variable in self.variables] + times + ([self.by] if self.by else [])

    @property
    def in_degrees(self) -> bool:
        return {variable.column for variable in self.variables} == {"lat", "lon"}

    @property
    def axes(self) -> list[str]:
        """A field's two columns, with the longitude first."""
        return ["lon", "lat"] if self.in_degrees else [variable.column for variable in self.variables]


@dataclass(frozen=True)
class Formula:
    """The terms that explain CPUE, in the order written."""

    terms: tuple[Term, ...]

    def __str__(self) -> str:
        return f"cpue ~ {' + '.join(map(str, self.terms))}"

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for term in self.terms for column in term.columns))

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: Any, _handler: Any) -> CoreSchema:
        return written_as_text(cls, parse_formula)


def parse_formula(text: str) -> Formula:
    """Read a formula, raising a SettingError that says how to mend it. Letter case is ignored, as it is in headers."""
    response, tilde, right = "".join(text.lower().split()).partition("~")
    if not tilde or response != "cpue":
        raise SettingError("a formula starts with 'cpue ~'", "write it so; 'distributions' takes the logarithm")
    terms: dict[object, Term] = {}
    for part in _split(right, "+"):
        for term in _terms(part) if part != "1" else []:
            terms.setdefault((term.kind, frozenset(term.variables), term.by), term)
    if not terms:
        raise SettingError("the formula has no terms", "write at least 'cpue ~ year'")
    if len(terms) > MAX_TERMS:
        raise SettingError(f"the formula has {len(terms):,} terms, and the limit is {MAX_TERMS}", "remove some")
    fields = [term for term in terms.values() if term.kind == "field"]
    if len({frozenset(term.variables) for term in fields}) > 1:
        raise SettingError("the formula's fields have different positions", "give them the same two columns")
    if sum(term.by is not None for term in fields) > 1:
        fix = "keep one. For a pattern that returns in the same month of every year, write te(lat, lon, by=month)"
        raise SettingError("the formula has two fields that change with time", fix)
    return Formula(tuple(terms.values()))


def _split(text: str, separator: str) -> list[str]:
    """Split at the separators that are outside brackets."""
    parts, depth, start = [], 0, 0
    for place, character in enumerate(text):
        depth += (character == "(") - (character == ")")
        if depth < 0:
            break
        if character == separator and depth == 0:
            parts.append(text[start:place])
            start = place + 1
    if depth:
        raise SettingError("the brackets do not match", "close each one, and put the formula in quotes")
    return [*parts, text[start:]]


def _terms(text: str) -> list[Term]:
    if match := re.fullmatch(rf"\(1\|({_NAME})\)|re\(({_NAME})\)|s\(({_NAME}),bs=['\"]?re['\"]?\)", text):
        return [Term("re", (Variable(next(filter(None, match.groups()))),))]
    if match := re.fullmatch(r"(?:re\(|\(1\|)(.*:.*)\)", text):
        raise SettingError(f"the random effect '{text}' crosses columns", f"write it as the fixed term '{match[1]}'")
    if match := re.fullmatch(r"(s|te)\((.*)\)", text):
        return [_smooth("s" if match[1] == "s" else "te", match[2])]
    if match := re.fullmatch(r"field\((.*)\)", text):
        return [_field(match[1])]
    crossed = [[_variable(name) for name in _split(part, ":")] for part in _split(text, "*")]
    if sum(map(len, crossed)) > MAX_INTERACTION:
        raise SettingError(f"'{text}' crosses too many columns", f"cross at most {MAX_INTERACTION}")
    subsets = (subset for size in range(1, len(crossed) + 1) for subset in combinations(crossed, size))
    return [Term("fixed", tuple(dict.fromkeys(v for part in subset for v in part))) for subset in subsets]


def _arguments(kind: str, inside: str, known: Sequence[str]) -> tuple[tuple[Variable, ...], dict[str, str]]:
    arguments = _split(inside, ",")
    options = {key: value for key, equals, value in (a.partition("=") for a in arguments) if equals}
    if unknown := sorted(set(options) - set(known)):
        fix = f"use only {', '.join(map(repr, known[:-1]))} and '{known[-1]}'"
        raise SettingError(f"'{kind}({inside})' has the unknown option '{unknown[0]}'", fix)
    return tuple(dict.fromkeys(_variable(a) for a in arguments if "=" not in a)), options


def _knots(written: str, k: str, fewest: int, most: int) -> int:
    if not re.fullmatch(r"[0-9]{1,4}", k) or not fewest <= int(k) <= most:
        raise SettingError(f"{written} has an unusable k", f"give a whole number from {fewest} to {most}")
    return int(k)


def _smooth(kind: Literal["s", "te"], inside: str) -> Term:
    (variables, options), written = _arguments(kind, inside, ["k", "by"]), f"'{kind}({inside})'"
    if len(variables) != (1 if kind == "s" else 2) or any(v.transform == "factor" for v in variables):
        raise SettingError(f"{written} has the wrong columns", "write s(x) for one number and te(x, y) for two")
    k = _knots(written, options.get("k", str(DEFAULT_KNOTS[kind])), 3, MAX_KNOTS[kind])
    return Term(kind, variables, _variable(options["by"]).column if "by" in options else None, k)


def _field(inside: str) -> Term:
    (variables, options), written = _arguments("field", inside, ["k", "by", "time"]), f"'field({inside})'"
    # Read as km, 'latitude' and 'longitude' would give wrong distances, and break at 180°.
    names = [_POSITIONS.get(v.column, v.column) for v in variables]
    plain = not any(v.transform or v.column in PERIODS for v in variables)
    if len(set(names)) != 2 or len(names) != 2 or not plain or len({"lat", "lon"} & set(names)) == 1:
        fix = "write field(lat, lon) for degrees, or name two columns in km, as in field(x_km, y_km)"
        raise SettingError(f"{written} has the wrong columns", fix)
    by = _variable(options["by"].removeprefix("year:")).column if "by" in options else None
    if by not in FIELD_KNOTS:
        fix = "write by=year, by=quarter or by=month. For a surface for each level of a factor, use te()"
        raise SettingError(f"{written} cannot change by '{by}'", fix)
    time = options.get("time", "ar1").strip("'\"")
    if time not in ("ar1", "independent", "iid") or ("time" in options and not by):
        raise SettingError(f"{written} has an unusable 'time'", "beside 'by', write time=ar1 or time=independent")
    k = _knots(written, options.get("k", str(FIELD_KNOTS[by])), *FIELD_KNOT_LIMITS)
    return Term("field", tuple(map(Variable, names)), by, k, ar1=bool(by) and time == "ar1")


def _variable(text: str) -> Variable:
    if re.fullmatch(_NAME, text):
        return Variable(text)
    if match := re.fullmatch(rf"({_NAME})\(({_NAME})\)", text):
        if match[1] == "log":
            return Variable(match[2], "log")
        if match[1] in ("factor", "as.factor"):
            return Variable(match[2], None if match[2] in PERIODS else "factor")
        if match[1] not in ("s", "te", "re", "field"):
            guess = nearest(match[1], ["s", "te", "re", "field", "log", "factor"])
            raise SettingError(f"there is no function '{match[1]}'", f"did you mean '{guess}'?")
    raise SettingError(
        f"the term '{text}' cannot be read",
        "join terms like region, year:month, log(depth), s(sst), te(lat, lon, by=month), field(lat, lon) "
        "and re(vessel) with '+'",
    )

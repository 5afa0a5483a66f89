"""Model formulas in R's notation, such as `cpue ~ year + s(sst)`. They are parsed, never evaluated."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

from pydantic_core import CoreSchema

from gigas.errors import SettingError
from gigas.settings.base import nearest, written_as_text

PERIODS = ("year", "quarter", "month", "week")
DEFAULT_KNOTS = {"s": 10, "te": 5}
MAX_KNOTS = {"s": 100, "te": 20}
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
    """`fixed` is a factor, a linear term or their interaction. `k` is a smooth's number of knots on each axis."""

    kind: Literal["fixed", "s", "te", "re"]
    variables: tuple[Variable, ...]
    by: str | None = None
    k: int = 0

    def __str__(self) -> str:
        names = list(map(str, self.variables))
        if self.kind == "fixed":
            return ":".join(names)
        names += [f"by={self.by}"] if self.by else []
        names += [f"k={self.k}"] if self.k != DEFAULT_KNOTS.get(self.kind, 0) else []
        return f"{self.kind}({', '.join(names)})"

    @property
    def predicted(self) -> bool:
        """Whether the index includes it. A random effect is held at 0, unless it is one of time."""
        return self.kind != "re" or self.columns[0] in PERIODS

    @property
    def columns(self) -> list[str]:
        return [variable.column for variable in self.variables] + ([self.by] if self.by else [])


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
    crossed = [[_variable(name) for name in _split(part, ":")] for part in _split(text, "*")]
    if sum(map(len, crossed)) > MAX_INTERACTION:
        raise SettingError(f"'{text}' crosses too many columns", f"cross at most {MAX_INTERACTION}")
    subsets = (subset for size in range(1, len(crossed) + 1) for subset in combinations(crossed, size))
    return [Term("fixed", tuple(dict.fromkeys(v for part in subset for v in part))) for subset in subsets]


def _smooth(kind: Literal["s", "te"], inside: str) -> Term:
    arguments = _split(inside, ",")
    options = {key: value for key, equals, value in (a.partition("=") for a in arguments) if equals}
    variables = tuple(dict.fromkeys(_variable(a) for a in arguments if "=" not in a))
    written = f"'{kind}({inside})'"
    if unknown := sorted(set(options) - {"by", "k"}):
        raise SettingError(f"{written} has the unknown option '{unknown[0]}'", "use only 'k' and 'by'")
    if len(variables) != (1 if kind == "s" else 2) or any(v.transform == "factor" for v in variables):
        raise SettingError(f"{written} has the wrong columns", "write s(x) for one number and te(x, y) for two")
    k = options.get("k", str(DEFAULT_KNOTS[kind]))
    if not re.fullmatch(r"[0-9]{1,4}", k) or not 3 <= int(k) <= MAX_KNOTS[kind]:
        raise SettingError(f"{written} has an unusable k", f"give a whole number from 3 to {MAX_KNOTS[kind]}")
    return Term(kind, variables, _variable(options["by"]).column if "by" in options else None, int(k))


def _variable(text: str) -> Variable:
    if re.fullmatch(_NAME, text):
        return Variable(text)
    if match := re.fullmatch(rf"({_NAME})\(({_NAME})\)", text):
        if match[1] == "log":
            return Variable(match[2], "log")
        if match[1] in ("factor", "as.factor"):
            return Variable(match[2], None if match[2] in PERIODS else "factor")
        if match[1] not in ("s", "te", "re"):
            guess = nearest(match[1], ["s", "te", "re", "log", "factor"])
            raise SettingError(f"there is no function '{match[1]}'", f"did you mean '{guess}'?")
    raise SettingError(
        f"the term '{text}' cannot be read",
        "join terms like region, year:month, log(depth), s(sst), te(lat, lon, by=month) and re(vessel) with '+'",
    )

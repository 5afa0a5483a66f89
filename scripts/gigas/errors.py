"""Problems in what the user supplied, each printed as one line."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Problem:
    """What is wrong, where, and how to mend it. `place` names a setting or a period where no row applies."""

    file: Path | str
    cause: str
    fix: str
    row: int | None = None
    column: str | None = None
    value: object = None
    place: str | None = None

    def __str__(self) -> str:
        where = [str(self.file)]
        if self.row is not None:
            where.append(f"row {self.row}")
        if self.place is not None:
            where.append(self.place)
        if self.column is not None:
            where.append(f"column '{self.column}'")
        if self.value is not None:
            where.append(f"value '{str(self.value)[:80]}'")
        line = f"{', '.join(where)}: {self.cause.rstrip('.')}."
        if self.fix:
            line += f" Fix: {self.fix}" + ("" if self.fix.endswith((".", "?")) else ".")
        return printable(line)


def printable(line: str) -> str:
    """A user's text could hold a terminal's control codes."""
    return "".join(c if c.isprintable() else " " for c in line)


class InputError(Exception):
    """Bad input or settings. The terminal shows the problems and no traceback."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SettingError(ValueError):
    """What a validator raises. The code that knows the file and the line makes a `Problem` of it."""

    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause, fix)
        self.cause, self.fix = cause, fix

    def __str__(self) -> str:
        return f"{self.cause}. Fix: {self.fix}"


class SettingErrors(ValueError):
    """Several from one validator, so that the user sees them all at once."""

    def __init__(self, *errors: SettingError) -> None:
        super().__init__(*errors)
        self.errors = errors

    def __str__(self) -> str:
        return "\n".join(map(str, self.errors))


def attempt_all(steps: Iterable[Callable[[], T]]) -> list[T]:
    """Each step's result, or one InputError with the problems of all the steps, each said once."""
    results = []
    problems: dict[str, Problem] = {}
    for step in steps:
        try:
            results.append(step())
        except InputError as error:
            problems |= {str(problem): problem for problem in error.problems}
    if problems:
        raise InputError(*problems.values())
    return results

"""Load assessment files or arguments, and turn what is wrong in them into problems with a line and a fix."""

import logging
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from gigas.errors import InputError, Problem
from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings, walk
from gigas.settings.documents import Place, read_document
from gigas.settings.effects import without_effect
from gigas.settings.explaining import explain, is_misread_key
from gigas.settings.names import folder_names, name_faults

MAX_LISTED = 200
S = TypeVar("S", bound=Settings)


class _Loaded(NamedTuple):
    assessment: Assessment
    file: Path
    lines: Mapping[Place, int]


def load_assessments(config: Mapping[str, Any]) -> dict[str, Assessment]:
    """The assessments that Snakemake's config lists, by name."""
    listed = config.get("assessments") or []
    files = [listed] if isinstance(listed, str) else listed
    problems = [
        Problem("config", "unknown key", "list files under 'assessments' and put settings in them", value=key)
        for key in config
        if key != "assessments"
    ]
    if not files or not isinstance(files, list):
        raise InputError(*problems, Problem("config", "no assessment is listed", "pass --config assessments=my.yaml"))
    loaded: dict[str, _Loaded] = {}
    for file in files:
        try:
            own = _load(Path(str(file)))
        except InputError as error:
            problems += error.problems
            continue
        name = own.assessment.name
        if name in loaded:
            problems.append(Problem(file, "another assessment has this name", "rename one", value=name))
        loaded[name] = own
    problems += _unusable_names(loaded)
    if problems:
        raise InputError(*problems)
    return {name: own.assessment for name, own in loaded.items()}


def load_assessment(file: Path) -> Assessment:
    """Read and validate one assessment file. Raises InputError with all of its problems."""
    return _load(file).assessment


def _load(file: Path) -> _Loaded:
    given, lines = read_document(file)
    if not isinstance(given, dict):
        raise InputError(Problem(file, "holds no settings", "start it with a line such as 'name: sep2026'"))
    try:
        assessment = Assessment.model_validate(given, context={"folder": file.parent})
    except ValidationError as error:
        raise InputError(*_problems(file, error, lines)) from None
    _require_effects(assessment, file, lines)
    return _Loaded(assessment, file, lines)


def _require_effects(settings: Settings, file: Path | str, lines: Mapping[Place, int]) -> None:
    unused = islice(without_effect(settings), MAX_LISTED)
    if problems := [Problem(file, cause, fix, place=_where(place, lines)) for place, cause, fix in unused]:
        raise InputError(*problems)


def _unusable_names(loaded: Mapping[str, _Loaded]) -> Iterator[Problem]:
    """Those that fail on this machine. A name that would fail only on another gets a warning."""
    folders: list[dict[str, tuple[_Loaded, Place]]] = [{name: (own, ("name",)) for name, own in loaded.items()}]
    for own in loaded.values():
        folders += [{name: (own, place) for name, place in names.items()} for names in folder_names(own.assessment)]
    for names in folders:
        for fault in name_faults(names):
            own, place = names[fault.name]
            problem = Problem(own.file, fault.cause, "rename it", value=fault.name, place=_where(place, own.lines))
            if fault.here:
                yield problem
            else:
                logging.getLogger("gigas").warning("Warning: %s It works on this computer.", problem)


def load_arguments(kind: type[S], given: dict[str, Any], call: str) -> S:
    """Validate settings that were passed to a Python function. Messages name the `call` in place of a file."""
    settings = load_derived(kind, given, call)
    _require_effects(settings, call, {})
    return settings


def load_derived(kind: type[S], given: dict[str, Any], call: str) -> S:
    """The same for settings that gigas derived from a user's, in which a key may have lost its effect."""
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        raise InputError(*_problems(call, error, dict.fromkeys(dict(walk(given))))) from None


def _problems(file: Path | str, error: ValidationError, lines: Mapping[Place, int | None]) -> Iterator[Problem]:
    """One problem per place. A value that fits none of its allowed forms has an error for each; the deepest tells."""
    found: dict[Place, list[ErrorDetails]] = {}
    for detail in error.errors()[:MAX_LISTED]:
        place: Place = ()
        for part in map(str, detail["loc"]):
            if (*place, part) in lines:
                place = (*place, part)
        found.setdefault(place, []).append(detail)
    for place, details in found.items():
        deeper = any(other[: len(place)] == place and other != place for other in found)
        telling = [d for d in details if not d["type"].endswith("_type") or is_misread_key(d)]
        if deeper:
            telling = [d for d in telling if d["type"] in ("missing", "value_error") or is_misread_key(d)]
        for detail in telling or ([] if deeper else details[:1]):
            value = detail["input"] if isinstance(detail["input"], str | int | float) else None
            for own in explain(detail):
                yield Problem(file, own.cause, own.fix, value=value, place=_where(place, lines))
    if error.error_count() > MAX_LISTED:
        yield Problem(file, "has more problems than are listed", "correct these first")


def _where(place: Place, lines: Mapping[Place, int | None]) -> str | None:
    line = f"line {lines[place]}, " if lines.get(place) else ""
    return f"{line}setting {'.'.join(place)}" if place else None

"""Load assessment files or arguments, and turn what is wrong in them into problems with a line and a fix."""

import logging
from collections.abc import Iterator, Mapping
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from gigas.errors import InputError, Problem
from gigas.settings.assessment import Assessment
from gigas.settings.base import NearestKey, Settings, walk
from gigas.settings.documents import Place, read_document
from gigas.settings.effects import without_effect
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
        telling = [d for d in details if not d["type"].endswith("_type") or _is_misread_key(d)]
        if deeper:
            telling = [d for d in telling if d["type"] in ("missing", "value_error") or _is_misread_key(d)]
        for detail in telling or ([] if deeper else details[:1]):
            value = detail["input"] if isinstance(detail["input"], str | int | float) else None
            for message in _message(detail).splitlines():
                cause, _, fix = message.partition(" Fix: ")
                yield Problem(file, cause, fix, value=value, place=_where(place, lines))
    if error.error_count() > MAX_LISTED:
        yield Problem(file, "has more problems than are listed", "correct these first")


def _where(place: Place, lines: Mapping[Place, int | None]) -> str | None:
    line = f"line {lines[place]}, " if lines.get(place) else ""
    return f"{line}setting {'.'.join(place)}" if place else None


def _is_misread_key(detail: ErrorDetails) -> bool:
    return detail["type"] == "string_type" and detail["loc"][-1:] == ("[key]",)


def _message(detail: ErrorDetails) -> str:
    if isinstance(detail["input"], NearestKey):
        return f"unknown setting. Fix: did you mean '{detail['input'].key}'?"
    if detail["type"] == "missing":
        return f"'{detail['loc'][-1]}' is missing. Fix: add it"
    if detail["type"] == "value_error":
        return detail["msg"].removeprefix("Value error, ")
    if detail["type"] == "string_type" and isinstance(detail["input"], bool):
        words = "yes, on and true as 'true'" if detail["input"] else "no, off and false as 'false'"
        return f"YAML reads {words}, not as a name or text. Fix: put the word in quotes, as in 'no'"
    if detail["type"] == "string_type" and (isinstance(detail["input"], date) or _is_misread_key(detail)):
        return f"YAML does not read {detail['input'] or 'null'} as a name or text. Fix: put it in quotes"
    if detail["type"] == "too_long":
        return f"this has too many entries. Fix: give at most {detail['ctx']['max_length']:,}"
    if detail["type"] in ("model_type", "dict_type"):
        return "this must be a group of settings. Fix: write 'key: value' pairs under it"
    return f"this value is not allowed. Fix: {detail['msg'].replace('Input should', 'it should')}"

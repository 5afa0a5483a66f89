"""What all settings share: strict keys, paths relative to the assessment file, and links between stages."""

import difflib
import os
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo, model_validator
from pydantic_core import core_schema

from gigas.errors import SettingError

NAME_PATTERN = r"\w[\w.+-]*"
DiagnosticLevel = Literal["none", "standard", "full"]
PEELS = 5
"""In a retrospective. It is here because the rules, which name each peel's files, do without pandas."""
MOST_JOBS = 20_000
"""In a simulation test or a closed loop. Snakemake plans them all, in memory, before it starts the first."""


@dataclass(frozen=True)
class NearestKey:
    """Stands in for the value of an unknown key, so that its error can suggest a valid one."""

    unknown: str
    valid: list[str]

    @property
    def key(self) -> str:
        return nearest(self.unknown, self.valid)


class Clash(NamedTuple):
    """Why one run cannot read another. `cause` follows the name of the run that reads."""

    cause: str
    fix: str


class Unused(NamedTuple):
    """Settings that nothing reads, beside the others that are given. A key of an inner group is written `priors.M`.

    `when` follows "has no effect", and `remedy` is the other way out than removing the setting.
    """

    keys: Collection[str]
    when: str
    remedy: str = ""


class Settings(BaseModel):
    """A group of settings. Each field's docstring is its entry in the settings reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        return {key: value if key in valid else NearestKey(str(key), valid) for key, value in given.items()}

    def needs(self) -> list[str]:
        """Other parts of the assessment that these settings read, as `section` or `section.run`."""
        return []

    @property
    def takes_landings(self) -> bool:
        """Whether a run reads the assessment's landings. It may do so without needing them."""
        return "landings" in self.needs()

    def reading(self) -> str:
        """Equal for runs of one stage that read and check their tables alike, so that this is done once."""
        return repr(self)

    def clashes(self, runs: Mapping[str, Any]) -> Iterator[Clash]:
        """Why the runs that these settings read cannot feed them. `runs` holds their settings, by folder."""
        return iter(())

    def unused(self) -> Iterator[Unused]:
        """A user who gives one of these anything but its default is refused."""
        return iter(())


def nearest(word: str, valid: list[str]) -> str:
    """The valid word that a misspelt one most resembles."""
    return max(valid, key=lambda v: difflib.SequenceMatcher(None, word[:200].lower(), v.lower()).ratio())


def written_as_text(kind: type, parse: Callable[[str], object]) -> core_schema.CoreSchema:
    """The schema of a value that users write as a string, and that `str` turns back into one."""
    return core_schema.no_info_plain_validator_function(
        lambda given: given if isinstance(given, kind) else parse(str(given)),
        json_schema_input_schema=core_schema.str_schema(),
        serialization=core_schema.to_string_ser_schema(when_used="always"),
    )


def _resolve(path: Path, info: ValidationInfo) -> Path:
    """Find a file from the assessment file's folder. Jobs get paths that are already resolved, and no context."""
    if not info.context:
        return path
    # A file that was written on Windows may have `\` between folders.
    spellings = (info.context["folder"] / Path(text).expanduser() for text in (path, str(path).replace("\\", "/")))
    places = [Path(os.path.abspath(spelling)) for spelling in spellings]  # noqa: PTH100  keeps symbolic links
    if (found := next(filter(Path.is_file, places), None)) is None:
        raise SettingError(f"there is no file {places[0]}", "give a path relative to the assessment file")
    # Relative to the working folder where possible, so that moving a project reruns nothing.
    return found.relative_to(Path.cwd()) if found.is_relative_to(Path.cwd()) else found


def _usable_as_folder(name: str) -> str:
    if not re.fullmatch(NAME_PATTERN, name):
        if re.fullmatch(NAME_PATTERN, unicodedata.normalize("NFC", name)):  # as in names that macOS gave to files
            raise SettingError("an accent is stored apart from its letter", "type the name again; do not paste it")
        raise SettingError("a name becomes a folder", "use only letters, digits, '_', '-', '+' and '.'")
    return name


InputPath = Annotated[Path, AfterValidator(_resolve)]
Name = Annotated[str, AfterValidator(_usable_as_folder)]
Year = Annotated[int, Field(ge=1800, le=2200)]
Seed = Annotated[int, Field(ge=0, le=10**40)]

LISTED = BeforeValidator(lambda given: given if given is None or isinstance(given, list | tuple) else [given])
"""Lets one value stand for a list of one."""


def walk(value: object, place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], object]]:
    """Every value inside some settings, with the keys that lead to it."""
    yield place, value
    if isinstance(value, BaseModel):
        value = {name: getattr(value, name) for name in type(value).model_fields}  # without cached properties
    if isinstance(value, list | tuple):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from walk(inner, (*place, str(key)))


def input_files(*settings: object) -> list[str]:
    """The user's files that some settings name, each once."""
    return list(dict.fromkeys(str(value) for _, value in walk(settings) if isinstance(value, Path)))


def relabel(value: Any, labels: dict[str, str]) -> Any:
    """Settings as plain JSON values, with each file under its label."""
    if isinstance(value, dict):
        return {key: relabel(inner, labels) for key, inner in value.items()}
    if isinstance(value, list):
        return [relabel(inner, labels) for inner in value]
    return labels.get(value, value) if isinstance(value, str) else value

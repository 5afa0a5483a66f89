"""Where a table is and how to read it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from gigas.settings.base import InputPath, Settings

Step = Literal["year", "quarter", "month", "week", "day"]
WeekSystem = Literal["iso", "mmwr"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True, eq=False)
class Frame:
    """A data frame that is given in place of a `file`. Messages call it by its `name`."""

    name: str
    rows: Any


class TableOptions(Settings):
    """How to read a table. A run that has a `file` takes these keys beside it."""

    columns: dict[str, str] = Field(default_factory=dict)
    """Standard column names, each mapped to the name that the file uses, such as `{catch_t: total_t}`."""
    units: dict[str, Literal["g", "kg", "t", "kt", "n", "mm", "cm", "m"]] = Field(default_factory=dict)
    """Units of columns whose header gives none, such as `{catch: kg}`. `n` is a number of animals."""
    sheet: str | None = None
    """The name of a workbook's sheet. Default: the one sheet that has the table's columns."""
    encoding: str | None = None
    """The encoding of a text file, such as `cp1252` or `gbk`. Default: detected."""
    decimal: DecimalMark | None = None
    """The decimal mark. Needed only when nothing in the file tells 1,234 from 1.234."""
    date_order: DateOrder | None = None
    """The order of day, month and year. Needed only when every date can be read in two ways, like 03/04/2015."""

    _frame: Frame | None = None

    @property
    def frame(self) -> Frame | None:
        """What is read, if `file` is only a name."""
        return self._frame

    @model_validator(mode="wrap")
    @classmethod
    def _frame_for_file(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        keys = given if isinstance(given, dict) else {"file": given}
        if not isinstance(frame := keys.get("file"), Frame):
            return validate(given)
        settings = validate(keys | {"file": frame.name})
        settings._frame = frame
        return settings

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, UnicodeError):
            raise ValueError("unknown encoding. Fix: use a name such as utf-8, utf-16, cp1252 or gbk") from None
        return name

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, given: Any) -> Any:
        return {".": "point", ",": "comma"}.get(given, given) if isinstance(given, str) else given

    def source(self, file: InputPath) -> "TableSource":
        """These options applied to their file."""
        options = {name: getattr(self, name) for name in TableOptions.model_fields}
        return TableSource.model_validate(options | {"file": self._frame or file})


class PathOrOptions(TableOptions):
    """Settings in which a path alone stands for `{file: PATH}`."""

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | Path) else given


class TableSource(PathOrOptions):
    """A table: its path alone, or `file` with options."""

    file: InputPath
    """The CSV, TSV or xlsx file."""

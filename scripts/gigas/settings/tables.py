"""Where a table is and how to read it."""

import datetime as dt
import re
from calendar import monthrange
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ModelWrapValidatorHandler, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, InputPath, Settings, Year

Step = Literal["year", "quarter", "month", "week", "day"]
POSITION_HEADERS = {"lat": "latitude latitud 纬度", "lon": "long lng longitude longitud 经度"}
WeekSystem = Literal["iso", "mmwr"]
DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
Unit = Literal["g", "kg", "t", "kt", "lb", "n", "mm", "cm", "m", "percent", "fraction", "log", "index"]


def _as_written(given: Any) -> Any:
    if isinstance(given, bool):
        raise SettingError("YAML reads yes, no, on and off as true or false", "put the value in double quotes")
    return given.isoformat() if isinstance(given, dt.date) else given


CellValues = Annotated[list[Annotated[str, BeforeValidator(_as_written)]], Field(min_length=1)]


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if not 0 <= ends[0] < ends[1]:
        raise SettingError("this is no range of weights", "give the lowest and then the highest, such as [0.05, 30]")
    return ends


WeightRange = Annotated[tuple[float, float], AfterValidator(_rising)]


class Except(Settings):
    """Values of a column whose rows are left out."""

    left_out: Annotated[CellValues, LISTED] = Field(alias="not")
    """One value or a list, as in `where: {Puerto: {not: [Callao, Ilo]}}`. `""` is a blank."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A data frame that is given in place of a `file`. Messages call it by its `name`."""

    name: str
    rows: Any


class TableOptions(Settings):
    """How to read a table. A run that has a `file` takes these keys beside it."""

    columns: dict[str, str] = Field(default_factory=dict)
    """Standard column names, each mapped to the name that the file uses, such as `{catch_t: total_t}`."""
    units: dict[str, Unit] = Field(default_factory=dict)
    """Units of columns whose header gives none, such as `{catch: kg}`. `n` is a number of animals. A `cv` is a
    `fraction` or a `percent`; for one index alone, the key is its name or the header of its CV. An index's `se` is on
    the `log` scale, or in the units of the `index`."""
    where: dict[str, CellValues | Except] = Field(default_factory=dict)
    """The rows to read: headers, each with the value or values that its cell must have, such as `{Especie: Pota}`."""
    ignore: Annotated[list[str], LISTED] = Field(default_factory=list)
    """Headers of columns that are not to be used, whatever they seem to hold. Rows are summed over them."""
    missing: dict[str, list[str]] = Field(default_factory=dict)
    """Headers, each with the codes that stand for a missing value in it, such as `{depth: -9}`. `[]` says that it has
    none."""
    effort_per: Annotated[list[str], LISTED] = Field(default_factory=list)
    """Headers that together name a trip whose rows each repeat its effort, such as `[date, vessel]`. Its rows
    are summed to one. `row` says that each row has an effort of its own."""
    length_classes: Literal["midpoint", "lower_edge", "upper_edge"] | None = None
    """What a single number says of its length class. Default: the midpoint, unless the table shows otherwise."""
    year: int | None = Field(None, ge=1800, le=2200)
    """The year of a table that has none in its rows or headers."""
    month: int | None = Field(None, ge=1, le=12)
    """The month of a table that has none in its rows or headers."""
    season_start: int | None = Field(None, ge=1, le=12)
    """The month in which each season starts. Earlier months then belong to the year after the one that is written."""
    values: str | None = None
    """What the cells of a wide table hold, such as `effort`. Default: what its headers or title say, or else catch."""
    sheet: str | None = None
    """The name of a workbook's sheet. Default: the one sheet that has the table's columns."""
    encoding: str | None = None
    """The encoding of a text file, such as `cp1252` or `gbk`. Default: detected."""
    decimal: DecimalMark | None = None
    """The decimal mark. Needed only when nothing in the file tells 1,234 from 1.234."""
    date_order: DateOrder | None = None
    """The order of day, month and year. Needed only when every date can be read in two ways, like 03/04/2015."""
    public: bool = False
    """The rows are not confidential, as in a research survey. What rests on [few vessels](confidentiality.md) is then
    shown too."""

    _frame: Frame | None = None

    @property
    def frame(self) -> Frame | None:
        """What is read, if `file` is only a name."""
        return self._frame

    @property
    def stated_times(self) -> dict[str, int]:
        """What the settings say of the time of every row."""
        return {name: value for name, value in (("year", self.year), ("month", self.month)) if value}

    @model_validator(mode="wrap")
    @classmethod
    def _frame_for_file(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        keys = given if isinstance(given, dict) else {"file": given}
        if not isinstance(frame := keys.get("file"), Frame):
            return validate(given)
        settings = validate(keys | {"file": frame.name})
        settings._frame = frame
        return settings

    @field_validator("where", "missing", mode="before")
    @classmethod
    def _one_value_or_several(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        several = dict | list | tuple | set | range | Except
        return {header: wanted if isinstance(wanted, several) else [wanted] for header, wanted in given.items()}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, UnicodeError):
            raise SettingError("unknown encoding", "use a name such as utf-8, utf-16, cp1252 or gbk") from None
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
    """The text file (CSV, TSV) or workbook (xlsx, xls, ods)."""


def _year_or_month(given: Any) -> Any:
    if given is not None and not re.fullmatch(r"[12]\d{3}(-(0?[1-9]|1[0-2]))?", str(given)):
        raise SettingError("this is not a year or a month", "write it as 2024 or 2024-06")
    return given


def _last_reported(given: Any) -> str:
    """YAML reads 2024-06-30 as a date, and a spreadsheet writes a month as its first day."""
    if day := re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)( 00:00:00)?", text := str(given)):
        if int(day[3]) not in (1, monthrange(int(day[1]), int(day[2]))[1]):
            raise SettingError("this day lies within a month", "give the last whole month, such as 2024-06")
        text = text[:7]
    return str(_year_or_month(text))


YearOrMonth = Annotated[str | None, BeforeValidator(_year_or_month)]
ReportedTo = dict[str, Annotated[str, BeforeValidator(_last_reported)]]


class LandingsSource(TableSource):
    """A table of landings: its path alone, or `file` with options."""

    complete_to: YearOrMonth = None
    """The table has all the catch up to this year or month, such as `2024-06`, so a fleet or month without a row caught
    nothing. An annual figure for that year is the catch up to that month. Default: [judged from the
    table](incomplete-data.md)."""
    cv: float | None = Field(None, ge=0, le=1)
    """The CV of each year's total in this table, such as 0.15 for a preliminary figure. Default: exact."""
    at_least: bool = False
    """Each year's total in this table is only a lower bound, such as one member's catch."""
    checked_years: Annotated[list[Year], LISTED] = Field(default_factory=list, max_length=400)
    """Years whose catch is right, although it is far above or far below that of the other years."""

    @model_validator(mode="after")
    def _one_kind_of_doubt(self) -> Self:
        if self.cv and self.at_least:
            raise SettingError("a lower bound has no CV", "remove 'cv', and give a figure that is surely reached")
        return self


LandingsSources = Annotated[list[LandingsSource], LISTED, Field(min_length=1, max_length=20)]


class IndexSource(TableSource):
    """A table of indices: its path alone, or `file` with options."""

    se_file: TableSource | None = None
    """A table in the same layout with the standard error of each value's logarithm, as JABBA's `se` file."""

"""Settings of one mean-weight run."""

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import Field, model_validator

from gigas.errors import SettingError
from gigas.settings.base import InputPath, Unused, Year
from gigas.settings.effects import without_file
from gigas.settings.tables import PathOrOptions, TableOptions, TableSource, WeekSystem, WeightRange


class LengthWeightSettings(PathOrOptions):
    """The relation `W = a L^b`: a file to fit it from (its path alone will do), or its coefficients."""

    file: InputPath | None = None
    """Animals that were both measured and weighed: length, weight and, for one `a` a year, `year` or `date`."""
    a: float | dict[Year, float] | None = None
    """The coefficient: one number, or one for each year. It is for cm and kg, unless `units` names others, such as
    `{weight: g, length: mm}`."""
    b: float | None = Field(None, gt=0, le=6)
    """The exponent."""
    sd: float = Field(0, ge=0, le=2)
    """The residual sd of log weight that goes with `a` and `b`, for the bias correction. 0 applies none."""

    @model_validator(mode="after")
    def _fitted_or_given(self) -> Self:
        if self.file is not None:
            if self.a is not None or self.b is not None or self.sd:
                raise SettingError("the relation is either fitted or given", "keep 'file', or 'a' and 'b'")
        elif not self.a or self.b is None:
            raise SettingError("the relation is incomplete", "give 'file', or both 'a' (above 0) and 'b'")
        elif min(self.a.values() if isinstance(self.a, dict) else [self.a]) <= 0:
            raise SettingError("'a' must be above 0", "give a itself, not its logarithm")
        return self

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it beside the samples' own 'file'", but="units")


class WeightSettings(TableOptions):
    """Mean weight in the catch, by month, week or day, from samples."""

    file: InputPath
    """The samples: time, optionally `fleet` and `sample`, and one of: length (with `count` for a length frequency);
    the weight of each animal; or mean weight with `sd_weight` and optionally `count`."""
    step: Literal["month", "week", "day"] = "month"
    """The step of the result. Monthly samples reach a finer step by seeded truncated-normal resampling."""
    calendar: WeekSystem = "iso"
    """How weeks are numbered: `iso` weeks start on Monday, `mmwr` weeks on Sunday."""
    year: int | None = Field(None, ge=1900, le=2200)
    """The year of samples that have none. Where they have one, the only year to report."""
    length_weight: LengthWeightSettings | None = None
    """Turns lengths into weights. Default: fitted to the samples that have both."""
    catch: TableSource | None = None
    """Catch by `fleet` and time, which weights the fleets' means. Needed when the samples come from several fleets."""
    fill: Literal["interpolate", "none"] = "interpolate"
    """Periods without samples are interpolated and flagged, or left out."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

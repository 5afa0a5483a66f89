"""Settings of the ENSO phases."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gigas.errors import SettingError
from gigas.settings.base import InputPath
from gigas.settings.tables import TableOptions


class EnsoSettings(TableOptions):
    """How years and months are labelled warm or cool."""

    file: InputPath
    """A NOAA index file as published, a table of `year, month, value`, or a table of `year, regime`."""
    rule: Literal["episodes", "sign", "table"] = "episodes"
    """`episodes`: NOAA's El Niño episodes. `sign`: the sign of each step's mean anomaly. `table`: the file's labels."""
    series: str | None = None
    """The region or column to use from a file that has several, such as `nino1+2`. Default: `nino3.4`."""
    lag: int = Field(0, ge=0, le=36)
    """Months by which the stock follows the index. With 4, January's index applies to May."""
    threshold: float = 0.5
    """Under `episodes`, the lowest anomaly that counts towards an episode, once it is rounded to tenths."""
    episode_months: int = Field(5, ge=1, le=24)
    """Under `episodes`, how many months running at or above the threshold make an episode."""
    min_months: int = Field(5, ge=1, le=12)
    """Under `episodes`, how many of a year's months must lie in an episode for the year to be warm."""
    min_years: int = Field(1, ge=1, le=100)
    """Phases of fewer years than this are merged into their neighbours."""

    @model_validator(mode="after")
    def _settings_suit_the_rule(self) -> Self:
        unused = {
            "episodes": (),
            "sign": ("threshold", "episode_months", "min_months"),
            "table": ("threshold", "episode_months", "min_months", "lag", "series"),
        }[self.rule]
        for name in unused:
            if getattr(self, name) != type(self).model_fields[name].default:
                raise SettingError(f"'{name}' has no effect under the rule '{self.rule}'", "remove it")
        return self

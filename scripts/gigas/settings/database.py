"""Settings of the regional database."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import Clash, Settings, Year
from gigas.settings.links import FromCpue, FromWeights
from gigas.settings.tables import LandingsSource, ReportedTo, TableSource, WeightRange, YearOrMonth


class Submission(TableSource):
    """A member's monthly file: its path alone, or `file` with options."""

    fleet: str | None = None
    """The fleet of every row, for a file that does not name it."""
    member: str | None = None
    """The member of every row, for a file that does not name it."""
    effort_unit: str | None = None
    """The unit of every row's effort, for a file that does not name it."""


CpueRun = Annotated[FromCpue, BeforeValidator(lambda given: {"cpue": given} if isinstance(given, str) else given)]
"""`{cpue: RUN}`, or the name alone."""


class FleetSettings(Settings):
    """How one fleet is put together. A row belongs to it when it matches every list that is given."""

    members: list[str] = Field(default_factory=list)
    """Values of `member` that make up the fleet."""
    fleet_types: list[str] = Field(default_factory=list)
    """Values of `fleet_type` that make up the fleet."""
    areas: list[str] = Field(default_factory=list)
    """Values of `area` that make up the fleet."""
    gears: list[str] = Field(default_factory=list)
    """Values of `gear` that make up the fleet."""
    cpue: CpueRun | None = None
    """Rebuild effort from this monthly run's standardised index, in place of any submitted effort or CPUE."""
    catch: CpueRun | None = None
    """Take catch from this monthly run's totals, in place of any submitted catch. Only for records of every trip."""
    mean_weight: FromWeights | None = None
    """Take mean weight from this monthly run wherever it has samples."""
    standardised: bool = False
    """Rebuild effort from the submitted `standardised_cpue`, in place of submitted effort or nominal CPUE."""
    effort_unit: str | None = None
    """The unit of the fleet's effort when its rows use several. Default: the one that covers most catch."""
    absent_months: Literal["missing", "zero"] = "missing"
    """What a month with no row means: a gap to impute, or no fishing."""
    closed: list[str] = Field(default_factory=list)
    """Months without fishing, where no catch is given: a month of every year (`2`) or of one (`"2020-04"`)."""

    @field_validator("closed")
    @classmethod
    def _are_months(cls, months: list[str]) -> list[str]:
        for month in months:
            if not re.fullmatch(r"(\d{4}-)?(0?[1-9]|1[0-2])", month):
                raise SettingError(f"'{month}' is not a month", 'write 2 for every February, or "2020-04"')
        return months

    @model_validator(mode="after")
    def _one_cpue(self) -> Self:
        if self.cpue and self.standardised:
            raise SettingError("effort is rebuilt from one CPUE", "keep either 'cpue' or 'standardised'")
        return self

    @property
    def results(self) -> dict[str, str]:
        """Other stages' result files, by what each supplies."""
        paths = {
            "catch": self.catch and f"cpue/{self.catch.cpue}/totals.csv",
            "catch_rows": self.catch and f"cpue/{self.catch.cpue}/rows.csv",
            "cpue": self.cpue and f"cpue/{self.cpue.cpue}/index.csv",
            "cpue_unit": self.cpue and f"cpue/{self.cpue.cpue}/totals.csv",
            "mean_weight": self.mean_weight and f"weights/{self.mean_weight.weights}/mean_weight.csv",
            "fleet_weights": self.mean_weight and f"weights/{self.mean_weight.weights}/by_fleet.csv",
        }
        return {quantity: path for quantity, path in paths.items() if path}

    @property
    def selection(self) -> dict[str, list[str]]:
        """The lists that are given, by the column that each applies to."""
        lists = {"member": self.members, "fleet_type": self.fleet_types, "area": self.areas, "gear": self.gears}
        return {column: values for column, values in lists.items() if values}


class ImputationSettings(Settings):
    """How gaps are filled."""

    method: Literal["miceforest", "linear"] = "miceforest"
    """Predictive mean matching on a random forest, or on a linear regression."""
    datasets: int = Field(20, ge=2, le=500)
    """The number of completed data sets. Depletion models are refitted to each."""
    donors: int = Field(10, ge=2, le=50)
    """Each gap takes the value of one of this many known months with the nearest predictions."""


class DatabaseSettings(Settings):
    """Members' monthly files, combined into one complete table."""

    files: list[Submission] = Field(default_factory=list)
    """Monthly tables of catch, effort or CPUE, and mean weight. One file may hold only some of these."""
    fleets: dict[str, FleetSettings] = Field(default_factory=dict)
    """Fleets that combine rows or draw on other stages. Any other row goes to its `fleet`, or else its `member`."""
    start: Year | None = None
    """The first year. Default: each fleet's first month."""
    end: Year | None = None
    """The last year. Default: each fleet's last month."""
    imputation: ImputationSettings = Field(default_factory=ImputationSettings)
    """How gaps are filled."""
    reference: LandingsSource | None = None
    """Annual catch to compare with, such as FAO's, optionally by `member`. Default: the assessment's `landings`."""
    tolerance: float = Field(0.05, gt=0, lt=1)
    """A year's catch is flagged when it differs from the reference by more than this share."""
    complete_to: YearOrMonth = None
    """All members have reported up to this year or month, such as `2024-06`, so one whose rows end earlier has stopped
    fishing. Default: [judged from the tables](incomplete-data.md)."""
    reported_to: ReportedTo = Field(default_factory=dict)
    """The last month that each late fleet or member has reported, such as `{Peru: 2024-06}`. Its later catch is
    [estimated](incomplete-data.md#late-fleets)."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

    @property
    def upstream_results(self) -> list[str]:
        return list(dict.fromkeys(path for fleet in self.fleets.values() for path in fleet.results.values()))

    def clashes(self, runs: Mapping[str, Any]) -> Iterator[Clash]:
        for name, fleet in self.fleets.items():
            if any(runs[path.rpartition("/")[0]].step != "month" for path in fleet.results.values()):
                yield Clash(f"reads a run that is not monthly for the fleet {name}", "give that run 'step: month'")

    @model_validator(mode="after")
    def _has_data(self) -> Self:
        if not self.files and not any(fleet.catch for fleet in self.fleets.values()):
            raise SettingError("the database has no catch", "list the members' tables under 'files'")
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingError("'start' is after 'end'", "swap them")
        return self

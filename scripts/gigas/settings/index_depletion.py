"""Settings of one season of the index depletion model."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gigas.errors import SettingError
from gigas.settings.base import Clash, DiagnosticLevel, InputPath, Settings, Unused
from gigas.settings.effects import without_file
from gigas.settings.links import FromCpue, FromWeights
from gigas.settings.priors import Prior
from gigas.settings.tables import TableOptions, WeekSystem, WeightRange, YearOrMonth

Week = Annotated[int, Field(ge=1, le=53)]
PAPER_CASES = (Prior("lognormal", 1.5, 0.1), Prior("fixed", 1.0), Prior("fixed", 1.5))  # SPRFMO SC6-SQ05


def _suits_mortality(prior: Prior) -> Prior:
    if not prior.support[1] > 0.001 or prior.support[0] >= 50:
        raise SettingError("M must lie between 0.001 and 50 a year", 'give it per year, such as "fixed(1.5)"')
    return prior


MortalityPrior = Annotated[Prior, AfterValidator(_suits_mortality)]


class SeasonPriors(Settings):
    """What is assumed before the season is fitted."""

    M: MortalityPrior | None = None
    """Natural mortality per year, such as `"lognormal(1.5, 0.1)"` or `"fixed(1.5)"`. Default: estimated with no prior,
    which one season can seldom support."""


class IndexDepletionSettings(TableOptions):
    """One season of the weekly index depletion model."""

    file: InputPath | None = None
    """A weekly table: `year`, `week`, the catch of all fleets, and whichever of CPUE and mean weight no run supplies.
    Without it, the catch is that of the trips in the `index` run."""
    index: FromCpue | None = None
    """`{cpue: RUN}` takes the index from a weekly CPUE standardisation."""
    mean_weight: FromWeights | None = None
    """`{weights: RUN}` takes mean weights from a weekly run."""
    calendar: WeekSystem = "iso"
    """How weeks are numbered, here and in the runs that this one reads."""
    year: int | None = Field(None, ge=1900, le=2200)
    """The year in which the season starts. Needed when the data hold more than one season."""
    weeks: tuple[Week, Week] | None = None
    """The first and last week. `[45, 20]` crosses New Year. Default: suggested from the index and mean weight."""
    pulses: tuple[Week, ...] | None = None
    """The weeks in which new groups arrive; `[]` for none. Default: suggested from the index and mean weight."""
    catchability: Literal["shared", "per_pulse"] = "shared"
    """One `q` for the season, or a new one from each pulse."""
    priors: SeasonPriors = Field(default_factory=SeasonPriors)
    """The prior of the fit that is reported."""
    cases: tuple[MortalityPrior, ...] = Field(PAPER_CASES, max_length=100)
    """Other assumptions about M, fitted and shown beside it."""
    observation_sd: float | None = Field(None, gt=0)
    """The sd of the log index. Default: estimated."""
    target_pct: float = Field(40, ge=1, lt=100)
    """The escapement to leave, as a percentage of the biomass without fishing."""
    diagnostics: DiagnosticLevel | None = None
    """Overrides the assessment's `diagnostics` for this run."""
    complete_to: YearOrMonth = None
    """In a table of several fleets, one that has no rows up to this year or month, such as `2024-06`, caught nothing.
    Default: [judged from the table](incomplete-data.md)."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

    def needs(self) -> list[str]:
        return [need for link in (self.index, self.mean_weight) if link for need in link.needs()]

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it to the CPUE or weights run that reads the table", but="year")
        if not (self.file and self.needs()):
            yield Unused(["complete_to"], "unless 'file' has several fleets, beside an 'index' or 'mean_weight' run")
        if self.pulses == ():
            yield Unused(["catchability"], "without pulses", "list some in 'pulses'")

    def clashes(self, runs: Mapping[str, Any]) -> Iterator[Clash]:
        for need in self.needs():
            run = runs[need.replace(".", "/", 1)]
            if (run.step, run.calendar) != ("week", self.calendar):
                fix = "give that run 'step: week' and the same 'calendar'"
                yield Clash(f"needs {self.calendar} weeks from {need}", fix)

    @model_validator(mode="after")
    def _describes_a_season(self) -> Self:
        if not self.file and not (self.index and self.mean_weight):
            raise SettingError(
                "the season has no data", "give 'file', or both 'index: {cpue: RUN}' and 'mean_weight: {weights: RUN}'"
            )
        if self.weeks:
            first, last = self.weeks
            for week in self.pulses or ():
                if not (first < week <= last if first <= last else week > first or week <= last):
                    raise SettingError(
                        f"the pulse in week {week} is not after week {first} and by week {last}",
                        "remove it or widen 'weeks'; the group present in the first week is not a pulse",
                    )
        if self.pulses and len(set(self.pulses)) < len(self.pulses):
            raise SettingError("a pulse week is given twice", "list each once")
        return self

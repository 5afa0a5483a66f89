"""Settings of one cohort run."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, DiagnosticLevel, InputPath, Settings, Unused, Year
from gigas.settings.effects import without_file
from gigas.settings.links import FromCpue
from gigas.settings.priors import Prior
from gigas.settings.tables import IndexSource, TableOptions, WeightRange, YearOrMonth

SQUID_LIFESPAN_MONTHS, SQUID_MATURITY_MONTHS = 18, 12
RANGES = {"steepness": (0.2, 1.0)} | dict.fromkeys(("availability_rho", "effort_rho", "weight_rho"), (0.0, 0.99))
"""Where a parameter must lie. Any other is positive, unless it is an effect of ENSO."""


class CohortPriors(Settings):
    """Priors that replace the defaults. Those of selection hold for each fleet. Each sd is that of a logarithm."""

    M: Prior | None = None
    """Natural mortality per year."""
    spawning_M: Prior | None = None
    """The further mortality per year of mature animals, with `spawning_death`."""
    steepness: Prior | None = None
    """Recruitment at 20% of the unfished spawners, as a share of the unfished: 0.2 to 1."""
    maturity_weight_kg: Prior | None = None
    """Weight at the age of maturity."""
    growth_rate: Prior | None = None
    """The rate of the Richards curve of weight, per year."""
    growth_age_months: Prior | None = None
    """The age at which weight rises fastest."""
    growth_shape: Prior | None = None
    """1 is logistic growth, and a value near 0 is Gompertz growth."""
    selection_age_months: Prior | None = None
    """The age at which half are selected."""
    selection_spread_months: Prior | None = None
    """The time in which selection rises from 5% to 95%."""
    selection_plateau_months: Prior | None = None
    """The time from half selection to the start of the falling limb."""
    selection_fall: Prior | None = None
    """The drop in log selection after a third of the lifespan on the falling limb. `fixed(0)` removes the limb."""
    recruitment_enso: Prior | None = None
    """Change in log recruitment in a warm year."""
    size_enso: Prior | None = None
    """Change in log weight in a warm year."""
    recruitment_sd: Prior | None = None
    """Of a year's recruitment about the Beverton-Holt curve."""
    brood_sd: Prior | None = None
    """Of a quarter's recruitment about its year's."""
    size_sd: Prior | None = None
    """Of a year's weight at age."""
    availability_sd: Prior | None = None
    """Of the share of the stock that a fleet or an index reaches in a year."""
    availability_rho: Prior | None = None
    """Its correlation from one year to the next."""
    seasonal_availability_sd: Prior | None = None
    """Of a fleet's availability between the calendar months."""
    effort_sd: Prior | None = None
    """Of a month's F about what its effort gives."""
    effort_rho: Prior | None = None
    """The correlation of that error from one month to the next."""
    weight_sd: Prior | None = None
    """Of a month's mean weight, beyond its standard error."""
    weight_rho: Prior | None = None
    """The correlation of that error from one month to the next."""
    index_sd: Prior | None = None
    """Of an index value, beyond its `cv`."""

    @field_validator("*")
    @classmethod
    def _possible(cls, prior: Prior | None, info: ValidationInfo) -> Prior | None:
        name = str(info.field_name)
        if prior is None or name.endswith("_enso"):
            return prior
        if prior == Prior("fixed", 0) and name.endswith(("_rho", "_fall")):
            return prior
        least, most = RANGES.get(name, (0.0, float("inf")))
        low, high = (prior.a, prior.a) if prior.family in ("normal", "lognormal") else prior.support
        if high <= least or low > most or (low == most and high > low):
            where = f"between {least:g} and {most:g}" if name in RANGES else "above 0"
            raise SettingError(f"{name} must be {where}", "move the prior there")
        return prior


class CohortSettings(TableOptions):
    """One cohort model. The defaults suit the jumbo squid."""

    file: InputPath | None = None
    """Monthly catch, effort and mean weight by fleet. Default: the database, with a refit on each imputed data set."""
    indices: Annotated[list[IndexSource | FromCpue], LISTED] = Field(default_factory=list)
    """Indices of fishable biomass, above all for the years before the monthly data: a table, `{cpue: RUN}`, or a
    list."""
    index_fleets: dict[str, str] = Field(default_factory=dict)
    """The fleet behind each index, whose selection and availability it shares. Default: the fleet of the same name.
    Any other index follows all fleets' selection, with its own availability."""
    without: Annotated[list[str], LISTED] = Field(default_factory=list)
    """Indices to leave out."""
    use_landings: bool = True
    """Take the assessment's landings, if it has any, for the time and the catch that the monthly data lack."""
    start: Year | None = None
    """The first year. Default: the first with a catch."""
    end: Year | None = None
    """The last year. Default: the last of the monthly data or the landings."""
    lifespan_months: int = Field(SQUID_LIFESPAN_MONTHS, ge=6, le=360)
    """No animal lives longer."""
    maturity_months: float = Field(SQUID_MATURITY_MONTHS, gt=1)
    """The age at which half are mature."""
    spawning_death: bool = False
    """Let mature animals die faster than others, by an estimated amount."""
    size_by_year: bool = True
    """Let weight at age differ from year to year, by an estimated amount."""
    follows_enso: Annotated[list[Literal["recruitment", "size"]], LISTED] = Field(default_factory=list)
    """What differs between warm and cool years."""
    creep: float = Field(0, ge=-0.2, le=0.2)
    """A known yearly gain in the catchability of every fleet and index, such as 0.02."""
    catch_cv: float = Field(0.05, ge=0.01, le=0.5)
    """The error of each catch."""
    priors: CohortPriors = Field(default_factory=CohortPriors)
    """Priors that replace the defaults."""
    advice: bool = True
    """`false` marks a sensitivity, which is shown but kept out of the combined advice."""
    diagnostics: DiagnosticLevel | None = None
    """Overrides the assessment's level for this run."""
    complete_to: YearOrMonth = None
    """The table has all the catch up to this year or month, such as `2024-06`, so a fleet or month without a row caught
    nothing. Default: [judged from the table](incomplete-data.md)."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

    def needs(self) -> list[str]:
        return ["database"] * (not self.file) + ["enso"] * bool(self.follows_enso)

    @property
    def takes_landings(self) -> bool:
        return self.use_landings

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it beside the file that it is for, under 'database'")
        if not self.indices:
            yield Unused(["priors.index_sd"], "without indices", "add 'indices'")
        if not self.spawning_death:
            yield Unused(["priors.spawning_M"], "without death after spawning", "set 'spawning_death: true'")
        if self.priors.selection_fall == Prior("fixed", 0):
            yield Unused(["priors.selection_plateau_months"], "where selection does not fall", "free 'selection_fall'")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.maturity_months >= self.lifespan_months:
            raise SettingError(
                f"animals would mature at {self.maturity_months:g} months and die at {self.lifespan_months}",
                "give both 'maturity_months' and a longer 'lifespan_months'",
            )
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingError("'start' is after 'end'", "swap them")
        if not self.indices and (self.without or self.index_fleets):
            raise SettingError("there are no indices to name", "add 'indices', or remove 'without' and 'index_fleets'")
        for name in ("recruitment", "size"):
            if getattr(self.priors, f"{name}_enso") and name not in self.follows_enso:
                raise SettingError(f"{name} does not follow ENSO", f"add 'follows_enso: [{name}]', or remove its prior")
        if self.priors.size_sd and not self.size_by_year:
            raise SettingError("size does not differ by year", "remove 'size_by_year' or the prior on size_sd")
        return self

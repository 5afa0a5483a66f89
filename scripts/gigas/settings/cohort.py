"""Settings of one cohort run."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, DiagnosticLevel, InputPath, Settings, Unused, Year
from gigas.settings.effects import without_file
from gigas.settings.groups import GROUPS_LIFESPAN_MONTHS, Groups, SizeGroup, listed_groups
from gigas.settings.links import FromCpue
from gigas.settings.priors import Prior
from gigas.settings.tables import IndexSource, ReportedTo, TableOptions, TableSource, WeightRange, YearOrMonth
from gigas.settings.weights import LengthWeightSettings

SQUID_LIFESPAN_MONTHS, SQUID_MATURITY_MONTHS = 18, 12
RANGES = {
    "steepness": (0.2, 1.0),
} | dict.fromkeys(("halfway_weight_share", "selection_individual"), (0.0, 1.0))
RANGES |= dict.fromkeys(("largest_weight_ratio", "selection_spread_ratio"), (1.0, math.inf))
RANGES |= {f"{name}_rho": (0.0, 0.99) for name in ("availability", "effort", "weight", "group", "sample")}
"""Where a parameter must lie. Any other is positive, unless it is an effect of ENSO."""
BY_AGE = ("selection_age_months", "selection_spread_months", "selection_plateau_months")
BY_SIZE = ("selection_weight_kg", "selection_spread_ratio", "selection_plateau_ratio")
"""The parameters of selection that differ between runs without and with groups or samples."""
OF_ONE_GROUP = ("lifespan_months", "maturity_months", "maturity_weight_kg", "growth_rate", "growth_age_months", *BY_AGE)
"""A run with any of these settings or priors describes its own animal, and has no groups unless it names them."""


class CohortPriors(Settings):
    """Priors that replace the defaults. Those of selection hold for each fleet. Each sd is that of a logarithm."""

    M: Prior | None = None
    """Natural mortality per year. If it falls with size, this is M at the weight of maturity (with `groups`, at the
    geometric mean of their weights)."""
    M_slope: Prior | None = None
    """M goes with weight to the power of minus this. Without `groups`, the default is `fixed(0)`."""
    spawning_M: Prior | None = None
    """The further mortality per year of mature animals, with `spawning_death`."""
    spawning_age_ratio: Prior | None = None
    """The age at which half have that mortality, over the age at maturity. Without `samples`, the default is
    `fixed(1)`."""
    F_over_M: Prior | None = None
    """F over M in the year of the largest catch. It must be lognormal, and keeps finite a stock that no data bound."""
    steepness: Prior | None = None
    """Recruitment at 20% of the unfished spawners, as a share of the unfished: 0.2 to 1."""
    maturity_weight_kg: Prior | None = None
    """Weight at the age of maturity."""
    largest_weight_ratio: Prior | None = None
    """The weight that growth tends to, over the weight at maturity."""
    halfway_weight_share: Prior | None = None
    """The weight at half the age of maturity, over that at maturity. It is 1/8 if length rises in a straight line."""
    growth_rate: Prior | None = None
    """The rate of the Richards curve of weight, per year (with `groups`, of the largest). A prior on it takes the place
    of that on `halfway_weight_share`."""
    growth_age_months: Prior | None = None
    """The age at which weight rises fastest. A prior on it takes the place of those on `largest_weight_ratio` and
    `halfway_weight_share`."""
    growth_shape: Prior | None = None
    """1 is logistic growth, and a value near 0 is Gompertz growth."""
    weight_spread: Prior | None = None
    """The sd of log weight between animals of one age and group, in a run with `groups` or `samples`."""
    selection_weight_kg: Prior | None = None
    """The weight at which half are selected. A run with `groups` or `samples` selects by size, and any other by age."""
    selection_spread_ratio: Prior | None = None
    """About the weight at which 95% are selected, over that at which half are."""
    selection_plateau_ratio: Prior | None = None
    """The weight at the middle of the falling limb, over that at which half are selected."""
    selection_individual: Prior | None = None
    """1 if gear selects an animal by its own weight, and 0 if by the usual weight of its age. With `groups`, the
    default is `fixed(1)`."""
    selection_age_months: Prior | None = None
    """The age at which half are selected."""
    selection_spread_months: Prior | None = None
    """The time in which selection rises from 5% to 95%."""
    selection_plateau_months: Prior | None = None
    """The time from half selection to the start of the falling limb."""
    selection_fall: Prior | None = None
    """The drop in log selection on the falling limb: by age, after a third of the lifespan, and by size, at its end.
    `fixed(0)` removes the limb."""
    recruitment_enso: Prior | None = None
    """Change in log recruitment in a warm year."""
    size_enso: Prior | None = None
    """Change in log weight in a warm year."""
    group_enso: Prior | None = None
    """Change in a warm year in the log odds that a recruit is of the next larger group."""
    group_sd: Prior | None = None
    """Of those odds in a year."""
    group_rho: Prior | None = None
    """Their correlation from one year to the next."""
    recruitment_sd: Prior | None = None
    """Of a year's recruitment about the Beverton-Holt curve."""
    brood_sd: Prior | None = None
    """Of a quarter's recruitment about its year's, or of a month's in a run with `samples`."""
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
    sample_sd: Prior | None = None
    """The error of a frequency beyond that of random sampling. A sample of n animals has an effective size of
    1 / (1 / n + sample_sd²)."""
    sample_rho: Prior | None = None
    """The correlation of a size class's error from one month to the next."""
    index_sd: Prior | None = None
    """Of an index value, beyond its `cv`."""

    @field_validator("*")
    @classmethod
    def _possible(cls, prior: Prior | None, info: ValidationInfo) -> Prior | None:
        name = str(info.field_name)
        if name == "F_over_M" and prior and prior.family != "lognormal":
            raise SettingError("this prior must be lognormal", 'write it like "lognormal(1, 1.2)"')
        if prior is None or name.endswith("_enso"):
            return prior
        if prior == Prior("fixed", 0) and name.endswith(("_rho", "_fall", "_slope", "_individual")):
            return prior
        if prior == Prior("fixed", 1) and name == "halfway_weight_share":
            raise SettingError("animals with this share would not grow", "give a value below 1")
        least, most = RANGES.get(name, (0.0, float("inf")))
        low, high = (prior.a, prior.a) if prior.family in ("normal", "lognormal") else prior.support
        if high <= least or low > most or (low == most and high > low):
            where = f"between {least:g} and {most:g}" if most < math.inf else f"above {least:g}"
            raise SettingError(f"{name} must be {where}", "move the prior there")
        return prior


class CohortSettings(TableOptions):
    """One cohort model. The defaults suit the jumbo squid."""

    file: InputPath | None = None
    """Monthly catch, effort and mean weight by fleet. A row with a blank month is that fleet's whole year. Default: the
    database, with a refit on each imputed data set."""
    samples: Annotated[list[TableSource], LISTED] = Field(default_factory=list)
    """Frequencies of length or weight in the catch, by fleet and month: a table, or a list."""
    length_weight: LengthWeightSettings | None = None
    """Turns lengths into weights. Default: fitted to the samples that have both, or that of `jumbo_squid`."""
    groups: Groups | None = None
    """Groups that mature at different ages and sizes: `jumbo_squid`, your own by name, or `none`. Default:
    `jumbo_squid`, but `none` if you give `lifespan_months`, `maturity_months`, or a prior on the weight at maturity, on
    the rate or age of growth, or on selection by age."""
    selection_like: dict[str, str] = Field(default_factory=dict)
    """Fleets that take the selection of another, such as `{Korea: China}`. Default: each has its own."""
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
    """The last year. Default: the last of the monthly data, the landings or the indices."""
    lifespan_months: int = Field(SQUID_LIFESPAN_MONTHS, ge=6, le=360)
    """No animal lives longer. With `groups`, the default is 24."""
    maturity_months: float = Field(SQUID_MATURITY_MONTHS, gt=1)
    """The age at which half are mature, in a run without groups."""
    largest_weight_kg: float | None = Field(None, gt=0)
    """No group weighs more than this on average at the end of its life. Default: 60 with `groups: jumbo_squid`, and
    otherwise 5 times the highest mean weight, [or more](methods/cohort.md#growth)."""
    spawning_death: bool = False
    """Let mature animals die faster than others, by an estimated amount. With `groups`, the default is `true`."""
    size_by_year: bool = True
    """Let weight at age differ from year to year, by an estimated amount."""
    follows_enso: Annotated[list[Literal["recruitment", "size"]], LISTED] = Field(default_factory=list)
    """What differs between warm and cool years. With `groups`, `size` includes their shares of the recruits."""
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
    reported_to: ReportedTo = Field(default_factory=dict)
    """The last month that each late fleet has reported, such as `{Peru: 2024-06}`. Its later catch is
    [estimated](incomplete-data.md#late-fleets)."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

    def needs(self) -> list[str]:
        return ["database"] * (not self.file) + ["enso"] * bool(self.follows_enso)

    @property
    def takes_landings(self) -> bool:
        return self.use_landings

    @property
    def size_groups(self) -> dict[str, SizeGroup]:
        return listed_groups(self.groups)

    @property
    def by_size(self) -> bool:
        """Whether animals of one age differ in size, and gear selects by that."""
        return bool(self.groups or self.samples)

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it beside the file that it is for, under 'database'")
            yield Unused(["reported_to"], "without a 'file' to read", "give it under 'database'")
        if not self.indices:
            yield Unused(["priors.index_sd"], "without indices", "add 'indices'")
        if not self.spawning_death:
            yield Unused(
                _priors("spawning_M", "spawning_age_ratio"),
                "without death after spawning",
                "set 'spawning_death: true'",
            )
        if self.priors.selection_fall == Prior("fixed", 0):
            plateau = (BY_SIZE if self.by_size else BY_AGE)[-1]
            yield Unused([f"priors.{plateau}"], "where selection does not fall", "free 'selection_fall'")
        if self.by_size:
            yield Unused(_priors(*BY_AGE), "where gear selects by size", f"use the priors {', '.join(BY_SIZE)}")
        else:
            keys = ["length_weight", *_priors(*BY_SIZE, "weight_spread", "selection_individual")]
            yield Unused(keys, "without groups or samples", "add 'groups' or 'samples'")
        if self.groups:
            keys = ["maturity_months", *_priors("maturity_weight_kg", "growth_age_months")]
            yield Unused(keys, "where each group has its own maturity", "give ages and sizes under 'groups'")
        else:
            yield Unused(_priors("group_enso", "group_sd", "group_rho"), "without groups", "add 'groups'")
        if not self.samples:
            yield Unused(_priors("sample_sd", "sample_rho"), "without samples", "add 'samples'")
        if self.priors.growth_age_months:
            yield Unused(_priors("largest_weight_ratio"), "beside a prior on 'growth_age_months'", "remove that prior")
        if self.priors.growth_age_months or self.priors.growth_rate:
            where = "beside a prior on 'growth_rate' or 'growth_age_months'"
            yield Unused(_priors("halfway_weight_share"), where, "remove that prior")

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_groups(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        priors = given["priors"] if isinstance(given.get("priors"), dict) else {}
        if not any(map((given | priors).get, OF_ONE_GROUP)):
            given = {"groups": "jumbo_squid"} | given
        if given.get("groups") in (None, "none"):
            return given | {"groups": None}
        return {"lifespan_months": GROUPS_LIFESPAN_MONTHS, "spawning_death": True} | given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        latest = max((group.maturity_months for group in self.size_groups.values()), default=self.maturity_months)
        if latest >= self.lifespan_months:
            raise SettingError(
                f"animals would mature at {latest:g} months and die at {self.lifespan_months}",
                "give both 'maturity_months' and a longer 'lifespan_months'",
            )
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingError("'start' is after 'end'", "swap them")
        if not self.indices and (self.without or self.index_fleets):
            raise SettingError("there are no indices to name", "add 'indices', or remove 'without' and 'index_fleets'")
        for name in ("recruitment", "size"):
            if getattr(self.priors, f"{name}_enso") and name not in self.follows_enso:
                raise SettingError(f"{name} does not follow ENSO", f"add 'follows_enso: [{name}]', or remove its prior")
        if self.priors.group_enso and "size" not in self.follows_enso:
            raise SettingError("the groups do not follow ENSO", "add 'follows_enso: [size]', or remove 'group_enso'")
        if chained := sorted(self.selection_like.keys() & self.selection_like.values()):
            raise SettingError(f"'{chained[0]}' has no selection of its own to lend", "name a fleet that has one")
        if self.priors.size_sd and not self.size_by_year:
            raise SettingError("size does not differ by year", "remove 'size_by_year' or the prior on size_sd")
        return self


def _priors(*names: str) -> list[str]:
    return [f"priors.{name}" for name in names]

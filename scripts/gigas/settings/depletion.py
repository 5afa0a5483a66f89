"""Settings of one generalised depletion run."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, Clash, DiagnosticLevel, InputPath, Name, Settings, Unused, Year, nearest
from gigas.settings.effects import without_file
from gigas.settings.links import FromWeights
from gigas.settings.priors import Prior
from gigas.settings.tables import TableOptions, WeekSystem, WeightRange, YearOrMonth

Likelihood = Literal["normal", "lognormal", "adjusted_normal", "adjusted_lognormal"]
Likelihoods = Likelihood | Annotated[list[Likelihood], Field(min_length=1)]
NO_FLOW = "no_flow"


Counts = Annotated[list[Annotated[int, Field(ge=0, le=1000)]], Field(min_length=1, max_length=100), LISTED]
Dates = Annotated[list[Annotated[str, BeforeValidator(str)]], LISTED]


class Pulses(Settings):
    """Arrivals of recruits or immigrants. Give one of the three keys."""

    per_year: Counts | None = None
    """Pulses for each fleet in each calendar year in which it has catch, at searched dates. A list is compared."""
    count: Counts | None = None
    """Pulses in the whole series, at searched dates. A list is compared."""
    dates: dict[str, Dates] | None = None
    """Each fleet's own dates, such as `2012-03`, `2018-W07` or `1990-03-11`."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(value is not None for value in (self.per_year, self.count, self.dates)) != 1:
            raise SettingError("pulses are stated in one way", "give exactly one of 'per_year', 'count' and 'dates'")
        return self


class DepletionPriors(Settings):
    """Penalties on the likelihood. A `uniform` or `log_uniform` prior only sets bounds."""

    M: Prior | None = None
    """Natural mortality per year."""
    max_age_years: float | None = Field(None, gt=0)
    """Longevity. In place of `M`, centres a lognormal prior on Hoenig's estimate."""
    hoenig_sd: float = Field(0.5, gt=0)
    """That prior's sd on the log scale."""
    alpha: Prior | None = None
    """Each fleet's response of catch to effort."""
    beta: Prior | None = None
    """Each fleet's response of catch to abundance."""
    mean_abundance: Prior | None = None
    """Mean abundance in individuals, such as from a survey: `lognormal` or `normal`."""

    @property
    def mortality(self) -> Prior | None:
        if self.max_age_years is None:
            return self.M
        return Prior("lognormal", math.exp(1.44 - 0.982 * math.log(self.max_age_years)), self.hoenig_sd)

    @property
    def stated(self) -> dict[str, Prior]:
        priors = {"M": self.mortality, "alpha": self.alpha, "beta": self.beta, "mean_abundance": self.mean_abundance}
        return {name: prior for name, prior in priors.items() if prior}

    @field_validator("M", "alpha", "beta", "mean_abundance")
    @classmethod
    def _positive(cls, prior: Prior | None) -> Prior | None:
        if prior and (prior.b if prior.family == "uniform" else prior.a) <= 0:
            raise SettingError("this parameter is positive", "centre the prior above 0")
        return prior

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.M and self.max_age_years:
            raise SettingError("M has two priors", "keep either 'M' or 'max_age_years'")
        if self.mean_abundance and self.mean_abundance.family not in ("lognormal", "normal"):
            raise SettingError("mean abundance cannot take this prior", "use lognormal(median, sd of log)")
        return self


class Flow(Settings):
    """A yearly movement between two areas, whose size in each year is estimated."""

    source: str = Field(alias="from")
    """The area that animals leave."""
    to: str
    """The area that they enter."""
    month: int = Field(ge=1, le=12)
    """They move at the start of this month."""


Flows = Annotated[list[Flow], Field(max_length=200)]


class Maturity(Settings):
    """A logistic maturity ogive in weight, applied to each step's mean weight."""

    weight_50_kg: float = Field(gt=0)
    """Half are mature at this weight."""
    weight_95_kg: float = Field(gt=0)
    """95% are mature at this weight."""
    month: int | None = Field(None, ge=1, le=12)
    """The spawning month. Default: the mean over the year."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.weight_95_kg <= self.weight_50_kg:
            raise SettingError("maturity rises with weight", "make 'weight_95_kg' larger than 'weight_50_kg'")
        return self


class DepletionSettings(TableOptions):
    """One generalised depletion model, or a set of variants from which one is selected."""

    file: InputPath | None = None
    """Catch and effort by fleet. Default: the database, with a refit on each imputed data set."""
    records: bool | None = None
    """Each row is one trip, and effort is the count of trips. Unusable rows are dropped, counted and saved.
    Default: true for a file with repeated dates and neither effort nor CPUE."""
    mean_weight: FromWeights | None = None
    """Where mean weights come from when the file has none."""
    step: Literal["month", "week", "day"] = "month"
    """The model's time step. Finer rows are summed to it."""
    calendar: WeekSystem = "iso"
    """How weeks are numbered."""
    fleets: list[str] | None = Field(None, min_length=1)
    """The fleets to use. Default: all."""
    start: Year | None = None
    """The first year to use."""
    end: Year | None = None
    """The last year to use."""
    relative: bool = False
    """The data are a sample of the fleet, so abundance and biomass are labelled relative."""
    likelihood: Likelihoods | dict[str, Likelihoods] = "adjusted_lognormal"
    """One for all fleets, a list to search for each fleet, or either of these by fleet."""
    pulses: Pulses | None = None
    """Default: `{per_year: 1}` for months, and `{count: [0, 1, 2, 3, 4]}` for weeks and days."""
    criterion: Literal["aic", "aicc"] = "aic"
    """What variants are ranked by. On a single season AIC tends to add needless pulses, and `aicc` does so less."""
    priors: DepletionPriors = Field(default_factory=DepletionPriors)
    """Default: none. The model is weakly identified without priors on `M`, `alpha` and `beta`."""
    areas: dict[str, Annotated[list[str], Field(min_length=1)]] = Field(default_factory=dict)
    """Areas with their own abundance, each with its fleets. Default: all fleets share one abundance."""
    mortality: Literal["shared", "per_area"] = "shared"
    """Whether each area has its own M."""
    flows: Flows = Field(default_factory=list)
    """Flows that are taken as given."""
    flow_hypotheses: dict[Name, Flows] = Field(default_factory=dict, max_length=200)
    """In place of `flows`, named sets of flows that are ranked by AIC, with no flow among them."""
    maturity: Maturity | None = None
    """Adds spawner-recruit curves."""
    diagnostics: DiagnosticLevel | None = None
    """Overrides the assessment's level for this run."""
    complete_to: YearOrMonth = None
    """The table has all the catch up to this year or month, such as `2024-06`, so a fleet or month without a row caught
    nothing. Default: [judged from the table](incomplete-data.md)."""
    weight_range_kg: WeightRange | None = None
    """The lowest and highest possible mean weight. Default: one far from the others stops the run, as a wrong unit."""

    @property
    def pulse_plan(self) -> Pulses:
        return self.pulses or (Pulses(per_year=[1]) if self.step == "month" else Pulses(count=[0, 1, 2, 3, 4]))

    @property
    def hypotheses(self) -> dict[str, list[Flow]]:
        """The sets of flows to fit."""
        if not self.flow_hypotheses:
            return {"given": self.flows} if self.flows else {NO_FLOW: []}
        return ({} if [] in self.flow_hypotheses.values() else {NO_FLOW: []}) | self.flow_hypotheses

    def needs(self) -> list[str]:
        return [] if self.file else ["database"]

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it beside the file that it is for, under 'database'")
        if len(self.areas) < 2:
            yield Unused(["mortality"], "in one area", "add 'areas'")
        if self.priors.max_age_years is None:
            yield Unused(["priors.hoenig_sd"], "without 'max_age_years'", "add that")

    def clashes(self, runs: Mapping[str, Any]) -> Iterator[Clash]:
        weights = self.mean_weight and runs[f"weights/{self.mean_weight.weights}"]
        if weights and weights.step == "week" and weights.calendar != self.calendar:
            yield Clash("numbers weeks differently from its weights", "give both the same 'calendar'")

    @model_validator(mode="after")
    def _source_fits(self) -> Self:
        if not self.file and (self.step != "month" or self.records or self.mean_weight):
            raise SettingError(
                "the database is monthly and has its own weights",
                "give a 'file', or remove 'step', 'records' and 'mean_weight'",
            )
        if self.start is not None and self.end is not None and self.start > self.end:
            raise SettingError("'start' is after 'end'", "swap them")
        return self

    @model_validator(mode="after")
    def _areas_fit(self) -> Self:
        placed = [fleet for fleets in self.areas.values() for fleet in fleets]
        if twice := [fleet for fleet in placed if placed.count(fleet) > 1]:
            raise SettingError(f"fleet '{twice[0]}' is in two areas", "keep it in one, or split it in the data")
        if self.flows and self.flow_hypotheses:
            raise SettingError("flows are either given or compared", "keep either 'flows' or 'flow_hypotheses'")
        if self.flow_hypotheses.get(NO_FLOW):
            raise SettingError(f"the name '{NO_FLOW}' is for the hypothesis without flows", "rename this one")
        for flow in (flow for flows in self.hypotheses.values() for flow in flows):
            if len(self.areas) < 2:
                raise SettingError("a flow joins two areas", "add 'areas'")
            for area in (flow.source, flow.to):
                if area not in self.areas:
                    raise SettingError(f"there is no area '{area}'", f"did you mean '{nearest(area, [*self.areas])}'?")
            if flow.source == flow.to:
                raise SettingError(f"a flow leads from '{flow.to}' to itself", "name two different areas")
        return self

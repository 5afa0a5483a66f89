"""Settings of the eight hypotheses."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from gigas.errors import SettingError
from gigas.settings.base import Clash, DiagnosticLevel, InputPath, Name, Settings, Unused, Year
from gigas.settings.effects import without_file
from gigas.settings.priors import Prior
from gigas.settings.tables import PathOrOptions, TableOptions, TableSource

HypothesisName = Literal["null", "K", "p", "r", "Kp", "Kr", "pr", "Kpr"]
HYPOTHESES: tuple[HypothesisName, ...] = get_args(HypothesisName)
"""Each is named for the parameters that differ by regime, and comes after those nested in it."""

# YAML reads an unquoted `null` as no value.
ListedHypothesis = Annotated[HypothesisName, BeforeValidator(lambda given: "null" if given is None else given)]

Month = Annotated[int, Field(ge=1, le=12)] | Literal["mean"]


class BiomassSource(PathOrOptions):
    """One biomass estimate a year, from a depletion run or from a table."""

    depletion: Name | None = None
    """The depletion run that gives the biomass and its covariance."""
    file: InputPath | None = None
    """A table of `year`, `biomass_t` and `biomass_se_t`, in place of a depletion run."""
    month: Month | None = None  # type: ignore[assignment]
    """The month whose biomass stands for the year, or `mean` for the mean of all twelve. Default: the month with the
    lowest mean CV."""
    estimate: Literal["plain", "corrected"] = "plain"
    """The depletion run's plain estimate, or its bias-corrected one."""

    def source(self, file: InputPath) -> TableSource:
        """Here `month` chooses among estimates, and says nothing of the table."""
        return TableOptions.source(self.model_copy(update={"month": None}), file)

    @field_validator("month", mode="wrap")
    @classmethod
    def _month_or_mean(cls, given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(given)
        except ValidationError:
            raise SettingError("this is not a month", "write a number from 1 to 12, or 'mean'") from None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.depletion is None) == (self.file is None):
            raise SettingError("biomass needs one source", "give either 'depletion: RUN' or 'file: biomass.csv'")
        if self.file and (self.month or self.estimate != "plain"):
            raise SettingError("'month' and 'estimate' choose among a depletion run's results", "remove them")
        return self

    def needs(self) -> list[str]:
        return [f"depletion.{self.depletion}"] if self.depletion else []

    def unused(self) -> Iterator[Unused]:
        if not self.file:
            yield without_file("give it beside the file that the depletion run reads", but="month")


class ProductionPriors(Settings):
    """Optional penalties on the fit. `fixed` removes a parameter, and the hypotheses in which it varies."""

    K: Prior | None = None
    """Carrying capacity, in tonnes."""
    p: Prior | None = None
    """Shape. `fixed(2)` is the Schaefer model."""
    r: Prior | None = None
    """Intrinsic growth rate, per year."""
    initial_depletion: Prior | None = None
    """The first year's biomass as a share of K, where it is estimated."""
    process_sd: Prior | None = None
    """The sd of log biomass's yearly process error, in status, projections and risk. It has no part in the fit.
    Default: `lognormal(0.25, 0.5)`, mixed with a tenth of `uniform(0, 0.25)`. `fixed(0)` projects without process
    error, as the papers do."""

    @model_validator(mode="after")
    def _allow_possible_values(self) -> Self:
        for name, prior in self:
            least = 1 if name == "p" else 0
            if prior and prior.support[1] <= least and (name, prior) != ("process_sd", Prior("fixed", 0)):
                raise SettingError(f"{name} must be above {least}", "give a prior that allows such values")
        return self

    @property
    def fixed(self) -> set[str]:
        return {name for name, prior in self if prior and prior.family == "fixed"}


class ProductionSettings(Settings):
    """Pella-Tomlinson models in which each of K, p and r is constant or differs by ENSO regime."""

    biomass: BiomassSource
    """The biomass estimates to fit."""
    start: Year | None = None
    """The model's first year. Default: the first year of landings."""
    end: Year | None = None
    """The model's last year. Default: the last year of landings."""
    initial: Literal["K", "estimated", "aic"] = "K"
    """The first year's biomass: `K`, `estimated`, or whichever of the two gives the lower AIC."""
    errors: Literal["covariance", "standard_errors"] = "covariance"
    """Use the estimates' full covariance, or their standard errors alone. A table has only standard errors."""
    scale: Literal["log", "natural"] | None = None
    """Whether the normal likelihood is of log biomass or of biomass. Default: `log` with a full covariance, where
    `natural` biases the stock downwards, and `natural` with standard errors alone."""
    extra_cv: Annotated[float, Field(ge=0, le=2)] | Literal["auto"] = "auto"
    """Independent error added to each estimate, for the year-to-year variation that the model lacks. `auto` adds
    none unless the best hypothesis misses the estimates by more than their errors allow."""
    hypotheses: list[ListedHypothesis] | None = Field(None, min_length=1)
    """The hypotheses to fit. Default: all eight, or only `null` without an `enso` section."""
    select: HypothesisName | None = None
    """Project from this hypothesis instead of the one that the fits favour. Write `"null"` in quotes."""
    priors: ProductionPriors = Field(default_factory=ProductionPriors)
    """Optional priors. By default the fit has none."""
    diagnostics: DiagnosticLevel | None = None
    """Overrides the assessment's `diagnostics` for this stage."""

    @model_validator(mode="after")
    def _choices_agree(self) -> Self:
        if self.start is not None and self.end is not None and self.start >= self.end:
            raise SettingError("'start' is not before 'end'", "give a span of several years")
        if self.priors.initial_depletion and self.initial == "K":
            raise SettingError("the start is at K, so its prior has no effect", "add 'initial: estimated'")
        for name in self._named:
            if fixed := sorted(self.priors.fixed & set(name)):
                raise SettingError(f"hypothesis '{name}' varies {fixed[0]}, which is fixed", "remove one of the two")
        if self.select and self.hypotheses and self.select not in self.hypotheses:
            raise SettingError(f"'{self.select}' is selected but not fitted", "add it to 'hypotheses'")
        return self

    @property
    def _named(self) -> list[HypothesisName]:
        return [*(self.hypotheses or []), *([self.select] if self.select else [])]

    @property
    def on_log_scale(self) -> bool:
        full_covariance = self.biomass.depletion is not None and self.errors == "covariance"
        return full_covariance if self.scale is None else self.scale == "log"

    @property
    def stated_extra_cv(self) -> float:
        return 0.0 if self.extra_cv == "auto" else self.extra_cv

    def fitted_hypotheses(self, with_regimes: bool) -> list[str]:
        """The hypotheses to fit, each after those nested in it."""
        wanted = self.hypotheses or (HYPOTHESES if with_regimes else ("null",))
        return [name for name in HYPOTHESES if name in wanted and not self.priors.fixed & set(name)]

    def needs(self) -> list[str]:
        return ["landings", "enso"] if set(self._named) - {"null"} else ["landings"]

    def clashes(self, runs: Mapping[str, Any]) -> Iterator[Clash]:
        if (run := self.biomass.depletion) and runs[f"depletion/{run}"].relative:
            yield Clash(f"needs absolute biomass, and that of '{run}' is relative", "use a regional run")

"""Settings of the projections, and of the risk across models."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, Settings, Year

Probability = Annotated[float, Field(gt=0, lt=1)]
Tonnes = Annotated[float, Field(ge=0, le=1e10)]
Blim = Annotated[float, Field(gt=0, le=1)]
DEFAULT_BLIM = 0.3
"""SPRFMO SC11-SQ08, Eq. 8. Every assessment had this before it could be chosen."""
MOST_FLEETS = 300
FleetNames = Annotated[list[Annotated[str, Field(min_length=1)]], LISTED]


def _at_most_all(shares: dict[str, float]) -> dict[str, float]:
    if (total := sum(shares.values())) > 1.02:  # rounded shares may sum to a little over 1
        raise SettingError(f"the shares sum to {total:g}", "give shares of the whole catch, which sum to 1 or less")
    return shares


StatedShares = Annotated[dict[str, Annotated[float, Field(gt=0, le=1)]], AfterValidator(_at_most_all)]


class ProjectionSettings(Settings):
    """What to project. Every scenario is run under each future regime, and Fmsy is always among them."""

    years: int = Field(2, ge=1, le=30)
    """Years to project, after the most recent model that has weight, the last landings and any interim year."""
    f_multipliers: list[Annotated[float, Field(ge=0, le=100)]] = Field([0.75, 1, 1.25, 1.5], max_length=20)
    """Multiples of the last F."""
    f_baseline: Literal["year", "last_step"] = "year"
    """The F that is multiplied: the mean of the last twelve months, or that of the last month or quarter alone, as in
    SPRFMO SC11-SQ08. They are the same in an annual model."""
    catches_t: list[Tonnes] | None = Field(None, min_length=1, max_length=40)
    """Fixed annual catches in tonnes, which are also the decision table's candidates. Default: 0, 0.5, 0.75, 1, 1.25
    and 1.5 times the last full year's catch."""
    fleets: FleetNames = Field(default_factory=list, max_length=MOST_FLEETS)
    """The fleets that a limit would bind. The catches and multiples are then theirs, and the others keep their effort.
    Default: all."""
    interim_catch_t: dict[Year, Tonnes] = Field(default_factory=dict)
    """The whole catch that you expect in a year between the data and the advice, in tonnes, such as `{2025: 900000}`.
    Projections start after the last such year."""

    @field_validator("interim_catch_t", mode="before")
    @classmethod
    def _by_year(cls, given: object) -> object:
        if not isinstance(given, dict) or not all(re.fullmatch(r"[12]\d{3}", str(year)) for year in given):
            raise SettingError("each catch needs its year, in four digits", "write it as {2025: 900000}")
        return given


class SeasonSettings(Settings):
    """The decision table for the rest of a year. It is made whenever the data end within one, even without this."""

    further_catch_t: list[Tonnes] | None = Field(None, min_length=1, max_length=40)
    """Catches of all fleets after the data's last month, in tonnes. Default: 0, 0.5, 0.75, 1, 1.25 and 1.5 times the
    last full year's catch, times the share of the year that is left."""


class FamilyWeights(Settings):
    """Each model family's weight, whatever its number of runs. They are rescaled to sum to one.

    A family without a stated weight has 1, and its unsound runs have no weight while a sounder run exists. A stated
    weight holds, even for unsound runs.
    """

    production: NonNegativeFloat | None = None
    """The eight hypotheses together."""
    state_space: NonNegativeFloat | None = None
    """The state-space runs together."""
    cohort: NonNegativeFloat | None = None
    """The cohort runs together."""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if all(weight == 0 for _, weight in self):
            raise SettingError("every weight is zero", "give at least one family a weight above 0")
        return self


class Weighting(Settings):
    """The keys of `risk` that set the models' weights."""

    weights: FamilyWeights = Field(default_factory=FamilyWeights)
    """Weights of the model families. Within a family, data sets share equally."""
    run_weights: dict[str, Annotated[float, Field(ge=0, le=1e9)]] = Field(default_factory=dict, max_length=20_000)
    """Weights of single runs, in place of `weights`, such as `{state_space/base: 0.7, cohort/base: 0.3}`. A name can
    also be that of a grid, `production`, or one hypothesis, such as `production/Kr`. Other runs have no weight."""
    weight_by: Literal["fit", "hindcast"] = "fit"
    """What weights a family's runs on the same data: their fit, or 1 / MASE² of the forecasts that all of them made.
    Runs that lack a hindcast of their own are weighted by fit."""
    leave_out_failed: bool = False
    """Give no weight to a run that fails any check, or whose fit carries a warning. If none is left, there is no
    advice."""

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if self.run_weights and any(weight is not None for _, weight in self.weights):
            raise SettingError("'weights' and 'run_weights' both share out the weight", "keep one of the two")
        if self.run_weights and not any(self.run_weights.values()):
            raise SettingError("every weight in 'run_weights' is zero", "give at least one run a weight above 0")
        return self


class RiskSettings(Weighting):
    """How the models are combined, and the risks that the largest catches may run. `null` lifts a limit."""

    blim: Blim = DEFAULT_BLIM
    """The limit reference point for biomass, as a multiple of Bmsy. It holds for the status, the advice and the harvest
    rules. A change refits no run."""
    max_p_below_blim: Probability | None = 0.05
    """The accepted probability that biomass ends any projected year below Blim."""
    max_p_below_bmsy: Probability | None = None
    """The accepted probability that biomass ends any projected year below Bmsy."""
    max_p_above_fmsy: Probability | None = 0.5
    """The accepted probability that F exceeds Fmsy in any projected year."""
    max_p_above_latent: Probability | None = None
    """The accepted probability that the catch exceeds the mean latent productivity, which suits a stock that fluctuates
    by itself."""

    @model_validator(mode="after")
    def _some_limit(self) -> Self:
        if not self.limits:
            raise SettingError("no risk is limited", "give at least one level, such as 'max_p_below_blim: 0.05'")
        return self

    @property
    def limits(self) -> dict[str, float]:
        """The accepted probability of each event that has one."""
        return {name.removeprefix("max_p_"): level for name, level in self if name.startswith("max_p_") and level}

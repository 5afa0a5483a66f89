"""Settings of the projections, and of the risk across models."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, model_validator

from gigas.settings.base import Settings

Probability = Annotated[float, Field(gt=0, lt=1)]


class ProjectionSettings(Settings):
    """What to project. Every scenario is run under each future regime, and Fmsy is always among them."""

    years: int = Field(2, ge=1, le=30)
    """Years to project, after the last year of the most recent model."""
    f_multipliers: list[NonNegativeFloat] = Field([0.75, 1, 1.25, 1.5], max_length=20)
    """Multiples of the last year's F."""
    catches_t: list[NonNegativeFloat] | None = Field(None, min_length=1, max_length=40)
    """Fixed annual catches in tonnes, which are also the decision table's candidates. Default: 0, 0.5, 0.75, 1, 1.25
    and 1.5 times the last full year's landings."""


class FamilyWeights(Settings):
    """Each model family's weight, whatever its number of runs. They are rescaled to sum to one."""

    production: NonNegativeFloat = 1
    """The eight hypotheses together."""
    state_space: NonNegativeFloat = 1
    """The state-space runs together."""

    @model_validator(mode="after")
    def _some_weight(self) -> Self:
        if not any(weight for _, weight in self):
            raise ValueError("every weight is zero. Fix: give at least one family a weight above 0")
        return self


class RiskSettings(Settings):
    """How the models are combined, and the risks that the largest catch may run. `null` lifts a limit."""

    weights: FamilyWeights = Field(default_factory=FamilyWeights)
    """Weights of the model families. Within a family, runs on the same data are weighted by their fit."""
    max_p_below_blim: Probability | None = 0.05
    """The accepted probability that biomass ends any projected year below Blim."""
    max_p_below_bmsy: Probability | None = None
    """The accepted probability that biomass ends any projected year below Bmsy."""
    max_p_above_fmsy: Probability | None = 0.5
    """The accepted probability that F exceeds Fmsy in any projected year."""

    @model_validator(mode="after")
    def _some_limit(self) -> Self:
        if not self.limits:
            raise ValueError("no risk is limited. Fix: give at least one level, such as 'max_p_below_blim: 0.05'")
        return self

    @property
    def limits(self) -> dict[str, float]:
        """The accepted probability of each event that has one."""
        return {name.removeprefix("max_p_"): level for name, level in self if name.startswith("max_p_") and level}

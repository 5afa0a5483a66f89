"""How one stage names a run of another."""

from pydantic import Field

from gigas.settings.base import Name, Settings

POOLED = "pooled"


class FromCpue(Settings):
    """A CPUE standardisation of this assessment: `{cpue: RUN}`."""

    cpue: Name
    """The run's name."""

    def needs(self) -> list[str]:
        return [f"cpue.{self.cpue}"]


class FromWeights(Settings):
    """A mean-weight run of this assessment: `{weights: RUN}`."""

    weights: Name
    """The run's name. Each fleet takes the weights of its own samples."""
    borrow: dict[str, str] = Field(default_factory=dict)
    """Fleets without samples, each with the sampled fleet whose weights it takes, or `pooled` for the mean of all."""

    def needs(self) -> list[str]:
        return [f"weights.{self.weights}"]

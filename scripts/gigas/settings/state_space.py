"""Settings of one state-space run, and of a grid of runs."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from gigas.errors import SettingError
from gigas.settings.base import LISTED, DiagnosticLevel, InputPath, Name, Settings, Unused, Year, nearest
from gigas.settings.effects import differs_from_default
from gigas.settings.explaining import explain_within
from gigas.settings.links import FromCpue
from gigas.settings.priors import Prior
from gigas.settings.tables import IndexSource, PathOrOptions

Creep = Annotated[float, Field(ge=-0.2, le=0.2)]
MAX_GRID_RUNS = 1024
MAX_RUNS = 20_000
MAX_DRAWS, MAX_DRAWN_STEPS = 400_000, 10_000_000
ALTERNATIVES = {"K": "MSY", "r": "Fmsy"}
"""A prior on either of a pair replaces that on the other."""
ROBUST_PRIORS = (
    "MSY",
    "Fmsy",
    "K_enso",
    "r_enso",
    "availability_variance",
    "availability_rho",
    "error_factor",
    "fishing_variance",
    "carry_over",
)


class StateSpacePriors(Settings):
    """Priors that replace those of the prior set. Rates and variances are per year, whatever the step."""

    K: Prior | None = None
    """Carrying capacity in tonnes."""
    p: Prior | None = None
    """The shape, above 1."""
    r: Prior | None = None
    """The growth rate."""
    initial_depletion: Prior | None = None
    """The first step's biomass over K, before process error."""
    process_variance: Prior | None = None
    """Variance of the log process error."""
    observation_variance: Prior | None = None
    """Variance of the log observation error of an index with weight 1."""
    q: Literal["flat", "log_uniform"] | Prior | None = None
    """Catchability, in index units per tonne: `flat` on q, `log_uniform` (flat on log q), or a distribution."""
    q_enso: Prior | None = None
    """Change in log catchability per unit of the ENSO index."""
    MSY: Prior | None = None
    """Robust form: MSY in tonnes, in place of a prior on K."""
    Fmsy: Prior | None = None
    """Robust form: Fmsy, in place of a prior on r."""
    K_enso: Prior | None = None
    """Robust form: change in log K per unit of the ENSO index."""
    r_enso: Prior | None = None
    """Robust form: change in log r per unit of the ENSO index."""
    availability_variance: Prior | None = None
    """Robust form: variance of a year's change in an index's log availability."""
    availability_rho: Prior | None = None
    """Robust form: the correlation of availability from one year to the next, below 1."""
    error_factor: Prior | None = None
    """Robust form: each index's own factor on the shared sds of availability and observation error."""
    fishing_variance: Prior | None = None
    """Robust form: squared scale of the difference between one year's change in log F and the next year's."""
    carry_over: Prior | None = None
    """Robust form: the share of a step's log process error that lasts into the next step."""

    @field_validator("*")
    @classmethod
    def _possible(cls, prior: Any, info: ValidationInfo) -> Any:
        if str(info.field_name).endswith("_enso"):
            return prior
        if info.field_name == "availability_rho" and prior and prior.support[1] >= 1:
            raise SettingError("the correlation must stay below 1", 'write, for example, "uniform(0, 0.99)"')
        if info.field_name in ("availability_rho", "carry_over") and prior == Prior("fixed", 0):
            return prior
        if info.field_name == "carry_over" and prior and prior.support[1] > 1:
            raise SettingError("this share cannot exceed 1", 'write, for example, "uniform(0, 1)"')
        least = 1 if info.field_name == "p" else 0
        if isinstance(prior, Prior) and (
            prior.support[1] <= least or (prior.family in ("normal", "lognormal") and prior.a <= least)
        ):
            raise SettingError(f"{info.field_name} must be above {least}", f"move the prior above {least}")
        return prior


class SamplerSettings(Settings):
    """How long to sample. A run that misses the convergence checks is extended, at most three times."""

    chains: int = Field(4, ge=2, le=64)
    """Chains, each from its own starting point."""
    tune: int = Field(300, ge=20, le=20_000)
    """Warm-up draws in each chain, which are discarded."""
    draws: int = Field(1000, ge=20, le=100_000)
    """Draws kept from each chain. `chains` times `draws` can be 400,000, and that times the run's time steps can be
    10,000,000."""

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if (kept := self.chains * self.draws) > MAX_DRAWS:
            raise SettingError(f"the chains have {kept:,} draws, and the limit is {MAX_DRAWS:,}", "lower 'draws'")
        return self


class Driver(PathOrOptions):
    """A monthly series of anomalies that one index's catchability follows: its path alone, or `file` with options."""

    file: InputPath
    """A NOAA index file as published, or a table of `year, month, value`."""
    series: str | None = None
    """The region or column to use from a file that has several, such as `nino1+2`. Default: `nino3.4`."""
    lag: int = Field(0, ge=0, le=36)
    """Months by which catchability follows the series. With 4, January's value applies to May."""


class StateSpaceSettings(Settings):
    """One Bayesian state-space production model or, with `grid`, many."""

    indices: Annotated[list[IndexSource | FromCpue], LISTED, Field(min_length=1)]
    """A table of indices, `{cpue: RUN}`, or a list of these. The index of a CPUE run takes its name."""
    form: Literal["paper", "robust"] = "paper"
    """`paper` is the model of SPRFMO SC11-SQ08. `robust`, which is better for advice, has drifting availability,
    heavy-tailed errors, and dynamics within the step."""
    method: Literal["sample", "quick"] = "sample"
    """Robust form: `quick` approximates the posterior instead of sampling it, for loops and first looks. Its limits are
    too narrow, and its results carry a warning."""
    use: Annotated[list[str], LISTED] = Field(default_factory=list)
    """The indices to fit. Default: all."""
    without: Annotated[list[str], LISTED] = Field(default_factory=list)
    """Indices to leave out."""
    step: Literal["year", "quarter", "month"] = "year"
    """The time step. Finer landings are summed to it, and finer indices averaged on the log scale."""
    start: Year | None = None
    """The first year. Default: that of the landings."""
    end: Year | None = None
    """The last year. Default: that of the landings."""
    spread_landings: bool = False
    """Spread landings evenly over the steps when they are coarser than the step, instead of refusing them."""
    varying: Annotated[list[Literal["K", "p", "r"]], LISTED] = Field(default_factory=list)
    """The parameters that differ between warm and cool regimes."""
    follows_enso: Annotated[list[Literal["K", "r"]], LISTED] = Field(default_factory=list)
    """Robust form: the parameters whose logarithm changes in line with the ENSO index. Under `rule: table`, with the
    regime."""
    index_months: dict[str, Annotated[int, Field(ge=1, le=12)]] = Field(default_factory=dict)
    """The month in which an annual index was measured, such as a survey's. The robust form compares it with the
    biomass then, and other annual indices with the year's mean. The paper's form needs a step below a year."""
    enso_catchability: bool | dict[str, bool | Driver] = False
    """Let each index's log catchability change in line with the ENSO index. Under `rule: table`, with the regime.
    Or name some indices, each with `true` or a series of its own, as in
    `{Peru: {file: sstoi.indices, series: nino1+2}}`."""
    creep: Creep | dict[str, Creep] = 0.0
    """A known yearly gain in the catchability of every index, such as 0.02, or of some, as in `{China: 0.02}`."""
    shape: Literal["free", "schaefer"] = "free"
    """`schaefer` fixes p at 2."""
    observation_error: Literal["shared", "per_index"] = "shared"
    """One estimated observation variance for all indices, or one for each. In the robust form this holds for
    availability too, and each index has a factor on the shared values."""
    weights: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    """Weights by index. A weight divides the estimated observation variance. Default: 1."""
    use_cv: bool = True
    """Add the variance of each value's `cv`, where it has one, to the estimated observation variance."""
    prior_set: Literal["default", "base", "sensitivity"] = "default"
    """`base` and `sensitivity` are the scenarios of SPRFMO SC11-SQ08. `default` scales K to the largest annual catch,
    so that it suits any stock."""
    priors: StateSpacePriors = Field(default_factory=StateSpacePriors)
    """Priors that replace those of the set."""
    sampler: SamplerSettings = Field(default_factory=SamplerSettings)
    """How long to sample."""
    advice: bool = True
    """`false` marks a sensitivity, which is shown but kept out of the combined advice."""
    diagnostics: DiagnosticLevel | None = None
    """Overrides the assessment's `diagnostics`. Sensitivities and the runs of a grid have none unless this is set."""
    grid: dict[str, dict[Name, Any]] = Field(default_factory=dict)
    """Settings to vary, each with a list of values or with `label: value` pairs. Every combination becomes a run,
    named after this one and its labels, such as `grid-2012-quarter`. A grid can have 1,024 runs."""

    @field_validator("grid", mode="before")
    @classmethod
    def _label_axes(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: _axis(str(key), values, info.context) for key, values in given.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if math.prod(map(len, self.grid.values())) > MAX_GRID_RUNS:
            raise SettingError(f"the grid has over {MAX_GRID_RUNS} runs", "remove an axis or some values")
        for run in self.members("").values():
            if run.start is not None and run.end is not None and run.start >= run.end:
                raise SettingError(f"start ({run.start}) is not before end ({run.end})", "correct one of them")
            if run.shape == "schaefer" and run.priors.p and "shape" not in self.grid:
                raise SettingError("the Schaefer shape fixes p at 2", "remove 'shape' or the prior on p")
            if run.shape == "schaefer" and "p" in run.varying:
                raise SettingError("the Schaefer shape fixes p at 2", "remove 'shape', or p from 'varying'")
            for name in run.varying:
                prior = getattr(run.priors, name) or getattr(run.priors, ALTERNATIVES.get(name, name))
                if prior and prior.family == "fixed":
                    raise SettingError(f"{name} is fixed, so it cannot vary", "remove it from 'varying'")
            for first, other in ALTERNATIVES.items():
                if getattr(run.priors, first) and getattr(run.priors, other):
                    raise SettingError(f"a prior on {other} is also one on {first}", "remove one of the two")
            # A grid over both forms may give priors on what the paper's form lacks, but none that it would need.
            refused = ALTERNATIVES.values() if "form" in self.grid else ROBUST_PRIORS
            own = ["follows_enso"] * bool(run.follows_enso) + ["the quick method"] * (run.method == "quick")
            own += [key for key in refused if getattr(run.priors, key)]
            if run.form == "paper" and own:
                raise SettingError(f"only the robust form has {own[0]}", "add 'form: robust', or remove it")
        return self

    def needs(self) -> list[str]:
        return ["landings", "enso"] if self.uses_enso else ["landings"]

    def unused(self) -> Iterator[Unused]:
        """In a grid, what none of the runs that have it would use."""
        runs = [
            (run, {key: own for own in run._unused_alone() for key in own.keys}) for run in self.members("").values()
        ]
        for key in dict.fromkeys(key for _, unused in runs for key in unused):
            reasons = [unused.get(key) for run, unused in runs if differs_from_default(run, key)]
            if reasons and all(reasons) and (reason := reasons[0]):
                yield reason._replace(keys=[key if differs_from_default(self, key) else f"grid.{key}"])

    def _unused_alone(self) -> Iterator[Unused]:
        if self.method == "quick":
            yield Unused(["sampler"], "under 'method: quick', which does not sample", "remove 'method'")
        if not self._driven:
            yield Unused(["priors.q_enso"], "where catchability ignores ENSO", "add 'enso_catchability: true'")
        for name in ("K", "r"):
            if name not in self.follows_enso:
                yield Unused(
                    [f"priors.{name}_enso"], f"where {name} does not follow ENSO", f"add {name} to 'follows_enso'"
                )
        if self.observation_error == "per_index":
            yield Unused(["priors.error_factor"], "where each index has its own errors", "remove 'observation_error'")
        if self.form == "paper" and self.step == "year":
            yield Unused(["index_months"], "on an annual fit of the paper's form", "add 'form: robust'")

    def reading(self) -> str:
        return repr((self.indices, self.use, self.without, self.named_indices, self.drivers))

    @property
    def uses_enso(self) -> bool:
        return bool(self.changing) or self.catchability_uses_enso

    @property
    def named_indices(self) -> dict[str, list[str]]:
        """By the key that names them."""
        keys = "use", "without", "weights", "index_months", "enso_catchability", "creep"
        return {key: [*names] for key in keys if isinstance(names := getattr(self, key), list | dict)}

    @property
    def _driven(self) -> list[bool | Driver]:
        given = self.enso_catchability
        return list(filter(None, given.values() if isinstance(given, dict) else [given]))

    @property
    def catchability_uses_enso(self) -> bool:
        """Whether that of some index follows the assessment's own `enso`."""
        return True in self._driven

    @property
    def drivers(self) -> dict[str, Driver]:
        """Of the indices that have a series of their own."""
        given = self.enso_catchability if isinstance(self.enso_catchability, dict) else {}
        return {name: driver for name, driver in given.items() if isinstance(driver, Driver)}

    def is_driven(self, index: str) -> bool:
        """Whether an index's catchability follows any series."""
        given = self.enso_catchability
        return bool(given.get(index) if isinstance(given, dict) else given)

    def creep_of(self, index: str) -> float:
        return self.creep.get(index, 0) if isinstance(self.creep, dict) else self.creep

    @property
    def changing(self) -> set[str]:
        """The parameters of production that change with ENSO."""
        return {*self.varying, *self.follows_enso}

    def members(self, name: str) -> dict[str, Self]:
        """The runs that these settings span, by name: one, unless they have a grid."""
        runs = {}
        for labels in itertools.product(*self.grid.values()):
            chosen = {key: axis[label] for (key, axis), label in zip(self.grid.items(), labels, strict=True)}
            if "priors" in chosen:
                chosen["priors"] = self.priors.model_copy(update={k: v for k, v in chosen["priors"] if v})
            runs["-".join((name, *labels))] = self.model_copy(update=chosen | {"grid": {}})
        return runs


def _axis(key: str, values: Any, context: Any) -> dict[str, Any]:
    """One axis of a grid as labelled values, each checked as the setting itself would be."""
    valid = [name for name in StateSpaceSettings.model_fields if name != "grid"]
    if key not in valid:
        raise SettingError(f"'{key}' is not a setting of a run", f"did you mean '{nearest(key, valid)}'?")
    if not isinstance(values, list | dict) or not values:
        raise SettingError(f"the axis '{key}' has no values", "give a list, or 'label: value' pairs")
    labelled = {_label(key, k): v for k, v in values.items()} if isinstance(values, dict) else {}
    labelled = labelled or {_label(key, value): value for value in values}
    if len(labelled) < len(values):
        raise SettingError(f"two values of '{key}' get the same label", "write distinct 'label: value' pairs")
    axis = {}
    for label, value in labelled.items():
        try:
            alone = {"indices": {"cpue": "any"}, "form": "robust", key: value}
            run = StateSpaceSettings.model_validate(alone, context=context)
        except ValidationError as error:
            raise explain_within(f"'{label}' is not a valid value of '{key}'", error.errors()[0]) from None
        axis[label] = getattr(run, key)
    return axis


def _label(key: str, value: Any) -> str:
    """A value as part of a run's name."""
    if isinstance(value, bool):
        return key if value else f"no_{key}"
    parts = [str(part) for part in value] if isinstance(value, list | dict) else [str(value)]
    return re.sub(r"[^\w.+]+", "_", "+".join(parts)).strip("_.+") or "none"


def within_run_limit(given: Any) -> Any:
    """Refuse too many runs from the settings as written, before each is built and checked."""
    runs = given.values() if isinstance(given, dict) else ()
    grids = [run["grid"] for run in runs if isinstance(run, dict) and isinstance(run.get("grid"), dict)]
    sizes = (math.prod(len(axis) for axis in grid.values() if isinstance(axis, list | dict)) for grid in grids)
    if len(runs) - len(grids) + sum(min(size, MAX_GRID_RUNS) for size in sizes) > MAX_RUNS:
        raise SettingError(f"there are over {MAX_RUNS:,} runs, with those of the grids", "remove some, or an axis")
    return given


def expand_grids(runs: dict[str, StateSpaceSettings]) -> dict[str, StateSpaceSettings]:
    """Every run by name, with each grid replaced by the runs that it spans."""
    expanded: dict[str, StateSpaceSettings] = {}
    for name, settings in runs.items():
        members = settings.members(name)
        if taken := sorted(members.keys() & expanded.keys()):
            raise SettingError(f"two state_space runs are named '{taken[0]}'", "rename the run or the grid")
        expanded |= members
    return expanded

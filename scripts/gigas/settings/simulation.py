"""Settings of the simulation test, and how a run is turned to a replicate's data."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, get_args

from pydantic import Field

from gigas.errors import SettingError
from gigas.settings.base import LISTED, MOST_JOBS, Settings, nearest
from gigas.settings.operating import OperatingModelSettings, StatedStock
from gigas.settings.tables import Step, TableOptions

MOST_FLEET_YEARS = 100_000
"""In one batch, whose monthly tables are held in memory together."""
DATA = {
    "catch_effort": "monthly catch, effort and mean weight",
    "weekly": "weekly catch, CPUE and mean weight",
    "indices": "indices",
    "samples": "size frequencies",
}
# Keys that say where the real data are, or what becomes of a fit. Without `end`, a run reaches the year of the truth.
_NOT_REFITTED = {*TableOptions.model_fields, "file", "indices", "index", "mean_weight", "records", "end"}
_NOT_REFITTED |= {"samples", "diagnostics", "advice", "reported_to"}
# A replicate's season is its whole last year, like its truth.
_WHOLE_YEAR = {"weeks": (1, 52), "pulses": None}


class SimulationTestSettings(Settings):
    """Which runs are refitted to the replicates of each operating model."""

    runs: Annotated[list[str], LISTED, Field(min_length=1)]
    """Runs by their results folders, such as `depletion/regional`, `production` or `state_space/base`."""
    replicates: int = Field(50, ge=1, le=10_000)
    """For each operating model. Raising the number fits only the new ones. Batches times runs times operating models
    can be 20,000."""
    batch: int = Field(5, ge=1, le=1000)
    """Replicates in one job. The last batch is fitted whole, and those beyond `replicates` are kept for later. It
    changes no result, but a new value fits all again. Times a stated stock's fleets and years, it can be 100,000."""
    on_request: bool = False
    """Leave the test out until `snakemake simulation_test` has been run. From then on it is part of the report."""

    def needs(self) -> list[str]:
        return ["operating_models"]

    @property
    def batches(self) -> list[range]:
        """The replicates' numbers, from 1."""
        return [range(first, first + self.batch) for first in range(1, self.replicates + 1, self.batch)]


class Link(Settings):
    """One fit of a run to a replicate.

    `file` is the kind of data that takes that setting's place. `indices`, `samples` and `enso` say whether it is given
    those.
    """

    run: str
    settings: dict[str, Any]
    file: str | None
    indices: bool
    samples: bool
    enso: bool
    landings_step: Step

    @property
    def kinds(self) -> list[str]:
        """The data that it needs, beside landings."""
        return [*filter(None, [self.file]), *["indices"] * self.indices, *["samples"] * self.samples]


def links_of(run: str, runs: Mapping[str, Any]) -> list[Link]:
    """The fits that give a run's estimates, in order: that of any run that it reads, and then its own.

    `runs` are the assessment's, by folder.
    """
    own = runs[run]
    keys, step = type(own).model_fields.keys(), getattr(own, "step", "year")
    seasonal = "weeks" in keys
    link = Link(
        run=run,
        settings=own.model_dump(exclude=_NOT_REFITTED) | (_WHOLE_YEAR if seasonal else {}),
        file=None if "file" not in keys else "weekly" if seasonal or step == "week" else "catch_effort",
        indices=bool(getattr(own, "indices", None)),
        samples=bool(getattr(own, "samples", None)),
        enso="enso" in runs,
        landings_step=step if "file" not in keys else "year",
    )
    earlier = getattr(getattr(own, "biomass", None), "depletion", None)
    return [*(links_of(f"depletion/{earlier}", runs) if earlier else []), link]


def obstacle(run: str, runs: Mapping[str, Any], model: OperatingModelSettings) -> str:
    """Why a run cannot be tested on an operating model. Blank if it can."""
    for link in links_of(run, runs):
        own = runs[link.run]
        if getattr(own, "relative", False):
            return "its biomass is relative, so it has no true value"
        if getattr(getattr(own, "biomass", None), "file", None):
            return "its biomass comes from a table, which cannot be simulated"
        if getattr(own, "step", None) == "day":
            return "it needs daily data, which no operating model gives"
        for kind in link.kinds:
            if kind not in model.supplies(runs):
                return f"it needs {DATA[kind]}, which the operating model does not give"
        if model.family == "state_space" and not getattr(own, "spread_landings", False):
            step = runs[str(model.source)].step
            if get_args(Step).index(link.landings_step) > get_args(Step).index(step):
                return f"it needs landings by {link.landings_step}, and the operating model steps by {step}"
    return ""


def simulation_problems(
    test: SimulationTestSettings | None, models: Mapping[str, OperatingModelSettings], runs: Mapping[str, Any]
) -> Iterator[SettingError]:
    """What does not fit together. `runs` are those of the model families, and hold every operating model's source."""
    yield from case_problems(models, runs, "operating_models")
    if test and (problems := list(_size_problems(test, models))):
        yield from problems
        return
    for place, run in enumerate(test.runs if test else []):
        if run not in runs:
            fix = f"did you mean '{nearest(run, list(runs))}'?" if runs else "add a model to the assessment"
            yield SettingError(f"simulation_test.runs names '{run}', which is no run of a model", fix)
        elif test and run in test.runs[:place]:
            yield SettingError(f"simulation_test.runs names '{run}' twice", "list it once")
        elif all(reasons := [obstacle(run, runs, model) for model in models.values()]):
            fix = "remove it, or add an operating model that suits it"
            yield SettingError(f"simulation_test cannot test {run} on any operating model: {reasons[0]}", fix)


def _size_problems(
    test: SimulationTestSettings, models: Mapping[str, OperatingModelSettings]
) -> Iterator[SettingError]:
    if (jobs := len(test.batches) * len(test.runs) * len(models)) > MOST_JOBS:
        yield SettingError(
            f"simulation_test would take {jobs:,} jobs of refits, and the limit is {MOST_JOBS:,}",
            "raise 'batch', lower 'replicates', or use fewer runs or operating models",
        )
    for name, model in models.items():
        stock = model.stock or StatedStock()
        if (most := MOST_FLEET_YEARS // (len(stock.fleets) * stock.years)) < test.batch:
            yield SettingError(
                f"simulation_test.batch, times the fleets and years of operating_models.{name}, is over the limit "
                f"of {MOST_FLEET_YEARS:,}",
                f"give a 'batch' of at most {most}",
            )


def case_problems(
    models: Mapping[str, OperatingModelSettings], runs: Mapping[str, Any], place: str
) -> Iterator[SettingError]:
    for name, model in models.items():
        source = runs[model.source] if model.source else None
        if source and model.more_warm_years and not model.cases.get("warm_size") and not _follows_enso(source):
            yield SettingError(
                f"{place}.{name} has more warm years, and the stock of {model.source} is the same in them",
                "draw it from a run whose stock follows ENSO",
            )


def _follows_enso(settings: Any) -> bool:
    return bool(settings.follows_enso or getattr(settings, "varying", None))

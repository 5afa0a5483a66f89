"""The assessment file. A stage runs when its section is present."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from gigas.errors import SettingError, SettingErrors
from gigas.settings.advice import (
    MOST_FLEETS,
    FamilyWeights,
    ProjectionSettings,
    RiskSettings,
    SeasonSettings,
    StatedShares,
)
from gigas.settings.archive import ArchiveSettings
from gigas.settings.base import DiagnosticLevel, InputPath, Name, Seed, Settings, Unused, nearest, walk
from gigas.settings.cohort import CohortSettings
from gigas.settings.cpue import CpueSettings
from gigas.settings.database import DatabaseSettings
from gigas.settings.depletion import DepletionSettings
from gigas.settings.download import DownloadSettings
from gigas.settings.enso import EnsoSettings
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.management import ManagementSettings, closing_at_blim, management_problems
from gigas.settings.operating import MOST_MODELS, OperatingModelSettings
from gigas.settings.production import ProductionSettings
from gigas.settings.report import ReportSettings
from gigas.settings.run_weights import Candidate, run_weight_problems
from gigas.settings.simulation import SimulationTestSettings, simulation_problems
from gigas.settings.state_space import MAX_RUNS, StateSpaceSettings, expand_grids, within_run_limit
from gigas.settings.tables import LandingsSources, TableSource
from gigas.settings.weights import WeightSettings

PREPARATION = ("enso", "cpue", "weights", "database")
STAGES = (*PREPARATION, "depletion", "index_depletion", "production", "state_space", "cohort")
MOST_RUNS = 1000


class Assessment(Settings):
    """One assessment. Paths are relative to its file."""

    name: Name
    """Results go to `results/NAME/`."""
    title: str | None = None
    """The report's title. Default: the name."""
    notice: str | None = None
    """A caveat printed at the top of the report."""
    simulated: bool = False
    """Marks the report, and every figure and table in it, as simulated."""
    truth: InputPath | None = None
    """True values of a simulated fishery, which the report sets beside the estimates."""
    seed: Seed = 1
    """Each job's seed derives from this and the run's name."""
    diagnostics: DiagnosticLevel = "standard"
    """`none`: only the checks that each fit makes of itself. `standard` adds retrospectives, hindcasts, likelihood
    profiles and refits without the most influential index values. `full` adds self-tests."""
    previous: InputPath | None = None
    """Last year's archive. Adds "What changed" to the report."""
    landings: LandingsSources | None = None
    """Total landings: `year`, optionally `month`, and catch. Rows of one period are summed. In a list of tables, a
    later one replaces the years that it has."""
    quotas: TableSource | None = None
    """Catch limits that were in force: `year` and quota, optionally `fleet` and catch. The report sets the landings
    against them."""
    fleet_shares: StatedShares = Field(default_factory=dict, max_length=MOST_FLEETS)
    """Each fleet's recent share of the catch, such as `{Peru: 0.49, Asia: 0.43}`, for models without fleets. Any
    rest is that of other fleets. Default: from the landings, or else from the database or a cohort run's table."""
    enso: EnsoSettings | None = None
    """Warm and cool phases."""
    cpue: dict[Name, CpueSettings] = Field(default_factory=dict, max_length=MOST_RUNS)
    """CPUE standardisations, by run name."""
    weights: dict[Name, WeightSettings] = Field(default_factory=dict, max_length=MOST_RUNS)
    """Mean weights from samples, by run name."""
    database: DatabaseSettings | None = None
    """Members' monthly files, combined into one complete table."""
    depletion: dict[Name, DepletionSettings] = Field(default_factory=dict, max_length=MOST_RUNS)
    """Generalised depletion models, by run name."""
    index_depletion: dict[Name, IndexDepletionSettings] = Field(default_factory=dict, max_length=MOST_RUNS)
    """Weekly index depletion models, one run per season."""
    production: ProductionSettings | None = None
    """The eight Pella-Tomlinson hypotheses."""
    state_space: Annotated[dict[Name, StateSpaceSettings], BeforeValidator(within_run_limit)] = Field(
        default_factory=dict, max_length=MAX_RUNS
    )
    """Bayesian state-space production models, by run name. The limit counts the runs of their grids too."""
    cohort: dict[Name, CohortSettings] = Field(default_factory=dict, max_length=MOST_RUNS)
    """Cohort models, by run name."""
    projections: ProjectionSettings | None = None
    """Projections and the decision table, from every model that estimates MSY."""
    season: SeasonSettings | None = None
    """The further catches to try, if the data end within a year."""
    risk: RiskSettings = Field(default_factory=RiskSettings)
    """How those models are combined."""
    operating_models: dict[Name, OperatingModelSettings] = Field(default_factory=dict, max_length=MOST_MODELS)
    """Simulated stocks whose truth is known, by name."""
    simulation_test: SimulationTestSettings | None = None
    """Refits the assessment's runs to those stocks, and scores them."""
    management: ManagementSettings | None = None
    """Tests harvest rules in closed loop on those that are drawn from a run."""
    report: ReportSettings = Field(default_factory=ReportSettings)
    """The Word file, the workbook, the summary's languages and the figures' formats."""
    archive: ArchiveSettings = Field(default_factory=ArchiveSettings)
    """What `snakemake archive` packs."""
    download: DownloadSettings | None = None
    """Where `snakemake download` fetches from, if not from NOAA's and FAO's usual addresses."""

    @cached_property
    def state_space_runs(self) -> dict[str, StateSpaceSettings]:
        return expand_grids(self.state_space)

    @cached_property
    def runs(self) -> dict[str, Any]:
        """The settings of every run by its folder among the results: `STAGE/RUN`, or `STAGE` where there is one."""
        found: dict[str, Any] = {}
        for stage in STAGES:
            section = self.state_space_runs if stage == "state_space" else getattr(self, stage)
            if isinstance(section, dict):
                found |= {f"{stage}/{run}": settings for run, settings in section.items()}
            elif section:
                found[stage] = section
        return found

    def runs_of(self, stage: str) -> dict[str, Any]:
        return {run: settings for run, settings in self.runs.items() if run.partition("/")[0] == stage}

    @cached_property
    def side_runs(self) -> set[str]:
        """Sensitivities and the runs of a grid."""
        main = {run for run, settings in self.state_space.items() if settings.advice and not settings.grid}
        cohorts = {f"cohort/{run}" for run, settings in self.cohort.items() if not settings.advice}
        return {f"state_space/{run}" for run in self.state_space_runs.keys() - main} | cohorts

    @cached_property
    def grids(self) -> dict[str, str]:
        """The grid that made each of its runs, both by folder."""
        made = ((name, settings.members(name)) for name, settings in self.state_space.items() if settings.grid)
        return {f"state_space/{run}": f"state_space/{name}" for name, runs in made for run in runs}

    def _candidates(self) -> list[Candidate]:
        hypotheses = self.production.fitted_hypotheses(bool(self.enso)) if self.production else []
        runs = self.runs_of("state_space") | self.runs_of("cohort")
        return [
            *(Candidate(f"production/{name}", "production") for name in hypotheses),
            *(Candidate(run, self.grids.get(run, run), not settings.advice) for run, settings in runs.items()),
        ]

    @cached_property
    def fleets_table(self) -> TableSource | Literal["database"] | None:
        """The catch by fleet that a model without fleets takes its shares from, if the landings have none."""
        if self.fleet_shares:
            return None
        tables = (run.source(run.file) for run in self.cohort.values() if run.file and run.use_landings)
        return "database" if self.database else next(tables, None)

    def diagnostics_of(self, run: str) -> DiagnosticLevel:
        return self.runs[run].diagnostics or ("none" if run in self.side_runs else self.diagnostics)

    def unused(self) -> Iterator[Unused]:
        if self.database and not (self.database.reference or self.landings):
            yield Unused(["database.tolerance"], "without a catch to compare with", "add 'reference' or 'landings'")
        if not (self.projections or self.management) or not (self.production or self.state_space):
            yield Unused(["fleet_shares"], "unless a production model is projected or tests harvest rules")
        absent = {family: weight for family, weight in self.risk.weights if not self.runs_of(family)}
        # Release 0.2.0 stored a weight of 1 for every family.
        weighted = [f"risk.weights.{family}" for family, weight in absent.items() if weight not in (0, 1)]
        yield Unused(weighted, "without a run of that family", "add such a run")
        if (stated := self.risk.run_weights) and not any(map(stated.get, self.grids.values())):
            yield Unused(["risk.weight_by"], "where each run's weight is stated", "give a grid one weight")
        if len(absent) == len(FamilyWeights.model_fields):
            keys = ["season", *(f"risk.{key}" for key in RiskSettings.model_fields if key != "weights")]
            yield Unused(keys, "without a model that estimates MSY", "add one")

    @field_validator("management", mode="before")
    @classmethod
    def _follows_blim(cls, given: object, info: ValidationInfo) -> object:
        return closing_at_blim(given, info.data["risk"].blim) if "risk" in info.data else given

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        parts = dict(self) | {"state_space": self.state_space_runs}
        unmet = {
            need: self._unmet(".".join(place), need)
            for place, settings in walk(parts)
            if isinstance(settings, Settings)
            for need in settings.needs()
            if not self._has(need)
        }
        if unmet:
            raise SettingErrors(*unmet.values())
        clashes = [
            SettingError(f"{run.replace('/', '.')} {cause}", fix)
            for run, own in self.runs.items()
            for cause, fix in own.clashes(self.runs)
        ]
        if clashes:
            raise SettingErrors(*clashes)
        if self.projections and not any(self.runs_of(family) for family, _ in self.risk.weights):
            raise SettingError(
                "projections need a model that estimates MSY", "add 'production', 'state_space' or 'cohort'"
            )
        models = {run: own for run, own in self.runs.items() if run.partition("/")[0] not in PREPARATION}
        problems = list(simulation_problems(self.simulation_test, self.operating_models, models))
        if self.risk.run_weights:
            problems += run_weight_problems(self.risk.run_weights, self._candidates(), "risk.run_weights")
        if self.management:
            problems += management_problems(self.management, self.operating_models, models)
            if self.management.in_force and not self.previous:
                problems.append(
                    SettingError("management.in_force names a procedure of last year's archive", "add 'previous'")
                )
        if problems:
            raise SettingErrors(*problems)
        if self.truth and not self.simulated:
            raise SettingError("only a simulated fishery has a known truth", "add 'simulated: true'")
        return self

    def _has(self, need: str) -> bool:
        section, _, run = need.partition(".")
        present = getattr(self, section)
        return bool(present) and (not run or run in present)

    def _unmet(self, place: str, need: str) -> SettingError:
        section, _, run = need.partition(".")
        if present := getattr(self, section):
            return SettingError(
                f"{place} needs a {section} run named '{run}'", f"did you mean '{nearest(run, list(present))}'?"
            )
        return SettingError(f"{place} needs the '{section}' section", "add it")

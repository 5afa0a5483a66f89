"""Settings of the management strategy evaluation: procedures, tried in closed loop on operating models."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import Field

from gigas.errors import SettingError
from gigas.settings.advice import Probability
from gigas.settings.base import LISTED, MOST_JOBS, Name, Settings, nearest
from gigas.settings.operating import OperatingModelSettings
from gigas.settings.procedures import MOST_REPLICATES, Procedure, Rule

BATCH, REFITTED_BATCH = 500, 10
"""Replicates in one job, and in one whose rule fits a model every year. They change no result."""
MOST_PROCEDURES = 500


class Implementation(Settings):
    """How closely the fleets follow the advice. The defaults are assumptions, not estimates."""

    catch_sd: float = Field(0.1, ge=0, le=1)
    """The log sd of the catch about its quota. The error has a mean of one."""
    effort_sd: float = Field(0.2, ge=0, le=1)
    """The same for the effort about its limit."""
    persistence: float = Field(0.5, ge=0, le=0.99)
    """The correlation of these errors from one year to the next."""
    availability: bool = True
    """The F that an effort gives follows the fitted availability. A state-space run takes that from its indices, so use
    `false` if they are surveys and not the fleets' CPUE."""
    effort_ceiling: float = Field(3, ge=1, le=1000)
    """The most effort that the fleets can use, as a multiple of the recent effort. A quota that needs more is not
    taken, and its rule must also meet the limits without this ceiling. A constant effort is used as it is stated."""


class LoopSettings(Settings):
    """The keys of `management` that every simulated future depends on."""

    years: int = Field(20, ge=2, le=50)
    """The years that are managed. They follow the last landings, and any year in `projections.interim_catch_t`."""
    recent_years: int = Field(3, ge=1, le=10)
    """The recent catch and effort are means over this many last whole years with a catch."""
    current_catch_t: float | None = Field(None, gt=0, le=1e10)
    """The quota in force, which the first year's change is measured from. Default: the recent catch."""
    current_effort: float = Field(1, gt=0, le=100)
    """The same for the limit on effort, as a multiple of the recent effort."""
    implementation: Implementation = Field(default_factory=Implementation)
    """How closely the fleets follow the advice."""


class Evaluation(LoopSettings):
    """The keys of `management` that a run in Python takes too."""

    replicates: int = Field(500, ge=2, le=MOST_REPLICATES)
    """For each procedure and operating model. Every procedure meets the same ones. A job takes 500 of them, or 10 of a
    hockey stick's, and all procedures and operating models together can have 20,000 jobs."""
    procedures: dict[Name, Procedure] = Field(min_length=1, max_length=MOST_PROCEDURES)
    """The procedures, by name."""
    max_risk_blim: Probability = 0.05
    """A procedure meets the limits if `risk_blim` is at most this."""
    min_p_green: float = Field(0.5, ge=0, lt=1)
    """And if `p_green` is at least this."""

    @property
    def loop(self) -> LoopSettings:
        return LoopSettings(**{name: getattr(self, name) for name in LoopSettings.model_fields})

    def facts(self, models: Mapping[str, OperatingModelSettings]) -> dict[str, Any]:
        """What the report says of the settings."""
        procedures = {
            name: _described(own) | {"others": [*map(_described, own.others)]} for name, own in self.procedures.items()
        }
        described = {
            name: {"from": own.source, "cases": own.cases, "weak_years": own.weak_years} for name, own in models.items()
        }
        shared = self.model_dump(include=Evaluation.model_fields.keys() - {"procedures"})
        return shared | {"procedures": procedures, "models": described}

    def count(self, procedure: str) -> int:
        """Its replicates."""
        return self.procedures[procedure].replicates or self.replicates

    def batches(self, procedure: str) -> list[range]:
        return batches(self.count(procedure), REFITTED_BATCH if self.procedures[procedure].refits else BATCH)


class ManagementSettings(Evaluation):
    """Management procedures, tested in closed loop."""

    operating_models: Annotated[list[str], LISTED] = Field(default_factory=list)
    """The operating models to use. The first is the reference, and the others are the robustness set. Default: all that
    are drawn from a run, with any that is named `reference` first."""
    in_force: str | None = None
    """With `previous`: the procedure of that archive which managers followed. Default: the one whose predicted catch
    was nearest to the landings."""

    def needs(self) -> list[str]:
        return ["operating_models"]

    def models(self, all_models: Mapping[str, OperatingModelSettings]) -> dict[str, OperatingModelSettings]:
        """Those that it uses, with the reference first."""
        drawn = sorted((name for name, own in all_models.items() if own.source), key=lambda name: name != "reference")
        return {name: all_models[name] for name in self.operating_models or drawn}


def closing_at_blim(given: Any, blim: float) -> Any:
    """The keys of `management` as they were written, with Blim as the `limit` of each hockey stick that states none."""
    if not isinstance(given, dict) or not isinstance(given.get("procedures"), dict):
        return given

    def closing(keys: Any) -> Any:
        if isinstance(keys, list | tuple):
            return [*map(closing, keys)]
        if not isinstance(keys, dict):
            return keys
        others = {"others": closing(keys["others"])} if "others" in keys else {}
        return ({"limit": blim} if keys.get("rule") == "hockey_stick" else {}) | keys | others

    return given | {"procedures": {name: closing(keys) for name, keys in given["procedures"].items()}}


def _described(rule: Rule) -> dict[str, Any]:
    return rule.model_dump(exclude={"rule", "others"}) | {"rule": rule.kind}


def batches(count: int, size: int = BATCH) -> list[range]:
    """The replicates' numbers, from 1."""
    return [range(first, min(first + size, count + 1)) for first in range(1, count + 1, size)]


def obstacle(procedure: Procedure, run: Any) -> str:
    """Why a procedure cannot be tried on an operating model, from the settings of its run. Blank if it can."""
    step = getattr(run, "step", "month")
    if step != "month" and any(rule.kind == "in_season" for rule in procedure.rules):
        return f"it acts by month, and the operating model steps by {step}"
    return ""


def management_problems(
    settings: ManagementSettings, models: Mapping[str, OperatingModelSettings], runs: Mapping[str, Any]
) -> Iterator[SettingError]:
    """What does not fit together. `runs` hold every operating model's source."""
    if problems := list(_model_problems(settings, models)):
        yield from problems
        return
    sources = {name: runs[str(own.source)] for name, own in settings.models(models).items()}
    yield from procedure_problems(settings, sources, "management.procedures")


def procedure_problems(settings: Evaluation, sources: Mapping[str, Any], place: str) -> Iterator[SettingError]:
    """`sources` are the settings of each operating model's run, with the reference first."""
    if (jobs := len(sources) * sum(len(settings.batches(name)) for name in settings.procedures)) > MOST_JOBS:
        yield SettingError(
            f"{place} would take {jobs:,} batches of replicates, and the limit is {MOST_JOBS:,}",
            "lower 'replicates', or use fewer procedures or operating models",
        )
    for name, procedure in settings.procedures.items():
        reasons = [obstacle(procedure, run) for run in sources.values()]
        if reasons[0]:
            yield SettingError(
                f"{place}.{name} cannot be tried on the reference operating model, {next(iter(sources))}: {reasons[0]}",
                "draw the reference from a cohort run, or from a monthly state-space run",
            )


def _model_problems(
    settings: ManagementSettings, models: Mapping[str, OperatingModelSettings]
) -> Iterator[SettingError]:
    drawn = "give it 'from: state_space/RUN' or 'from: cohort/RUN'"
    for place, name in enumerate(settings.operating_models):
        named = f"management.operating_models names '{name}'"
        if name not in models:
            yield SettingError(
                f"{named}, which is no operating model", f"did you mean '{nearest(name, list(models))}'?"
            )
        elif not models[name].source:
            yield SettingError(f"{named}, which is not drawn from a run, and so does not continue the real data", drawn)
        elif name in settings.operating_models[:place]:
            yield SettingError(f"{named} twice", "list it once")
    if not settings.operating_models and not settings.models(models):
        yield SettingError("management needs an operating model that is drawn from a run", f"add one, and {drawn}")

"""Harvest rules in closed loop on one run, in memory."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from pydantic import Field, model_validator

from gigas.catches.shares import FleetCatches
from gigas.errors import InputError, Problem, SettingError
from gigas.management.futures import Scenario
from gigas.management.loop import paths
from gigas.management.results import Trial, result_tables
from gigas.management.screening import check_procedures
from gigas.management.tuning import tune, tuned
from gigas.settings.advice import MOST_FLEETS, Blim, ProjectionSettings, StatedShares
from gigas.settings.base import LISTED, Name
from gigas.settings.load import load_arguments, load_derived
from gigas.settings.management import MOST_PROCEDURES, Evaluation, batches, closing_at_blim, procedure_problems
from gigas.settings.operating import MOST_MODELS, OperatingModelSettings, RobustnessCase
from gigas.settings.procedures import MOST_RULES, Procedure, Rule, RuleName
from gigas.settings.simulation import case_problems
from gigas.simulation.operating.fitted import Source
from gigas.tables.store import Results

CALL = "evaluate"


class _Rule(Rule):
    rule: RuleName | Callable[..., Any]  # type: ignore[assignment]


class _Procedure(Procedure):
    rule: RuleName | Callable[..., Any]  # type: ignore[assignment]
    others: Annotated[list[_Rule], LISTED] = Field(default_factory=list, max_length=MOST_RULES)  # type: ignore[assignment]


class _Arguments(Evaluation):
    procedures: dict[Name, _Procedure] = Field(min_length=1, max_length=MOST_PROCEDURES)  # type: ignore[assignment]
    robustness: dict[Name, RobustnessCase] = Field(default_factory=dict, max_length=MOST_MODELS)
    fleet_shares: StatedShares = Field(default_factory=dict, max_length=MOST_FLEETS)
    interim_catch_t: Any = Field(default_factory=dict)
    blim: Blim

    @model_validator(mode="before")
    @classmethod
    def _follows_blim(cls, given: dict[str, Any]) -> object:
        return closing_at_blim(given, given["blim"])


def evaluate_alone(source: Source, seed: int, warning: str, given: dict[str, Any]) -> tuple[Results, dict[str, Any]]:
    """The results under `management`, and the facts of the report's section. The run itself is the reference."""
    settings, run = load_arguments(_Arguments, given, CALL), source.inputs.run
    interim_t = load_derived(ProjectionSettings, {"interim_catch_t": settings.interim_catch_t}, CALL).interim_catch_t
    models = {
        name: load_arguments(OperatingModelSettings, {"from": run, **dict(case)}, f"{CALL}, robustness.{name}")
        for name, case in ({"reference": RobustnessCase()} | settings.robustness).items()
    }
    errors = [*procedure_problems(settings, dict.fromkeys(models, source.settings), "procedures")]
    errors += case_problems(models, {run: source.settings}, "robustness")
    if not source.inputs.earlier / "enso":
        needing = (name for name, own in models.items() if "enso" in own.needs())
        errors += [SettingError(f"robustness.{name} needs ENSO phases", "pass 'enso' to fit") for name in needing]
    if settings.fleet_shares and run.startswith("cohort/"):
        errors.append(SettingError("this run has fleets of its own", "leave out 'fleet_shares'"))
    if errors:
        raise InputError(*(Problem(CALL, error.cause, error.fix) for error in errors))
    catches = FleetCatches(source.inputs.landings, settings.fleet_shares)
    scenarios = {name: Scenario(source, case, settings.loop, seed, interim_t, catches) for name, case in models.items()}
    check_procedures(scenarios["reference"], settings.procedures, CALL, "procedures")

    numbers = {name: batches(settings.count(name)) for name in settings.procedures}
    tunings = {
        name: tune(scenarios["reference"], own, numbers[name], settings.blim)
        for name, own in settings.procedures.items()
        if own.tune
    }
    trials = [
        Trial(
            model, name, [partial(paths, scenario, tuned(procedure, tunings.get(name)), own) for own in numbers[name]]
        )
        for model, scenario in scenarios.items()
        for name, procedure in settings.procedures.items()
    ]
    observed = dict.fromkeys(scenarios, scenarios["reference"].record.table())
    warnings, fleets = (
        dict.fromkeys(scenarios, warning),
        dict.fromkeys(scenarios, scenarios["reference"].fleets.table()),
    )
    tables = result_tables(settings, trials, observed, warnings, tunings, settings.blim, fleets)
    found = Results.in_memory(tables | {"observed/reference": observed["reference"]}).under("management")
    return found, settings.facts(models)

"""Harvest rules in closed loop on one run, in memory."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic import Field, model_validator

from gigas.errors import InputError, Problem, SettingError
from gigas.management.futures import Scenario
from gigas.management.loop import paths
from gigas.management.results import Trial, result_tables
from gigas.management.screening import check_procedures
from gigas.management.tuning import tune, tuned
from gigas.settings.advice import Blim, ProjectionSettings
from gigas.settings.base import Name
from gigas.settings.load import load_arguments, load_derived
from gigas.settings.management import MOST_PROCEDURES, Evaluation, batches, closing_at_blim, procedure_problems
from gigas.settings.operating import MOST_MODELS, OperatingModelSettings, RobustnessCase
from gigas.settings.procedures import Procedure, RuleName
from gigas.settings.simulation import case_problems
from gigas.simulation.operating.fitted import Source
from gigas.tables.store import Results

CALL = "evaluate"


class _Procedure(Procedure):
    rule: RuleName | Callable[..., Any]  # type: ignore[assignment]


class _Arguments(Evaluation):
    procedures: dict[Name, _Procedure] = Field(min_length=1, max_length=MOST_PROCEDURES)  # type: ignore[assignment]
    robustness: dict[Name, RobustnessCase] = Field(default_factory=dict, max_length=MOST_MODELS)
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
    if errors:
        raise InputError(*(Problem(CALL, error.cause, error.fix) for error in errors))
    scenarios = {name: Scenario(source, case, settings.loop, seed, interim_t) for name, case in models.items()}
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
    tables = result_tables(settings, trials, observed, dict.fromkeys(scenarios, warning), tunings, settings.blim)
    found = Results.in_memory(tables | {"observed/reference": observed["reference"]}).under("management")
    return found, settings.facts(models)

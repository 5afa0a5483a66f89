"""Before any job, whether each operating model's real data hold what the management procedures need."""

from collections.abc import Iterable, Mapping
from functools import partial
from importlib import import_module

from gigas.archive.reading import Archive
from gigas.errors import InputError, Problem, attempt_all
from gigas.management.futures import Scenario
from gigas.management.review import PREDICTIONS
from gigas.management.screening import PLACE, data_problems, refuse, unknown_names
from gigas.models.contract import Inputs
from gigas.models.registry import family_of
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.assessment import Assessment
from gigas.settings.base import nearest
from gigas.settings.links import FromCpue
from gigas.settings.management import ManagementSettings, obstacle
from gigas.settings.operating import OperatingModelSettings
from gigas.settings.uses import inputs_module
from gigas.simulation.operating.fitted import Source
from gigas.tables.account import collecting
from gigas.tables.store import Results
from gigas.workflow.inputs.fleets import fleets_of
from gigas.workflow.inputs.reading import Tables


def screen_procedures(assessment: Assessment, enso: Results, tables: Tables) -> None:
    """Raises InputError. Of a run that reads a CPUE run or the database, only the names are known yet."""
    if not (settings := assessment.management):
        return
    models = {own.source: own for own in settings.models(assessment.operating_models).values()}.values()
    with collecting():
        attempt_all(partial(_screen, assessment, settings, own, enso, tables) for own in models)


def _screen(
    assessment: Assessment, settings: ManagementSettings, model: OperatingModelSettings, enso: Results, tables: Tables
) -> None:
    run = str(model.source)
    own, family = assessment.runs[run], family_of(run)
    procedures = {name: procedure for name, procedure in settings.procedures.items() if not obstacle(procedure, own)}
    names = [source.cpue for source in own.indices if isinstance(source, FromCpue)]
    if assessment.database and "database" in own.needs():
        names += [*read_submissions(assessment.database).fleet, *assessment.database.fleets]
    if sets := {name: [rule.fleets for rule in own.rules] for name, own in procedures.items() if own.fleets}:
        fleets = fleets_of(assessment, run, enso)
        _refuse(assessment, {name: fleets.problems(own, run) for name, own in sets.items()})
    if not names:
        inputs = Inputs.of(run, enso, assessment.landings if own.takes_landings else None)
        source = Source(str(family.world), own, import_module(inputs_module(family.name)).prepare(own, inputs), inputs)
        interim_t = assessment.projections.interim_catch_t if assessment.projections else {}
        scenario = Scenario(source, model, settings.loop, 0, interim_t)
        _refuse(assessment, {name: data_problems(scenario, procedure) for name, procedure in procedures.items()})
        return
    for table in tables[run.replace("/", ".")].values():
        names += [*table.get("index", []), *table.get("fleet", [])]
    _refuse(assessment, {name: unknown_names(own.rules, run, dict.fromkeys(names)) for name, own in procedures.items()})


def _refuse(assessment: Assessment, problems: Mapping[str, Iterable[Problem]]) -> None:
    refuse(problems, assessment.name, PLACE)


def check_in_force(assessment: Assessment, previous: Archive) -> None:
    if not (settings := assessment.management) or not settings.in_force:
        return
    predictions = previous.table(PREDICTIONS)
    names = [] if predictions is None else list(predictions.procedure.unique())
    if settings.in_force not in names:
        fix = f"did you mean '{nearest(settings.in_force, names)}'?" if names else "remove it"
        cause = f"{previous.path.name} has no predictions for this procedure"
        raise InputError(
            Problem(assessment.name, cause, fix, value=settings.in_force, place="setting management.in_force")
        )

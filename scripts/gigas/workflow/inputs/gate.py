"""Everything that can be refused without fitting, so that all problems show at once and before any fit."""

from collections.abc import Callable, Iterable
from functools import partial

from gigas.archive.reading import open_archive
from gigas.errors import attempt_all
from gigas.models.production.inputs import read_history
from gigas.models.state_space.assemble import assemble
from gigas.preparation.enso.inputs import label_phases
from gigas.preparation.enso.steps import at_step
from gigas.settings.assessment import Assessment
from gigas.simulation.inputs import read_truth
from gigas.workflow.inputs.reading import read_tables


def check_assessments(assessments: Iterable[Assessment]) -> None:
    """Raise InputError for all that is wrong in some assessments' tables, truth files and previous archives."""
    checks: list[Callable[[], object]] = []
    for assessment in assessments:
        checks.append(partial(_check_tables, assessment))
        if assessment.truth:
            checks.append(partial(read_truth, assessment.truth))
        if assessment.previous:
            checks.append(partial(open_archive, assessment.previous))
    attempt_all(checks)


def _check_tables(assessment: Assessment) -> None:
    """Each table alone and, once all are sound, whether landings and phases cover the years that models span."""
    tables, source = read_tables(assessment), assessment.landings
    if source is None:
        return
    (landings,) = tables["landings"].values()
    enso = label_phases(assessment.enso) if assessment.enso else None
    checks: list[Callable[[], object]] = []
    if assessment.production:
        checks.append(partial(read_history, assessment.production, source, enso.phases if enso else None))
    for run in assessment.state_space_runs.values():
        steps = at_step(enso.phases, enso.monthly, run.step) if enso and run.uses_enso else None
        checks.append(partial(assemble, run, landings, {}, steps, source.file))
    attempt_all(checks)

"""Everything that can be refused without fitting, so that all problems show at once and before any fit."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from gigas.archive.reading import open_archive
from gigas.errors import attempt_all
from gigas.preparation.enso.inputs import label_phases
from gigas.preparation.quotas.comparison import compare_quotas
from gigas.report.summary.catalogue import translations
from gigas.settings.assessment import Assessment
from gigas.simulation.inputs import read_truth
from gigas.simulation.testing.screening import screen
from gigas.tables.store import Results
from gigas.workflow.inputs.fleets import screen_fleets
from gigas.workflow.inputs.landings import check_landings
from gigas.workflow.inputs.procedures import check_in_force, screen_procedures
from gigas.workflow.inputs.reading import Read, read_tables


def check_assessments(assessments: Iterable[Assessment]) -> list[Read]:
    """What each assessment reads. Raises InputError for all that is wrong in their tables and other files."""
    checks: list[Callable[[], object]] = []
    for assessment in assessments:
        checks.append(partial(_check_tables, assessment))
        report = assessment.report
        checks += [partial(translations, code, report.translation(code).catalogue) for code in report.languages]
        if assessment.truth:
            checks.append(partial(read_truth, assessment.truth))
        if assessment.previous:
            checks.append(partial(_check_previous, assessment, assessment.previous))
    return [found for found in attempt_all(checks) if isinstance(found, Read)]


def _check_previous(assessment: Assessment, file: Path) -> None:
    check_in_force(assessment, open_archive(file))


def _check_tables(assessment: Assessment) -> Read:
    """Each table alone and, once all are sound, whether landings and phases cover the years that models span."""
    found = read_tables(assessment)
    enso = Results.in_memory(vars(label_phases(assessment.enso)) if assessment.enso else {}).under("enso")
    screen(assessment, enso)
    check_landings(assessment, enso, found.tables)
    if assessment.quotas:
        compare_quotas(assessment.quotas, assessment.landings)
    screen_fleets(assessment, enso)
    screen_procedures(assessment, enso, found.tables)
    return found

"""Set the landings against the rest of an assessment: the years that its models span, and its fleets' own catch."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from types import ModuleType

import pandas as pd

from gigas.catches.agreement import MUCH_LATE, lacking_late, reconcile, require_agreement
from gigas.catches.landings import landings_record, read_all_landings
from gigas.catches.record import CatchRecord
from gigas.errors import InputError, attempt_all
from gigas.models.contract import Inputs
from gigas.settings.assessment import Assessment
from gigas.settings.links import FromCpue
from gigas.settings.uses import inputs_module
from gigas.tables.account import collecting
from gigas.tables.store import Results
from gigas.workflow.inputs.reading import Tables

_OF_YEAR = ["partial", "cv", "at_least"]


def check_landings(assessment: Assessment, enso: Results, tables: Tables) -> None:
    """Raises InputError. A cohort run sets its own table against the landings; the other models cannot see it."""
    with collecting():
        landings = landings_record(assessment.landings)
        runs = {run: own for run, own in assessment.runs.items() if own.takes_landings or run.startswith("cohort/")}
        attempt_all(
            partial(_stage(run).modelled_landings, settings, Inputs(run, enso, landings))
            for run, settings in runs.items()
        )
        attempt_all(
            partial(_stage(run).check_newest, settings, Inputs(run, enso, landings), tables[run.replace("/", ".")])
            for run, settings in assessment.runs_of("state_space").items()
            if not any(isinstance(source, FromCpue) for source in settings.indices)
        )
        attempt_all(
            partial(_stage(run).check_drivers, settings, Inputs(run, enso, landings), tables[run.replace("/", ".")])
            for run, settings in assessment.runs_of("state_space").items()
            if settings.drivers
        )
        spans = {
            range(settings.start or landings.first_year, (settings.end or landings.last_year) + 1)
            for settings in runs.values()
            if "landings" in settings.needs()
        }
        attempt_all(
            partial(require_agreement, landings, fleets, years if _must_agree(assessment, run) else years[-1:])
            for run, fleets in (_fleets(assessment) if spans else ())
            for years in spans
        )


def _must_agree(assessment: Assessment, run: str) -> bool:
    """A depletion run that feeds no other model may be a trial on other data. Only the last year is set against it."""
    production = assessment.production
    return not run.startswith("depletion/") or bool(production and run == f"depletion/{production.biomass.depletion}")


def landings_table(assessment: Assessment) -> pd.DataFrame:
    """The landings by period, with their year's `cv`, and whether it is `partial` or `at_least`."""
    if not assessment.landings:
        return pd.DataFrame(columns=["year", "catch_t", *_OF_YEAR])
    with collecting():
        landings = read_all_landings(assessment.landings)
        record, lacking = landings.record, []
        late = any(getattr(settings, "reported_to", None) for settings in assessment.runs.values())
        for _, fleets in _fleets(assessment) if record.step == "year" or late else ():
            with suppress(InputError):  # any that matters to a model has stopped the run
                record = reconcile(record, fleets, record.years)
            lacking += lacking_late(record, fleets, MUCH_LATE)
    table = landings.table.drop(columns="row").join(record.by_period("year")[_OF_YEAR], "year")
    return table.assign(partial=table.partial | table.year.isin(lacking))


def _fleets(assessment: Assessment) -> Iterator[tuple[str, CatchRecord]]:
    for run, settings in assessment.runs.items():
        if run.partition("/")[0] in ("database", "depletion", "cohort"):
            yield run, _stage(run).fleet_catches(settings)


def _stage(run: str) -> ModuleType:
    return import_module(inputs_module(run.partition("/")[0]))

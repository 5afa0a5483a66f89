"""Run one diagnostic of a depletion run."""

from gigas.inference.checks import checks_table
from gigas.inference.diagnostics import retrospective_checks, self_test_checks
from gigas.models.depletion.diagnostics import Subject, profiles, retrospective, self_test
from gigas.models.depletion.inputs import read_data
from gigas.models.depletion.stored import Selection
from gigas.settings.depletion import DepletionSettings
from gigas.tables.results import read_result, write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings, run = job.settings(DepletionSettings), job.results / "depletion" / job.wildcards["run"]
    selection = Selection.model_validate_json((run / "selection.json").read_bytes())
    subject = Subject(read_data(settings, job.results).imputations, settings, selection, job.values["seed"])
    if job.folder.name == "retrospective":
        table, peels = retrospective(subject, read_result(run / "stock.csv"))
        checks = retrospective_checks(table)
        write_tables(peels, job.folder)
    elif job.folder.name == "profile":
        table, checks = profiles(subject, read_result(run / "profile.csv"))
    else:
        table = self_test(subject)
        checks = self_test_checks(table)
    write_tables({"table": table, "checks": checks_table(checks)}, job.folder)

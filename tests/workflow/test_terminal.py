import logging
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import snakemake

from gigas.location import LIBRARY
from gigas.tables.results import write_table
from gigas.workflow.terminal import _ROUTINE_LINES, BriefMessages, closing_lines


def shown(message, **details):
    return BriefMessages().filter(logging.makeLogRecord({"msg": message, **details}))


def test_failed_checks_are_listed_by_run(tmp_path):
    rows = [("depletion/a", "identified", "fail"), ("depletion/a", "residuals", "fail"), ("cpue/b", "vif", "warn")]
    checks = pd.DataFrame([*rows, rows[1]], columns=["run", "check", "status"])
    write_table(checks, tmp_path / "scorecard.csv")
    report, _, *failed = closing_lines(tmp_path / "report.html")
    assert (report, failed) == (f"Report: {tmp_path / 'report.html'}", ["    depletion/a: identifiability, residuals"])
    write_table(checks[checks.status != "fail"], tmp_path / "scorecard.csv")
    assert closing_lines(tmp_path / "report.html")[1:] == ["  No check failed."]


def shown_after(cause):
    """As Snakemake reports a job's failure."""
    error = RuntimeError()
    error.__context__ = cause
    try:
        raise error
    except RuntimeError:
        return shown("In any words", event="error")


def test_only_errors_that_a_job_has_explained_are_hidden():
    assert not shown_after(subprocess.CalledProcessError(2, "script.py"))
    assert shown_after(subprocess.CalledProcessError(137, "script.py"))
    assert shown_after(subprocess.CalledProcessError(-9, "script.py"))
    assert shown_after(KeyError("CalledProcessError: returned non-zero exit status 2."))
    assert shown("MissingRuleException: No rule to produce x", event="error")
    assert shown("A message of a later Snakemake")


def test_snakemake_still_writes_each_line_that_is_hidden_by_its_words():
    source = "".join(file.read_text("utf-8") for file in Path(snakemake.__file__).parent.rglob("*.py"))
    assert [line for line in _ROUTINE_LINES if line.splitlines()[-1] not in source] == []


FAILING = """
from gigas.workflow.terminal import BriefMessages
for handler in logger.handlers:
    handler.addFilter(BriefMessages())
rule failing:
    script: "failing.py"
"""


@pytest.mark.parametrize(("status", "reported"), [(2, False), (70, True)])
def test_a_jobs_exit_status_is_found_in_snakemakes_own_error(tmp_path, status, reported):
    (tmp_path / "Snakefile").write_text(FAILING)
    (tmp_path / "failing.py").write_text(f"raise SystemExit({status})")
    command, environment = [sys.executable, "-m", "snakemake", "-c1"], os.environ | {"PYTHONPATH": str(LIBRARY.parent)}
    said = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True).stderr
    assert "failing stopped." in said and ("CalledProcessError" in said) == reported

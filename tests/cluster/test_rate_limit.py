"""Snakemake's limit on the rate of jobs is lifted only where it spares no queue."""

import subprocess
import sys

import pytest

SNAKEFILE = """
from gigas.api import SNAKEFILE
include: str(SNAKEFILE)
rule own:
    localrule: True
    output: touch("own.txt")
onsuccess:
    print("limited:", workflow.scheduler.job_rate_limiter is not None)
"""
CLUSTER = """
from dataclasses import replace
from snakemake.executors.local import Executor, common_settings
common_settings = replace(common_settings, non_local_exec=True)
"""


@pytest.mark.parametrize(
    ("options", "limited"),
    [([], False), (["--max-jobs-per-timespan", "5/1s"], True), (["--executor", "mock", "--jobs", "1"], True)],
    ids=["local", "asked for", "cluster"],
)
def test_the_limit(tmp_path, options, limited):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "a.yaml").write_text("name: a\nlandings: a.csv\n")
    (tmp_path / "a.csv").write_text("year,catch_t\n2020,4\n")
    (tmp_path / "snakemake_executor_plugin_mock").mkdir()
    (tmp_path / "snakemake_executor_plugin_mock/__init__.py").write_text(CLUSTER)
    command = [sys.executable, "-m", "snakemake", "own", "--cores", "1", *options, "--config", "assessments=a.yaml"]
    assert f"limited: {limited}" in subprocess.check_output(command, cwd=tmp_path, text=True)

"""Run the workflow as a user would, and find the shared reference data."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import yaml

from gigas.tables.results import read_result

PROJECT = Path(__file__).resolve().parents[1]
SHARED = PROJECT.parent / "shared"
SHIPPED = ("example", "published", "cohorts")


def shared(path):
    """A file of the reference data, which is not part of the project. Skips the test when it is absent."""
    file = SHARED / "data" / path
    if not file.exists():
        pytest.skip(f"the reference data are not in {SHARED}", allow_module_level=True)
    return file


@cache
def cohort_simulator():
    """The independent simulator of stocks of cohorts, which is with the reference data. Skips the test likewise."""
    if not (SHARED / "acceptance/cohorts.py").exists():
        pytest.skip(f"the independent simulator is not in {SHARED}", allow_module_level=True)
    sys.path.insert(0, str(SHARED / "acceptance"))
    import cohorts

    cohorts.reference_points = cache(cohorts.reference_points)
    return cohorts


def copy_shipped_settings(folder, diagnostics, names=SHIPPED):
    """Set a folder up to run shipped assessments on its own `data/`, at this level of diagnostics."""
    (folder / "config").mkdir()
    files = [f"config/{name}.yaml" for name in names]
    for file in files:
        settings = yaml.safe_load((PROJECT / file).read_text("utf-8")) | {"diagnostics": diagnostics}
        (folder / file).write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")
    (folder / "config/config.yaml").write_text(yaml.safe_dump({"assessments": files}))


class Workspace:
    """One assessment named `case`, in its own working folder."""

    def __init__(self, folder, project=PROJECT, **settings):
        self.folder, self.project = Path(folder), project
        self.folder.mkdir(parents=True, exist_ok=True)
        self.results = self.folder / "results" / "case"
        self.settings = {"name": "case", **settings}

    def command(self, *targets, cores=1, options=()):
        (self.folder / "assessment.yaml").write_text(yaml.safe_dump(self.settings, sort_keys=False), "utf-8")
        command = [sys.executable, "-m", "snakemake", *(f"results/case/{target}" for target in targets), *options]
        command += ["-s", str(self.project / "Snakefile"), "--cores", str(cores)]
        return [*command, "--config", "assessments=assessment.yaml"]

    def attempt(self, *targets, **how):
        command = self.command(*targets, **how)
        return subprocess.run(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)

    def run(self, *targets, **how):
        done = self.attempt(*targets, **how)
        assert done.returncode == 0, done.stdout[-4000:]
        return done.stdout

    def refusal(self, *targets):
        done = self.attempt(*targets)
        assert done.returncode != 0, "the input was accepted"
        assert "Traceback" not in done.stdout, done.stdout[-4000:]
        return done.stdout

    def table(self, path):
        return read_result(self.results / path)

    def stamps(self):
        """When each result file was written, by its path under the results."""
        files = (p for p in self.results.rglob("*") if p.suffix in (".csv", ".json", ".html", ".nc"))
        stamps = {p.relative_to(self.results).as_posix(): p.stat().st_mtime_ns for p in files}
        return {path: stamp for path, stamp in stamps.items() if not path.startswith("provenance/")}

    def rewritten(self, *targets):
        """Run, and return the result files that were written."""
        before = self.stamps()
        self.run(*targets)
        return {path for path, stamp in self.stamps().items() if before.get(path) != stamp}

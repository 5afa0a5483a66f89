"""A folder in which no run can work is refused before the first job."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import PureWindowsPath

import pytest

from gigas.errors import InputError
from gigas.workflow.access import check_drive
from workspace import PROJECT, Workspace

PHASES = "enso/phases.csv"


@pytest.fixture
def as_user():
    """Runs a command that permissions bind, which they do not for root."""
    root = sys.platform != "win32" and os.geteuid() == 0
    prefix = ["setpriv", "--bounding-set=-dac_override"] if root else []
    if sys.platform == "win32" or (root and (not shutil.which("setpriv") or subprocess.call([*prefix, "true"]))):
        pytest.skip("a folder cannot be made read-only here")
    return lambda command, folder: subprocess.run([*prefix, *command], cwd=folder, capture_output=True, text=True)


@pytest.fixture
def case(tmp_path):
    yield Workspace(tmp_path, enso={"file": str(PROJECT / "data/published/regimes.csv"), "rule": "table"})
    for path in (tmp_path, *tmp_path.rglob("*")):
        path.chmod(path.stat().st_mode | stat.S_IWUSR)


def protect(*paths):
    for path in paths:
        path.chmod(path.stat().st_mode & ~0o222)


@pytest.mark.parametrize("folder", [".", "results"])
def test_a_read_only_folder_is_named_by_the_run_and_by_the_check(case, as_user, folder):
    command = case.command(PHASES)
    (case.folder / folder).mkdir(exist_ok=True)
    protect(case.folder / folder)
    check = [sys.executable, "-m", "gigas", "check", "assessment.yaml"]
    for done, status in ((as_user(command, case.folder), 1), (as_user(check, case.folder), 3)):
        assert f"{case.folder / folder}: this folder is read-only. Fix: " in done.stderr
        assert done.returncode == status and "Error" not in done.stderr


def test_read_only_results_stop_only_a_run_that_would_replace_them(case, as_user):
    case.run(PHASES)
    protect(*case.results.rglob("*"))
    assert as_user(case.command(PHASES), case.folder).returncode == 0
    case.settings["enso"]["min_years"] = 2
    said = as_user(case.command(PHASES), case.folder).stderr
    assert "results/case: 4 results in this folder are read-only" in said and "Nothing was run" in said
    assert "Exception" not in said


def test_results_stay_if_their_record_cannot_be_written(case, as_user):
    case.run(PHASES)
    protect(case.results / "provenance/enso")
    before = case.stamps()
    said = as_user(case.command(PHASES, options=["--forceall"]), case.folder).stderr
    assert "provenance/enso: this folder is read-only" in said and case.stamps() == before


@pytest.mark.parametrize("folder", [r"\\server\share\squid", "//server/share", r"\\?\UNC\server\share\squid"])
def test_a_network_path_needs_a_drive_letter(folder):
    check_drive(PureWindowsPath(r"Z:\squid"))
    with pytest.raises(InputError, match=r"cannot start jobs in a network path\. Fix: .*pushd"):
        check_drive(PureWindowsPath(folder))

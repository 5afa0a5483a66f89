"""Jobs that are forked fail, warn and fall back as jobs that are started afresh do."""

import os
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest

from workspace import Workspace

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")


@pytest.fixture
def space(tmp_path):
    (tmp_path / "landings.csv").write_text("year,catch_t\n" + "".join(f"{y},{y % 7}\n" for y in range(1990, 2021)))
    return Workspace(tmp_path, landings="landings.csv")


def held_job(space):
    """A run whose first job waits at a pipe, the processes of the run, and that job."""
    scratch = space.results / "inputs/.partial.periods.csv"
    scratch.parent.mkdir(parents=True)
    os.mkfifo(scratch)
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # tests that run in the background ignore it
    run = subprocess.Popen(space.command(), cwd=space.folder, start_new_session=True, preexec_fn=heed, **output)
    while not (space.results / "inputs/files.csv").exists():
        assert run.poll() is None, run.stdout.read()
        time.sleep(0.05)
    members = psutil.Process(run.pid).children(recursive=True)
    (job,) = (own for own in members if own.ppid() != run.pid)
    assert "forkserver" in " ".join(job.cmdline())
    return run, members, job


def test_a_killed_job_stops_the_run_with_its_signal_and_leaves_no_process(space):
    run, members, job = held_job(space)
    job.kill()
    message = run.communicate(timeout=120)[0]
    assert run.returncode and "SIGKILL" in message and "check_inputs stopped" in message
    assert not (space.results / "inputs/files.csv").exists()
    assert all(own.status() == psutil.STATUS_ZOMBIE for own in psutil.wait_procs(members, timeout=10)[1])


def test_ctrl_c_ends_the_run_and_its_jobs_without_a_traceback(space):
    run, members, _ = held_job(space)
    os.killpg(run.pid, signal.SIGINT)
    message = run.communicate(timeout=120)[0]
    assert run.returncode and "Traceback" not in message
    assert all(own.status() == psutil.STATUS_ZOMBIE for own in psutil.wait_procs(members, timeout=10)[1])


def test_where_the_server_cannot_start_the_run_says_so_and_goes_on(space, monkeypatch):
    too_long_for_a_socket = space.folder / ("x" * 120)
    too_long_for_a_socket.mkdir()
    monkeypatch.setenv("TMPDIR", str(too_long_for_a_socket))
    message = space.run()
    assert (space.results / "report.html").exists()
    assert "cannot be forked" in message or sys.version_info >= (3, 13)  # which finds a shorter path


def test_a_users_script_in_the_working_folder_is_not_imported(space):
    (space.folder / "jinja2.py").write_text("open('imported', 'w')")
    command = [sys.executable, "-P", *space.command()[1:]]
    subprocess.run(command, cwd=space.folder, check=True, capture_output=True)
    assert not (space.folder / "imported").exists()

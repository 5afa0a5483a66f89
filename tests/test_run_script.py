"""`run.py` installs only when it must, and passes its arguments on."""

import importlib.util
import shutil
import site
import sys
from pathlib import PureWindowsPath

import pytest

from workspace import PROJECT


@pytest.fixture
def script(tmp_path):
    """In a checkout of its own. `steps` takes the place of the installing commands."""
    (tmp_path / "envs").mkdir()
    for name in ("run.py", "pyproject.toml", "envs/requirements.lock"):
        shutil.copy(PROJECT / name, tmp_path / name)
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.real_step, module.steps = module.step, []

    def step(*command):
        module.steps.append(command[2])
        module.PYTHON.parent.mkdir(parents=True, exist_ok=True)
        module.PYTHON.touch()

    module.step = step
    return module


def test_it_installs_once_and_again_when_the_lock_changes(script):
    script.main(["setup"])
    script.main(["setup"])
    assert script.steps == ["venv", "pip", "uv", "uv", "compileall"]
    script.LOCK.write_text("numpy==2\n")
    assert not script.is_installed()


def test_an_old_python_is_told_so_before_anything_is_made(script):
    script.OLDEST = (4, 0)
    with pytest.raises(SystemExit, match=r"needs Python 3\.11 or newer"):
        script.main([])
    assert script.steps == []


def test_a_failed_installation_says_so_and_is_not_taken_for_done(script):
    script.step = lambda *_: script.real_step(sys.executable, "-c", "raise SystemExit(1)")
    with pytest.raises(SystemExit, match="did not finish"):
        script.main([])
    assert not script.STAMP.exists()


def test_arguments_reach_their_command_in_the_right_folder(script, tmp_path):
    here, snakemake = tmp_path / "own", ["-P", "-m", "snakemake"]
    here.mkdir()
    assert script.command_for([], here) == ([*snakemake, "--cores", "all"], script.PROJECT)
    assert script.command_for(["gigas", "init", "a"], here) == (["-P", "-m", "gigas", "init", "a"], here)
    assert script.command_for(["test", "-x"], here)[0][1::5] == ["pytest", "-x"]
    (here / "Snakefile").touch()
    assert script.command_for(["--profile", "a"], here) == ([*snakemake, "--profile", "a"], here)


def test_the_library_is_found_under_any_letters(script, monkeypatch):
    script.PROJECT /= "José 鱿鱼"
    file = script.VENV / "Lib/site-packages/_editable_impl_gigas.pth"
    file.parent.mkdir(parents=True)
    file.write_text(str(script.PROJECT / "scripts"), "utf-8")
    script.spell_path_in_ascii()
    monkeypatch.setattr(sys, "path", sys.path.copy())
    site.addsitedir(str(file.parent))
    assert file.read_bytes().isascii() and sys.path[-1] == str(script.PROJECT / "scripts")


def test_a_mapped_drive_keeps_its_letter(script, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(script.Path, "resolve", lambda _: PureWindowsPath(r"\\server\share\gigas\run.py"))
        kept = script.real_path(tmp_path / "own/../run.py")
    assert kept == tmp_path / "run.py"

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from gigas.archive.provenance import code_version
from workspace import PROJECT

LOCK = PROJECT / "envs/requirements.lock"


def test_the_lock_satisfies_the_package():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    locked = dict(re.findall(r"(?m)^([\w.-]+)==(\S+)", LOCK.read_text()))
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"])
    assert [need for need in wanted if locked.get(canonicalize_name(need.name), "0") not in need.specifier] == []
    assert "://" not in LOCK.read_text()


def test_a_package_whose_private_parts_are_used_is_held_to_the_locked_version():
    private = {"arviz", "nutpie", "openpyxl", "python-docx", "snakemake-interface-logger-plugins"}
    rules = "".join(file.read_text("utf-8") for file in PROJECT.glob("rules/*.smk"))
    private |= set(map(canonicalize_name, re.findall(r"(?m)^(?:from|import) (snakemake\w*)", rules)))
    declared = map(Requirement, tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]["dependencies"])
    allowed = {need.name: str(need.specifier) for need in declared if need.name in private}
    locked = dict(re.findall(r"(?m)^([\w.-]+)(==\S+)", LOCK.read_text()))
    assert allowed == {name: locked[name] for name in private}


def test_the_slurm_plugin_is_kept_from_windows_where_it_stops_snakemake():
    plugins = [Requirement(line) for line in LOCK.read_text().splitlines() if "plugin-slurm" in line]
    for system, installed in (("win32", False), ("linux", True)):
        assert {plugin.marker.evaluate({"sys_platform": system}) for plugin in plugins} == {installed}


def test_the_conda_environment_is_the_lock():
    python, pip, packages = yaml.safe_load((PROJECT / "envs/environment.yaml").read_text())["dependencies"]
    assert (pip, packages) == ("pip", {"pip": [f"-r {LOCK.name}"]})
    assert f"--python-version {python.removeprefix('python=')} " in (PROJECT / "Makefile").read_text()


def test_the_wheel_holds_the_workflow_and_plans_the_example(tmp_path):
    uv = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    if not uv:
        pytest.skip("uv, which `make setup` installs, is needed to build the wheel")
    build = [uv, "build", "--wheel", "--quiet", "--python", sys.executable, "--out-dir", tmp_path, PROJECT]
    if subprocess.run([*build, "--offline"], capture_output=True).returncode:
        subprocess.run(build, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("gigas-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert "gigas = gigas.cli:main" in next(tmp_path.glob("site/*/entry_points.txt")).read_text()

    def python(*arguments, folder=tmp_path):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    where = python("-c", "from gigas.archive.provenance import *; print(WORKFLOW, code_version().digest)")
    assert where.strip() == f"{tmp_path / 'site/gigas/bundle'} {code_version().digest}"
    python("-m", "gigas", "init", "--example", "work")
    plan = python("-m", "snakemake", "--dry-run", folder=tmp_path / "work")
    assert "workflow specific profile profiles/default" in plan
    assert "output: results/example/report.html" in plan
    assert "asia_logbooks.csv" in plan

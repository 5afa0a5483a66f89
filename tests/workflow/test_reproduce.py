"""An archive made in a `gigas init` folder is reproduced, even after an update, and a difference is found."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from gigas.api import init, reproduce
from gigas.cli import main
from workspace import PROJECT

LANDINGS = "results/inputs/landings.csv"


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    init(folder)
    (folder / "assessment.yaml").write_text("name: case\nlandings: data/landings.csv\narchive: {records: true}\n")
    (folder / "data/landings.csv").write_text("year,catch_t\n2019,1000\n2020,2000\n")
    return archived(folder)[0]


def archived(folder):
    environment = os.environ | {"PYTHONPATH": str(PROJECT / "scripts")}
    subprocess.run([sys.executable, "-m", "snakemake", "archive", "-c1"], cwd=folder, env=environment, check=True)
    return sorted((folder / "archives").iterdir())


def as_if_computed(archive, copy, before, after):
    """A sound archive from a gigas that got another number."""
    with zipfile.ZipFile(archive) as packed:
        files = {name: packed.read(name) for name in packed.namelist()}
    files[LANDINGS] = files[LANDINGS].replace(before, after)
    manifest = json.loads(files["manifest.json"])
    manifest["results"]["inputs/landings.csv"]["sha256"] = hashlib.sha256(files[LANDINGS]).hexdigest()
    manifest["packages"]["numpy"] = "1.0"
    with zipfile.ZipFile(copy, "w") as packed:
        for name, content in (files | {"manifest.json": json.dumps(manifest)}).items():
            packed.writestr(name, content)


def test_a_difference_is_reported_unless_it_is_within_the_tolerance(archive, tmp_path, capsys):
    (tmp_path / "kept").mkdir()
    shutil.copy(archive.parents[1] / "data/landings.csv", tmp_path / "kept/renamed.csv")
    as_if_computed(archive, tmp_path / "old.zip", b"2000.0", b"2002.0")
    command = ["reproduce", str(tmp_path / "old.zip"), "--inputs", str(tmp_path / "kept")]
    command += ["--folder", str(tmp_path / "rerun"), "--cores", "1"]

    assert main(command) == 1
    told = capsys.readouterr().out
    assert "inputs/landings.csv: column 'catch_t' differs in 1 of 2 rows; row 3 was 2002.0 and is 2000.0" in told
    assert "numpy was 1.0" in told
    assert "Not reproduced. Tables identical: 5;" in told

    assert main([*command, "--tolerance", "0.002"]) == 0
    assert "Reproduced. Tables identical: 5; within the relative tolerance of 0.002: 1" in capsys.readouterr().out


def test_last_year_is_reproduced_after_the_manuals_update(archive, tmp_path, monkeypatch):
    folder = shutil.copytree(archive.parents[1], tmp_path / "work")
    (folder / "data/landings.csv").write_text("year,catch_t\n2019,1000\n2020,2500\n2021,3000\n")
    with (folder / "assessment.yaml").open("a") as settings:
        settings.write(f"previous: archives/{archive.name}\n")
    assert len(archived(folder)) == 2
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    outcome = reproduce(folder / "archives" / archive.name, tmp_path / "rerun", cores=1)
    assert "inputs/landings.csv" in outcome.identical and len(outcome.identical) == 6 and not outcome.differences

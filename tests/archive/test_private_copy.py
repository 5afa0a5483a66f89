"""An archive's inputs are kept apart from it, and are found again."""

import shutil
import subprocess
from pathlib import Path

import pytest

from gigas.api import InputError, verify
from gigas.archive import private_copy
from gigas.archive.inputs import restore_inputs
from gigas.archive.reading import open_archive
from gigas.cli import main

PRIVATE, LANDINGS = Path("confidential-inputs"), Path("../members/landings.csv")
THEN, NOW = "year,catch_t\n2001,555444\n", "year,catch_t\n2001,1\n"


def copies():
    return {file.parent.name: file.read_text() for file in PRIVATE.rglob("*.csv")}


def test_each_archive_has_a_marked_copy_outside_the_shared_folder(pack):
    first = pack()
    LANDINGS.write_text(NOW)
    second = pack()
    assert copies() == {first.stem: THEN, second.stem: NOW}
    assert sorted(Path("archives").iterdir()) == [first, second]
    assert (PRIVATE / "README.txt").read_text().startswith("CONFIDENTIAL")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_ignores_it_whatever_the_working_folder_says(pack):
    pack()
    Path(".gitignore").write_text(f"!*.csv\n!{PRIVATE}/**\n")
    subprocess.run(["git", "init", "-q"], check=True)
    listed = subprocess.check_output(["git", "ls-files", "--others", "--exclude-standard"], text=True)
    assert "parameters.csv" in listed and PRIVATE.name not in listed


def test_an_existing_archive_gets_its_copy_and_no_copy_is_overwritten(pack):
    archive = pack("archive: {private_copy: false}")
    assert not PRIVATE.exists()
    assert pack() == pack() == archive and copies() == {archive.stem: THEN}
    archive.unlink()
    LANDINGS.write_text(NOW)
    assert pack() == archive and copies() == {archive.stem: THEN, f"{archive.stem}-2": NOW}


def test_an_input_saved_just_before_it_is_copied_leaves_no_copy_and_no_archive(pack, monkeypatch):
    monkeypatch.setattr(private_copy, "write_text", lambda *_: (PRIVATE.mkdir(exist_ok=True), LANDINGS.write_text(NOW)))
    with pytest.raises(InputError, match=r"landings\.csv: changed during this run"):
        pack()
    assert not list(PRIVATE.iterdir()) and not Path("archives").exists()


def test_the_copy_is_found_from_another_folder_for_a_renamed_archive(pack, tmp_path, monkeypatch, capsys):
    written = pack()
    archive = written.rename("archives/adopted.zip").absolute()
    LANDINGS.write_text(NOW)
    monkeypatch.chdir(tmp_path / "members")
    restored = restore_inputs(open_archive(archive), tmp_path / "then")
    assert {label: file.read_text() for label, file in restored.items()} == {"landings.csv": THEN}
    assert main(["verify", str(archive), "--inputs"]) == 0
    assert f"landings.csv: {tmp_path / 'work' / PRIVATE / written.stem / 'landings.csv'}" in capsys.readouterr().out
    with pytest.raises(InputError, match="differs from the archived input"):
        verify(archive, inputs=Path())

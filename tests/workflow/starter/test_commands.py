import re
import shutil
from pathlib import Path

import pytest

from gigas import __version__, api
from gigas.cli import main
from gigas.workflow.starter.folder import TEMPLATES
from workspace import PROJECT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    assert main(["init", str(tmp_path / "new")]) == 0
    monkeypatch.chdir(tmp_path / "new")
    return tmp_path / "new"


def test_version_and_help(capsys):
    for option, expected in (("--version", f"gigas {__version__}"), ("--help", "reproduce")):
        with pytest.raises(SystemExit, match="0"):
            main([option])
        assert expected in capsys.readouterr().out


def test_init_writes_nothing_if_any_file_exists(tmp_path, capsys):
    (tmp_path / "assessment.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert main(["init", str(tmp_path / "assessment.yaml")]) == 2
    assert "assessment.yaml: already exists" in capsys.readouterr().err
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("assessment.yaml", "mine")]


def test_check_asks_for_the_empty_tables_then_accepts_them_filled(folder, capsys):
    assert main(["check"]) == 2
    problems = capsys.readouterr().err
    assert "landings.csv" in problems
    assert "indices.csv" in problems
    for name in ("landings.csv", "indices.csv"):
        shutil.copy(PROJECT / "data/published" / name, folder / "data")
    assert main(["check"]) == 0
    assert not (folder / "results").exists()


def test_the_commented_sections_and_their_templates_are_valid(folder, capsys):
    text = re.sub(r"(?m)^# (?=[a-z_]+:|  )", "", (folder / "assessment.yaml").read_text())
    (folder / "assessment.yaml").write_text(text.replace("previous:", "# previous:"))
    with pytest.raises(api.InputError) as refusal:
        api.check("assessment.yaml")
    causes = {str(problem.file): problem.cause for problem in refusal.value.problems}
    assert set(causes) == {str(Path("data", file.name)) for file in (TEMPLATES / "data").iterdir()}
    assert all("no rows" in cause for cause in causes.values()), causes


def test_check_outside_a_working_folder_says_what_to_do(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["check"]) == 2
    assert "name an assessment file" in capsys.readouterr().err


def test_the_manual_lists_the_python_interface():
    manual = (PROJECT / "docs/commands.md").read_text("utf-8").partition("## Python")[2]
    assert sorted(re.findall(r"(?m)^\| `(\w+)", manual)) == sorted(api.__all__)


def test_check_shows_what_was_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = "Especie,Puerto\x1b[2J,Ene,Feb,Total\nPota,A,1,2,3\nPota,B,4,5,9\nLisa,A,9,9,18\n"
    (tmp_path / "y.csv").write_text(f"Toneladas en 2023\n{rows}")
    (tmp_path / "a.yaml").write_text("name: a\nlandings: {file: y.csv, where: {Especie: Pota}, year: 2022}\n")
    assert main(["check", "a.yaml"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "y.csv, for landings",
        "  Layout        a column for each month",
        "  Columns used  Especie = only Pota; Ene, Feb, Total = catch in t; setting year = year 2022",
        "  Summed over   Puerto [2J (2 values)",
        "  Not used      none",
        "  Rows          4 values kept; left out: not selected by 'Especie' (1), totals (2); totals checked: 2",
        "  Period        2022-01 to 2022-02 (2 months with data)",
        "  Totals        catch 12 t",
        "  Note          the setting 'year' is 2022, but the title says 2023.",
        "",
        "a: no problem was found in the settings or the tables. Notes to read above: 1.",
        "",
    ]

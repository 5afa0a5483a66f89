"""In a copy of a working folder, only what changed is rerun, whatever became of dates and hidden files."""

import os
import re
import shutil
import subprocess
import sys
import time
import zipfile

import pytest

from workspace import Workspace

LANDINGS = "year,catch_t\n2019,3\n2020,4\n2021,5\n"
INPUTS = "inputs/landings.csv"
MODULE = """
from gigas.api import SNAKEFILE
module gigas:
    snakefile: str(SNAKEFILE)
    config: {"assessments": ["assessment.yaml"]}
use rule * from gigas as gigas_*
use rule check_inputs from gigas as gigas_check_inputs with:
    priority: 1
rule own:
    input: "results/case/inputs/landings.csv"
    output: "own.csv"
    run: import shutil; shutil.copy(input[0], output[0])
"""
SAVING = """
from gigas.api import SNAKEFILE
include: str(SNAKEFILE)
rule save:
    priority: 100
    run: Path("%s").write_text("year,catch_t\\n2019,9\\n")
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("original"), landings="landings.csv")
    (space.folder / "landings.csv").write_text(LANDINGS)
    space.run()
    return space


@pytest.fixture
def copy(original, tmp_path):
    """As from a zip file, without hidden files. Each file is older than those it was made from, and than the code."""
    files = [file.relative_to(original.folder) for file in original.folder.rglob("*") if file.is_file()]
    files = [file for file in files if not any(part.startswith(".") for part in file.parts)]
    for age, file in enumerate(sorted(files, key=lambda file: (original.folder / file).stat().st_mtime)):
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original.folder / file, tmp_path / file)
        os.utime(tmp_path / file, (1e9 - age, 1e9 - age))
    return Workspace(tmp_path, **original.settings)


def revise(space):
    file = space.folder / "landings.csv"
    file.write_text(LANDINGS.replace(",5", ",6"))
    os.utime(file, (1e8, 1e8))


def planned(space):
    return set(re.findall(r"(?m)^ *(?:local)?rule (\w+):", space.run(options=["--dry-run"])))


def test_an_unchanged_copy_reruns_nothing(copy):
    assert "Nothing to be done" in copy.run()


def test_a_changed_setting_reruns_only_what_it_bears_on(copy):
    copy.settings["title"] = "Another title"
    assert planned(copy) == {"write_summary", "write_report", "write_word", "write_workbook", "all"}


def test_revised_data_reach_the_later_results_one_target_at_a_time(copy):
    revise(copy)
    copy.run(INPUTS)
    assert copy.table(INPUTS).catch_t.iloc[-1] == 6
    shutil.rmtree(copy.folder / ".snakemake")
    rules = planned(copy)
    assert {"draw_section", "write_report"} <= rules and "check_inputs" not in rules


def test_a_copy_that_is_dated_in_the_future_runs(copy):
    for file in copy.folder.rglob("*"):
        os.utime(file, (time.time() + 13 * 3600,) * 2)
    copy.settings["title"] = "Another title"
    revise(copy)
    os.utime(data := copy.folder / "landings.csv", (ahead := int(time.time()) + 13 * 3600,) * 2)
    copy.run("report.html")
    assert data.stat().st_mtime == ahead
    assert "Another title" in (copy.results / "report.html").read_text("utf-8")


def test_an_edited_table_is_made_again_and_kept(copy):
    (copy.results / INPUTS).write_text("my notes")
    copy.run(INPUTS)
    assert copy.table(INPUTS).catch_t.iloc[-1] == 5
    assert [file.read_text() for file in copy.results.glob("inputs/landings.edited-*.csv")] == ["my notes"]


def test_results_without_a_record_are_rerun(copy):
    shutil.rmtree(copy.results / "provenance")
    assert INPUTS in copy.rewritten(INPUTS)


def test_the_hidden_folder_of_other_results_decides_nothing(copy, original):
    revise(copy)
    copy.run(INPUTS)
    shutil.copytree(original.results, copy.results, dirs_exist_ok=True)
    assert "check_inputs" in planned(copy)
    (copy.folder / "landings.csv").write_text(LANDINGS)
    assert planned(copy) == set()


def test_a_module_follows_the_records_and_its_users_rules_follow_the_module(copy):
    (copy.folder / "Snakefile").write_text(MODULE)
    command = [sys.executable, "-m", "snakemake", "own", "--cores", "1"]
    before = copy.stamps()
    subprocess.run(command, cwd=copy.folder, check=True)
    assert copy.stamps() == before
    revise(copy)
    shutil.rmtree(copy.folder / ".snakemake")
    subprocess.run(command, cwd=copy.folder, check=True)
    assert (copy.folder / "own.csv").read_bytes() == (copy.results / INPUTS).read_bytes()
    assert copy.table(INPUTS).catch_t.iloc[-1] == 6


def test_a_removed_language_and_format_go_only_in_a_whole_run_that_succeeds(copy):
    def files():
        return {file.relative_to(copy.results).as_posix() for file in copy.results.rglob("*")}

    before, stamp = files(), copy.stamps()["report.html"]
    copy.settings["report"] = {"formats": ["html", "xlsx"], "summary_languages": ["en"]}
    assert "no longer make are to be removed" in copy.run(options=["--dry-run"])
    copy.run(INPUTS, options=["--force"])
    (copy.folder / "landings.csv").write_text(LANDINGS.replace(",5", ",abc"))
    copy.refusal()
    assert files() == before
    (copy.folder / "landings.csv").write_text(LANDINGS)
    assert "no longer make them: report.docx, summary.es.html" in copy.run()
    assert before - files() == {name for name in before if re.search(r"\bes\b|docx|write_word", name)}
    assert copy.stamps()["report.html"] == stamp


def test_an_edited_word_file_is_written_anew_for_the_archive(copy):
    computed = (copy.results / "report.docx").read_bytes()
    (copy.results / "report.docx").write_text("my notes")
    copy.run(options=["archive"])
    with zipfile.ZipFile(*(copy.folder / "archives").iterdir()) as archive:
        assert archive.read("results/report.docx") == computed
    assert [file.read_text() for file in copy.results.glob("report.edited-*.docx")] == ["my notes"]


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("landings.csv", ["archive"], "changed during this run"),
        (f"results/case/{INPUTS}", ["all", "--forcerun", "write_summary"], "was edited after gigas wrote it"),
    ],
)
def test_a_file_that_is_saved_during_a_run_stops_it(copy, file, options, cause):
    copy.command()
    (copy.folder / "Snakefile").write_text(SAVING % file)
    summary = (copy.results / "summary.en.html").read_bytes()
    command = [sys.executable, "-m", "snakemake", "save", *options, "-c1", "--config", "assessments=assessment.yaml"]
    done = subprocess.run(command, cwd=copy.folder, capture_output=True, text=True)
    assert done.returncode and f"landings.csv: {cause}" in done.stderr and "Traceback" not in done.stderr
    assert not (copy.folder / "archives").exists() and (copy.results / "summary.en.html").read_bytes() == summary

"""What gigas made and no longer makes is removed, and nothing that a person saved is lost."""

import json
from pathlib import Path

import docx
import pytest

from gigas.office import sign
from gigas.workflow.leftovers import find_leftovers, remove_leftovers
from gigas.workflow.provenance import Provenance

RESULTS = Path("results/a")
TASK = json.dumps({"code": "1", "files": [], "values": {}})


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text="made"):
    file = RESULTS / name
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    return file


def job(log, *names, recorded=True):
    """Write a job's files, and return its log with its outputs."""
    outputs = [file.parent if file.suffix == ".png" else file for file in map(write, names)]
    if recorded:
        provenance = Provenance(TASK, [], outputs)
        provenance.write(provenance.sources())
    return {write(f"logs/{log}.log"): outputs}


def tidy(logs, wanted=()):
    """Returns what is left, with each empty folder."""
    remove_leftovers(RESULTS, find_leftovers(RESULTS, {RESULTS / name for name in wanted}, logs))
    paths = (path for path in RESULTS.rglob("*") if path.is_file() or not any(path.iterdir()))
    return {path.relative_to(RESULTS).as_posix() for path in paths}


def test_a_removed_job_goes_with_its_log_record_and_folders(caplog):
    logs = job("fit/old", "fit/old/stock.csv", "fit/old/checks.csv") | job("es", "es.html", "figures/es/history.png")
    logs |= job("fit/base", "fit/base/stock.csv") | {write("logs/fit/failed.log"): [RESULTS / "fit/failed/stock.csv"]}
    write("figures/es/.snakemake_timestamp")
    assert tidy(logs, ["fit/base"]) == {"fit/base/stock.csv", "logs/fit/base.log", "provenance/fit/base/stock.csv.json"}
    assert caplog.messages == [
        f"Removed from {RESULTS}, as the settings no longer make them: es.html, figures, fit/old."
    ]


def test_edited_files_are_moved_aside_and_other_files_stay():
    logs = job("es", "es.html", "stock.csv", "report.docx", "results.xlsx", "figures/es/history.png")
    for name in ("es.html", "stock.csv", "report.docx", "results.xlsx", "figures/es/history.png"):
        write(name, "edited")
    others = {"figures/es/mine.png", "logs/notes.log", "provenance/notes.json", "summary.fr.html"}
    for name in others:
        write(name)
    left = tidy(logs)
    assert others <= left and [(RESULTS / name).read_text() for name in left - others] == ["edited"] * 5
    kept = {name.partition(".edited-")[0] for name in left - others}
    assert kept == {"es", "stock", "report", "results", "figures/es.edited/history"}


def test_without_a_record_only_what_is_known_to_be_unedited_is_deleted():
    logs = job("es", "es.html", "figures/es/history.png", recorded=False)
    logs |= job("word", "report.docx", recorded=False) | job("book", "results.xlsx", recorded=False)
    docx.Document().save(str(RESULTS / "report.docx"))
    sign(RESULTS / "report.docx")
    left = {name.partition(".edited-")[0] for name in tidy(logs)}
    assert left == {"superseded/es.html", "superseded/figures/es/history.png", "results"}


def test_a_record_copied_from_another_assessment_removes_none_of_its_results():
    job("fit", "fit/stock.csv")
    Path("results/b").mkdir()
    (RESULTS / "provenance").rename("results/b/provenance")
    assert find_leftovers(Path("results/b"), set(), {}) == []


def test_a_file_that_cannot_be_removed_is_named_and_tried_again(monkeypatch, caplog):
    def refuse(file):
        raise PermissionError(13, "Permission denied", str(file))

    logs = job("word", "report.docx")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", lambda file, missing_ok=False: refuse(file))
        assert len(tidy(logs)) == 3
    assert "report.docx: Permission denied" in caplog.text
    assert tidy(logs) == set()

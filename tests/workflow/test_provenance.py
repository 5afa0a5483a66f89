"""A record tells whether a job's results belong to its present settings, data and code."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import docx
import pytest

from gigas.errors import InputError
from gigas.office import sign
from gigas.workflow.authenticity import check_unedited, computed_by
from gigas.workflow.provenance import Provenance

DATA, EARLIER = Path("data.csv"), Path("results/a/enso/phases.csv")
TABLE, FIGURES, WORD = Path("results/a/fit/stock.csv"), Path("results/a/figures/fit"), Path("results/a/report.docx")


def task(code="1", **values):
    return json.dumps({"code": code, "files": [], "values": {"start": 2001, "end": 2020} | values})


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for file in (DATA, EARLIER, TABLE, FIGURES / "kobe.png", FIGURES / ".snakemake_timestamp"):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("1")
    docx.Document().save(str(WORD))
    sign(WORD)
    job = Provenance(task(), [DATA, EARLIER], [TABLE, FIGURES, WORD])
    job.write(job.sources())
    assert job.outdated() is None
    return job


@pytest.mark.parametrize(
    "file", [DATA, EARLIER, TABLE, FIGURES / "kobe.png", "results/a/provenance/fit/stock.csv.json"]
)
@pytest.mark.parametrize("change", [lambda file: file.write_text("2"), Path.unlink], ids=["changed", "deleted"])
def test_every_file_counts(job, file, change):
    change(Path(file))
    assert job.outdated()


def test_settings_code_and_the_lists_of_files_count(job):
    assert "settings" in replace(job, task=task(start=2020, end=2001)).outdated()
    assert "code" in replace(job, task=task(code="2")).outdated()
    assert replace(job, inputs=[DATA]).outdated() and replace(job, outputs=[TABLE, WORD]).outdated()


def test_hidden_files_and_an_edited_document_do_not_count(job):
    (FIGURES / ".snakemake_timestamp").unlink()
    docx.Document(str(WORD)).save(str(WORD))
    assert job.outdated() is None
    assert job.outdated(keep_documents=False) == "a result is missing, or is not as it was written"


def test_a_persons_files_are_told_from_the_jobs(job):
    assert job.users_files(has_run=True) == []
    saved = [TABLE, FIGURES / "kobe.png", FIGURES / "mine.png"]
    for file in saved:
        file.write_text("2")
    assert job.users_files(has_run=True) == saved
    job.file.unlink()
    assert job.users_files(has_run=True) == []
    assert set(job.users_files(has_run=False)) == {*saved, WORD}


def test_a_job_may_not_use_an_edited_result(job):
    (FIGURES / "kobe.png").write_text("2")
    check_unedited(job.file, [TABLE, WORD])
    with pytest.raises(InputError, match=r"kobe\.png: was edited after gigas wrote it"):
        check_unedited(job.file, [FIGURES])


@pytest.mark.parametrize("file", [DATA, EARLIER, TABLE, FIGURES / "kobe.png", WORD])
def test_what_changed_since_a_job_ran_is_not_archived(job, file):
    computed = computed_by([job])
    assert set(computed.results) == {TABLE, FIGURES / "kobe.png", WORD} and set(computed.inputs) == {DATA, EARLIER}
    file.write_text("2")
    with pytest.raises(InputError, match="changed during this run") as error:
        computed_by([job])
    assert [problem.file for problem in error.value.problems] == [file]


def test_results_of_skipped_jobs_are_not_archived(job):
    with pytest.raises(InputError, match="leaves out some jobs"):
        computed_by([])
    with pytest.raises(InputError, match="cannot be archived, because the settings have changed"):
        computed_by([replace(job, task=task(end=2019))])


def test_an_empty_folder_may_be_dropped(job):
    (FIGURES / "kobe.png").unlink()
    job.write(job.sources())
    shutil.rmtree(FIGURES)
    assert job.outdated() is None


def test_data_that_change_while_the_job_runs_count(job):
    sources = job.sources()
    DATA.write_text("2")
    job.write(sources)
    assert job.outdated()
    DATA.write_text("1")  # the job may have read the other version
    assert job.outdated()
    with pytest.raises(InputError, match=r"^data\.csv: changed during this run"):
        computed_by([job])


def test_data_outside_the_working_folder_can_move_and_their_folder_is_not_named(job, tmp_path):
    here, there = tmp_path / "data.csv", tmp_path / "results/data.csv"
    before, after = (replace(job, task=task(file=str(file)), inputs=[file]) for file in (here, there))
    before.write(before.sources())
    here.rename(there)
    assert after.outdated() is None and tmp_path.name not in after.file.read_text()

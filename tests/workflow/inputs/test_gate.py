import os
from importlib import import_module
from pathlib import Path

import pytest
import yaml

from gigas.api import InputError, check
from gigas.settings.assessment import STAGES, Assessment
from gigas.settings.load import load_assessment
from gigas.settings.uses import file_labels, inputs_module
from workspace import Workspace


def write(folder, name="case", **settings):
    file = folder / f"{name}.yaml"
    file.write_text(yaml.safe_dump({"name": name, **settings}))
    return file


def test_problems_of_all_tables_show_at_once_and_once_each(tmp_path):
    (tmp_path / "landings.csv").write_text("year,catch_t\n2001,10\n2002,lots\n2003,-4\n")
    (tmp_path / "enso.csv").write_text("year,regime\n2001,warm\n2002,tepid\n")
    (tmp_path / "last.zip").write_text("not a zip")
    first = write(tmp_path, landings="landings.csv", enso={"file": "enso.csv", "rule": "table"}, previous="last.zip")
    with pytest.raises(InputError) as refusal:
        check(first, write(tmp_path, "other", landings="landings.csv"))
    found = [(Path(problem.file).name, problem.row) for problem in refusal.value.problems]
    assert found == [("landings.csv", 3), ("landings.csv", 4), ("enso.csv", 3), ("last.zip", None)]


def test_every_stage_with_tables_is_checked():
    no_tables = {"name", "title", "notice", "simulated", "seed", "diagnostics", "fleet_shares"}
    no_tables |= {"projections", "season", "risk", "simulation_test", "management", "archive", "download"}
    assert set(Assessment.model_fields) - no_tables == {
        *STAGES,
        "landings",
        "quotas",
        "truth",
        "previous",
        "operating_models",
        "report",
    }
    assert all(import_module(inputs_module(stage)).read_inputs for stage in STAGES)


def test_labels_name_no_folder_outside_the_working_folder(tmp_path, monkeypatch):
    files = ["work/data/catch.csv", "peru/catch.csv", "chile/catch.csv", "work/catch.csv"]
    for file in files:
        (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / file).touch()
    monkeypatch.chdir(tmp_path / "work")
    labels = file_labels(load_assessment(write(tmp_path, database={"files": files})))
    assert list(labels.values()) == ["data/catch.csv", "2/catch.csv", "3/catch.csv", "catch.csv"]


def test_years_that_a_model_needs_are_asked_for_before_any_fit(tmp_path):
    years = [year for year in range(2001, 2021) if year != 2007]
    (tmp_path / "landings.csv").write_text("year,catch_t\n" + "".join(f"{year},100\n" for year in years))
    (tmp_path / "indices.csv").write_text("year,value\n" + "".join(f"{year},1.5\n" for year in years))
    with pytest.raises(InputError, match="no catch is reported for 2007"):
        check(write(tmp_path, landings="landings.csv", state_space={"base": {"indices": "indices.csv"}}))


def test_bad_input_stops_a_later_run_too_and_mending_it_reruns_no_other_stage(tmp_path):
    space = Workspace(tmp_path, landings="landings.csv", enso={"file": "enso.csv", "rule": "table"})
    (tmp_path / "landings.csv").write_text("year,catch_t\n2001,10\n")
    (tmp_path / "enso.csv").write_text("year,regime\n2001,warm\n")
    space.run("enso/phases.csv")
    written = space.stamps()

    (tmp_path / "landings.csv").write_text("year,catch_t\n2001,1O\n")
    os.utime(tmp_path / "landings.csv", (0, 0))
    refused = space.attempt("enso/phases.csv", options=["--force"])
    assert refused.returncode != 0
    problem, _, last = refused.stdout.splitlines()[-3:]
    assert problem.startswith("landings.csv, row 2, column 'catch_t', value '1O'")
    assert last == "Nothing was run."
    assert space.stamps() == written

    (tmp_path / "landings.csv").write_text("year,catch_t\n2001,12\n")
    rewritten = space.rewritten("enso/phases.csv", "inputs/files.csv")
    assert {path.split("/")[0] for path in rewritten} == {"inputs"}

"""Only what changed is rerun, and results do not depend on the number of cores.

The tests share one small assessment in a copy of the project. Each leaves it up to date, so their order is free.
"""

import os
import shutil

import numpy as np
import pandas as pd
import pytest

from gigas.simulation.climate import simulate_climate
from gigas.simulation.region import simulate_region, submitted
from records import covering
from workspace import PROJECT, Workspace

TARGETS = ("projections/summary.csv", "weights/ecuador/mean_weight.csv", "database/imputations.csv")
EXAMPLE_FILES = ("enso.csv", "landings.csv", "annual_indices.csv", "ecuador_weights.csv", "peru.csv")


def small_assessment(folder, project):
    """Depletion feeds production, which joins a state-space run in the projections. Two seeded stages stand apart."""
    rng = np.random.default_rng(1)
    region = simulate_region(simulate_climate(rng), rng)
    pulses = submitted(region.monthly).query("pulse_n > 0")
    dates = [f"{year}-{month:02d}" for year, month in zip(pulses.year, pulses.month, strict=True)]
    case = Workspace(
        folder,
        project,
        diagnostics="none",
        landings="landings.csv",
        enso={"file": "enso.csv"},
        weights={"ecuador": {"file": "ecuador_weights.csv", "step": "week"}},
        database={"files": ["peru.csv"], "imputation": {"datasets": 2}},
        depletion={"main": {"file": "fishery.csv", "pulses": {"dates": {"Peru": dates}}}},
        production={"biomass": {"depletion": "main", "month": 3}, "hypotheses": ["K"], "priors": {"p": "fixed(2)"}},
        state_space={"main": {"indices": "annual_indices.csv", "start": 2001, "sampler": {"chains": 2, "draws": 500}}},
        projections={"years": 2},
    )
    submitted(region.fleets).to_csv(folder / "fishery.csv", index=False)
    for name in EXAMPLE_FILES:
        shutil.copy(PROJECT / "data/example" / name, folder)
    landings = pd.read_csv(folder / "landings.csv", comment="#")
    covering(landings, submitted(region.fleets)).to_csv(folder / "landings.csv", index=False)
    return case


def rerun(case, *more_targets):
    """Run, and return the folders in which results were written."""
    return {path.rpartition("/")[0] for path in case.rewritten(*TARGETS, *more_targets)}


def contents(case):
    return {path: (case.results / path).read_bytes() for path in case.stamps() if path.endswith(".csv")}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    copy = tmp_path_factory.mktemp("project")
    shutil.copy(PROJECT / "Snakefile", copy)
    for folder in ("rules", "scripts", "profiles"):
        shutil.copytree(PROJECT / folder, copy / folder)
    return copy


@pytest.fixture(scope="module")
def first_run(tmp_path_factory, project):
    case = small_assessment(tmp_path_factory.mktemp("case"), project)
    case.run(*TARGETS, cores=1)
    return case, contents(case)


@pytest.fixture
def case(first_run):
    return first_run[0]


def test_nothing_changed(case):
    assert rerun(case) == set()


def test_files_touched(case):
    for file in (*case.folder.glob("*.csv"), *case.project.glob("scripts/gigas/**/*.py")):
        os.utime(file)
    assert rerun(case) == set()


def test_title_and_diagnostics_changed(case):
    case.settings |= {"title": "Another title", "diagnostics": "full"}
    assert rerun(case) == set()


def test_one_setting_changed(case):
    case.settings["projections"]["years"] = 3
    assert rerun(case) == {"projections"}
    assert case.table("projections/summary.csv").year.max() == 2023


def test_one_input_changed(case):
    before = case.table("depletion/main/fitted.csv").effort.sum()
    file = case.folder / "fishery.csv"
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:-1]))
    assert rerun(case) == {"depletion/main", "production", "projections"}
    assert case.table("depletion/main/fitted.csv").effort.sum() < before


def test_one_stages_library_code_changed(case):
    with (case.project / "scripts/gigas/models/production/fitting.py").open("a") as module:
        module.write("\n# changed\n")
    assert rerun(case) == {"production", "projections"}


def test_a_run_added(case):
    case.settings["depletion"]["with_prior"] = case.settings["depletion"]["main"] | {"priors": {"M": "fixed(1.85)"}}
    assert rerun(case, "depletion/with_prior/parameters.csv") == {"depletion/with_prior"}


def test_results_depend_neither_on_cores_nor_on_how_jobs_start(first_run, tmp_path, monkeypatch):
    monkeypatch.setenv("GIGAS_COLD_START", "1")
    on_one_core = first_run[1]
    case = small_assessment(tmp_path, PROJECT)
    case.run(*TARGETS, cores=4)
    on_four = contents(case)
    assert on_four.keys() == on_one_core.keys()
    assert [path for path in on_four if on_four[path] != on_one_core[path]] == []

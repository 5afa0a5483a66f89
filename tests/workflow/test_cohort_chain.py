"""A cohort run in the workflow: from members' files with gaps, through the database, to the advice and its own test."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from workspace import PROJECT, Workspace

DATA = PROJECT / "data/cohorts"


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    case = Workspace(
        tmp_path_factory.mktemp("chain"),
        diagnostics="none",
        landings=str(DATA / "landings.csv"),
        database={"files": ["members.csv"], "imputation": {"method": "linear", "datasets": 3}},
        cohort={"base": {"indices": str(DATA / "indices.csv"), "start": 2008, "end": 2023}},
        projections={"years": 1, "interim_catch_t": {2024: 600_000}},
        operating_models={"itself": {"from": "cohort/base"}},
        simulation_test={"runs": "cohort/base", "replicates": 1, "batch": 1},
    )
    rows, rng = pd.read_csv(DATA / "monthly.csv", comment="#").query("year > 2018"), np.random.default_rng(0)
    for name in ("effort", "mean_weight_kg"):
        rows[name] = rows[name].mask(rng.random(len(rows)) < 0.1)
    rows.to_csv(case.folder / "members.csv", index=False)
    case.run(options=["archive"])
    return case


def test_every_imputed_set_is_fitted_and_the_stock_is_found(case):
    converged = case.table("cohort/base/checks.csv").iloc[0]
    assert converged.status == "pass" and "3 of 3 imputed" in converged.finding
    truth = pd.read_csv(DATA / "truth.csv", comment="#").query("run == 'cohort/base' and quantity == 'biomass_t'")
    both = case.table("cohort/base/stock.csv").query("monthly_data").merge(truth, on="year")
    assert len(both) == 5 and (both.biomass_t / both.value).between(0.6, 1.5).all()


def test_the_run_is_carried_over_an_interim_year_and_gives_the_advice(case):
    assert case.table("risk/status.csv").set_index("model").weight["cohort/base"] == 1
    assert set(case.table("projections/summary.csv").year) == {2025}
    risks = case.table("risk/decision.csv").query("model == 'combined'").sort_values("catch_t").p_below_blim
    assert risks.is_monotonic_increasing and risks.iloc[-1] > risks.iloc[0]


def test_it_recovers_a_replicate_of_itself(case):
    scores = case.table("simulation_test/scores.csv").set_index("quantity")
    assert set(scores.converged) == {1} and 0.6 < scores.median_ratio["biomass_t"] < 1.5


def test_an_archive_leaves_out_the_members_rows(case):
    (archive,) = (case.folder / "archives").iterdir()
    with zipfile.ZipFile(archive) as packed:
        names = set(packed.namelist())
    assert "results/cohort/base/stock.csv" in names and "results/cohort/base/fitted.csv" not in names


def test_a_cohort_run_gives_advice_without_landings(tmp_path):
    rows = pd.read_csv(DATA / "monthly.csv", comment="#").query("year > 2018")
    case = Workspace(tmp_path, diagnostics="none", cohort={"own": {"file": "monthly.csv"}}, projections={"years": 1})
    rows.to_csv(case.folder / "monthly.csv", index=False)
    case.run("risk/decision.csv")
    assert set(case.table("risk/decision.csv").first_year) == {2025}

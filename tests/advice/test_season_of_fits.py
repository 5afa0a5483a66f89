"""The rest of a year from fitted models, against independent simulators, in Python and in the workflow."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import draws, store
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.season import season_tables
from gigas.api import InputError, fit
from gigas.models.state_space.tables import stock_draws
from gigas.models.surplus_stock import stock_of
from gigas.settings.advice import RiskSettings
from gigas.tables.store import Results
from models.cohort.fisheries import SETTINGS, with_escapement
from models.state_space.fisheries import simulate, tables_of
from records import recorded
from workspace import Workspace, cohort_simulator


@pytest.fixture(scope="module")
def stock():
    rows, truth = with_escapement(5, 1.3, cohort_simulator().Biology())
    return rows.query("year >= 2019"), truth


def until(rows, month):
    return rows[(rows.year < 2024) | (rows.month <= month)]


@pytest.fixture(scope="module")
def runs(stock):
    return {month: fit("cohort", catch_effort=until(stock[0], month), **SETTINGS) for month in (0, 3, 6)}


def test_a_cohort_run_holds_the_truth_with_the_catch_that_followed(stock, runs):
    truth, last = stock[1], stock[0].query("year == 2024")
    result = runs[6].rest_of_year(further_catch_t=[last.catch_t[last.month > 6].sum()])
    row = result.tables["decision"].iloc[-1]
    assert (row.data_to, row.caught_t) == ("2024-06", pytest.approx(last.catch_t[last.month <= 6].sum()))
    for name in ("escapement", "F_over_Fmsy"):
        assert row[f"{name}_lower"] < truth[name] < row[f"{name}_upper"] < 5 * row[f"{name}_lower"]
    assert "The rest of 2024" in repr(result) and "June 2024" in repr(result)


def test_finished_years_and_bad_candidates_are_refused(runs):
    with pytest.raises(InputError, match=r"end with a year.*project"):
        runs[0].rest_of_year()
    with pytest.raises(InputError, match="further_catch_t"):
        runs[6].rest_of_year(further_catch_t=[-1])


def test_models_that_reach_different_months_take_the_same_catch(tmp_path, stock, runs):
    annual = draws(2e6, year=2023, K_warm=4e6, K_cool=4e6)
    names = [*store(tmp_path, {"state_space/a": (annual, {})}), *(f"cohort/to_{month}" for month in runs)]
    results, risk = Results.in_files(tmp_path), RiskSettings(weights={"cohort": 1, "state_space": 1})
    for month, run in runs.items():
        tables = {name: run.tables[name][:100] for name in ("models", "checks", "stock_draws", "fleet_draws")}
        tables |= {name: tables[name].assign(model=f"cohort/to_{month}") for name in ("models", "stock_draws")}
        results |= Results({name: table.copy for name, table in tables.items()}).under(f"cohort/to_{month}")
    ensemble = gather_models(results, names, (), risk, Known(), 1, blim=risk.blim)
    table = season_tables(ensemble, [100_000], risk.limits)["decision"].set_index("model")
    caught_t = until(stock[0], 6).query("year == 2024").catch_t.sum()
    assert set(table.data_to) == {"2024-06"} and table.caught_t.tolist() == pytest.approx([caught_t] * 5)
    # The annual stock starts 2024 at 2 + 1 - 0.4 Mt, and Fmsy is 0.5.
    assert table.F_over_Fmsy["state_space/a"] == pytest.approx((caught_t + 100_000) / 1.3e6)
    assert table.F_over_Fmsy[names[1:3]].tolist() == pytest.approx([table.F_over_Fmsy["cohort/to_6"]] * 2, rel=0.35)
    # Without weight, the runs that reach June give no advice, and move no other model.
    unweighted = gather_models(results, names, names[1:], risk, Known(), 1, blim=risk.blim)
    assert season_tables(unweighted, [0], {"above_fmsy": 0.5})["decision"].model.tolist() == names[1:]


@pytest.fixture(scope="module", params=[{"form": "paper"}, {"form": "robust", "method": "quick"}], ids=str)
def to_june(request):
    """The whole landings, and a quarterly fit without their last half year."""
    whole = simulate(step="quarter", years=12, process_sd=0.02, noise=0.03)
    indices = {name: values[:-2] for name, values in whole.indices.items()}
    return whole.landings, replace(whole, landings=whole.landings[:-2], indices=indices).fit(**request.param)


def test_a_quarterly_run_gives_the_whole_years_fishing(to_june):
    (landings, fitted), risk = to_june, RiskSettings()
    results, known = Results.in_memory(tables_of(fitted)).under("state_space/run"), Known(recorded(landings[:-2]))
    ensemble = gather_models(results, ["state_space/run"], (), risk, known, 1, blim=risk.blim)
    row = season_tables(ensemble, [landings.catch_t[-2:].sum()], risk.limits)["decision"].iloc[0]
    assert (row.data_to, row.caught_t) == ("2012-06", pytest.approx(landings.catch_t[-4:-2].sum()))

    # The simulator's F and catch give its biomass at the start of the year.
    time = 11 + np.arange(4) / 4
    F = 0.6 * 1.5 * (0.15 + 0.85 * np.sin(0.85 * np.pi * time / 12) ** 2)
    fished = unfished = 4 * landings.catch_t.iloc[-4] / F[0]
    for catch_t in landings.catch_t[-4:]:
        fished, unfished = (B + 0.3 * B * (1 - B / 4e6) - C for B, C in ((fished, catch_t), (unfished, 0)))
    assert row.F_over_Fmsy == pytest.approx(F.mean() / 0.6, rel=0.15)
    assert row.escapement == pytest.approx(fished / unfished, rel=0.1)


def test_a_year_without_catch_is_its_own_unfished_stock(to_june):
    posterior = to_june[1].posterior
    series = replace(posterior.series, catch_t=posterior.series.catch_t * (posterior.series.years < 2012))
    stock = stock_of(stock_draws("a", replace(posterior, series=series)))
    np.testing.assert_allclose(stock.unfished_this_year().end_t, stock.end_t, rtol=1e-9)


def test_an_annual_fit_to_the_open_years_index_is_fished_again_on_each_catch():
    fishery = simulate(years=16)
    annual, whole_t = fishery.landings, fishery.landings.catch_t.iloc[-1]
    months = annual.merge(pd.DataFrame({"month": range(1, 13)}), how="cross").eval("catch_t = catch_t / 12")[:-6]
    indices = pd.concat(values.assign(index=name) for name, values in fishery.indices.items())
    run = fit("state_space", landings=months, indices=indices, form="robust", method="quick")
    tables, last = run.rest_of_year([0, whole_t / 2]).tables, run.tables["stock"].iloc[-1]
    closed, usual = (tables["decision"].iloc[k] for k in (-2, -1))
    assert (usual.data_to, usual.caught_t, last.year) == ("2016-06", pytest.approx(whole_t / 2), 2016)
    assert usual.F_over_Fmsy == pytest.approx(fishery.truth["F_over_Fmsy", ""], rel=0.3)
    assert closed.F_over_Fmsy < usual.F_over_Fmsy / 2
    assert tables["largest_catch"].assumed_t.iloc[-1] == pytest.approx(last.catch_t - whole_t / 2, rel=0.1)


def test_a_late_fleets_catch_counts_in_the_catch_so_far(stock):
    rows = until(stock[0], 6).query("year >= 2021")
    late = (rows.fleet == "Asia") & (rows.year == 2024) & (rows.month > 2)
    run = fit("cohort", catch_effort=rows[~late], reported_to={"Asia": "2024-02"}, **SETTINGS)
    row = run.rest_of_year([0]).tables["largest_catch"].iloc[0]
    assert row.data_to == "2024-06" and row.unreported_t == pytest.approx(rows.catch_t[late].sum(), rel=0.5)
    assert row.caught_t - row.unreported_t == pytest.approx(rows[~late].query("year == 2024").catch_t.sum(), rel=0.01)


def test_the_workflow_gives_the_same_table_and_shows_it(tmp_path, stock, runs):
    cohort = {"main": {"file": "monthly.csv", **SETTINGS}}
    case = Workspace(tmp_path, diagnostics="none", cohort=cohort, season={"further_catch_t": [0, 250_000]})
    case.settings |= {
        "risk": {"max_p_above_fmsy": 0.4},
        "report": {"formats": ["html", "xlsx"], "summary_languages": ["en"]},
    }
    until(stock[0], 6).to_csv(case.folder / "monthly.csv", index=False)
    case.run(options=["archive"])
    tables = runs[6].rest_of_year(further_catch_t=[0, 250_000], max_p_above_fmsy=0.4).tables
    for name in ("decision", "largest_catch"):
        pd.testing.assert_frame_equal(case.table(f"season/{name}.csv"), tables[name])
    assert "The rest of 2024" in (case.results / "summary.en.html").read_text("utf-8")
    assert "P(cannot be taken)" in (case.results / "report.html").read_text("utf-8")
    assert {"Further catch", "Risk by further catch"} < set(pd.ExcelFile(case.results / "results.xlsx").sheet_names)
    with zipfile.ZipFile(next((case.folder / "archives").iterdir())) as packed:
        assert "results/season/decision.csv" in packed.namelist()

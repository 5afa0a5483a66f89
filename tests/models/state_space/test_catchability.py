"""Known creep, and an environmental series for each index's catchability. The fisheries are simulated."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml

from gigas.api import InputError, check, fit
from gigas.models.contract import Inputs
from gigas.models.replicates import Chance
from gigas.models.state_space.history import replicate, stored_draws
from gigas.models.state_space.inputs import prepare
from gigas.settings.load import load_arguments, load_assessments
from gigas.settings.operating import RobustnessCase
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import Frame
from management.fisheries import CATCHES, Q, first, run, scenario, schaefer, schaefer_path
from models.state_space.driven import MONTHS, YEARS, choices, driven
from records import recorded
from workspace import Workspace

QUICK = {"form": "robust", "method": "quick"}
SHORT = {"sampler": {"chains": 2, "tune": 100, "draws": 100}}
FISHERY, INDICES, NINO = driven()


@pytest.fixture(scope="module")
def informed():
    return fit("state_space", name="a", landings=FISHERY.landings, indices=INDICES, **QUICK, **choices(NINO))


def test_each_slope_is_recovered_and_the_fit_and_forecasts_gain(informed):
    slopes = informed.parameters.query("parameter == 'q_enso'").set_index("group").estimate.to_dict()
    assert slopes == pytest.approx({"A": 0.3, "B": -0.25}, abs=0.07)
    plain = fit("state_space", landings=FISHERY.landings, indices=INDICES, **QUICK)
    with_them, without = (run.tables["models"].iloc[0] for run in (informed, plain))
    assert with_them.data == without.data and with_them.score < without.score - 20
    rows = informed.tables["fitted"]
    assert np.log(rows.observed / rows.from_biomass).abs().mean() < 0.1


@pytest.mark.parametrize("form", [QUICK, SHORT], ids=["robust", "paper"])
def test_known_creep_gives_the_fit_of_indices_that_had_none(form):
    gain, settings = 1.05 ** np.arange(24), {"landings": FISHERY.landings, **form}
    series = {"enso_catchability": {"B": NINO}}
    steady = fit("state_space", indices=INDICES, **settings, **series)
    crept = fit("state_space", indices=INDICES.assign(A=INDICES.A * gain), creep={"A": 0.05}, **settings, **series)
    near = 0.02 if form is QUICK else 0.2
    assert crept.tables["stock"].B_over_Bmsy.tolist() == pytest.approx(steady.tables["stock"].B_over_Bmsy, rel=near)
    after, before = (own.tables["fitted"].query("index == 'A'").predicted for own in (crept, steady))
    assert (after / before).tolist() == pytest.approx(gain, rel=near)
    assert form is QUICK or np.isfinite(crept.draws["posterior"].q_enso.sel(index="B")).all()


def test_a_hindcast_forecasts_with_both(informed):
    rows = informed.diagnose("hindcast").tables["table"]
    errors = np.log(rows.predicted / rows.observed).groupby([rows.series, rows.time]).mean().unstack(0)
    # The error in the stock is the same for every index, so it cancels against the survey's.
    assert errors[["A", "B"]].sub(errors.C, axis=0).abs().mean().max() < 0.15


def test_replicates_have_both(informed):
    own = informed._run
    draw = stored_draws(informed.tables["history_draws"].head(1), own.data.series, own.settings)
    exact = replace(draw, observation_sd=1e-9 * draw.observation_sd, availability_sd=1e-9 * draw.availability_sd)
    values = replicate(exact, own.inputs, RobustnessCase(), Chance(1, 1)).tables["indices"].groupby("index").value
    ocean = NINO.groupby("year")["nino3.4"].mean()[YEARS]
    expected = draw.q[0, 1] / draw.q[0, 2] * np.exp(draw.q_enso[0, 1] * ocean) * 1.03 ** np.arange(24)
    assert (values.get_group("B").to_numpy() / values.get_group("C")).tolist() == pytest.approx(expected.tolist())


def test_creep_goes_on_in_the_closed_loop():
    biomass = np.array(schaefer_path(CATCHES)[:-1])
    indices = {"Fleet": Q * biomass * 1.1 ** np.arange(6), "Survey": Q * biomass}
    rows = first(run(scenario(schaefer(indices=indices, creep={"Fleet": 0.1}), years=3), "constant_effort"))
    fleet, survey = (rows.filter(like=name).iloc[:, 0] for name in indices)
    assert (fleet / survey).tolist() == pytest.approx(1.1 ** np.arange(6, 9))
    recent_F = np.mean((CATCHES / biomass)[-3:])
    assert (0.4 * rows.F_over_Fmsy).tolist() == pytest.approx(recent_F * 1.1 ** np.arange(2, 5))


def test_an_index_follows_its_own_series_in_the_closed_loop():
    biomass = np.array(schaefer_path(CATCHES)[:-1])
    series = MONTHS.assign(value=(MONTHS.year - 2015).clip(0) / 2)
    indices = {"Fleet": Q * biomass * np.exp(0.2 * np.arange(6) / 2), "Survey": Q * biomass}
    source = schaefer(indices=indices, q_enso=[0.2, 0], enso_catchability={"Fleet": Frame("series", series)})
    rows = run(scenario(source, years=20), "constant_catch", catch_t=100)
    fleet, survey = (rows.filter(like=name).iloc[:, 0] for name in indices)
    assert set((np.log(fleet / survey) / 0.2).round(6)) == {0, 0.5, 1, 1.5, 2, 2.5}


def anomalies(index, series, **keys):
    given = {"indices": Frame("indices", index), "form": "robust", "spread_landings": True} | keys
    given["enso_catchability"] = {"Index": {"file": Frame("series", series), "lag": 2}}
    settings = load_arguments(StateSpaceSettings, given, "run")
    found = prepare(settings, Inputs(landings=recorded(FISHERY.landings))).series
    return found.q_anomaly[0, found.observed[0]]


def test_a_value_has_the_mean_of_the_months_that_it_covers():
    series, annual = MONTHS.assign(value=np.arange(300) / 100), pd.DataFrame({"year": [2001, 2002, 2003], "value": 1})
    # January 2001 is month 12, and follows month 10.
    for step in ("year", "quarter"):
        assert anomalies(annual, series, step=step) == pytest.approx([0.155, 0.275, 0.395])
        assert anomalies(annual, series, step=step, index_months={"Index": 3}) == pytest.approx([0.12, 0.24, 0.36])
        assert anomalies(annual.assign(quarter=2), series, step=step) == pytest.approx([0.14, 0.26, 0.38])
    assert anomalies(annual, series[:40])[-1] == pytest.approx(0.365)
    with pytest.raises(InputError, match="does not cover the index Index in 2003"):
        anomalies(annual, series[:39])


def workspace(folder, **keys):
    for name, table in {"landings": FISHERY.landings, "indices": INDICES, "nino": NINO}.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    runs = {"a": {"indices": "indices.csv"} | QUICK | choices("nino.csv") | keys}
    return Workspace(folder, diagnostics="none", landings="landings.csv", state_space=runs)


def written(case):
    (file := case.folder / "assessment.yaml").write_text(yaml.safe_dump(case.settings, sort_keys=False))
    return file


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"creep": {"a": 0.02}}, "'creep' names no index. Fix: did you mean 'A'"),
        ({"creep": 2}, "0.2"),
        ({"creep": {"A": 2}}, "0.2"),
        ({"enso_catchability": {"b": "nino.csv"}}, "'enso_catchability' names no index"),
        ({"enso_catchability": {"A": "absent.csv"}}, "there is no file"),
        ({"enso_catchability": {"A": True}}, "needs the 'enso' section"),
        ({"enso_catchability": {"A": {"file": "nino.csv", "lags": 3}}}, "did you mean 'lag'"),
        ({"enso_catchability": {"A": {"file": "nino.csv", "series": "nino4"}}}, "has no such series"),
        ({"enso_catchability": {"A": {"file": "nino.csv", "lag": 30}}}, "does not cover the index A in 2001"),
    ],
)
def test_bad_choices_are_refused_before_any_job(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        check(written(workspace(tmp_path, **keys)))


def test_the_agreed_grid_of_64_runs_is_accepted(tmp_path):
    grid = {"start": [2001, 2012], "step": ["year", "quarter"], "varying": {"constant": [], "enso_r": ["r"]}}
    grid |= {"weights": {"equal": {}, "weighted": {"A": 2}}, "shape": ["schaefer", "free"]}
    grid["enso_catchability"] = {"constant_q": False, "enso_q": choices("nino.csv")["enso_catchability"]}
    case = workspace(tmp_path, grid=grid, enso_catchability=False, spread_landings=True)
    case.settings["enso"] = {"file": "nino.csv", "rule": "sign"}
    file = written(case)
    assert check(file) == ["case"]
    runs = load_assessments({"assessments": [str(file)]})["case"].state_space_runs.values()
    assert sorted(len(own.drivers) for own in runs) == [0] * 32 + [2] * 32


def test_the_series_is_an_input_like_any_other(tmp_path, informed):
    case = workspace(tmp_path)
    case.settings["operating_models"] = {"truth": {"from": "state_space/a"}}
    case.settings["simulation_test"] = {"runs": "state_space/a", "replicates": 1, "batch": 1}
    case.run(options=["archive"])
    pd.testing.assert_frame_equal(case.table("state_space/a/parameters.csv"), informed.parameters, rtol=1e-6)
    assert case.table("simulation_test/replicates.csv").converged.all()
    assert (case.table("inputs/reading.csv").file == "nino.csv").sum() == 2
    assert any(file.name == "nino.csv" and file.parent != tmp_path for file in tmp_path.rglob("*"))
    assert (
        "The catchability of A follows nino1+2, with a lag of 6 months." in (case.results / "report.html").read_text()
    )
    NINO.assign(**{"nino3.4": -NINO["nino3.4"]}).to_csv(tmp_path / "nino.csv", index=False)
    assert "sample_state_space" in case.run("state_space/a/parameters.csv", options=["--dry-run"])

"""`fit`: the same numbers as the workflow, plain refusals, and what a notebook shows."""

import pickle
from itertools import cycle

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

from gigas.api import InputError, fit, read_table
from models.depletion.fisheries import PRIORS, simulate
from models.production.simulated_stock import SCHAEFER, true_stock
from workspace import PROJECT, Workspace

DATA = PROJECT / "data/example"
FISHERY = simulate(1, years=8)
LANDINGS = FISHERY.rows.groupby("year", as_index=False).catch_t.sum()
REGIMES = LANDINGS[["year"]].assign(regime=["cool", "warm", "warm", "cool"] * 2)
INDICES = LANDINGS[["year"]].assign(value=FISHERY.abundance.reshape(8, 12).mean(axis=1) / 1e8)

CPUE = {"step": "week", "formulas": "cpue ~ week + region + log(vessel_length)", "distributions": "lognormal"}
WEIGHTS = {"step": "week", "length_weight": str(DATA / "chile_length_weight.csv")}
SEASON = {"weeks": [2, 31], "pulses": [9, 17], "priors": {"M": "fixed(1.85)"}, "cases": []}
DEPLETION = {"pulses": {"dates": FISHERY.dates}, "priors": PRIORS}
PRODUCTION = {"priors": SCHAEFER, "hypotheses": ["null", "K"]}
STATE_SPACE = {"shape": "schaefer", "varying": ["r"], "sampler": {"chains": 2, "tune": 30, "draws": 40}}


@pytest.fixture(scope="module")
def fits():
    index = fit("cpue", logbooks=read_table(DATA / "chile_trips.csv", "logbooks"), seed=3, **CPUE)
    weights = fit("weights", samples=read_table(DATA / "chile_trip_lengths.csv", "samples"), seed=3, **WEIGHTS)
    depletion = fit("depletion", catch_effort=FISHERY.rows, seed=3, **DEPLETION)
    around = {"landings": LANDINGS, "enso": REGIMES, "seed": 3}
    return {
        "cpue/main": index,
        "weights/main": weights,
        "index_depletion/a": fit("index_depletion", index=index, mean_weight=weights, name="a", seed=3, **SEASON),
        "depletion/main": depletion,
        "production": fit("production", biomass=depletion, **around, **PRODUCTION),
        "state_space/base": fit("state_space", indices=INDICES, name="base", **around, **STATE_SPACE),
    }


DIAGNOSED = [
    ("index_depletion/a", "profile"),
    ("depletion/main", "retrospective"),
    ("production", "retrospective"),
    ("production", "hindcast"),
    ("state_space/base", "retrospective"),
]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    case = Workspace(
        tmp_path_factory.mktemp("case"),
        seed=3,
        landings="landings.csv",
        enso={"file": "regimes.csv", "rule": "table"},
        cpue={"main": {"file": str(DATA / "chile_trips.csv"), **CPUE}},
        weights={"main": {"file": str(DATA / "chile_trip_lengths.csv"), **WEIGHTS}},
        index_depletion={"a": {"index": {"cpue": "main"}, "mean_weight": {"weights": "main"}, **SEASON}},
        depletion={"main": {"file": "rows.csv", **DEPLETION}},
        production={"biomass": {"depletion": "main"}, **PRODUCTION},
        state_space={"base": {"indices": "indices.csv", **STATE_SPACE}},
        projections={"years": 3},
    )
    for name, table in {"rows": FISHERY.rows, "landings": LANDINGS, "regimes": REGIMES, "indices": INDICES}.items():
        table.to_csv(case.folder / f"{name}.csv", index=False)
    case.run(
        "risk/decision.csv",
        "state_space/base/stock.csv",
        *(f"diagnostics/{run}/{kind}/table.csv" for run, kind in DIAGNOSED),
    )
    return case


def assert_same(tables, case, folder):
    assert {f"{name}.csv" for name in tables if "/" not in name} == {
        f.name for f in (case.results / folder).glob("*.csv")
    }
    for name, table in tables.items():
        pd.testing.assert_frame_equal(
            table, case.table(f"{folder}/{name}.csv"), check_exact=True, obj=f"{folder}/{name}"
        )


def test_every_table_is_the_workflows(fits, case):
    for folder, run in fits.items():
        assert_same(run.tables, case, folder)


@pytest.mark.parametrize(("run", "kind"), DIAGNOSED)
def test_the_diagnostics_are_the_workflows(fits, case, run, kind):
    assert_same(fits[run].diagnose(kind).tables, case, f"diagnostics/{run}/{kind}")


def test_the_projections_are_the_workflows(fits, case):
    outlook = fits["production"].project(years=3)
    for name, folder in {"summary": "projections", "decision": "risk"}.items():
        ours, theirs = (
            table[table.model.str.startswith("production") & table.regime.isin(["any", "cool"])]
            .drop(columns="warning", errors="ignore")
            .select_dtypes("number")
            for table in (outlook.tables[name], case.table(f"{folder}/{name}.csv"))
        )
        assert len(ours) and np.array_equal(ours, theirs, equal_nan=True)
    assert {"projections", "kobe", "risk_curves"} == set(outlook.figures) and "catch" in repr(outlook)


def test_imputed_sets_are_pooled():
    rng, gaps = np.random.default_rng(0), FISHERY.rows.index % 7 == 0
    sets = [
        FISHERY.rows.assign(imputation=n, effort=FISHERY.rows.effort * rng.lognormal(0, 0.1 * gaps)) for n in (1, 2)
    ]
    pooled = fit("depletion", database=pd.concat(sets), **DEPLETION).tables["stock"]
    alone = [fit("depletion", catch_effort=rows, **DEPLETION).tables["stock"].biomass_t for rows in sets]
    np.testing.assert_allclose(pooled.biomass_t, np.mean(alone, axis=0), rtol=1e-5)
    assert (pooled.biomass_gap_share > 0).all()


def test_every_result_has_a_summary_and_figures_and_leaves_the_users_plots_alone(fits):
    before = dict(mpl.rcParams)
    for result in (*fits.values(), fits["production"].diagnose("hindcast")):
        assert "Checks: " in repr(result) and "<table" in result._repr_html_()
        assert next(iter(result.figures.values()))._repr_png_().startswith(b"\x89PNG")
    assert dict(mpl.rcParams) == before and mpl.rcParams["axes.spines.top"]


def test_a_failed_fit_says_so_first_and_so_does_all_that_rests_on_it():
    light = simulate(3, noise=0.2, harvest=0.002)
    depletion = fit("depletion", catch_effort=light.rows, pulses={"dates": light.dates}, priors=PRIORS, simulated=True)
    assert repr(depletion).splitlines()[:3] == ["Depletion: main (simulated data)", "", depletion.warning]
    assert "not identified" in depletion.warning and "fail: identified" in repr(depletion)
    production = fit("production", biomass=depletion, landings=light.rows.groupby("year").catch_t.sum())
    for result in (production, production.project()):
        assert "depletion run 'main', which is not identified" in result.warning and result.simulated
        assert "which is not identified" in result._repr_html_()


def test_a_run_without_a_fit_can_still_be_shown_examined_and_projected():
    run = fit("state_space", landings=LANDINGS, indices=INDICES[:2])
    results = [run, run.project(), *map(run.diagnose, ("retrospective", "hindcast", "self_test"))]
    assert all("did not converge" in repr(own) and own._repr_html_() and not own.figures for own in results)


def test_projections_without_weight_say_why_they_give_no_advice(fits):
    assert "no advice" in repr(fits["state_space/base"].project())
    assert "no advice" not in repr(fits["production"].project())


def test_a_fit_and_its_projection_carry_the_failure_of_their_index():
    trips = INDICES.iloc[[*range(8), 0, 1]].assign(catch_t=np.arange(10.0, 0, -1))
    index = fit("cpue", logbooks=trips[["year", "catch_t"]], step="year", formulas="cpue ~ year")
    run = fit("state_space", indices=index, landings=LANDINGS, form="robust", method="quick")
    assert "identified" in set(index.checks.query("status == 'fail'").check)
    assert "It rests on the index of cpue/main, which fails its own checks" in run.warning
    assert "index_source" in run.project().tables["status"].failed_checks[0]


def test_a_category_of_numbers_is_a_factor():
    trips = read_table(DATA / "chile_trips.csv", "logbooks")
    coded = trips.assign(region=pd.Categorical(trips.region.factorize(sort=True)[0]))
    named = fit("cpue", logbooks=trips, **CPUE).tables["index"].value
    for rows in (coded, read_table(coded, "logbooks")):
        assert np.allclose(fit("cpue", logbooks=rows, **CPUE).tables["index"].value, named, rtol=1e-9)
    assert not np.allclose(fit("cpue", logbooks=coded.astype({"region": int}), **CPUE).tables["index"].value, named)


def test_a_cpue_run_takes_its_prediction_grid_as_a_frame():
    trips = read_table(DATA / "chile_trips.csv", "logbooks")
    north, south = (
        fit("cpue", logbooks=trips, grid={"file": pd.DataFrame({"region": [name]})}, **CPUE).tables["index"].value
        for name in trips.region.unique()[:2]
    )
    ratio = north / south
    assert np.allclose(ratio, ratio[0]) and not np.isclose(ratio[0], 1)


def test_options_go_with_a_runs_own_table_and_arrays_stand_for_lists(fits):
    renamed = {"file": FISHERY.rows.rename(columns={"effort": "x"}), "columns": {"effort": "x"}}
    dates = {fleet: kind(own) for (fleet, own), kind in zip(FISHERY.dates.items(), cycle([np.array, pd.Series]))}
    run = fit("depletion", catch_effort=renamed, seed=3, pulses={"dates": dates}, priors=PRIORS)
    assert run.parameters.equals(fits["depletion/main"].parameters)


def test_absent_months_of_landings_are_named():
    stock = true_stock()
    months = stock[["year", "catch_t"]].merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    months["catch_t"] /= 12
    biomass, year = stock.tail(15).assign(biomass_se_t=lambda rows: 0.05 * rows.biomass_t), stock.year.iloc[5]
    assert (
        fit("production", biomass=biomass, landings=months, priors=SCHAEFER).checks.query("check == 'data_used'").empty
    )
    with pytest.raises(InputError, match=f"no catch is reported for {year}-03 to {year}-12"):
        fit("production", biomass=biomass, landings=months[(months.year != year) | (months.month < 3)])


def test_names_stay_text_in_a_notebook():
    rows = FISHERY.rows.replace({"fleet": {"A": "<script>alert(1)</script>", "B": "=SUM(1)"}})
    run = fit("depletion", catch_effort=rows, pulses={"count": 1}, priors=PRIORS)
    assert "<script>" not in run._repr_html_() and "&lt;script&gt;" in run._repr_html_()
    assert "=SUM(1)" in set(run.parameters.group)


def test_a_result_is_independent_of_its_frames_and_survives_a_pickle():
    stock = true_stock()
    biomass = stock.tail(15).assign(biomass_se_t=lambda rows: 0.05 * rows.biomass_t)
    run = fit("production", biomass=biomass, landings=stock, priors=SCHAEFER)
    copy, expected = pickle.loads(pickle.dumps(run)), run.parameters
    biomass["biomass_t"] *= 2
    table = run.parameters
    table["estimate"] = 0
    assert run.parameters.equals(expected) and copy.parameters.equals(expected)
    assert run.diagnose("hindcast").tables["table"].equals(copy.diagnose("hindcast").tables["table"])


@pytest.mark.parametrize(
    ("family", "given", "words"),
    [
        ("statespace", {}, "did you mean 'state_space'"),
        (LANDINGS, {}, "no model's name"),
        ("depletion", {"catch_effort": [FISHERY.rows]}, "'catch_effort' is not one table"),
        ("depletion", {"catch_effort": {"file": FISHERY.rows, "decimal": "."}, "decimal": ","}, "given twice"),
        ("depletion", {}, "pass a data frame as 'catch_effort'"),
        ("depletion", {"catch_effort": FISHERY.rows, "file": "a.csv"}, "both give its data"),
        ("depletion", {"catch_effort": FISHERY.rows, "landings": LANDINGS}, "'landings': unknown argument"),
        ("depletion", {"catch_effort": FISHERY.rows, "priors": {"M": "gamma(1, 2)"}}, "setting priors.M, value"),
        ("depletion", {"catch_effort": FISHERY.rows, "seed": -1}, "setting seed"),
        ("depletion", {"catch_effort": FISHERY.rows.assign(catch_t=np.nan)}, "^catch_effort, row 0, column 'catch_t'"),
        ("state_space", {"indices": INDICES, "landing": LANDINGS}, "did you mean 'landings'"),
        ("state_space", {"indices": INDICES}, "pass a data frame as 'landings'"),
        ("state_space", {"indices": INDICES, "landings": LANDINGS, "varying": "r"}, "pass a data frame as 'enso'"),
        ("state_space", {"indices": INDICES, "landings": LANDINGS, "grid": {"start": [2000]}}, "fits one run"),
        ("state_space", {"indices": {"cpue": "asia"}, "landings": LANDINGS}, "pass the result of fit\\('cpue'"),
        ("state_space", {"indices": [INDICES, INDICES], "landings": LANDINGS}, "^indices\\[1\\].*two sources"),
        (
            "state_space",
            {"indices": INDICES, "landings": LANDINGS.drop(3)},
            "^landings: no catch is reported for 2003",
        ),
        ("state_space", {"indices": INDICES, "landings": LANDINGS, "use": "Indx"}, "did you mean 'Index'"),
    ],
)
def test_bad_arguments_are_refused_with_a_fix(family, given, words):
    with pytest.raises(InputError, match=words):
        fit(family, **given)


def test_fits_that_cannot_feed_each_other_are_refused(fits):
    relative = fit("depletion", catch_effort=FISHERY.rows, relative=True, **DEPLETION)
    refused = {
        "needs absolute biomass": lambda: fit("production", biomass=relative, landings=LANDINGS),
        "needs mmwr weeks": lambda: fit(
            "index_depletion", catch_effort="a.csv", index=fits["cpue/main"], calendar="mmwr"
        ),
        "'indices' takes no depletion fit": lambda: fit("state_space", indices=relative, landings=LANDINGS),
        "use one of: retrospective, profile, self_test": lambda: relative.diagnose("hindcast"),
        "no such diagnostic": lambda: relative.diagnose(["profile"]),
        "no kind of table": lambda: read_table("landings", LANDINGS),
        "projected alone": lambda: fits["production"].project(weights={"production": 0}),
        "cannot be projected": relative.project,
        "did you mean 'years'": lambda: fits["production"].project(yaers=2),
    }
    for words, call in refused.items():
        with pytest.raises(InputError, match=words):
            call()

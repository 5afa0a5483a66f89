import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.enso_lag import cross_correlation
from gigas.preparation.cpue.grid import build_grid
from gigas.preparation.cpue.index import predict_index
from gigas.preparation.cpue.inputs import read_inputs, read_logbooks
from gigas.preparation.cpue.model import fit_models
from gigas.preparation.cpue.standardise import standardise
from gigas.report.section import draw_section
from gigas.settings.cpue import CpueSettings
from gigas.tables.store import Results
from preparation.cpue.logbooks import simulate_logbooks

TRIPS = simulate_logbooks(1200, years=4, vessels=10)[0].rename(columns={"cpue": "catch_t"})


def settings_for(folder, trips, *formulas, **given):
    trips.to_csv(folder / "trips.csv", index=False)
    formulas = [f"cpue ~ {formula}" for formula in formulas]
    return CpueSettings(file=folder / "trips.csv", formulas=formulas, **{"distributions": "lognormal", **given})


def run(folder, trips, *formulas, **given):
    settings = settings_for(folder, trips, *formulas, **given)
    return standardise(read_logbooks(settings), settings, seed=1)


def status(tables, check):
    return tables["checks"].set_index("check").status[check]


@pytest.fixture(scope="module")
def moving_fleet(tmp_path_factory):
    trips, truth = simulate_logbooks(8000, drift=2.0)
    trips = trips.rename(columns={"cpue": "catch_t"})
    full = "year + month + s(sst) + te(lat, lon, by=month) + re(vessel)"
    return run(tmp_path_factory.mktemp("moving"), trips, "year", full, distributions=["lognormal", "gamma"]), truth


def test_a_fleet_moving_to_better_grounds_fools_only_the_nominal_index(moving_fleet):
    tables, truth = moving_fleet
    index = tables["index"]
    assert np.abs(index.nominal / index.nominal.mean() / truth - 1).max() > 0.3
    np.testing.assert_allclose(index.value / index.value.mean(), truth, rtol=0.06)
    assert tables["steps"].groupby("term").change.first().idxmax() == "+ te(lat, lon, by=month)"
    added = tables["steps"].drop_duplicates("term").added
    assert added[:2].isna().all() and "te(lat, lon, by=month)" in set(added)
    assert set(tables["checks"].status) == {"pass"}


def test_both_criteria_find_the_true_candidate(moving_fleet):
    candidates = moving_fleet[0]["candidates"]
    assert candidates.selected.tolist() == [False, False, False, True]
    assert candidates.rmse[3] < candidates.rmse[1] and candidates.spearman[3] > candidates.spearman[1]


def test_the_report_explains_the_difference(moving_fleet):
    results = Results.in_memory(moving_fleet[0]).under("cpue/a")
    section = draw_section("cpue", results, {"runs": {"a": {"select": "aic", "calendar": "iso"}}}, simulated=True)
    assert any("comes from adding te(lat, lon, by=month)" in block.get("text", "") for block in section.blocks)
    assert any("Each row counts as one unit of effort" in block.get("text", "") for block in section.blocks)
    assert len(section.figures) == 4


def test_the_index_is_the_mean_prediction_over_the_whole_grid(tmp_path):
    trips = TRIPS.assign(gear=np.where(TRIPS.index % 3, "jig", "trawl"), port=np.where(TRIPS.index % 5, "a", "b"))
    settings = settings_for(tmp_path, trips, "year*gear + port + s(sst) + te(lat, lon, by=month, k=3)")
    trips, terms = read_logbooks(settings).modelled, settings.formulas[0].terms
    gam, grid = fit_models(Design(terms, trips), trips, ["lognormal"])[0], build_grid(terms, trips, settings, None)
    whole = grid["time"]
    for part in list(grid.values())[1:]:
        whole = whole.merge(part.rename(columns={"weight": "own"}), how="cross")
        whole["weight"] *= whole.pop("own")
    expected = (whole.weight * gam.predict(whole)).groupby(whole.year).sum()
    np.testing.assert_allclose(predict_index(gam, grid).value, expected, rtol=1e-9)


def test_the_cv_matches_the_spread_between_simulations():
    settings, errors = (
        CpueSettings(file="none", formulas="cpue ~ year + month + s(sst) + te(lat, lon) + re(vessel)"),
        [],
    )
    for seed in range(25):
        trips, truth = simulate_logbooks(1000, drift=1.0, seed=seed)
        trips, terms = trips.assign(period=trips.year), settings.formulas[0].terms
        gam = fit_models(Design(terms, trips), trips.assign(effort=1.0), ["gamma"])[0]
        index = predict_index(gam, build_grid(terms, trips, settings, None))
        error = index.log_value - np.log(truth)
        errors += list((error - error.mean()) / index.relative_cv)
    assert np.std(errors) == pytest.approx(1, abs=0.2)


def test_a_users_grid_sets_where_the_index_is(tmp_path):
    pd.DataFrame({"Lat": [-18, -8], "weight": [3, 1]}).to_csv(tmp_path / "grid.csv", index=False)
    trips = TRIPS.assign(gear=np.where(TRIPS.index % 2, "Jig", "Trawl"))
    trips["catch_t"] = np.exp(0.1 * trips.lat) * (trips.year - 2011) * np.where(trips.gear == "Jig", 1, 5)
    grid = {"file": {"file": tmp_path / "grid.csv"}, "at": {"gear": "trawl"}}
    index = run(tmp_path, trips, "year + lat + gear", grid=grid)["index"]
    np.testing.assert_allclose(
        index.value, 5 * (0.75 * np.exp(-1.8) + 0.25 * np.exp(-0.8)) * np.arange(1, 5), rtol=1e-5
    )


def test_units_and_row_order_change_nothing(tmp_path):
    first = run(tmp_path, TRIPS, "year + s(sst)", distributions="gamma")
    other = TRIPS.assign(catch_kg=TRIPS.catch_t * 2000, effort=2).drop(columns="catch_t").sample(frac=1, random_state=0)
    second = run(tmp_path, other, "year + s(sst)", distributions="gamma")
    for name in ("index", "candidates"):
        pd.testing.assert_frame_equal(first[name], second[name], rtol=1e-5)


def test_every_dropped_row_is_counted_by_reason(tmp_path):
    trips = TRIPS.assign(effort=1.0).astype({"catch_t": object})
    faults = [("catch_t", 0), ("catch_t", "lots"), ("catch_t", -1), ("effort", 0), ("sst", np.nan), ("sst", 236)]
    for row, (column, value) in enumerate([*faults, ("chl_a", 0), ("catch_t", 1e6)]):
        trips.loc[row, column] = value
    tables = run(tmp_path, trips, "year + s(sst) + log(chl_a)")
    dropped = tables["dropped"]
    assert dropped.row.tolist() == [2, 3, 4, 5, 6, 7, 8] and dropped.reason.is_unique
    assert dropped.usable.tolist() == [True, False, False, False, True, True, True]
    assert tables["rows"].rows.sum() == len(trips)
    assert tables["totals"].trips.sum() == len(trips) - 3 and tables["index"].trips.sum() == len(trips) - 7
    assert tables["flagged"].row.tolist() == [9] and status(tables, "plausible_values") == "warn"


def test_week_53_stays_with_its_own_year(tmp_path):
    days = pd.date_range("2015-12-21", "2016-01-10").repeat(2)
    trips = pd.DataFrame({"date": days, "catch_t": np.repeat([1.0, 2.0, 4.0], 14)})
    index = run(tmp_path, trips, "week", step="week")["index"]
    assert index[["year", "week"]].to_numpy().tolist() == [[2015, 52], [2015, 53], [2016, 1]]
    np.testing.assert_allclose(index.value, [1, 2, 4], rtol=1e-5)


@pytest.mark.parametrize(
    ("formula", "step", "check", "expected"),
    [
        ("year:month + nino", "month", "identified", "fail"),
        ("year + nino", "year", "identified", "pass"),
        ("year + month", "month", "period_effects", "warn"),
        ("year:quarter + month", "quarter", "period_effects", "pass"),
        ("year + sst + twin", "year", "collinearity", "warn"),
        ("year + s(quarter)", "year", "smooths", "warn"),
    ],
)
def test_checks_find_what_is_wrong_with_a_formula(tmp_path, formula, step, check, expected):
    trips = TRIPS.assign(nino=np.sin(TRIPS.year * 12 + TRIPS.month), twin=TRIPS.sst + 0.1 * TRIPS.chl_a)
    assert status(run(tmp_path, trips, formula, step=step), check) == expected


@pytest.mark.parametrize(
    ("formula", "given", "told"),
    [
        ("year + s(depth)", {}, "depth"),
        ("month", {"step": "month"}, "year:month"),
        ("year", {"limits": {"year": [1990, 1991]}}, "year outside the limits"),
        ("year + vessel", {"grid": {"at": {"vessel": "V77"}}}, "did you mean 'V7'"),
        ("year + te(lat, lon, by=sst)", {}, "coefficients"),
    ],
)
def test_faults_are_found_before_fitting(tmp_path, formula, given, told):
    with pytest.raises(InputError, match=told):
        read_inputs(settings_for(tmp_path, TRIPS, formula, **given))


def test_cross_correlation_finds_a_planted_lag_under_a_season_and_a_trend():
    random, months = np.random.default_rng(0), np.arange(144)
    anomaly = np.convolve(random.normal(size=150), np.ones(5) / 5, "same")[:144]
    enso = pd.DataFrame({"year": 2010 + months // 12, "month": months % 12 + 1, "value": anomaly})
    signal = -0.5 * np.roll(anomaly, 4) + np.sin(months * np.pi / 6) + 0.02 * months
    index = enso.assign(value=np.exp(signal + random.normal(0, 0.05, 144)), nominal=1.0).iloc[24:]
    best = cross_correlation(index, enso).query("suggested").iloc[0]
    assert best.lag_months == 4 and best.correlation < -0.9 and best.threshold < 0.5
    assert cross_correlation(index.iloc[:20], enso).empty and cross_correlation(index, enso.iloc[:0]).empty

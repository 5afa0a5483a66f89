"""Spatial fields: their algebra, the index that they give, and what is shown of them."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import kv

from gigas.api import fit
from gigas.disclosure.sharing import shared
from gigas.errors import InputError, SettingError
from gigas.preparation.cpue.enso_lag import centre_against_enso
from gigas.preparation.cpue.folds import assign_folds
from gigas.preparation.cpue.mesh import Mesh
from gigas.preparation.cpue.normal import Normal
from gigas.preparation.cpue.penalty import Penalty, rho_range
from gigas.preparation.cpue.reml import Response
from gigas.report.section import draw_section
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import parse_formula
from gigas.tables.store import Results
from preparation.cpue.logbooks import design_of, moving_stock
from preparation.cpue.pcod import Triangles, beside_sdmtmb
from workspace import shared as reference

TRIPS, TRUTH = moving_stock(800)
FIELDS = "year + field(lat, lon, k=40) + field(lat, lon, by=year, k=50)"


def run(trips, formula=FIELDS, **given):
    return fit("cpue", logbooks=trips, formulas=f"cpue ~ {formula}", **{"distributions": "tweedie", **given})


def status(result, name):
    return result.checks.set_index("check").status[name]


def error(index, truth=TRUTH):
    return np.log(np.asarray(index) / truth).std()


@pytest.fixture(scope="module")
def fitted():
    return run(TRIPS)


@pytest.fixture(scope="module", params=["", ", time=independent"])
def small(request):
    """A weighted problem with a missing year, at hyperparameters away from their optimum."""
    trips, rng = TRIPS[::10].query("year != 2017").assign(period=lambda own: own.year), np.random.default_rng(0)
    formula = f"year + s(lat, k=4) + field(lat, lon, k=12) + field(lat, lon, by=year, k=16{request.param}) + re(vessel)"
    design, weights = design_of(formula, trips), rng.uniform(0.2, 2, len(trips))
    gram = design.gram(weights, ridged=False)
    rho = rho_range(design, gram)[0] + rng.uniform(-0.5, 0.5, len(design.rho_names))
    return design, weights, gram, rho


def test_the_block_algebra_gives_the_dense_inverse_of_a_matern_ar1_model(small):
    design, weights, gram, rho = small
    normal, named = Normal(gram, Penalty(design, rho)), dict(zip(design.rho_names, rho, strict=True))
    precisions = np.diag(normal.penalty.diagonal)
    for term, basis in design.fields.items():
        x = np.maximum(np.sqrt(8) * basis.mesh.distances_km / np.exp(named[f"range_km of {term}"]), 1e-9)
        years = np.array([2015, 2016, 2018, 2019] if term.by else [0])
        time = np.tanh(named.get(f"rho of {term}", 0)) ** np.abs(years[:, None] - years)
        span = design.kept_span(term)
        precisions[span, span] = np.linalg.inv(np.exp(2 * named[f"sd of {term}"]) * np.kron(time, x * kv(1, x)))
    rows = next(design.matrices())
    X = rows.toarray()
    inverse = np.linalg.inv(X.T @ (weights[:, None] * X) + precisions)
    np.testing.assert_allclose(normal.inverse_diagonal, inverse.diagonal(), rtol=1e-4)
    np.testing.assert_allclose(normal.solve(X[0]), inverse @ X[0], atol=1e-6)
    for variances in (normal.sparse_quadratic(rows), normal.quadratic(X)):
        np.testing.assert_allclose(variances, np.diag(X @ inverse @ X.T), rtol=1e-4)
    assert normal.edf.sum() == pytest.approx(weights @ np.diag(X @ inverse @ X.T), rel=1e-4)


@pytest.mark.parametrize("freedom", [None, 300])
def test_the_gradient_of_reml_matches_differences(small, freedom):
    design, weights, gram, rho = small
    z = np.random.default_rng(1).normal(size=design.n)
    response = Response(design.transposed_times(weights * z), weights @ z**2, freedom)
    differences = [
        np.subtract(*(response.criterion(Normal(gram, Penalty(design, rho + sign * step))) for sign in (1, -1))) / 2e-4
        for step in 1e-4 * np.eye(len(rho))
    ]
    np.testing.assert_allclose(response.derivatives(Normal(gram, Penalty(design, rho)))[0], differences, atol=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_mesh_keeps_to_its_size_and_reproduces_a_plane(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(80, 2)) @ rng.normal(size=(2, 2)) * 10 ** rng.uniform(-1, 3) + rng.uniform(-1e4, 1e4, 2)
    most = int(rng.integers(10, 300))
    mesh = Mesh.covering(points, points, most, degrees=False)
    knots, weights = mesh.interpolation(points)
    places = np.zeros((mesh.size, 2))
    places[mesh.corners] = (
        mesh.origin + (mesh.cells.data[:, None] + [(-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)]) * mesh.side
    )
    assert mesh.size <= most
    np.testing.assert_allclose((weights[..., None] * places[knots]).sum(axis=1), points, atol=1e-5 * mesh.spacing_km)


def test_fields_find_the_decline_that_a_fixed_surface_hides(fitted):
    surface = run(TRIPS, "year + te(lat, lon)")
    assert error(fitted.tables["index"].value) < 0.06 < 0.12 < error(surface.tables["index"].value)
    np.testing.assert_allclose(fitted.tables["index"].value, TRUTH, rtol=0.15)
    assert set(fitted.checks.status) == {"pass"} and status(surface, "spatial_pattern") == "warn"


@pytest.mark.parametrize("distribution", ["delta_gamma", "delta_lognormal", "gamma"])
def test_every_kind_of_distribution_takes_fields(distribution):
    result = run(TRIPS, distributions=distribution)
    assert status(result, "converged") == "pass"
    assert error(result.tables["index"].value) < error(result.tables["index"].nominal)


def test_pacific_cod_agrees_with_sdmtmb_and_closely_on_its_kind_of_mesh():
    file = reference("pcod/tows.csv")
    own, alike = beside_sdmtmb(file.parent), beside_sdmtmb(file.parent, Triangles(pd.read_csv(file)))
    assert (own.log_ratio.abs() < 1.96 * own.published_sd).all()
    assert alike.log_ratio.std() < 0.05 and abs(alike.log_ratio.mean()) < 0.05
    for table in (own, alike):
        np.testing.assert_allclose(table.sd, table.published_sd, rtol=0.3)


def test_better_vessels_that_join_later_do_not_hide_a_decline():
    trips, truth = moving_stock(800, renewal=0.1)
    result = run(trips, f"{FIELDS} + re(vessel)")
    assert error(result.tables["index"].value, truth) < 0.07
    trend = result.tables["parameters"].set_index("parameter").loc["trend of re(vessel)"]
    assert trend.lower < 0.13 < trend.upper


def test_a_random_effect_within_years_gets_no_trend():
    result = run(TRIPS.assign(cruise=[f"C{row // 100}" for row in TRIPS.index]), f"{FIELDS} + re(cruise)")
    assert status(result, "identified") == "pass" and error(result.tables["index"].value) < 0.07


def test_the_index_is_the_same_across_180_degrees_and_in_any_order(fitted):
    moved = run(TRIPS.assign(lon=(TRIPS.lon + 265 + 180) % 360 - 180).sample(frac=1, random_state=0))
    np.testing.assert_allclose(moved.tables["index"].value, fitted.tables["index"].value, rtol=2e-3)
    assert moved.tables["centre"].query("quantity == 'lon'").value.abs().between(179, 181).all()


@pytest.mark.parametrize("axis", ["lat", "lon"])
def test_a_few_lost_minus_signs_are_set_aside(fitted, axis):
    result = run(TRIPS.assign(**{axis: TRIPS[axis].mask(TRIPS.index % 60 == 0, -TRIPS[axis])}))
    assert result.tables["dropped"].reason.value_counts().to_dict() == {f"{axis} with the wrong sign": 67}
    np.testing.assert_allclose(result.tables["centre"].value, fitted.tables["centre"].value, atol=0.2)


@pytest.mark.parametrize("moved", [{"lat": 8.3}, {"lon": 80.3}, {"lon": 260.3}])
def test_grounds_that_just_cross_the_equator_or_a_meridian_lose_no_trip(moved):
    trips = TRIPS.assign(**{axis: (TRIPS[axis] + by + 180) % 360 - 180 for axis, by in moved.items()})
    assert run(trips, "year + lat + lon").tables["dropped"].empty


def test_a_field_of_one_position_and_folds_of_one_time_are_refused():
    with pytest.raises(InputError, match="needs 3 different positions"):
        run(TRIPS.assign(lat=-10.0, lon=-85.0))
    with pytest.raises(InputError, match="folds: random"):
        run(TRIPS.assign(year=2020), "year", folds="time", select="cross_validation")


def test_positions_in_km_give_the_same_index_and_range(fitted):
    trips = TRIPS.assign(x_km=TRIPS.lon * 108.3, y_km=TRIPS.lat * 111.2).drop(columns=["lat", "lon"])
    in_km = run(trips, FIELDS.replace("lat, lon", "x_km, y_km"))
    assert error(in_km.tables["index"].value, fitted.tables["index"].value.to_numpy()) < 0.02
    ranges = [
        own.tables["parameters"].query("parameter.str.match('range_km.*year')").estimate.item()
        for own in (in_km, fitted)
    ]
    assert ranges[0] == pytest.approx(ranges[1], rel=0.1)


def test_a_year_that_was_fished_in_one_corner_has_a_wide_interval(fitted):
    corner = (TRIPS.lat < -16) & (TRIPS.lon < -87)
    index = run(TRIPS[(TRIPS.year != 2017) | corner]).tables["index"].set_index("year")
    assert index.cv[2017] > 4 * fitted.tables["index"].cv[2]
    assert abs(np.log(index.value[2017] / TRUTH[2])) < 2 * index.cv[2017]


def test_a_grids_cells_are_weighted_by_their_area():
    grid = pd.DataFrame({"lat": [-16.0, -10.0], "lon": -85.0})
    south, north, both = (
        run(TRIPS, grid={"file": grid.assign(area_km2=areas)}).tables["index"].value
        for areas in ([1e6, 1], [1, 1e6], [3, 1])
    )
    np.testing.assert_allclose(both, 0.75 * south + 0.25 * north, rtol=0.02)


@pytest.mark.parametrize("by", ["quarter", "month"])
def test_a_field_can_change_within_the_year(by):
    trips = TRIPS.assign(month=1 + 2 * (TRIPS.year - 2015) + TRIPS.index % 2, year=2020)
    result = run(trips, f"{by} + field(lat, lon, by={by}, k=40)", step=by)
    assert result.tables["centre"].query("quantity == 'lat'").value.diff().sum() > 1.5
    assert by in result.tables["density"] and status(result, "converged") == "pass"


def test_the_centre_follows_the_patch_and_is_set_against_enso(fitted):
    centre = fitted.tables["centre"]
    lat = centre.query("quantity == 'lat'")
    assert lat.value.is_monotonic_increasing and lat.value.iloc[[0, -1]].tolist() == pytest.approx(
        [-14.7, -11.3], abs=0.4
    )
    years = pd.DataFrame({"year": np.arange(2001, 2021), "quantity": "lat", "se": 0.1, "withheld": False})
    warmth = np.random.default_rng(0).normal(size=20)
    enso = years[["year"]].assign(value=warmth).merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    table = centre_against_enso(years.assign(value=-12 - warmth), enso)
    np.testing.assert_allclose(table.enso, warmth)
    assert table.correlation.iloc[0] == pytest.approx(-1) and table.threshold.iloc[0] < 0.6


def test_maps_and_centres_show_nothing_of_fewer_than_three_vessels():
    trips = TRIPS.assign(vessel=TRIPS.vessel.mask((TRIPS.lon < -88) | (TRIPS.year == 2017), "Lone"))
    seen = shared(Results.in_memory(dict(run(trips).tables)).under("cpue/a")) / "cpue/a"
    density, side = seen["density"], seen["density"].side.iloc[0]
    counts = trips.groupby([trips.year, trips.lon // side, trips.lat // side]).vessel.nunique()
    assert len(density) > 100 and 2017 not in set(density.year) and density.x.min() > -88
    assert counts[list(zip(density.year, density.x // side, density.y // side, strict=True))].min() >= 3
    assert seen["centre"].value.isna().tolist() == (seen["centre"].year == 2017).tolist()


def test_without_vessels_no_map_is_drawn_unless_the_file_is_public():
    tables = dict(run(TRIPS.drop(columns="vessel")).tables)
    facts = {"runs": {"a": {"select": "aic", "calendar": "iso"}}}
    section = draw_section("cpue", Results.in_memory(tables).under("cpue/a"), facts, simulated=True)
    assert not {"a_density", "a_centre", "a_surface_1"} & set(section.figures)
    assert any("No map is drawn" in block.get("text", "") for block in section.blocks)
    assert {"density", "centre"} <= set(run(TRIPS.drop(columns="vessel"), public=True).figures)


def test_folds_leave_out_whole_blocks_of_space_or_time():
    trips = TRIPS.assign(period=TRIPS.year, month=1 + TRIPS.index % 10)
    space, time = (
        pd.Series(assign_folds(trips, CpueSettings(file="a", formulas=f"cpue ~ {FIELDS}", folds=folds), 1))
        for folds in (None, "time")
    )
    assert (space.groupby([trips.lat // 0.25, trips.lon // 0.25]).nunique() == 1).mean() > 0.75
    assert space.value_counts(normalize=True).between(0.15, 0.25).all()
    assert (
        time.groupby([trips.year, trips.month]).nunique().max() == 1 and time.groupby(trips.year).nunique().min() == 5
    )


@pytest.mark.parametrize(
    ("written", "fix"),
    [
        ("field(lat)", "write field.lat, lon."),
        ("field(lat, x_km)", "write field.lat, lon."),
        ("field(lat, lon, by=vessel)", "write by=year"),
        ("field(lat, lon, time=ar1)", "beside 'by'"),
        ("field(lat, lon, k=5000)", "from 10 to 2000"),
        ("field(lat, lon, by=year) + field(lat, lon, by=month)", "keep one"),
        ("feild(lat, lon)", "field"),
    ],
)
def test_a_faulty_field_is_refused_with_its_fix(written, fix):
    with pytest.raises(SettingError) as refused:
        parse_formula(f"cpue ~ year + {written}")
    assert pd.Series([refused.value.fix]).str.contains(fix).item()


def test_a_field_that_is_too_large_is_refused_before_the_fit():
    with pytest.raises(InputError, match="lower the fields' k"):
        run(TRIPS.assign(month=1 + TRIPS.index % 12), "year + field(lat, lon, by=month, k=2000)")


def test_a_grid_in_another_place_is_refused():
    with pytest.raises(InputError, match="south and west negative"):
        run(TRIPS, grid={"file": pd.DataFrame({"lat": [10.0, 16.0], "lon": -85.0})})

"""The cells of the map, and what they withhold."""

import pandas as pd
import pytest

from gigas.preparation.cpue.grounds import fishing_grounds
from gigas.preparation.cpue.inputs import read_logbooks
from gigas.report.figures.grounds import grounds_map
from gigas.report.style import house_style
from gigas.settings.cpue import CpueSettings
from labels import collisions


def trips(lon, lat, count, vessels=3, catch_t=1.0):
    names = [f"V{own % vessels}" for own in range(count)]
    return pd.DataFrame(
        {"year": [2019, 2020] * (count // 2), "vessel": names, "lon": lon, "lat": lat, "catch_t": catch_t}
    )


def grounds(folder, *parts, without=(), **settings):
    pd.concat(parts).drop(columns=list(without)).to_csv(file := folder / "trips.csv", index=False)
    own = CpueSettings(file=file, step="year", formulas=["cpue ~ year"], **settings)
    logbooks = read_logbooks(own)
    return fishing_grounds(own, logbooks.dropped), logbooks


def shares(table):
    return {(row.lon, row.lat) if row.part == "cell" else row.part: round(row.share, 6) for row in table.itertuples()}


def test_shares_match_a_hand_count_and_a_cell_of_two_vessels_is_withheld(tmp_path):
    parts = trips(-80.2, -5.7, 10, catch_t=5), trips(-84, -20, 20), trips(-90, -10, 20, vessels=2)
    unplaced = trips(None, -5, 4), trips(0, 0, 4), trips(-80, -95, 2)
    table, logbooks = grounds(tmp_path, *parts, *unplaced)
    assert shares(table) == {(-83.5, -19.5): 0.2, (-80.5, -5.5): 0.5, "withheld": 0.2, "no position": 0.1}
    assert set(table.degrees) == {1} and len(logbooks.modelled) == 60


def test_without_vessels_no_cell_is_shown_unless_the_rows_are_public(tmp_path):
    parts = trips(-80.2, -5.7, 12), trips(-84, -20, 8)
    assert shares(grounds(tmp_path, *parts, without=["vessel"])[0]) == {"withheld": 1, "no position": 0}
    table, _ = grounds(tmp_path, *parts, without=["vessel"], public=True)
    assert shares(table) == {(-80.5, -5.5): 0.6, (-83.5, -19.5): 0.4, "withheld": 0, "no position": 0}


@pytest.mark.parametrize(
    ("header", "how"), [("vessel", {"ignore": ["vessel"]}), ("boat", {"columns": {"vessel": "boat"}})]
)
def test_one_vessel_is_withheld_however_its_column_is_set(tmp_path, header, how):
    table, _ = grounds(tmp_path, trips(-80, -5, 40, vessels=1).rename(columns={"vessel": header}), **how)
    assert shares(table) == {"withheld": 1, "no position": 0} and table.counts_vessels.all()


def test_rows_outside_the_users_limits_are_not_mapped(tmp_path):
    parts = trips(-80.25, -5.75, 12), trips(-84, -20, 12, catch_t=900)
    assert shares(grounds(tmp_path, *parts, limits={"catch_t": (0, 100)})[0])[-80.25, -5.75] == 1


@pytest.mark.parametrize("how", [{"without": ["lon", "lat"]}, {"without": ["lat"]}, {"ignore": ["lon", "lat"]}])
def test_without_positions_there_is_no_map(tmp_path, how):
    assert grounds(tmp_path, trips(-80, -5, 12), **how)[0].empty


def test_positions_that_cannot_be_read_stop_nothing(tmp_path):
    table, logbooks = grounds(tmp_path, trips("off Paita", "north", 12))
    assert table.empty and len(logbooks.modelled) == 12


@pytest.mark.parametrize(
    ("lon", "lat", "coast"),
    [((-82, -80), -12, True), ((278, 280), -12, True), ((-122, -118), -25, False), ((179, -179), -45, True)],
)
def test_the_map_holds_its_cells_and_any_coast_nearby(tmp_path, lon, lat, coast):
    cells = grounds(tmp_path, *(trips(own, lat, 12) for own in lon))[0].query("part == 'cell'")
    with house_style():
        figure = grounds_map(cells)
    axes = figure.axes[0]
    (west, east), land = axes.get_xlim(), axes.collections[1].get_paths()
    assert len(cells) == 2 and cells.lon.between(west, east).all() and east - west < 30
    assert any(axes.viewLim.count_contains(outline.vertices) for outline in land) == coast
    assert collisions(figure) == []
    if lat == -12:
        lima_inland, at_sea = (-76.5 + 360 * (lon[0] > 0), -12), (lon[0], lat)
        assert [any(own.contains_point(point) for own in land) for point in (lima_inland, at_sea)] == [True, False]

"""Which column names the vessel, and what a CPUE run then shows."""

import json

import numpy as np
import pandas as pd
import pytest

from gigas import api
from gigas.disclosure.sharing import shared
from gigas.report.section import draw_section
from gigas.tables.vessels import is_private, names_vessels


@pytest.mark.parametrize(
    "header",
    [
        "vessel",
        "Matrícula",
        "vessel_id",
        "VesselName",
        "IMO",
        "N° IMO",
        "MMSI",
        "Call sign",
        "Nombre del barco",
        "船名",
    ],
)
def test_a_header_names_the_vessel(header):
    assert names_vessels(header, {}) and is_private(header, {})


@pytest.mark.parametrize(
    "header", ["vessel_length", "Vessel class", "Vessel (GRT)", "vessels", "trip", "name", "Kapal", "Puerto", ""]
)
def test_a_header_does_not(header):
    assert not names_vessels(header, {}) and not is_private(header, {})


def test_the_user_names_any_other_and_people_are_private_too():
    assert names_vessels("Kapal", {"vessel": "kapal"}) and names_vessels("Kapal", {"Kapal": "vessel"})
    assert is_private("Armador", {}) and is_private("boss", {"boss": "Patrón"}) and not names_vessels("Armador", {})


def logbooks(header="vessel"):
    """Six vessels. Two of them use the port Ilo, one alone goes north, and 2021 has only trips of two, or of none."""
    rng, count = np.random.default_rng(2), 600
    number, year = rng.integers(0, 6, count), rng.integers(2018, 2022, count)
    names = np.array(["Ana", "Bea", "Cris", "Dora", "Eva", "Flor"], object)[number]
    names[year == 2021] = rng.choice(["Ana", "ANA.", "Bea", "", "s/i"], (year == 2021).sum())
    port = np.where((number < 2) & (year < 2021), "Ilo", rng.choice(["Paita", "Talara"], count))
    lat = np.where(number == 0, rng.uniform(-14, -4, count), rng.uniform(-14, -10, count))
    trips = {
        "year": year,
        header: names,
        "port": port,
        "owner": "Pesca " + pd.Series(year % 2 + number // 3).astype(str),
    }
    return pd.DataFrame(trips).assign(lat=lat, sst=rng.normal(20, 2, count), catch_t=rng.lognormal(1, 0.3, count))


def shown(trips, formula="cpue ~ year + port + owner + s(lat, k=4) + s(sst, k=4)", **settings):
    run = api.fit("cpue", logbooks=trips, formulas=[formula], distributions=["lognormal"], **settings)
    results = run._drawn
    (name,) = run._sections["cpue"]["runs"]
    words = json.dumps(draw_section("cpue", results, run._sections["cpue"], False).blocks, ensure_ascii=False)
    folder = shared(results) / "cpue" / name
    return folder["index"].dropna(subset="value"), folder["effects"].dropna(subset="effect"), words


@pytest.mark.parametrize(
    ("header", "settings"), [("vessel", {}), ("IMO", {"ignore": ["IMO"]}), ("Kapal", {"columns": {"vessel": "Kapal"}})]
)
def test_what_rests_on_fewer_than_three_vessels_is_withheld(header, settings):
    index, effects, words = shown(logbooks(header), **settings)
    assert index.year.tolist() == [2018, 2019, 2020], "spellings are one vessel, and a blank is none"
    assert set(effects.level.dropna()) == {"Paita", "Talara"}
    assert -11 < effects.x[effects.term.str.startswith("s(lat")].max() < -10
    assert "port (part)" in words and "owner (all)" in words and "Pesca" not in words


def test_without_a_vessel_column_no_place_or_level_is_shown():
    index, effects, words = shown(logbooks("Kapal"), "cpue ~ year + port + Kapal + s(lat, k=4) + s(sst, k=4)")
    assert len(index) == 4 and effects.term.str.startswith("s(sst").all() and len(effects)
    assert "columns: {vessel: HEADER}" in words and "Ana" not in words


def test_public_rows_are_shown_whole():
    index, effects, words = shown(logbooks(), public=True)
    assert len(index) == 4 and {"Ilo", "Pesca 0"} <= set(effects.level) and effects.x.max() > -5
    assert "not shown" not in words


def test_a_curve_for_each_vessel_is_withheld():
    _, effects, words = shown(logbooks().query("year < 2021"), "cpue ~ year + s(sst, by=vessel, k=4)")
    assert effects.empty and "Ana" not in words


def test_one_vessels_index_is_not_shown_at_all():
    index, effects, words = shown(logbooks().assign(vessel="Ana"), "cpue ~ year + s(sst, k=4)")
    assert index.empty and effects.empty and "No period of the index can be shown" in words

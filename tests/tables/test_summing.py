"""Rows are summed only over what is known to be harmless, and a trip's effort counts once."""

import numpy as np
import pandas as pd
import pytest

from gigas import api
from gigas.errors import InputError


def crossed(header, values):
    rows = [(y, p, v) for y in (2019, 2020) for p in ("Paita", "Ilo") for v in values]
    return f"year,port,{header},catch_t|" + "|".join(f"{y},{p},{v},{7 + n * n}" for n, (y, p, v) in enumerate(rows))


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("NOMBRE PRINCIPAL", ["LORNA", "CABINZA"]),
        ("spcode", [101, 205, 330]),
        ("Method", ["reported", "reconstructed"]),
        ("source", ["FAO", "ministry"]),
        ("Zona", ["Pacífico", "ZEE"]),
        ("FAO area", [77, 87]),
        ("scenario", ["China low", "China high"]),
        ("version", [1, 2]),
        ("status", ["P", "F"]),
        ("notes", ["preliminary", "final"]),
        ("Producto", ["Pota desembarque", "Pota exportación"]),
        ("ICES", [27.4, 27.7]),
        ("", ["a", "b"]),
    ],
)
def test_an_unknown_column_is_asked_about_with_its_largest_value_first(read, refusal, header, values):
    text, name = crossed(header, values), header or "column C"
    problem, rows = refusal(text), [line.split(",") for line in text.split("|")[1:]]
    assert problem.column == name and f"({values[-1]}, " in problem.cause
    chosen = read(text, where={name: values[0]})
    assert chosen.catch_t.sum() == sum(int(row[3]) for row in rows if row[2] == str(values[0]))
    everything = read(text, ignore=[name])
    assert everything.catch_t.sum() == sum(int(row[3]) for row in rows)
    assert everything.attrs["summed"] == f"port (2 values), {name} ({len(values)} values)"


@pytest.mark.parametrize(
    ("text", "total"),
    [
        ("year,Región,Puerto,catch_t|2020,Piura,Paita,1|2020,Piura,Talara,2|2020,Tacna,Ilo,5", 8),
        ("year,Región,catch_t|2020,Piura,1|2020,Tacna,5|2020,Total,6", 6),
        ("year,zona,catch_t|2020,Norte,1|2020,Sur,5", 6),
        ("year,country,Area,catch_t|2020,Peru,87,1|2020,Chile,87.2,5", 6),
        ("year,country,status,notes,catch_t|2020,Peru,A,late,1|2020,Chile,E,,5", 6),
        ("year,stock_biomass,catch_t|2019,1.5,1|2020,2.5,5", 6),
        ("year,regime,catch_t|2019,warm,1|2020,cool,5", 6),
        ("year,country,crew,price,catch_t|2020,Peru,4,3.5,1|2020,Chile,5,4,2", 3),
        ("date,id,port,catch_t|2020-01-01,a1,A,1|2020-01-01,a2,A,2|2020-01-02,a3,A,4", 7),
    ],
)
def test_a_column_that_cannot_hide_a_second_kind_needs_no_question(read, text, total):
    assert read(text).catch_t.sum() == total


@pytest.mark.parametrize("areas", [("87", "87.1", "87.2"), ("IV", "IVa", "IVb"), ("North", "North 1", "North 2")])
@pytest.mark.parametrize("kind", ["landings", "catch_effort"])
def test_an_area_is_not_added_to_its_subareas(read, refusal, areas, kind):
    text = "year,area,catch_t|" + "|".join(f"2020,{area},{n}" for area, n in zip(areas, (9, 5, 3), strict=True))
    assert "beside their subareas" in refusal(text, kind).cause
    assert read(text, kind, where={"area": areas[0]}).catch_t.sum() == 9


def logbook(seed, trips=300):
    """Simulated trips, with efforts of one of several kinds."""
    rng = np.random.default_rng(seed)
    vessel = rng.integers(0, rng.choice([3, 10, 60]), trips)
    efforts = [rng.integers(1, 6, trips), np.ones(trips), 10 + vessel, rng.uniform(2, 14, trips).round(1)]
    columns = {
        "date": pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, rng.choice([30, 700]), trips), "D"),
        "vessel": [f"V{number}" for number in vessel],
        "trip_id": np.arange(trips),
        "moon": rng.choice(["new", "full"], trips),
        "effort": efforts[seed % 4],
        "catch_t": rng.lognormal(1, 1, trips).round(2),
    }
    return pd.DataFrame(columns).sort_values("date", ignore_index=True)


def by_grade(trips):
    parts = (trips.assign(grade=grade, catch_t=trips.catch_t * share) for grade, share in (("S", 0.25), ("L", 0.75)))
    return pd.concat(parts).sort_index(kind="stable")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("absent", [[], ["trip_id"], ["trip_id", "vessel"], ["trip_id", "effort"]], ids=str)
def test_whole_trips_stop_nothing(seed, absent):
    assert len(api.read_table(logbook(seed).drop(columns=absent), "logbooks")) == 300


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("absent", [[], ["effort"]], ids=str)
def test_the_rows_of_a_trip_are_found_and_summed(seed, absent):
    trips = logbook(seed).drop(columns=absent)
    with pytest.raises(InputError, match=r"effort_per: \[trip_id, date, vessel\]"):
        api.read_table(by_grade(trips), "logbooks")
    summed = api.read_table(by_grade(trips), "logbooks", effort_per=["trip_id", "date", "vessel"])
    pd.testing.assert_frame_equal(summed.drop(columns="grade"), api.read_table(trips, "logbooks"))
    assert len(api.read_table(by_grade(trips), "logbooks", effort_per="row")) == 600


@pytest.mark.parametrize("renamed", [{"trip_id": "Nro"}, {"vessel": "Nombre"}, {}])
def test_a_repeated_effort_shows_without_a_known_header(renamed):
    trips = logbook(3).drop(columns=[] if "trip_id" in renamed else ["trip_id"]).rename(columns=renamed)
    with pytest.raises(InputError, match="share the effort"):
        api.read_table(by_grade(trips), "logbooks")


def test_hauls_of_one_trip_keep_their_own_effort():
    hauls = by_grade(logbook(1)).rename(columns={"grade": "haul"})
    assert api.read_table(hauls, "logbooks").effort.sum() == 600


def test_a_fleets_effort_beside_each_port_counts_once_and_weights_are_pooled(read, refusal):
    rows = (f"2020,{m},{port},{t},{50 + m},{kg}" for m in range(1, 13) for port, t, kg in (("A", 1, 1), ("B", 3, 6)))
    text = "year,month,port,catch_t,effort,mean_weight_kg|" + "|".join(rows)
    assert "effort_per: [year, month]" in refusal(text, "catch_effort").fix
    first = read(text, "catch_effort", effort_per=["year", "month"]).iloc[0]
    # 1,000 animals of 1 kg and 500 of 6 kg.
    assert (first.catch_t, first.effort, first.mean_weight_kg) == (4, 51, pytest.approx(4000 / 1500))


def test_rows_of_other_trips_are_never_summed(read):
    rows = [
        ("2020-03-01,A,1,5,1|2020-03-02,A,1,,2|2020-03-03,A,1,0,4", [7]),
        ("2020-04-01,A,1,5,8|2020-04-01,B,1,5,16", [8, 16]),
        ("2020-05-01,A,,5,32|2020-05-01,A,,5,64", [32, 64]),
    ]
    table = read("date,fleet,trip,effort,catch_t|" + "|".join(text for text, _ in rows), "logbooks", effort_per="trip")
    assert table.catch_t.tolist() == [catch for _, catches in rows for catch in catches] and set(table.effort) == {5}


def test_an_effort_that_is_only_in_a_trips_first_row_is_found():
    rows = by_grade(logbook(0))
    with pytest.raises(InputError, match="effort_per"):
        api.read_table(rows.assign(effort=rows.effort.where(rows.grade == "S", 0)), "logbooks")


def test_codes_and_areas_in_other_shapes(refusal):
    assert refusal("year,taxcode,catch_t|2020,101,1|2020,101,2|2020,102,4|2020,102,8").column == "taxcode"
    assert "subareas" in refusal("Catch (t)|year,Area 87,Area 87.1|2020,9,5").cause

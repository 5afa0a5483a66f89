"""Columns that are harmless, `where`, and the account of what was read."""

from pathlib import Path

import pandas as pd
import pytest

from gigas import api
from gigas.errors import InputError
from gigas.tables.account import Account
from gigas.tables.summary import summarise

SPECIES = (
    "Año,Mes,Especie,Puerto,catch_t|2020,Ene,Pota,Paita,1|2020,Feb,POTA,Ilo,2|2020,Ene,Jurel,Ilo,40|2021,Ene,Lisa,,80"
)


@pytest.mark.parametrize(
    "column",
    [
        "Puerto,Paita,Puerto Bonito",
        "country,Peru,Chile",
        "Especie,Pota,Jibia",
        "Embarcación,POTA I,DORADO",
        "Carnada,Anchoveta,Pota",
        "fleet,Nacional,Extranjera",
        "Puerto,Todos los Santos,All others",
        "unit,t,tonnes",
        "Nombre,Perú,Chile",
        "Lugar de desembarque,A,B",
        "Gear type,1,2",
        "作业方式,a,b",
    ],
)
def test_harmless_columns_are_summed_over(read, column):
    name, first, second = column.split(",")
    table = read(f"year,{name},catch_t|2020,{first},7|2020,{second},7")
    assert (table.catch_t.tolist(), table.attrs["notes"]) == ([14], "")
    assert table.attrs["summed"] == f"{name} (2 values)" or table.attrs["unused"] == name


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("indices", "index,country,year,value,regime|A,Peru,2010,1,warm|A,Peru,2011,1,cool|B,Chile,2010,1,warm"),
        ("logbooks", "date,catch_t,trip_id,hour,days_since_full_moon|2020-01-01,1,5,4,3|2020-01-01,1,6,5,3"),
        ("logbooks", "date,catch_t,trips|2020-01-01,1,1|2020-01-01,2,1"),
        ("samples", "month,length_cm,sample_number,maturity|1,20,4,2|1,31,4,3"),
        ("samples", "Ind No,month,length_cm|" + "|".join(f"{n},1,{n * n}" for n in range(7, 14))),
        ("catch_effort", "year,catch_t,catch_n,Peso total (kg)|2020,1,2,1000"),
    ],
)
def test_columns_that_only_resemble_a_quantity_stop_nothing(read, kind, text):
    assert len(read(text, kind)) == text.count("|")


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ({"especie": "pota"}, 3),
        ({"Especie": ["Pota", "Jurel"]}, 43),
        ({"Especie": "Pota", "port": "Ilo"}, 2),
        ({"Especie": "Pota", "month": 1}, 1),
        ({"year": 2021.0}, 80),
        ({"Especie": {"not": ["Jurel", "Lisa", "Bonito"]}}, 3),
        ({"Puerto": ""}, 80),
    ],
)
def test_where_selects_rows(read, where, total):
    assert read(SPECIES, where=where).catch_t.sum() == total


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"Especie": "Potta"}, "where: {Especie: Pota}"),
        ({"Recurso": "Pota"}, "no such column"),
        ({"Especie": "Lisa", "Mes": 2}, "no row meets"),
        ({"Especie": {"not": "Lisa"}}, "has 2 species"),
        ({"Especie": False}, "double quotes"),
    ],
)
def test_a_selection_that_cannot_be_meant_is_refused(refusal, where, words):
    assert words in str(refusal(SPECIES, where=where))


def test_rows_that_are_not_selected_are_not_judged(read):
    assert read(SPECIES + "|soon,13,Jurel,Ilo,lots", where={"Especie": "Pota"}).catch_t.sum() == 3


def test_a_name_that_is_written_once_for_several_rows_loses_none(refusal):
    problem = refusal("Especie,Año,catch_t|Pota,2020,1|,2021,2|Jurel,2020,5|,2021,3", where={"Especie": "Pota"})
    assert (problem.row, problem.column) == (3, "Especie")


def test_species_as_headings_are_not_summed(refusal):
    assert "several species" in refusal("Captura (t)|Puerto,2019,2020|POTA,,|Paita,1,2|JUREL,,|Paita,3,4").cause


def test_a_frame_is_checked_as_a_file_is():
    frame = pd.DataFrame({"stock": ["a", "b"], "year": 2020, "catch_t": [1.0, 2.0]})
    with pytest.raises(InputError, match="2 stocks"):
        api.read_table(frame, "landings")
    assert api.read_table(frame, "landings", where={"stock": "b"}).catch_t.tolist() == [2]


@pytest.mark.parametrize("first", ["# 2018", "#2018", "%2018", "// 2018"])
def test_commented_rows_are_counted_and_left_out(read, first):
    table = read(f"# year,catch_t|year,catch_t|{first},9,and more|2019,14|# a remark|2020,16")
    assert table.catch_t.tolist() == [14, 16] and "comments (2)" in table.attrs["rows"]


def test_a_mark_before_a_name_is_a_comment_only_if_the_name_is_known(read, refusal):
    text = "fleet,year,catch_t|#Chile,2018,9|# Peru,2019,9|#2,2019,1|%Sur,2019,1|Chile,2019,2"
    assert read(text, "catch_effort").fleet.tolist() == ["#2", "%Sur", "Chile"]
    assert 'where: {fleet: {not: "#Norte"}}' in refusal(text + "|#Norte,2019,3", "catch_effort").fix
    assert len(read(text + "|#Norte,2019,3", "catch_effort", where={"fleet": {"not": "#Norte"}})) == 3


def test_the_account_shows_units_columns_rows_period_and_totals(read):
    text = (
        "Año,Mes,Especie,Puerto,Desembarque (kg),Precio|2020,1,Pota,Paita,1500,3|2020,1,Pota,Ilo,500,4|"
        "2020,1,Pota,Total,2000,|2020,1,Jurel,Ilo,9,1|2021,3,Pota,Ilo,1234000,2|Fuente: inventada"
    )
    assert read(text, where={"Especie": "Pota"}).attrs == {
        "layout": "",
        "used": "Año = year; Mes = month; Especie = only Pota; Desembarque (kg) = catch in kg",
        "summed": "Puerto (2 values)",
        "unused": "Precio",
        "rows": "3 kept; left out: notes (1), not selected by 'Especie' (1), totals (1); totals checked: 1",
        "period": "2020-01 to 2021-03 (2 months with data)",
        "totals": "catch 1,236 t",
        "notes": "",
    }


def test_the_period_of_trips_starts_on_a_new_years_day_that_lies_in_week_52():
    trips = pd.DataFrame({"year": 2012, "week": [52, 1], "date": pd.to_datetime(["2012-01-01", "2012-01-02"])})
    assert summarise(Account(Path("trips.csv"), table=trips))["period"].startswith("2012-01-01 to 2012-01-02")


def test_python_gets_notes_as_warnings():
    with pytest.warns(UserWarning, match="standard error 'se' is not used"):
        api.read_table(pd.DataFrame({"year": [2010], "value": [1.0], "se": [0.1]}), "indices")

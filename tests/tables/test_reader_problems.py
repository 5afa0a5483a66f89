"""What the reader refuses, what it says, and the settings that resolve true ambiguity."""

import pytest

from gigas.errors import InputError
from gigas.settings.tables import TableSource
from gigas.tables.indices import read_indices
from gigas.tables.layout import Covariate, Layout, Number, Text, Time
from gigas.tables.reader import read_records, read_table
from gigas.tables.standard import read_biomass, read_catch_effort
from records import read_landings
from workspace import Workspace, shared

TRIPS = Layout((Number("catch_t", minimum=0), Covariate("sst"), Covariate("port")), Time(("day",)))


def problems(read, *arguments):
    with pytest.raises(InputError) as caught:
        read(*arguments)
    return caught.value.problems


def test_all_problems_come_at_once_with_the_rows_that_a_spreadsheet_shows(saved):
    text = 'Title\n\nFlota,year,month,catch_t,effort\n"A\nB",2015,13,1,2\n\nA,2015,2,-5,twelve\n,2015,3,inf,1\n'
    found = {(p.row, p.column, p.value) for p in problems(read_catch_effort, saved(text))}
    assert found == {
        (4, "month", "13"),
        (6, "catch_t", "-5"),
        (6, "effort", "twelve"),
        (7, "Flota", None),
        (7, "catch_t", "inf"),
    }


def test_a_missing_column_does_not_hide_bad_cells(saved):
    absent, cell = problems(read_biomass, saved("year,biomass_t,biomas_se_t\n2015,0,1\n"))
    assert "biomass_se_t: biomas_se_t" in absent.fix and cell.row == 2


def test_a_flood_of_problems_is_counted(saved):
    found = problems(read_landings, saved("year,catch_t\n" + "2015,-1\n" * 1000))
    assert len(found) == 21 and "980 more rows" in found[-1].cause


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("year,catch_t\n", "no rows"),
        ("2015,1\n2016,2\n", "has no header"),
        ("year,catch_t\n2015,\n2016,1", "is missing"),
        ("year,catch_t\n2015,1,5\n", "more cells than the header"),
        ("year month catch_t\n2015 1 5\n2015 7\n", "fewer cells than the header"),
        ('year,catch_t\n2015,1\n2016,"2\n2017,3\n', "row 3: a quotation mark"),
        ("year,catch_t,catch_t\n2015,1,2\n", "both hold catch_t"),
        ("year,catch_t\n2015,5 kg\n", "not a number"),
        ("year,catch_t\n2015,1e999\n", "not a number"),
        ("year,month,catch_t\n2015,1,1\n2015,,1\n", "row 3, column 'month'"),
        ("year,month,catch_t\n2014,Total,1\n2015,1,1\n", "row 2, column 'month'"),
        ("month,catch_t\n1,1\n", "each row's year"),
        ("year,catch_t (kg)\n2015,1\n", "no known unit"),
        ("year,catch_t (x 1000)\n2015,1\n", "no known unit"),
        ("year,catch (short tons)\n2015,1\n", "no known unit"),
        ("year,country,catch_t\n2015,Peru,1\n2015,Total,7\n", "count twice"),
        (b"\xd0\xcf\x11\xe0 and so on", "damaged"),
        (b"PK\x03\x04 and so on", "damaged"),
    ],
)
def test_refusals(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_landings(saved(text))


@pytest.mark.parametrize(
    ("text", "hint", "options", "expected"),
    [
        ("year,catch\n2015,1500\n", "units: {catch: t}", {"units": {"catch": "kg"}}, [2015, 1.5]),
        ("year;catch_t\n2015;1.250\n", "decimal: comma", {"decimal": "comma"}, [2015, 1250]),
        ("year;catch_t\n2015;1.250\n", "decimal: point", {"decimal": "."}, [2015, 1.25]),
        ("year\tcatch_t\n2015\t1,250\n", "decimal: comma", {"decimal": "comma"}, [2015, 1.25]),
        ("date,catch_t\n03/04/2015,1\n", "date_order: dmy", {"date_order": "dmy"}, [2015, 4, 1]),
        ("date,catch_t\n03/04/2015,1\n", "date_order: mdy", {"date_order": "mdy"}, [2015, 3, 1]),
        ("date,catch_t\n15-04-20,1\n15-04-21,1\n", "date_order: ymd", {"date_order": "ymd"}, [2015, 4, 2]),
        ("year,pota\n2015,3\n", "columns: {catch_t:", {"columns": {"catch_kt": "Pota"}}, [2015, 3000]),
        ("year,pota\n2015,3\n", "columns: {catch_t:", {"columns": {"pota": "catch_t"}}, [2015, 3]),
    ],
)
def test_an_ambiguity_names_the_setting_that_resolves_it(saved, text, hint, options, expected):
    (problem,) = problems(read_landings, saved(text))
    assert hint in problem.fix
    assert read_landings(saved(text, **options)).drop(columns="row").iloc[0].tolist() == expected


def test_a_setting_cannot_silently_contradict_a_headers_unit(saved):
    (problem,) = problems(read_landings, saved("year,pota_kg\n2015,3\n", columns={"catch_t": "pota_kg"}))
    assert "catch_kg" in problem.fix


def test_a_misspelt_standard_name_is_not_ignored(saved):
    (problem,) = problems(read_catch_effort, saved("year,catch_t,e\n2015,1,2\n", columns={"efort": "e"}))
    assert "'effort'" in problem.fix


def test_landings_with_annual_early_years_are_summed_to_years(saved):
    months = "".join(f"2015,{month},{month}\n" for month in range(1, 13))
    table = read_landings(saved(f"year,month,catch_t\n2014,,9\n{months}2015,Total,78\n"))
    assert table.drop(columns="row").to_numpy().tolist() == [[2014, 9], [2015, 78]]


@pytest.mark.parametrize(("numbers", "is_count"), [((1, 2, 3, 4, 5), False), ((1, 2, 3, 2, 1), True)])
def test_row_numbers_are_not_counts_of_animals(saved, numbers, is_count):
    text = "N°,Longitud (mm)\n" + "".join(f"{number},500\n" for number in numbers)
    table = read_table(saved(text), Layout((Number("length_cm"), Number("count", required=False))))
    assert ("count" in table) == is_count and set(table.length_cm) == {50}


def test_another_column_settles_the_decimal_mark(saved):
    assert read_catch_effort(saved("year;catch_t;effort\n2015;1.250;2,5\n")).catch_t.item() == 1250


def test_one_slip_leaves_the_decimal_mark_clear_but_an_even_mix_does_not(saved):
    text = "year;catch_t\n2015;1.250\n2016;2,5\n2017;3.5\n"
    assert problems(read_landings, saved(text))[0].value == "1.250"
    more = "".join(f"{2018 + number};{number}.25\n" for number in range(30))
    assert read_landings(saved(text + more)).catch_t.tolist()[:2] == [1.25, 2.5]


def test_zero_blank_and_withheld_stay_apart(saved):
    layout = Layout((Number("catch_t", blanks=True, withheld=True), Number("effort"), Text("effort_unit", False)))
    table = read_table(saved("catch_t,Esfuerzo (días)\n0,1\n,1\nConfidencial,1\n"), layout)
    assert table.catch_t.isna().tolist() == [False, True, True]
    assert table.catch_t_withheld.tolist() == [False, False, True]
    assert set(table.effort_unit) == {"days"}


def test_cpue_needs_no_unit_where_effort_makes_it_unused(saved):
    assert "cpue_t" not in read_catch_effort(saved("year,catch_t,effort,cpue\n2015,4,2,2\n"))
    assert "units: {cpue: t}" in problems(read_catch_effort, saved("year,catch_t,cpue\n2015,4,2\n"))[0].fix


def test_last_rows_with_names_like_notes_are_data(saved):
    table = read_indices(saved("index,year,value\nA,2015,1\nPeru: artisanal,2015,2\nTotal,2015,3\n#2,2015,\n"))
    assert table["index"].tolist() == ["A", "Peru: artisanal", "Total", "#2"]


def test_a_repeated_key_names_both_rows(saved):
    (problem,) = problems(read_indices, saved("index,year,value\nA,2015,1\nB,2015,1\na,2015,2\n"))
    assert problem.row == 4 and "row 2" in problem.cause


def test_records_set_bad_rows_apart_with_one_reason_each(saved):
    rows = ["2015-01-01,1,20,Paita"] * 4 + ["2015-02-30,-1,20,Paita", "2015-01-02,1,warm,Paita", "2015-01-03,1,21,"]
    records = read_records(saved("\n".join(["date,catch_t,TSM,puerto", *rows])), TRIPS)
    assert records.table.row.tolist() == [2, 3, 4, 5] and records.table.sst.sum() == 80
    assert records.dropped.to_numpy().tolist() == [
        [6, "date is not a date that exists", "date", "2015-02-30"],
        [7, "sst is not a number", "TSM", "warm"],
        [8, "port is missing", "puerto", ""],
    ]


@pytest.mark.parametrize("row", ["03/04/2015,1,20,a", "2015-01-01,-1,20,a"])
def test_records_stop_at_an_ambiguity_or_when_no_row_is_usable(saved, row):
    assert problems(read_records, saved(f"date,catch_t,sst,port\n{row}\n"), TRIPS)[0].row == 2


def test_chiles_months_sum_to_its_share_of_the_fao_file():
    fao = TableSource(file=shared("jumbo_squid/fao_annual_catch_area87.csv"))
    months = TableSource(file=shared("jumbo_squid/chile_monthly_landings.csv"), columns={"catch_t": "total_t"})
    by_country = read_catch_effort(fao)
    chile = by_country[by_country.member == "Chile"].set_index("year").catch_t
    assert read_landings(months).groupby("year").catch_t.sum().loc[2005:2022].tolist() == chile.loc[2005:2022].tolist()
    assert read_landings(fao).catch_t.sum() == pytest.approx(by_country.catch_t.sum())


def test_the_workflow_runs_with_spaces_and_apostrophes_in_its_paths(tmp_path):
    case = Workspace(tmp_path / "Peña's data", enso={"file": "O'Higgins 1.csv", "rule": "table"})
    (case.folder / "O'Higgins 1.csv").write_bytes("Año;Régimen\n2015;Cálido\n2016;frío\n".encode("cp1252"))
    case.run("enso/phases.csv")
    assert case.table("enso/phases.csv").regime.tolist() == ["warm", "cool"]

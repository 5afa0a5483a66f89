"""A file as people save it gives the same table as a clean one."""

import contextlib
import csv
import datetime as dt
import io
import random
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.tables.formats import text as text_files
from gigas.tables.formats import xlsx as workbooks
from gigas.tables.standard import read_catch_effort
from records import read_landings

HEADERS = {
    "date": ["date", "Fecha", " DATE "],
    "fleet": ["fleet", "Flota"],
    "effort": ["effort", "Esfuerzo (días)", "effort_hours"],
    "catch_t": {"catch_t": 1, "Captura (kg)": 1000, "Landings [tonnes]": 1},
    "mean_weight_kg": {"Mean weight (kg)": 1, "peso_medio_g": 1000},
}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d 06:30:00"]


def workbook(*sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Hoja{number}")
        for row in rows:
            sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def fishery(rng, names):
    return pd.DataFrame(
        {
            "date": [dt.date(2015, 12, 1) + dt.timedelta(3 * day) for day in range(20)],
            "fleet": rng.choices(names, k=20),
            "catch_t": [0.0, *(round(10 ** rng.uniform(-1, 4), 2) for _ in range(19))],
            "effort": [np.nan, *(float(rng.randrange(20000)) for _ in range(19))],
            "mean_weight_kg": [round(rng.uniform(0.1, 30), 2) for _ in range(20)],
        }
    )


def as_people_save(table, rng, encoding):
    decimal, thousands = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")])
    date_form, gap = rng.choice(DATES), rng.choice(["", "NA", "n/a", "-", "s/d", "#N/A"])
    typed = encoding == "xlsx" and rng.random() < 0.5

    def written(value):
        if isinstance(value, float) and np.isnan(value):
            return gap
        if isinstance(value, str) or typed:
            return value
        if isinstance(value, dt.date):
            return value.strftime(date_form)
        return f"{value:,.2f}".removesuffix(".00").translate({44: thousands, 46: decimal})

    columns = []
    for name in rng.sample(list(table), len(table.columns)):
        header = rng.choice(list(HEADERS[name]))
        values = table[name] * HEADERS[name][header] if isinstance(HEADERS[name], dict) else table[name]
        columns.append([header, *map(written, values)])
    rows = [list(row) for row in zip(*columns, ["Remarks", *['a; "b", c'] * len(table)], strict=True)]
    rows.insert(rng.randrange(2, len(rows)), [])
    rows = rng.choice([[], [["Catch and effort by fleet and date"], []]]) + rows + rng.choice([[], [["Source: ours"]]])
    if encoding == "xlsx":
        return workbook(rows)
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=rng.choice(["\n", "\r\n", "\r"])).writerows(rows)
    return text.getvalue().encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "gbk", "xlsx"])
def test_any_way_of_saving_gives_the_same_table(saved, encoding):
    for seed in range(12):
        rng = random.Random(f"{encoding}{seed}")
        table = fishery(rng, ["中国", "秘鲁"] if encoding == "gbk" else ["Perú", "M", "null", "Año 1"])
        found = read_catch_effort(saved(as_people_save(table, rng, encoding)))
        pd.testing.assert_frame_equal(found.assign(date=found.date.dt.date)[table.columns], table, obj=f"seed {seed}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "xlsx"])
def test_damage_gives_a_table_or_a_problem_and_never_a_crash(saved, encoding):
    rng = random.Random(encoding)
    whole, refused = as_people_save(fishery(rng, ["A"]), rng, encoding), 0
    for _ in range(50):
        content = bytearray(whole[: rng.choice([None, rng.randrange(len(whole))])])
        for _ in range(rng.randrange(4) if content else 0):
            content[rng.randrange(len(content))] = rng.choice(b'\0\n\t ",;.-9e\xff')
        refused += 1
        with contextlib.suppress(InputError):
            assert len(read_catch_effort(saved(bytes(content))))
            refused -= 1
    assert 0 < refused < 50


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nyear;catch_t\n2015;1250,5\n2016;7\n",
        "year catch_t\n  2015   1250.5\n  2016\t7\n",
        "Año,Captura\n,(kg)\n2015,1250500\n2016,7000\n",
        "year,catch_t\n2015,１２５０．５\n2016,7 t\n",
        "year,catch_kt\n2015,1.2505\nyear,catch_kt\n2016,7e-3\nTotal,1.2575\n* provisional\n",
        "year,catch_kg\n-,kg\n2015,1250500\n2016,7000\n",
        "year,catch_t (live weight)\n2015,1250.5\n2016,7\n",
        "Year,CatchKg\n2015,1250500\n2016,7000\n",
        "year,catch_t,catch_kg\n2015,1250.5,\n2016,,7000\n",
        '"","year","catch_t"\n"1",2015.0,1250\n"2",2015.0,0.5\n"3",2016.0,7',
        "年份,产量（吨）\n2015年,1250.5\n2016年,7\n".encode("gbk"),
    ],
)
def test_odd_forms_of_one_table(saved, text):
    landings = read_landings(saved(text))
    assert landings.year.tolist() == [2015, 2016]
    assert landings.catch_t.tolist() == pytest.approx([1250.5, 7])


def test_spellings_of_one_name_are_one_fleet_and_mixed_encodings_make_no_second(saved):
    content = "fleet,year,catch_t\nPerú,2015,1\n PERU ,2016,1\nPeru.,2017,1\nPerú,2018,1\n".encode()
    assert set(read_catch_effort(saved(content)).fleet) == {"Perú"}
    with pytest.raises(InputError, match=r"row 2.*mixes encodings"):
        read_catch_effort(saved(content + "Perú,2019,1".encode("cp1252")))


@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|"])
def test_rows_of_any_length_keep_their_cells_and_numbers(saved, delimiter):
    rng = random.Random(delimiter)
    for trial in range(60):
        words = ["", "1.5", " a b ", "ñ", *([f"x{delimiter}y", 'say "no"', "two\nlines"] if trial % 3 == 0 else [])]
        rows = [["h", "k"], *(rng.choices(words, k=rng.randrange(5)) for _ in range(6)), ["end"]]
        text = io.StringIO()
        quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(rows)
        sheets = text_files.text_sheets(saved(text.getvalue()).file, None)
        grid = next(sheet for sheet in sheets if sheet.delimiter == delimiter).load()
        assert grid.index.tolist() == [number for number, row in enumerate(rows, 1) if row]
        assert grid.to_numpy().tolist() == [
            [x.strip() for x in [*row, *[""] * 4]][: grid.shape[1]] for row in rows if row
        ]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("鲁荣渔", "gbk"), ("远洋1号", "gbk"), ("浙", "gbk"), ("ÑUBLE", "cp1252"), ("Máncora", "cp1252")],
)
@pytest.mark.parametrize("rows", [1, 30])
def test_one_name_under_an_english_header_is_enough(saved, name, encoding, rows):
    text = "fleet,year,catch_t\n" + "".join(f"{name},{1990 + n},{n}.5\n" for n in range(rows))
    assert set(read_catch_effort(saved(text.encode(encoding))).fleet) == {name}


def test_the_encoding_can_be_named(saved):
    source = saved("fleet,year,catch_t\n한국,2015,1\n".encode("cp949"), encoding="cp949")
    assert read_catch_effort(source).fleet.item() == "한국"


def test_a_workbooks_numbers_are_never_taken_for_thousands(saved):
    rows = [["year", "catch_t"], [2015, 1.234], [2016, "2,5"], [2017, "1.234"]]
    assert read_landings(saved(workbook(rows))).catch_t.tolist() == [1.234, 2.5, 1234]


def test_a_merged_year_or_name_fills_its_rows_and_a_merged_catch_does_not(saved):
    rows = [["fleet", "year", "month", "catch_t"], ["Peru", 2015, 1, 10], [None, None, 2, None]]
    table = read_catch_effort(saved(workbook(rows, merged=["A2:A3", "B2:B3", "D2:D3"])))
    assert table[["fleet", "year"]].to_numpy().tolist() == [["Peru", 2015]] * 2
    assert table.catch_t.isna().tolist() == [False, True]


def test_the_sheet_is_found_or_asked_for(saved):
    notes, first, second = [["Notes"]], [["year", "catch_t"], [2015, 1]], [["year", "catch_t"], [2015, 2]]
    assert read_landings(saved(workbook(notes, first))).catch_t.item() == 1
    assert read_landings(saved(workbook(first, second), sheet="hoja2")).catch_t.item() == 2
    with pytest.raises(InputError, match="sheet: Hoja1"):
        read_landings(saved(workbook(first, second)))
    with pytest.raises(InputError, match="did you mean 'Hoja2'"):
        read_landings(saved(workbook(first, second), sheet="Hoja 2"))


def test_too_many_lines_are_refused_before_decoding(saved, monkeypatch):
    monkeypatch.delattr(text_files, "chardet")
    with pytest.raises(InputError, match="5,000,000 rows"):
        read_landings(saved(b"year,catch_t\n" + b"2015,1\n" * 5_000_001))


def test_an_oversized_workbook_is_refused_before_parsing(saved, monkeypatch):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<row></row>" * 5_000_002)
    monkeypatch.delattr(workbooks, "openpyxl")
    with pytest.raises(InputError, match="5,000,000 rows"):
        read_landings(saved(packed.getvalue()))

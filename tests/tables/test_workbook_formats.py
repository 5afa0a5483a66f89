"""One workbook as LibreOffice saves it in three formats, and files that only look like workbooks."""

import contextlib
import io
import random
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from gigas.errors import InputError

FOLDER = Path(__file__).with_name("workbooks")


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request):
    return (FOLDER / f"kept.{request.param}").read_bytes()


def test_merged_headers_and_years_with_a_hidden_row(read, book):
    table = read(book, sheet="Anuario", where={"Especie": "Pota"})
    assert table.to_numpy().tolist() == [[2020, pytest.approx(28.234)], [2021, 15]]
    assert table.attrs["notes"].startswith("hidden rows are read like the others (1): 7.")


def test_dates_from_1904_durations_percentages_and_errors(read, book):
    table = read(book, "logbooks", sheet="Viajes")
    assert table.date.astype("str").tolist() == ["2015-04-03", "2015-04-04"]
    assert table[["effort", "luna", "port"]].to_numpy().tolist() == [[36.5, 0.45, "Paita Norte"], [12.25, 0.5, "Ilo"]]
    assert "catch_t is not a number (1)" in table.attrs["rows"]


def test_a_hidden_sheet_is_read_only_by_name(read, book):
    assert read(book, sheet="oculta").year.tolist() == [2000]
    assert read(book, "logbooks").attrs["layout"] == "sheet 'Viajes'"


def test_damage_never_crashes(read, book):
    rng, refused = random.Random(len(book)), 0
    for _ in range(40):
        content = bytearray(book[: rng.choice([None, rng.randrange(8, len(book))])])
        for _ in range(rng.randrange(20)):
            content[rng.randrange(4, len(content))] = rng.randrange(256)
        refused += 1
        with contextlib.suppress(InputError):
            read(bytes(content), "logbooks")
            refused -= 1
    assert refused


def zipped(name, text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(name, text)
    return packed.getvalue()


@pytest.mark.parametrize(("rows", "columns"), [(10**9, 1), (1, 10**9), (10**6, 10**4), (4 * 10**6, 2), (12_000, 1_990)])
def test_cells_that_an_ods_file_repeats_count_towards_the_limit(refusal, rows, columns):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    text = (
        f'<t:table xmlns:t="{space}:table:1.0" xmlns:o="{space}:office:1.0">'
        f'<t:table-row t:number-rows-repeated="{rows}">'
        f'<t:table-cell t:number-columns-repeated="{columns}" o:value-type="float" o:value="1"/>'
        "</t:table-row></t:table>"
    )
    assert "size limit" in refusal(zipped("content.xml", text)).cause


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"<html><table><tr><td>year", "web page"), (zipped("landings.csv", "year,catch_t\n2015,1"), "is a zip file")],
    ids=["html", "zip"],
)
def test_other_files_are_named_for_what_they_are(refusal, content, words):
    assert words in refusal(content).cause


def written(rows, change=lambda xml: xml, merged=()):
    """As XlsxWriter saves it, with every part of the file then changed."""
    with xlsxwriter.Workbook(packed := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for cells in merged:
            sheet.merge_range(cells, "")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return changed.getvalue()


def test_a_value_under_a_merged_cell_is_not_read(read):
    rows = [["year", "port", "catch_t"], [2001, "A", 150], [1999, "B", 50], [2002, "A", 70], [2002, "B", 60]]
    assert read(written(rows, merged=["A2:A3", "C2:C3"])).to_numpy().tolist() == [[2001, 150], [2002, 130]]


@pytest.mark.parametrize("stored", ["<v>0</v>", "<v></v>", ""])
def test_a_formula_that_was_never_calculated_is_named_unless_it_is_a_total(read, stored):
    def book(*cells):
        return written(
            [["Catch (t)"], ["year", "A", "B", "Total"], [2001, *cells]],
            lambda x: x.replace("</f><v>0</v>", f"</f>{stored}"),
        )

    with pytest.raises(InputError, match=r"row 3.*formula was never calculated"):
        read(book(5, "=60+40", 105))
    assert read(book(5, 100, "=B3+C3")).catch_t.item() == 105


def test_a_formula_that_a_spreadsheet_calculated_to_zero_is_zero(read):
    content = written([["year", "catch_t"], [2001, "=1-1"]], lambda xml: xml.replace('fullCalcOnLoad="1"', ""))
    assert read(content).catch_t.item() == 0


def test_strict_open_xml_and_escaped_line_breaks(read):
    def strict(xml):
        return re.sub(r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1", xml)

    content = written([["year", "fleet", "catch_t"], [2001, "Peru", 1], [2002, "Peru\r", 2]], strict)
    assert read(content, "catch_effort").fleet.tolist() == ["Peru", "Peru"]


def test_a_far_column_is_refused_only_if_it_holds_something(read, refusal):
    def reaching(cell):
        return written(
            [["year", "catch_t"], [2001, 1]], lambda xml: xml.replace("</row></sheetData>", cell + "</row></sheetData>")
        )

    assert read(reaching('<c r="XFD2" s="0"/>')).catch_t.item() == 1
    assert "reaches column 16,384" in refusal(reaching('<c r="XFD2"><v>1</v></c>')).cause


def test_one_wide_row_among_many_counts_towards_the_limit_of_cells(refusal):
    assert "100,000,000 cells" in refusal("year,catch_t" + "," * 1990 + "|2001,1" * 60_000).cause


def test_a_formula_without_a_value_is_not_passed_over_by_where(refusal):
    content = written([["year", "species", "catch_t"], [2019, "Pota", 10], [2019, "=B2", 5]])
    assert "never calculated" in refusal(content, where={"species": "Pota"}).cause

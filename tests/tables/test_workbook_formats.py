"""One workbook as LibreOffice saves it in three formats, and files that only look like workbooks."""

import contextlib
import io
import random
import zipfile
from pathlib import Path

import pytest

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


@pytest.mark.parametrize(("rows", "columns"), [(10**9, 1), (1, 10**9), (10**6, 10**4)])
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

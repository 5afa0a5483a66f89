"""The Word file and the workbook, read back by other libraries and by LibreOffice."""

import json

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import checks
from documents import libreoffice_converts, office_parts, word_elements, word_paragraphs, workbook_rows
from gigas.office import is_untouched
from gigas.report.document import assemble
from gigas.report.office.word import write_word
from gigas.report.office.workbook import write_workbook
from gigas.report.section import Blocks, Files, Section
from gigas.report.style import panels
from gigas.tables.store import Results

NAMES = [
    *("=SUM(1)", "+1", "@a", "007", "1e5", "TRUE", "http://example.org", "_x0041_", "Perú 中国"),
    *("<r><t>x</t></r>", "</w:t></w:r><w:r><w:instrText>DATE", '{ DATE } & "more"'),
]
CHECKS = checks(converged="pass", hindcast="fail").assign(run="cohort/a", finding="Found.", remedy="Mend.")
FRONT = {"title": NAMES[-2], "notice": "=1+1", "simulated": True}


@pytest.fixture(scope="module")
def word(tmp_path_factory):
    files = Files(tmp_path_factory.mktemp("word"), ["svg", "pdf"])
    page, section = Blocks("summary.en", True, files), Section("cohort", True, files)
    page.bullets(["One.", "Two."])
    page.save(simulated=True, title=FRONT["title"] * 10, notices=["A bell: \a"])
    section.heading("Run: cohort/a")
    section.checks(CHECKS)
    section.table(pd.DataFrame({"Fleet": NAMES, "Catch": 1234.5}), "Catches.")
    figure, axes = panels(12, height=1)
    axes[0].set_title("<script>&")
    section.figure(figure, "tall", "A tall figure.")
    section.save(title="Cohort model", summary=[])
    write_word(assemble(files.results, ["cohort"], CHECKS))
    return files.results / "report.docx"


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    parameters = pd.DataFrame({"parameter": "MSY", "group": NAMES, "estimate": 1e6 / 3, "upper": np.inf})
    tables = {"scorecard": CHECKS, "cohort/a/parameters": parameters, "cohort/a/fitted": parameters}
    tables["risk/decision"] = pd.DataFrame({"catch_t": [0, 5], "p_below_blim": [0.1, None], "warning": "Mind."})
    write_workbook(Results.in_memory(tables), FRONT, file := tmp_path_factory.mktemp("excel") / "results.xlsx")
    return file


def test_word_has_real_headings_captions_and_tables(word):
    paragraphs = word_paragraphs(word)
    headings = [(style, text) for style, text in paragraphs if style.startswith("Heading")]
    assert headings == [
        *(("Heading1", title) for title in ("Technical summary", "Scorecard", "Cohort model")),
        ("Heading2", "Run: Cohort ‘a’"),
    ]
    assert [text for style, text in paragraphs if style == "Caption"][1:] == [
        "Table 2. Catches. Simulated data.",
        "Figure 1. A tall figure. Simulated data.",
    ]
    assert [field.text.split()[0] for field in word_elements(word, "instrText")] == ["TOC", "SEQ", "SEQ", "SEQ"]
    assert len(word_elements(word, "tbl")) == len(word_elements(word, "tblHeader")) == 4
    assert ("ListBullet", "Two.") in paragraphs and ("TableText", "1,230") in paragraphs
    assert int(word_elements(word, "extent")[0].get("cy")) / 36_000 < 260, "the figure is taller than a page, in mm"


def test_text_stays_text_in_word(word):
    texts = [text for _, text in word_paragraphs(word)]
    assert set(NAMES) <= set(texts) and FRONT["title"] * 10 in texts and "A bell: \N{REPLACEMENT CHARACTER}" in texts
    links = [link for name, part in office_parts(word).items() if name.endswith(".rels") for link in part]
    assert not any(link.get("TargetMode") == "External" for link in links)


def test_vector_figures_stand_beside_the_png(word):
    folder = word.parent / "figures/cohort"
    assert sorted(file.name for file in folder.iterdir()) == ["tall.pdf", "tall.png", "tall.svg"]
    drawn = (folder / "tall.svg").read_text("utf-8")
    assert "<path" in drawn and "<image" not in drawn and "<script" not in drawn
    assert json.loads((word.parent / "sections/cohort.json").read_text("utf-8"))["blocks"][-1]["file"].endswith(".png")


def test_the_workbook_has_contents_units_and_whole_numbers(workbook):
    sheets = workbook_rows(workbook)
    assert list(sheets) == ["Contents", "Risk by catch", "Checks", "Parameters"]
    links = [row[0] for row in sheets["Contents"] if row[0].hyperlink]
    assert [(own.value, own.hyperlink.location) for own in links] == [(own, f"'{own}'!A1") for own in list(sheets)[1:]]
    assert all("Simulated data" in rows[0][0].value for rows in list(sheets.values())[1:])
    assert [[cell.value for cell in row] for row in sheets["Risk by catch"][1:]] == [
        ["t", "probability (0 to 1)", None],
        ["catch_t", "p_below_blim", "warning"],
        [0, 0.1, "Mind."],
        [5, None, "Mind."],
    ]
    first = pd.read_excel(workbook, "Parameters", skiprows=2, dtype={"upper": str}).iloc[0]
    assert first.drop("estimate").tolist() == ["cohort/a", "hindcast skill", "MSY", "=SUM(1)", "t per year", "Inf"]
    assert first.estimate == pytest.approx(1e6 / 3, rel=1e-15)


def test_text_stays_text_in_the_workbook(workbook):
    sheets = workbook_rows(workbook)
    assert [(row[3].value, row[3].data_type) for row in sheets["Parameters"][3:]] == [(own, "s") for own in NAMES]
    assert not any(part.findall(".//{*}f") for part in office_parts(workbook).values())
    assert not any(cell.hyperlink for row in sheets["Parameters"] for cell in row)


def test_the_same_results_give_the_same_files(word):
    before = word.read_bytes()
    write_word(assemble(word.parent, ["cohort"], CHECKS))
    assert word.read_bytes() == before and is_untouched(word)
    assert office_parts(word)["docProps/core.xml"].find("{*}modified") is None


def test_libreoffice_writer_opens_the_report_and_runs_no_text(word, tmp_path):
    libreoffice_converts(word, "txt:Text (encoded):UTF8", tmp_path)
    text = (tmp_path / "report.txt").read_text("utf-8")
    assert "Table 2. Catches." in text and all(name in text for name in NAMES)


def test_libreoffice_calc_opens_the_workbook_and_runs_no_text(workbook, tmp_path):
    every_sheet = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
    libreoffice_converts(workbook, every_sheet, tmp_path)
    assert pd.read_csv(tmp_path / "results-Parameters.csv", skiprows=2).group.tolist() == NAMES

"""A whole cycle: assess, archive, add a year and revise one old month, rerun.

It runs in a folder with a space and an apostrophe in its name, on names that a browser, a spreadsheet, a shell or
Matplotlib could take for code.
"""

import csv
import os
import zipfile
from types import SimpleNamespace

import pandas as pd
import pytest

from documents import Page, office_parts, word_paragraphs, workbook_rows
from gigas.api import verify
from gigas.archive.contents import is_aggregated
from gigas.report.section import Files, Section
from gigas.report.style import house_style, panels
from records import covering
from workspace import PROJECT, Workspace

TITLE = """<script>alert("title")</script> & 'quotes' {braces} $HOME"""
FLEETS = {"Peru": "=SUM(1)", "Asia": "<script>alert(1)</script>", "Chile": """O'Higgins "$x^$" \\frac"""}
PRIORS = {"K": "lognormal(3e6, 0.3)", "r": "lognormal(1, 0.2)", "q": "log_uniform"}
INDEX = "@Peru $1 and $2_"


def example(name):
    return pd.read_csv(PROJECT / "data/example" / f"{name}.csv", comment="#")


@pytest.fixture(scope="module")
def cycle(tmp_path_factory):
    top = tmp_path_factory.mktemp("cycle")
    catches, indices = top / "member's files" / "catch & effort.csv", example("annual_indices")
    monthly = example("areas").replace({"fleet": FLEETS})
    space = Workspace(
        top / "O'Brien squid",
        title=TITLE,
        notice=TITLE,
        diagnostics="none",
        landings="landings.csv",
        database={"files": [str(catches)], "imputation": {"method": "linear", "datasets": 2}},
        depletion={"main": {"pulses": {"per_year": 1}, "priors": {"M": "fixed(1.85)", "alpha": "fixed(1)"}}},
        state_space={"base": {"indices": "indices.csv", "start": 2001, "shape": "schaefer", "priors": PRIORS}},
        projections={"years": 1},
        report={"figure_formats": ["svg"]},
    )
    catches.parent.mkdir()
    monthly[monthly.year < 2020].to_csv(catches, index=False)
    covering(example("landings"), monthly).to_csv(space.folder / "landings.csv", index=False)
    indices.replace({"index": {"Peru": INDEX}}).to_csv(space.folder / "indices.csv", index=False)
    space.run(options=["archive"], cores=2)
    (archive,) = (space.folder / "archives").iterdir()
    last_year = space.table("depletion/main/stock.csv")

    monthly.loc[(monthly.fleet == FLEETS["Peru"]) & (monthly.year == 2017) & (monthly.month == 5), "catch_t"] *= 1.2
    monthly.to_csv(catches, index=False)
    os.utime(catches, (0, 0))  # a file from a mail or a zip can be older than the results that it makes stale
    space.settings |= {"previous": str(archive), "projections": {"years": 2}}
    rewritten = space.rewritten()
    return SimpleNamespace(space=space, top=top, archive=archive, last_year=last_year, rewritten=rewritten)


def test_only_the_affected_stages_run_again(cycle):
    stages = {path.split("/")[0] for path in cycle.rewritten if path.endswith(".csv")} - {"scorecard.csv"}
    assert stages == {"inputs", "database", "depletion", "projections", "risk", "changes"}
    assert "risk/status.csv" not in cycle.rewritten


def test_the_report_names_the_new_year_the_revised_month_and_the_setting(cycle):
    data = cycle.space.table("changes/data.csv")
    assert set(data.file) == {"catch & effort.csv"}
    assert set(zip(data.change, data.series, data.periods, strict=True)) == {
        ("revised", FLEETS["Peru"], "2017-05"),
        *(("new", fleet, "2020-01 to 2020-12") for fleet in FLEETS.values()),
    }
    assert cycle.space.table("changes/settings.csv").to_numpy().tolist() == [["projections.years", 1, 2]]
    assert cycle.space.table("changes/versions.csv").empty
    texts = Page(cycle.space.results / "report.html").texts
    assert {"What changed", "2017-05", "2020-01 to 2020-12", "projections.years"} <= set(texts)


def test_last_years_results_stand_beside_this_years(cycle):
    biomass = cycle.space.table("changes/trajectories.csv").query("run == 'depletion/main'")
    assert biomass.previous_estimate.dropna().tolist() == cycle.last_year.biomass_t.tolist()
    assert biomass.estimate.tolist() == cycle.space.table("depletion/main/stock.csv").biomass_t.tolist()
    estimates = cycle.space.table("changes/estimates.csv").set_index(["run", "parameter"]).sort_index()
    same = estimates.estimate == estimates.previous_estimate
    assert same["state_space/base", "MSY"].all()
    assert not same["depletion/main", "mean_abundance"].any()
    advice = cycle.space.table("changes/advice.csv").set_index("quantity")
    assert advice.loc[["B_over_Bmsy", "largest_catch_t"], ["previous_estimate", "estimate"]].notna().all(axis=None)
    assert advice.loc["weight_state_space", ["previous_estimate", "estimate"]].tolist() == [1, 1]


def test_the_archive_holds_no_path_and_none_of_the_members_rows(cycle):
    manifest = verify(cycle.archive)
    assert set(manifest.inputs) == {"landings.csv", "indices.csv", "catch & effort.csv"}
    assert {"fit_depletion main", "sample_state_space base"} <= set(manifest.seeds)
    assert not manifest.results["database/imputations.csv"].packed
    assert manifest.results["risk/decision.csv"].packed
    secrets = [cycle.top.name, str(PROJECT), *(f",{catch}," for catch in example("areas").catch_t[:40])]
    with zipfile.ZipFile(cycle.archive) as packed:
        files = {name: packed.read(name) for name in packed.namelist()}
    assert [(name, secret) for name in files for secret in secrets if secret.encode() in files[name]] == []
    assert all(is_aggregated(path) for path in cycle.rewritten if path.startswith("changes/"))


def test_text_stays_text_in_the_report(cycle):
    page = Page(cycle.space.results / "report.html")
    assert "script" not in page.tags
    assert all(any(name in text for text in page.texts) for name in (TITLE, INDEX, *FLEETS.values()))


def test_text_stays_text_in_the_summaries_and_in_word(cycle):
    for language in ("en", "es"):
        page = Page(cycle.space.results / f"summary.{language}.html")
        assert "script" not in page.tags and page.texts.count(TITLE) == 3
    texts = [text for _, text in word_paragraphs(cycle.space.results / "report.docx")]
    assert all(any(name in text for text in texts) for name in (TITLE, INDEX, *FLEETS.values()))


def test_the_documents_follow_the_archives_rules(cycle):
    def numbers():
        sheets = workbook_rows(cycle.space.results / "results.xlsx")
        return {cell.value for rows in sheets.values() for row in rows for cell in row}

    packed = {name: record.packed for name, record in verify(cycle.archive).results.items()}
    assert all(packed[name] for name in ("report.docx", "results.xlsx", "summary.es.html", "figures/advice/kobe.png"))
    assert not packed["figures/database/series.svg"]
    secrets = set(example("areas").catch_t[:40])
    assert set(FLEETS.values()) <= numbers() and not secrets & numbers()
    texts = " ".join(
        text for part in office_parts(cycle.space.results / "report.docx").values() for text in part.itertext()
    )
    assert not any(str(catch) in texts for catch in secrets)
    cycle.space.settings["archive"] = {"records": True}
    cycle.space.run("results.xlsx")
    assert secrets <= numbers()


def test_text_stays_text_in_spreadsheets(cycle):
    def is_formula(cell):
        return cell.startswith(("=", "+", "-", "@")) and pd.isna(pd.to_numeric(cell, errors="coerce"))

    tables = {file: csv.reader(file.read_text("utf-8").splitlines()) for file in cycle.space.results.rglob("*.csv")}
    assert [(file, cell) for file, rows in tables.items() for row in rows for cell in row if is_formula(cell)] == []
    assert set(cycle.space.table("depletion/main/fitted.csv").fleet) == set(FLEETS.values())
    assert INDEX in set(cycle.space.table("state_space/base/fitted.csv")["index"])


def test_text_stays_text_in_figures(tmp_path):
    """As mathematics, the first would stop the drawing and the second would lose its dollar signs."""
    with house_style():
        figure, axes = panels(3)
        titles = [panel.set_title(name) for panel, name in zip(axes, ["$x^$", "$x$", "x"], strict=True)]
    section = Section("any", simulated=False, files=Files(tmp_path))
    section.figure(figure, "../$HOME", "A caption.")
    section.save()
    assert titles[1].get_window_extent().width > 2.5 * titles[2].get_window_extent().width
    assert [file.name for file in (tmp_path / "figures/any").iterdir()] == ["..__HOME.png"]

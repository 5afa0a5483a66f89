"""A yearbook and JABBA's files go through the workflow, and the report keeps what was read."""

import pytest

from workspace import Workspace

YEARS = range(2005, 2021)
STATED = {"units": {"catch": "t"}, "sheet": "Pota"}


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    case = Workspace(
        tmp_path_factory.mktemp("kept"),
        simulated=True,
        diagnostics="none",
        landings={"file": "anuario.csv", "where": {"Especie": "Pota", "<b>Puerto</b>": {"not": "Otros"}}, **STATED},
        state_space={"base": {"indices": {"file": "cpue.csv", "se_file": "se.csv"}, "shape": "schaefer"}},
    )
    rows = [("Pota", "Paita", 900), ("Pota", "Ilo", 100), ("Pota", "Otros", 5), ("Jurel", "Ilo", 7000)]
    lines = [["Especie", "<b>Puerto</b>", *YEARS], *([*row[:2], *(row[2] + y - 2005 for y in YEARS)] for row in rows)]
    (case.folder / "anuario.csv").write_text("\n".join(";".join(map(str, line)) for line in lines))
    (case.folder / "cpue.csv").write_text(
        "Yr,A,B\n" + "".join(f"{y},{3 - (y - 2005) / 10},\n" for y in YEARS) + "2021,,\n"
    )
    (case.folder / "se.csv").write_text("Yr,A,B\n" + "".join(f"{y},0.15,\n" for y in YEARS))
    case.output = case.run("report.html", cores=2)
    return case


def test_the_model_gets_the_selected_catch_and_the_errors(case):
    assert case.table("inputs/landings.csv").catch_t.tolist() == [1000 + 2 * n for n in range(16)]
    assert case.table("inputs/files.csv").file.tolist() == ["anuario.csv", "cpue.csv", "se.csv"]
    assert case.table("state_space/base/fitted.csv")["index"].unique().tolist() == ["A"]


def test_the_report_and_the_terminal_say_what_was_assumed(case):
    page = (case.results / "report.html").read_text("utf-8")
    assert "no effect on this table: sheet" in case.output and "no effect on this table: sheet" in page
    assert "catch 16,240 t" in page and "Summed over: &lt;b&gt;Puerto" in page and "<b>Puerto" not in page

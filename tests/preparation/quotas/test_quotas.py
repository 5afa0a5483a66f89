"""Landings against quotas."""

import pytest

from advice.screens import rows, texts
from gigas.errors import InputError
from gigas.preparation.quotas.comparison import compare_quotas
from gigas.report.section import draw_section
from gigas.settings.tables import LandingsSource
from gigas.tables.store import Results
from labels import collisions
from records import read_landings

LONG = "year,fleet,catch_t\n2019,Perú,60\n2019,Chile,30\n2020,Perú,70\n2020,Chile,50\n"
WIDE = "year,Perú (t),Chile (t)\n2019,60,30\n2020,70,50\n"


@pytest.fixture
def compare(tmp_path):
    def source(name, text):
        (tmp_path / name).write_text(text, "utf-8")
        return LandingsSource(file=tmp_path / name)

    return lambda quotas, landings=LONG: compare_quotas(
        source("q.csv", quotas), landings and [LandingsSource(file=source("l.csv", landings).file)]
    )


def section(tables):
    drawn = draw_section("quotas", Results.in_memory(tables).under("quotas"), {}, False)
    assert collisions(drawn.figures["quotas"]) == []
    return drawn


@pytest.mark.parametrize("landings", [LONG, WIDE])
@pytest.mark.parametrize(
    "quotas", ["year,quota_t\n2020,100\n2021,90\n", "Año;Cuota (miles de t)\n2020;0,1\n2021;0,09\n"]
)
def test_one_quota_is_set_against_all_landings_by_sector(compare, quotas, landings):
    drawn = section(compare(quotas, landings))
    assert "above the quota in 1 of 1 year (2020). In 2020 they were 120 t" in texts(drawn.blocks, "text")
    assert [list(row.values()) for row in rows(drawn.blocks, "Each quota")] == [
        ["2020", "100", "120", "120%"],
        ["2021", "90", "–", "–"],
    ]
    assert [own.get_text() for own in drawn.figures["quotas"].legends[0].texts] == ["Perú", "Chile", "Quota"]


def test_a_fleets_quota_is_set_against_its_own_landings(compare):
    table = compare("year,country,TAC (t)\n2020,PERU,140\n2020,Chile,0\n")["comparison"]
    assert table[["fleet", "catch_t"]].to_numpy().tolist() == [["Chile", 50], ["PERU", 70]]
    assert table.share.fillna(-1).tolist() == [-1, 0.5]


def test_the_quotas_own_catch_needs_no_landings(compare):
    tables = compare("year,fleet,quota_t,catch_t\n2019,Artesanal,160,80\n2019,Industrial,40,\n", None)
    said = texts(section(tables).blocks, "text")
    assert "Artesanal: Landings were above the quota in 0 of 1" in said and "Industrial: No year has both" in said


def test_each_fleets_year_is_unfinished_by_its_own_months(compare):
    rows = (f"2020,{month},{fleet},1\n" for fleet, last in (("A", 12), ("B", 3)) for month in range(1, last + 1))
    table = compare("year,fleet,quota_t\n2020,A,9\n2020,B,9\n", "year,month,fleet,catch_t\n" + "".join(rows))
    assert table["comparison"].partial.tolist() == [False, True]


def test_an_unfinished_year_is_marked(compare):
    months = "year,month,catch_t\n" + "".join(f"2020,{month},10\n" for month in range(1, 7))
    assert "60 t so far" in texts(section(compare("year,quota_t\n2020,100\n", months)).blocks, "text")


@pytest.mark.parametrize(
    ("quotas", "landings", "said"),
    [
        ("year,fleet,quota_t\n2020,Ecuador,5\n", LONG, r"row 2, value 'Ecuador'.*spell it as they do \(Perú, Chile\)"),
        (
            "year,fleet,quota_t\n2020,Chile,5\n",
            "year,catch_t\n2020,900\n",
            "no fleet or member.*add a column 'catch_t'",
        ),
        ("year,quota_t\n2020,5\n", None, "no landings"),
        ("year,quota_t\n2020,5\n2020,7\n", LONG, "row 3: has the same year as row 2"),
        ("year,quota_t\n2020,\n", LONG, "has no quota"),
        ("year,quota\n2020,5\n", LONG, "unit"),
    ],
)
def test_a_comparison_that_would_mislead_is_refused(compare, quotas, landings, said):
    with pytest.raises(InputError, match=said):
        compare(quotas, landings)


def test_a_quota_beside_the_landings_is_never_added_to_them(tmp_path):
    (file := tmp_path / "both.csv").write_text("Año,Perú (t),Chile (t),Cuota (t)\n2020,70,50,100\n", "utf-8")
    assert read_landings(LandingsSource(file=file)).catch_t.item() == 120

"""A withheld period stays withheld in every run that its data reach."""

import numpy as np
import pandas as pd
import pytest

from gigas.archive.changes.estimates import side_by_side
from gigas.disclosure.sharing import shared
from gigas.settings.disclosure import feeds, sources_behind
from gigas.settings.load import load_assessment
from gigas.tables.results import write_tables
from gigas.tables.store import Results
from gigas.workflow.withheld import list_withheld

SETTINGS = """
name: case
landings: landings.csv
cpue: {a: {file: landings.csv, step: month, formulas: ["cpue ~ year:month"]}}
database: {files: [landings.csv], fleets: {Asia: {cpue: {cpue: a}}}}
depletion: {main: {}}
cohort: {main: {indices: [{cpue: a}]}}
state_space:
  monthly: {indices: [{cpue: a}], step: month}
  quarterly: {indices: [{cpue: a}], step: quarter}
  annual: {indices: [{cpue: a}]}
"""
MONTHS = pd.DataFrame({"year": np.repeat([2019, 2020], 12), "month": [*range(1, 13)] * 2})
THIN = (MONTHS.year == 2020) & MONTHS.month.isin([2, 7, 8, 9])
INDEX = MONTHS.assign(value=1.0, withheld=THIN)


@pytest.fixture
def assessment(tmp_path, monkeypatch):
    """Its landings are by vessel, and those of 2021 are one vessel's."""
    monkeypatch.chdir(tmp_path)
    rows = MONTHS.merge(pd.DataFrame({"Buque": ["A", "B", "C"]}), how="cross")
    rows = pd.concat([rows, MONTHS[:12].assign(year=2021, Buque="A")])
    rows.assign(catch_t=np.random.default_rng(1).uniform(90, 110, len(rows))).to_csv("landings.csv", index=False)
    (tmp_path / "case.yaml").write_text(SETTINGS)
    return load_assessment(tmp_path / "case.yaml")


def sharing(assessment, source, tables):
    settings = assessment.landings[0].model_dump() if source == "landings" else {}
    fed = [feed for feed in feeds(assessment) if feed.source == source]
    marked = Results.in_memory({"cpue/a/index": INDEX, "cpue/a/totals": INDEX})
    withheld = list_withheld(source, [settings], fed, marked, ["landings.csv"])
    return shared(Results.in_memory(tables | {f"disclosure/{source}": withheld}))


def blanks(table, column):
    return (
        table[table[column].isna()].filter(["index", "series", "fleet", "year", "quarter", "month"]).to_numpy().tolist()
    )


def test_an_index_is_withheld_at_each_runs_own_step(assessment):
    def of(name, *series, time=MONTHS):
        return (
            pd.DataFrame({name: series}).merge(time, how="cross").assign(observed=2.0, effort=3.0, mean_weight_kg=4.0)
        )

    quarters = pd.DataFrame({"year": 2020, "quarter": [1, 2, 3, 4]})
    tables = {
        "state_space/monthly/fitted": of("index", "a", "other"),
        "state_space/quarterly/fitted": of("index", "a", time=quarters),
        "state_space/annual/fitted": of("index", "a", time=pd.DataFrame({"year": [2019, 2020]})),
        "cohort/main/fitted": of("series", "a", "Asia", "Peru"),
        "depletion/main/fitted": of("fleet", "Asia", "Peru"),
        "database/monthly": of("fleet", "Asia", "Peru"),
        "diagnostics/state_space/monthly/hindcast/table": of("series", "a", "other"),
        "diagnostics/state_space/annual/hindcast/table": of("series", "a"),
    }
    seen = sharing(assessment, "cpue/a", tables)
    index, fleet = ([[name, 2020, month] for month in (2, 7, 8, 9)] for name in ("a", "Asia"))
    assert blanks(seen["state_space/monthly/fitted"], "observed") == index
    assert blanks(seen["state_space/quarterly/fitted"], "observed") == [["a", 2020, 3]]
    assert blanks(seen["state_space/annual/fitted"], "observed") == []
    assert blanks(seen["cohort/main/fitted"], "observed") == index + fleet
    assert blanks(seen["depletion/main/fitted"], "effort") == blanks(seen["database/monthly"], "effort") == fleet
    assert seen["database/monthly"].mean_weight_kg.notna().all()
    hindcasts = (seen[f"diagnostics/state_space/{run}/hindcast/table"] for run in ("monthly", "annual"))
    assert [set(table.series) for table in hindcasts] == [{"other"}, {"a"}]


def test_landings_by_vessel_are_counted_too(assessment):
    years = pd.DataFrame({"year": [2019, 2020, 2021], "catch_t": 1234.5, "biomass_t": 98765.4, "F_lower": 0.1})
    reading = pd.DataFrame({"file": ["landings.csv", "other.csv"], "totals": "catch 9 t"})
    tables = {"inputs/landings": years, "state_space/annual/stock": years, "inputs/reading": reading}
    seen = sharing(assessment, "landings", tables)
    assert seen["inputs/landings"].year.tolist() == [2019, 2020]
    stock = seen["state_space/annual/stock"]
    assert blanks(stock, "catch_t") == blanks(stock, "F_lower") == [[2021]] and set(stock.biomass_t) == {98800}
    assert [text[:8] for text in seen["inputs/reading"].totals] == ["Withheld", "catch 9 "]


def test_last_years_value_goes_with_this_years(tmp_path):
    sides = []
    for name, index in (("old", INDEX.drop(columns="withheld")), ("new", INDEX)):
        write_tables({"index": index, "checks": pd.DataFrame(columns=["check", "status"])}, tmp_path / name / "cpue/a")
        sides.append((tmp_path / name, ["cpue/a/index.csv", "cpue/a/checks.csv"]))
    changes = Results.in_memory(side_by_side(*sides)).under("changes")
    assert (len(changes["changes/trajectories"]), len(shared(changes)["changes/trajectories"])) == (24, 20)
    late = Results.in_memory(side_by_side(*reversed(sides))).under("changes")
    assert len(shared(late)["changes/trajectories"]) == 20


def test_a_yearly_index_does_not_give_a_withheld_month_by_subtraction(assessment):
    yearly = pd.DataFrame({"year": [2019, 2020], "nominal": 2.0, "trips": 50, "withheld": False})
    seen = sharing(assessment, "cpue/a", {"cpue/a/index": INDEX.assign(trips=9), "cpue/b/index": yearly})
    assert seen["cpue/b/index"].trips.isna().all() and seen["cpue/a/index"].trips.count() == 20


def test_a_withheld_value_still_calls_for_a_review_and_keeps_its_quota(assessment):
    years = pd.DataFrame({"year": [2020, 2021]})
    tables = {
        "changes/review": years.assign(series="catch", observed=5.0, upper=2.0, outside=True),
        "quotas/comparison": years.assign(fleet="all", quota_t=9.0, catch_t=5.0),
        "quotas/sectors": years.assign(fleet="all", catch_t=5.0),
    }
    seen = sharing(assessment, "landings", tables)
    review, quotas, sectors = map(seen.get, tables)
    assert blanks(review, "observed") == [["catch", 2021]] and review.outside.all() and review.upper.notna().all()
    assert blanks(quotas, "catch_t") == blanks(sectors, "catch_t") == [["all", 2021]] and quotas.quota_t.notna().all()


def test_a_lone_vessels_catchability_is_withheld():
    rows = pd.DataFrame({"parameter": ["k", "k", "alpha"], "group": ["north", "south", "south"], "estimate": 1.0})
    year = {"run": "depletion/a", "series": "south", "kind": "catch", "step": "year"}
    seen = shared(Results.in_memory({"depletion/a/parameters": rows, "disclosure/a": pd.DataFrame([year])}))
    assert seen["depletion/a/parameters"].estimate.isna().tolist() == [False, True, False]


@pytest.mark.parametrize("column", [{"Vessel number": range(200, 204)}, {"Barco": ["", "", "", ""]}])
def test_totals_are_shown_although_they_have_a_column_about_vessels(assessment, column):
    totals = pd.DataFrame({"year": range(2015, 2019), "catch_t": [3000, 3100, 3300, 3500]} | column)
    if "Barco" in column:
        totals = pd.concat([totals, pd.DataFrame({"year": 2019, "Barco": [*"XYZ"], "catch_t": [900, 1000, 1200]})])
    totals.to_csv("landings.csv", index=False)
    assert len(sharing(assessment, "landings", {"inputs/landings": totals})["inputs/landings"]) == len(totals)


def test_a_section_waits_only_for_the_sources_that_it_shows(assessment):
    assert sources_behind(["diagnostics/depletion/main/profile/table.csv"], assessment) == ["cpue/a"]
    assert sources_behind(["enso/phases.csv"], assessment) == []
    assert sources_behind(["inputs/reading.csv"], assessment) == ["cpue/a", "landings"]


def test_a_whole_year_among_months_is_withheld(assessment):
    landings = pd.DataFrame({"year": [2020, 2021, 2022], "month": [np.nan, np.nan, 1], "catch_t": 1.0})
    assert sharing(assessment, "landings", {"inputs/landings": landings})["inputs/landings"].year.tolist() == [
        2020,
        2022,
    ]

"""Last year's results beside this year's, from hand-made tables."""

import json

import pandas as pd

from gigas.archive.changes.estimates import side_by_side
from gigas.report.section import draw_section
from gigas.tables.results import write_tables
from gigas.tables.store import Results


def assessment(folder, selected, K, status):
    hypotheses = ["null", "K"]
    estimates = [K if name == selected else 1.0 for name in hypotheses]
    production = {
        "hypotheses": {"hypothesis": hypotheses, "selected": [name == selected for name in hypotheses]},
        "parameters": {"hypothesis": hypotheses, "parameter": "K", "group": None, "estimate": estimates},
        "stock": {"hypothesis": hypotheses, "year": 2020, "biomass_t": estimates},
        "checks": {"check": ["identified"], "status": [status]},
    }
    write_tables({name: pd.DataFrame(columns) for name, columns in production.items()}, folder / "production")
    return folder, [f"production/{name}.csv" for name in production]


def drawn(folder, tables):
    nothing = {"data": ["file", "change", "count"], "settings": ["setting"], "versions": ["software"]}
    tables |= {name: pd.DataFrame(columns=columns) for name, columns in nothing.items()}
    tables["previous"] = pd.DataFrame([{"file": "old.zip", "name": "old", "archived": "2026-09-14"}])
    write_tables(tables, folder / "changes")
    section = draw_section("changes", Results.in_files(folder), {}, simulated=False)
    return json.dumps(section.summary.blocks + section.blocks, ensure_ascii=False)


def test_each_years_selected_hypothesis_is_compared_and_an_unsound_fit_is_marked(tmp_path):
    before, after = assessment(tmp_path / "a", "null", 2e6, "fail"), assessment(tmp_path / "b", "K", 3e6, "pass")
    tables = side_by_side(before, after)
    assert tables["trajectories"][["time", "previous_estimate", "estimate"]].to_numpy().tolist() == [[2020, 2e6, 3e6]]
    page = drawn(tmp_path, tables)
    assert '["Production hypotheses", "K (t)", "2,000,000 †", "3,000,000", "+50.0%"]' in page
    assert "changed from null to K" in page


def test_assessments_without_fits_can_be_compared(tmp_path):
    page = drawn(tmp_path, side_by_side((tmp_path, []), (tmp_path, [])))
    assert "Since the assessment archived on 2026-09-14: the same data." in page
    assert "Estimates" not in page


def test_the_rounded_catch_and_the_date_are_shown_where_an_assessment_has_them(tmp_path):
    def advised(folder, status, largest):
        tables = {"status": {"year": 2020, "B_over_Bmsy": 0.5} | status, "largest_catch": {"regime": "any"} | largest}
        write_tables(
            {name: pd.DataFrame([{"model": "combined"} | row]) for name, row in tables.items()}, folder / "risk"
        )
        return folder, [f"risk/{name}.csv" for name in tables]

    before = advised(tmp_path / "a", {}, {"catch_t": 109_328})
    after = advised(tmp_path / "b", {"biomass_date": "mean of 2020"}, {"catch_t": 109_939, "rounded_t": 100_000})
    page = drawn(tmp_path, side_by_side(before, after))
    assert '["B/Bmsy", "0.500", "0.500, mean of 2020"]' in page and '(t)", "109,000", "100,000"]' in page


def test_another_blim_is_said_and_an_old_archive_had_the_default(tmp_path):
    def advised(name, **columns):
        row = {"model": "combined", "year": 2020, "p_below_blim": 0.1} | columns
        write_tables({"status": pd.DataFrame([row])}, tmp_path / name / "risk")
        return tmp_path / name, ["risk/status.csv"]

    old, same, other = advised("old"), advised("same", blim=0.3), advised("other", blim=0.5)
    assert "Blim was 0.3 Bmsy, and is now 0.5 Bmsy." in drawn(tmp_path, side_by_side(old, other))
    assert "Blim was" not in drawn(tmp_path, side_by_side(old, same))

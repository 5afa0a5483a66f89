import pandas as pd

from gigas.archive.changes.data import data_changes, spans
from gigas.archive.changes.settings import setting_changes, version_changes
from gigas.workflow.inputs.periods import period_digests


def catches(years, **revised):
    rows = [
        (fleet, year, revised.get(f"{fleet}{year}", year + len(fleet))) for fleet in ("Asia", "Chile") for year in years
    ]
    return pd.DataFrame(rows, columns=["fleet", "year", "catch_t"])


def record(use="database", **files):
    listed = pd.DataFrame({"file": list(files), "sha256": [table.to_csv() for table in files.values()]})
    return listed, pd.concat(period_digests(table).assign(use=use, file=name) for name, table in files.items())


def changes(before, after):
    return data_changes(*before, *after).drop(columns="count").astype(object).fillna("").to_numpy().tolist()


def test_new_revised_and_removed_periods_are_named():
    before = record(a=catches(range(2010, 2015)), b=catches([2000]))
    after = record(a=catches(range(2011, 2018), Chile2012=0), b=catches([2000]))
    assert changes(before, after) == [
        ["a", "new", "Asia", "2015 to 2017"],
        ["a", "new", "Chile", "2015 to 2017"],
        ["a", "revised", "Chile", "2012"],
        ["a", "removed", "Asia", "2010"],
        ["a", "removed", "Chile", "2010"],
    ]


def test_a_renamed_file_is_compared_with_the_one_it_replaces():
    before = record(old=catches([2010, 2011]), gone=catches([1990]))
    after = record(fresh=catches([1950]), new=catches([2010, 2011], Asia2010=5))
    assert changes(before, after) == [
        ["fresh", "new file", "", ""],
        ["new", "replaces old", "", ""],
        ["new", "revised", "Asia", "2010"],
        ["gone", "no longer used", "", ""],
    ]


def test_a_renamed_run_still_shows_its_revisions():
    before, after = record("cpue.a", f=catches([2010])), record("cpue.b", f=catches([2010], Asia2010=5))
    assert changes(before, after) == [["f", "revised", "Asia", "2010"]]


def test_a_resorted_file_is_no_revision():
    table = catches([2010, 2011])
    assert changes(record(f=table), record(f=table[::-1])) == [["f", "changed, but in no value that is read", "", ""]]


def test_spans_break_at_periods_that_did_not_change():
    assert spans({"1", "2", "3", "5", "6", "9"}, set("123456789")) == "1 to 3, 5, 6, 9"


def test_settings_differ_key_by_key_and_run_by_run():
    before = {"seed": 1, "runs": {"a": {"use": ["x"], "start": None}}, "files": [{"file": "p.csv", "sheet": None}]}
    after = {
        "seed": 1,
        "runs": {"a": {"use": ["x", "y"], "start": 2012}, "b": {"use": []}},
        "files": [{"file": "p.csv", "sheet": "2021"}, {"file": "q.csv", "sheet": None}],
    }
    assert setting_changes(before, after).to_numpy().tolist() == [
        ["runs.a.use", "[x]", "[x, y]"],
        ["runs.a.start", "not set", "2012"],
        ["runs.b", "not set", "present"],
        ["files.1.sheet", "not set", "2021"],
        ["files.2", "not set", "q.csv"],
    ]


def test_an_empty_setting_that_an_old_archive_lacks_is_no_change():
    after = {"landings": {"file": "a.csv", "where": {}, "ignore": []}}
    assert setting_changes({"landings": {"file": "a.csv"}}, after).empty


def test_only_changed_versions_are_listed():
    found = version_changes({"numpy": "2.1", "scipy": "1.15"}, {"numpy": "2.2", "scipy": "1.15"})
    assert found.to_numpy().tolist() == [["numpy", "2.1", "2.2"]]

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.models.contract import Inputs
from gigas.models.index_depletion.family import assess
from gigas.models.index_depletion.inputs import prepare, read_inputs
from gigas.report.section import draw_section
from gigas.settings.cpue import CpueSettings
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.tables.calendar import Calendar
from gigas.tables.results import write_tables
from gigas.tables.store import Results
from models.index_depletion.seasons import simulate_season
from workspace import Workspace, shared

WEEKS = Calendar("week")
SEASON, TRUTH = simulate_season(noise=0)


def weekly(year=2015, week=2):
    table = replace(SEASON, periods=WEEKS.period(year, week) + np.arange(30)).table(WEEKS)
    table["cpue_t"] = table.index_n * table.mean_weight_kg / 1000
    return table[["year", "week", "catch_t", "cpue_t", "mean_weight_kg"]]


def settings_for(folder, table, **given):
    table.to_csv(folder / "weekly.csv", index=False)
    return IndexDepletionSettings(file=folder / "weekly.csv", **{"priors": {"M": "fixed(1.5)"}, "cases": [], **given})


def gather(settings, results=None):
    return prepare(settings, Inputs(earlier=Results.in_files(results) if results else Results()))


def run(settings, results=None):
    return assess(gather(settings, results), settings).tables


def estimates(tables):
    return tables["parameters"].set_index("parameter").estimate[list(TRUTH)].to_dict()


def test_a_season_crosses_new_year_through_week_53(tmp_path):
    table = pd.concat([weekly(2015, 45), weekly(2016, 45)])
    tables = run(settings_for(tmp_path, table, year=2015, weeks=[45, 21], pulses=[10, 53]))
    assert estimates(tables) == pytest.approx(TRUTH, rel=1e-4)
    assert tables["parameters"].query("parameter == 'pulse'").group.tolist() == ["2015-W53", "2016-W10"]


def test_one_season_needs_no_year_weeks_or_pulses(tmp_path):
    tables = run(settings_for(tmp_path, weekly(2015, 45)))
    assert estimates(tables) == pytest.approx(TRUTH, rel=1e-4)


def test_catch_and_index_may_be_in_numbers(tmp_path):
    table = weekly().assign(catch_n=SEASON.catch_n, cpue_n=SEASON.index_n * 24).drop(columns=["catch_t", "cpue_t"])
    assert estimates(run(settings_for(tmp_path, table, pulses=[10, 20]))) == pytest.approx(TRUTH, rel=1e-4)


def test_a_blank_weight_and_a_zero_index_are_reported(tmp_path):
    table = weekly()
    table.loc[4, "mean_weight_kg"], table.loc[12, "cpue_t"] = np.nan, 0
    tables = run(settings_for(tmp_path, table, pulses=[10, 20]))
    findings = tables["checks"].set_index("check").finding
    assert "2015-W06" in findings["mean_weights"] and "2015-W14" in findings["zero_index"]
    assert estimates(tables) == pytest.approx(TRUTH, rel=0.02)


@pytest.mark.parametrize(
    ("change", "given", "told"),
    [
        (lambda t: t.assign(catch_t=t.catch_t.mask(t.week == 9)), {}, "row 9, 2015-W09.*blank catch"),
        (lambda t: t[t.week != 9], {}, "no catch for 2015-W09"),
        (lambda t: pd.concat([t, weekly(2016)]), {"weeks": [2, 31]}, "several seasons"),
        (lambda t: t, {"year": 2019}, "no week of this season"),
        (lambda t: t, {"pulses": [40]}, "pulse in week 40"),
        (lambda t: t, {"weeks": [2, 4]}, "index in 3 weeks"),
        (lambda t: t.assign(cpue_t=t.cpue_t.mask(t.week == 10)), {"pulses": [10, 11]}, "between it and the next"),
        (lambda t: t.assign(catch_t=0), {}, "nothing was caught"),
        (lambda t: t.assign(mean_weight_kg=np.nan), {}, "no mean weight"),
    ],
)
def test_faults_are_found_before_fitting(tmp_path, change, given, told):
    with pytest.raises(InputError, match=told):
        read_inputs(settings_for(tmp_path, change(weekly()), **given))


def test_a_run_that_is_not_weekly_cannot_feed_a_season():
    settings = IndexDepletionSettings(file="weekly.csv", index={"cpue": "a"})
    assert "step: week" in next(settings.clashes({"cpue/a": CpueSettings(file="a.csv", formulas="cpue ~ year")})).fix
    assert not any(settings.clashes({"cpue/a": CpueSettings(file="a.csv", step="week", formulas="cpue ~ week")}))


def test_landings_in_a_file_replace_the_catch_of_sampled_trips(tmp_path):
    table = weekly()
    sampled = {
        "index": table[["year", "week"]].assign(value=table.cpue_t, nominal=table.cpue_t, relative_cv=0.1),
        "totals": table[["year", "week"]].assign(catch_t=table.catch_t / 4),
        "rows": pd.DataFrame({"reason": ["modelled"], "usable": True, "rows": 100, "limit": ""}),
    }
    write_tables(sampled, tmp_path / "cpue" / "a")
    fleets = pd.concat([table.assign(catch_t=table.catch_t * share) for share in (0.8, 0.2)]).drop(columns="cpue_t")
    tables = run(settings_for(tmp_path, fleets, index={"cpue": "a"}, pulses=[10, 20]), tmp_path)
    assert estimates(tables) == pytest.approx(TRUTH, rel=1e-4)


def test_weights_that_their_run_interpolated_are_reported(tmp_path):
    table = weekly()
    source = np.where(table.week == 7, "interpolated", "sampled")
    weights = table[["year", "week", "mean_weight_kg"]].assign(mean_weight_se_kg=0.1, source=source)
    write_tables({"mean_weight": weights, "by_fleet": weights.assign(fleet="All")}, tmp_path / "weights" / "a")
    gathered = gather(
        settings_for(tmp_path, table.drop(columns="mean_weight_kg"), mean_weight={"weights": "a"}), tmp_path
    )
    assert WEEKS.labels(gathered.unweighed) == ["2015-W07"]
    np.testing.assert_allclose(gathered.season.catch_n, SEASON.catch_n)


def test_the_report_gives_no_advice_from_a_season_that_is_not_identified(tmp_path):
    season = {"file": shared("loligo/weekly.csv"), "year": 1990, "weeks": [6, 21], "pulses": [11]}
    facts = {"calendar": "iso", "target_pct": 40, "weeks": [6, 21], "pulses": [11], "file": "weekly.csv"}
    for name, M in (("sound", 1.5), ("flat", 5)):
        tables = run(IndexDepletionSettings(**season, priors={"M": f"fixed({M})"}))
        write_tables(tables, tmp_path / "index_depletion" / name)
    section = draw_section(
        "index_depletion", Results.in_files(tmp_path), {"runs": {"sound": facts, "flat": facts}}, False
    )
    sound, flat = section.summary.blocks
    assert "escapement is 43%" in sound["text"] and "depends on M: the cases give 38 to 43%" in sound["text"]
    assert flat["kind"] == "warning" and "not identified" in flat["text"] and "%" not in flat["text"]


def test_the_report_gives_no_limit_from_a_season_that_fails_its_residuals():
    season = {"file": shared("loligo/weekly.csv"), "year": 1990, "weeks": [6, 21], "pulses": [11]}
    facts = {"calendar": "iso", "target_pct": 40, "weeks": [6, 21], "pulses": [11], "file": "weekly.csv"}
    tables = dict(run(IndexDepletionSettings(**season, priors={"M": "fixed(5)"}, cases=[])))
    tables["checks"].loc[tables["checks"].check == "residuals", "status"] = "fail"
    section = draw_section(
        "index_depletion", Results.in_memory(tables).under("index_depletion/a"), {"runs": {"a": facts}}, False
    )
    cases = next(block for block in section.blocks if block["kind"] == "table")
    assert cases["rows"][0][3:5] == ("–", "–") and "neither limit" in section.summary.blocks[0]["text"]
    assert "Biomass: no estimate" in [axes.get_title("left") or axes.get_title() for axes in section.figures["a"].axes]


def test_one_pair_of_runs_feeds_two_seasons_and_enso_refits_nothing(tmp_path):
    table = pd.concat([weekly(2015), weekly(2016)], ignore_index=True)
    table["date"] = WEEKS.start(WEEKS.periods(table))
    trips = table.loc[table.index.repeat(4), ["date", "catch_t", "cpue_t"]]
    trips = trips.assign(catch_t=trips.catch_t / 4, effort=trips.catch_t / 4 / trips.cpue_t).drop(columns="cpue_t")
    trips.assign(vessel=list("ABCD") * len(table)).to_csv(tmp_path / "trips.csv", index=False)
    animals = [table[["date"]].assign(weight_kg=table.mean_weight_kg + change) for change in (-0.1, 0.1)]
    pd.concat(animals).to_csv(tmp_path / "animals.csv", index=False)
    months = pd.DataFrame({"year": np.repeat([2014, 2015, 2016], 12), "month": np.tile(np.arange(1, 13), 3)})
    months.assign(value=np.sin(months.index / 5)).to_csv(tmp_path / "enso.csv", index=False)
    fed = {"index": {"cpue": "a"}, "mean_weight": {"weights": "a"}, "priors": {"M": "fixed(1.5)"}, "cases": []}
    case = Workspace(
        tmp_path,
        enso={"file": "enso.csv", "rule": "sign"},
        cpue={"a": {"file": "trips.csv", "step": "week", "formulas": "cpue ~ year:week", "distributions": "gamma"}},
        weights={"a": {"file": "animals.csv", "step": "week"}},
        index_depletion={"first": {**fed, "year": 2015}, "second": {**fed, "year": 2016}},
    )
    targets = ["index_depletion/first/stock.csv", "diagnostics/index_depletion/second/profile/table.csv"]
    case.run(*targets, "cpue/a/enso_correlation.csv")
    for name in ("first", "second"):
        found = estimates({"parameters": case.table(f"index_depletion/{name}/parameters.csv")})
        assert found == pytest.approx(TRUTH, rel=1e-3)

    case.settings["enso"]["lag"] = 2
    case.settings["index_depletion"]["first"]["diagnostics"] = "full"
    rewritten = case.rewritten(*targets, "cpue/a/enso_correlation.csv")
    assert "enso/phases.csv" in rewritten
    assert not rewritten & {"cpue/a/index.csv", *targets}

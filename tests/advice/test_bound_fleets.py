"""Projections that bind some fleets, and the fleets' shares of the catch."""

from dataclasses import replace

import pandas as pd
import pytest

from advice.stored_draws import decide, draws, load
from gigas.advice.fleets import Binding
from gigas.advice.scenarios import projection_tables
from gigas.catches.record import CatchRecord
from gigas.catches.shares import FleetCatches
from gigas.disclosure.fleets import with_shared_names
from gigas.disclosure.sharing import COLUMNS, shared
from gigas.report.fleet_tables import projections_by_fleet
from gigas.report.section import Section
from gigas.settings.advice import ProjectionSettings
from gigas.tables.results import as_stored
from gigas.tables.store import Results
from management.fisheries import LANDINGS, fitted
from records import recorded
from report.summary.pages import assessed, summary

STATED = FleetCatches(CatchRecord.none(), {"Peru": 0.5, "Asia": 0.4})


def bound(folder, *names):
    """A Schaefer stock that starts 2021 with 720 t, after an F of 0.2. Fmsy is 0.5."""
    return replace(load(folder, {"state_space/a": (draws(), {})}), binding=Binding(names, STATED))


def test_a_limit_on_one_fleet_by_hand(tmp_path):
    tables = projection_tables(
        bound(tmp_path, "Asia"), ProjectionSettings(years=1, f_multipliers=[0.5], catches_t=[144])
    )
    rows, by_fleet = tables["summary"].set_index("scenario"), tables["by_fleet"].set_index(["scenario", "fleet"])
    assert list(rows.catch_t) == pytest.approx([0.04 * 720, 0.4 * 0.5 * 720, 144])
    assert list(rows.F) == pytest.approx([0.16, 0.5, 0.32]) and set(rows.fleets) == {"Asia"}
    assert rows.end_biomass_t["catch 144 t"] == pytest.approx(720 + 720 * 0.28 - 144 - 0.12 * 720)
    assert by_fleet.mean_catch_t["catch 144 t"].to_dict() == pytest.approx(
        {"Peru": 72, "Asia": 144, "Other fleets": 14.4}
    )
    assert list(by_fleet.mean_effort) == pytest.approx([1, 0.5, 1, 2.5, 2.5, 2.5, 1, 2.5, 1])


def test_the_largest_catch_leaves_room_for_the_others(tmp_path):
    largest = decide(bound(tmp_path, "Asia"), years=1)["largest_catch"].iloc[-1]
    assert largest.catch_t == pytest.approx((0.5 - 0.12) * 720, rel=1e-3)
    assert largest.others_catch_t == pytest.approx(0.12 * 720)
    assert largest.effort_multiplier == pytest.approx(largest.rounded_t / (0.08 * 720))


def test_naming_all_fleets_is_naming_none(tmp_path):
    none, each = (decide(bound(tmp_path, *names), [100], 2, [0.5]) for names in ((), ("Peru", "Asia", "Other fleets")))
    for name, table in none.items():
        pd.testing.assert_frame_equal(table, each[name])


@pytest.mark.parametrize(
    ("code", "said"), [("en", "largest yearly catch of Asia"), ("es", "captura anual máxima de Asia")]
)
def test_the_managers_page_says_whose_catch_it_is(tmp_path, code, said):
    assert said in str(summary(*assessed(tmp_path, bound(tmp_path, "Asia")), code))


def test_the_report_compares_the_fleets(tmp_path):
    tables = projection_tables(bound(tmp_path, "Asia"), ProjectionSettings(years=1, f_multipliers=[0.5, 1]))
    projections_by_fleet(section := Section("projections", False), as_stored(tables["by_fleet"]))
    assert "28.8 (−50%)" in str(section.blocks) and "Peru: effort" in str(section.blocks)


def test_cohorts_at_their_last_effort_fare_alike_whoever_is_bound():
    keys = {"years": 2, "f_multipliers": [1], "catches_t": [2e4]}
    none, chile = (fitted("cohort").project(fleets=names, **keys).tables for names in ([], "Chile"))
    assert list(chile["summary"].end_biomass_t[:2]) == pytest.approx(list(none["summary"].end_biomass_t[:2]), rel=1e-5)
    assert list(chile["by_fleet"].mean_catch_t[:6]) == pytest.approx(list(none["by_fleet"].mean_catch_t[:6]), rel=1e-5)
    fixed = chile["by_fleet"].dropna(subset="fixed_catch_t").set_index("fleet")
    assert list(fixed.mean_catch_t["Chile"]) == pytest.approx([2e4] * 2, rel=1e-3)
    assert list(fixed.mean_effort["Peru"]) == pytest.approx([1, 1])


def landed(**by_year):
    rows = [(int(year[1:]), *own) for year, fleets in by_year.items() for own in fleets.items()]
    return recorded(pd.DataFrame(rows, columns=["year", "part", "catch_t"]))


def test_shares_are_those_of_the_last_finished_years():
    years = {f"y{year}": {"Peru": 50 + year % 10, "Asia, China": 30, "Asia, Korea": 10} for year in range(2015, 2021)}
    fleets = FleetCatches(landed(**years)).shares(2019)
    assert fleets.first_year == 2017 and fleets.share(["asia"]) == pytest.approx(40 / 98)
    assert fleets.share(["Korea", "Perú"]) == pytest.approx(68 / 98)


def test_another_table_gives_the_fleets_and_the_landings_the_total():
    rows = pd.DataFrame({"year": 2020, "fleet": ["Peru", "Chile"], "catch_t": [60.0, 20.0]})
    fleets = FleetCatches(landed(y2020={"North": 70, "South": 30}), rows=rows).shares(2020)
    assert dict(zip(fleets.names, fleets.of_catch, strict=True)) == pytest.approx(
        {"Chile": 0.2, "Peru": 0.6, "Other fleets": 0.2}
    )


def test_what_a_cohort_run_is_raised_by_is_no_fleets_own_catch():
    fishery = fitted("cohort")._run.data.imputations[0]
    fleets = replace(fishery, raised=1.2 * fishery.raised).recent_fleets()
    recent_t = LANDINGS.catch_t.tail(3).sum()
    assert fleets.share(["Other fleets"]) == pytest.approx(1 / 6, rel=1e-3)
    assert fleets.share(["Peru"]) * 1.2 * recent_t == pytest.approx(
        fishery.catch_t[-36:, fishery.fleets.index("Peru")].sum(), rel=1e-3
    )


def as_shared(catch_t, withheld=(), stated=()):
    fleets = FleetCatches(landed(y2020=catch_t)).shares(2020).table()
    table = with_shared_names(fleets, stated).assign(mean_catch_t=fleets.fleet.map(catch_t), mean_effort=1.0)
    periods = pd.DataFrame(
        [("quotas", name, "catch", "year", "iso", year, "", "") for name, year in withheld], columns=COLUMNS
    )
    tables = {"management/by_fleet": table.assign(operating_model="a").iloc[:, ::-1], "disclosure/landings": periods}
    return shared(Results.in_memory(tables))["management/by_fleet"].set_index("fleet").mean_catch_t.to_dict()


def test_labels_that_could_be_owners_are_not_shared():
    catch_t = {"Peru, Don Lucho": 40, "Peru, Paita": 30, "Pesquera Chile SAC": 20, "North": 9, "Chinese Taipei": 1}
    assert as_shared(catch_t, stated=["north"]) == {"Peru": 70, "Other fleets": 20, "North": 9, "Chinese Taipei": 1}


def test_a_withheld_fleet_does_not_follow_from_the_total():
    catch_t = {"Peru": 60, "Chile": 30, "Ecuador": 10}
    assert as_shared(catch_t, [("Ecuador", 2020)]) == {}
    assert as_shared(catch_t, [("Ecuador", 2005)]) == catch_t

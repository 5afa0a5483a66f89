import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from gigas.errors import InputError

HEADER = "member,gear,year,month,catch_t,effort,effort_unit,mean_weight_kg\n"


def status(tables, check):
    return tables["checks"].set_index("check").status[check]


def test_members_and_gears_add_up(database):
    rows = "China,jig,2015,1,60,10,days,2\nChina,trawl,2015,1,20,5,Días.,2\nKorea,jig,2015,1,20,5,days,10"
    month = database(HEADER + rows, fleets={"Asia": {"members": ["china", "Korea"]}})["imputations"].iloc[0]
    assert (month.fleet, month.catch_t, month.effort, month.effort_source) == ("Asia", 100, 20, "reported")
    assert month.mean_weight_kg == pytest.approx(100 / (80 / 2 + 20 / 10))


@pytest.mark.parametrize(("options", "effort"), [({}, 10 * 100 / 80), ({"effort_unit": "hours"}, 500 * 100 / 20)])
def test_effort_in_different_units_is_not_summed(database, options, effort):
    tables = database(
        HEADER + "Chile,jig,2015,1,80,10,trips,2\nChile,trawl,2015,1,20,500,hours,2", fleets={"Chile": options}
    )
    month = tables["monthly"].iloc[0]
    assert (month.effort, month.effort_source) == (pytest.approx(effort), "reconstructed")
    assert list(tables["submitted"].effort) == [10, 500]
    assert status(tables, "one_effort_unit") == "warn"


def test_zero_missing_withheld_and_absent_stay_apart(database, fishery):
    rows = fishery.astype({"catch_t": object})
    rows.loc[3:6, ["effort", "mean_weight_kg"]] = np.nan
    rows.loc[3:5, "catch_t"] = [0, None, "withheld"]
    tables = database(rows.drop(6))
    assert list(tables["monthly"].catch_source[3:7]) == ["reported", "missing", "withheld", "absent"]
    first = tables["imputations"].query("imputation == 1")
    assert (first.catch_t[3], first.effort[3]) == (0, 0)
    assert (first.catch_t[4:7] > 0).all() and set(first.catch_source[4:7]) == {"imputed"}
    assert first.drop(columns="mean_weight_se_kg").notna().all(axis=None)
    assert status(tables, "catch_known") == "warn"


@pytest.mark.parametrize("options", [{"absent_months": "zero"}, {"closed": [7]}, {"closed": ["2012-07"]}])
def test_an_absent_month_is_zero_only_when_declared(database, fishery, options):
    tables = database(fishery.drop(6), fleets={"Peru": options})
    assert tuple(tables["monthly"].loc[6, ["catch_t", "effort", "catch_source"]]) == (0, 0, "closed")
    assert tables["monthly"].catch_t[18] == pytest.approx(fishery.catch_t[18])
    assert status(tables, "catch_known") == "pass"


def test_a_small_members_gap_leaves_the_others_catch_alone(database, fishery):
    small = fishery.assign(member="Korea", catch_t=fishery.catch_t / 100, effort=fishery.effort / 100)
    tables = database(fishery.assign(member="China"), small.drop(20))
    drawn = tables["imputations"].query("year == 2013 and month == 9")
    assert (drawn.catch_t / fishery.catch_t[20]).between(1.001, 1.05).all()
    np.testing.assert_allclose(drawn.catch_t / drawn.effort, fishery.catch_t[20] / fishery.effort[20])
    assert list(tables["catches"].query("imputed_t > 0").member) == ["Korea"]


def test_a_gear_left_out_of_a_members_return_did_not_fish(database, fishery):
    rows = pd.concat([fishery.assign(gear="jig"), fishery.assign(gear="trawl", catch_t=fishery.catch_t / 2).drop(20)])
    month = database(rows)["monthly"].iloc[20]
    assert (month.catch_t, month.catch_source) == (pytest.approx(fishery.catch_t[20]), "reported")


def test_a_year_between_two_files_is_a_gap(database, fishery):
    tables = database(fishery[:24].assign(gear="jig"), fishery[36:].assign(gear="trawl"))
    assert set(tables["monthly"].catch_source[24:36]) == {"absent"}
    assert status(tables, "scattered_gaps") == "warn"


def test_a_late_member_is_not_idle(database, fishery):
    china, korea = fishery.assign(member="China"), fishery.assign(member="Korea", catch_t=fishery.catch_t[::-1].values)
    with pytest.raises(InputError, match=r"Korea has no catch for 2016,.*'complete_to: 2016'.*blank.*'end'"):
        database(china, korea[:48])
    stopped = database(china, korea[:48], complete_to=2016)
    assert "Korea (2015-12)" in stopped["checks"].set_index("check").finding["up_to_date"]
    assert stopped["catches"].catch_t.sum() == pytest.approx(china.catch_t.sum() + korea.catch_t[:48].sum())
    assert database(china, korea[:48], end=2015)["monthly"].year.max() == 2015
    blank = pd.concat([korea[:48], korea[48:].filter(["fleet", "member", "year", "month"])])
    assert database(china, blank)["catches"].imputed_t.sum() == pytest.approx(korea.catch_t[48:].sum(), rel=0.3)


def test_a_member_that_left_long_ago_needs_no_zeros(database, fishery):
    tables = database(fishery.assign(member="China"), fishery[:18].assign(member="Korea", catch_t=50.0))
    assert tables["catches"].query("member == 'Korea'").catch_t.sum() == 18 * 50


def test_a_gear_that_is_left_out_for_long_is_asked_about(database, fishery):
    trawl = fishery.assign(gear="trawl", catch_t=fishery.catch_t[::-1].values).drop(range(26, 32))
    rows = pd.concat([fishery.assign(gear="jig"), trawl])
    with pytest.raises(InputError, match="trawl has no catch for 2014-03 to 2014-08"):
        database(rows)
    for options in ({"absent_months": "zero"}, {"closed": [f"2014-0{month}" for month in range(3, 9)]}):
        assert database(rows, fleets={"Peru": options})["catches"].catch_t.sum() == pytest.approx(rows.catch_t.sum())


def test_files_complete_each_other(database, fishery):
    by_gear = pd.concat(fishery.assign(gear=gear, catch_t=fishery.catch_t / 2) for gear in ("jig", "trawl"))
    files = by_gear.drop(columns=["effort", "mean_weight_kg"]), fishery.drop(columns="catch_t")
    monthly = database(*files)["monthly"]
    pd.testing.assert_frame_equal(monthly[list(fishery)], fishery, check_dtype=False)
    assert set(monthly.files) == {"member0.csv; member1.csv"}


@pytest.mark.parametrize(
    "columns",
    [
        ["catch_t", "cpue_n"],
        ["catch_t", "cpue_kg"],
        ["catch_n", "cpue_n"],
        ["catch_n", "effort"],
        ["catch_n", "cpue_kg"],
    ],
)
def test_weight_and_numbers_give_the_same_table(database, fishery, columns):
    numbers = 1e3 * fishery.catch_t / fishery.mean_weight_kg
    rows = fishery.assign(
        catch_n=numbers, cpue_n=numbers / fishery.effort, cpue_kg=1e3 * fishery.catch_t / fishery.effort
    )
    first = database(rows[["fleet", "year", "month", "mean_weight_kg", *columns]])["imputations"][:60]
    np.testing.assert_allclose(first[["catch_t", "effort"]], fishery[["catch_t", "effort"]])


def test_numbers_survive_an_imputed_weight(database, fishery):
    rows = fishery.assign(catch_n=1e3 * fishery.catch_t / fishery.mean_weight_kg).drop(columns="catch_t")
    rows.loc[9, "mean_weight_kg"] = np.nan
    drawn = database(rows)["imputations"].query("year == 2012 and month == 10")
    np.testing.assert_allclose(1e3 * drawn.catch_t / drawn.mean_weight_kg, rows.catch_n[9])
    assert set(drawn.effort_source) == {"reported"}


def test_zero_catch_with_effort_is_kept(database, fishery):
    fishery.loc[5, "catch_t"] = 0
    month = database(fishery)["imputations"].iloc[5]
    assert (month.catch_t, month.effort) == (0, pytest.approx(fishery.effort[5]))


def test_a_fleet_built_from_other_stages(database, fishery):
    runs = {
        "cpue/logs/totals.csv": fishery.assign(trips=9).drop(30),
        "cpue/logs/rows.csv": pd.DataFrame({"rows": [531, 4], "usable": [True, False], "limit": ""}),
        "cpue/logs/index.csv": fishery.assign(value=2.0, nominal=1.0, relative_cv=0.1).drop(30),
        "weights/port/mean_weight.csv": fishery.assign(
            mean_weight_se_kg=0.1, source=np.where(fishery.index == 40, "interpolated", "sampled")
        ),
    }
    runs["weights/port/by_fleet.csv"] = runs["weights/port/mean_weight.csv"]
    fleet = {"cpue": {"cpue": "logs"}, "catch": {"cpue": "logs"}, "mean_weight": {"weights": "port"}}
    tables = database(runs=runs, fleets={"Asia": fleet})
    first = tables["imputations"][:60]
    np.testing.assert_allclose(first.effort, first.catch_t / 2)
    np.testing.assert_allclose(tables["monthly"].submitted_effort.drop(30), fishery.effort.drop(30))
    assert list(first.catch_source[29:31]) == ["cpue/logs", "imputed"]
    assert list(first.mean_weight_source[39:41]) == ["weights/port", "imputed"]


@pytest.mark.parametrize(("nominal", "cv"), [(0, 0.4), (0.01, 1.0)])
def test_a_month_of_nearly_only_empty_trips_is_a_gap_and_not_a_vast_effort(database, fishery, nominal, cv):
    index = fishery.assign(value=2.0, nominal=2.0, relative_cv=0.1)
    index.loc[30, ["value", "nominal", "relative_cv"]] = 0.01, nominal, cv
    runs = {"cpue/logs/totals.csv": fishery, "cpue/logs/index.csv": index}
    effort = database(fishery, runs=runs, fleets={"Peru": {"cpue": "logs"}})["imputations"].effort
    assert effort[30] < 2 * (fishery.catch_t / 2).max()


def test_an_index_in_numbers_meets_the_mean_weight(database, fishery):
    runs = {
        "cpue/logs/totals.csv": fishery.rename(columns={"catch_t": "catch_n"}),
        "cpue/logs/index.csv": fishery.assign(value=200.0, nominal=1.0, relative_cv=0.1),
    }
    monthly = database(fishery, runs=runs, fleets={"Peru": {"cpue": "logs"}})["monthly"]
    np.testing.assert_allclose(monthly.effort, 1e3 * fishery.catch_t / fishery.mean_weight_kg / 200)


def test_a_weekly_run_is_refused(database, fishery):
    runs = {"weights/port/mean_weight.csv": fishery.rename(columns={"month": "week"})}
    with pytest.raises(InputError, match=r"weights\.port.*step: month"):
        database(fishery, runs=runs, fleets={"Peru": {"mean_weight": {"weights": "port"}}})


def test_standardised_cpue_replaces_submitted_effort(database, fishery):
    monthly = database(fishery.assign(standardised_cpue=4.0), fleets={"Peru": {"standardised": True}})["monthly"]
    np.testing.assert_allclose(monthly[["effort", "submitted_effort"]].T, [fishery.catch_t / 4, fishery.effort])


@settings(
    max_examples=12,
    deadline=None,
    derandomize=True,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.lists(
        st.tuples(st.integers(0, 119), st.sampled_from(["catch_t", "effort", "mean_weight_kg", "row", "zero"])),
        max_size=40,
    )
)
def test_any_pattern_of_gaps_is_completed_without_losing_catch(database, fishery, holes):
    rows = pd.concat([fishery.assign(member="A"), fishery.assign(member="B")], ignore_index=True)
    for at, kind in holes:
        if kind != "row":
            rows.loc[at, "catch_t" if kind == "zero" else kind] = 0 if kind == "zero" else np.nan
    rows = rows.drop([at for at, kind in holes if kind == "row"])
    sets = database(rows)["imputations"].join(
        rows.groupby(["year", "month"]).catch_t.sum().rename("known"), ["year", "month"]
    )
    assert np.isfinite(sets[["catch_t", "effort", "mean_weight_kg"]]).all(axis=None)
    assert (sets.catch_t >= sets.known.fillna(0) - 1e-6).all() and (sets.effort[sets.catch_t > 0] > 0).all()


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("Peru,jig,2015,1,5,1,,2\nPeru,jig,2015,1,6,1,,2", {}, "row 3.*also in .*row 2"),
        ("Peru,jig,2015,1,5,0,,2", {}, "'effort'.*zero although there is catch"),
        (",jig,2015,1,5,1,,2", {}, "names no fleet or member"),
        ("China,jig,2015,1,5,1,,2", {"fleets": {"Asia": {"members": ["Chna"]}}}, "did you mean 'China'"),
        ("Peru,jig,2015,1,5,1,,2", {"fleets": {"Pru": {"closed": [2]}}}, "did you mean 'Peru'"),
        ("Peru,jig,2015,1,5,1,,2", {"fleets": {"A": {"gears": ["jig"]}, "B": {"members": ["Peru"]}}}, "fits both"),
        ("Peru,jig,2015,1,5,1,days,2", {"fleets": {"Peru": {"effort_unit": "dais"}}}, "did you mean 'days'"),
        ("Peru,jig,2015,1,5,1,,2", {"start": 2020}, "no row lies"),
    ],
)
def test_bad_input_is_explained(database, rows, options, message):
    with pytest.raises(InputError, match=message):
        database(HEADER + rows, **options)


def test_tonnes_and_numbers_give_the_mean_weight(database, fishery):
    rows = fishery.assign(catch_n=1e3 * fishery.catch_t / fishery.mean_weight_kg).drop(columns="mean_weight_kg")
    for files in ([rows], [rows.drop(columns="catch_n"), rows.drop(columns=["catch_t", "effort"])]):
        monthly = database(*files)["monthly"]
        np.testing.assert_allclose(monthly[["catch_t", "mean_weight_kg"]], fishery[["catch_t", "mean_weight_kg"]])

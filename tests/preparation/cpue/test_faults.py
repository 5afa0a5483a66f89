"""A fault in some periods of a simulated logbook gives the right index, a stop or a failed check that names them."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from gigas.errors import InputError
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.enso_lag import cross_correlation
from gigas.preparation.cpue.inputs import read_logbooks
from gigas.preparation.cpue.model import fit_models
from gigas.preparation.cpue.standardise import standardise
from gigas.report.section import draw_section
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import parse_formula
from gigas.settings.tables import Frame
from gigas.tables.store import Results


def logbook(seed=0, trips=1500, fall=0.1, season=0.0):
    """Five years from 2018, in the order of the dates."""
    rng = np.random.default_rng(seed)
    dates = pd.Timestamp("2018-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 1826, trips)), "D")
    vessel, effort = rng.integers(0, 12, trips), rng.integers(1, 7, trips)
    log_mean = (
        1 - fall * (dates.year - 2018) + season * np.sin(dates.month * np.pi / 6) + rng.normal(0, 0.3, 12)[vessel]
    )
    return pd.DataFrame(
        {
            "date": dates.strftime("%Y-%m-%d"),
            "vessel": [f"V{number}" for number in vessel],
            "fleet": np.where(vessel < 5, "North", "South"),
            "sst": rng.normal(20, 2, trips).round(1),
            "effort": effort.astype(float),
            "catch_t": (effort * rng.gamma(2, np.exp(log_mean) / 2)).round(2) + 0.01,
        }
    )


def settings_for(trips, formula="year", **given):
    keys = {"file": Frame("trips", trips), "formulas": f"cpue ~ {formula}", "distributions": "gamma"}
    return CpueSettings.model_validate(keys | given)


def read(trips, formula="year", **given):
    return read_logbooks(settings_for(trips, formula, **given))


def fit(trips, formula="year", **given):
    settings = settings_for(trips, formula, **given)
    return standardise(read_logbooks(settings), settings, seed=1)


def failures(tables):
    return tables["checks"].query("status == 'fail'").set_index("check").finding


def stop(trips, formula="year", **given):
    """The problems, once the last fix of each kind has been shown to lift them."""
    with pytest.raises(InputError) as raised:
        read(trips, formula, **given)
    confirmed = {}
    for problem in raised.value.problems:
        confirmed |= yaml.safe_load(re.search(r"'confirmed: (.*)'", problem.fix)[1])
    read(trips, formula, confirmed=confirmed, **given)
    return str(raised.value)


TRIPS = logbook()
IN_2021 = TRIPS.date.str.startswith("2021")
LARGE = TRIPS.catch_t / TRIPS.effort > 2.5


def changed(rows, column, change, trips=TRIPS):
    values = change(trips[column]) if callable(change) else change
    return trips.assign(**{column: trips[column].astype(object).mask(rows, values)})


@pytest.mark.parametrize(
    ("column", "change"),
    [
        ("catch_t", lambda values: values.astype(str) + " aprox"),
        ("catch_t", np.nan),
        ("catch_t", -999),
        ("effort", np.nan),
        ("effort", 0),
        ("date", "2021-13-45"),
        ("date", np.nan),
        ("sst", np.nan),
        ("sst", 99),
    ],
)
def test_good_trips_lost_in_one_year_stop_the_run(column, change):
    faulty = changed(IN_2021 & LARGE, column, change)
    assert ", 2021: " in stop(faulty, "year + sst")
    assert set(read(faulty[~IN_2021], "year + sst").modelled.year) == {2018, 2019, 2020, 2022}


def test_a_year_beyond_the_limits_is_not_judged():
    assert read(changed(IN_2021 & LARGE, "catch_t", "?"), limits={"year": [2018, 2020]}).modelled.year.max() == 2020


def test_a_last_year_without_its_covariate_does_not_vanish():
    assert ", 2022: " in stop(changed(TRIPS.date > "2022", "sst", np.nan), "year + sst")


def test_rows_lost_in_one_month_stop_a_monthly_index():
    faulty = changed(TRIPS.date.str.startswith("2021-03") & (TRIPS.index % 3 == 0), "catch_t", "?")
    assert ", 2021-03: " in stop(faulty, "year:month", step="month")


def test_an_even_loss_stops_only_if_it_is_a_biased_selection():
    trips = logbook(fall=0)
    rank = (trips.catch_t / trips.effort).groupby(trips.date.str[:4]).rank(pct=True)
    at_random, biased = trips.index % 5 == 0, rank.where(IN_2021, np.arange(len(trips)) % 10 / 9) > 0.8
    read(changed(at_random, "catch_t", lambda values: values.astype(str) + " aprox", trips))
    assert "biased selection" in stop(changed(biased, "catch_t", lambda values: values.astype(str) + " aprox", trips))


def test_a_covariate_that_is_blank_at_random_in_one_year_stops_nothing():
    assert not any(read(changed(IN_2021 & (TRIPS.index % 2 == 0), "sst", np.nan), "year + sst").doubts.values())


@pytest.mark.parametrize("formula", ["year", "year + re(vessel)", "year + fleet + vessel", "unnamed"])
@pytest.mark.parametrize(
    ("column", "factor"), [("catch_t", 1000), ("catch_t", 0.001), ("effort", 24), ("effort", 1 / 24)]
)
def test_another_unit_for_a_year_stops_the_run(formula, column, factor):
    for who in (TRIPS.vessel == "V3", TRIPS.fleet == "North", True):
        faulty = changed(IN_2021 & who, column, lambda values: values * factor)
        if formula == "unnamed":
            faulty = faulty.drop(columns=["vessel", "fleet"])
        with pytest.raises(InputError, match=r", 2021: .* another unit"):
            read(faulty, formula.replace("unnamed", "year"))


@pytest.mark.parametrize("formula", ["year", "year + re(vessel)"])
@pytest.mark.parametrize("years", [IN_2021, True])
def test_the_vessel_in_kilograms_is_named(formula, years):
    assert "'V3'" in stop(changed((TRIPS.vessel == "V3") & years, "catch_t", lambda values: values * 1000), formula)


def test_a_real_collapse_and_a_fleet_of_far_larger_ships_are_no_other_unit():
    read(changed(IN_2021, "catch_t", lambda values: values / 20))
    read(changed(TRIPS.fleet == "North", "catch_t", lambda values: values * 150), "year + fleet")


def test_one_trip_that_carries_its_year_fails_a_check():
    faulty = changed(TRIPS.index == IN_2021.idxmax(), "catch_t", 9000)
    assert "2021" in failures(fit(faulty))["plausible_values"]
    assert failures(fit(faulty, limits={"cpue": [0, 100]})).empty


def test_a_pasted_block_is_named_by_its_rows():
    told = stop(pd.concat([TRIPS, TRIPS[1000:1020]], ignore_index=True).rename_axis("n").reset_index())
    assert "row 1500, 2021: 20 trips from here to row 1519 repeat those from row 1000" in told


@pytest.mark.parametrize("columns", [list(TRIPS), ["date", "catch_t"], ["year", "catch_t"]])
def test_copies_are_found_after_sorting(columns):
    trips = pd.concat([TRIPS, TRIPS[IN_2021]]).assign(year=lambda rows: rows.date.str[:4])[columns]
    assert ", 2021: " in stop(trips.sort_values(columns, ignore_index=True))


@pytest.mark.parametrize("seed", range(12))
def test_identical_trips_by_chance_pass(seed):
    rng, trips = np.random.default_rng(seed), logbook(seed, trips=4000)
    step = rng.choice([0.5, 2, 10])
    trips = trips.assign(year=trips.date.str[:4], catch_t=step * np.ceil(trips.catch_t / step))
    columns = [["year", "catch_t"], ["date", "catch_t"], ["year", "vessel", "effort", "catch_t"]][seed % 3]
    trips = trips[columns].sort_values(columns[: rng.integers(1, len(columns) + 1)], kind="stable")
    assert trips.duplicated().sum() > 20 and len(read(trips).modelled) == 4000


def relative(tables):
    logs = np.log(tables["index"].set_index("year").value)
    return logs - logs.median()


@pytest.mark.parametrize("seed", range(16))
def test_no_block_of_rows_is_dropped_or_repeated_in_silence(seed):
    """The block is a part of one year: a season, a fleet's trips or the best trips."""
    rng, trips = np.random.default_rng(seed), logbook(seed, trips=3000, season=0.7)
    year, month = str(rng.integers(2018, 2023)), trips.date.str[5:7].astype(int)
    parts = [(month - rng.integers(12)) % 12 < 5, trips.fleet == "North", trips.catch_t > trips.catch_t.quantile(0.7)]
    fault = ["repeated", "shuffled", "unreadable", "absent"][seed % 4]
    # Nothing in a file can show that its best trips were never written down.
    block = trips.date.str.startswith(year) & parts[rng.integers(2 if fault == "absent" else 3)]
    faulty = {
        "repeated": pd.concat([trips, trips[block]]),
        "shuffled": pd.concat([trips, trips[block]]).sample(frac=1, random_state=seed),
        "unreadable": changed(block, "catch_t", "?", trips),
        "absent": trips[~block],
    }[fault]
    formula = rng.choice(["year", "year + month + re(vessel)"])
    assert failures(sound := fit(trips, formula)).empty
    try:
        tables = fit(faulty.reset_index(drop=True), formula)
    except InputError as error:
        assert fault != "absent" and f", {year}: " in str(error)
    else:
        assert fault == "absent"
        assert year in " ".join(failures(tables)) or (relative(tables) - relative(sound)).abs().max() < 0.2


def test_a_year_to_date_fails_until_the_formula_has_months():
    trips = logbook(season=0.7)
    part = trips[trips.date < "2022-06"]
    assert "2022 differ from the others in 'month'" in failures(fit(part))["composition"]
    mended = fit(part, "year + month")
    assert failures(mended).empty and relative(mended)[2022] == pytest.approx(-0.2, abs=0.15)


def test_zeros_fail_by_year_until_the_trips_are_summed():
    trips = changed(IN_2021 & (TRIPS.index % 4 == 0), "catch_t", 0).astype({"catch_t": float})
    assert "in 2021," in failures(fit(trips))["zero_catches"]
    summed = trips.groupby([trips.date.str[:7] + "-01", "vessel"])[["effort", "catch_t"]].sum().reset_index()
    assert "zero_catches" not in failures(fit(summed))


def test_a_last_year_of_only_zeros_has_an_index_of_zero():
    tables = fit(changed(TRIPS.date > "2022", "catch_t", 0), "year:month", step="month")
    index = tables["index"]
    assert index.value[index.year == 2022].tolist() == [0] * 12 and (index.value[index.year < 2022] > 0).all()
    assert "in 2022," in failures(tables)["zero_catches"]
    facts = {"runs": {"a": {"select": "aic", "calendar": "iso"}}}
    section = draw_section("cpue", Results.in_memory(tables).under("cpue/a"), facts, simulated=True)
    assert not re.search(r"\bnan\b|\(0 and", str(section.blocks))
    assert len(cross_correlation(index, index.assign(value=np.sin(index.index))))


STEEP = logbook(fall=0.45, season=0.7)


@pytest.mark.parametrize(
    ("random", "fixed", "step"),
    [
        ("re(year)", "year", "year"),
        ("re(year) + re(vessel)", "year + re(vessel)", "year"),
        ("year + re(month)", "year + month", "month"),
        ("re(year) + re(quarter)", "year + quarter", "quarter"),
    ],
)
def test_a_random_effect_of_time_is_in_the_index(random, fixed, step):
    shrunk, free = (fit(STEEP, formula, step=step)["index"] for formula in (random, fixed))
    np.testing.assert_allclose(shrunk.value, free.value, rtol=0.05)
    np.testing.assert_allclose(shrunk.relative_cv, free.relative_cv, rtol=0.1)


def test_the_variance_of_an_eliminated_effect_is_that_of_the_whole_inverse():
    trips = read(STEEP, "re(year) + sst").modelled
    design = Design(parse_formula("cpue ~ re(year) + sst").terms, trips)
    gam, rows = fit_models(design, trips, ["lognormal"])[0].sizes, np.random.default_rng(0).normal(size=(3, 7))
    X = np.column_stack([np.ones(len(trips)), trips.sst - trips.sst.mean(), pd.get_dummies(trips.year)]).astype(float)
    inverse = np.linalg.inv(X.T @ X + np.diag(gam.normal.penalty.diagonal))
    np.testing.assert_allclose(gam.variance(rows), gam.family.scale * np.diag(rows @ inverse @ rows.T), rtol=1e-4)


@pytest.mark.parametrize(
    ("formula", "step", "stops"),
    [
        ("year + s(elapsed)", "year", True),
        ("year + re(campaign)", "year", True),
        ("re(year) + campaign", "year", True),
        ("year + month + re(stamp)", "month", True),
        ("year:month + s(doy)", "month", True),
        ("year + s(doy) + re(stamp)", "year", False),
        ("year + lamps", "year", False),
    ],
)
def test_a_covariate_that_only_tells_the_time_is_refused(formula, step, stops):
    dates = pd.to_datetime(STEEP.date)
    trips = STEEP.assign(
        elapsed=(dates - dates[0]).dt.days,
        doy=dates.dt.day_of_year,
        campaign="c" + (dates - pd.DateOffset(months=6)).dt.year.astype(str),
        stamp="m" + STEEP.date.str[:7],
        lamps=np.where(STEEP.date < "2020-07", "halide", "led"),
    )
    if stops:
        with pytest.raises(InputError, match="follows time itself"):
            read(trips, formula, step=step)
    else:
        assert len(read(trips, formula, step=step).modelled) == len(trips)


@pytest.mark.parametrize("term", ["re(year:month)", "(1|year:month)"])
def test_a_crossed_random_effect_is_told_its_fixed_form(term):
    with pytest.raises(ValueError, match="the fixed term 'year:month'"):
        parse_formula(f"cpue ~ year + {term}")

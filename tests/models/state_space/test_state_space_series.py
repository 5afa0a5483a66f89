"""Settings, grids, and how tables reach the model's steps."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pydantic import ValidationError

from gigas.errors import InputError
from gigas.models.state_space.assemble import assemble
from gigas.models.state_space.checks import note_checks
from gigas.models.state_space.inputs import read_inputs
from gigas.models.state_space.priors import resolve_priors
from gigas.settings.state_space import StateSpaceSettings, expand_grids
from models.state_space.fisheries import inputs_of

ANNUAL = pd.DataFrame({"year": range(2001, 2009), "catch_t": 120.0})
MONTHLY = pd.DataFrame({"year": np.repeat(range(2001, 2009), 12), "month": list(range(1, 13)) * 8, "catch_t": 10.0})
INDEX = pd.DataFrame({"year": range(2001, 2009), "value": 1.0})


def run(**given):
    return StateSpaceSettings.model_validate({"indices": "indices.csv"} | given)


def assembled(landings=ANNUAL, index=INDEX, enso=None, **given):
    return assemble(run(**given), inputs_of(landings, enso), {"A": index})


def test_leading_blanks_gaps_zeros_and_years_before_the_catch_are_placed_and_noted():
    index = pd.DataFrame(
        {"year": [1998, 1999, 2001, 2002, 2003, 2005, 2006, 2007], "value": [9, 9, None, 2, 3, 0, 6, 7]}
    )
    series, notes = assembled(index=index)
    np.testing.assert_allclose(series.values, [[np.nan, 2, 3, np.nan, np.nan, 6, 7, np.nan]])
    assert notes == [
        ("A: values outside the modelled period are not used (2).", False),
        ("A: zeros are treated as missing (1).", True),
    ]


def test_a_zero_in_the_users_table_is_read(tmp_path):
    INDEX.assign(value=[1, 0, 2, 3, 4, 5, 6, 7]).to_csv(tmp_path / "indices.csv", index=False)
    (table,) = read_inputs(run(indices=str(tmp_path / "indices.csv"))).values()
    assert assembled(index=table)[0].observed.sum() == 7


def test_a_cpue_run_that_gave_no_index_is_left_out():
    series, notes = assembled(index=pd.DataFrame(columns=["year", "month", "value", "cv"]))
    assert series.names == () and "left out" in notes[0].text and notes[0].loses


def test_an_indexs_name_decides_no_check():
    _, notes = assemble(run(), inputs_of(MONTHLY), {"With zeros left out": MONTHLY.assign(value=1.0)})
    assert [check.status for check in note_checks(notes)] == ["pass"]


def test_a_finer_index_is_averaged_on_the_log_scale():
    index = MONTHLY[MONTHLY.month <= 2].assign(value=[1.0, 4.0] * 8, cv=0.2)
    series, _ = assembled(MONTHLY, index)
    assert series.values == pytest.approx(2) and series.catch_t == pytest.approx(120)
    assert np.log1p(series.cv**2) == pytest.approx(np.log1p(0.2**2) / 2)
    assert not assembled(MONTHLY, index, use_cv=False)[0].cv.any()


def test_an_annual_index_meets_the_biomass_at_mid_year():
    series, _ = assembled(MONTHLY, step="month")
    assert set(series.calendar.number(series.periods[series.observed[0]])) == {7}


def test_annual_landings_are_spread_only_on_request():
    with pytest.raises(InputError, match="spread_landings"):
        assembled(step="quarter")
    assert assembled(step="quarter", spread_landings=True)[0].catch_t.tolist() == [30] * 32


def test_an_unfinished_year_is_not_taken_for_a_low_catch():
    series, notes = assembled(MONTHLY.iloc[:-5], INDEX.iloc[:-1])
    assert series.years[-1] == 2007 and "2008 are incomplete" in notes[0].text and notes[0].loses
    assert len(assembled(MONTHLY.iloc[:-5], step="month", end=2008)[0].periods) == 91


def test_an_annual_value_of_an_unfinished_year_is_of_the_months_so_far():
    series, _ = assembled(MONTHLY.iloc[:-9], step="month")
    assert len(series.periods) == 87 and series.observed[0, -1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"landings": ANNUAL.drop([2, 3])}, "no catch is reported for 2003–2004"),
        ({"start": 1999}, "no catch is reported for 1999–2000"),
        ({"start": 2006}, "at least 5 steps"),
        ({"start": 2020}, "at least 5 steps"),
        ({"landings": ANNUAL.assign(catch_t=0.0)}, "nothing was caught"),
        ({"enso": INDEX.iloc[1:].assign(regime="warm"), "varying": "r"}, "2001 have no ENSO phase"),
    ],
)
def test_steps_that_lack_data_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        assembled(**given)


def test_a_peel_drops_the_last_year_of_all_data_and_not_the_last_row():
    series, _ = assembled(MONTHLY, MONTHLY.assign(value=1.0), step="month")
    peel = series.until(2007)
    assert peel.calendar.label(peel.periods[-1]) == "2007-12"
    assert peel.values.shape == peel.cv.shape == (1, 84) and peel.catch_t.shape == peel.warm.shape == (84,)
    assert peel.digest() != series.digest()


def test_misspelt_and_repeated_index_names_are_refused_before_any_fit(tmp_path):
    file = tmp_path / "indices.csv"
    INDEX.assign(index="Peru").to_csv(file, index=False)
    with pytest.raises(InputError, match="did you mean 'Peru'"):
        read_inputs(run(indices=str(file), use=["Pery"]))
    with pytest.raises(InputError, match="two sources"):
        read_inputs(run(indices=[str(file), {"cpue": "Peru"}]))
    with pytest.raises(InputError, match="every index is left out"):
        read_inputs(run(indices=str(file), without="Peru"))


def test_the_working_groups_grid_has_64_named_runs():
    grid = yaml.safe_load("""
        start: [2001, 2012]
        step: [year, quarter]
        varying: {constant: [], enso: [r]}
        weights: {equal: {}, weighted: {A: 2}}
        enso_catchability: [false, true]
        shape: [schaefer, free]
    """)
    runs = expand_grids({"g": run(grid=grid)})
    assert len({own.model_dump_json() for own in runs.values()}) == 64
    last = run(start=2012, step="quarter", varying=["r"], weights={"A": 2}, enso_catchability=True)
    assert runs["g-2012-quarter-enso-weighted-enso_catchability-free"].model_dump() == last.model_dump()


def test_priors_come_from_the_axis_then_the_run_then_the_set():
    grid = {"priors": {"wide": {"r": "uniform(0.1, 5)"}}}
    (own,) = run(prior_set="sensitivity", priors={"q": "log_uniform"}, grid=grid).members("g").values()
    priors = resolve_priors(own, 100)
    assert (str(priors.r), priors.q, str(priors.p)) == ("uniform(0.1, 5)", "log_uniform", "uniform(1.5, 2.5)")
    assert str(resolve_priors(run(), 100).K) == "uniform(100, 2000)"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"grid": {"stpe": ["year"]}}, "did you mean 'step'"),
        ({"grid": {"step": ["year", "week"]}}, "'week' is not a valid value of 'step'"),
        ({"grid": {"step": ["year", "year"]}}, "same label"),
        ({"grid": {"start": [2001, 2030]}, "end": 2020}, "not before end"),
        ({"shape": "schaefer", "varying": ["p"]}, "fixes p at 2"),
        ({"priors": {"p": "uniform(0.2, 0.9)"}}, "p must be above 1"),
        ({"priors": {"r": "fixed(1)"}, "varying": "r"}, "cannot vary"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        run(**given)

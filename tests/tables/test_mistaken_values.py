"""A value is not taken for something else."""

import numpy as np
import pandas as pd
import pytest

from gigas import api
from gigas.errors import InputError

TONNES = {"units": {"catch": "t"}}


def indices(header, *columns):
    return f"year,{header}|" + "|".join(
        ",".join(map(str, row)) for row in zip(range(2010, 2015), *columns, strict=True)
    )


RISING = [1.1, 1.4, 1.2, 2.0, 2.2]


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("year_south", range(2005, 2010), "second column of years"),
        ("T", range(2001, 2011, 2), "second column of years"),
        ("q", [0.3] * 5, "0.3 in every row"),
        ("sen", [0.3, 0.2, 0.25, 0.3, 0.1], "error of another"),
        ("fila", range(1, 6), "numbers the rows"),
    ],
)
@pytest.mark.parametrize(("kind", "options"), [("indices", {}), ("landings", TONNES)])
def test_a_column_that_is_no_series_is_asked_about(read, refusal, header, cells, words, kind, options):
    text = indices(f"North,{header},South", RISING, cells, RISING[::-1])
    problem = refusal(text, kind, **options)
    assert problem.column == header and words in problem.cause
    table = read(text, kind, ignore=[header], **options)
    assert table.filter(["value", "catch_t"]).sum().item() == pytest.approx(2 * sum(RISING))


def test_a_constant_series_can_be_listed(read):
    assert len(read(indices("North,q", RISING, [1] * 5), "indices", where={"index": ["North", "q"]})) == 10


def test_two_known_headers_of_years_must_agree(read, refusal):
    assert "both hold year" in refusal("year,catch_t,yr,value|2010,5,2005,1", "indices").cause
    assert len(read("year,catch_t,yr,value|2010,5,2010,1", "indices")) == 1


@pytest.mark.parametrize("text", ["year,sem,value|2010,0.3,1|2011,0.3,2", "year,Sem,value|2010,1,1|2010,2,2"])
def test_sem_may_be_no_week(refusal, text):
    assert "If the column is no week, set 'ignore" in refusal(text, "indices").fix


@pytest.mark.parametrize("text", ["Year,A,A_cv,B,B_cv|2010,1,0.4,2,11", "year,index,value,cv|2010,A,1,0.4|2010,B,2,11"])
def test_each_index_has_its_own_scale_of_cv(read, refusal, text):
    assert "units: {B: percent}" in refusal(text, "indices").fix
    assert "A: fraction" in refusal(text, "indices", units={"cv": "percent"}).fix
    assert read(text, "indices", units={"B": "percent"}).cv.tolist() == [0.4, 0.11]
    assert read("Year,A,A_cv,B,B CV (%)|2010,1,0.4,2,11", "indices").cv.tolist() == [0.4, 0.11]


def trips(depth):
    rng = np.random.default_rng(1)
    return pd.DataFrame({"year": 2018 + np.arange(len(depth)) % 3, "depth": depth, "catch_t": rng.lognormal(size=200)})


def fit(depth, **options):
    return api.fit(
        "cpue", logbooks=trips(depth), formulas="cpue ~ year + depth", distributions=["lognormal"], **options
    )


@pytest.mark.parametrize(
    ("low", "high", "code"),
    [(20, 200, -9), (20, 200, 9999), (20, 900, 999), (0.5, 30, -1), (-3, 3, -9.9), (15, 25, 99)],
)
def test_a_code_for_a_gap_is_no_covariate(low, high, code):
    depth = np.random.default_rng(2).uniform(low, high, 200).round(2)
    coded = np.where(np.arange(200) % 20, depth, code)
    with pytest.raises(InputError, match=r"column 'depth'.*code for a gap \(rows: 10\)"):
        fit(coded)
    blank = fit(np.where(coded == code, np.nan, depth)).tables["index"]
    pd.testing.assert_frame_equal(fit(coded, missing={"depth": code}).tables["index"], blank)


@pytest.mark.parametrize(
    "values", [range(-9, 4), range(10), range(80, 100), range(-1, 12), [-1, 0, 1], range(900, 1000)]
)
def test_nines_among_their_neighbours_are_values(values):
    assert len(fit(np.random.default_rng(3).choice(list(values), 200)).tables["index"]) == 3


def test_a_code_among_amounts_can_be_declared_true(read, refusal):
    text = "year,value|2010,1|2011,2|2012,9999|2013,3"
    assert refusal(text, "indices").row == 4
    assert read(text, "indices", missing={"value": []}).value.max() == 9999


@pytest.mark.parametrize(
    ("text", "options", "lengths"),
    [
        ("month,length_cm,count|1,20,1|1,22,1|1,24,1", {}, [20, 22, 24]),
        ("month,length_cm,count|1,20,1|1,22,1|1,24,1", {"length_classes": "lower_edge"}, [21, 23, 25]),
        ("month,Lmin,count|1,200,1|1,220,1|1,240,1", {"columns": {"length_mm": "Lmin"}}, [21, 23, 25]),
        ("month,Lmax,count|1,20,1|1,22,1|1,24,1", {"columns": {"length_cm": "Lmax"}}, [19, 21, 23]),
        ("month,length_cm,count|1,20 cm,1|1,22,1|1,24,1", {}, [20, 22, 24]),
        ("month,length_cm,to,count|1,20,22,1|1,22,24,1|1,24,26,1", {}, [21, 23, 25]),
        ("Talla (cm), límite inferior|Mes,20,22,24|1,1,1,1", {}, [21, 23, 25]),
        ("Length (cm)|month,<20,20,22,24+|1,1,1,1,1", {}, [19, 21, 23, 25]),
        ("Length (cm)|month,21,23,>24|1,1,1,1", {}, [21, 23, 25]),
        ("Length (cm)|month,<20,20-30,30-50,50+|1,1,1,1,1", {}, [15, 25, 40, 60]),
        ('month,length_cm,count|1,"[20,22)",1|1,22 y más,1', {}, [21, 23]),
    ],
)
def test_length_classes_have_their_midpoints(read, text, options, lengths):
    assert read(text, "samples", **options).length_cm.tolist() == pytest.approx(lengths)


def test_a_minus_after_a_position_is_its_sign(read):
    table = read("year,catch_t,lat,lon|2020,1,12.5-,78°15'–", "logbooks")
    assert (table.lat.item(), table.lon.item()) == (-12.5, -78.25)


@pytest.mark.parametrize(
    "text", ["year,catch_lb|2e+03,100000", "Landings (pounds)|Port,2e+03,2001|A,1e+05,0", "year,Catch (lbs)|2000,1e5"]
)
def test_pounds_and_years_as_r_writes_them(read, text):
    assert read(text).iloc[0].tolist() == [2000, pytest.approx(45.359237)]


def test_a_unit_in_the_settings_cannot_contradict_the_header(refusal):
    assert "says kg but the header says kt" in refusal("year,catch_kt|2020,1", units={"catch": "kg"}).cause


@pytest.mark.parametrize("option", [{"sheet": "A"}, {"values": "effort"}, {"season_start": 7}, {"date_order": "dmy"}])
def test_an_option_without_effect_is_told(read, option):
    assert f"no effect on this table: {next(iter(option))}." in read("year,catch_t|2020,1", **option).attrs["notes"]


def test_a_month_in_the_title_is_suggested_and_checked(read, refusal):
    text = "Tallas de mayo 2022|Talla (cm),Zona 1,Zona 2,Total|10,,4,4|11,3,9,12"
    assert "'month: 5'" in refusal(text, "samples").fix
    table = read(text, "samples", year=2022, month=5)
    assert table.groupby(["year", "month", "fleet"])["count"].sum().to_dict() == {(2022, 5, "All"): 16}
    assert "months of its own" in refusal("year,month,catch_t|2020,1,5", month=2).cause


def test_a_subtotal_may_have_parts_of_zero(read):
    text = "year,A,B,AB total,C,Total|2019,0,0,0,5,5|2020,3,0,3,5,8|2021,3,1,4,0,4"
    assert read(text, **TONNES).catch_t.tolist() == [5, 8, 4]


@pytest.mark.parametrize("code", [99, 9999])
def test_a_code_is_judged_within_its_own_index(read, refusal, code):
    text = indices("A,B", [1.1, 1.2, code, 1.4, 1.0], [3000, 4000, 5000, 3500, 4500])
    assert refusal(text, "indices").row == 4
    assert read(text, "indices", missing={"A": code}).value.isna().sum() == 1


def test_another_unit_says_nothing_of_the_cvs(refusal):
    assert "percentages" in refusal("year,CPUE,cv|2015,1.1,20", "indices", units={"cpue": "kg"}).cause

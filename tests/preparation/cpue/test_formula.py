import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import parse_formula


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("CPUE~Year*Month", "year + month + year:month"),
        ("cpue ~ 1 + as.factor(year) + factor(zone) + year", "year + factor(zone)"),
        ("cpue ~ year + (1|vessel) + s(port, bs='re')", "year + re(vessel) + re(port)"),
        ("cpue ~ te(lat,lon,k=6,by=month) + s(log(chl_a))", "te(lat, lon, by=month, k=6) + s(log(chl_a))"),
    ],
)
def test_r_notation_is_read(written, read):
    assert str(parse_formula(written)) == f"cpue ~ {read}"


@pytest.mark.parametrize(
    ("written", "told"),
    [
        ("log(cpue) ~ year", "starts with 'cpue ~'"),
        ("cpue ~ year + s(sst", "brackets"),
        ("cpue ~ year + s(lat, lon)", "te\\(x, y\\)"),
        ("cpue ~ year + s(sst, k=2)", "from 3 to"),
        ("cpue ~ year + facter(zone)", "did you mean 'factor'"),
        ("cpue ~ year - 1", "cannot be read"),
        ("cpue ~ year + print('run')", "cannot be read"),
        ("cpue ~ year + s(sst):month", "cannot be read"),
        ("cpue ~ year + s(sst):s(depth)", "Fix"),
    ],
)
def test_a_faulty_formula_is_explained(written, told):
    with pytest.raises(ValueError, match=told):
        parse_formula(written)


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(["year", "x", "s(", "te(", "re(", "log(", ")", "+", ":", "*", ",", "k=4", "by=", "1"])))
def test_any_text_is_refused_with_a_fix_or_survives_a_round_trip(words):
    try:
        formula = parse_formula("cpue ~ " + "".join(words))
    except ValueError as error:
        assert "Fix:" in str(error)
    else:
        assert parse_formula(str(formula)) == formula


@pytest.mark.parametrize(
    ("given", "told"),
    [
        ({"step": "month"}, "add the term 'year:month'"),
        ({"grid": {"at": {"ssst": 20}}}, "did you mean 'sst'"),
        ({"limits": {"sst": [30, 10]}}, "reversed"),
        ({"limits": {"catch_kg": [0, 10]}}, "catch_t"),
    ],
)
def test_settings_that_give_no_index_are_refused(given, told):
    with pytest.raises(ValidationError, match=told):
        CpueSettings(file="trips.csv", formulas="cpue ~ year + s(sst)", **given)

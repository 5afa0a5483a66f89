import numpy as np
import pandas as pd
import pytest

from gigas.catches.landings import read_all_landings
from gigas.catches.record import months_of
from gigas.errors import InputError
from gigas.interactive.arguments import Surroundings
from gigas.settings.load import load_arguments
from gigas.settings.tables import Frame

YEARS = range(2010, 2025)
TOTALS = pd.DataFrame({"year": YEARS, "catch_t": 1000.0 + 10 * np.arange(15)})
MEMBERS = pd.concat(
    TOTALS.assign(country=name, catch_t=share * TOTALS.catch_t)
    for name, share in {"Perú": 0.5, "China": 0.42, "Chile": 0.07, "Korea": 0.01}.items()
)


def read(*tables):
    """Each is rows, or rows and their settings."""
    pairs = [table if isinstance(table, tuple) else (table, {}) for table in tables]
    given = [keys | {"file": Frame(f"table{i}", pd.DataFrame(rows))} for i, (rows, keys) in enumerate(pairs)]
    return read_all_landings(load_arguments(Surroundings, {"landings": given}, "fit").landings)


def gaps(record):
    return " ".join(map(str, record.gaps(months_of(record.years))))


def test_a_later_table_replaces_its_years_and_brings_its_cv():
    landings = read(MEMBERS, ({"year": [2024, 2025], "catch_t": [300, 400]}, {"cv": 0.15}))
    years = landings.record.by_period("year").loc[2023:]
    assert years.catch_t.tolist() == pytest.approx([1130, 300, 400])
    assert years.cv.tolist() == [0, 0.15, 0.15] and not years.partial.any()
    assert landings.table.set_index("year").catch_t.loc[2023:].tolist() == pytest.approx([1130, 300, 400])


@pytest.mark.parametrize("seed", range(5))
def test_any_split_of_the_years_gives_the_totals_of_one_table(seed):
    rng = np.random.default_rng(seed)
    first, cut = rng.choice(YEARS[1:], 2)
    stale = MEMBERS.assign(catch_t=MEMBERS.catch_t * np.where(MEMBERS.year >= cut, 0.7, 1))
    later = (MEMBERS if seed % 2 else TOTALS).query("year >= @cut")
    record = read(stale[stale.year < max(first, cut)], later).record
    assert record.totals_t("year").tolist() == pytest.approx(TOTALS.catch_t.tolist())


def test_months_so_far_follow_annual_totals():
    landings = read(TOTALS, {"year": 2025, "month": range(1, 7), "catch_t": 30.0})
    last = landings.record.by_period("year").iloc[-1]
    assert last.catch_t == 180 and last.partial and 0.4 < last.unknown_share < 0.6
    assert landings.record.modelled("year", None, None)[0] == YEARS
    assert landings.table.month.count() == 6


def test_quarters_and_months_can_be_mixed():
    quarters = {"year": np.repeat([2023, 2024], 4), "quarter": [1, 2, 3, 4] * 2, "catch_t": np.arange(8) + 90.0}
    table = read(quarters, {"year": 2025, "month": range(1, 7), "catch_t": 30.0}).table
    assert table.groupby("year").catch_t.sum().tolist() == pytest.approx([366, 382, 180])


def test_a_year_between_two_tables_is_unknown():
    record = read(TOTALS, {"year": [2026], "catch_t": [900]}).record
    assert np.isnan(record.totals_t("year")[2025]) and record.inexact(months_of(record.years), "a model")
    assert "no catch is reported for 2025–2061" in gaps(read(TOTALS, {"year": [2062], "catch_t": [900]}).record)


def test_one_members_catch_is_not_taken_for_the_total():
    peru = {"year": [2025], "country": ["PERU"], "catch_t": [712]}
    with pytest.raises(InputError, match=r"only the catch of PERU.*at_least: true"):
        read(TOTALS, peru)
    assert not gaps(read(MEMBERS.query("country == 'Perú'"), peru).record)
    with pytest.raises(InputError, match=r"no catch of .?China.?\. Fix"):
        read(MEMBERS, {"year": 2025, "country": ["PERU", "Chile"], "catch_t": [712, 80]})
    assert not gaps(read(MEMBERS, (peru, {"complete_to": 2025})).record)
    bound = read(MEMBERS, (peru, {"at_least": True})).record
    assert not gaps(bound) and np.isnan(bound.totals_t("year")[2025])
    assert bound.by_period("year").loc[2025, ["catch_t", "at_least"]].tolist() == [712, True]


def test_last_years_lower_bound_does_not_hide_the_final_figure():
    record = read(TOTALS, ({"year": [2024], "catch_t": [712]}, {"at_least": True})).record
    assert record.totals_t("year")[2024] == 1140


@pytest.mark.parametrize(
    "tables",
    [
        [TOTALS, {"year": [2025], "catch_t": [12_000]}],
        [TOTALS, {"year": [2025, 2026], "catch_t": [1_200_000, 1_100_000]}],
        [pd.concat([TOTALS, pd.DataFrame({"year": [2025], "catch_t": [12_000]})])],
    ],
)
def test_a_catch_far_above_all_others_is_asked_about(tables):
    with pytest.raises(InputError, match=r"catch of 2025, .* times the largest.*checked_years: \[2025\]"):
        read(*tables)
    assert read(*tables[:-1], (tables[-1], {"checked_years": [2025, 2026]})).record.totals_t("year")[2025] >= 12_000


def test_a_lower_bound_has_no_cv():
    with pytest.raises(InputError, match="a lower bound has no CV"):
        read((TOTALS, {"cv": 0.1, "at_least": True}))


def test_a_catch_in_thousands_is_asked_about():
    for last in ({"year": [2025], "catch_t": [1.2]}, {"year": 2025, "month": range(1, 7), "catch_t": 0.1}):
        with pytest.raises(InputError, match=r"catch of 2025, 1 t, is far below.*checked_years: \[2025\]"):
            read(TOTALS, last)
        read(TOTALS, (last, {"checked_years": 2025}))
    read(TOTALS, {"year": [2025], "catch_t": [0]})
    read(TOTALS, {"year": [2025], "month": [1], "catch_t": [0.1]})


BOUND = {"year": [2025], "catch_t": [712]}, {"at_least": True}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([{"year": 2024, "month": range(1, 7), "catch_t": 30.0}], "2024 is unfinished, but an earlier table has all"),
        ([BOUND, BOUND], "2025 is a lower bound in two tables"),
        ([BOUND, {"year": 2025, "month": range(1, 7), "catch_t": 30.0}], "2025 is below the lower bound"),
    ],
)
def test_a_later_table_cannot_lose_known_catch(tables, message):
    with pytest.raises(InputError, match=message):
        read(TOTALS, *tables)

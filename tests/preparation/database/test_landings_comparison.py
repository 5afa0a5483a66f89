import pandas as pd
import pytest

from gigas.preparation.database.landings import compare, landings_check, read_reference
from gigas.settings.tables import LandingsSource
from workspace import shared


def catches(months, catch_t=10.0, member="Peru"):
    return pd.DataFrame(
        {"fleet": "North", "member": member, "year": 2015, "month": months, "catch_t": catch_t, "imputed_t": 0.0}
    )


@pytest.mark.parametrize(
    ("reference_t", "status"), [(120, "agrees"), (126, "agrees"), (127, "differs"), (0, "differs")]
)
def test_a_gap_above_the_tolerance_is_flagged(reference_t, status):
    comparison = compare(catches(range(1, 13)), pd.DataFrame({"year": [2015], "catch_t": [reference_t]}), 0.05)
    assert list(comparison.status) == [status]
    assert (landings_check(comparison, 0.05).status == "pass") == (status == "agrees")


def test_members_errors_that_cancel_are_still_found():
    both = pd.concat([catches(range(1, 13)), catches(range(1, 13), member="Chile")])
    reference = pd.DataFrame({"member": ["PERU", "Chile"], "year": 2015, "catch_t": [180, 60]})
    comparison = compare(both, reference, 0.05)
    assert list(comparison.status) == ["agrees", "differs", "differs"]
    assert list(comparison.gap) == pytest.approx([0, -1 / 3, 1])


def test_a_member_that_the_reference_spells_otherwise_is_named():
    reference = pd.DataFrame({"member": ["Republic of Korea"], "year": 2015, "catch_t": 120})
    check = landings_check(compare(catches(range(1, 13), member="Korea"), reference, 0.05), 0.05)
    assert "in 2015 (total)" in check.finding and "does not name Korea" in check.finding


def test_part_of_a_year_is_compared_only_with_the_same_months():
    monthly = catches(range(1, 13))[["year", "month", "catch_t"]]
    assert compare(catches(range(1, 7)), monthly, 0.05).status.item() == "agrees"
    annual = compare(catches(range(1, 7)), monthly.drop(columns="month"), 0.05)
    assert annual.status.item() == "part year"
    assert landings_check(annual, 0.05).status == "warn"


def test_chile_against_fao(database):
    monthly = pd.read_csv(shared("jumbo_squid/chile_monthly_landings.csv"))
    rows = monthly[["year", "month"]].assign(member="Chile", catch_t=monthly.total_t, effort=1, mean_weight_kg=1)
    fao = LandingsSource(file=shared("jumbo_squid/fao_annual_catch_area87.csv"), columns={"member": "country"})
    comparison = compare(database(rows)["catches"], read_reference([fao]), 0.05)
    chile = comparison[comparison.member == "Chile"].set_index("year")
    assert chile.gap.loc[:2022].abs().max() < 0.01
    assert set(comparison[comparison.member == ""].status) == {"differs"}

"""A cohort run's samples and annual rows are judged by their vessels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gigas.archive.contents import is_aggregated
from gigas.disclosure.sharing import shared, withheld_periods
from gigas.report.withheld import withheld_note
from gigas.settings.cohort import CohortSettings
from gigas.settings.disclosure import Feed
from gigas.tables.store import Results
from gigas.workflow.withheld import list_withheld

RUN = "cohort/a"
MONTHS = pd.DataFrame({"year": np.repeat([2019, 2020, 2021], 12), "month": [*range(1, 13)] * 3})
VESSELS = pd.DataFrame({"vessel": ["Rosa", "Luz", "Sol"]})


def of_fleets(column, *fleets):
    return pd.DataFrame({column: fleets}).merge(MONTHS, how="cross")


def catches(*fleets):
    rows = of_fleets("fleet", *fleets).merge(VESSELS.assign(area=["north", "centre", "south"]), how="cross")
    catch_t, effort, weight_kg = np.random.default_rng(1).uniform(2, 3, (3, len(rows)))
    return rows.assign(catch_t=100 * catch_t, effort=10 * effort, mean_weight_kg=weight_kg)


def samples(fleet="Perú"):
    """Only one vessel has animals in March 2020."""
    rows = of_fleets("fleet", fleet).merge(VESSELS, how="cross").merge(pd.Series([1, 2, 3], name="weight_kg"), "cross")
    thin = (rows.year == 2020) & (rows.month == 3) & (rows.vessel != "Rosa")
    return rows.assign(count=np.random.default_rng(1).integers(10, 40, len(rows)) * ~thin)


@pytest.fixture
def seen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def seen(rows, sampled, **options):
        """Without `rows`, the run reads the database."""
        given = {"samples": [{"file": "samples.csv", **options}]}
        sampled.to_csv("samples.csv", index=False)
        if rows is not None:
            rows.to_csv(given.setdefault("file", Path("monthly.csv")), index=False)
        labels = ["monthly.csv"] * (rows is not None) + ["samples.csv"]
        settings = CohortSettings(**given).model_dump()
        withheld = list_withheld(RUN, [settings], [Feed(RUN, RUN, "month", None)], Results(), labels)
        series = of_fleets("series", "Perú", "Korea").assign(observed=1.0)
        fishing = of_fleets("fleet", "Perú", "Korea").query("month == 1").drop(columns="month").assign(F=0.12345)
        tables = Results.in_memory({"frequencies": series, "fitted": series, "fishing": fishing}).under(RUN)
        return shared(tables | Results.in_memory({f"disclosure/{RUN}": withheld}))

    return seen


def missing(results, table, column="observed"):
    shown = results[f"{RUN}/{table}"].dropna(subset=column)
    return set(of_fleets("series", "Perú", "Korea").itertuples(index=False, name=None)) - set(
        shown[["series", "year", "month"]].itertuples(index=False, name=None)
    )


@pytest.mark.parametrize("rows", [catches("Perú", "Korea"), None], ids=["file", "database"])
def test_a_thin_sample_is_withheld_and_its_catch_is_not(seen, rows):
    results = seen(rows, samples("PERU"))
    assert missing(results, "frequencies") == {("Perú", 2020, 3)} and not missing(results, "fitted")
    assert withheld_periods(results).file.tolist() == ["samples.csv"]
    assert set(results[f"{RUN}/fishing"].F) == {0.12345}


def test_samples_without_a_fleet_are_the_only_fleets(seen):
    assert ("Perú", 2020, 3) in missing(seen(catches("Perú"), samples().drop(columns="fleet")), "frequencies")


def test_samples_by_date_are_judged_by_month(seen):
    rows = samples().assign(day=lambda own: own.vessel.str.len() + own.weight_kg)
    rows = rows.assign(date=pd.to_datetime(rows[["year", "month", "day"]])).drop(columns=["year", "month", "day"])
    assert missing(seen(catches("Perú"), rows), "frequencies") == {("Perú", 2020, 3)}


def test_public_samples_and_those_without_vessels_are_shown(seen):
    totals = samples().groupby(["fleet", "year", "month", "weight_kg"], as_index=False)["count"].sum()
    assert not missing(seen(catches("Perú"), samples(), public=True), "frequencies")
    assert not missing(seen(catches("Perú"), totals), "frequencies")


def test_a_sample_goes_with_a_withheld_catch(seen):
    rows = catches("Perú").query("vessel == 'Luz' or year != 2021 or month != 5")
    results = seen(rows, samples(), public=True)
    assert missing(results, "frequencies") == missing(results, "fitted") == {("Perú", 2021, 5)}


def test_an_annual_row_of_one_vessel_withholds_its_whole_year(seen):
    annual = catches("Korea").query("month == 1 and (vessel == 'Luz' or year != 2020)").assign(month=None)
    results = seen(pd.concat([catches("Perú"), annual]), samples(), public=True)
    year = {("Korea", 2020, month) for month in range(1, 13)}
    assert missing(results, "frequencies") == missing(results, "fitted") == year
    assert results[f"{RUN}/fishing"].query("F.isna()")[["fleet", "year"]].to_numpy().tolist() == [["Korea", 2020]]
    assert "12 months of cohort/a" in withheld_note("cohort", withheld_periods(results))


def test_an_archive_packs_the_estimates_and_not_the_samples():
    packed = [is_aggregated(f"{RUN}/{name}.csv") for name in ("groups", "selection", "frequencies")]
    assert packed == [True, True, False]

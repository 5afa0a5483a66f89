"""The landings against the fleets' own catch, in a cohort run and across an assessment. The data are simulated."""

import re

import numpy as np
import pytest
import yaml

from catches.fleets import monthly, record_of, summed, totals_t
from gigas import api
from gigas.errors import InputError
from gigas.models.cohort.inputs import prepare
from gigas.models.contract import Inputs
from gigas.settings.cohort import CohortSettings
from gigas.settings.tables import Frame

ROWS = monthly(1)


def to(month):
    return ROWS.query("year < 2024 or month <= @month")


def last_year(rows, landings, run=None, **options):
    """The catch that a cohort run removes in each known month of 2024."""
    settings = CohortSettings(file=Frame("rows", rows), **run or {})
    fishery = prepare(settings, Inputs(landings=record_of(landings, **options))).imputations[0]
    return fishery.removals_t.sum(axis=1)[-12:][fishery.known[-12:]]


@pytest.mark.parametrize("raised", [1, 1.2])
def test_landings_that_stop_with_the_months_leave_the_year_open(raised):
    taken_t = last_year(to(6), summed(to(6)).eval("catch_t = catch_t * @raised"))
    np.testing.assert_allclose(taken_t, raised * summed(to(6), "month").catch_t.tail(6))


def test_a_whole_years_landings_fill_the_open_months():
    taken_t = last_year(to(6), summed(ROWS))
    assert len(taken_t) == 12 and taken_t.sum() == pytest.approx(totals_t(ROWS)[2024])


@pytest.mark.parametrize("month", [5, 7, 8])
def test_landings_to_another_month_are_asked_about_or_left_open(month):
    try:
        assert len(last_year(to(6), summed(to(month)))) == 6
    except InputError as error:
        assert "complete_to: 2024-0" in str(error)
    taken_t = last_year(to(6), summed(to(month)), complete_to=f"2024-{month:02}")
    assert len(taken_t) == max(month, 6)
    assert taken_t.sum() == pytest.approx(totals_t(to(max(month, 6)))[2024], rel=0.001)


def test_a_poor_end_of_the_year_can_be_confirmed():
    assert len(last_year(to(6), summed(to(8)), complete_to=2024)) == 12


def test_the_landings_cover_a_fleet_whose_months_start_later():
    rows = ROWS.query("fleet != 'Peru' or year > 2016")
    assert last_year(rows, summed(ROWS)).sum() == pytest.approx(totals_t(ROWS)[2024])
    with pytest.raises(InputError, match="Peru has no catch for 2015–2016"):
        last_year(rows, summed(rows))


def test_months_that_both_tables_lack_are_no_closure():
    rows = ROWS.query("year != 2020 or not 3 <= month <= 7")
    with pytest.raises(InputError, match="too little for 2020-03 to 2020-07"):
        last_year(rows, summed(rows))
    assert len(last_year(rows, summed(ROWS))) == 12


@pytest.mark.parametrize(
    "landings", [summed(ROWS).eval("catch_t = catch_t / 1000"), summed(ROWS[ROWS.fleet != "China"])]
)
def test_landings_far_below_the_fleets_are_refused(landings):
    with pytest.raises(InputError, match=r"far below.*use_landings: false"):
        last_year(ROWS, landings)
    assert last_year(ROWS, landings, {"use_landings": False}).sum() == pytest.approx(totals_t(ROWS)[2024])


def check(folder, stage, rows, landings, **options):
    """An assessment whose state-space run sees only the landings."""
    rows.to_csv(folder / "m.csv", index=False)
    landings.to_csv(folder / "l.csv", index=False)
    summed(ROWS).rename(columns={"catch_t": "value"}).to_csv(folder / "i.csv", index=False)
    runs = {"database": {"files": ["m.csv"]}} if stage == "database" else {stage: {"a": {"file": "m.csv"}}}
    run = {"indices": "i.csv", "form": "robust"}
    settings = {"name": "a", "landings": {"file": "l.csv", **options}, "state_space": {"a": run}}
    (folder / "a.yaml").write_text(yaml.safe_dump(settings | runs))
    api.check(folder / "a.yaml")


@pytest.mark.parametrize("stage", ["cohort", "depletion", "database"])
def test_no_model_takes_landings_to_date_for_a_year(tmp_path, stage):
    with pytest.raises(InputError, match="stops in 2024-06") as refusal:
        check(tmp_path, stage, to(6), summed(to(6)))
    for month in re.findall(r"'complete_to: (.*?)'", str(refusal.value)):
        check(tmp_path, stage, to(6), summed(to(6)), complete_to=month)
    check(tmp_path, stage, to(6), summed(ROWS))
    with pytest.raises(InputError, match="landings of 2024 are far below"):
        check(tmp_path, stage, ROWS, summed(to(6)))

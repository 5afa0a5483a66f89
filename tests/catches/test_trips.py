"""Trips and dated rows that are lost or repeated. The example's records are simulated."""

import pandas as pd
import pytest

from catches.fleets import monthly
from gigas import api
from gigas.catches.trips import require_whole_catch
from gigas.errors import InputError
from gigas.location import WORKFLOW
from gigas.models.depletion.inputs import read_inputs
from gigas.settings.depletion import DepletionSettings
from gigas.settings.tables import Frame
from workspace import shared

TRIPS = pd.read_csv(WORKFLOW / "data/example/ecuador_trips.csv", comment="#").assign(mean_weight_kg=2.0)
CATCH = TRIPS.filter(like="catch").columns[0]


def read(rows, **settings):
    (table,) = read_inputs(DepletionSettings(file=Frame("rows", rows.reset_index(drop=True)), **settings)).values()
    return table


@pytest.mark.parametrize("records", [True, None])
def test_trips_pasted_twice_are_refused(records):
    assert len(read(TRIPS, records=records, step="week")) == len(TRIPS)
    for rows in (
        pd.concat([TRIPS, TRIPS[500:700]]),
        pd.concat([TRIPS, TRIPS[500:1200]]).sample(frac=1, random_state=1),
    ):
        with pytest.raises(InputError, match="would count twice"):
            read(rows, records=records, step="week")


def test_many_unreadable_trips_are_refused_and_a_few_are_dropped():
    def typed(every):
        return TRIPS.assign(**{CATCH: TRIPS[CATCH].astype(str).mask(TRIPS.index % every == 0, "ca. 300")})

    assert len(read(typed(100), step="week")) == pytest.approx(0.99 * len(TRIPS), abs=1)
    with pytest.raises(InputError, match="10% of the trips"):
        read(typed(10), step="week")
    with pytest.raises(InputError, match="10% of the trips"):
        api.read_table(typed(10), "logbooks")


def test_real_trips_pass():
    rows = pd.read_csv(shared("squid_logbook/clean.csv"))
    rows = rows.filter(regex="^(date|catch_.*)$").assign(mean_weight_kg=0.2)
    assert len(read(rows)) == len(rows) == len(api.read_table(rows, "logbooks"))
    assert api.read_table(rows, "landings").catch_t.sum() == pytest.approx(read(rows).catch_t.sum())


def test_a_month_that_is_written_as_a_date_has_one_row():
    rows = monthly()
    rows = rows.assign(date=pd.to_datetime(rows[["year", "month"]].assign(day=1))).drop(columns=["year", "month"])
    with pytest.raises(InputError, match="same fleet and time"):
        read(pd.concat([rows, rows[-1:].assign(catch_t=5.0)]))


def test_a_cpue_runs_totals_are_the_catch_only_if_few_trips_are_lost():
    rows = pd.DataFrame({"rows": [900, 100], "usable": [True, False]})
    require_whole_catch(rows.assign(limit=["", "lat"]), "cpue/a", "give the landings")
    with pytest.raises(InputError, match="10% of its trips"):
        require_whole_catch(rows.assign(limit=""), "cpue/a", "give the landings")


def test_a_fleet_that_stops_within_one_season_is_asked_about():
    rows = pd.MultiIndex.from_product([["Boats", "Ships"], range(10, 36)], names=["fleet", "week"]).to_frame(False)
    rows = rows.assign(year=2024, catch_t=100.0 + rows.index, effort=5, mean_weight_kg=2.0)
    rows = rows.query("fleet == 'Boats' or week <= 22")
    with pytest.raises(InputError, match="Ships has no catch for 2024-06 to 2024-07"):
        read(rows, step="week")
    assert len(read(rows, step="week", complete_to="2024-07")) == len(rows)

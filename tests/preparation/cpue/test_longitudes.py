"""Fishing grounds across 180° or 0° give the index that they would give anywhere else."""

import pandas as pd
import pytest

from gigas import api
from gigas.preparation.cpue.longitudes import unbroken
from preparation.cpue.logbooks import simulate_logbooks

TRIPS = simulate_logbooks(600, years=3)[0].rename(columns={"cpue": "catch_t"})[["year", "lat", "lon", "catch_t"]]


def index(longitudes, middle):
    """The limits cut the grounds on both sides, and the grid has a point on each side of the middle."""
    grid = pd.DataFrame({"lat": -10.0, "lon": [(middle + step + 180) % 360 - 180 for step in (-2, 2)]})
    run = api.fit(
        "cpue",
        logbooks=TRIPS.assign(lon=longitudes),
        formulas=["cpue ~ year + te(lat, lon)"],
        distributions=["lognormal"],
        limits={"lon": [middle - 4.005, middle + 4.005]},
        grid={"file": grid},
    )
    return run.tables["index"].value.tolist()


@pytest.mark.parametrize(
    ("longitudes", "middle"),
    [
        ((TRIPS.lon + 263 + 180) % 360 - 180, 180),
        ((TRIPS.lon + 83) % 360, 0),
        (TRIPS.lon + 360 * (TRIPS.year == 2013), -83),
    ],
    ids=["signed across 180", "0 to 360 across 0", "both scales in one file"],
)
def test_the_scale_of_longitude_changes_nothing(longitudes, middle):
    assert index(longitudes, middle) == pytest.approx(index(TRIPS.lon, -83), rel=1e-4)


@pytest.mark.parametrize("written", [[-80, -78, -79, 121], [275.0, 280.0], [178.0, 183.0], [-5.0, 5.0]])
def test_unbroken_grounds_and_slips_stay_as_written(written):
    assert unbroken(pd.Series(written, dtype=float)).tolist() == written

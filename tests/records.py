"""Landings for tests, as a record or as the summed table."""

from pathlib import Path

from gigas.catches import landings
from gigas.catches.record import record_catches
from gigas.settings.tables import LandingsSource


def recorded(rows, complete_to=None):
    return record_catches(rows, Path("landings"), complete_to)


def read_landings(source):
    return landings.read_landings(LandingsSource(**dict(source))).table


def covering(landings, fleets):
    """Monthly landings, raised where they would be below the fleets' catch."""
    caught_t = fleets.groupby(["year", "month"]).catch_t.sum()
    landed_t = landings.set_index(["year", "month"]).catch_t
    return landed_t.clip(lower=caught_t.reindex(landed_t.index, fill_value=0)).reset_index()

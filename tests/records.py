"""Landings for tests, as a record or as the summed table."""

from pathlib import Path

from gigas.catches import landings
from gigas.catches.record import record_catches
from gigas.settings.tables import LandingsSource


def recorded(rows, complete_to=None):
    return record_catches(rows, Path("landings"), complete_to)


def read_landings(source):
    return landings.read_landings(LandingsSource(**dict(source))).table

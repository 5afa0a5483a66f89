"""How often the reader asks about simulated logbooks: sound ones, and ones with a trip in two rows."""

import sys
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tables"))
from test_summing import by_grade, logbook

from gigas import api

SEEDS = range(2000, 2200)


def stops(trips):
    try:
        with warnings.catch_warnings(action="ignore"):
            api.read_table(trips, "logbooks")
    except api.InputError:
        return True
    return False


for absent in ([], ["trip_id"], ["trip_id", "effort"], ["trip_id", "vessel"]):
    books = [logbook(seed).drop(columns=absent) for seed in SEEDS]
    sound, split = sum(map(stops, books)), sum(stops(by_grade(trips)) for trips in books)
    print(f"Without {absent}: stops {sound} of {len(books)} sound logbooks, and {split} with a row for each grade")

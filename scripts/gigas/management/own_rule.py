"""Call a user's own rule, on one replicate at a time."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.errors import InputError, Problem
from gigas.management.seen import Seen


@dataclass(frozen=True)
class Observations:
    """What the advice for `year` may use. The tables are by year, and `indices` has a column for each.

    `last` is the last advice above zero: tonnes, or a multiple of the recent effort.
    """

    year: int
    catch_t: pd.Series
    indices: pd.DataFrame
    mean_weight_kg: pd.Series
    last: float


def call_own(rule: Any, seen: Seen) -> Floats:
    """A rule that gives None has failed. Raises InputError if it gives anything else that is no advice."""
    years, names, found = pd.Index(seen.years, name="year"), pd.Index(list(seen.indices)), []
    values = np.dstack([np.empty((*seen.catch_t.shape, 0)), *seen.indices.values()])
    for catch_t, indices, weight_kg, last in zip(seen.catch_t, values, seen.mean_weight_kg, seen.last, strict=True):
        tables = pd.Series(catch_t, years), pd.DataFrame(indices, years, names), pd.Series(weight_kg, years)
        advice = rule(Observations(seen.year, *tables, float(last)))
        if advice is not None and not (isinstance(advice, Real) and 0 <= float(advice) < math.inf):
            fix = "return one number that is not negative, or None to keep the last advice"
            where = getattr(rule, "__name__", "rule")
            raise InputError(Problem(where, f"this is no advice for {seen.year}", fix, value=advice))
        found.append(np.nan if advice is None else float(advice))
    return np.array(found)

"""What one fleet's own past says of months that it has not reported. It serves for its catch, and for its F."""

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.months import MONTHS

SEASON_YEARS, TRIAL_YEARS = 3, 10
USUAL_SD, USUAL_WORTH = 0.4, 2
"""An assumed log error, which counts as this many trials, so that a short or a smooth past gives no false certainty."""
LARGEST_ERROR = 2.0
"""In logs. A year without catch would otherwise give an infinite one."""


def past_months(catch_t: Floats, first: int) -> Ints:
    """(years, calendar months): the last fished spells of 12 months before month `first`, which must have some catch.

    The latest comes first. A month before the fleet began is replaced by a later one, since its zero is no season.
    """
    began = int(np.argmax(catch_t > 0))
    ends = [end for end in range(first, began, -MONTHS) if catch_t[max(end - MONTHS, 0) : end].any()]
    months = np.resize(ends[:SEASON_YEARS], SEASON_YEARS)[:, None] + np.arange(-MONTHS, 0)
    latest = np.where(months[0] < began, np.resize(np.arange(began, ends[0]), MONTHS), months[0])
    return np.roll(np.where(months < began, latest, months), first % MONTHS, axis=1)


def usual_year(past: Floats) -> Floats:
    """(rows, calendar months), from values in the `past_months`: the latest spell's total, in the season of all."""
    season = past.sum(axis=1)
    return season * (past[:, 0].sum(axis=1) / season.sum(axis=1))[:, None]


def usual_in(catch_t: Floats, months: Ints) -> Floats:
    """The catch to expect in some months of one year, from the months before them."""
    return usual_year(catch_t[past_months(catch_t, months[0])][None])[0, months % MONTHS]


def usual_sd(catch_t: Floats, months: Ints, unknown: Bools) -> float:
    """The log error of the sum of `usual_in`, when it is tried on the same months of earlier years."""
    began, errors = np.argmax(catch_t > 0), []
    for trial in months - MONTHS * np.arange(1, TRIAL_YEARS + 1)[:, None]:
        if trial[0] >= began + MONTHS and not unknown[trial].any() and (usual_t := usual_in(catch_t, trial).sum()):
            errors.append(np.log(np.clip(catch_t[trial].sum() / usual_t, *np.exp([-LARGEST_ERROR, LARGEST_ERROR]))))
    return float(np.sqrt((np.square(errors).sum() + USUAL_WORTH * USUAL_SD**2) / (len(errors) + USUAL_WORTH)))


def by_calendar_year(flags: Bools) -> list[Ints]:
    """The places of the true months of each year that has any."""
    places = np.flatnonzero(flags)
    return [places[places // MONTHS == year] for year in np.unique(places // MONTHS)]


def is_active(catch_t: Floats, whole_t: Floats, first: int) -> bool:
    """Whether a part had catch in the last 12 months before month `first` in which the whole was fished."""
    last = np.flatnonzero(whole_t[:first]).max(initial=-1)
    return bool(catch_t[max(last + 1 - MONTHS, 0) : last + 1].any())

"""Arrays whose first axis is the months of whole calendar years."""

import numpy as np

from gigas.arrays import Bools, Floats, Ints

MONTHS = 12
MATERIAL = 0.02
"""The share of a year's catch that may be missing, or repeated, without a question."""


def by_year(monthly: Floats | Bools) -> Floats:
    return monthly.reshape(-1, MONTHS, *monthly.shape[1:]).sum(axis=1)


def yearly_scale(yearly_t: Floats) -> Floats:
    """What an error in each year's catch is set against. The first tonnes of a young fishery decide nothing."""
    later_t = yearly_t[::-1].cumsum() / np.arange(1, len(yearly_t) + 1)
    return np.maximum(yearly_t, later_t[::-1])


def between_first_and_last(flags: Bools) -> Bools:
    return (flags.cumsum(axis=0) > 0) & (flags[::-1].cumsum(axis=0)[::-1] > 0)


def runs(flags: Bools) -> list[Ints]:
    """The places of each unbroken run of true values."""
    places = np.flatnonzero(flags)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if len(places) else []

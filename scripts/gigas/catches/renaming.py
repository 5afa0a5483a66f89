"""Whether a fleet that has no rows goes on under another name."""

import re
from collections.abc import Sequence

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.months import MONTHS
from gigas.tables.vocabulary import fold

_MERGED = 0.8


def shared_words(names: Sequence[str]) -> Ints:
    """How many words each pair of names has in common."""
    words = [set(re.findall(r"\w+", fold(name))) for name in names]
    return np.array([[len(one & other) for other in words] for one in words])


def taken_over(catch_t: Floats, usual_t: Floats, fleet: int, gap: Ints, likeness: Ints) -> bool:
    """Whether names that are new in a gap have over half of the fleet's usual catch. Arrays are (months, fleets).

    Each new name stands for the absent fleet with the likest name, or else the nearest catch. So one fleet's new name
    cannot hide that another is late.
    """
    if not len(gap):
        return False
    before, after = catch_t[max(gap[0] - MONTHS, 0) : gap[0]], catch_t[gap[-1] + 1 : gap[-1] + 1 + MONTHS]
    beside, edge = (before, gap[:MONTHS]) if np.isfinite(before).any() else (after, gap[-MONTHS:])
    # An earlier name that comes back is new too, if it never stood beside this one.
    own = np.isfinite(beside[:, fleet])
    new_t = np.nansum(catch_t[edge], axis=0) * np.isnan(beside[own] if own.any() else beside).all(axis=0)
    absent_t = usual_t[edge].sum(axis=0) * np.isfinite(beside).any(axis=0)
    absent_t[fleet] = usual_t[edge, fleet].sum()
    credit_t = 0.0
    for name in np.flatnonzero(new_t):
        likest = _likest(likeness[name], absent_t > 0)
        with_it = [other for other in np.flatnonzero(new_t) if (_likest(likeness[other], absent_t > 0) == likest).all()]
        if likest[fleet] and new_t[with_it].sum() >= _MERGED * absent_t[likest].sum():
            return True
        (candidates,) = np.nonzero(likest)
        if candidates[np.abs(np.log(absent_t[candidates] / new_t[name])).argmin()] == fleet:
            credit_t += new_t[name]
    return bool(credit_t > absent_t[fleet] / 2)


def _likest(likeness: Ints, among: Bools) -> Bools:
    return among & (likeness == likeness[among].max())

"""What a month without a row means: no catch, or a catch that is missing. docs/incomplete-data.md has the rules.

Arrays are (months, fleets), over whole calendar years, with NaN where a fleet has no row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.months import MATERIAL, MONTHS, between_first_and_last, by_year, runs, yearly_scale
from gigas.catches.renaming import shared_words, taken_over
from gigas.catches.usual import usual_catch

MATERIAL_AT_FIRST = 0.1
"""The share of a year's catch that a fleet may lack before its first row, since it may not have begun."""
JOINED_MONTHS, LEFT_MONTHS, MAIN_FLEET_LEFT_MONTHS = 35, 36, 60
"""A fleet that is absent for longer than this at the start of a table had not joined, and at its end has left."""
SMALL_FLEET, MAIN_FLEET = 0.25, 0.4
_RARE_PAUSE, _CHANCE = 0.05, 0.01


class Absence(NamedTuple):
    """The catch to expect in the months without a row: `missing_t` where it is unknown, `idle_t` where it is zero
    only because its fleet had not joined or has left."""

    missing_t: Floats
    idle_t: Floats


def judge_absence(catch_t: Floats, names: Sequence[str], settled: Bools, dated: bool = False) -> Absence:
    """`settled` are the months, (months,), in which no row is missing. `dated` rows may be single trips."""
    listed = np.isfinite(catch_t)
    inside = between_first_and_last(listed.sum(axis=1) > 0)
    usual_t, overdue_t, idle_t, joining_t = np.zeros((4, *catch_t.shape))
    fleets = np.flatnonzero(~listed.all(axis=0) & (catch_t > 0).any(axis=0)).tolist()
    for fleet in fleets:
        usual_t[:, fleet] = usual_catch(catch_t[:, fleet], inside, dated)
    small = np.nansum(catch_t, axis=0) < SMALL_FLEET * np.nansum(catch_t)
    likeness = shared_words(names)
    comes_and_goes = _leaves_out_zeros(listed, usual_t) & (dated | small)
    for fleet in fleets:
        for gap in runs(~listed[:, fleet]):
            within = gap[inside[gap]]
            if taken_over(catch_t, usual_t, fleet, within[usual_t[within, fleet] > 0], likeness):
                continue
            kind_t = joining_t if gap[0] == 0 else overdue_t
            if len(within) > _longest_delay(catch_t, fleet, gap):
                kind_t = idle_t
            if comes_and_goes[fleet] and _by_chance(within, listed[:, fleet]):
                gap = gap[~inside[gap]]
            kind_t[gap, fleet] = usual_t[gap, fleet] * ~settled[gap]
    scale_t = yearly_scale(by_year(np.nansum(catch_t, axis=1) + (overdue_t + joining_t).sum(axis=1)))
    among_rows = inside[:, None]
    missing_t = (
        _material(overdue_t * among_rows, MATERIAL * scale_t)
        + _material(joining_t * among_rows, MATERIAL_AT_FIRST * scale_t)
        + _material((overdue_t + joining_t) * ~among_rows, MATERIAL * scale_t)
    )
    return Absence(missing_t, _material((idle_t + joining_t) * among_rows * (missing_t == 0), MATERIAL * scale_t))


def _longest_delay(catch_t: Floats, fleet: int, gap: Ints) -> float:
    """The most months for which a gap is taken as missing rows. Between two of a fleet's rows there is no limit."""
    if gap[0] == 0:
        return JOINED_MONTHS
    if gap[-1] < len(catch_t) - 1:
        return np.inf
    before_t = np.nansum(catch_t[max(gap[0] - MONTHS, 0) : gap[0]], axis=0)
    return MAIN_FLEET_LEFT_MONTHS if before_t[fleet] > MAIN_FLEET * before_t.sum() else LEFT_MONTHS


def _leaves_out_zeros(listed: Bools, usual_t: Floats) -> bool:
    """Such a table has, in most years, some fleet that lacks a few of its usual months."""
    paused = (usual_t > 0) & between_first_and_last(listed)
    return bool(((by_year(paused) > 0) & (by_year(listed) > 0)).any(axis=1).mean() > 0.5)


def _material(expected_t: Floats, limit_t: Floats) -> Floats:
    """In the years whose sum passes the limit, and without the fleets that add little to it."""
    yearly_t = by_year(expected_t)
    counts = (yearly_t.sum(axis=1) > limit_t)[:, None] & (yearly_t >= 0.1 * yearly_t.max(axis=1, keepdims=True))
    return expected_t * counts.repeat(MONTHS, axis=0)


def _by_chance(gap: Ints, listed: Bools) -> bool:
    """Whether a fleet that pauses as often as this one would have so long a gap somewhere."""
    others = np.setdiff1d(np.flatnonzero(between_first_and_last(listed)), gap)
    return bool(len(others) * max(1 - listed[others].mean(), _RARE_PAUSE) ** len(gap) > _CHANCE)

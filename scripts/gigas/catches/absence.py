"""What a month without a row means: no catch, or a catch that is missing. docs/incomplete-data.md has the rules.

Arrays are (months, fleets), over whole calendar years, with NaN where a fleet has no row.
"""

from typing import NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats, Ints

MONTHS = 12
MATERIAL = 0.02
"""The share of a year's catch that may be missing, or repeated, without a question."""
MATERIAL_AT_FIRST = 0.1
"""The same for a fleet that has no rows yet, since it may not have begun."""
LATEST_MONTHS, EARLIEST_MONTHS = 36, 12
"""A fleet that is absent for longer than this at the end of a table has left, and at its start had not joined."""
NEARBY_YEARS = 4
SMALL_FLEET = 0.25
_LEVEL_MONTHS = 6
_CHANCE = 0.05


class Absence(NamedTuple):
    """The catch to expect in the months without a row: `missing_t` where it is unknown, `idle_t` where it is zero
    only because its fleet had not joined or has left."""

    missing_t: Floats
    idle_t: Floats


def judge_absence(catch_t: Floats, settled: Bools, dated: bool = False) -> Absence:
    """`settled` are the months, (months,), in which no row is missing. `dated` rows may be single trips."""
    listed = np.isfinite(catch_t)
    inside = between_first_and_last(listed.sum(axis=1) > 0)
    first, last = np.flatnonzero(inside)[[0, -1]]
    usual_t, expected_t, idle_t, joining_t = np.zeros((4, *catch_t.shape))
    fleets = np.flatnonzero(~listed.all(axis=0) & (catch_t > 0).any(axis=0))
    for fleet in fleets:
        usual_t[:, fleet] = _usual_catch(catch_t[:, fleet], inside)
    paused = (usual_t > 0) & between_first_and_last(listed)
    # A table that leaves out its zeros has pauses of a few months in most years.
    sparse = ((by_year(paused) > 0) & (by_year(listed) > 0)).any(axis=1).mean() > 0.5
    comes_and_goes = sparse & (dated | (np.nansum(catch_t, axis=0) < SMALL_FLEET * np.nansum(catch_t)))
    for fleet in fleets:
        for gap in runs(~listed[:, fleet]):
            unexplained = gap[inside[gap] & (usual_t[gap, fleet] > 0)]
            if _taken_over(catch_t, unexplained, usual_t[:, fleet]):
                continue
            begins, ends = gap[0] == 0, gap[-1] == len(catch_t) - 1
            idle = (begins and gap[-1] - first >= EARLIEST_MONTHS) or (ends and last - gap[0] >= LATEST_MONTHS)
            if comes_and_goes[fleet] and _by_chance(gap[inside[gap]], listed[:, fleet]):
                gap = gap[~inside[gap]]
            (idle_t if idle else joining_t if begins else expected_t)[gap, fleet] = usual_t[gap, fleet]
    for each in (expected_t, idle_t, joining_t):
        each[settled] = 0
    scale_t = yearly_scale(by_year(np.nansum(catch_t, axis=1) + (expected_t + joining_t).sum(axis=1)))
    within = inside[:, None]
    missing_t = (
        _material(expected_t * within, MATERIAL * scale_t)
        + _material(joining_t * within, MATERIAL_AT_FIRST * scale_t)
        + _material((expected_t + joining_t) * ~within, MATERIAL * scale_t)
    )
    return Absence(missing_t, _material((idle_t + joining_t) * within * (missing_t == 0), MATERIAL * scale_t))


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


def _material(expected_t: Floats, limit_t: Floats) -> Floats:
    """In the years whose sum passes the limit, and without the fleets that add little to it."""
    yearly_t = by_year(expected_t)
    counts = (yearly_t.sum(axis=1) > limit_t)[:, None] & (yearly_t >= 0.1 * yearly_t.max(axis=1, keepdims=True))
    return expected_t * counts.repeat(MONTHS, axis=0)


def _taken_over(catch_t: Floats, gap: Ints, usual_t: Floats) -> bool:
    """Whether names that are new in the gap have the catch, as when a fleet is renamed or split."""
    if not len(gap) or not usual_t[gap].any():
        return False
    before, after = catch_t[max(gap[0] - MONTHS, 0) : gap[0]], catch_t[gap[-1] + 1 : gap[-1] + 1 + MONTHS]
    beside, edge = (before, gap[:MONTHS]) if np.isfinite(before).any() else (after, gap[-MONTHS:])
    return bool(np.nansum(catch_t[edge][:, np.isnan(beside).all(axis=0)]) > usual_t[edge].sum() / 2 > 0)


def _by_chance(gap: Ints, listed: Bools) -> bool:
    """Whether a fleet that pauses as often as this one would have so long a gap somewhere."""
    others = np.setdiff1d(np.flatnonzero(between_first_and_last(listed)), gap)
    return bool(len(others) * max(1 - listed[others].mean(), _CHANCE) ** len(gap) > _CHANCE / 5)


def _usual_catch(catch_t: Floats, inside: Bools) -> Floats:
    """What one fleet would have caught in its months without a row, if it had fished as it does around them."""
    listed = np.isfinite(catch_t)
    active = between_first_and_last(listed)
    history_t = np.where(active, np.nan_to_num(catch_t), np.nan).reshape(-1, MONTHS)
    years = np.flatnonzero(listed.reshape(-1, MONTHS).any(axis=1))
    overdue = (listed.cumsum() >= _LEVEL_MONTHS) & ~active & listed[active].all()
    season, fishes = np.full(history_t.shape, 1 / MONTHS), np.ones(history_t.shape, bool)
    for year in np.flatnonzero(~listed.reshape(-1, MONTHS).all(axis=1)):
        others = years[years != year]
        nearby_t = history_t[others[np.argsort(np.abs(others - year), kind="stable")[:NEARBY_YEARS]]]
        season[year] = _season(nearby_t)
        if year in years:
            months = slice(year * MONTHS, (year + 1) * MONTHS)
            fishes[year] = _fishes(history_t[year], nearby_t, inside[months], overdue[months])
    usual_t = np.zeros(len(catch_t))
    for gap in runs(~listed):
        level_t = _level(catch_t, gap, season[gap[len(gap) // 2] // MONTHS])
        usual_t[gap] = level_t * (season * fishes).ravel()[gap]
    return usual_t


def _season(nearby_t: Floats) -> Floats:
    """Each month's share of a year's catch, from (years, 12). A month that no year shows gets an even share."""
    shown = np.isfinite(nearby_t).sum(axis=0)
    if not np.nansum(nearby_t):
        return np.full(MONTHS, 1 / MONTHS)
    mean_t = np.nansum(nearby_t, axis=0) / np.maximum(shown, 1)
    mean_t = np.where(shown > 0, mean_t, mean_t[shown > 0].mean())
    return mean_t / mean_t.sum()


def _fishes(year_t: Floats, nearby_t: Floats, inside: Bools, overdue: Bools) -> Bools:
    """The months of a year in which a fleet is expected to fish. `year_t` is NaN before and after all its rows."""
    shown, fished = np.isfinite(nearby_t).sum(axis=0), (nearby_t > 0).sum(axis=0)
    # With no other year to go by, a pause is a closure, and only a fleet that has never paused can be `overdue`.
    usual = np.where(shown > 0, 2 * fished > shown, overdue | ~inside)
    pauses = np.sort((nearby_t == 0).sum(axis=1))
    typical = pauses[(len(pauses) - 1) // 2] if len(pauses) else 0
    # A closed season may move from year to year.
    return usual & np.isnan(year_t) if (~(year_t > 0)).sum() <= typical else usual


def _level(catch_t: Floats, gap: Ints, season: Floats) -> float:
    """A fleet's yearly catch around a gap: the geometric mean of its two sides, so a return from nothing is no gap."""
    months = np.flatnonzero(np.isfinite(catch_t) & (np.resize(season, len(catch_t)) > 0))
    before, after = months[months < gap[0]][::-1], months[months > gap[-1]]

    def levels_t(count: int) -> list[float]:
        sides = [side[:count] for side in (before, after) if len(side)]
        return [catch_t[side].sum() / season[side % MONTHS].sum() for side in sides]

    if not (around_t := levels_t(min(max(len(gap), _LEVEL_MONTHS), MONTHS))):
        return 0.0
    # The months of a low season must not promise more than a whole year has ever given.
    most_t = max(by_year(np.nan_to_num(catch_t)).max(), MONTHS * np.nanmean(catch_t))
    if len(around_t) == 2 and len(gap) < _LEVEL_MONTHS:
        most_t = min(most_t, 3 * max(levels_t(len(gap))))  # the fishery may have been at a standstill
    return float(min(np.prod(around_t) ** (1 / len(around_t)), most_t))

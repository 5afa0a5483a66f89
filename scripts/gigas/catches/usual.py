"""The catch that a fleet would usually take in the months for which it has no row."""

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.months import MONTHS, between_first_and_last, by_year, runs

NEARBY_YEARS = 4
_LEVEL_MONTHS = 6


def usual_catch(catch_t: Floats, inside: Bools, dated: bool) -> Floats:
    """One fleet's level around each gap, times the season of its nearby years. `inside` are the table's months."""
    listed = np.isfinite(catch_t)
    active = between_first_and_last(listed)
    history_t = np.where(active, np.nan_to_num(catch_t), np.nan).reshape(-1, MONTHS)
    years = np.flatnonzero(listed.reshape(-1, MONTHS).any(axis=1))
    overdue = (listed.cumsum() > 1) & ~active & listed[active].all()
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
        level_t = _level(catch_t, gap, season[gap[len(gap) // 2] // MONTHS], dated)
        usual_t[gap] = level_t * (season * fishes).ravel()[gap]
    # A name in a few rows, such as a misspelt one, promises nothing for the months that other fleets have.
    return usual_t if listed.sum() >= min(_LEVEL_MONTHS, inside.sum() / 4) else usual_t * ~inside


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


def _level(catch_t: Floats, gap: Ints, season: Floats, dated: bool) -> float:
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
    # The fishery may have been at a standstill. But a gap in dated rows also takes days from the months beside it.
    if len(around_t) == 2 and len(gap) < _LEVEL_MONTHS and not dated:
        most_t = min(most_t, 3 * max(levels_t(len(gap))))
    return float(min(np.prod(around_t) ** (1 / len(around_t)), most_t))

"""Catch that nobody has reported. A fleet's F in such months of a year follows its own past, unless it has effort."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.months import MONTHS
from gigas.catches.past import SEASON_YEARS, by_calendar_year, is_active, past_months, usual_sd, usual_year


class Spell(NamedTuple):
    """A fleet's `months` of one year, which share an unknown F. It follows the `past` months, with a log `sd`."""

    fleet: int
    months: Ints
    past: Ints
    sd: float


class Outlook(NamedTuple):
    """`usual_t` is (months, fleets). It gives the months their shares of a spell's F, and the fit its start."""

    usual_t: Floats
    spells: list[Spell]


def outlook(reported_t: Floats, unreported: Bools, late: Bools, from_effort_t: Floats) -> Outlook:
    """All are (months, fleets). A fleet that had stopped fishing stays idle, unless the user says that it is `late`.

    Each year follows the one before, whether that is reported or not, so the doubt grows with time.
    """
    catch_t, spells = reported_t + from_effort_t, []
    for fleet, months in _in_order(unreported & (from_effort_t == 0)):
        if (past := _past(catch_t, unreported, fleet, months[0], late[months, fleet].any())) is not None:
            catch_t[months, fleet] = usual_year(catch_t[past, fleet][None])[0, months % MONTHS]
            if len(fished := months[catch_t[months, fleet] > 0]):
                spells.append(Spell(fleet, fished, past, usual_sd(catch_t[:, fleet], fished, unreported[:, fleet])))
    return Outlook(catch_t * unreported, spells)


def _in_order(cells: Bools) -> Iterator[tuple[int, Ints]]:
    spells = [(fleet, months) for fleet, flags in enumerate(cells.T) for months in by_calendar_year(flags)]
    return iter(sorted(spells, key=lambda spell: spell[1][0]))


def _past(catch_t: Floats, unreported: Bools, fleet: int, first: int, late: bool) -> Ints | None:
    """None if the fleet is idle. Where the fishery has no past, its first reported year stands for one."""
    whole_t = catch_t.sum(axis=1)
    if (whole_t * ~unreported.all(axis=1))[:first].any():
        fishes = catch_t[:first, fleet].any() if late else is_active(catch_t[:, fleet], whole_t, first)
        return past_months(catch_t[:, fleet], first) if fishes else None
    start = min(int(np.argmax(whole_t * ~unreported.all(axis=1) > 0)), len(catch_t) - MONTHS)
    months = np.roll(start + np.arange(MONTHS), start % MONTHS)
    return np.tile(months, (SEASON_YEARS, 1)) if catch_t[months, fleet].any() else None

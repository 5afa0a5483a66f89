"""Risk against the constant annual catch.

Risk need not rise with the catch: where a stock overshoots its capacity, fishing damps the crash that follows. So each
draw is tried over the whole range of catches, and every catch at which an event starts or stops is kept. The curve of
any weighted set of models then needs no further projection.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import isqrt
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from gigas.arrays import Bools, Floats, Ints, each_array
from gigas.models.stocks import Future

TRIED = np.array([0, 0.02, 0.05, *np.arange(1, 13) / 10, 1.35, 1.5, 1.75, 2, 2.5, 3.2, 4.5, 8, 20])
"""Multiples of each draw's MSY."""
HALVINGS = 10


class Judged(Protocol):
    """A dataclass whose arrays start with the draws: a future, or the rest of a year."""

    @property
    def ahead(self) -> Future: ...

    def judge(self, events: Iterable[str], catch_t: Floats | float) -> tuple[Bools, Any]:
        """First, whether each event happens with a catch, (events, draws)."""


@dataclass(frozen=True)
class Switches:
    """One event in one model. Just above each of `catch_t` it starts (+1) or stops (-1) in one of the draws."""

    unfished: Bools
    draw: Ints
    catch_t: Floats
    change: Floats

    def variance(self, catch_t: float) -> float:
        """The Monte Carlo variance of the risk of a catch, from batches of consecutive draws, which may be alike."""
        passed, count = self.catch_t < catch_t, len(self.unfished)
        happens = self.unfished + np.bincount(self.draw[passed], self.change[passed], count)
        means = [batch.mean() for batch in np.array_split(happens, isqrt(count))]
        return float(max(np.var(means, ddof=1) / len(means) if len(means) > 1 else 0, happens.var() / count))


def find_switches(outlook: Judged, events: Sequence[str], candidates: Mapping[float, Bools]) -> dict[str, Switches]:
    """`candidates` holds the events of other catches, (events, draws), with which the curves will agree exactly."""
    ahead = outlook.ahead
    tried = np.minimum(TRIED[:, None] * ahead.fmsy * ahead.bmsy_t, ahead.ceiling_t / 2)
    found = [outlook.judge(events, catch_t)[0] for catch_t in tried]
    given = [np.full_like(ahead.ceiling_t, catch_t) for catch_t in candidates]
    catches = np.array([*tried, *given, np.maximum(ahead.ceiling_t, 2 * max(candidates, default=0))])
    happened = np.array([*found, *candidates.values(), np.ones_like(found[0])])
    order = np.argsort(catches, axis=0, kind="stable")
    catches, happened = np.take_along_axis(catches, order, 0), np.take_along_axis(happened, order[:, None], 0)

    place, event, draw = np.nonzero(happened[1:] != happened[:-1])
    low, high, starts = catches[place, draw], catches[place + 1, draw], happened[place + 1, event, draw]
    switching = each_array(lambda draws: draws[draw], outlook)
    for _ in range(HALVINGS if len(draw) else 0):
        middle = (low + high) / 2
        switched = switching.judge(events, middle)[0][event, np.arange(len(draw))] == starts
        low, high = np.where(switched, low, middle), np.where(switched, middle, high)
    # What the halvings leave in doubt counts as the event.
    catch_t, change = np.where(starts, low, np.nextafter(high, 0)), np.where(starts, 1.0, -1.0)
    return {
        name: Switches(happened[0, i], draw[event == i], catch_t[event == i], change[event == i])
        for i, name in enumerate(events)
    }


class Curve:
    """The risk of one event in some models, each with its weight. It changes just above each of `edges_t`."""

    def __init__(self, models: Sequence[tuple[Switches, float]]) -> None:
        self._models = models
        catch_t = np.concatenate([own.catch_t for own, _ in models])
        change = np.concatenate([weight * own.change / len(own.unfished) for own, weight in models])
        order = np.argsort(catch_t)
        self.edges_t = catch_t[order]
        self._risks = np.cumsum([sum(weight * own.unfished.mean() for own, weight in models), *change[order]]).round(6)

    def risk(self, catch_t: ArrayLike) -> Floats:
        return self._risks[np.searchsorted(self.edges_t, catch_t)]

    def standard_error(self, catch_t: float) -> float:
        return float(np.sqrt(sum(weight**2 * own.variance(catch_t) for own, weight in self._models)))

"""How the fleets turn one year's advice into fishing, and what they report of it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats
from gigas.management.futures import Futures
from gigas.models.stocks import Fished, Year
from gigas.models.worlds import WEIGHT, Key

_ROUNDS = 3  # in which a hyperstable catchability and the biomass that it depends on are brought to agree
_LEAST = 1e-3  # of the recent biomass: catchability rises no further below it
_GONE = 1e-30  # of what a series recently measured: it falls no further, so that it keeps a logarithm


@dataclass(frozen=True)
class Fleets:
    """In the year with this `place` among those ahead. Advice, and what is reported, leave out any unreported part.

    To take a quota, they use at most `effort_ceiling` times their recent effort.
    """

    futures: Futures
    place: int
    year: Year
    effort_ceiling: float

    def on_effort(self, effort: Floats) -> Fished:
        used = effort * self._excess(self.futures.scenario.loop.implementation.effort_sd)
        fished = self._settled(lambda rate: self.year.at_rates((used * rate)[:, None].repeat(self.year.steps, axis=1)))
        return fished._replace(capped=np.zeros(len(used), bool))

    def on_quota(self, quota_t: Floats, before: Fished | None = None, steps: int = 0) -> Fished:
        """The first `steps` stay as they were fished `before`, and count against the quota."""
        wanted_t = quota_t * self._excess(self.futures.scenario.loop.implementation.catch_sd)
        so_far, taken_t = (before.rates[:, :steps], before.catch_t[:, :steps].sum(axis=1)) if before else (None, 0)
        left_t = np.maximum(wanted_t - taken_t, 0)
        return self._settled(lambda rate: self.year.taking(left_t, self.effort_ceiling * rate, so_far))

    def catch_t(self, fished: Fished) -> Floats:
        return fished.catch_t.sum(axis=1) * self._reported

    def effort(self, fished: Fished) -> Floats:
        """As a multiple of the recent effort."""
        return fished.rate / self._rate(fished.biomass_t) * self._reported

    def values(self, key: Key, fished: Fished) -> Floats:
        """Of one series, (replicates, steps). They go on when the fishery is closed, as a survey's would."""
        gauge = self.futures.world.gauges[key]
        measured = gauge.measure(fished)
        bias = 1.0 if key[0] == WEIGHT else self._catchability(measured / gauge.recent[:, None])
        return np.maximum(measured, _GONE * gauge.recent[:, None]) * bias * np.exp(gauge.errors[:, self.place])

    def _settled(self, fish: Callable[[Floats], Fished]) -> Fished:
        """`fish` takes the rate that the recent effort gives."""
        fished = fish(self._rate(self.futures.world.recent_t))
        for _ in range(_ROUNDS * (self.futures.scenario.case.hyperstability != 1)):
            fished = fish(self._rate(fished.biomass_t))
        return fished

    def _rate(self, biomass_t: Floats) -> Floats:
        world = self.futures.world
        return world.rate[:, self.place] * self._catchability(biomass_t / world.recent_t)

    def _catchability(self, over_recent: Floats) -> Floats:
        """The factor that creep and hyperstability give."""
        case = self.futures.scenario.case
        power = (case.hyperstability - 1) * bool(self._managed)
        return (1 + case.creep) ** self._managed * np.maximum(over_recent, _LEAST) ** power

    def _excess(self, sd: float) -> Floats:
        """What is fished, over what is allowed."""
        return np.exp(sd * self.futures.slips[:, self.place] - sd**2 / 2) / self._reported

    @property
    def _managed(self) -> int:
        return int(self.futures.scenario.managed[self.place])

    @property
    def _reported(self) -> float:
        return 1 - self.futures.scenario.case.unreported * bool(self._managed)

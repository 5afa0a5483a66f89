"""How the fleets turn one year's advice into fishing, and what they report of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.management.futures import Futures
from gigas.models.allocation import Allocated, FleetSets, fish_under
from gigas.models.stocks import Fished, Limit, Year
from gigas.models.worlds import WEIGHT, Key

_ROUNDS = 3  # in which a hyperstable catchability and the biomass that it depends on are brought to agree
_LEAST = 1e-3  # of the recent biomass: catchability rises no further below it
_GONE = 1e-30  # of what a series recently measured: it falls no further, so that it keeps a logarithm


@dataclass(frozen=True)
class Fleets:
    """In the year with this `place` among those ahead. Advice, and what is reported, leave out any unreported part.

    Each rule binds one of the `sets`, `on_quota` or on effort, and any further set keeps its recent effort.
    To take a quota, they use at most `effort_ceiling` times their recent effort.
    """

    futures: Futures
    sets: FleetSets
    on_quota: Sequence[bool]
    place: int
    year: Year
    effort_ceiling: float

    def fish(self, advice: Sequence[Floats], before: Allocated | None = None, steps: int = 0) -> Allocated:
        """On each rule's advice. A quota's first `steps` stay as they were fished `before`, and count against it.

        All sets miss their limits by the same number of sds, so that dividing a limit does not average its error away.
        """
        errors, each = self.futures.scenario.loop.implementation, np.ones(len(self.futures.numbers))
        so_far = before.rates[:, :steps] if before else np.empty((len(each), 0, len(self.sets.parts)))
        taken_t = self.sets.catch_t(before)[:, :steps].sum(axis=1).T if before else np.zeros(len(self.sets.parts))

        def limit(place: int, rate: Floats) -> Limit:
            parts, allowed = self.sets.parts[place], advice[place] if place < len(advice) else each
            if place < len(advice) and self.on_quota[place]:
                left_t = np.maximum(allowed * self._excess(errors.catch_sd) - taken_t[place], 0)
                return Limit(parts, so_far[..., place], left_t, self.effort_ceiling * rate)
            used = allowed * self._excess(errors.effort_sd)
            return Limit(parts, (used * rate)[:, None].repeat(self.year.steps, axis=1))

        return self._settled(lambda rate: fish_under(self.year, [limit(k, rate) for k in range(len(self.sets.parts))]))

    def at_rates(self, rates: Floats, capped: Bools) -> Allocated:
        """Each set's, (replicates, steps, sets)."""
        limits = [Limit(parts, rates[..., place]) for place, parts in enumerate(self.sets.parts)]
        return fish_under(self.year, limits)._replace(capped=capped)

    def reports(self, allocated: Allocated, parts: Floats, sets: Sequence[int]) -> tuple[Floats, Floats]:
        """The catch and the effort of fleets with these parts of the gears, and in these sets: (fleets, replicates)."""
        catch_t, rate = allocated.catch_t(parts, sets).sum(axis=1).T, allocated.rate(parts, sets).T
        return catch_t * self._reported, rate / self._rate(allocated.fished.biomass_t) * self._reported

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

    def _settled(self, fish: Callable[[Floats], Allocated]) -> Allocated:
        """`fish` takes the rate that the recent effort gives."""
        allocated = fish(self._rate(self.futures.world.recent_t))
        for _ in range(_ROUNDS * (self.futures.scenario.case.hyperstability != 1)):
            allocated = fish(self._rate(allocated.fished.biomass_t))
        return allocated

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

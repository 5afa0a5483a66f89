"""The contract of a family whose runs can be fished in closed loop.

Its registry entry names a module with `past(data) -> Past` and `world(data, settings, tables, ahead) -> World | None`.
There is no world if the fit gave no draws. Arrays start with the replicates, and F is per year.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.shares import FleetShares
from gigas.models.replicates import Chance
from gigas.models.stocks import Fished, Stock, Year

INDEX, CPUE, WEIGHT = "index", "cpue", "mean_weight"
Key = tuple[str, str]
"""A series of observations, as one of those kinds and a name. CPUE is a fleet's, from its catch and effort."""
CURRENT_YEARS = 2
"""A series goes on if it has a value in this many last years of its run."""
USUAL_YEARS = 3
"""It then has a value every year, in each step that had one in any of this many of its own last years."""


@dataclass(frozen=True)
class Past:
    """The real data that a run was fitted to. `series` are (years, steps), and blank where there is no value.

    The catch of a year that is not `whole` is raised to a whole year's. A value of 0 is blank too, and its year is
    among the `zero_years` of its series. A vague value is blank, since no rule weighs values.
    A run that is fitted by fleet gives its `fleets` in a number of recent years.
    """

    years: Ints
    whole: Bools
    catch_t: Floats
    series: Mapping[Key, Floats]
    zero_years: Mapping[Key, Sequence[int]] = field(default_factory=dict)
    fleets: Callable[[int], FleetShares] | None = None

    def goes_on(self, key: Key) -> bool:
        return bool(np.isfinite(self.series[key][-CURRENT_YEARS:]).any())

    def recent(self, count: int) -> Ints:
        """The places of the last whole years that have a catch, or of any with a catch if none is whole."""
        fished = self.catch_t > 0
        return np.flatnonzero(fished & self.whole if (fished & self.whole).any() else fished)[-count:]


@dataclass(frozen=True)
class Ahead:
    """What befalls each replicate in the years after a run's last.

    `warm` and `on_size` are (replicates, years), and `on_recruitment` is (years,). `was_warm` is for the years of the
    past, and `recent` gives the places of some of those. `availability` says whether F follows it.
    """

    chances: Sequence[Chance]
    warm: Bools
    on_recruitment: Floats
    on_size: Floats
    was_warm: Bools
    recent: Ints
    availability: bool

    @property
    def years(self) -> int:
        return self.warm.shape[1]

    def deviates(self, stock: Stock) -> Floats:
        """Those of its process errors, (years, replicates, errors)."""
        return self.normal("process", self.years, stock.process_errors).swapaxes(0, 1)

    def draws(self, count: int) -> Ints:
        """Each replicate's place among some stored draws. Numbers beyond the last start again."""
        return np.array([chance.number - 1 for chance in self.chances]) % count

    def random(self, part: str, draw: Callable[[np.random.Generator], Floats]) -> Floats:
        return drawn(self.chances, part, draw)

    def normal(self, part: str, *shape: int) -> Floats:
        return self.random(part, lambda rng: rng.standard_normal(shape))


def drawn(chances: Sequence[Chance], part: str, draw: Callable[[np.random.Generator], Floats]) -> Floats:
    """Each replicate's own numbers, which no other replicate and no other part changes."""
    return np.array([draw(chance.of(f"loop/{part}")) for chance in chances])


def lasting(start: Floats | float, sd: Floats | float, kept: Floats | float, deviates: Floats) -> Floats:
    """A first-order autoregression with this stationary sd, along the second axis, from its value a step before."""
    values, fresh = np.empty(deviates.shape), sd * np.sqrt(1 - np.square(kept))
    for step in range(deviates.shape[1]):
        start = values[:, step] = kept * start + fresh * deviates[:, step]
    return values


class Gauge(NamedTuple):
    """How a series is observed. `measure` gives what it measures in each step of a year, and `recent` is what it
    measured in the recent years. `errors` (replicates, years, steps) are its log values less the log of that, and blank
    in the steps that give no value."""

    measure: Callable[[Fished], Floats]
    errors: Floats
    recent: Floats


@dataclass(frozen=True)
class World:
    """Replicates of a stock as its run left it. `draws` are the stored draws that they come from.

    `year` takes a year's place among those ahead, and the stock before it. `rate` is the rate that the recent effort
    gives in each, (replicates, years). `recent_t` is the recent mean biomass.
    """

    stock: Stock
    draws: Ints
    year: Callable[[int, Any], Year]
    gauges: Mapping[Key, Gauge]
    rate: Floats
    recent_t: Floats
    msy_t: Floats

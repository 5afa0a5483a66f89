"""An operating model's replicates, with all their random numbers drawn, so that every procedure meets the same."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module

import numpy as np
import pandas as pd

from gigas.advice.known import Known
from gigas.arrays import Bools, Floats, Ints
from gigas.catches.shares import FleetCatches, FleetShares
from gigas.management.interim import TRIED_AT_ONCE, first_possible, through_interim
from gigas.management.record import Record
from gigas.models.carrying import require_possible
from gigas.models.replicates import Chance
from gigas.models.worlds import Ahead, World, drawn, lasting
from gigas.settings.management import LoopSettings
from gigas.settings.operating import RobustnessCase
from gigas.settings.procedures import Rule
from gigas.simulation.operating.fitted import Source


@dataclass(frozen=True, eq=False)
class Scenario:
    """One operating model. The `module` of its `source` is the family's `world`.

    Years between the run's last and the first that is managed have their known catch. A robustness case starts with
    the first managed year, because the run has already said what happened before.
    """

    source: Source
    case: RobustnessCase
    loop: LoopSettings
    seed: int
    interim_t: Mapping[int, float] = field(default_factory=dict)
    fleet_catches: FleetCatches | None = None

    @cached_property
    def record(self) -> Record:
        return Record(import_module(self.source.module).past(self.source.data), self.loop.recent_years)

    @cached_property
    def known(self) -> Known:
        inputs = self.source.inputs
        return Known(inputs.landings, inputs.earlier / "enso", self.interim_t)

    @cached_property
    def first_year(self) -> int:
        return max(int(self.record.past.years[-1]), self.known.last_year) + 1

    @cached_property
    def years(self) -> Ints:
        """All those after the run's last."""
        return np.arange(self.record.past.years[-1] + 1, self.first_year + self.loop.years)

    @property
    def managed(self) -> Ints:
        """For each of those, the number of managed years up to it."""
        return np.maximum(self.years - self.first_year + 1, 0)

    @cached_property
    def fleets(self) -> FleetShares:
        past, count = self.record.past, self.loop.recent_years
        catches = self.fleet_catches or FleetCatches(self.source.inputs.landings)
        return past.fleets(count) if past.fleets else catches.shares(past.years[self.record.recent[-1]], count)

    def current_catch_t(self, rule: Rule) -> float:
        """The quota in force for its fleets."""
        whole_t = self.loop.current_catch_t or self.record.recent_catch_t
        return rule.current_catch_t or whole_t * self.fleets.share(rule.fleets)

    def futures(self, numbers: range) -> "Futures | None":
        """None if the run has no draws. Raises InputError if the known catches contradict it.

        A replicate that cannot give those catches takes another draw, and other random numbers.
        """
        streams = np.array(numbers)
        if not (futures := self._futures(streams)) or futures.possible.all():
            return futures
        sample = self._existing(np.arange(1, TRIED_AT_ONCE + 1))
        require_possible(sample.chances, self._interim.tolist(), self.known.steps, "the operating model")
        failed = ~futures.possible
        streams[failed] = first_possible(streams[failed], lambda tries: self._existing(tries).possible)
        return replace(self._existing(streams), numbers=np.array(numbers))

    @property
    def _interim(self) -> Ints:
        """The years before the first that is managed, from the run's last."""
        return np.arange(self.years[0] - 1, self.first_year)

    def _existing(self, numbers: Ints) -> "Futures":
        futures = self._futures(numbers)
        assert futures, "the run has draws"
        return futures

    def _futures(self, numbers: Ints) -> "Futures | None":
        case, chances = self.case, [Chance(self.seed, int(number)) for number in numbers]
        turns, more = (drawn(chances, part, lambda rng: rng.random(len(self.years))) for part in ("climate", "warmer"))
        managed = self.managed > 0
        warm = warm_years(self._phases, self.years, turns) | (managed & (more < case.more_warm_years))
        ahead = Ahead(
            chances,
            warm,
            np.where(managed & (self.managed <= case.weak_years), case.weak_recruitment, 1.0),
            np.where(managed & warm, case.warm_size, 1.0),
            self._phases.reindex(self.record.past.years, fill_value=False).to_numpy(bool),
            self.record.recent,
            self.loop.implementation.availability,
        )
        source = self.source
        world = import_module(source.module).world(source.data, source.settings, source.tables, ahead)
        if not world:
            return None
        world = replace(world, stock=self.known.before_stated(world.stock))
        rest = ahead.normal("rest of the year", world.stock.process_errors)
        errors = ahead.normal("landings", len(self._interim))
        world, of_catches = through_interim(world, self._interim, self.known.steps, rest, errors)
        possible = ahead.random("evidence", lambda rng: rng.random(1))[:, 0] < of_catches.prod(axis=1)
        deviates = ahead.normal("implementation", 1 + len(self.years))
        slips = lasting(deviates[:, 0], 1.0, self.loop.implementation.persistence, deviates[:, 1:])
        return Futures(self, numbers, world, slips, errors[:, 1:], of_catches, possible)

    @cached_property
    def _phases(self) -> pd.Series:
        """Whether each year is warm, by year."""
        enso = self.known.enso
        return enso["phases"].set_index("year").regime == "warm" if "phases" in enso else pd.Series(dtype=bool)


@dataclass(frozen=True)
class Futures:
    """`slips` are the implementation errors in sds, (replicates, years).

    The years before the first that is managed have `landings_errors`. `chances` are those of giving their catch, from
    the run's last year on, and decide which replicates are `possible`.
    """

    scenario: Scenario
    numbers: Ints
    world: World
    slips: Floats
    landings_errors: Floats
    chances: Floats
    possible: Bools


def warm_years(phases: pd.Series, years: Ints, chance: Floats) -> Bools:
    """A year has its known phase. Any other is warm as often as past years were after a year like the one before it.

    `phases` says by year whether it was warm, and `chance` is uniform, (replicates, years).
    """
    warm = np.zeros(chance.shape, bool)
    if phases.empty:
        return warm
    pairs = pd.DataFrame({"before": phases.rename(lambda year: year + 1), "now": phases}).dropna().astype(bool)
    after = np.array(
        [(pairs.now[pairs.before == own].sum() + 0.5) / ((pairs.before == own).sum() + 1) for own in (False, True)]
    )
    earlier = phases[phases.index < years[0]].sort_index()
    before = np.full(len(chance), bool(len(earlier) and earlier.iloc[-1]))
    for place, year in enumerate(years):
        warm[:, place] = phases[year] if year in phases.index else chance[:, place] < after[before.astype(int)]
        before = warm[:, place]
    return warm

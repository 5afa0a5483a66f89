"""Projections that bind some fleets while the others keep their effort, and the catch and effort of each fleet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.catches.record import CatchRecord
from gigas.catches.shares import JOINED, FleetCatches, FleetShares
from gigas.disclosure.fleets import with_shared_names
from gigas.errors import InputError
from gigas.models.allocation import Allocated, FleetSets, fish_under
from gigas.models.stocks import Fished, Future, Limit, Projection, Stock, Year

PLACE = "setting projections.fleets"


class FleetProjection(Projection):
    """Its catches are those of the first set of fleets."""

    def __init__(self, years: list[Allocated], ahead: "FleetFuture") -> None:
        super().__init__([year.fished for year in years])
        self.years, self.ahead, sets = years, ahead, ahead.sets
        if len(sets.parts) == 1:
            return
        by_step = np.array([year.catch_t(sets.parts[:1], [0])[..., 0] for year in years])
        self.catch_t = np.hstack([own.reshape(len(own), self.steps_per_year, -1).sum(axis=2) for own in by_step]).T
        self.year_catch_t, self.others_t = by_step.sum(axis=2), self.year_catch_t - by_step.sum(axis=2)
        self.bound_F = ahead.last_F * self._effort(sets.parts[:1], [0])[..., 0]

    def by_fleet(self) -> tuple[Floats, Floats]:
        """The mean catch, and the mean multiple of the last effort, both (years, fleets)."""
        parts, sets = np.array(self.ahead.fleets.of_gears), self.ahead.sets.of_fleet
        catch_t = np.array([year.catch_t(parts, self._within(year, sets)).sum(axis=1) for year in self.years])
        return catch_t.mean(axis=1), self._effort(parts, sets).mean(axis=1)

    def _effort(self, parts: Floats, sets: Sequence[int]) -> Floats:
        """(years, draws, fleets). Where all fleets fish alike it follows F, as in the decision table."""
        if self.years[0].rates.shape[2] == 1:
            return _over(self.F, self.ahead.last_F)[..., None].repeat(len(sets), axis=2)
        return _over(np.array([year.rate(parts, sets) for year in self.years]), self.ahead.last_rates.T[..., None])

    @staticmethod
    def _within(year: Allocated, sets: Sequence[int]) -> list[int]:
        return [min(place, year.rates.shape[2] - 1) for place in sets]


@dataclass(frozen=True)
class FleetFuture(Future):
    """A scenario binds the fleets with these `names`. The others fish at the `last_rates` (draws, years), which would
    keep the `last_F` if all fleets did."""

    fleets: FleetShares
    names: tuple[str, ...]
    last_F: Floats
    last_rates: Floats

    @property
    def sets(self) -> FleetSets:
        return FleetSets.of(self.fleets, [self.names])

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> FleetProjection:
        """At a multiple of the last F, the fleets that are bound use that multiple of their effort."""
        if len(parts := self.sets.parts) == 1:
            return self.project_all(F, catch_t)
        each, years = np.ones(len(self.fmsy)), list[Allocated]()

        def rule(year: Year) -> Fished:
            rates = self.last_rates[:, [len(years)]].repeat(year.steps, axis=1)
            bound = Limit(parts[0], rates[:, :0], catch_t * each)
            if np.any(F):
                bound = Limit(parts[0], rates * np.nan_to_num(_over(F * each, self.last_F))[:, None])
            years.append(fish_under(year, [bound, Limit(parts[1], rates)]))
            return years[-1].fished

        self.fished(rule)
        return FleetProjection(years, self)

    def project_all(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> FleetProjection:
        fish, years = self.constant_rule(F, catch_t), list[Allocated]()

        def rule(year: Year) -> Fished:
            years.append(Allocated.to_all(year, fish(year)))
            return years[-1].fished

        self.fished(rule)
        return FleetProjection(years, self)


@dataclass(frozen=True, eq=False)
class Binding:
    """The `names` of the fleets that the projections bind, which are all if there are none. The others keep the
    effort of the `f_baseline`."""

    names: Sequence[str] = ()
    catches: FleetCatches = field(default_factory=lambda: FleetCatches(CatchRecord.none()))
    f_baseline: str = "year"

    def fleets(self, stock: Stock) -> FleetShares:
        return stock.fleets or self.catches.shares(stock.year)

    def check(self, stocks: Mapping[str, Stock], file: str, place: str = PLACE) -> None:
        """Raises InputError. Models with the same fleets have one error."""
        models = {self.fleets(stock): model for model, stock in reversed([*stocks.items()])} if self.names else {}
        if problems := [own for fleets, model in models.items() for own in fleets.problems([self.names], model)]:
            raise InputError(*(replace(problem, file=file, place=place) for problem in problems))

    def binds_some(self, stock: Stock) -> bool:
        return bool(self.names) and len(FleetSets.of(self.fleets(stock), [self.names]).parts) > 1

    def label(self, stocks: Mapping[str, Stock]) -> str:
        """For the column `fleets`. It is blank if every fleet is bound."""
        return JOINED.join(self.names) * any(map(self.binds_some, stocks.values()))

    def future(self, ahead: Future, now: Stock, last_F: Floats) -> FleetFuture:
        years = ahead.fished(ahead.constant_rule(last_F, 0)) if self.binds_some(now) else []
        last_rates = np.reshape([year.rate for year in years], (-1, len(last_F))).T
        return FleetFuture(
            **vars(ahead), fleets=self.fleets(now), names=(*self.names,), last_F=last_F, last_rates=last_rates
        )


def fleet_rows(path: FleetProjection, first_year: int) -> pd.DataFrame:
    """A row for each year and each fleet that has a recent catch."""
    (catch_t, effort), fleets = path.by_fleet(), path.ahead.fleets
    index = pd.MultiIndex.from_product([first_year + np.arange(len(effort)), fleets.names], names=["year", "fleet"])
    rows = pd.DataFrame({"mean_catch_t": catch_t.ravel(), "mean_effort": effort.ravel()}, index).reset_index()
    return rows.merge(with_shared_names(fleets.table(), path.ahead.names))


def _over(value: Floats, base: Floats) -> Floats:
    """Blank where there was no fishing to compare with."""
    return value / np.where(base > 0, base, np.nan)

"""Where each unknown is in the vector that is estimated.

Recruits are unknowns, and not their deviations, which keeps a heavily fished stock stable. One year goes before the
fishery's first. It is fished as that one is, and stands for all earlier years. Times here count from its start.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.graph import NOWHERE
from gigas.models.cohort.fishery import Fishery

SEASONAL_WAVES = 2
BROOD_MONTHS = 3
"""Months that share an unknown for their recruits, unless frequencies show single months."""


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The places of logarithms, and the `stage` of each, which is its year.

    By month: `recruits` without their season, which a brood's months share. By year: the `year_class`'s deviation,
    `size`, the `tilt` of the groups' shares, and the `availability` of each fleet and of each index that has no fleet.
    Also the error that the catches of uncertain `landings` share.
    By month and fleet: `F`, which a fleet's months without monthly data share in each year, each times its `pattern`.
    Of no time: the coordinates of the `traits`, the `unfished` recruits, `q` of each fleet and then of each index, and
    each fleet's `seasonal` waves of availability.
    """

    recruits: Ints
    year_class: Ints
    size: Ints
    tilt: Ints
    availability: Ints
    landings: Ints
    F: Ints
    pattern: Floats
    traits: Ints
    unfished: Ints
    q: Ints
    seasonal: Ints
    stage: Ints
    brood_months: int

    @classmethod
    def of(cls, fishery: Fishery, traits: int, groups: int) -> Self:
        fleets, years = len(fishery.fleets), np.arange(len(fishery.years) + 1)
        stages: list[int] = []

        def new(stage: Ints, present: Bools | bool = True) -> Ints:
            stage, present = np.broadcast_arrays(stage, present)
            places = np.where(present, len(stages) + present.cumsum().reshape(stage.shape) - 1, NOWHERE)
            stages.extend(stage[present])
            return places

        brood = 1 if len(fishery.samples) else BROOD_MONTHS
        owner, pattern = _shared_F(fishery)
        F = new(years.repeat(MONTHS)[:, None], (owner == np.arange(len(owner))[:, None]) & (pattern > 0))
        return cls(
            new(years.repeat(MONTHS // brood)).repeat(brood),
            new(years),
            new(years),
            new(years, groups > 1),
            new(years[:, None], _observed_years(fishery)),
            new(years, np.append(False, fishery.landings_sd > 0)),
            np.where(pattern > 0, np.take_along_axis(F, owner, axis=0), NOWHERE),
            pattern,
            new(np.full(traits, NOWHERE)),
            new(np.full(1, NOWHERE)),
            new(np.full(fleets + len(fishery.reach), NOWHERE)),
            new(np.full((fleets, 2 * SEASONAL_WAVES), NOWHERE)),
            np.array(stages),
            brood,
        )

    def is_like(self, other: Self) -> bool:
        return np.array_equal(self.F, other.F) and np.array_equal(self.stage, other.stage)


def _observed_years(fishery: Fishery) -> Bools:
    """(years, series): from the first to the last year with data on a series of availability."""
    fleets, rows = len(fishery.fleets), fishery.indices
    seen = np.zeros((len(fishery.years) + 1, 1 + max([fleets - 1, *fishery.reach.values()])), bool)
    seen[1:, :fleets] = (fishery.fitted_effort > 0).reshape(-1, MONTHS, fleets).any(axis=1)
    seen[1 + rows["first"].to_numpy(int) // MONTHS, rows["index"].map(fishery.reach).to_numpy(int)] = True
    return (seen.cumsum(axis=0) > 0) & (seen[::-1].cumsum(axis=0)[::-1] > 0)


def _shared_F(fishery: Fishery) -> tuple[Ints, Floats]:
    """For each month and fleet, the month whose unknown it takes, and its factor on that.

    A month before or after the known ones is fished as the nearest known one of its name.
    """
    months = np.arange(len(fishery.known))
    shared_t = fishery.reported_t * ((fishery.landed_t > 0)[:, None] | fishery.annual)
    by_year = shared_t.reshape(-1, MONTHS, len(fishery.fleets))
    first_shared = (np.argmax(by_year > 0, axis=1) + months[::MONTHS, None]).repeat(MONTHS, axis=0)
    owner = np.where(shared_t > 0, first_shared, months[:, None])
    mean_t = (by_year.sum(axis=1) / np.maximum((by_year > 0).sum(axis=1), 1)).repeat(MONTHS, axis=0)
    pattern = np.divide(shared_t, mean_t, out=np.ones(shared_t.shape), where=shared_t > 0)
    for spell in fishery.outlook.spells:
        usual_t = fishery.removals_t[spell.months, spell.fleet]
        owner[spell.months, spell.fleet], pattern[spell.months, spell.fleet] = spell.months[0], usual_t / usual_t.mean()
    first, last = np.flatnonzero(fishery.known)[[0, -1]]
    like = np.arange(-MONTHS, len(months))
    like = np.where(like < first, first + (like - first) % MONTHS, like)
    like = np.where(like > last, last - (last - like) % MONTHS, like)
    return MONTHS + owner[like], (pattern * (fishery.removals_t > 0))[like]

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
"""Months that share an unknown for their recruits."""


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The places of logarithms, and the `stage` of each, which is its year.

    By month: `recruits` without their season, which a brood's months share. By year: the `year_class`'s deviation,
    `size`, and the `availability` of each fleet and then of each index that has no fleet.
    By month and fleet: `F`, which a year's months without monthly data share, each times its `pattern`.
    Of no time: the coordinates of the `traits`, the `unfished` recruits, `q` of each fleet and then of each index, and
    each fleet's `seasonal` waves of availability.
    """

    recruits: Ints
    year_class: Ints
    size: Ints
    availability: Ints
    F: Ints
    pattern: Floats
    traits: Ints
    unfished: Ints
    q: Ints
    seasonal: Ints
    stage: Ints

    @classmethod
    def of(cls, fishery: Fishery, traits: int) -> Self:
        fleets, years = len(fishery.fleets), np.arange(len(fishery.years) + 1)
        stages: list[int] = []

        def new(stage: Ints, present: Bools | bool = True) -> Ints:
            stage, present = np.broadcast_arrays(stage, present)
            places = np.where(present, len(stages) + present.cumsum().reshape(stage.shape) - 1, NOWHERE)
            stages.extend(stage[present])
            return places

        owner, pattern = _shared_F(fishery)
        F = new(years.repeat(MONTHS)[:, None], (owner == np.arange(len(owner)))[:, None] & (pattern > 0))
        return cls(
            new(years.repeat(MONTHS // BROOD_MONTHS)).repeat(BROOD_MONTHS),
            new(years),
            new(years),
            new(years[:, None], _observed_years(fishery)),
            np.where(pattern > 0, F[owner], NOWHERE),
            pattern,
            new(np.full(traits, NOWHERE)),
            new(np.full(1, NOWHERE)),
            new(np.full(fleets + len(fishery.reach), NOWHERE)),
            new(np.full((fleets, 2 * SEASONAL_WAVES), NOWHERE)),
            np.array(stages),
        )


def _observed_years(fishery: Fishery) -> Bools:
    """(years, series): from the first to the last year with data on a series of availability."""
    fleets, rows = len(fishery.fleets), fishery.indices
    seen = np.zeros((len(fishery.years) + 1, 1 + max([fleets - 1, *fishery.reach.values()])), bool)
    seen[1:, :fleets] = fishery.with_effort.reshape(-1, MONTHS, fleets).any(axis=1)
    seen[1 + rows["first"].to_numpy(int) // MONTHS, rows["index"].map(fishery.reach).to_numpy(int)] = True
    return (seen.cumsum(axis=0) > 0) & (seen[::-1].cumsum(axis=0)[::-1] > 0)


def _shared_F(fishery: Fishery) -> tuple[Ints, Floats]:
    """For each month, the month whose unknown it takes, and each fleet's factor on that.

    A month before or after the known ones is fished as the nearest known one of its name.
    """
    landed_t, months = fishery.landed_t.reshape(-1, MONTHS), np.arange(len(fishery.known))
    first_landed = (np.argmax(landed_t > 0, axis=1) + months[::MONTHS]).repeat(MONTHS)
    owner = np.where(fishery.landed_t > 0, first_landed, months)
    mean_t = (landed_t.sum(axis=1) / np.maximum((landed_t > 0).sum(axis=1), 1)).repeat(MONTHS)
    pattern = np.divide(fishery.landed_t, mean_t, out=np.ones(len(months)), where=fishery.landed_t > 0)
    first, last = np.flatnonzero(fishery.known)[[0, -1]]
    like = np.arange(-MONTHS, len(months))
    like = np.where(like < first, first + (like - first) % MONTHS, like)
    like = np.where(like > last, last - (last - like) % MONTHS, like)
    return MONTHS + owner[like], (pattern[:, None] * (fishery.removals_t > 0))[like]

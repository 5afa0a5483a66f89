"""The landings that the fleets' rows do not account for."""

from bisect import bisect
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.arrays import Bools, Floats
from gigas.catches.months import MONTHS, by_year
from gigas.models.cohort.fishery import Fishery
from gigas.settings.tables import Step
from gigas.tables.calendar import YEARS
from gigas.tables.standard import OTHER_FLEETS

MOST_RAISED = 1.25
"""Fleets stand for no more than this times their own catch, since others may take animals of other sizes."""


@dataclass(frozen=True)
class Comparison:
    """The fleets' own rows, beside the landings of each month, which are NaN where unknown and were given by `step`.

    In the months that are `held`, some catch is unknown, so the landings do not show what other fleets took.
    """

    fishery: Fishery
    landed_t: Floats
    step: Step
    held: Bools

    @cached_property
    def own_t(self) -> Floats:
        return self.fishery.catch_t.sum(axis=1)

    @cached_property
    def compared(self) -> Bools:
        return self.fishery.monthly & np.isfinite(self.landed_t)

    @cached_property
    def beyond(self) -> Bools:
        """The months that have only landings."""
        return ~self.fishery.monthly & np.isfinite(self.landed_t)

    @cached_property
    def ours_t(self) -> Floats:
        return by_year(self.own_t * self.compared)

    @cached_property
    def theirs_t(self) -> Floats:
        return by_year(np.where(self.compared, self.landed_t, 0))

    @cached_property
    def divided(self) -> Bools:
        """The years whose one figure of landings covers months with and without the fleets' rows."""
        return (by_year(self.compared) > 0) & (by_year(self.beyond) > 0) & (self.step == "year")

    @cached_property
    def idle(self) -> Bools:
        """The years with landings in which the fleets caught nothing."""
        return (by_year(self.own_t) == 0) & (by_year(np.nan_to_num(self.landed_t)) > 0)

    @cached_property
    def ratio(self) -> Floats:
        """The landings over the fleets' catch, and at least 1. A year that does not show it has that of the nearest."""
        if not len(years := np.flatnonzero((self.ours_t > 0) & ~self.divided)):
            return np.ones(len(self.ours_t))
        nearest = years[np.abs(years - np.arange(len(self.ours_t))[:, None]).argmin(axis=1)]
        wanted = (self.ours_t > 0) | (by_year(np.isfinite(self.landed_t)) == 0)
        return np.where(wanted, np.maximum(self.theirs_t[nearest] / self.ours_t[nearest], 1), 1)

    @property
    def lacks_fleets(self) -> bool:
        return bool((~self.divided & (self.theirs_t > (MOST_RAISED + 1e-9) * self.ours_t)).any())

    def unlisted_t(self, listed_t: Floats) -> Floats:
        """The landings of the months without rows. `listed_t` is what each year's other months take."""
        left_t = np.maximum(by_year(np.nan_to_num(self.landed_t)) - listed_t, 0) / by_year(self.beyond).clip(1)
        return np.where(self.beyond, np.where(self.divided.repeat(MONTHS), left_t.repeat(MONTHS), self.landed_t), 0)


def with_landings(sets: list[Comparison]) -> tuple[list[Fishery], list[str]]:
    """Of each imputed data set, with notes. Either all get one more fleet, or none does."""
    if not any(own.lacks_fleets for own in sets):
        return [_raised(own) for own in sets], []
    taken = {fleet for own in sets for fleet in own.fishery.fleets}
    name = next(name for k in count(1) if (name := OTHER_FLEETS + f" {k}" * (k > 1)) not in taken)
    fisheries = [_with_fleet(own, name) for own in sets]
    return fisheries, [_note(sets[0], fisheries[0], name)]


def _raised(own: Comparison) -> Fishery:
    # Where the fleets caught nothing in a year with landings, others did.
    own = replace(own, fishery=replace(own.fishery, monthly=own.fishery.monthly & ~own.idle.repeat(MONTHS)))
    annual = own.fishery.annual & own.fishery.monthly[:, None]
    return replace(own.fishery, raised=own.ratio, landed_t=own.unlisted_t(own.ratio * own.ours_t), annual=annual)


def _with_fleet(own: Comparison, name: str) -> Fishery:
    fishery, (catch_t, annual) = own.fishery, _remainder(own)
    place = bisect(fishery.fleets, name)
    unreported = (own.held & fishery.known) | fishery.unreported.all(axis=1)
    columns: dict[str, ArrayLike] = {"catch_t": catch_t, "annual": annual, "unreported": unreported, "imputed_t": 0.0}
    columns |= dict.fromkeys(("effort", "late_effort", "weight_kg", "weight_cv"), np.nan)

    def renumbered(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(fleet=rows.fleet + (rows.fleet >= place))

    return replace(
        fishery,
        fleets=(*fishery.fleets[:place], name, *fishery.fleets[place:]),
        landed_t=own.unlisted_t(by_year(own.own_t + catch_t)),
        indices=renumbered(fishery.indices),
        samples=renumbered(fishery.samples),
        remainder=name,
        **{key: np.insert(getattr(fishery, key), place, values, axis=1) for key, values in columns.items()},
    )


def _remainder(own: Comparison) -> tuple[Floats, Bools]:
    """The catch of the other fleets in each month with rows, and whether only that of its year is known."""
    monthly = own.fishery.monthly & ~own.held
    months = by_year(monthly).clip(1)
    left_t = np.maximum(own.theirs_t - own.ours_t, 0)
    # The other fleets are taken to fish evenly, so the months with rows get no more than their share.
    most_t = np.maximum(by_year(np.nan_to_num(own.landed_t)) - own.ours_t, 0) * months / MONTHS
    left_t = np.where(own.divided, np.minimum((own.ratio - 1) * own.ours_t, most_t), left_t)
    # Months in which the fleets exceed the landings lower the others, so that the year keeps its total.
    excess_t = np.where(own.compared, own.landed_t - own.own_t, 0).clip(0)
    catch_t = excess_t * np.divide(left_t, by_year(excess_t), out=0 * left_t, where=by_year(excess_t) > 0).repeat(
        MONTHS
    )
    assumed_t = (own.ratio - 1).repeat(MONTHS) * own.own_t * (monthly & ~own.compared)
    by_month = (by_year(own.fishery.annual).sum(axis=1) == 0) & (by_year(own.compared) > 0) & (own.step == "month")
    annual = monthly & ~by_month.repeat(MONTHS)
    even_t = ((left_t + by_year(assumed_t)) / months).repeat(MONTHS)
    # Spreading a year's landings over its months leaves a trace of rounding.
    return np.where(annual, even_t, catch_t + assumed_t).round(7), annual


def _note(own: Comparison, fishery: Fishery, name: str) -> str:
    catch_t = fishery.catch_t[:, fishery.fleets.index(name)]
    lender = own.fishery.fleets[own.fishery.catch_t.sum(axis=0).argmax()]
    note = (
        f"The landings exceed the fleets' catch by more than {MOST_RAISED - 1:.0%} in some years. The remainder is "
        f"the fleet '{name}', with {catch_t.sum() / fishery.catch_t.sum():.0%} of the catch in the years with rows. "
        f"No data show which sizes it takes. If it fishes as another fleet does, set, for example, "
        f"'selection_like: {{{name}: {lender}}}'."
    )
    if len(assumed := fishery.years[by_year(catch_t * (~own.compared | own.divided.repeat(MONTHS))) > 0]):
        note += f" Its catch in {YEARS.spans(assumed)} is not known, and is taken to be its share of the nearest year."
    return note

"""What a cohort run knows of the fishery, on a grid of whole calendar years."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from math import prod
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.shares import FleetShares
from gigas.dynamics.cohorts import MONTHS, RECENT_YEARS
from gigas.models.cohort.unreported import Outlook, outlook

INDEX_COLUMNS = ["index", "fleet", "first", "months", "value", "cv"]
_BY_MONTH = ("catch_t", "effort", "weight_kg", "weight_cv", "landed_t", "monthly", "annual", "known")
_UNREPORTED = ("unreported", "late_effort", "imputed_t")
MOST_OPEN = 0.05
"""Samples with more than this share in an open top class say little of their mean weight, or of the largest animals."""
SAMPLE_COLUMNS = ["fleet", "month", "lower_kg", "upper_kg", "count"]


class Total(NamedTuple):
    """The landings of some `months` of a year, in which some catch is unreported. `sd` is that of their logarithm."""

    months: Ints
    catch_t: float
    sd: float
    at_least: bool


@dataclass(frozen=True, eq=False)
class Fishery:
    """Months count from January of `first_year`.

    In the months that are `monthly`, each fleet has a catch, and may have effort, a mean weight and its `weight_cv`:
    all (months, fleets). Other months have only `landed_t`, unless they lie before or after those that are `known`.
    By year, `raised` is the landings over the fleets' catch where they exceed it, and `warm` the regime.
    A row of `indices` covers `months` from its `first`, and its `fleet` is -1 if it has none.

    Where a fleet is `annual` (months, fleets), only its whole year is known. Its catch is then spread over the months,
    and January has any mean weight of the year.
    A row of `samples` counts a fleet's animals in one `month` and class of weight. An open class starts at 0 or ends
    at infinity. `length_weight` is a and b for cm and kg, if known.
    `remainder` names the fleet, if any, that nobody reported: its catch is the landings less that of the others.

    Where a fleet is `unreported` (months, fleets), its catch is estimated, from any `late_effort` and `totals`. Its
    `catch_t` is then 0, and the month counts as known. `imputed_t` is the part of a catch that the database has imputed
    for a late member. By year, `landings_sd` is the log error that all its catches share.
    """

    fleets: tuple[str, ...]
    first_year: int
    catch_t: Floats
    effort: Floats
    weight_kg: Floats
    weight_cv: Floats
    landed_t: Floats
    monthly: Bools
    known: Bools
    raised: Floats
    warm: Bools
    indices: pd.DataFrame
    annual: Bools
    samples: pd.DataFrame
    length_weight: tuple[float, float] | None
    unreported: Bools
    late_effort: Floats
    imputed_t: Floats
    landings_sd: Floats
    totals: tuple[Total, ...] = ()
    remainder: str | None = None

    @property
    def years(self) -> Ints:
        return self.first_year + np.arange(len(self.raised))

    @property
    def last_month(self) -> int:
        """The last one of the last year that is known, from 1 to 12."""
        return MONTHS - int(np.argmax(self.known[::-1]))

    def recent_fleets(self, count: int = RECENT_YEARS) -> FleetShares:
        """In the last whole years with a catch. What a fleet's catch is raised by is not its own."""
        removed_t = self.removals_t.reshape(-1, MONTHS, len(self.fleets)).sum(axis=1)
        fished, whole = removed_t.any(axis=1), self.known.reshape(-1, MONTHS).all(axis=1)
        years = np.flatnonzero(fished & whole if (fished & whole).any() else fished)[-count:]
        own_t = pd.Series((removed_t / self.raised[:, None])[years].sum(axis=0), self.fleets)
        return FleetShares.of(own_t, removed_t[years].sum(), self.years[years[0]], own_gears=True)

    @cached_property
    def reported_t(self) -> Floats:
        """(months, fleets). Landings are shared out as the fleets' catch is in the nearest years that have any."""
        by_year = self.catch_t.reshape(-1, MONTHS, len(self.fleets)).sum(axis=1)
        whole = by_year.any(axis=1) & ~self.unreported.reshape(len(by_year), -1).any(axis=1)
        fished, years = np.flatnonzero(whole if whole.any() else by_year.any(axis=1)), np.arange(len(by_year))
        nearest = by_year[fished[np.abs(fished - years[:, None]).argsort(axis=1, kind="stable")[:, :RECENT_YEARS]]]
        shares = nearest.sum(axis=1) / nearest.sum(axis=(1, 2))[:, None]
        own = self.catch_t * self.raised.repeat(MONTHS)[:, None]
        return own + self.landed_t[:, None] * shares.repeat(MONTHS, axis=0)

    @cached_property
    def outlook(self) -> Outlook:
        catch_t, effort = (np.where(self.with_effort, each, 0).sum(axis=0) for each in (self.catch_t, self.effort))
        from_effort_t = np.nan_to_num(self.late_effort) * catch_t / np.where(effort > 0, effort, 1)
        return outlook(self.reported_t, self.unreported, self.monthly[:, None] & self.reported, from_effort_t)

    @cached_property
    def removals_t(self) -> Floats:
        """With a rough figure for the unreported catch, which is no datum."""
        usual_t = self.outlook.usual_t.copy()
        for total in self.totals:
            if rough_t := usual_t[total.months].sum():
                left_t = total.catch_t - self.reported_t[total.months].sum()
                usual_t[total.months] *= max(left_t / rough_t, 1 if total.at_least else 0.1)
        return self.reported_t + usual_t

    @property
    def estimated(self) -> Bools:
        """Where a fleet is unreported, and would have fished."""
        return self.outlook.usual_t > 0 if self.unreported.any() else self.unreported

    @property
    def fitted_effort(self) -> Floats:
        """NaN where there is none that says what F was."""
        return np.where(self.with_effort, self.effort, np.where(self.with_effort.any(axis=0), self.late_effort, np.nan))

    @property
    def busiest(self) -> int:
        """The place of the year with the largest catch."""
        return int(self.removals_t.reshape(len(self.years), -1).sum(axis=1).argmax())

    @property
    def reported(self) -> Bools:
        """(fleets,). Those with rows of their own."""
        return np.array([fleet != self.remainder for fleet in self.fleets])

    @property
    def with_effort(self) -> Bools:
        return (self.catch_t > 0) & (self.effort > 0)

    @property
    def with_weight(self) -> Bools:
        return ((self.catch_t > 0) | self.estimated) & (self.weight_kg > 0)

    @cached_property
    def weight_alone(self) -> Bools:
        """Where there is a mean weight and no frequency. A month with both has them from the same animals."""
        sampled = np.zeros_like(self.annual)
        sampled[self.samples.month.to_numpy(int), self.samples.fleet.to_numpy(int)] = True
        in_year = sampled.reshape(-1, MONTHS, len(self.fleets)).any(axis=1).repeat(MONTHS, axis=0)
        return self.with_weight & ~np.where(self.annual, in_year, sampled)

    @property
    def typical_weight_kg(self) -> float:
        return float(np.median(self.weight_kg[self.with_weight]))

    @cached_property
    def reach(self) -> dict[str, int]:
        """Each index's series of availability: that of its fleet, or else one of its own after those of the fleets."""
        others, fleets = count(len(self.fleets)), self.indices.groupby("index").fleet.first()
        return {str(name): int(fleet) if fleet >= 0 else next(others) for name, fleet in fleets.items()}

    def is_like(self, other: Self) -> bool:
        """Whether it has the same fleets and months."""
        return (self.fleets, self.first_year, [*self.known]) == (other.fleets, other.first_year, [*other.known])

    def until(self, year: int) -> Self:
        years = year - self.first_year + 1
        cut = {name: getattr(self, name)[: years * MONTHS] for name in _BY_MONTH + _UNREPORTED}
        cut |= {name: getattr(self, name)[:years] for name in ("raised", "warm", "landings_sd")}
        cut["totals"] = tuple(total for total in self.totals if total.months[0] < years * MONTHS)
        indices = self.indices[self.indices["first"] < years * MONTHS]
        cut |= {"indices": indices, "samples": self.samples[self.samples.month < years * MONTHS]}
        return replace(self, **cut)

    def digest(self) -> str:
        """Equal for runs on the same data."""
        parts = [getattr(self, name) for name in _BY_MONTH] + [self.indices.value.to_numpy(float)]
        parts.append(self.samples.to_numpy(float))
        if self.unreported.any() or self.landings_sd.any():
            parts += [self.unreported, self.late_effort, self.landings_sd, [total[1:] for total in self.totals]]
        return "h" + hashlib.sha256(b"".join(np.ascontiguousarray(own).tobytes() for own in parts)).hexdigest()[:12]


def averaged(imputations: list[Fishery]) -> Fishery:
    """The mean of the imputed data sets, for what needs one set of data. That of effort and weight is geometric."""
    first = imputations[0]
    alike = [vars(each) for each in imputations if each.is_like(first)]
    means = {name: np.mean([each[name] for each in alike], axis=0) for name in ("catch_t", "landed_t", "raised")}
    means |= {name: prod(each[name] ** (1 / len(alike)) for each in alike) for name in ("effort", "weight_kg")}
    return replace(first, **means)

"""The stock and its fishery through the years, from some draws of the unknowns."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, Observed, Population, fishing_pattern, live_years, shares_of
from gigas.dynamics.equilibrium import Equilibrium, at_msy
from gigas.dynamics.sizes import Mix, tilted
from gigas.inference.graph import NOWHERE
from gigas.inference.standardised import values_at
from gigas.models.cohort.model import CohortModel, years_lived
from gigas.models.cohort.traits import biology_from


class Years(NamedTuple):
    """`fleets` is (draws, years, months, fleets). `populations` are those of each New Year, up to the next one."""

    fleets: Observed
    populations: list[Population]

    @property
    def spawners_t(self) -> Floats:
        return np.stack([end.spawning_t.mean(axis=-1) for end in self.populations[1:]], axis=1)


class History:
    """`x` is (draws, unknowns), and `noise` holds the sds and correlations. Arrays start with the draws and the years.

    Selection is scaled to a peak of 1, so that F is that of the most selected age.
    """

    def __init__(self, model: CohortModel, x: Floats, noise: dict[tuple[str, str], float]) -> None:
        self.model, self.x, self.noise, unknowns = model, x, noise, model.unknowns
        self.traits = values_at(model.traits, x[:, unknowns.traits])[0]
        self.by_name = model.form.by_name(self.traits)
        biology = biology_from(self.traits, x[:, unknowns.unfished[0]], model.form)
        peak = biology.selected.max(axis=-1)
        self.biology = replace(biology, selected=biology.selected / peak[..., None])
        F = unknowns.pattern * np.exp(np.where(unknowns.F == NOWHERE, 0, x[:, unknowns.F])) * peak[:, None]
        self._F = F.reshape(len(x), -1, MONTHS, peak.shape[1])
        self._recruits = np.exp(x[:, unknowns.recruits]).reshape(len(x), -1, MONTHS) * biology.season[:, None]
        self._size = np.exp(x[:, unknowns.size])
        self.tilt = np.where(unknowns.tilt == NOWHERE, 0, x[:, unknowns.tilt])
        self._shares = tilted(biology.shares[:, None], self.tilt)
        self.shares = self._shares[:, 1:]
        self.F, self.recruits, self.size = self._F[:, 1:], self._recruits[:, 1:], self._size[:, 1:]
        self.F_over_M = (self.F[:, model.fishery.busiest] / peak[:, None]).sum(axis=(1, 2)) / MONTHS / biology.M
        self.pattern = fishing_pattern(self.F, model.fishery.monthly.reshape(-1, MONTHS).sum(axis=1) > 0)
        self.fleet_weights = shares_of(self.pattern) / peak  # on the unscaled selection, in the fishable biomass

    def sd(self, name: str, group: str = "") -> float:
        """Or a correlation. It is 0 if no data bear on it."""
        return self.noise.get((name, group), 0.0)

    def yearly(self, name: str) -> tuple[Floats, float]:
        """The lognormal factor on a year's `recruitment` or `size`: its median (draws, cool and warm), and its sd.

        That of recruitment has the mean, and nearly the variance, of the year's broods together.
        """
        within = self.sd("brood_sd") ** 2 if name == "recruitment" else 0.0
        kept = within * self.model.unknowns.brood_months / MONTHS
        median = np.exp(self.by_name[f"{name}_enso"] * [0, 1] + (within - kept) / 2)
        return median, float(np.sqrt(self.sd(f"{name}_sd") ** 2 + kept))

    def mean_factor(self, name: str) -> Floats:
        """Over the years' regimes too."""
        (median, sd), warm = self.yearly(name), self.model.fishery.warm.mean()
        return median @ [1 - warm, warm] * np.exp(sd**2 / 2)

    @cached_property
    def mix(self) -> Mix:
        cool, warm = (self.by_name["group_enso"] * (np.arange(2) - self.model.fishery.warm.mean())).T
        return Mix(cool, warm, *(np.full(len(cool), self.sd(name)) for name in ("group_sd", "group_rho")))

    @cached_property
    def msy(self) -> Equilibrium:
        shares = self.mix.mean_shares(self.biology.shares, self.model.fishery.warm.mean())
        return at_msy(self.biology, self.pattern, self.mean_factor("recruitment"), self.mean_factor("size"), shares)

    @cached_property
    def fished(self) -> Years:
        return self._live(self._F)

    @cached_property
    def fishable(self) -> Observed:
        """(draws, years, months)"""
        return self.fished.fleets.pooled(shares_of(self.pattern)[:, None])

    @cached_property
    def catch_t(self) -> Floats:
        return self.fished.fleets.catch_t.sum(axis=(2, 3))

    @property
    def estimated_t(self) -> Floats:
        """(draws, years, months, fleets): the catch that was not reported."""
        return np.where(self.model.fishery.estimated.reshape(self.F.shape[1:]), self.fished.fleets.catch_t, 0)

    @cached_property
    def escapement(self) -> Floats:
        """Spawning biomass over what the same recruits would have given without fishing."""
        return self.fished.spawners_t / self._live(0 * self._F).spawners_t

    @cached_property
    def by_year(self) -> dict[str, Floats]:
        biomass_t = self.fishable.selected_t.mean(axis=-1)
        F = self.catch_t / biomass_t
        ratios = {"B_over_Bmsy": biomass_t / self.msy.biomass_t[:, None], "F_over_Fmsy": F / self.msy.F[:, None]}
        return {"biomass_t": biomass_t, "F": F, **ratios}

    @cached_property
    def headlines(self) -> dict[str, Floats]:
        last = {name: own[:, -1] for name, own in self.by_year.items()}
        found = {"final_biomass_t": last["biomass_t"], "MSY": self.msy.catch_t, "Bmsy": self.msy.biomass_t}
        return found | {"Fmsy": self.msy.F, "B_over_Bmsy": last["B_over_Bmsy"], "F_over_Fmsy": last["F_over_Fmsy"]}

    def _live(self, F: Floats) -> Years:
        ages, first = self.model.settings.lifespan_months, 1 - F.shape[1]
        older = sum(self.biology.lifespans) - len(self.biology.lifespans)
        empty, lived = Population(np.zeros((len(F), older)), np.zeros((len(F), MONTHS))), years_lived(F.shape[1], ages)
        F, size, shares, recruits = (each[:, lived] for each in (F, self._size, self._shares, self._recruits))
        fleets, populations = live_years(self.biology, empty, F, size, shares, recruits=recruits)
        return Years(Observed(*(values[:, first:] for values in fleets)), populations[first - 1 :])

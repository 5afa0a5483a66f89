"""The stock and its fishery through the years, from some draws of the unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, Biology, Equilibrium, Population, at_msy, live_a_year, recent_shares
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.unknowns import BROOD_MONTHS


@dataclass(frozen=True)
class Years:
    """`biomass_t` is (draws, years, months), and the next three are (draws, years). `selected_t` has a last axis too:
    the mean biomass that each fleet selects, and then the fishable biomass, whose animals have `mean_weight_kg`."""

    biomass_t: Floats
    spawners_t: Floats
    catch_t: Floats
    mean_weight_kg: Floats
    selected_t: Floats
    start: Population
    end: Population


class History:
    """`x` is (draws, unknowns), and `z` holds the noise's parameters. Arrays start with the draws and the years.

    Selection is scaled to a peak of 1, so that F is that of the most selected age.
    """

    def __init__(self, model: CohortModel, x: Floats, z: Floats) -> None:
        self.model, self.x, unknowns = model, x, model.unknowns
        self.noise = {
            (own.name, own.group): float(own.at(at)[0]) for own, at in zip(model.noise.parameters, z, strict=True)
        }
        self.curves = curves = model.traits.at(x[:, unknowns.traits])
        peak = curves.log_selected.max(axis=-1, keepdims=True)
        self.biology = Biology(
            curves.M,
            curves.steepness,
            np.exp(x[:, unknowns.unfished]),
            np.exp(curves.log_season),
            np.exp(curves.log_weight),
            np.broadcast_to(model.traits.mature, curves.log_weight.shape),
            np.exp(curves.log_selected - peak),
        )
        self._F = (unknowns.F_at(x) * np.exp(peak).swapaxes(1, 2)).reshape(len(x), -1, MONTHS, peak.shape[1])
        self._recruits = np.exp(x[:, unknowns.recruits]).reshape(len(x), -1, MONTHS) * self.biology.season[:, None]
        self._size = np.exp(x[:, unknowns.size])
        self.F, self.recruits, self.size = self._F[:, 1:], self._recruits[:, 1:], self._size[:, 1:]
        self.shares = recent_shares(self.F)

    def sd(self, name: str, group: str = "") -> float:
        """Or a correlation. It is 0 if no data bear on it."""
        return self.noise.get((name, group), 0.0)

    def yearly(self, name: str) -> tuple[Floats, float]:
        """The lognormal factor on a year's `recruitment` or `size`: its median (draws, cool and warm), and its sd.

        That of recruitment has the mean, and nearly the variance, of the year's broods together.
        """
        within = self.sd("brood_sd") ** 2 if name == "recruitment" else 0.0
        kept = within * BROOD_MONTHS / MONTHS
        median = np.exp(getattr(self.curves, f"{name}_enso")[:, None] * [0, 1] + (within - kept) / 2)
        return median, float(np.sqrt(self.sd(f"{name}_sd") ** 2 + kept))

    def mean_factor(self, name: str) -> Floats:
        """Over the years' regimes too."""
        (median, sd), warm = self.yearly(name), self.model.fishery.warm.mean()
        return median @ [1 - warm, warm] * np.exp(sd**2 / 2)

    @cached_property
    def msy(self) -> Equilibrium:
        return at_msy(self.biology, self.shares, self.mean_factor("recruitment"), self.mean_factor("size"))

    @cached_property
    def fished(self) -> Years:
        return self._live(self._F)

    @cached_property
    def escapement(self) -> Floats:
        """Spawning biomass over what the same recruits would have given without fishing."""
        return self.fished.spawners_t / self._live(0 * self._F).spawners_t

    @cached_property
    def by_year(self) -> dict[str, Floats]:
        biomass_t = self.fished.biomass_t.mean(axis=-1)
        F = self.fished.catch_t / biomass_t
        ratios = {"B_over_Bmsy": biomass_t / self.msy.biomass_t[:, None], "F_over_Fmsy": F / self.msy.F[:, None]}
        return {"biomass_t": biomass_t, "F": F, **ratios}

    @cached_property
    def headlines(self) -> dict[str, Floats]:
        last = {name: own[:, -1] for name, own in self.by_year.items()}
        found = {"final_biomass_t": last["biomass_t"], "MSY": self.msy.catch_t, "Bmsy": self.msy.biomass_t}
        return found | {"Fmsy": self.msy.F, "B_over_Bmsy": last["B_over_Bmsy"], "F_over_Fmsy": last["F_over_Fmsy"]}

    def _live(self, F: Floats) -> Years:
        biology, ages = self.biology, self.model.traits.lifespan_months
        stock = Population(np.zeros((len(F), ages)), np.zeros((len(F), MONTHS)))
        weight_t, fishable = biology.weight_kg[..., None] / 1e3, biology.pooled(self.shares)[:, None]
        by_fleet = np.concatenate([biology.selected, fishable], axis=1).swapaxes(1, 2) * weight_t
        years, starts = [], []
        for year in [0] * -(-ages // MONTHS) + [*range(F.shape[1])]:
            starts.append(stock)
            mean, stock = live_a_year(
                biology, stock, F[:, year], size=self._size[:, year], recruits=self._recruits[:, year]
            )
            selected_t = mean @ by_fleet * self._size[:, year, None, None]
            catch_t = (selected_t[..., :-1] * F[:, year]).sum(axis=(1, 2)) / MONTHS
            mean_t, animals = selected_t.mean(axis=1), (mean.mean(axis=1) * fishable[:, 0]).sum(axis=-1)
            years.append((selected_t[..., -1], stock.spawners_t, catch_t, 1e3 * mean_t[:, -1] / animals, mean_t))
        first = 1 - F.shape[1]
        biomass_t, spawners_t, catch_t, weight_kg, selected_t = (
            np.stack(own, axis=1) for own in zip(*years[first:], strict=True)
        )
        return Years(biomass_t, spawners_t, catch_t, weight_kg, selected_t, starts[first], stock)

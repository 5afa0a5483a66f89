"""Posterior draws of one run, and what derives from them."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import REGIMES, bmsy, fmsy, msy
from gigas.models.state_space.model import Unknowns


@dataclass(frozen=True)
class Posterior(Unknowns):
    """Arrays are (chains, draws, n), in chain order."""

    @property
    def F(self) -> Floats:
        """Each step's catch over its biomass, per year."""
        return self.series.catch_t * self.series.steps_per_year / self.biomass_t

    @property
    def B_over_Bmsy(self) -> Floats:
        return self.biomass_t / bmsy(self.K, self.p)[..., self.series.regime]

    @property
    def F_over_Fmsy(self) -> Floats:
        return self.F / fmsy(self.p, self.r)[..., self.series.regime]

    def quantities(self) -> dict[tuple[str, str], Floats]:
        """The rows of `parameters.csv` by parameter and group, each (chains, draws)."""
        settings, names = self.settings, self.series.names

        def regimes(inputs: str) -> tuple[str, ...]:
            return REGIMES if set(inputs) & set(settings.varying) else ("",)

        last = slice(-1, None)
        grouped: dict[str, tuple[Floats, tuple[str, ...]]] = {
            "K": (self.K, regimes("K")),
            "p": (self.p, regimes("p")),
            "r": (self.r, regimes("r")),
            "initial_depletion": (self.initial_depletion, ("",)),
            "process_sd": (self.process_sd, ("",)),
            "observation_sd": (self.observation_sd, names if settings.observation_error == "per_index" else ("",)),
            "q": (self.q, names),
            "q_enso": (self.q_enso, names if settings.enso_catchability else ()),
            "MSY": (msy(self.K, self.p, self.r), regimes("Kpr")),
            "Bmsy": (bmsy(self.K, self.p), regimes("Kp")),
            "Fmsy": (fmsy(self.p, self.r), regimes("pr")),
            "final_biomass_t": (self.biomass_t[..., last], ("",)),
            "B_over_Bmsy": (self.B_over_Bmsy[..., last], ("",)),
            "F_over_Fmsy": (self.F_over_Fmsy[..., last], ("",)),
        }
        return {
            (name, group): draws[..., k] for name, (draws, groups) in grouped.items() for k, group in enumerate(groups)
        }


def pooled(draws: Floats) -> Floats:
    """One chain after another, (chains x draws, ...)."""
    return draws.reshape(-1, *draws.shape[2:])


def interval(draws: Floats) -> Floats:
    """The median and the 95% limits over chains and draws, (3, ...)."""
    return np.quantile(pooled(draws), [0.5, 0.025, 0.975], axis=0)

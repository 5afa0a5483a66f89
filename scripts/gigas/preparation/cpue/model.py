"""A fitted model of CPUE: a formula with a distribution. Its mean is the product of its parts' factors."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from gigas.arrays import Bools, Floats
from gigas.inference.convergence import converged
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.families import Encounter, Family, Gamma, Lognormal, Positive, Sizes
from gigas.preparation.cpue.gam import Gam, fit_gam
from gigas.preparation.cpue.tweedie import Tweedie
from gigas.settings.cpue import Distribution

_WHOLE: dict[Distribution, type[Sizes]] = {"gamma": Gamma, "lognormal": Lognormal, "tweedie": Tweedie}
_DELTA: dict[Distribution, type[Positive]] = {"delta_gamma": Gamma, "delta_lognormal": Lognormal}


@dataclass(frozen=True)
class CpueModel:
    """Only a delta model has `encounters`."""

    distribution: Distribution
    sizes: Gam[Sizes]
    encounters: Gam[Encounter] | None = None

    @property
    def parts(self) -> list[Gam[Family]]:
        return [self.encounters, self.sizes] if self.encounters else [self.sizes]

    @property
    def design(self) -> Design:
        return self.sizes.design

    @property
    def cpue(self) -> Floats:
        return self.sizes.family.cpue

    @property
    def gradient(self) -> float:
        return max(part.gradient for part in self.parts)

    @property
    def converged(self) -> bool:
        """The curvature is that of the penalised coefficients. `Normal` exists only if it has a Cholesky factor."""
        return converged(self.gradient, curved=True)

    @property
    def edf(self) -> float:
        return sum(part.edf.sum() for part in self.parts)

    def _mean(self, etas: Iterable[Floats]) -> Floats:
        log_mean = sum(part.family.log_mean(eta)[0] for part, eta in zip(self.parts, etas, strict=True))
        # A level seen only a few times can give an absurd prediction, which should lose the comparison, not overflow.
        return np.exp(np.clip(log_mean, -300, 300))

    @cached_property
    def fitted(self) -> Floats:
        return self._mean(part.eta for part in self.parts)

    def predict(self, trips: pd.DataFrame) -> Floats:
        """Mean CPUE of any trips."""
        return self._mean(part.predict(trips) for part in self.parts)

    def variance(self, gradients: Floats) -> Floats:
        """Of linear combinations of the coefficients, given as (parts, many, the design's columns)."""
        return np.sum([part.variance(own) for part, own in zip(self.parts, gradients, strict=True)], axis=0)

    @property
    def log_likelihood(self) -> float:
        return sum(part.family.log_likelihood(part.eta) for part in self.parts)

    @property
    def aic(self) -> float:
        return 2 * (self.edf + len(self.sizes.family.parameters()) - self.log_likelihood)

    @property
    def deviance_explained(self) -> float:
        """The share of the deviance about mean CPUE that the fitted means remove, in one measure for all candidates."""
        null = _deviance(self.cpue, self.cpue.mean())
        return 1 - _deviance(self.cpue, self.fitted) / null if null > 1e-9 else np.nan

    @cached_property
    def zero_chance(self) -> Floats:
        return self.parts[0].family.zero_chance(self.parts[0].eta)

    def residuals(self, rng: np.random.Generator) -> Floats:
        """Quantile residuals, which are standard normal if the model is right. A zero's is drawn within its range."""
        above = self.zero_chance + (1 - self.zero_chance) * self.sizes.family.positive_cdf(self.sizes.eta)
        chances = np.where(self.cpue > 0, above, self.zero_chance * rng.random(len(above)))
        return ndtri(np.clip(chances, 1e-15, 1 - 1e-15))


def _deviance(cpue: Floats, mean: Floats | float) -> float:
    """The gamma's, or with zeros the Tweedie's at a power of 1.5, in mean catches."""
    if cpue.all():
        return 2 * float((cpue / mean - 1 - np.log(cpue / mean)).sum())
    return 4 * float(((np.sqrt(cpue) - np.sqrt(mean)) ** 2 / np.sqrt(mean * cpue.mean())).sum())


def fit_models(
    design: Design,
    trips: pd.DataFrame,
    distributions: Iterable[Distribution],
    similar: Mapping[Distribution, CpueModel] | None = None,
    among: Bools | slice = np.s_[:],
) -> list[CpueModel]:
    """`similar` models, of more trips or more terms, are starts for rough fits. Delta models share their encounters.

    `among` picks these trips from those of the similar models.
    """
    cpue, log_effort = trips.cpue.to_numpy(float), np.log(trips.effort.to_numpy(float))
    log_effort -= log_effort.mean()
    models, encounters = [], None
    for name in distributions:
        near = (similar or {}).get(name)
        start = (near.sizes, near.sizes.eta[among]) if near else None
        if name in _WHOLE:
            models.append(CpueModel(name, fit_gam(design, _WHOLE[name](cpue, log_effort), start)))
            continue
        if encounters is None:
            first = (near.encounters, near.encounters.eta[among]) if near and near.encounters else None
            encounters = fit_gam(design, Encounter(cpue, log_effort), first)
        family = _DELTA[name](cpue, log_effort, encounters.family.offset_of_catches(encounters.eta))
        models.append(CpueModel(name, fit_gam(design, family, start), encounters))
    return models

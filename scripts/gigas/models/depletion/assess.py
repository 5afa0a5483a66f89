"""From the selected fit to pooled estimates with calibrated uncertainty."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.rubin import Estimate, pool, pool_covariance
from gigas.models.depletion.derived import derive
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.fit import Fit, refit
from gigas.models.depletion.intervals import Calibration, calibrate
from gigas.models.depletion.structure import Pulse
from gigas.progress import progress


@dataclass(frozen=True)
class Assessed:
    """`fit` is to the typical data set and `refits` to each imputed one, or the same fit where nothing was imputed.

    `estimates` and `biomass_covariance` are pooled over the refits, with delta-method variances.
    """

    fit: Fit
    refits: list[Fit]
    pulse_fleets: Ints
    estimates: dict[str, Estimate]
    biomass_covariance: Floats
    calibration: Calibration

    @property
    def fishery(self) -> Fishery:
        return self.fit.model.fishery


def assess(fit: Fit, imputations: list[Fishery], named: dict[Pulse, list[int]]) -> Assessed:
    """`named` gives the fleets that the settings name for each dated pulse."""
    refits = [fit]
    if len(imputations) > 1:
        refits = [refit(fit, fit.model.structure, fishery) for fishery in progress(imputations, "Imputed data sets")]
    labels = np.array([_label(fit.model.fishery, pulse, named) for pulse in fit.model.structure.pulses], dtype=int)
    derived, covariances = zip(*(derive(one, labels) for one in refits), strict=True)
    estimates = {name: pool([one[name] for one in derived]) for name in derived[0]}
    covariance = pool_covariance([one["biomass"].value for one in derived], covariances)
    calibration = calibrate(fit, refits, estimates["mean_abundance"])
    return Assessed(fit, refits, labels, estimates, covariance, calibration)


def _label(fishery: Fishery, pulse: Pulse, named: dict[Pulse, list[int]]) -> int:
    """The fleet with the largest catch spike, among those that name the pulse or else those of its area."""
    fleets = named.get(pulse) or np.flatnonzero(fishery.members[pulse.area]).tolist()
    return max(fleets, key=lambda fleet: np.nan_to_num(fishery.spike[fleet, pulse.step], nan=-np.inf))

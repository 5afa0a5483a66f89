"""A depletion run's biomass by month, and the ways to take one estimate a year from it."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.models.production.series import Estimates
from gigas.settings.production import Month

MEAN_TIMING = 11 / 24
"""The starts of the twelve months lie, on average, this far through the year."""


@dataclass(frozen=True)
class Monthly:
    """Biomass at each month's first step, with its covariance in t². Yearly estimates keep that if `correlated`."""

    years: Ints
    months: Ints
    biomass_t: Floats
    covariance: Floats
    correlated: bool

    @property
    def common_months(self) -> list[int]:
        """Those that nearly every year has."""
        months, counts = np.unique(self.months, return_counts=True)
        return [int(month) for month in months[counts >= counts.max() - 1]]

    def most_precise_month(self) -> int:
        """The common month with the lowest mean CV."""
        with np.errstate(all="ignore"):
            cv = np.ma.masked_invalid(np.sqrt(np.diag(self.covariance)) / self.biomass_t)
        return min(self.common_months, key=lambda month: float(np.ma.filled(cv[self.months == month].mean(), np.inf)))

    def estimates(self, month: Month) -> Estimates:
        """One month stands for the start of the model's year. The mean, of whole years only, lies within it."""
        if month == "mean":
            years, counts = np.unique(self.years, return_counts=True)
            years, timing = years[counts == 12], MEAN_TIMING
            used = np.isin(self.years, years)
        else:
            used = self.months == month
            years, timing = self.years[used], 0.0
        members = years[:, None] == self.years[used]
        shares = members / members.sum(axis=1, keepdims=True)
        with np.errstate(all="ignore"):
            biomass_t = shares @ self.biomass_t[used]
            relative = shares @ self.covariance[np.ix_(used, used)] @ shares.T / np.outer(biomass_t, biomass_t)
        estimates = Estimates(years, biomass_t, relative, timing)
        return estimates if self.correlated else estimates.independent()

"""The data that every hypothesis is fitted to."""

import hashlib
from dataclasses import dataclass, replace

import numpy as np

from gigas.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Estimates:
    """One biomass estimate a year. `relative` is their covariance over the products of the estimates.

    `timing` is how far each lies from the model's biomass of its own year towards that of the next.
    """

    years: Ints
    biomass_t: Floats
    relative: Floats
    timing: float = 0.0

    @property
    def usable(self) -> bool:
        """Whether there are estimates, each with an error. A failed depletion fit leaves blanks."""
        values = np.concatenate([self.biomass_t, np.diag(self.relative)])
        return bool(len(self.years) and np.isfinite(self.relative).all() and (np.isfinite(values) & (values > 0)).all())

    def within(self, first_year: int, last_year: int) -> "Estimates":
        kept = (self.years >= first_year) & (self.years <= last_year)
        return Estimates(self.years[kept], self.biomass_t[kept], self.relative[np.ix_(kept, kept)], self.timing)

    def independent(self) -> "Estimates":
        return replace(self, relative=np.diag(np.diag(self.relative)))


@dataclass(frozen=True)
class Series:
    """Landings and regimes for consecutive years, and the estimates that fall in them."""

    years: Ints
    catch_t: Floats
    warm: Bools
    estimates: Estimates

    @property
    def observed(self) -> Ints:
        """Where the estimates lie among the years."""
        return self.estimates.years - self.years[0]

    def at_estimates(self, path: Floats) -> Floats:
        """What the estimates measure, from values at the start of each year and of the one after the last."""
        timing = self.estimates.timing
        return (1 - timing) * path[self.observed] + timing * path[self.observed + 1]

    @property
    def regimes(self) -> list[str]:
        return ["warm" if warm else "cool" for warm in self.warm]

    def until(self, year: int, estimates: Estimates) -> "Series":
        """The series without any later year, with other estimates."""
        kept = self.years <= year
        return Series(self.years[kept], self.catch_t[kept], self.warm[kept], estimates.within(self.years[0], year))

    def digest(self) -> str:
        """Names the data, to six digits so that it is the same on every machine."""
        numbers = np.concatenate([self.estimates.years, self.estimates.biomass_t])
        return "biomass-" + hashlib.sha256(" ".join(f"{x:.6g}" for x in numbers).encode()).hexdigest()[:12]

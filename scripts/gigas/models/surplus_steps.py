"""One step of a Pella-Tomlinson stock, for many draws at once, under either kind of dynamics."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.continuous import fished, rate_for
from gigas.dynamics.pella_tomlinson import FLOOR, bmsy, floored_step, fmsy


class Step(NamedTuple):
    """`biomass_t` is what F and status refer to, and `wanted_t` is F times it. `end_t` is before the next error."""

    biomass_t: Floats
    wanted_t: Floats
    taken_t: Floats
    end_t: Floats


@dataclass(frozen=True)
class Dynamics(ABC):
    """Draws of one regime's parameters, each (draws,). `r` and F are per year, and a catch is one step's.

    `shock` is a step's process error, as a factor.
    """

    K: Floats
    p: Floats
    r: Floats
    steps_per_year: int

    @property
    def bmsy_t(self) -> Floats:
        return bmsy(self.K, self.p)

    @property
    def fmsy(self) -> Floats:
        return fmsy(self.p, self.r)

    @abstractmethod
    def shocks(self, sd: Floats, deviates: Floats) -> Floats:
        """From a step's sd and standard normal deviates."""

    @abstractmethod
    def start_t(self, left_t: Floats, shock: Floats) -> Floats:
        """The biomass at a step's start, from what the step before it left."""

    @abstractmethod
    def at_rate(self, start_t: Floats, F: Floats | float, shock: Floats | float) -> Step: ...

    @abstractmethod
    def taking(self, start_t: Floats, catch_t: Floats | float, shock: Floats | float) -> Step:
        """As much of a catch as the stock can give."""


class Discrete(Dynamics):
    """Growth and catch both follow from the biomass at the step's start (SPRFMO SC11-SQ08, 3.6).

    Process error has median one, and multiplies that biomass.
    """

    def shocks(self, sd: Floats, deviates: Floats) -> Floats:
        return np.exp(sd * deviates)

    def start_t(self, left_t: Floats, shock: Floats) -> Floats:
        return left_t * shock

    def at_rate(self, start_t: Floats, F: Floats | float, shock: Floats | float) -> Step:
        return self.taking(start_t, F * start_t / self.steps_per_year, shock)

    def taking(self, start_t: Floats, catch_t: Floats | float, shock: Floats | float) -> Step:
        end_t, unpaid_t = floored_step(start_t, catch_t, self.K, self.p, self.r / self.steps_per_year, np.maximum)
        return Step(start_t, np.broadcast_to(catch_t, start_t.shape), np.maximum(catch_t - unpaid_t, 0), end_t)


@dataclass(frozen=True)
class Continuous(Dynamics):
    """The stock grows and is fished throughout the step, and the catch is F times its mean biomass.

    Process error has mean one, and multiplies that mean. The step's end has the share `carry_over` of its logarithm.
    """

    carry_over: Floats

    def shocks(self, sd: Floats, deviates: Floats) -> Floats:
        return np.exp(sd * deviates - sd**2 / 2)

    def start_t(self, left_t: Floats, shock: Floats) -> Floats:
        return left_t

    def at_rate(self, start_t: Floats, F: Floats | float, shock: Floats | float) -> Step:
        rate = F / self.steps_per_year
        mean_t, end_t = fished(start_t, rate, self.K, self.p, self.r / self.steps_per_year)
        mean_t, end_t = mean_t * shock, end_t * shock**self.carry_over
        return Step(mean_t, rate * mean_t, rate * mean_t, np.maximum(end_t, FLOOR * self.K))

    def taking(self, start_t: Floats, catch_t: Floats | float, shock: Floats | float) -> Step:
        """Fleets do not stop at the F of the largest catch. Beyond it, they use the F that their catch would need."""
        rate, capped = rate_for(start_t, catch_t / shock, self.K, self.p, self.r / self.steps_per_year)
        step = self.at_rate(start_t, rate * self.steps_per_year, shock)
        if capped.any():
            step = self.at_rate(start_t, np.where(capped, catch_t / step.biomass_t, rate) * self.steps_per_year, shock)
        taken_t = np.where(capped, step.taken_t, catch_t)
        return step._replace(wanted_t=taken_t, taken_t=taken_t)

"""The Kalman filter of one index's availability, which is a stationary first-order autoregression.

Each sequence has an item for each observed value. Items may be numbers or arrays of draws. The two steps of the filter
also take CasADi symbols.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gigas.dynamics.pella_tomlinson import Number


class Errors(NamedTuple):
    """Availability's variance and its correlation over a year, and the variance of each value's observation error."""

    drifting: Number
    rho: Number
    noise: Number


def next_spread(spread: Number, variance: Number, kept: Number, noise: Number) -> Number:
    return variance + kept**2 * (spread * (noise / (spread + noise)) - variance)


def next_forecast(forecast: Number, deviation: Number, spread: Number, kept: Number, noise: Number) -> Number:
    return kept * (deviation - noise / (spread + noise) * (deviation - forecast))


@dataclass(frozen=True)
class Drift:
    """`kept` is the correlation of each value's availability with the next one's. `noise` are the errors' variances."""

    variance: Number
    kept: Sequence[Number]
    noise: Sequence[Number]

    def spreads(self) -> list[Number]:
        """The variance of availability at each value, given the earlier ones."""
        found = [self.variance]
        for kept, noise in zip(self.kept, self.noise, strict=False):
            found.append(next_spread(found[-1], self.variance, kept, noise))
        return found

    def forecasts(self, deviations: Sequence[Number]) -> list[Number]:
        """Its mean. `deviations` are the log values less what biomass and catchability predict."""
        found = [0 * deviations[0]]
        for kept, noise, spread, deviation in zip(self.kept, self.noise, self.spreads(), deviations, strict=False):
            found.append(next_forecast(found[-1], deviation, spread, kept, noise))
        return found

    def given_the_others(self, deviations: Sequence[Number]) -> list[tuple[Number, Number]]:
        """Its mean and variance at each value, given all other values. The process looks the same backwards."""
        backwards = Drift(self.variance, self.kept[::-1], self.noise[::-1])
        earlier = zip(self.forecasts(deviations), self.spreads(), strict=True)
        later = zip(backwards.forecasts(deviations[::-1])[::-1], backwards.spreads()[::-1], strict=True)
        found = []
        for (before, spread_before), (after, spread_after) in zip(earlier, later, strict=True):
            spread = 1 / (1 / spread_before + 1 / spread_after - 1 / self.variance)
            found.append((spread * (before / spread_before + after / spread_after), spread))
        return found

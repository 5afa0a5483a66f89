"""The statistical model of the robust form. `reparameterisation` only changes the variables that it is sampled in.

    dB/dt           = r B (1 - (B/K)^(p-1)) - F[t] B,   from where the step before ended, or initial_depletion K    (1)
    mean biomass[t] = e^w[t] x its mean over the step,  whose catch is F[t] / n times this                          (2)
    the step ends at  e^(carry_over w[t]) x its last value                                                          (3)
    w[t]            ~ normal(-s² / 2, s²),              with s² = process_variance / n, so that e^w has mean one    (4)
    log I[i, t]     = log q[i] + log B[i, t] + q_enso[i] anomaly[i, t] + gain[i, t] + a[i, t] + v[i, t]             (5)
    a[i] a year on  ~ normal(availability_rho a[i], availability_variance[i] error_factor[i]²)                      (6)
    v[i, t]         ~ normal(0, u[i, t] (observation_variance[i] error_factor[i]² / weight[i] + log(1 + cv²)))      (7)
    u[i, t]         ~ inverse_gamma(2, 2), which makes v Student's t with four degrees of freedom                   (8)
    a year's change in log F ~ Student's t about the year before's change, with scale² fishing_variance             (9)
    log of a year's reported catch ~ normal(log of its catch, log(1 + cv²)), if it has a CV                        (10)
    log F[t]        ~ normal(log F a year before, open_sd²), if the catch is unknown or has only a lower bound     (11)

n is the number of steps in a year. K, p and r are those of step t's regime, and log K and log r change by `K_enso` and
`r_enso` times its anomaly. B[i, t] is the mean biomass of the period that the value covers, or that at its date.
`gain` is the known creep.

The unknowns are the steps' mean biomasses. With the catch, each gives its F and its w, so every path pays its catch.
Equation 9 lets F follow any trend, but makes a sudden change in the catch some evidence of one in the stock. Beyond
that, log F has a flat prior, which falls away where a step's catch would be several times its mean biomass.
Availability, a, is integrated out. `catch_errors` states Equations 10 and 11.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from gigas.arrays import Floats, Ints
from gigas.dynamics.continuous import log_biomass_at, log_fished
from gigas.dynamics.pella_tomlinson import Number, fmsy, msy
from gigas.inference.priors import distribution
from gigas.models.state_space.posterior import Grouped, LastingError, Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.robust.availability import Drift
from gigas.models.state_space.series import Series
from gigas.models.surplus_steps import Continuous

HIGH_F = 5.0
DEGREES_OF_FREEDOM = 4
SCALES = stats.invgamma(DEGREES_OF_FREEDOM / 2, scale=DEGREES_OF_FREEDOM / 2)
_LOG_SCALES = np.arange(-3.0, 9.1, 0.5)


class Step(NamedTuple):
    """Log biomass as the step before left it, the process error w, and log biomass at the step's end."""

    log_before: Number
    error: Number
    log_end: Number


def advance(log_before: Number, log_mean: Number, rates: Sequence[Number], carry_over: Number, xp: Any = np) -> Step:
    """Equations 1 to 3. `rates` are the step's F, log K, p and r, per step."""
    F, log_K, p, r = rates
    expected, log_end = log_fished(log_before, F, log_K, p, r, xp)
    return Step(log_before, log_mean - expected, log_end + carry_over * (log_mean - expected))


def log_fishing(F: Number) -> Number:
    """The prior of a step's log F. Without it, a stock could give its last catch by vanishing."""
    return -((F / HIGH_F) ** 4)


def log_turn(turn: Number, variance: Number, xp: Any = np) -> Number:
    """Equation 9 up to a constant. `turn` is a year's change in log F less that of the year before."""
    return -(xp.log(variance) + (DEGREES_OF_FREEDOM + 1) * xp.log1p(turn**2 / (variance * DEGREES_OF_FREEDOM))) / 2


def turning(series: Series) -> tuple[list[int], Floats, Floats]:
    """The years that end a run of three whole years with a catch, and two matrices.

    The first sums the steps' F over each whole year with a catch. The second takes the logs of these to the turns.
    """
    years = np.unique(series.years)
    totals = (series.years == years[:, None]).astype(float)
    fished = (totals.sum(axis=1) == series.steps_per_year) & (totals @ series.catch_t > 0)
    ending = fished[2:] & fished[1:-1] & fished[:-2]
    return years[2:][ending].tolist(), totals[fished], np.diff(np.eye(len(years)), 2, axis=0)[ending][:, fished]


def log_turns(series: Series, F: Floats, variance: Floats | float) -> dict[int, Floats]:
    """Equation 9 by year. The last axis of F is that of the steps, and the last of `variance` has length one."""
    years, totals, differences = turning(series)
    return dict(zip(years, _items(log_turn(np.log(F @ totals.T) @ differences.T, variance)), strict=True))


def unit_rates(p: Sequence[Number], count: int) -> list[Number]:
    """Fmsy over r, for each of the values that r takes."""
    return _shared([fmsy(own, 1) for own in p], count)


def unit_yields(p: Sequence[Number], r: Sequence[Number], count: int) -> list[Number]:
    """MSY over K, for each of the values that K takes."""
    return _shared([msy(1, *own) for own in zip(p, r, strict=True)], count)


def _shared(by_regime: list[Number], count: int) -> list[Number]:
    """A parameter that the regimes share has the geometric mean of theirs."""
    return by_regime if count == 2 else [(by_regime[0] * by_regime[1]) ** 0.5]


@dataclass(frozen=True)
class Robust(Posterior):
    """`biomass_t` is the mean of each step. `error_scale` is u, for each observed value, index by index.

    `catch_factor` has one for each of the series' `catch_errors`.
    """

    K_enso: Floats
    r_enso: Floats
    carry_over: Floats
    fishing_sd: Floats
    availability_rho: Floats
    availability_sd: Floats
    error_factor: Floats
    error_scale: Floats
    catch_factor: Floats

    @property
    def catch_t(self) -> Floats:
        return self.series.catch_errors.catch_t(self.series.catch_t, self.catch_factor)

    def log_posterior(self, priors: Priors) -> Floats:
        total = self.log_prior(priors) + SCALES.logpdf(self.error_scale).sum(axis=-1)
        total += self.log_process().sum(axis=-1)
        total += self.series.catch_errors.log_densities(self.catch_factor, self.catch_t, self.biomass_t).sum(axis=-1)
        total += sum(log_turns(self.series, self.F, self.fishing_sd**2).values())
        return total + sum(
            stats.norm.logpdf(error, 0, sd).sum(axis=-1) for error, sd in map(self._surprises, self._all)
        )

    def log_prior(self, priors: Priors) -> Floats:
        """A prior on Fmsy is one on r, given p. A prior on MSY is one on K, given both."""
        total, p = super().log_prior(priors), _items(self.p)
        K, r = (_items(self.estimated()[name]) for name in "Kr")
        stated = (priors.Fmsy, r, unit_rates(p, len(r))), (priors.MSY, K, unit_yields(p, _items(self.r), len(K)))
        for prior, values, units in stated:
            for value, unit in zip(values, units, strict=True):
                if prior and prior.family != "fixed":
                    total += distribution(prior).log_density(value * unit) + np.log(unit)
        return total

    def estimated(self) -> dict[str, Floats]:
        own = {name: draws[..., : len(groups)] for name, (draws, groups) in self._own_parameters().items()}
        named = {name.replace("_sd", "_variance"): draws ** (1 + name.endswith("_sd")) for name, draws in own.items()}
        return super().estimated() | named

    def parameters(self) -> Grouped:
        return super().parameters() | self._own_parameters()

    def _own_parameters(self) -> Grouped:
        names = self.series.names
        return {
            **{f"{name}_enso": (getattr(self, f"{name}_enso"), ("",)) for name in self.settings.follows_enso},
            "carry_over": (self.carry_over, ("",)),
            "fishing_sd": (self.fishing_sd, ("",)),
            "availability_rho": (self.availability_rho, ("",)),
            "availability_sd": (self.availability_sd, self.error_groups),
            "error_factor": (self.error_factor, names if len(self.error_groups) < len(names) else ()),
        }

    def conditions(self, regime: Ints, anomaly: Floats) -> tuple[Floats, Floats, Floats]:
        """K, p and r."""
        K, r = self.K[..., regime] * np.exp(self.K_enso * anomaly), self.r[..., regime] * np.exp(self.r_enso * anomaly)
        return K, self.p[..., regime], r

    def by_step(self) -> tuple[Floats, Floats, Floats]:
        return self.conditions(self.series.regime, self.series.anomaly)

    def by_regime(self) -> tuple[Floats, Floats, Floats]:
        return self.conditions(np.arange(2), self.series.regime_anomalies)

    def _rates(self) -> tuple[Floats, Floats, Floats, Floats]:
        """F, log K, p and r, per step."""
        n, (K, p, r) = self.series.steps_per_year, self.by_step()
        return self.F / n, np.log(K), p, r / n

    def steps(self) -> Step:
        rates, steps = self._rates(), []
        log_before = np.log(self.initial_depletion[..., 0]) + rates[1][..., 0]
        for log_mean, *own in zip(*map(_items, (np.log(self.biomass_t), *rates)), strict=True):
            steps.append(advance(log_before, log_mean, own, self.carry_over[..., 0]))
            log_before = steps[-1].log_end
        return Step(*(np.stack(own, axis=-1) for own in zip(*steps, strict=True)))

    def process_errors(self) -> tuple[Floats, Floats]:
        steps = self.steps()
        return np.exp(steps.log_before), np.exp(steps.error)

    def for_projections(self) -> dict[str, Floats | str]:
        steps, errors, years = self.steps(), self.series.catch_errors, self.series.years
        columns = {"end_biomass_t": np.exp(steps.log_end[..., -1]), "carry_over": self.carry_over[..., 0]}
        if (is_open := errors.steps[:, errors.partial].any(axis=1) & (years == years[-1])).any():
            first = is_open.argmax()
            columns["catch_of_year_t"] = self.catch_t[..., years == years[-1]].sum(axis=-1)
            columns["open_start_t"] = np.exp(steps.log_before[..., first])
            columns |= {f"open_shock_{k}": np.exp(w) for k, w in enumerate(_items(steps.error[..., first:]), 1)}
        if self.series.open_catch[-1] and (years == years[-1]).sum() == self.series.steps_per_year:
            columns["catch_estimated_t"] = self.catch_t[..., years == years[-1]].sum(axis=-1)
        return {"dynamics": "continuous", **columns}

    def dynamics(self, K: Floats, p: Floats, r: Floats) -> Continuous:
        return Continuous(K, p, r, self.series.steps_per_year, self.carry_over[:, 0])

    def log_process(self) -> Floats:
        """Equation 4 and the prior on F, for each step's log mean biomass."""
        n = self.series.steps_per_year
        variance = self.process_sd**2 / n
        return stats.norm.logpdf(self.steps().error, -variance / 2, np.sqrt(variance)) + log_fishing(self.F / n)

    def log_index(self, i: int) -> Floats:
        """Equation 5 before a and v."""
        series, share = self.series, self.series.dated[i]
        log_biomass = np.log(self.biomass_t if series.spans[i] == 1 else self.biomass_t @ series.windows(i).T)
        if np.isfinite(share).any():
            steps = self.steps()
            at_date = steps.error + log_biomass_at(np.nan_to_num(share), steps.log_before, *self._rates())
            log_biomass = np.where(np.isfinite(share), at_date, log_biomass)
        return np.log(self.q[..., [i]]) + log_biomass + self.log_q_change(i)

    def noise(self, i: int) -> Floats:
        """Equation 7 before u, for each observed value."""
        return self._own_noise(i)[..., None] + np.log1p(self.series.cv[i, self.series.observed[i]] ** 2)

    def _own_noise(self, i: int) -> Floats:
        return (self.observation_sd * self.error_factor)[..., i] ** 2 / self.settings.weights.get(
            self.series.names[i], 1
        )

    def drift(self, i: int) -> Drift:
        """Equations 6 and 7."""
        rho, counts = self.availability_rho[..., 0], self.series.observed.sum(axis=1)
        variance = (self.availability_sd * self.error_factor)[..., i] ** 2 / (1 - rho**2)
        scales = np.split(self.error_scale, counts.cumsum(), axis=-1)[i]
        return Drift(variance, [rho**gap for gap in self.series.gaps(i)], _items(self.noise(i) * scales))

    def deviations(self, i: int) -> Floats:
        """a + v, for each observed value."""
        return self.series.log_values(i) - self.log_index(i)[..., self.series.observed[i]]

    def availability(self, i: int) -> tuple[Floats, Floats]:
        """The mean and variance of a at each observed value, given all of them."""
        (mean, variance), noise = self._given_the_others(i), np.stack(self.drift(i).noise, axis=-1)
        gain = variance / (variance + noise)
        return mean + gain * (self.deviations(i) - mean), gain * noise

    def log_likelihood(self) -> Floats:
        """Each value's own u is integrated out, on a grid of its logarithm."""
        weights = SCALES.pdf(np.exp(_LOG_SCALES)) * np.exp(_LOG_SCALES)
        terms = []
        for i in self._all:
            (mean, variance), noise, density = self._given_the_others(i), self.noise(i), 1e-300
            square = (self.deviations(i) - mean) ** 2
            for scale, weight in zip(np.exp(_LOG_SCALES), weights / weights.sum(), strict=True):
                total = variance + scale * noise
                density += weight * np.exp(-square / total / 2) / np.sqrt(2 * np.pi * total)
            terms.append(np.log(density))
        return np.concatenate(terms, axis=-1)

    def residuals(self, i: int) -> Floats:
        error, sd = self._surprises(i)
        return error / sd

    def replicate(self, i: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        (mean, variance), each = self.availability(i), self.process_sd.shape
        fit = self.log_index(i)[..., self.series.observed[i]] + mean + np.sqrt(variance) * rng.standard_normal(each)
        return fit, fit + np.sqrt(self.noise(i)) * rng.standard_t(DEGREES_OF_FREEDOM, each)

    def simulate(self, i: int, rng: np.random.Generator) -> Floats:
        drift, noise = self.drift(i), self.noise(i)
        available = [rng.normal(0, np.sqrt(drift.variance))]
        for kept in drift.kept:
            available.append(rng.normal(kept * available[-1], np.sqrt(drift.variance * (1 - kept**2))))
        errors = np.stack(available, axis=-1) + np.sqrt(noise) * rng.standard_t(DEGREES_OF_FREEDOM, noise.shape)
        return self.log_index(i)[..., self.series.observed[i]] + errors

    def lasting_error(self, i: int) -> LastingError:
        (mean, variance), sd = self.availability(i), np.sqrt(self.drift(i).variance)
        return LastingError(mean, variance[:, -1], sd, self.availability_rho[:, 0], self._own_noise(i))

    def noise_deviates(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.standard_t(DEGREES_OF_FREEDOM, shape)

    @property
    def _all(self) -> range:
        return range(len(self.series.names))

    def _surprises(self, i: int) -> tuple[Floats, Floats]:
        """Each value's error when forecast from the earlier ones, and the sd of that error."""
        drift, deviations = self.drift(i), self.deviations(i)
        forecasts = np.stack(drift.forecasts(_items(deviations)), axis=-1)
        return deviations - forecasts, np.sqrt(np.stack(drift.spreads(), axis=-1) + np.stack(drift.noise, axis=-1))

    def _given_the_others(self, i: int) -> tuple[Floats, Floats]:
        means, variances = zip(*self.drift(i).given_the_others(_items(self.deviations(i))), strict=True)
        return np.stack(means, axis=-1), np.stack(variances, axis=-1)


def _items(values: Floats) -> list[Floats]:
    return list(np.moveaxis(values, -1, 0))

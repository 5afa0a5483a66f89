"""The statistical model (SPRFMO SC11-SQ08). `reparameterisation` only changes the variables that it is sampled in.

    B[1]        = initial_depletion K e^w[1]                                            (1)
    B[t+1]      = max(B[t] + r/n B[t] (1 - (B[t]/K)^(p-1)) - C[t], 0.001 K) e^w[t+1]    (2)
    w[t]        ~ normal(0, process_variance / n)                                       (3)
    log I[i, t] = log q[i] + log B[t] + q_enso[i] anomaly[i, t] + gain[i, t] + v[i, t]  (4)
    v[i, t]     ~ normal(0, observation_variance[i] / weight[i] + log(1 + cv[i, t]²))   (5)

n is the number of steps in a year, and K, p and r are those of step t's regime. `gain` is the known creep.

The floor in Equation 2 would let a collapsed stock pay any catch, so the share of each catch that the stock cannot
give is penalised. That holds for the last step too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import norm

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import FLOOR, Number, floored_step
from gigas.inference.residuals import MOST_KEPT
from gigas.models.state_space.posterior import LastingError, Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.surplus_steps import Discrete

UNPAID_SD = 0.1


def after_step(B: Number, catch: Number, K: Number, p: Number, r: Number) -> Number:
    """Equation 2 before its error. `r` is per step."""
    return settle(B, catch, K, p, r)[0]


def settle(
    B: Number, catch: Number, K: Number, p: Number, r: Number, larger: Callable = np.maximum
) -> tuple[Number, Number]:
    """`after_step`, and the log of the penalty, which is 0 wherever the stock can give the step's catch."""
    left, unpaid = floored_step(B, catch, K, p, r, larger)
    return left, -(catch > 0).astype(float) / (2 * UNPAID_SD**2) * (unpaid / (catch + FLOOR * K)) ** 2


@dataclass(frozen=True)
class Paper(Posterior):
    """`biomass_t` is that at the start of each step."""

    def log_posterior(self, priors: Priors) -> Floats:
        return self.log_prior(priors) + self.log_process().sum(axis=-1) + self.log_likelihood().sum(axis=-1)

    def log_process(self) -> Floats:
        """Equations 1 to 3 and the penalty, for each step's log biomass."""
        (expected_t, log_paid), n = self._expected(), self.series.steps_per_year
        return norm.logpdf(np.log(self.biomass_t), np.log(expected_t), self.process_sd / np.sqrt(n)) + log_paid

    def process_errors(self) -> tuple[Floats, Floats]:
        expected_t, _ = self._expected()
        return expected_t, self.biomass_t / expected_t

    def _expected(self) -> tuple[Floats, Floats]:
        """Each step's biomass before its process error, and its penalty."""
        K, p, r = self.by_step()
        after_t, log_paid = settle(self.biomass_t, self.series.catch_t, K, p, r / self.series.steps_per_year)
        return np.concatenate([self.initial_depletion * K[..., :1], after_t[..., :-1]], axis=-1), log_paid

    def log_index(self, i: int) -> Floats:
        """Equation 4 before its error."""
        return np.log(self.q[..., [i]] * self.biomass_t) + self.log_q_change(i)

    def index_sd(self, i: int) -> Floats:
        """Equation 5, for one index in each step."""
        weight = self.settings.weights.get(self.series.names[i], 1)
        return np.sqrt(self.observation_sd[..., [i]] ** 2 / weight + np.log1p(self.series.cv[i] ** 2))

    def log_likelihood(self) -> Floats:
        indices = range(len(self.series.names))
        return np.concatenate([norm.logpdf(self.series.log_values(i), *self._observed(i)) for i in indices], axis=-1)

    def residuals(self, i: int) -> Floats:
        mean, sd = self._observed(i)
        return (self.series.log_values(i) - mean) / sd

    def replicate(self, i: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        mean, sd = self._observed(i)
        return mean, mean + sd * rng.standard_normal((*mean.shape[:-1], 1))

    def simulate(self, i: int, rng: np.random.Generator) -> Floats:
        return rng.normal(*self._observed(i))

    def lasting_error(self, i: int) -> LastingError:
        """The model takes its errors as independent. Its residuals seldom are, so their own correlation is used."""
        errors = self.series.log_values(i) - self._observed(i)[0]
        squares = np.maximum((errors**2).sum(axis=1), 1e-12)
        kept = np.clip((errors[:, 1:] * errors[:, :-1]).sum(axis=1) / squares, 0, MOST_KEPT)
        sd = self.observation_sd[:, i] / np.sqrt(self.settings.weights.get(self.series.names[i], 1))
        return LastingError(errors, 0 * sd, sd, kept ** (1 / np.median(self.series.gaps(i))), 0 * sd)

    def noise_deviates(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.standard_normal(shape)

    def dynamics(self, K: Floats, p: Floats, r: Floats) -> Discrete:
        return Discrete(K, p, r, self.series.steps_per_year)

    def _observed(self, i: int) -> tuple[Floats, Floats]:
        seen = self.series.observed[i]
        return self.log_index(i)[..., seen], self.index_sd(i)[..., seen]

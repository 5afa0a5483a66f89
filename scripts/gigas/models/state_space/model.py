"""The statistical model (SPRFMO SC11-SQ08). `reparameterisation` only changes the variables that it is sampled in.

    B[1]        = initial_depletion K e^w[1]                                            (1)
    B[t+1]      = max(B[t] + r/n B[t] (1 - (B[t]/K)^(p-1)) - C[t], 0.001 K) e^w[t+1]    (2)
    w[t]        ~ normal(0, process_variance / n)                                       (3)
    log I[i, t] = log q[i] + log B[t] + q_enso[i] anomaly[t] + v[i, t]                  (4)
    v[i, t]     ~ normal(0, observation_variance[i] / weight[i] + log(1 + cv[i, t]²))   (5)

n is the number of steps in a year, and K, p and r are those of step t's regime.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import norm

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import FLOOR, Number, next_biomass
from gigas.inference.priors import distribution
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings


def after_step(B: Number, catch: Number, K: Number, p: Number, r: Number, larger: Callable = np.maximum) -> Number:
    """Equation 2 before its error. `r` is per step."""
    return larger(next_biomass(B, catch, K, p, r), FLOOR * K)


@dataclass(frozen=True)
class Unknowns:
    """Values of everything that is estimated. Rates and `process_sd` are per year.

    The last axis runs over the two regimes for K, p and r, the indices for `observation_sd`, `q` and `q_enso`, and the
    steps for `biomass_t`. It has length 1 for the others.
    """

    series: Series
    settings: StateSpaceSettings
    K: Floats
    p: Floats
    r: Floats
    initial_depletion: Floats
    process_sd: Floats
    observation_sd: Floats
    q: Floats
    q_enso: Floats
    biomass_t: Floats

    def log_posterior(self, priors: Priors) -> Floats:
        """Of the parameters and the log biomasses, up to a constant."""
        return self.log_prior(priors) + self.log_process().sum(axis=-1) + self.log_likelihood().sum(axis=-1)

    def log_prior(self, priors: Priors) -> Floats:
        settings = self.settings
        estimated = {name: getattr(self, name)[..., : 2 if name in settings.varying else 1] for name in "Kpr"}
        estimated |= {"initial_depletion": self.initial_depletion, "q": self.q, "process_variance": self.process_sd**2}
        per_index = settings.observation_error == "per_index"
        estimated["observation_variance"] = self.observation_sd[..., : None if per_index else 1] ** 2
        estimated |= {"q_enso": self.q_enso} if settings.enso_catchability else {}
        total = np.zeros(self.K.shape[:-1])
        for name, values in estimated.items():
            if (prior := getattr(priors, name)) == "log_uniform":
                total -= np.log(values).sum(axis=-1)
            elif prior != "flat" and prior.family != "fixed":
                total += distribution(prior).logpdf(values).sum(axis=-1)
        return total

    def log_process(self) -> Floats:
        """Equations 1 to 3, for each step's log biomass."""
        series, n = self.series, self.series.steps_per_year
        K, p, r = (values[..., series.regime] for values in (self.K, self.p, self.r))
        first, later = self.initial_depletion * K[..., :1], after_step(self.biomass_t, series.catch_t, K, p, r / n)
        expected_t = np.concatenate([first, later[..., :-1]], axis=-1)
        return norm.logpdf(np.log(self.biomass_t), np.log(expected_t), self.process_sd / np.sqrt(n))

    def log_index(self, i: int) -> Floats:
        """Equation 4 before its error, for one index in each step."""
        return np.log(self.q[..., [i]] * self.biomass_t) + self.q_enso[..., [i]] * self.series.anomaly

    def index_sd(self, i: int) -> Floats:
        """Equation 5, for one index in each step."""
        weight = self.settings.weights.get(self.series.names[i], 1)
        return np.sqrt(self.observation_sd[..., [i]] ** 2 / weight + np.log1p(self.series.cv[i] ** 2))

    def log_likelihood(self) -> Floats:
        """Of each observed log index value, index by index."""
        terms = [
            norm.logpdf(np.log(self.series.values[i, seen]), self.log_index(i)[..., seen], self.index_sd(i)[..., seen])
            for i, seen in enumerate(self.series.observed)
        ]
        return np.concatenate(terms, axis=-1)

"""Values of a run's unknowns, and what derives from them in either form of the model."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.dynamics.pella_tomlinson import REGIMES, bmsy, fmsy, msy
from gigas.inference.priors import distribution
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import Series
from gigas.models.surplus_steps import Dynamics
from gigas.settings.state_space import StateSpaceSettings

Grouped = dict[str, tuple[Floats, tuple[str, ...]]]
"""Quantities by name, each with the groups along its last axis."""


class LastingError(NamedTuple):
    """How an index's error goes on, by draw. Its lasting part has `means` at the values, a `variance` at the last, a
    stationary `sd`, and the correlation `rho` over a year. `noise` is the variance of the rest, before any cv."""

    means: Floats
    variance: Floats
    sd: Floats
    rho: Floats
    noise: Floats


@dataclass(frozen=True)
class Posterior(ABC):
    """Arrays are (chains, draws, n) in chain order, or (draws, n) once thinned. Rates and sds are per year.

    n runs over the two regimes for K, p and r, the indices for `observation_sd`, `q` and `q_enso`, and the steps for
    `biomass_t`. It is 1 for the others.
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

    @abstractmethod
    def log_posterior(self, priors: Priors) -> Floats:
        """Of the parameters and the log biomasses, up to a constant."""

    @abstractmethod
    def log_likelihood(self) -> Floats:
        """Of each observed log index value given all the others, index by index."""

    @abstractmethod
    def log_index(self, i: int) -> Floats:
        """What biomass and catchability alone predict for one index in each step."""

    @abstractmethod
    def residuals(self, i: int) -> Floats:
        """Of one index's values. Within a draw they are independent and standard normal, if the model holds."""

    @abstractmethod
    def replicate(self, i: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A draw of the fit to each of one index's observed log values, and that with a new observation error."""

    @abstractmethod
    def simulate(self, i: int, rng: np.random.Generator) -> Floats:
        """New log values of one index where it was observed, with every error drawn afresh."""

    @abstractmethod
    def lasting_error(self, i: int) -> LastingError:
        """This and the next two are for thinned draws."""

    @abstractmethod
    def noise_deviates(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Observation errors over their scale."""

    @abstractmethod
    def dynamics(self, K: Floats, p: Floats, r: Floats) -> Dynamics:
        """Of a step with these parameters."""

    @abstractmethod
    def process_errors(self) -> tuple[Floats, Floats]:
        """The biomass that the step before left to each step, and the step's process error as a factor."""

    def log_prior(self, priors: Priors) -> Floats:
        total = np.zeros(self.K.shape[:-1])
        for name, values in self.estimated().items():
            if (prior := getattr(priors, name)) == "log_uniform":
                total -= np.log(values).sum(axis=-1)
            elif prior not in ("flat", None):
                total += distribution(prior).log_density(values).sum(axis=-1)
        return total

    def estimated(self) -> dict[str, Floats]:
        """The parameters, by the names of their priors."""
        settings = self.settings
        found = {name: getattr(self, name)[..., : 2 if name in settings.varying else 1] for name in "Kpr"}
        found |= {"initial_depletion": self.initial_depletion, "q": self.q, "process_variance": self.process_sd**2}
        found["observation_variance"] = self.observation_sd[..., : len(self.error_groups)] ** 2
        return found | {"q_enso": self._slopes[0]}

    @property
    def _slopes(self) -> tuple[Floats, tuple[str, ...]]:
        """`q_enso` where it is estimated, with the names of those indices."""
        names = self.series.names
        driven = [i for i, name in enumerate(names) if self.settings.is_driven(name)]
        return self.q_enso[..., driven], tuple(names[i] for i in driven)

    def log_q_change(self, i: int) -> Floats:
        """What the environment and creep add to one index's log catchability in each step."""
        return self.q_enso[..., [i]] * self.series.q_anomaly[i] + self.series.log_gain[i]

    @property
    def error_groups(self) -> tuple[str, ...]:
        return self.series.names if self.settings.observation_error == "per_index" else ("",)

    def by_step(self) -> tuple[Floats, Floats, Floats]:
        """K, p and r in each step."""
        regime = self.series.regime
        return self.K[..., regime], self.p[..., regime], self.r[..., regime]

    def by_regime(self) -> tuple[Floats, Floats, Floats]:
        """K, p and r in typical conditions of each regime."""
        return self.K, self.p, self.r

    def for_projections(self) -> dict[str, Floats | str]:
        """The form's own columns of `stock_draws`."""
        return {}

    @property
    def catch_t(self) -> Floats:
        return np.broadcast_to(self.series.catch_t, self.biomass_t.shape)

    @property
    def F(self) -> Floats:
        """Each step's catch over its biomass, per year."""
        return self.catch_t * self.series.steps_per_year / self.biomass_t

    @property
    def B_over_Bmsy(self) -> Floats:
        return self.biomass_t / bmsy(*self.by_step()[:2])

    @property
    def F_over_Fmsy(self) -> Floats:
        return self.F / fmsy(*self.by_step()[1:])

    def quantities(self) -> dict[tuple[str, str], Floats]:
        """The rows of `parameters.csv` by parameter and group, each (chains, draws)."""
        grouped = self.parameters() | self._derived()
        return {
            (name, group): draws[..., k] for name, (draws, groups) in grouped.items() for k, group in enumerate(groups)
        }

    def parameters(self) -> Grouped:
        settings, names = self.settings, self.series.names
        return {
            **{name: (getattr(self, name), REGIMES if name in settings.varying else ("",)) for name in "Kpr"},
            "initial_depletion": (self.initial_depletion, ("",)),
            "process_sd": (self.process_sd, ("",)),
            "observation_sd": (self.observation_sd, self.error_groups),
            "q": (self.q, names),
            "q_enso": self._slopes,
        }

    def _derived(self) -> Grouped:
        def regimes(inputs: str) -> tuple[str, ...]:
            return REGIMES if set(inputs) & self.settings.changing else ("",)

        (K, p, r), series = self.by_regime(), self.series
        ratios = {"B_over_Bmsy": self.B_over_Bmsy, "F_over_Fmsy": self.F_over_Fmsy}
        last_year = series.years == series.years[-1]
        yearly = {f"annual_{name}": own[..., last_year].mean(axis=-1, keepdims=True) for name, own in ratios.items()}
        return {
            "MSY": (msy(K, p, r), regimes("Kpr")),
            "Bmsy": (bmsy(K, p), regimes("Kp")),
            "Fmsy": (fmsy(p, r), regimes("pr")),
            **{name: (own[..., -1:], ("",)) for name, own in {"final_biomass_t": self.biomass_t, **ratios}.items()},
            **{name: (own, ("",)) for name, own in yearly.items() if series.steps_per_year > 1},
        }

    def thinned(self, most: int) -> Self:
        """Evenly spaced draws of all chains, along one axis."""
        return self.picked(evenly(self.process_sd.size, most))

    def picked(self, kept: Ints) -> Self:
        """Draws by their places when one chain follows another."""
        count, arrays = self.process_sd.size, self.arrays().items()
        return replace(self, **{name: own.reshape(count, own.shape[-1])[kept] for name, own in arrays})

    def arrays(self) -> dict[str, Any]:
        """The draws of every unknown, by name."""
        return {name: own for name, own in vars(self).items() if isinstance(own, np.ndarray)}


def evenly(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)

"""The draws that a hypothesis hands to the advice, which allow for process error.

The fit takes biomass to follow its equation exactly. It then knows the last biomass and the stock's productivity
better than any data could tell, and a risk projected from it is several times too low.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gigas.arrays import Floats
from gigas.inference.optimise import Bounds
from gigas.inference.priors import distribution
from gigas.inference.tempering import mixed, tempered_draws
from gigas.models.production.draws import DRAWS, shape_cost
from gigas.models.production.filtering import run_filter, step
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.quantities import status
from gigas.models.production.trajectory import in_regime, natural
from gigas.settings.priors import Prior
from gigas.settings.production import ProductionSettings

USUAL_SD, USUAL_SPREAD, DOUBT = 0.25, 0.5, 0.1
"""The default prior is lognormal, but with the weight `DOUBT` spread evenly below its median. Without that, even
precise estimates could not show a stock to be steady."""
LARGEST_SD = 1.0
LARGEST_DEVIATE = 4.0
IMPOSSIBLE = 1e30
"""The cost of parameters so far from the data that the filter overflows."""
SETTLING, SPACING = 12, 5
"""Rounds of moves before the first half of the draws is taken, and from that to the second half."""


@dataclass(frozen=True)
class ProcessDraws:
    """`values` are the parameters themselves, (7, draws), in the order of `SLOTS`. `last` is the last year's state."""

    values: Floats
    process_sd: Floats
    last: dict[str, Floats]


@dataclass(frozen=True)
class Posterior:
    """A point is a hypothesis's `x`, then the process sd, then the last log biomass as a standard normal deviate."""

    likelihood: Likelihood
    prior: Prior | None

    @cached_property
    def bounds(self) -> Bounds:
        (least, most), own = self.prior.support if self.prior else (0, LARGEST_SD), self.likelihood.bounds
        lower = [max(least, 0), -LARGEST_DEVIATE]
        upper = [most if np.isfinite(most) else LARGEST_SD, LARGEST_DEVIATE]
        return Bounds(np.append(own.lower, lower), np.append(own.upper, upper))

    def cost(self, points: Floats) -> Floats:
        """The negative log density."""
        x, process_sd, deviate = points[:, :-2], points[:, -2], points[:, -1]
        priors = self.likelihood.penalties(x) + shape_cost(self.likelihood, x) + np.interp(process_sd, *self._sd_curve)
        with np.errstate(all="ignore"):
            return np.fmin(self._filtered(points)[0], IMPOSSIBLE) + priors + deviate**2 / 2

    def draws(self, points: Floats) -> ProcessDraws:
        series, (_, values, biomass_t) = self.likelihood.series, self._filtered(points)
        last = status(biomass_t, series.catch_t[-1], *in_regime(values, series.warm[-1]))
        return ProcessDraws(values, points[:, -2], last)

    def _filtered(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The data's cost, the parameters, and the last biomass, which has to give the last landings."""
        likelihood, series = self.likelihood, self.likelihood.series
        values = natural(points.T[likelihood.slots])
        found = run_filter(likelihood, values, points[:, -2])
        biomass_t = np.exp(found.mean + found.sd * points[:, -1])
        shortfall_t = step(biomass_t, series.catch_t[-1], *in_regime(values, series.warm[-1])).shortfall_t
        return found.cost + (shortfall_t / likelihood.shortfall_sd_t) ** 2 / 2, values, biomass_t

    @cached_property
    def _sd_curve(self) -> tuple[Floats, Floats]:
        least, most = np.log(np.maximum([self.bounds.lower[-2], self.bounds.upper[-2]], 1e-4))
        sds = np.exp(np.linspace(least, most, 2001))
        if self.prior:
            return sds, -distribution(self.prior).log_density(sds)
        usual = np.exp(-((np.log(sds / USUAL_SD) / USUAL_SPREAD) ** 2) / 2) / (sds * USUAL_SPREAD * np.sqrt(2 * np.pi))
        return sds, -np.log((1 - DOUBT) * usual + DOUBT * (sds < USUAL_SD) / USUAL_SD)


def draw_with_process_error(
    likelihood: Likelihood, exact: Floats, settings: ProductionSettings, rng: np.random.Generator, count: int = DRAWS
) -> ProcessDraws:
    """`exact` are draws of `x` without process error, around which precise estimates can make a narrow mode.

    An extra CV that the fit found for itself only stood in for process error, so it is left out.
    """
    likelihood = replace(likelihood, log_scale=True, extra_cv=settings.stated_extra_cv, posterior=True)
    posterior = Posterior(likelihood, settings.priors.process_sd)
    own_cv = np.median(np.diag(np.linalg.inv(likelihood.error_covariance)) ** -0.5)
    slight, deviate = rng.standard_normal((2, len(exact)))
    mode = np.column_stack([exact, own_cv * np.abs(slight), deviate])
    cost, bounds = posterior.cost, posterior.bounds
    first = mixed(cost, bounds, tempered_draws(cost, bounds, rng, count // 2, final_moves=2), mode, rng, SETTLING)
    return posterior.draws(np.vstack([first, mixed(cost, bounds, first, mode, rng, SPACING)]))

"""Fit one run."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats
from gigas.inference.evaluation import evaluate
from gigas.inference.sampling import SamplingError
from gigas.inference.sampling_plan import EXTENSIONS, Plan, Sample, sample
from gigas.inference.variational import Approximation, approximate
from gigas.models.state_space.forms import FORMS
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import MIN_STEPS, MIN_VALUES, Series
from gigas.settings.state_space import StateSpaceSettings

QUICK_DRAWS = 2000
"""As many as the advice takes. Its largest catch rests on their tail."""
_LOST = 5  # an approximation with a larger imbalance is not worth showing
_VERIFIED = 10  # draws of each chain
_IMPOSSIBLE = "Check that the priors allow a stock that could have given the catch, and that K is in tonnes."


@dataclass(frozen=True)
class Fit:
    posterior: Posterior
    inference: Sample | Approximation
    priors: Priors


@dataclass(frozen=True)
class Failure:
    """Why a run has no draws, and what to do."""

    finding: str
    remedy: str


def fit_run(
    series: Series,
    settings: StateSpaceSettings,
    priors: Priors,
    seed: int,
    plan: Plan | None = None,
    quick_draws: int = QUICK_DRAWS,
) -> Fit | Failure:
    """By the run's `method`. Sampling follows its `sampler` settings, unless given another plan."""
    if not series.names or len(series.periods) < MIN_STEPS:
        finding = f"No index has {MIN_VALUES} values in a modelled period of at least {MIN_STEPS} steps."
        return Failure(finding, "Widen 'start' and 'end', or use other indices. Check any CPUE run that gives one.")
    form = FORMS[settings.form]
    model = form.reparameterise(series, settings, priors)

    def posterior(points: Floats) -> Posterior:
        return form.posterior(series, settings, **evaluate(model.parameters, points))

    inference: Sample | Approximation
    if settings.method == "quick":
        inference = approximate(model.density, rng := np.random.default_rng(seed), model.minor)
        points = inference.points(quick_draws, rng)[None]
        used = evaluate(model.density, points[:, :_VERIFIED])["value"][..., 0]
        if inference.imbalance > _LOST or not np.isfinite(used).all():
            return Failure("The quick method found no stock that fits.", f"{_IMPOSSIBLE} Or remove 'method: quick'.")
    else:
        sampler = settings.sampler
        plan = plan or Plan(sampler.chains, sampler.tune, sampler.draws, extensions=EXTENSIONS)
        try:
            inference = sample(model.density, lambda points: posterior(points).quantities(), plan, seed, form.effort)
        except SamplingError as error:
            return Failure(f"The sampler could not start ({error}).", _IMPOSSIBLE)
        points, used = inference.chains.points, inference.chains.log_density[:, :_VERIFIED]
    some = points[:, :_VERIFIED]
    _verify(used, posterior(some).log_posterior(priors) + evaluate(model.log_jacobian, some)["value"][..., 0])
    return Fit(posterior(points), inference, priors)


def _verify(used: Floats, stated: Floats) -> None:
    """The density that was used must be the model's, up to a constant. Medians forgive rounding at a bound."""
    offsets = (used - stated)[np.isfinite(stated)]
    if len(offsets) and np.median(np.abs(offsets - np.median(offsets))) > 1e-4 + 1e-6 * np.median(np.abs(used)):
        raise RuntimeError("the density that was used is not that of the model as stated")

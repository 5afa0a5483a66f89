"""Fit one run."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats
from gigas.inference.evaluation import evaluate
from gigas.inference.sampling import SamplingError
from gigas.inference.sampling_plan import EXTENSIONS, Plan, Sample, sample
from gigas.models.state_space.forms import FORMS
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import MIN_STEPS, MIN_VALUES, Series
from gigas.settings.state_space import StateSpaceSettings

_VERIFIED = 10  # draws of each chain


@dataclass(frozen=True)
class Fit:
    posterior: Posterior
    sample: Sample
    priors: Priors


@dataclass(frozen=True)
class Failure:
    """Why a run has no draws, and what to do."""

    finding: str
    remedy: str


def fit_run(
    series: Series, settings: StateSpaceSettings, priors: Priors, seed: int, plan: Plan | None = None
) -> Fit | Failure:
    """Sample by the run's `sampler` settings, unless given another plan."""
    if not series.names or len(series.periods) < MIN_STEPS:
        finding = f"No index has {MIN_VALUES} values in a modelled period of at least {MIN_STEPS} steps."
        return Failure(finding, "Widen 'start' and 'end', or use other indices. Check any CPUE run that gives one.")
    form = FORMS[settings.form]
    model = form.reparameterise(series, settings, priors)

    def posterior(points: Floats) -> Posterior:
        return form.posterior(series, settings, **evaluate(model.parameters, points))

    plan = plan or Plan(settings.sampler.chains, settings.sampler.tune, settings.sampler.draws, extensions=EXTENSIONS)
    try:
        drawn = sample(model.density, lambda points: posterior(points).quantities(), plan, seed)
    except SamplingError as error:
        remedy = "Check that the priors allow a stock that could have given the catch, and that K is in tonnes."
        return Failure(f"The sampler could not start ({error}).", remedy)
    points = drawn.chains.points[:, :_VERIFIED]
    stated = posterior(points).log_posterior(priors) + evaluate(model.log_jacobian, points)["value"][..., 0]
    _verify(drawn.chains.log_density[:, :_VERIFIED], stated)
    return Fit(posterior(drawn.chains.points), drawn, priors)


def _verify(sampled: Floats, stated: Floats) -> None:
    """The density that was sampled must be the model's, up to a constant. Medians forgive rounding at a bound."""
    offsets = (sampled - stated)[np.isfinite(stated)]
    if len(offsets) and np.median(np.abs(offsets - np.median(offsets))) > 1e-4 + 1e-6 * np.median(np.abs(sampled)):
        raise RuntimeError("the sampled density is not that of the model as stated")

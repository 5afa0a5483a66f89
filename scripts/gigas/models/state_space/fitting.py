"""Fit one run."""

from dataclasses import dataclass

from gigas.arrays import Floats
from gigas.inference.sampling import SamplingError, evaluate
from gigas.inference.sampling_plan import Plan, Sample, sample
from gigas.models.state_space.model import build_model
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import MIN_STEPS, MIN_VALUES, Series
from gigas.settings.state_space import StateSpaceSettings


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
    model = build_model(series, settings, priors)

    def posterior(points: Floats) -> Posterior:
        return Posterior(series, settings, **evaluate(model.parameters, points))

    plan = plan or Plan(settings.sampler.chains, settings.sampler.tune, settings.sampler.draws)
    try:
        drawn = sample(model.density, lambda points: posterior(points).quantities(), plan, seed)
    except SamplingError as error:
        remedy = "Check that the priors allow a stock that could have given the catch, and that K is in tonnes."
        return Failure(f"The sampler could not start ({error}).", remedy)
    return Fit(posterior(drawn.chains.points), drawn, priors)

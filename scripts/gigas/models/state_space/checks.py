"""The checks that a run makes of itself."""

import numpy as np
import pandas as pd

from gigas.dynamics.pella_tomlinson import REGIMES, fluctuates
from gigas.inference.checks import APPROXIMATE, Check, judge
from gigas.inference.coordinates import extent
from gigas.inference.residuals import residual_checks
from gigas.inference.sampling_plan import Sample
from gigas.inference.variational import Approximation
from gigas.models.state_space.assemble import Note
from gigas.models.state_space.fitting import Failure, Fit
from gigas.models.state_space.identification import identified_check, prior_posterior_checks
from gigas.models.state_space.predictive import MAX_PARETO_K, Score

RECENT_YEARS = 3
UNUSUAL, EXTREME = 1.5, 2.0
"""Factors by which recent availability, over all the indices, warns and fails."""
_COUNTS = ("two", "three", "four", "five", "six")


def run_checks(fit: Fit, fitted: pd.DataFrame, score: Score) -> list[Check]:
    """`fitted` is the run's table of index fits."""
    remedy = "The model misses a pattern in this index. Look for a change in catchability, or a conflict of indices."
    residuals = residual_checks(
        {str(name): rows.standard_residual.to_numpy() for name, rows in fitted.groupby("index")}, remedy
    )
    return [
        *([converged_check(fit.inference)] if isinstance(fit.inference, Sample) else _quick_checks(fit.inference)),
        identified_check(fit),
        *prior_posterior_checks(fit),
        *residuals,
        *([_score_check(score)] if isinstance(fit.inference, Sample) else []),
        _stability_check(fit) if fit.posterior.settings.form == "paper" else availability_check(fitted),
        *_start_checks(fit),
        *_regime_checks(fit),
    ]


def failure_checks(failure: Failure) -> list[Check]:
    return [
        Check("converged", "fail", np.nan, failure.finding, failure.remedy),
        Check("identified", "fail", np.nan, "There is no fit to judge.", failure.remedy),
    ]


def note_checks(notes: list[Note]) -> list[Check]:
    return [
        judge("data", not loses, np.nan, text, "Check that this is what you meant.", "warn") for text, loses in notes
    ]


def converged_check(sample: Sample) -> Check:
    chains, draws = sample.chains.diverging.shape
    extended = ("", " after one extension", *(f" after {count} extensions" for count in _COUNTS))[sample.extensions]
    finding = (
        f"R-hat is at most {sample.rhat:.3f}, the effective sample size at least {sample.ess:,.0f}, and "
        f"{sample.divergent:.1%} of transitions diverged, in {chains} chains of {draws:,} draws"
        f"{extended}."
    )
    remedy = "Raise 'sampler: {draws: ...}'. If transitions diverge, narrow the priors on r and p or fix the shape."
    return judge("converged", sample.converged, sample.rhat, finding, remedy)


def _quick_checks(found: Approximation) -> list[Check]:
    finding = (
        f"The quick method's last steps pushed no mean or spread by over {found.imbalance:.2g} standard deviations."
    )
    caution = "The posterior was approximated by a normal distribution, not sampled. Its limits tend to be too narrow."
    return [
        judge("converged", found.converged, found.imbalance, finding, "Remove 'method: quick', to sample instead."),
        Check(APPROXIMATE, "warn", np.nan, caution, "Remove 'method: quick' before you give advice."),
    ]


def _score_check(score: Score) -> Check:
    """A few such values occur in most sound fits. They only keep the score from setting weights."""
    finding = f"{score.doubtful} of {len(score.pareto_k)} index values have a Pareto k above {MAX_PARETO_K}."
    finding += " The score is not used to weight runs." * bool(score.doubtful)
    remedy = "Many single values sway the fit, so its predictive score is unreliable. Do not rank runs by it."
    return judge(
        "predictive_score", score.doubtful <= len(score.pareto_k) / 10, score.pareto_k.max(), finding, remedy, "warn"
    )


def _stability_check(fit: Fit) -> Check:
    posterior = fit.posterior
    share = fluctuates(posterior.p, posterior.r / posterior.series.steps_per_year).any(axis=-1).mean()
    finding = f"In {share:.0%} of draws r (p - 1) is above 2 a step, so that the stock fluctuates by itself."
    remedy = (
        "MSY is a poor guide to such a stock. Use 'form: robust' or a shorter step, or narrow the priors on r and p."
    )
    return judge("stability", share < 0.25, share, finding, remedy, "warn")


def availability_check(fitted: pd.DataFrame) -> Check:
    """A shift that the indices share may be in the stock, whatever the model makes of it."""
    recent = fitted[fitted.year > fitted.year.max() - RECENT_YEARS]
    level = float(np.exp(np.log(recent.predicted / recent.from_biomass).groupby(recent["index"]).mean().mean()))
    finding = (
        f"In their last {RECENT_YEARS} years the indices together are {level:.2f} times what the estimated biomass "
        "would give. The model reads the difference as availability."
    )
    remedy = (
        f"If it is the stock that changed, B/Bmsy is about {level:.1f} times the estimate. Compare with the paper's "
        "form, and seek evidence of a change in availability."
    )
    factor = max(level, 1 / level)
    return judge("availability", factor < UNUSUAL, level, finding, remedy, "fail" if factor >= EXTREME else "warn")


def _start_checks(fit: Fit) -> list[Check]:
    """A series that begins in mid-fishery and is made to start unfished inflates biomass."""
    series, start = fit.posterior.series, extent(fit.priors.initial_depletion)
    if start.centre < 0.85 or start.spread > 0.15:
        return []
    share = series.catch_t[: series.steps_per_year].sum() / series.largest_annual_catch_t
    finding = f"The stock is taken to start near K, and the first year's catch is {share:.0%} of the largest."
    remedy = "The stock was already fished. Start earlier, or widen the prior on initial_depletion."
    return [judge("unfished_start", share < 0.25, share, finding, remedy, "warn")]


def _regime_checks(fit: Fit) -> list[Check]:
    series = fit.posterior.series
    if not fit.posterior.settings.varying:
        return []
    years = np.bincount(series.regime[:-1], minlength=2) / series.steps_per_year
    finding = f"The rarer regime, {REGIMES[years.argmin()]}, governs {years.min():.3g} of the modelled years."
    remedy = "That regime's parameters rest on their priors. Use a longer series, or remove 'varying'."
    return [judge("regimes", years.min() >= 3, years.min(), finding, remedy, "warn")]

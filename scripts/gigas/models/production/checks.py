"""The checks that a fit makes of itself."""

import numpy as np

from gigas.dynamics.pella_tomlinson import fluctuates
from gigas.inference.checks import Check, judge, labelled
from gigas.inference.convergence import converged_check
from gigas.inference.priors import prior_posterior_check
from gigas.inference.residuals import residual_checks
from gigas.models.production.fitting import MISFIT_LEVEL, misfit_p
from gigas.models.production.quantities import Outcome
from gigas.models.production.search import Fit
from gigas.models.production.trajectory import in_regime, natural

SAME_OPTIMUM = 0.05
OTHER_OPTIMA = "There may be a better optimum. Compare runs with other seeds, or give priors on p and r."
WIDEST_INTERVAL = 10
"""A reference point whose 95% limits differ by a larger factor is not identified."""
IMPRECISE_CV = 0.5
LARGEST_OFFSET = 1.5
DEVELOPED_SHARE = 0.2
"""A fishery whose first landings exceed this share of its largest did not start on an unfished stock."""


def fit_checks(outcome: Outcome) -> list[Check]:
    fit = outcome.fit
    remedy = "The model misses a pattern in the estimates. Try other ENSO rules, or a state-space run."
    return [
        converged_check(
            fit.optimum.steepest, fit.curved, "Fix p, or give priors on p and r, to smooth the likelihood."
        ),
        _identified(outcome),
        fit.starts_check(OTHER_OPTIMA, needed=3, same=SAME_OPTIMUM),
        *residual_checks({"Biomass": fit.residuals}, remedy),
        _goodness_of_fit(fit),
        _fluctuation(fit),
        _initial_biomass(fit),
        *_biomass_scale(fit),
        *_priors(outcome),
    ]


def _identified(outcome: Outcome) -> Check:
    fit, likelihood = outcome.fit, outcome.fit.model
    points = outcome.parameters[outcome.parameters.parameter.isin(["MSY", "Bmsy", "Fmsy"])]
    wide = points[points.upper > WIDEST_INTERVAL * points.lower].parameter.unique()
    bounded = [labelled(*likelihood.parameters[i]) for i in np.flatnonzero(fit.at_bound)]
    bounded += ["r (p - 1)"] if likelihood.excess(fit.x).any() else []
    count = len(likelihood.series.observed)
    faults = {
        f"Too few estimates: {count} for {likelihood.n_parameters} parameters.": fit.degrees_of_freedom < 1,
        "Only one regime occurs.": likelihood.varying and len(set(likelihood.series.warm)) == 1,
        f"On a bound: {', '.join(bounded)}.": bounded,
        "The Hessian is not positive definite.": not fit.curved,
        f"The 95% limits of {', '.join(wide)} differ more than {WIDEST_INTERVAL}-fold.": len(wide),
    }
    finding = " ".join(fault for fault, present in faults.items() if present)
    remedy = "Add years of biomass, or give priors under 'priors', such as p: \"fixed(2)\", and justify them."
    if finding:
        return Check("identified", "fail", outcome.largest_cv, finding, remedy)
    finding = f"No estimate is on a bound, and the largest CV is {outcome.largest_cv:.0%}."
    return judge("identified", outcome.largest_cv <= IMPRECISE_CV, outcome.largest_cv, finding, remedy, "warn")


def _goodness_of_fit(fit: Fit) -> Check:
    p_value, extra_cv = misfit_p(fit), fit.model.extra_cv
    if np.isnan(p_value):
        return Check("goodness_of_fit", "warn", p_value, "There are too few estimates to test the fit.", "Add years.")
    finding = (
        f"The squared residuals sum to {(fit.residuals**2).sum():.1f} on {fit.degrees_of_freedom} degrees of freedom "
        f"(p = {p_value:.2g})" + (f", with an extra CV of {extra_cv:.0%}." if extra_cv else ".")
    )
    if p_value < MISFIT_LEVEL:
        remedy = "The model misses by more than the errors allow, so its intervals are too narrow. Raise 'extra_cv'."
        return Check("goodness_of_fit", "fail", p_value, finding, remedy)
    remedy = "The estimates vary more than their errors and this model explain. Compare with a state-space run."
    return judge("goodness_of_fit", not extra_cv, p_value, finding, remedy, "warn")


def _fluctuation(fit: Fit) -> Check:
    regimes = [in_regime(natural(fit.logs), warm) for warm in set(fit.model.series.warm)]
    largest = max(r * (p - 1) for _, p, r in regimes)
    finding = f"r (p - 1) is at most {largest:.2f}; above 2 the stock fluctuates by itself."
    remedy = "MSY is a poor guide: use latent productivity. The swings may be fitting noise, so try a prior on r."
    return judge("fluctuation", not any(fluctuates(p, r) for _, p, r in regimes), largest, finding, remedy, "warn")


def _initial_biomass(fit: Fit) -> Check:
    series = fit.model.series
    if fit.model.free_start:
        share = natural(fit.logs)[-1]
        return Check("initial_biomass", "pass", share, f"Biomass in {series.years[0]} is fitted: {share:.0%} of K.", "")
    share = series.catch_t[0] / series.catch_t.max() if series.catch_t.any() else 0.0
    finding = f"The stock starts at K in {series.years[0]}, when landings were {share:.0%} of their peak."
    remedy = "An unfished start inflates biomass if fishing began earlier. Start earlier, or set 'initial: aic'."
    return judge("initial_biomass", share <= DEVELOPED_SHARE, share, finding, remedy, "warn")


def _biomass_scale(fit: Fit) -> list[Check]:
    series = fit.model.series
    rate = float(np.median(series.catch_t[series.observed] / series.estimates.biomass_t))
    finding = f"A year's landings are typically {rate:.3g} times its biomass estimate."
    remedy = "Check the units of both, and that the biomass is of the whole stock, in a month before most of the catch."
    checks = [Check("biomass_scale", "warn", rate, finding, remedy)] if rate > 1 else []
    offset = float(np.median(series.at_estimates(fit.biomass_t) / series.estimates.biomass_t))
    if not 1 / LARGEST_OFFSET <= offset <= LARGEST_OFFSET:
        finding = f"The model's biomass is typically {offset:.2g} times the estimates."
        remedy = "Their errors are so wide that the landings set the stock's size. Narrow them, or give a prior on K."
        checks.append(Check("biomass_scale", "warn", offset, finding, remedy))
    return checks


def _priors(outcome: Outcome) -> list[Check]:
    priors = dict(outcome.fit.model.priors)
    rows = outcome.parameters[outcome.parameters.parameter.isin(list(priors))]
    return [
        check
        for row in rows.itertuples()
        for check in prior_posterior_check(
            labelled(row.parameter, row.group), priors[row.parameter], row.estimate, row.se
        )
    ]

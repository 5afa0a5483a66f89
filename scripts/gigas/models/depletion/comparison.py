"""The table of the variants that were tried."""

import numpy as np
import pandas as pd

from gigas.models.depletion.fit import Fit
from gigas.models.depletion.variants import Variant
from gigas.tables.calendar import Calendar

DATES_LISTED = 8


def variant_table(variants: list[Variant], selected: Variant, calendar: Calendar) -> pd.DataFrame:
    """Sorted by the criterion. `nll` is the full negative log-likelihood of the catches, without the priors."""
    ordered = sorted(variants, key=lambda variant: round(variant.score, 6))
    return pd.DataFrame([_row(variant, selected, calendar) for variant in ordered])


def _row(variant: Variant, selected: Variant, calendar: Calendar) -> dict[str, object]:
    fit, model = variant.fit, variant.fit.model
    steps = sorted(pulse.step for pulse in model.structure.pulses)
    likelihoods = {model.fishery.fleets[fleet]: model.structure.likelihoods[fleet] for fleet in model.fleets}
    by_fleet = "; ".join(f"{fleet}: {name}" for fleet, name in likelihoods.items())
    return {
        "flows": variant.flows,
        "likelihood": by_fleet if len(set(likelihoods.values())) > 1 else next(iter(likelihoods.values())),
        "n_pulses": len(steps),
        "dates": " ".join(calendar.labels(model.fishery.period[steps])) if len(steps) <= DATES_LISTED else "",
        "n_parameters": variant.n_parameters,
        "nll": variant.nll,
        "aic": variant.aic,
        "aicc": variant.aicc,
        "delta_aic": variant.aic - selected.aic,
        "gradient": fit.optimum.steepest,
        "mean_cv": _mean_cv(fit),
        "M": np.exp(fit.x[model.M]).mean(),
        "mean_abundance_n": fit.state.N.sum(axis=0).mean(),
        "converged": fit.converged,
        "selected": variant is selected,
        "reason": _reason(variant, selected),
    }


def _mean_cv(fit: Fit) -> float:
    """Over M, the amounts, alpha and beta, where not at a bound. The CV of `k` depends on the units."""
    model = fit.model
    cv = np.sqrt(np.diag(fit.covariance))
    with np.errstate(all="ignore"):
        cv[model.amounts] /= np.abs(np.tanh(fit.x[model.amounts]))
    cv[model.level] = np.nan
    return float(pd.Series(cv[~fit.at_bound & ~model.bounds.fixed]).mean())


def _reason(variant: Variant, selected: Variant) -> str:
    faults = "; ".join(variant.faults)
    if variant is selected:
        return (
            f"Kept for want of a sound variant, although {faults}."
            if faults
            else f"Kept: lowest {variant.score_name} of the sound fits."
        )
    if faults:
        return f"Rejected: {faults}."
    behind = variant.score - selected.score
    return (
        f"Rejected: {variant.score_name} higher by {behind:.1f}."
        if behind >= 0.05
        else "Rejected: no better than the one kept."
    )

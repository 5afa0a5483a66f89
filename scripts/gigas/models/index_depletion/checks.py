"""The checks of a season's fit."""

import numpy as np
import pandas as pd

from gigas.arrays import Ints
from gigas.inference.checks import Check, judge
from gigas.inference.convergence import converged_check
from gigas.inference.priors import prior_posterior_check
from gigas.inference.residuals import residual_checks
from gigas.models.index_depletion.fit import Estimate, Fit
from gigas.models.index_depletion.inputs import Gathered
from gigas.models.index_depletion.model import LOG_M, LOG_N1
from gigas.tables.calendar import Calendar

MAX_LOST_ROWS = 0.01
NO_DEPLETION = "The catch leaves too little trace in the index. Review M, the window and the pulses."
PATTERN = "The limits hold only if the model is true. Look for a missed pulse, or a change in catchability."
FEWER = "Use fewer pulses, or one catchability."
FREE_M = "One season cannot separate M from fishing. Give M a prior, or fix it."


def converged(fit: Fit) -> Check:
    stock, remark = fit.model.stock(fit.x), ""
    if (fit.model.season.catch_n > 0.99 * stock.fished * np.exp(-stock.m / 2)).any():
        remark = "The index falls so far that a week's catch takes the whole stock."
    remedy = "End the window before the stock leaves, and review M, the catches and the pulses."
    return converged_check(fit.optimum.steepest, fit.curved, remedy, remark)


def identified(fit: Fit, estimates: dict[str, Estimate]) -> Check:
    """The value is the ratio of the ends of N1's interval."""
    N1, M = estimates["N1"], estimates["M"]
    width = N1.upper / N1.lower if N1.lower > 0 else np.inf
    if not fit.stationary:
        finding, remedy = "Without convergence there are no intervals.", "Mend the convergence first."
    elif fit.at_bound[LOG_N1] and np.isinf(N1.upper):
        finding, remedy = "N1 runs to infinity: natural mortality alone explains the decline.", NO_DEPLETION
    elif fit.at_bound[LOG_M]:
        finding, remedy = f"M is at its bound of {M.value:.3g} a year.", FREE_M
    elif not N1.closed:
        finding = f"The data set no {'upper' if np.isinf(N1.upper) else 'lower'} limit to N1."
        remedy = NO_DEPLETION if fit.model.prior else FREE_M
    elif not estimates["final_biomass_t"].closed:
        finding, remedy = "The profile of the last week's biomass is open-ended.", FEWER
    elif not M.closed:
        finding, remedy = "The profile of M is open-ended.", FREE_M
    elif fit.ran_away or not fit.curved:
        finding = "An estimate is at its bound." if fit.ran_away else "The Hessian is not positive definite."
        remedy = FEWER
    elif fit.at_bound.any():
        return Check("identified", "warn", width, "A pulse is estimated at zero, its bound.", "Remove or move it.")
    else:
        return Check("identified", "pass", width, f"The 95% interval of N1 spans a factor of {width:.3g}.", "")
    return Check("identified", "fail", width, finding, remedy)


def fit_checks(fit: Fit, estimates: dict[str, Estimate], pulses: dict[str, Estimate]) -> list[Check]:
    N1, M = estimates["N1"], estimates["M"]
    checks = [
        converged(fit),
        identified(fit, estimates),
        fit.starts_check("The likelihood has several optima. Fix M, or use fewer pulses."),
        *residual_checks({"Index": fit.model.residuals(fit.x)}, PATTERN),
        *prior_posterior_check("M", fit.model.prior, M.value, M.se),
    ]
    if pulses:
        weak = [week for week, pulse in pulses.items() if pulse.lower <= 1e-6 * N1.value]
        finding = f"The interval includes zero for {', '.join(weak)}." if weak else "Every pulse differs from zero."
        remedy = "The index does not support that pulse. Compare a run without it."
        checks.append(judge("pulses", not weak, len(weak), finding, remedy, otherwise="warn"))
    return checks


def cases_check(cases: pd.DataFrame, target_pct: float) -> list[Check]:
    """Whether the verdict on the target survives the other assumptions about M."""
    if len(cases) < 2:
        return []
    low, high = cases.escapement_pct.min(), cases.escapement_pct.max()
    finding = f"Escapement is {low:.0f}% to {high:.0f}% over {len(cases)} assumptions about M."
    remedy = f"Whether the target of {target_pct:g}% was met depends on M. Report every case."
    return [judge("mortality_cases", not low < target_pct <= high, high - low, finding, remedy, otherwise="warn")]


def data_checks(gathered: Gathered, periods: Ints, calendar: Calendar) -> list[Check]:
    """Warnings of what was assumed about the fitted weeks; none if nothing was."""
    checks = []
    if weeks := calendar.labels(np.intersect1d(gathered.unweighed, periods)):
        finding = f"Mean weight was interpolated for {', '.join(weeks)}."
        checks.append(Check("mean_weights", "warn", len(weeks), finding, "Add samples for those weeks if any exist."))
    if weeks := calendar.labels(np.intersect1d(gathered.zero_index, periods)):
        finding = f"An index of zero was taken as missing in {', '.join(weeks)}."
        checks.append(Check("zero_index", "warn", len(weeks), finding, "If the stock had left, end the window sooner."))
    if gathered.lost_rows > MAX_LOST_ROWS:
        finding = f"The catch is that of the trip records, of which {gathered.lost_rows:.1%} were dropped."
        remedy = "Abundance is understated by about as much. Give the weekly landings in 'file'."
        checks.append(Check("catch_complete", "warn", gathered.lost_rows, finding, remedy))
    return checks

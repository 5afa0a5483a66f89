"""The checks that a cohort run makes of itself."""

import numpy as np
import pandas as pd

from gigas.catches.record import spans
from gigas.dynamics.cohorts import MONTHS
from gigas.dynamics.equilibrium import HIGHEST_F
from gigas.inference.checks import SEVERITY, Check, judge, labelled
from gigas.inference.convergence import converged_check
from gigas.inference.residuals import residual_checks
from gigas.models.cohort import sensitivity
from gigas.models.cohort.another_group import another_group
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.fitting import Fit
from gigas.models.cohort.likelihood import CATCH, CEILING, EFFORT, GROWTH, INDEX, OUTLIER, WEIGHT
from gigas.models.cohort.misfit import lasting_misfits
from gigas.models.cohort.posterior import Posterior
from gigas.tables.calendar import YEARS

REJECTED = 1.92
"""The data reject a case that fits worse by more than this, at the 5% level."""
SHIFTS, WIDTHS = (1.5, 2.0), (5.0, 10.0)
"""The factors above which `identified` warns and fails: a case's change in biomass, and the span of any limits."""
FAR_OFF = 4.0
TURNOVERS = 7.0, 9.0
"""The same for a year's catch over its mean biomass. At 9, the fleets take half of what they select in every month."""
HEADLINES = {"final_biomass_t": "biomass", "MSY": "MSY", "B_over_Bmsy": "B/Bmsy"}
STARTS_AGREE = 3.0
RAISED = 1.05
CONFLICT, LEARNED = 2.58, 0.25
SERIES = {EFFORT: "CPUE", WEIGHT: "mean weight", INDEX: "index"}


def failure_checks() -> list[Check]:
    remedy = "Check the lifespan, the age at maturity, the priors, and the units of catch and mean weight."
    return [Check("converged", "fail", np.nan, "No stock with this biology could be fitted to the data.", remedy)]


def run_checks(posterior: Posterior, tables: dict[str, pd.DataFrame]) -> list[Check]:
    fit, fitted = posterior.fit, tables["fitted"]
    series = fitted[fitted.kind != CATCH].groupby(["kind", "series"], sort=False).residual
    remedy = (
        "The model misses a pattern. Look for a change in this fleet's grounds, gear or sampling, and split it there."
    )
    return [
        _converged(posterior),
        starts(fit.rivals, tables["rests_on"]),
        identified(tables["parameters"], tables["rests_on"], tables["stock"]),
        _priors(tables["parameters"]),
        _catch(fit),
        _reference_points(posterior),
        *residual_checks(
            {f"{name}, {SERIES[kind]}": own.to_numpy() for (kind, name), own in series}, remedy, smoothed=True
        ),
        *lasting_misfits(fitted, tables["frequencies"]),
        *another_group(fit),
        _growth(fit),
        _outliers(fitted[fitted.kind != CATCH]),
    ]


def _converged(posterior: Posterior) -> Check:
    estimate, sets = posterior.fit.estimate, len(posterior.parts) + posterior.failed
    fitted = f"{len(posterior.parts)} of {sets} imputed data sets were fitted." if sets > 1 else ""
    remark, unmet = ("", [*estimate.unmet, fitted]) if posterior.failed else (fitted, estimate.unmet)
    remedy = "Narrow the priors on growth and selection, or check the lifespan and the age at maturity."
    return converged_check(estimate.point.steepest, True, remedy, remark, unmet)


def starts(rivals: tuple[float, ...], cases: pd.DataFrame) -> Check:
    """A refit with M or steepness fixed is a further start. At a 95% limit, its prior costs `REJECTED`."""
    apart = float(np.ptp(rivals))
    finding = f"The lightly and the heavily fished start ended {apart:.1f} apart in log likelihood."
    remedy = "There is more than one optimum, and the limits describe only one of them. Narrow the priors."
    gains = -(cases.delta_nll[cases.subject.isin(sensitivity.AT_LIMITS)] + REJECTED)
    if gains.max() > STARTS_AGREE:
        finding += f" The case '{cases.case[gains.idxmax()]}' fits better than the estimate, by {gains.max():.1f}."
        remedy += " Add a run with that case's value, and compare the two."
        apart = max(apart, gains.max())
    return judge("starts", apart < STARTS_AGREE, apart, finding, remedy, "warn")


def identified(parameters: pd.DataFrame, cases: pd.DataFrame, stock: pd.DataFrame) -> Check:
    """An assumption counts unless the data reject it. A kind of data counts if the others reject the estimate.

    Effort and indices give the trend, and not the size. So they also count if the size is far off without them.
    """
    limits = parameters.set_index("parameter").loc[list(HEADLINES)]
    widths = (limits.upper / limits.lower).where(limits.lower > 0).fillna(np.inf)
    vague = cases[cases.subject == sensitivity.PRIOR_ON_F]
    unaided = np.max([1.0, *(vague.biomass_upper_t / vague.biomass_lower_t).dropna()])
    width, base_t = max(widths.max(), unaided), cases.biomass_t.iloc[0]
    plausible = (cases.kind == sensitivity.ASSUMPTION) & (cases.delta_nll < REJECTED)
    conflicting = (cases.kind == sensitivity.DATA) & (
        (cases.biomass_lower_t > base_t) | (cases.biomass_upper_t < base_t)
    )
    shifts = np.maximum(cases.ratio, 1 / cases.ratio)
    of_trend = (cases.kind == sensitivity.DATA) & ~cases.subject.isin(sensitivity.OF_SIZE.values())
    shifts, hardest = (
        shifts[plausible | conflicting | (of_trend & (shifts > FAR_OFF))],
        stock.loc[stock.F.fillna(0).idxmax()],
    )
    judged = (shifts.max(), SHIFTS), (width, WIDTHS), (hardest.F, TURNOVERS)
    level = max(sum(value > limit for limit in limits) for value, limits in judged)
    spans = ", ".join(f"{HEADLINES[name]} {own:.3g}" for name, own in widths.items())
    finding = f"The upper 95% limit over the lower is, for {spans} (accepted: {WIDTHS[0]:g})."
    if unaided > max(widths.max(), WIDTHS[0]):
        finding += f" Without the prior on F, it is {unaided:.3g} for biomass."
    if len(shifts):
        most = cases.loc[shifts.idxmax()]
        finding += f" The biomass rests most on {most.subject}: the case '{most.case}' gives {most.ratio:.3g} times "
        finding += f"the estimate (accepted: within {SHIFTS[0]:g}-fold)."
    if TURNOVERS[0] < hardest.F:
        finding += (
            f" The catch of {hardest.year} is {hardest.F:.2g} times the mean biomass (accepted: {TURNOVERS[0]:g})."
        )
    remedy = (
        "The data do not settle the stock's size or status. Bring outside knowledge of M, growth or selection to the "
        "priors, or add years in which fishing was much heavier or lighter."
    )
    return judge("identified", not level, width, finding, remedy, SEVERITY[level])


def _priors(parameters: pd.DataFrame) -> Check:
    """That some parameters only repeat their priors is no fault by itself: `identified` says whether it matters."""
    rows = parameters.dropna(subset="prior_z")
    names = pd.Series([labelled(*own) for own in zip(rows.parameter, rows.group, strict=True)], rows.index)
    far, kept = rows.prior_z.abs() > CONFLICT, rows.parameter[(rows.learned < LEARNED) & (rows.prior_z.abs() < 1)]
    finding = f"Outside 99% of their priors: {', '.join(names[far]) or 'none'}. "
    finding += f"Hardly moved or narrowed by the data: {', '.join(kept.unique()) or 'none'}."
    remedy = "The data contradict these priors. Check them, the lifespan and the age at maturity."
    return judge("prior_conflict", not far.any(), rows.prior_z.abs().max(), finding, remedy, "warn")


def _catch(fit: Fit) -> Check:
    rows = fit.point.model.rows.assign(error=fit.point.errors, loss=fit.point.loss[0])
    miss, capped = rows.error[rows.kind == CATCH].abs().max(), int((rows.loss[rows.kind == CEILING] > 0).sum())
    limit = 4 * fit.model.settings.catch_cv
    finding = f"The fitted catches are within {np.expm1(miss):.0%} of those reported (accepted: {np.expm1(limit):.0%})."
    finding += f" In {capped} cases a fleet takes nearly all of the animals that it selects." * bool(capped)
    remedy = "The fitted stock can hardly give its catch. Check the largest catches, and the priors on selection."
    return judge("catch", miss < limit and not capped, miss, finding, remedy, "warn")


def _growth(fit: Fit) -> Check:
    largest_kg, limit_kg = fit.history().biology.weight_kg.max(), fit.model.heaviest_kg
    finding = (
        f"The oldest animals weigh {largest_kg:.3g} kg on average (accepted: below the limit of {limit_kg:.3g} kg)."
    )
    remedy = "The limit holds the fit back. If such animals exist, raise 'largest_weight_kg'. If not, add 'groups'."
    return judge(
        "growth", not fit.point.loss[0][fit.point.model.rows.kind == GROWTH].any(), largest_kg, finding, remedy, "warn"
    )


def _reference_points(posterior: Posterior) -> Check:
    share = (posterior.pooled(lambda own: own.msy.rate / own.biology.M) > 0.99 * HIGHEST_F).mean()
    finding = f"In {share:.0%} of the draws, yield still rises at an F of {HIGHEST_F} times M (accepted: 10%)."
    remedy = "The fleets take mostly animals that have spawned, so Fmsy is no safe limit. Judge by the escapement."
    return judge("reference_points", share <= 0.1, share, finding, remedy, "warn")


def _outliers(fitted: pd.DataFrame) -> Check:
    count = int((fitted.residual.abs() > OUTLIER).sum())
    finding = f"{count} of {len(fitted)} values lie over {OUTLIER:g} sds from the fit, and have less weight."
    remedy = "Find them in fitted.csv, and check them against their source."
    return judge("outliers", count <= 2 + 0.02 * len(fitted), count, finding, remedy, "warn")


def data_checks(fishery: Fishery, notes: list[str]) -> list[Check]:
    years, checks = fishery.years, []
    if len(raised := years[(fishery.raised > RAISED) & fishery.catch_t.reshape(len(years), -1).any(axis=1)]):
        most = fishery.raised.max()
        finding = f"The landings exceed the fleets' catch by up to {most - 1:.0%} ({YEARS.spans(raised)}). "
        finding += "Their catch and effort are raised to the landings."
        remedy = "Add the missing fleets, or set 'use_landings: false' if the landings are of a wider stock."
        checks.append(Check("landings", "warn", most, finding, remedy))
    if unknown := MONTHS - fishery.last_month:
        finding = f"The data stop after month {MONTHS - unknown} of {years[-1]}. The rest has the F of a year earlier."
        remedy = "See the table for the rest of the year. When its catch is decided, state it in 'interim_catch_t'."
        checks.append(Check("data", "warn", unknown, finding, remedy))
    if (estimated := fishery.estimated | (fishery.imputed_t > 0)).any():
        months = MONTHS * fishery.first_year + np.arange(len(estimated))
        fleets = [
            f"{name} ({spans(months[own])})" for name, own in zip(fishery.fleets, estimated.T, strict=True) if own.any()
        ]
        finding = f"Catch that is not reported is estimated for {', '.join(fleets)}."
        checks.append(
            Check("data", "warn", estimated.any(axis=1).sum(), finding, "Add that catch when it is reported.")
        )
    if not fishery.with_effort.any():
        finding = "No fleet has effort or CPUE by month. Without it, the model tends to put biomass too low."
        checks.append(Check("data", "warn", np.nan, finding, "Add the effort of at least one fleet."))
    if idle := int(((fishery.effort > 0) & (fishery.catch_t == 0)).sum()):
        notes = [*notes, f"Months with effort and no catch say nothing of the stock's size here ({idle})."]
    repeated = np.isclose(fishery.weight_kg[MONTHS:], fishery.weight_kg[:-MONTHS], rtol=1e-6).sum(axis=0)
    for fleet in np.array(fishery.fleets)[repeated > fishery.with_weight.sum(axis=0) / 2]:
        finding = f"{fleet}: most mean weights repeat those of a year earlier. They cannot show the effect of fishing."
        checks.append(Check("data", "warn", np.nan, finding, "Leave blank the weights that were not measured."))
    return checks + [Check("data", "warn", np.nan, note, "Check that this is intended.") for note in notes]

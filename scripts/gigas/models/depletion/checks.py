"""What a depletion run says about itself."""

from collections.abc import Iterator

import numpy as np

from gigas.inference.checks import Check, checks_table, judge, labelled
from gigas.inference.convergence import SAME_OPTIMUM, converged_check
from gigas.inference.priors import prior_posterior_check
from gigas.inference.residuals import misfits, residual_checks
from gigas.models.depletion.assess import Assessed
from gigas.models.depletion.fishery import MIN_STEPS, Fishery
from gigas.models.depletion.limits import limits_reached
from gigas.models.depletion.variants import Variant
from gigas.tables.calendar import Calendar

LARGE_RATIO = 1.25
CLEARLY_BETTER_AIC = 4


def run_checks(run: Assessed, calendar: Calendar, selected: Variant, variants: list[Variant]) -> list[Check]:
    residuals = _residuals(run)
    return [
        _converged(run),
        _identified(run, misfits(checks_table(residuals))),
        _starts(run),
        *residuals,
        *_priors(run),
        *_bias(run),
        *_arrivals(run, calendar),
        *_variants(selected, variants),
        *_imputation(run),
    ]


def _converged(run: Assessed) -> Check:
    count = f"{sum(fit.converged for fit in run.refits)} of {len(run.refits)} imputed data sets converged."
    remedy = "Use fewer pulses or flows, another likelihood, or priors on M, alpha and beta."
    steepest, curved = zip(*((fit.optimum.steepest, fit.curved) for fit in (run.fit, *run.refits)), strict=True)
    return converged_check(np.max(steepest), all(curved), remedy, count if len(run.refits) > 1 else "")


def _identified(run: Assessed, misfit: bool) -> Check:
    reasons = limits_reached(run.fit)
    if not reasons and (limited := [limits for fit in run.refits if (limits := limits_reached(fit))]):
        reasons = [f"{limited[0][0]} in {len(limited)} of the imputed data sets"]
    if not run.fit.curved:
        reasons.append("some combination of parameters leaves the likelihood unchanged")
    found = run.calibration
    if not np.isfinite(found.upper):
        reasons.append("the profile of mean abundance is open-ended: the data set no upper limit on the stock")
    if not found.lower > 0:
        reasons.append("the profile of mean abundance sets no lower limit")
    width = found.upper / found.lower if found.lower > 0 else np.inf
    finding = f"No estimate is at a bound, and mean abundance is known within a factor {width:.2f}."
    if reasons:
        finding = f"The data do not decide the fit: {'; '.join(reasons)}."
    remedy = (
        "The catches do not show enough depletion to size the stock. State priors on M, alpha and beta, or add a "
        "survey as a prior on mean abundance. "
    )
    remedy += (
        "The residuals fail too, so do not take the lower limit as a floor: it may lie above the truth."
        if misfit
        else "The lower limit holds only if the model describes the stock."
    )
    return judge("identified", not reasons, width, finding, remedy)


def _starts(run: Assessed) -> Check:
    better = f"The profile of mean abundance found a fit that is better by {run.calibration.overlooked:.1f}."
    remedy = "The likelihood has several optima, and a better one may exist. Add priors or simplify the model."
    return run.fit.starts_check(remedy, better=better if run.calibration.overlooked > 10 * SAME_OPTIMUM else "")


def _residuals(run: Assessed) -> list[Check]:
    remedy = (
        "Catches depart from the model for several steps running, and its limits hold only if it is true. "
        "Look for a missing pulse, year-round recruitment or a change in catchability."
    )
    residuals = run.estimates["residual"].value
    return residual_checks({run.fishery.fleets[fleet]: residuals[fleet] for fleet in run.fit.model.fleets}, remedy)


def _priors(run: Assessed) -> Iterator[Check]:
    priors, fishery = run.fit.model.structure.priors, run.fishery
    areas = fishery.areas if run.fit.model.structure.mortality_per_area else [""]
    for name, prior, groups in (
        ("M", priors.mortality, areas),
        ("alpha", priors.alpha, fishery.fleets),
        ("beta", priors.beta, fishery.fleets),
        ("mean_abundance", priors.mean_abundance, [""]),
    ):
        estimate = run.estimates[name]
        for group, value, se in zip(groups, np.ravel(estimate.value), np.ravel(estimate.se), strict=True):
            yield from prior_posterior_check(labelled(name, group), prior, value, se)


def _bias(run: Assessed) -> Iterator[Check]:
    ratio = run.calibration.correction
    if np.isfinite(ratio):
        finding = f"The bias-corrected mean abundance is {ratio:.2f} times the plain estimate."
        remedy = (
            "The plain estimate is biased at this level of depletion. Quote the corrected one and the interval too."
        )
        yield judge("bias", 1 / LARGE_RATIO < ratio < LARGE_RATIO, ratio, finding, remedy, otherwise="warn")


def _arrivals(run: Assessed, calendar: Calendar) -> Iterator[Check]:
    structure, fishery = run.fit.model.structure, run.fishery

    def listed(steps: list[int]) -> str:
        labels = calendar.labels(fishery.period[sorted(set(steps))])
        return ", ".join(labels[:6]) + (f" and {len(labels) - 6} more" if len(labels) > 6 else "")

    for check, steps, sizes in (
        ("pulses", [pulse.step for pulse in structure.pulses], run.estimates["pulses"]),
        ("flows", [move.step for move in structure.moves], run.estimates["moves"]),
    ):
        if empty := [step for step, size in zip(steps, sizes.value, strict=True) if size == 0]:
            finding = f"Estimated at zero, their lower bound: the {check} of {listed(empty)}."
            yield Check(check, "warn", len(empty), finding, "The data show nothing arriving then. Review these dates.")
    if late := [step for area, step in structure.pulses if fishery.observed[area, step:].sum() < 2]:
        finding = f"The pulse of {listed(late)} is seen in one step at most, so it takes up that step's error."
        yield Check("pulses", "warn", len(late), finding, "Do not rely on the abundance from that date on.")
    pulses = set(structure.pulses)
    if shared := [x.step for x in structure.moves if {(x.source, x.step), (x.target, x.step)} & pulses]:
        finding = f"A flow is confounded with recruitment to one of its areas in {listed(shared)}."
        remedy = "Only their sum is seen in that area. Move the flow to another month, or do not interpret its size."
        yield Check("flows", "warn", len(shared), finding, remedy)
    if any(move.net for move in structure.moves):
        finding = "The flows form a loop, whose parts cannot be told apart. Each area's net flow is reported."
        yield Check("flows", "warn", np.nan, finding, "Leave one link of the loop out to estimate the others.")


def _variants(selected: Variant, variants: list[Variant]) -> Iterator[Check]:
    if len(variants) > 1:
        best = min(variants, key=lambda variant: variant.score)
        ahead, name = 0.0 if selected.score == best.score else selected.score - best.score, best.score_name
        finding = f"The selected variant has the lowest {name} of {len(variants)}."
        if ahead > 1e-3:
            finding = f"A variant whose {name} is lower by {ahead:.1f} was rejected because {best.faults[0]}."
        remedy = "The data prefer a model that they cannot support. Add priors, and compare the variants' abundance."
        yield judge("variants", ahead < CLEARLY_BETTER_AIC, ahead, finding, remedy, otherwise="warn")
        rivals = [one for one in variants if not one.faults and one.score < selected.score + CLEARLY_BETTER_AIC]
        sizes = [one.fit.state.N.sum() / selected.fit.state.N.sum() for one in rivals]
        if sizes and (spread := max(sizes) / min(sizes)) > LARGE_RATIO:
            finding = (
                f"Sound variants within {CLEARLY_BETTER_AIC} of the selected {name} put mean abundance at "
                f"{min(sizes):.2f} to {max(sizes):.2f} times the estimate, and its interval ignores that choice."
            )
            yield Check("variants", "warn", spread, finding, "Keep only the pulses that mean weight also supports.")


def _imputation(run: Assessed) -> Iterator[Check]:
    if len(run.refits) > 1:
        share = float(run.estimates["biomass"].gap_share.mean())
        finding = f"Gaps in the data cause {share:.0%} of the variance of biomass, averaged over the steps."
        remedy = "The result depends on the imputation. Ask the members for the missing values."
        yield judge("imputation", share < 0.5, share, finding, remedy, otherwise="warn")


def data_checks(fishery: Fishery, likelihoods: tuple[str, ...], dropped: int) -> Iterator[Check]:
    """What the model did with rows that are absent or cannot be fitted."""
    if dropped:
        finding = f"{dropped} trip records were unusable, and their catch does not deplete the stock."
        yield Check("data", "warn", dropped, finding, "Correct the rows that dropped.csv lists.")
    for fleet, name in enumerate(fishery.fleets):
        counted, reported = fishery.counted(fleet, likelihoods[fleet]), np.flatnonzero(fishery.reported[fleet])
        if absent := reported[-1] - reported[0] + 1 - len(reported):
            finding = f"{name} has no row in {absent} steps, which are taken as closed."
            remedy = "Write a catch of 0 to confirm it. If catch is unknown, let the database stage impute it."
            yield Check("data", "warn", absent, finding, remedy)
        if not counted.any():
            finding = f"{name} has catch and effort in fewer than {MIN_STEPS} steps, so it only depletes the stock."
            yield Check("data", "warn", np.nan, finding, "Add its effort to estimate its parameters.")
        elif unused := int((~counted & ((fishery.catch_n[fleet] > 0) | (fishery.effort[fleet] > 0))).sum()):
            finding = f"{name}: {unused} steps without effort, or with a zero catch under a log form, are not fitted."
            yield Check("data", "pass", unused, f"{finding} Their catch still depletes the stock.", "")
    for area, span in zip(fishery.areas, fishery.spans, strict=True):
        if span.start > 0 or span.stop < fishery.steps - fishery.steps_per_year:
            finding = (
                f"Area {area} is fished only from step {span.start + 1} to {span.stop}. The regional totals leave it "
                "out before that, and give it no recruits afterwards."
            )
            yield Check("data", "warn", len(span), finding, "Compare totals only within those steps, or merge areas.")

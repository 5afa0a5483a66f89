"""The terms of the cohort model's likelihood. Each equation gives log errors: what was observed, less what is expected.

In an equation, every array starts with the rows of its term. docs/methods/cohort.md has the same equations.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.catches.past import usual_year
from gigas.dynamics.cohorts import MONTHS, Biology, Observed
from gigas.inference.densities import heavy_tailed, normal, soft_ceiling
from gigas.inference.graph import NOWHERE
from gigas.inference.terms import Term
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.size_likelihood import frequency_terms
from gigas.models.cohort.traits import waves
from gigas.models.cohort.unknowns import SEASONAL_WAVES

CATCH, EFFORT, WEIGHT, INDEX = DATA = "catch", "effort", "mean_weight", "index"
BROOD, AVAILABILITY, PRIOR, CEILING, GROWTH = "brood", "availability", "prior", "ceiling", "growth"
STOCK_SIZE = "stock size"
UNREPORTED, LANDINGS, TOTAL, BOUND = "unreported", "landings", "total", "lower bound"
FLAT_SD = 30.0
"""Of log catchability, which has no prior. It only keeps the curvature invertible where no data bear on it."""
UNFISHED_PRIOR = 20.0, 3.0
"""The median of the unfished recruits over the numbers caught, and its log sd. It spans five powers of ten, and only
keeps them finite in a stock so depleted that its recruits are in proportion to its spawners."""
LEAST_SD = 1e-3
"""Of a random effect, so that one which is fixed at 0 does not have an infinite weight."""
MODEL_SD = 0.02
"""The least error of an observation. Values that were filled in from a curve would otherwise be fitted exactly."""
CEILING_F = 24.0
"""An F above this, which takes 86% of the selected animals in a month, is penalised. Catch hardly bounds it there."""
GROWTH_SD = 0.04
"""The penalty on a group's largest weight starts twice this far below its limit, in logs, and is 8 at the limit."""
OUTLIER = 3.0
"""Effort, mean weight and indices have less weight beyond this many sds."""

_WAVES = waves(SEASONAL_WAVES).T
_observations = partial(Term, density=heavy_tailed, constant=OUTLIER)


def terms(model: CohortModel) -> Iterator[Term]:
    for fleet in range(len(model.fishery.fleets)):
        yield from _catch(model, fleet)
        if model.fishery.with_effort[:, fleet].any():
            yield _effort(model, fleet)
        yield from _mean_weights(model, fleet)
    yield from _unreported(model)
    yield from (_index(model, number, name) for number, name in enumerate(model.fishery.reach))
    if len(model.fishery.samples):
        yield from frequency_terms(model)
    yield _broods(model)
    yield from _yearly_effects(model)
    yield from _priors(model)
    yield _stock_size(model)


def catch_error(catch_t: Floats, counted: Floats, fleet: Observed, of_landings: Floats) -> Floats:
    """catch x the error of its year's landings = sum over its months of F / 12 x selected biomass"""
    return np.log(catch_t / (counted * fleet.catch_t).sum(axis=1)) + of_landings


def _catch(model: CohortModel, fleet: int) -> Iterator[Term]:
    """One catch for each unknown F: that of a month, or of a year's months without monthly data."""
    name, removals_t = model.fishery.fleets[fleet], np.append(np.zeros(MONTHS), model.fishery.reported_t[:, fleet])
    owner = np.where(removals_t > 0, model.unknowns.F[:, fleet], NOWHERE)
    F, first, count = (each[1:] for each in np.unique(owner, return_index=True, return_counts=True))
    for span, rows in ((MONTHS, count > 1), (1, count == 1)):
        if rows.any():
            months = first[rows, None] // span * span + np.arange(span)
            counted = 1.0 * (owner[months] == F[rows, None])
            catch_t = (counted * removals_t[months]).sum(axis=1)
            of_landings = model.unknowns.landings[first[rows] // MONTHS]
            errors = model.graph.apply(catch_error, catch_t, counted, model.seen(months, fleet), of_landings)
            yield Term(CATCH, name, errors, model.settings.catch_cv, month=first[rows], observed=catch_t)
    every_F = np.setdiff1d(model.unknowns.F[:, fleet], NOWHERE)
    yield Term(CEILING, name, every_F, density=soft_ceiling, constant=np.log(CEILING_F))


def unreported_error(F: Floats, counted: Floats, past_F: Floats) -> Floats:
    """a fleet's F in its unreported months of a year = that of its last 12 months, in the season of its last 36"""
    return np.log((counted * F).sum(axis=1) / (counted * usual_year(past_F)).sum(axis=1))


def total_error(total_t: Floats, reported_t: Floats, counted: Floats, fleets: Observed) -> Floats:
    """landings = the reported catch of their months + the estimated catch"""
    return np.log(total_t / (reported_t + (counted * fleets.catch_t).sum(axis=(1, 2))))


def _unreported(model: CohortModel) -> Iterator[Term]:
    """What bears on a catch that is unknown or uncertain. A lower bound only holds the catch up."""
    fishery, observed = model.fishery, model.observed

    def in_year(months: Ints) -> tuple[Ints, Floats]:
        year = months[0] // MONTHS * MONTHS + np.arange(MONTHS)
        return year[None], np.isin(year, months)[None].astype(float)

    for fleet, months, past, sd in fishery.outlook.spells:
        year, counted = in_year(months)
        F, past_F = observed.F[MONTHS + year, fleet], observed.F[MONTHS + past[None], fleet]
        yield Term(UNREPORTED, fishery.fleets[fleet], model.graph.apply(unreported_error, F, counted, past_F), sd)
    for months, total_t, sd, at_least in fishery.totals:
        if fishery.estimated[months].any():
            year, counted = in_year(months)
            catches = np.array([total_t]), np.array([fishery.reported_t[months].sum()])
            estimated = counted[..., None] * fishery.estimated[year], model.seen(MONTHS + year, np.s_[:])
            errors = model.graph.apply(total_error, *catches, *estimated)
            kind, density = (BOUND, soft_ceiling) if at_least else (TOTAL, normal)
            yield Term(kind, "", errors, sd, density=density, month=MONTHS + months[0], observed=total_t)
    (years,) = np.nonzero(fishery.landings_sd)
    yield Term(LANDINGS, "", model.unknowns.landings[1 + years], fishery.landings_sd[years])


def effort_error(log_F: Floats, log_effort: Floats, log_q: Floats, available: Floats, *season: Floats) -> Floats:
    """F = q x effort x availability x season. A high CPUE has a positive error."""
    return log_F - (log_q + log_effort + available + np.einsum("rw,rw->r", *season))


def _effort(model: CohortModel, fleet: int) -> Term:
    fishery, unknowns, name = model.fishery, model.unknowns, model.fishery.fleets[fleet]
    (seen,) = np.nonzero(fishery.fitted_effort[:, fleet] > 0)
    month, effort = MONTHS + seen, fishery.fitted_effort[seen, fleet]
    log_effort = np.log(effort * fishery.raised[seen // MONTHS])
    log_effort += _creep(model, month) - log_effort.mean()
    catchability = unknowns.q[[fleet]], unknowns.availability[month // MONTHS, fleet]
    season = unknowns.seasonal[[fleet]], _WAVES[month % MONTHS]
    errors = model.graph.apply(effort_error, unknowns.F[month, fleet], log_effort, *catchability, *season)
    noise = MODEL_SD, model.prior("effort_sd", name), model.prior("effort_rho"), month
    cpue = np.where(fishery.unreported, np.nan, fishery.catch_t)[seen, fleet] / effort
    return _observations(EFFORT, name, errors, *noise, month=month, observed=cpue)


def weight_error(weight_kg: Floats, fleet: Observed) -> Floats:
    """mean weight = the catch of its months in weight / in numbers"""
    return np.log(weight_kg / 1e3 * (fleet.F * fleet.selected_n).sum(axis=1) / (fleet.F * fleet.selected_t).sum(axis=1))


def _mean_weights(model: CohortModel, fleet: int) -> Iterator[Term]:
    """Those of whole years, and then those of months."""
    fishery, name = model.fishery, model.fishery.fleets[fleet]
    for span, rows in ((MONTHS, fishery.annual), (1, ~fishery.annual)):
        if len(seen := np.flatnonzero((fishery.weight_alone & rows)[:, fleet])):
            month, weight_kg = MONTHS + seen, fishery.weight_kg[seen, fleet]
            errors = model.graph.apply(weight_error, weight_kg, model.seen(month[:, None] + np.arange(span), fleet))
            sds = np.fmax(fishery.weight_cv[seen, fleet], MODEL_SD), model.prior("weight_sd", name)
            yield _observations(
                WEIGHT, name, errors, *sds, model.prior("weight_rho"), month, month=month, observed=weight_kg
            )


def index_error(
    log_value: Floats, selected_t: Floats, shares: Floats, log_q: Floats, available: Floats, *season: Floats
) -> Floats:
    """index = q x availability x season x the mean selected biomass of its months and fleets"""
    biomass_t = np.einsum("rmf,rf->r", selected_t, shares) / selected_t.shape[1]
    return log_value - (log_q + available + np.einsum("rw,rw->r", *season) + np.log(biomass_t))


def _index(model: CohortModel, number: int, name: str) -> Term:
    """One without a fleet takes all, by their shares of the catch, and has no season."""
    fishery, unknowns, rows = model.fishery, model.unknowns, model.fishery.indices.query("`index` == @name")
    month, span, fleet = MONTHS + rows["first"].to_numpy(int), int(rows.months.iloc[0]), int(rows.fleet.iloc[0])
    months, value = month[:, None] + np.arange(span), rows.value.to_numpy(float)
    log_value = np.log(value * _monthly_catch_t(model)) - np.log(value).mean() - _creep(model, month)
    fleets = np.arange(len(fishery.fleets)) if fleet == NOWHERE else [fleet]
    catch_t = fishery.catch_t[:, fleets].sum(axis=0, keepdims=True)
    stock = model.observed.selected_t[months][..., fleets], catch_t / catch_t.sum()
    available = unknowns.availability[month // MONTHS, fishery.reach[name]]
    catchability = unknowns.q[[len(fishery.fleets) + number]], available
    season = unknowns.seasonal[[fleet]], _WAVES[months % MONTHS].mean(axis=1) * (fleet != NOWHERE)
    errors = model.graph.apply(index_error, log_value, *stock, *catchability, *season)
    known_sd = np.fmax(np.sqrt(np.log1p(rows.cv.to_numpy(float) ** 2)), MODEL_SD)
    noise = known_sd, model.prior("index_sd", name), model.prior("effort_rho") if span == 1 else None, month
    return _observations(INDEX, name, errors, *noise, month=month, observed=value)


def brood_error(log_recruits: Floats, year_class: Floats, spawners_t: Floats, biology: Biology) -> Floats:
    """recruits = Beverton-Holt(the mean spawners of the 12 months before each of the brood's) x the year's deviation"""
    weights = np.convolve(np.ones(MONTHS), np.ones(spawners_t.shape[1] - MONTHS + 1))
    return log_recruits - (np.log(biology.recruits_from(spawners_t @ (weights / weights.sum()))) + year_class)


def _broods(model: CohortModel) -> Term:
    unknowns, first = model.unknowns, np.arange(0, len(model.unknowns.recruits), model.unknowns.brood_months)
    before = first[:, None] + np.arange(-MONTHS, unknowns.brood_months - 1)
    parents = model.spawners_t[np.where(before < 0, before % MONTHS, before)], model.biology
    errors = model.graph.apply(brood_error, unknowns.recruits[first], unknowns.year_class[first // MONTHS], *parents)
    return Term(BROOD, "", errors, LEAST_SD, model.prior("brood_sd"))


def deviation(value: Floats, effect: Floats, covariate: Floats) -> Floats:
    """value = effect x covariate"""
    return value - effect * covariate


def _yearly_effects(model: CohortModel) -> Iterator[Term]:
    """The year that stands for all before the first is an average one."""
    unknowns, warm = model.unknowns, np.append(model.fishery.warm.mean(), model.fishery.warm)
    traits, years = model.form.by_name(model.values), np.arange(len(warm))
    if len(model.form.groups) > 1:
        errors = model.graph.apply(deviation, unknowns.tilt, traits["group_enso"][0], warm - warm[0])
        yield Term("group", "", errors, LEAST_SD, model.prior("group_sd"), model.prior("group_rho"), years)
    for kind, places in (("recruitment", unknowns.year_class), ("size", unknowns.size)):
        errors = model.graph.apply(deviation, places, traits[f"{kind}_enso"][0], warm)
        yield Term(kind, "", errors, LEAST_SD, model.prior(f"{kind}_sd"))
    for places in unknowns.availability.T:
        (years,) = np.nonzero(places != NOWHERE)
        noise = LEAST_SD, model.prior("availability_sd"), model.prior("availability_rho"), years
        yield Term(AVAILABILITY, "", places[years], *noise)


def growth_excess(weight_kg: Floats, heaviest_kg: Floats) -> Floats:
    """each group's weight at its last age < that of the heaviest possible animals"""
    return np.log(weight_kg / heaviest_kg) / GROWTH_SD


def fishing_error(F: Floats, M: Floats, median: Floats) -> Floats:
    """the fleets' summed F in the year of the largest catch = M x the prior's median"""
    return np.log(F.sum(axis=(1, 2)) / MONTHS / M / median)


def _priors(model: CohortModel) -> Iterator[Term]:
    unknowns, prior = model.unknowns, model.priors["F_over_M"]
    busiest = model.seen(MONTHS * (1 + model.fishery.busiest) + np.arange(MONTHS)[None], np.s_[:])
    yield Term(PRIOR, "traits", unknowns.traits)
    multiple, sd = UNFISHED_PRIOR
    median = np.array([multiple * 1e3 * _monthly_catch_t(model) / model.fishery.typical_weight_kg])
    yield Term(PRIOR, "unfished", model.graph.apply(np.subtract, unknowns.unfished, np.log(median)), sd)
    yield Term(
        PRIOR, "fishing", model.graph.apply(fishing_error, busiest.F, model.biology.M, np.array([prior.a])), prior.b
    )
    oldest_kg = model.biology.weight_kg[0, np.cumsum(model.form.lifespans) - 1]
    excess = model.graph.apply(growth_excess, oldest_kg, np.array([model.heaviest_kg]))
    yield Term(GROWTH, "", excess, density=soft_ceiling, constant=-2.0)
    yield Term(PRIOR, "q", unknowns.q, FLAT_SD)
    yield Term(PRIOR, "season", unknowns.seasonal.ravel(), LEAST_SD, model.prior("seasonal_availability_sd"))


def log_biomass(selected_t: Floats, weights: Floats) -> Floats:
    return np.log(np.einsum("rmf,rf->r", selected_t, weights) / MONTHS)


def _stock_size(model: CohortModel) -> Term:
    """What the posterior is integrated along: the last year's selected biomass, with the fleets weighted by catch."""
    catch_t = model.fishery.removals_t.sum(axis=0, keepdims=True)
    errors = model.graph.apply(log_biomass, model.last_selected_t[None], catch_t / catch_t.sum())
    return Term(STOCK_SIZE, "", errors, counted=False)


def _monthly_catch_t(model: CohortModel) -> float:
    """A scale for the stock."""
    return model.fishery.removals_t.sum(axis=1).mean()


def _creep(model: CohortModel, month: Ints) -> Floats:
    """Its part of log catchability."""
    return np.log1p(model.settings.creep) * (month // MONTHS)

"""The profile of the stock's size, which needs no normal approximation."""

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.inference import mixed
from gigas.inference.profile import Point, interval, walk
from gigas.inference.refitting import Profile
from gigas.inference.terms import Likelihood, Term
from gigas.models.cohort.fitting import CLOSE, Fit
from gigas.models.cohort.likelihood import terms
from gigas.models.cohort.model import CohortModel


def biomass_error(log_biomass_t: Floats, selected_t: Floats, weights: Floats) -> Floats:
    return log_biomass_t - np.log(np.einsum("rmf,rf->r", selected_t, weights))


def size_profile(fit: Fit) -> Profile:
    """Of the last year's biomass, at the estimated variances."""
    mode = fit.point

    def hold(target: float, start: Floats, slack: float) -> Point | None:
        """One more term ties the biomass to the target, with the fleets weighted as they are at the start."""
        model, history = CohortModel(fit.model.fishery, fit.model.settings, fit.model.priors), fit.history(start[None])
        weights = history.pattern.mean(axis=1) / history.peak / MONTHS
        error = model.graph.apply(biomass_error, np.array([target]), model.observed.selected_t[None, -MONTHS:], weights)
        tied = Likelihood(model.graph, [*terms(model), Term("profile", "", error, slack)])
        try:
            point = mixed.find_mode(mixed.Point.at(tied, tied.noise, start, mode.z), CLOSE)
        except np.linalg.LinAlgError:
            return None
        slope = point.innovations[-1] / slack
        return Point(fit.log_biomass(point.x[None]).item(), mode.moved(point.x).value, slope, point.x)

    centre = Point(fit.log_biomass(mode.x[None]).item(), mode.value, 0.0, mode.x)
    at, nll = np.array([(point.at, point.nll) for point in walk(hold, centre, fit.log_biomass_se())]).T
    limits = interval((at, nll))
    lower, upper = np.exp([limits.lower, limits.upper])
    remedy = "The data do not bound the stock's size. Use this run only to compare with others."
    width = upper / lower if limits.closed else np.inf
    return Profile("final_biomass_t", np.exp(at), nll - nll.min(), lower, upper, limits.closed, width, remedy)

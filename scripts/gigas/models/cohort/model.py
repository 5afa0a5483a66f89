"""The cohort model's stock in every month, as places in a graph of its unknowns."""

import numpy as np

from gigas.arrays import Floats, Ints, each_array
from gigas.dynamics.cohorts import MONTHS, Biology, Observed, observe, step
from gigas.inference.graph import Graph
from gigas.inference.standardised import Standardised
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.priors import Priors, standardised
from gigas.models.cohort.traits import biology_from, traits_of
from gigas.models.cohort.unknowns import Unknowns
from gigas.settings.cohort import CohortSettings


def scaled(factor: Floats, logarithm: Floats) -> Floats:
    return factor * np.exp(logarithm)


def years_lived(years: int, lifespan_months: int) -> Ints:
    """From an empty sea, the year before the fishery's first is repeated until every age is filled."""
    return np.arange(-lifespan_months // MONTHS, years).clip(0)


class CohortModel:
    """`observed` is (months, fleets), `spawners_t` is by month, and `values` are those of the `traits`."""

    def __init__(self, fishery: Fishery, settings: CohortSettings, priors: Priors) -> None:
        self.fishery, self.settings, self.priors = fishery, settings, priors
        self.traits = traits_of(priors, fishery.fleets)
        self.unknowns = unknowns = Unknowns.of(fishery, len(self.traits))
        self.graph = graph = Graph(unknowns.stage)
        self.values = graph.from_priors(self.traits, unknowns.traits)
        ages, months = settings.lifespan_months, np.arange(len(unknowns.F))
        biology = graph.apply(biology_from, self.values, unknowns.unfished, ages, settings.maturity_months)

        F = graph.apply(scaled, unknowns.pattern, unknowns.F)
        recruits = graph.apply(scaled, biology.season[0, months % MONTHS], unknowns.recruits)
        size = graph.apply(np.exp, unknowns.size).repeat(MONTHS)
        lived = months.reshape(-1, MONTHS)[years_lived(len(unknowns.size), ages)].ravel()
        _, numbers = graph.apply(step, np.zeros((1, ages - 1)), recruits[lived], F[lived], biology, recursive=True)
        observed = graph.apply(observe, numbers[-len(F) :, None], F[:, None], size, biology)
        self.biology = biology
        self.observed: Observed = each_array(lambda places: places[:, 0], observed)
        self.last_selected_t: Ints = observed.selected_t[-MONTHS:, 0]
        self.spawners_t: Ints = graph.apply(Biology.spawners_t, biology, numbers[-len(F) :], size)

    def seen(self, months: Ints, fleets: Ints | int) -> Observed:
        return each_array(lambda places: places[months, fleets], self.observed)

    def prior(self, name: str, group: str = "") -> Standardised:
        return standardised(self.priors, name, group)

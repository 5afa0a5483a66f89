"""A run's selected variant under examination. It has no hindcast: the model cannot foresee a pulse."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.inference.diagnostics import ADJUSTED
from gigas.inference.profile import interval, parameter, profile
from gigas.inference.refitting import Peel, Profile, Refit, Subject
from gigas.models.depletion.assess import Assessed, assess
from gigas.models.depletion.fishery import Fishery, typical
from gigas.models.depletion.fit import Fit
from gigas.models.depletion.inputs import Data
from gigas.models.depletion.intervals import unforced
from gigas.models.depletion.limits import parameter_names
from gigas.models.depletion.simulate import simulate, standard_errors
from gigas.models.depletion.stored import Selection
from gigas.models.depletion.tables import STOCK_TABLES, stock_tables
from gigas.models.depletion.variants import base_structure, first_fit, given_pulses, search_windows, settle
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar

SEASON_YEARS = 2
"""A series no longer than this is one season, and is peeled by weeks (or months) instead of years."""


class DepletionSubject(Subject[DepletionSettings, Data]):
    @cached_property
    def selection(self) -> Selection:
        return Selection.model_validate_json(self.tables[Selection.FILE])

    @cached_property
    def fit(self) -> Fit:
        return self.selection.fit(typical(self.data.imputations), self.settings)

    @cached_property
    def mortalities(self) -> dict[str, int]:
        """Each estimated M's place among the parameters."""
        model = self.fit.model
        return {parameter_names(model)[i]: int(i) for i in np.flatnonzero(~model.bounds.fixed[model.M])}

    def peel(self, number: int) -> Peel:
        """A peel that converged hands its stock tables to the production stage."""
        fishery, calendar = self.data.imputations[0], Calendar(self.settings.step, self.settings.calendar)

        def paths(stock: pd.DataFrame) -> dict[str, pd.Series]:
            timed = stock.set_axis(calendar.decimal_year(fishery.period[: len(stock)]))
            # An F of zero, in a closed step, has no relative error.
            return {name: timed[name][timed[name] > 0] for name in ("biomass_t", "F")}

        if not number:
            return Peel(self.fit.converged, paths(self.tables["stock"]))
        steps = _steps_left(fishery, number)
        if (run := self._repeated([one.first(steps) for one in self.data.imputations])) is None:
            empty = dict.fromkeys(STOCK_TABLES, pd.DataFrame(columns=["step"]))
            return Peel(tables=empty) if steps else Peel(paths={}, tables=empty)
        tables, sound = stock_tables(run, calendar), all(fit.converged for fit in (run.fit, *run.refits))
        handed = {name: table if sound else table[:0] for name, table in tables.items()}
        return Peel(sound, paths(tables["stock"]), tables=handed)

    def simulate(self) -> tuple[Fishery, dict[str, float]]:
        ((fishery, abundance),) = simulate(self.fit, standard_errors(self.fit, 1, self.rng))
        truth = dict.fromkeys(("mean_abundance", "mean_abundance_corrected"), abundance)
        return fishery, truth | {name: np.exp(self.fit.x[i]) for name, i in self.mortalities.items()}

    def refit(self, simulated: Fishery, seed: int) -> Refit:
        if (run := self._repeated([simulated])) is None:
            return Refit()
        found, M = run.calibration, np.column_stack([run.estimates["M"].value, *run.estimates["M"].limits()])
        factors = {"mean_abundance": 1.0, "mean_abundance_corrected": found.correction}
        sizes = {name: (factor * found.estimate, found.lower, found.upper) for name, factor in factors.items()}
        return Refit(run.fit.converged, sizes | {name: M[i] for name, i in self.mortalities.items()})

    def profiles(self) -> Iterator[Profile]:
        """Of each estimated M, beside the run's own profile of abundance, which `identified` judges."""
        fit, own = self.fit, self.tables["profile"]
        at = np.log(own.mean_abundance_n.to_numpy())
        columns = {"mean_abundance": own.delta_nll, f"mean_abundance{ADJUSTED}": own.adjusted_delta_nll}
        curves = {name: (at, column.to_numpy()) for name, column in columns.items()}
        for name, i in self.mortalities.items():
            se = np.sqrt(fit.covariance[i, i]) if fit.covariance[i, i] > 0 else np.inf
            points = profile(fit.model.objective, parameter(i), fit.optimum, fit.model.bounds, se, (12.0, 12.0))
            curves[name] = tuple(np.array([(point.at, point.nll) for point in unforced(points, fit)]).T)
        remedy = "The data do not bound this quantity. State priors on M, alpha and beta, or add data."
        for name, (at, nll) in curves.items():
            found = interval((at, nll))
            (lower, upper), width = np.exp([found.lower, found.upper]), found.upper - found.lower
            yield Profile(name, np.exp(at), nll - nll.min(), lower, upper, found.closed, width, remedy)

    def _repeated(self, imputations: list[Fishery]) -> Assessed | None:
        """The selected variant on other data, with its dates searched again. None if an area has too few data."""
        if not all(one.observed.any(axis=1).all() for one in imputations):
            return None
        fishery, settings, selection = typical(imputations), self.settings, self.selection
        structure = base_structure(fishery, settings, selection.flows, selection.likelihoods)
        windows = search_windows(fishery, settings, selection.asked)
        fit = settle(first_fit(fishery, structure, windows), windows, bool(settings.pulse_plan.per_year))
        return assess(fit, imputations, given_pulses(fishery, settings))


def _steps_left(fishery: Fishery, peel: int) -> int:
    """Without the last `peel` calendar years, or the last weeks of a single season."""
    if fishery.steps > SEASON_YEARS * fishery.steps_per_year + 1:
        return int((fishery.year <= fishery.year[-1] - peel).sum())
    return max(fishery.steps - peel * max(1, fishery.steps_per_year // 52), 0)

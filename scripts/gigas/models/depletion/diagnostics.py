"""Retrospective, likelihood profiles and self-test of a run's selected variant.

There is no hindcast: the model says nothing about pulses that have not arrived.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.inference.checks import Check, judge
from gigas.inference.diagnostics import PEELS, RETROSPECTIVE_COLUMNS, SELF_TEST_COLUMNS
from gigas.inference.profile import interval, parameter, profile
from gigas.models.depletion.assess import Assessed, assess
from gigas.models.depletion.checks import converged
from gigas.models.depletion.dates import search_dates
from gigas.models.depletion.fishery import Fishery, typical
from gigas.models.depletion.fit import Fit, fit_from_starts
from gigas.models.depletion.limits import parameter_names
from gigas.models.depletion.simulate import simulate, standard_errors
from gigas.models.depletion.stored import Selection
from gigas.models.depletion.tables import STOCK_TABLES, stock_tables
from gigas.models.depletion.variants import base_structure, given_pulses, search_windows, settle
from gigas.progress import progress
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar

REPLICATES = 40
SEASON_YEARS = 2
"""A series no longer than this is one season, and is peeled by weeks (or months) instead of years."""


@dataclass(frozen=True)
class Subject:
    """The run that is examined."""

    imputations: list[Fishery]
    settings: DepletionSettings
    selection: Selection
    seed: int

    @cached_property
    def fit(self) -> Fit:
        return self.selection.fit(typical(self.imputations), self.settings)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.settings.step, self.settings.calendar)

    def repeated(self, imputations: list[Fishery]) -> Assessed:
        """The selected variant on other data, from scratch: dates that were searched are searched again."""
        fishery, settings, selection = typical(imputations), self.settings, self.selection
        structure = base_structure(fishery, settings, selection.flows, selection.likelihoods)
        windows = search_windows(fishery, settings, selection.asked)
        rough = search_dates(fishery, structure, windows) if windows else fit_from_starts(fishery, structure, True)
        fit = settle(rough, windows, bool(settings.pulse_plan.per_year))
        return assess(fit, imputations, given_pulses(fishery, settings), self.seed)


def retrospective(subject: Subject, stock: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """The peels beside the full fit's `stock`, and each peel's stock tables by their paths."""
    fishery, calendar = subject.imputations[0], subject.calendar
    time = calendar.decimal_year(fishery.period)
    rows = [_trajectories(0, stock, time, subject.fit.converged)]
    files: dict[str, pd.DataFrame] = {}
    for peel in progress(range(1, PEELS + 1), "Peels"):
        kept = [one.first(peeled_steps(fishery, peel)) for one in subject.imputations]
        tables = dict.fromkeys(STOCK_TABLES, pd.DataFrame(columns=["step"]))
        if all(one.observed.any(axis=1).all() for one in kept):
            run = subject.repeated(kept)
            tables = stock_tables(run, calendar)
            sound = converged(run).status == "pass"
            rows.append(_trajectories(peel, tables["stock"], time, sound))
            tables = {name: table if sound else table[:0] for name, table in tables.items()}
        elif kept[0].steps:
            rows.append(pd.DataFrame([(peel, "biomass_t", np.nan, np.nan, False)], columns=RETROSPECTIVE_COLUMNS))
        files |= {f"peel_{peel}/{name}": table for name, table in tables.items()}
    return pd.concat(rows, ignore_index=True), files


def peeled_steps(fishery: Fishery, peel: int) -> int:
    """How many steps are left without the last `peel` calendar years, or the last weeks of a single season."""
    if fishery.steps > SEASON_YEARS * fishery.steps_per_year + 1:
        return int((fishery.year <= fishery.year[-1] - peel).sum())
    return max(fishery.steps - peel * max(1, fishery.steps_per_year // 52), 0)


def _trajectories(peel: int, stock: pd.DataFrame, time: Floats, sound: bool) -> pd.DataFrame:
    table = stock.assign(time=time[: len(stock)]).melt("time", ["biomass_t", "F"], "quantity")
    # An F of zero, in a closed step, has no relative error.
    return table[table.value > 0].assign(peel=peel, converged=sound)[RETROSPECTIVE_COLUMNS]


def profiles(subject: Subject, abundance: pd.DataFrame) -> tuple[pd.DataFrame, list[Check]]:
    """The profile of each M that is estimated, beside the run's own `abundance` profile, which `identified` judges."""
    fit, model = subject.fit, subject.fit.model
    curves = {
        "mean_abundance": (np.log(abundance.mean_abundance_n), abundance.delta_nll),
        "mean_abundance (adjusted)": (np.log(abundance.mean_abundance_n), abundance.adjusted_delta_nll),
    }
    for i in np.flatnonzero(~model.bounds.fixed[model.M]):
        se = np.sqrt(fit.covariance[i, i]) if fit.covariance[i, i] > 0 else np.inf
        points = profile(model.objective, parameter(int(i)), fit.optimum, model.bounds, se, reach=(12.0, 12.0))
        curves[parameter_names(model)[i]] = tuple(pd.DataFrame([(p.at, p.nll) for p in points]).T.to_numpy())
    remedy = "The data do not bound this quantity. State priors on M, alpha and beta, or add data."
    tables, checks = [], []
    for name, (at, nll) in curves.items():
        tables.append(pd.DataFrame({"quantity": name, "value": np.exp(at), "delta_nll": nll - nll.min()}))
        found = interval((np.asarray(at), np.asarray(nll)))
        lower, upper = np.exp([found.lower, found.upper])
        finding = f"{name}: the 95% interval is {lower:.3g} to {upper:.3g}{'' if found.closed else ', open-ended'}."
        checks.append(judge("profile", found.closed, found.upper - found.lower, finding, remedy))
    return pd.concat(tables, ignore_index=True), checks


def self_test(subject: Subject, replicates: int = REPLICATES) -> pd.DataFrame:
    fit = subject.fit
    rows: list[tuple[object, ...]] = []
    errors = standard_errors(fit, replicates, np.random.default_rng(subject.seed))
    for replicate, (fishery, abundance) in enumerate(progress(simulate(fit, errors), "Self-test refits"), 1):
        if not fishery.observed.any(axis=1).all():
            rows.append((replicate, "mean_abundance", abundance, np.nan, np.nan, np.nan, False))
            continue
        run = replace(subject, seed=subject.seed + replicate).repeated([fishery])
        found, sound, M = run.calibration, run.fit.converged, run.estimates["M"]
        for name, factor in (("mean_abundance", 1.0), ("mean_abundance_corrected", found.correction)):
            rows.append((replicate, name, abundance, factor * found.estimate, found.lower, found.upper, sound))
        for i in np.flatnonzero(~fit.model.bounds.fixed[fit.model.M]):
            limits = (limit[i] for limit in M.limits())
            rows.append((replicate, parameter_names(fit.model)[i], np.exp(fit.x[i]), M.value[i], *limits, sound))
    return pd.DataFrame(rows, columns=SELF_TEST_COLUMNS)

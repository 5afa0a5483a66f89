"""The advice of several runs together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from gigas.advice.pooling import COMBINED
from gigas.advice.season import season_tables
from gigas.errors import InputError, Problem
from gigas.interactive.projecting import Outlook, advise, gather
from gigas.interactive.result import Fit, Result
from gigas.settings.advice import SeasonSettings
from gigas.settings.load import load_arguments
from gigas.settings.run_weights import Candidate, run_weight_problems
from gigas.tables.store import Results

CALL = "combine"


class _Arguments(Outlook, SeasonSettings):
    """The keys of all three sections."""


def combine(fits: Sequence[Fit], given: dict[str, Any]) -> Result:
    runs = _by_folder(fits)
    if "blim" not in given and len({fit._run.blim for fit in fits}) > 1:
        raise InputError(Problem(CALL, "the runs differ in their Blim", "pass one as 'blim'"))
    settings = load_arguments(_Arguments, {"blim": fits[0]._run.blim} | given, CALL)
    sensitivities = [run for run, fit in runs.items() if not getattr(fit.settings, "advice", True)]
    candidates = [
        Candidate(model, run, run in sensitivities) for run, fit in runs.items() for model in fit.tables["models"].model
    ]
    if errors := list(run_weight_problems(settings.run_weights, candidates, "run_weights")):
        raise InputError(*(Problem(CALL, error.cause, error.fix) for error in errors))

    results = earlier = Results()
    for fit in fits:
        results, earlier = results | fit._with_diagnostics(), fit._run.inputs.earlier | earlier
    latest = max((fit._run.inputs for fit in fits), key=lambda inputs: inputs.landings.last_year)
    sources = {run: fit._sources for run, fit in runs.items()}
    ensemble = gather(results, replace(latest, earlier=earlier), sources, sensitivities, fits[0]._run.seed, settings)
    drawn, sections = advise(ensemble, results, latest, settings)
    season = Results.in_memory(season_tables(ensemble, settings.further_catch_t, settings.limits)).under("season")
    checks = pd.concat([fit.checks.assign(run=run) for run, fit in runs.items()], ignore_index=True)
    tables = drawn / "projections" | drawn / "risk" | season | Results.in_memory({"checks": checks})
    warnings = tables["status"].set_index("model").warning.astype(object).fillna("")
    warning = warnings.get(COMBINED, "No run has weight, so there is no combined status and no advice.")
    return Result("Runs combined", tables, warning, any(fit.simulated for fit in fits), drawn, sections)


def _by_folder(fits: Sequence[Fit]) -> dict[str, Fit]:
    """Results are found by a run's name, so that must also tell apart the runs that these rest on."""
    if not fits or not all(isinstance(fit, Fit) and fit._run.stage.family.stocks for fit in fits):
        fix = "pass each result of a 'production', 'state_space' or 'cohort' fit as an argument of its own"
        raise InputError(Problem(CALL, "it takes runs that estimate MSY", fix))
    runs: dict[str, Fit] = {}
    sources: dict[str, Fit] = {}
    for fit in fits:
        named = fit._run.sources.items()
        twice = [run for run, source in named if not sources.setdefault(run, source).checks.equals(source.checks)]
        if twice := twice + [fit._run.inputs.run] * (fit._run.inputs.run in runs):
            raise InputError(Problem(CALL, "two fits have this name", "give each its own 'name'", value=twice[0]))
        runs[fit._run.inputs.run] = fit
    return runs

"""The advice from runs in memory."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from pydantic import Field

from gigas.advice.decision import Trials, decision_tables
from gigas.advice.fleets import Binding
from gigas.advice.influence import influence_table
from gigas.advice.known import Known
from gigas.advice.models import Ensemble, gather_models
from gigas.advice.scenarios import projected_catches, projection_tables
from gigas.advice.season import data_so_far, season_tables
from gigas.advice.status import status_tables
from gigas.catches.shares import FleetCatches
from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.seeds import derive_seed
from gigas.settings.advice import (
    MOST_FLEETS,
    ProjectionSettings,
    RiskSettings,
    SeasonSettings,
    StatedShares,
    Tonnes,
    Weighting,
)
from gigas.settings.base import Year
from gigas.settings.load import load_arguments
from gigas.tables.store import Results


class Outlook(ProjectionSettings, RiskSettings):
    """The keys of both sections."""

    fleet_shares: StatedShares = Field(default_factory=dict, max_length=MOST_FLEETS)


class _Season(SeasonSettings, RiskSettings):
    """The keys of both sections, and the catches of any years between a model and the open one."""

    interim_catch_t: dict[Year, Tonnes] = Field(default_factory=dict)


def project_alone(
    results: Results, inputs: Inputs, sources: list[str], seed: int, given: dict[str, Any]
) -> tuple[Results, dict[str, Any]]:
    """The results under `projections` and `risk`, and the report's sections that show them, with their facts.

    `results` holds the run's tables and any of its diagnostics. `sources` are the earlier runs that it rests on.
    """
    _refuse_weights(given, "project")
    settings = load_arguments(Outlook, given, "project")
    return advise(gather(results, inputs, {inputs.run: sources}, (), seed, settings), results, inputs, settings)


def season_alone(
    results: Results, inputs: Inputs, sources: list[str], seed: int, given: dict[str, Any]
) -> tuple[Results, dict[str, Any]]:
    """The same for the results under `season`."""
    _refuse_weights(given, call := "rest_of_year")
    settings = load_arguments(_Season, given, call)
    ensemble = gather(results, inputs, {inputs.run: sources}, (), seed, settings)
    if not ensemble.stocks:
        raise InputError(Problem(call, "the fit has no draws", "read its checks, which give the remedy"))
    if data_so_far(ensemble, ensemble.stocks) is None:
        fix = "give the open year by month or quarter and not as a lower bound, or call 'project' for the years ahead"
        raise InputError(Problem(call, "the data end with a year, so none of it is left", fix))
    tables = Results.in_memory(season_tables(ensemble, settings.further_catch_t, settings.limits))
    return tables.under("season"), {"season": {"limits": settings.limits, "blim": settings.blim}}


def _refuse_weights(given: dict[str, Any], call: str) -> None:
    if keys := [key for key in Weighting.model_fields if key in given]:
        fix = "leave this out, or use 'combine'"
        raise InputError(*(Problem(call, "a run is projected alone", fix, value=key) for key in keys))


def gather(
    results: Results,
    inputs: Inputs,
    sources: Mapping[str, Collection[str]],
    sensitivities: Collection[str],
    seed: int,
    settings: Outlook | _Season,
) -> Ensemble:
    """`sources` has each of the runs, and `inputs` the landings and regimes that carry them on."""
    seed = derive_seed(seed, "advice")
    known = Known(inputs.landings, inputs.earlier / "enso", settings.interim_catch_t)
    return gather_models(
        inputs.earlier | results, sources, sensitivities, settings, known, seed, sources, blim=settings.blim
    )


def advise(ensemble: Ensemble, results: Results, inputs: Inputs, settings: Outlook) -> tuple[Results, dict[str, Any]]:
    """As `project_alone`, for any runs."""
    binding = Binding(settings.fleets, _fleet_catches(inputs, ensemble, settings), settings.f_baseline)
    binding.check(ensemble.stocks, "project", "setting fleets")
    ensemble = replace(ensemble, binding=binding)
    projected = projection_tables(ensemble, settings)
    trials = Trials(ensemble, projected_catches(projected["summary"]), settings.years, settings.limits)
    risk = status_tables(ensemble) | decision_tables(trials, settings)
    risk["influence"] = influence_table(ensemble, results, trials)
    found = Results.in_memory(projected).under("projections") | Results.in_memory(risk).under("risk")
    facts = {"limits": settings.limits, "interim_t": settings.interim_catch_t}
    return found, {"projections": {"f_baseline": settings.f_baseline}, "advice": facts}


def _fleet_catches(inputs: Inputs, ensemble: Ensemble, settings: Outlook) -> FleetCatches:
    """Where the landings have no fleets, a run that has them lends its shares."""
    fitted = [stock.fleets for stock in ensemble.stocks.values() if stock.fleets]
    if settings.fleet_shares and fitted and len(fitted) == len(ensemble.stocks):
        raise InputError(
            Problem("project", "a cohort run has fleets of its own", "leave this out", value="fleet_shares")
        )
    catches = FleetCatches(inputs.landings, settings.fleet_shares)
    if settings.fleet_shares or catches.in_landings or not fitted:
        return catches
    return FleetCatches(inputs.landings, dict(zip(fitted[0].names, fitted[0].of_catch, strict=True)))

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
from gigas.advice.status import status_tables
from gigas.catches.shares import FleetCatches
from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.seeds import derive_seed
from gigas.settings.advice import MOST_FLEETS, ProjectionSettings, RiskSettings, StatedShares, Weighting
from gigas.settings.load import load_arguments
from gigas.tables.store import Results


class Outlook(ProjectionSettings, RiskSettings):
    """The keys of both sections."""

    fleet_shares: StatedShares = Field(default_factory=dict, max_length=MOST_FLEETS)


def project_alone(
    results: Results, inputs: Inputs, sources: list[str], seed: int, given: dict[str, Any]
) -> tuple[Results, dict[str, Any]]:
    """The results under `projections` and `risk`, and the report's sections that show them, with their facts.

    `results` holds the run's tables and any of its diagnostics. `sources` are the earlier runs that it rests on.
    """
    if keys := [key for key in Weighting.model_fields if key in given]:
        raise InputError(
            *(
                Problem("project", "a run is projected alone", "leave this out, or use 'combine'", value=key)
                for key in keys
            )
        )
    return advise(results, inputs, {inputs.run: sources}, (), seed, load_arguments(Outlook, given, "project"))


def advise(
    results: Results,
    inputs: Inputs,
    sources: Mapping[str, Collection[str]],
    sensitivities: Collection[str],
    seed: int,
    settings: Outlook,
) -> tuple[Results, dict[str, Any]]:
    """The same for any runs. `sources` has each of them, and `inputs` the landings and regimes that carry them on."""
    seed = derive_seed(seed, "advice")
    known = Known(inputs.landings, inputs.earlier / "enso", settings.interim_catch_t)
    ensemble = gather_models(
        inputs.earlier | results, sources, sensitivities, settings, known, seed, sources, blim=settings.blim
    )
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

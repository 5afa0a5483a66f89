"""The advice from runs in memory."""

from collections.abc import Collection, Mapping
from typing import Any

from gigas.advice.decision import Trials, decision_tables
from gigas.advice.influence import influence_table
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.scenarios import projected_catches, projection_tables
from gigas.advice.status import status_tables
from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.seeds import derive_seed
from gigas.settings.advice import ProjectionSettings, RiskSettings, Weighting
from gigas.settings.load import load_arguments
from gigas.tables.store import Results


class Outlook(ProjectionSettings, RiskSettings):
    """The keys of both sections."""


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
    projected = projection_tables(ensemble, settings)
    trials = Trials(ensemble, projected_catches(projected["summary"]), settings.years, settings.limits)
    risk = status_tables(ensemble) | decision_tables(trials, settings)
    risk["influence"] = influence_table(ensemble, results, trials)
    found = Results.in_memory(projected).under("projections") | Results.in_memory(risk).under("risk")
    facts = {"limits": settings.limits, "interim_t": settings.interim_catch_t}
    return found, {"projections": {"f_baseline": settings.f_baseline}, "advice": facts}

"""The advice that one run would give by itself."""

from typing import Any

from gigas.advice.decision import decision_tables
from gigas.advice.models import gather_models
from gigas.advice.scenarios import projected_catches, projection_tables
from gigas.advice.status import status_tables
from gigas.advice.weights import family_shares
from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.seeds import derive_seed
from gigas.settings.advice import ProjectionSettings, RiskSettings
from gigas.settings.load import load_arguments
from gigas.tables.store import Results


class _Outlook(ProjectionSettings, RiskSettings):
    """The keys of both sections."""


def project_alone(results: Results, inputs: Inputs, seed: int, given: dict[str, Any]) -> tuple[Results, dict[str, Any]]:
    """The results under `projections` and `risk`, and the report's sections that show them, with their facts."""
    if "weights" in given:
        raise InputError(Problem("project", "a run is projected alone", "leave this out", value="weights"))
    settings, seed = load_arguments(_Outlook, given, "project"), derive_seed(seed, "advice")
    models, stocks = gather_models(results, [inputs.run])
    models = family_shares(models, stocks, ())
    projected = projection_tables(models, stocks, settings, inputs.landings, seed)
    risk = status_tables(models, stocks, dict(settings.weights), seed)
    risk |= decision_tables(models, stocks, projected_catches(projected["summary"]), settings.years, settings, seed)
    found = Results.in_memory(projected).under("projections") | Results.in_memory(risk).under("risk")
    return found, {"projections": {}, "advice": {"limits": settings.limits}}

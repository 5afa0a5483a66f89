"""What the jobs of the advice share."""

from dataclasses import replace

from gigas.advice.decision import Trials
from gigas.advice.fleets import Binding
from gigas.advice.known import Known
from gigas.advice.models import Ensemble, gather_models
from gigas.advice.scenarios import projected_catches
from gigas.catches.landings import landings_record
from gigas.settings.advice import Weighting
from gigas.settings.tables import LandingsSource
from gigas.workflow.fleet_catches import fleet_catches_of
from gigas.workflow.job import Job


def ensemble_of(job: Job) -> Ensemble:
    values, earlier = job.values, job.earlier
    interim_t = {int(year): catch_t for year, catch_t in values["interim_t"].items()}
    landings = job.listed(LandingsSource, "landings")  # a cohort run needs none
    known = Known(landings_record(landings), earlier / "enso", interim_t)
    weighting = job.settings(Weighting, "weighting")
    runs, sources = values["runs"], values["sources"]
    ensemble = gather_models(
        earlier,
        runs,
        values["sensitivities"],
        weighting,
        known,
        values["seed"],
        sources,
        blim=values["blim"],
        grids=values["grids"],
    )
    if "fleets" not in values:
        return ensemble
    binding = Binding(values["fleets"], fleet_catches_of(job, known.landings), values["f_baseline"])
    binding.check(ensemble.stocks, job.wildcards["name"])
    return replace(ensemble, binding=binding)


def trials_of(job: Job, ensemble: Ensemble) -> Trials:
    catches_t = projected_catches(job.earlier["projections/summary"])
    return Trials(ensemble, catches_t, job.values["years"], job.values["limits"])

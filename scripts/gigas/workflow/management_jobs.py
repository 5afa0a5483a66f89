"""What the jobs of the closed loop share."""

from gigas.management.futures import Scenario
from gigas.management.screening import PLACE, check_procedures
from gigas.settings.management import LoopSettings
from gigas.settings.operating import OperatingModelSettings
from gigas.settings.procedures import Procedure
from gigas.simulation.operating.fitted import Source
from gigas.workflow.fleet_catches import fleet_catches_of
from gigas.workflow.job import Job
from gigas.workflow.model_jobs import prepared


def scenario_of(job: Job) -> Scenario:
    run, values = prepared(job), job.values
    return Scenario(
        Source(values["world"], run.settings, run.data, run.inputs),
        job.settings(OperatingModelSettings, "model"),
        job.settings(LoopSettings, "loop"),
        values["seed"],
        {int(year): catch_t for year, catch_t in values["interim_t"].items()},
        fleet_catches_of(job, run.inputs.landings),
    )


def procedure_of(job: Job, scenario: Scenario) -> Procedure:
    """Checked again, since the data of a run that reads another stage were not known before the first job."""
    procedure = job.settings(Procedure, "procedure")
    check_procedures(scenario, {job.wildcards["procedure"]: procedure}, job.wildcards["name"], PLACE)
    return procedure

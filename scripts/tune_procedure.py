"""Tune one management procedure on the reference operating model."""

from gigas.management.tuning import tune
from gigas.settings.management import batches
from gigas.tables.results import write_table
from gigas.workflow.job import running
from gigas.workflow.management_jobs import procedure_of, scenario_of

with running(globals()) as job:
    scenario, numbers = scenario_of(job), batches(job.values["replicates"])
    write_table(tune(scenario, procedure_of(job, scenario), numbers, job.values["blim"]), job.outputs[0])

"""Write the real data of an operating model's run, as management procedures see them, and its fleets."""

from gigas.tables.results import write_table
from gigas.workflow.job import running
from gigas.workflow.management_jobs import scenario_of

with running(globals()) as job:
    scenario = scenario_of(job)
    write_table(scenario.record.table(), job.outputs[0])
    write_table(scenario.fleets.table(), job.outputs[1])

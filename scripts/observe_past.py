"""Write the real data of an operating model's run, as management procedures see them."""

from gigas.tables.results import write_table
from gigas.workflow.job import running
from gigas.workflow.management_jobs import scenario_of

with running(globals()) as job:
    write_table(scenario_of(job).record.table(), job.outputs[0])

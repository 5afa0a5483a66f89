"""Run one management procedure in closed loop, on a batch of one operating model's replicates."""

from gigas.management.loop import paths
from gigas.management.tuning import tuned
from gigas.tables.results import write_table
from gigas.workflow.job import running
from gigas.workflow.management_jobs import procedure_of, scenario_of

with running(globals()) as job:
    scenario, tuning = scenario_of(job), job.earlier.get(f"management/tuning/{job.wildcards['procedure']}")
    numbers = range(int(job.wildcards["first"]), int(job.wildcards["last"]) + 1)
    write_table(paths(scenario, tuned(procedure_of(job, scenario), tuning), numbers), job.outputs[0])

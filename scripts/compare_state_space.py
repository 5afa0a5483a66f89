"""Set all state-space runs side by side."""

from gigas.models.state_space.comparison import compare_runs
from gigas.tables.results import write_table
from gigas.workflow.job import running

with running(globals()) as job:
    write_table(compare_runs(job.earlier / "state_space", job.values["runs"]), job.outputs[0])

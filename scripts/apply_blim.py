"""Give a fit's tables of the stock their risk of being below the chosen Blim."""

from gigas.models.blim import at_blim
from gigas.tables.results import read_result, write_table
from gigas.workflow.job import running

with running(globals()) as job:
    for fitted, judged in zip(job.inputs, job.outputs, strict=True):
        write_table(at_blim(read_result(fitted), job.values["blim"]), judged)

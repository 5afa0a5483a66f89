"""Cross-correlate a standardised index with the ENSO index."""

from gigas.preparation.cpue.enso_lag import cross_correlation
from gigas.tables.results import read_result, write_table
from gigas.workflow.job import running

with running(globals()) as job:
    index, enso = read_result(job.folder / "index.csv"), read_result(job.results / "enso" / "index.csv")
    write_table(cross_correlation(index, enso), job.outputs[0])

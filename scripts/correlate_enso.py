"""Correlate a standardised index, and the stock's centre and area, with the ENSO index."""

from gigas.preparation.cpue.enso_lag import centre_against_enso, cross_correlation
from gigas.tables.results import write_table
from gigas.workflow.job import running

with running(globals()) as job:
    run, enso = job.earlier / "cpue" / job.wildcards["run"], job.earlier["enso/index"]
    write_table(cross_correlation(run["index"], enso), job.outputs[0])
    write_table(centre_against_enso(run["centre"], enso), job.outputs[1])

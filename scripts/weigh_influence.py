"""Give the combined status and largest catch without each of the most influential index values."""

from gigas.advice.influence import influence_table
from gigas.tables.results import write_tables
from gigas.workflow.advice_jobs import ensemble_of, trials_of
from gigas.workflow.job import running

with running(globals()) as job:
    ensemble = ensemble_of(job)
    trials = trials_of(job, ensemble) if "limits" in job.values else None
    write_tables({"influence": influence_table(ensemble, job.earlier, trials)}, job.folder)

"""Label each year and month as warm or cool."""

from gigas.preparation.enso.inputs import label_phases
from gigas.settings.enso import EnsoSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(vars(label_phases(job.settings(EnsoSettings))), job.folder)

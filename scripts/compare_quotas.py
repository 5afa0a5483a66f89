"""Set the landings against the quotas."""

from gigas.preparation.quotas.comparison import compare_quotas
from gigas.settings.tables import LandingsSource, TableSource
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(compare_quotas(job.settings(TableSource), job.listed(LandingsSource, "landings")), job.folder)

"""Compare the database's annual catch with an independent table."""

from gigas.inference.checks import checks_table
from gigas.preparation.database.landings import compare, landings_check, read_reference
from gigas.settings.tables import LandingsSource
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    catches = job.earlier["database/catches"].fillna({"member": ""})
    tolerance = job.values["tolerance"]
    comparison = compare(catches, read_reference(job.listed(LandingsSource, "settings")), tolerance)
    checks = checks_table([landings_check(comparison, tolerance)])
    write_tables({"comparison": comparison, "checks": checks}, job.folder)

"""Write the main tables for Excel. It holds only those that an archive would pack."""

from gigas.archive.contents import is_aggregated
from gigas.disclosure.sharing import shared
from gigas.report.office.workbook import write_workbook
from gigas.tables.store import Results
from gigas.workflow.job import running

with running(globals()) as job:
    results = job.earlier
    if not job.values["records"]:
        results = Results(
            {name: load for name, load in shared(results).loaders.items() if is_aggregated(f"{name}.csv")}
        )
    write_workbook(results, job.values["front"], job.outputs[0])

"""Write one archive for each assessment."""

import logging
from pathlib import Path

from gigas.archive.writing import write_archive
from gigas.checksums import file_checksum
from gigas.settings.assessment import Assessment
from gigas.workflow.authenticity import computed_by
from gigas.workflow.job import running
from gigas.workflow.provenance import Provenance

with running(globals()) as job:
    plans, logger = job.values["plans"], logging.getLogger("gigas")
    planned_jobs = [
        [Provenance(each["task"], [*map(Path, each["inputs"])], [*map(Path, each["outputs"])]) for each in plan["jobs"]]
        for plan in plans
    ]
    checked = [computed_by(jobs) for jobs in planned_jobs]  # all of them, before any archive is written
    for plan, computed in zip(plans, checked, strict=True):
        assessment = Assessment.model_validate(plan["settings"])
        archived = write_archive(assessment, computed.results, computed.inputs, plan["seeds"], Path("archives"))
        what = "Archive" if archived.is_new else "Already archived"
        logger.info("%s: %s\n  SHA-256 %s", what, archived.path.absolute(), file_checksum(archived.path))
        if archived.private_copy:
            logger.info("  Its inputs, which are confidential: %s", archived.private_copy)

"""Write one archive for each assessment."""

import logging
from pathlib import Path

from gigas.archive.writing import write_archive
from gigas.checksums import file_checksum
from gigas.settings.assessment import Assessment
from gigas.workflow.job import running

with running(globals()) as job:
    for plan in job.values["plans"]:
        assessment = Assessment.model_validate(plan["settings"])
        results, outputs = Path("results", assessment.name), map(Path, plan["outputs"])
        path, new = write_archive(assessment, results, outputs, plan["seeds"], Path("archives"))
        what = "Archive" if new else "Already archived"
        logging.getLogger("gigas").info("%s: %s\n  SHA-256 %s", what, path.absolute(), file_checksum(path))

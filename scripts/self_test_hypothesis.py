"""Refit the selected hypothesis to data simulated from it."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table
from gigas.inference.diagnostics import SELF_TEST_COLUMNS, self_test_checks
from gigas.models.production.diagnostics import restore, self_test
from gigas.models.production.stage import read_job
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings, history, source = read_job(job)
    table = pd.DataFrame(columns=SELF_TEST_COLUMNS)
    if selected := restore(history.with_estimates(source.estimates), settings, job.results / "production"):
        table = self_test(selected, np.random.default_rng(job.values["seed"]))
    write_tables({"table": table, "checks": checks_table(self_test_checks(table))}, job.folder)

"""The public Python interface. Every other module is private and may change in any release."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from gigas.archive.reproducing import Reproduction, reproduce
from gigas.archive.verifying import verify
from gigas.errors import InputError, Problem
from gigas.location import SNAKEFILE
from gigas.settings.load import load_assessments
from gigas.tables.results import read_result
from gigas.workflow.starter.folder import init

if TYPE_CHECKING:
    from gigas.interactive.result import Fit, Result

__all__ = [
    "SNAKEFILE",
    "InputError",
    "Problem",
    "Reproduction",
    "check",
    "combine",
    "fit",
    "init",
    "read_result",
    "read_table",
    "reproduce",
    "verify",
]

# A working folder's Snakefile imports this module in every run, so each function imports what only it needs.


def read_table(path: Path | str | pd.DataFrame, kind: str, **options: Any) -> pd.DataFrame:
    """Read and check a table, as the workflow would. Returns a long frame with standard columns and units.

    `kind` is `landings`, `indices`, `catch_effort`, `biomass`, `logbooks`, `samples` or `enso`. The options are those
    of a table in an assessment file, such as `sheet`, `columns` and `units`. Raises InputError.
    """
    from gigas.interactive import reading

    return reading.read_table(path, kind, options)


def fit(family: str, **frames_and_settings: Any) -> "Fit":
    """Fit one run in memory. The result has `parameters`, `checks`, `tables`, `figures`, `diagnose` and `project`.

    `family` is `depletion`, `index_depletion`, `production`, `state_space`, `cohort`, `cpue` or `weights`. Data frames
    are named by their kind, and the other keys are those of that stage in an assessment file, with `name`, `seed` and
    `simulated`. Where a setting names another run, pass its result. Raises InputError.
    """
    from gigas.interactive import fitting

    return fitting.fit(family, frames_and_settings)


def combine(*runs: "Fit", **settings: Any) -> "Result":
    """The status and advice of several fits together. It takes the keys of `projections` and of `risk`.

    In `run_weights`, a run is named by its family and its `name`, such as `state_space/base`. Raises InputError.
    """
    from gigas.interactive import combining

    return combining.combine(runs, settings)


def check(*files: Path | str) -> list[str]:
    """Validate assessment files and all their tables without fitting. Returns their names, or raises InputError."""
    from gigas.workflow.inputs.gate import check_assessments

    assessments = load_assessments({"assessments": [str(file) for file in files]})
    check_assessments(assessments.values())
    return list(assessments)

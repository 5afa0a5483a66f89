"""The public Python interface. Every other module is private and may change in any release."""

from pathlib import Path

from gigas.archive.reproducing import Reproduction, reproduce
from gigas.archive.verifying import verify
from gigas.errors import InputError, Problem
from gigas.location import SNAKEFILE
from gigas.settings.load import load_assessments
from gigas.tables.results import read_result
from gigas.workflow.starter.folder import init

__all__ = ["SNAKEFILE", "InputError", "Problem", "Reproduction", "check", "init", "read_result", "reproduce", "verify"]


def check(*files: Path | str) -> list[str]:
    """Validate assessment files and all their tables without fitting. Returns their names, or raises InputError."""
    from gigas.workflow.inputs.gate import check_assessments  # every run imports this module, and few need the stages

    assessments = load_assessments({"assessments": [str(file) for file in files]})
    check_assessments(assessments.values())
    return list(assessments)

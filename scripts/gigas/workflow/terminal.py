"""What a run shows on the terminal: a line for each job, the jobs' own messages, and where the report is."""

import csv
import logging
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from subprocess import CalledProcessError

from gigas.check_names import check_name

# A job that ends with one of these has already said what is wrong: see `running`.
_EXPLAINED = (1, 2, 3)
_ROUTINE_EVENTS = {"workflow_started", "resources_info", "run_info", "job_started", "job_finished", "group_info"}
# Snakemake gives these no event, or the same fields as errors that must be shown. So only their words tell them apart.
_ROUTINE_LINES = (
    "Assuming unrestricted shared filesystem",
    "Building DAG",
    "Exiting because a job execution failed",
    "Removing output files of failed job",
    "Select jobs",
    "Using shell",
    "WorkflowError:\nAt least one job did not complete",
)


class BriefMessages(logging.Filter):
    """Shortens Snakemake's messages on one handler. Its log file keeps them whole, and an unknown one passes."""

    def __init__(self) -> None:
        super().__init__()
        self._done = self._total = 0

    def filter(self, record: logging.LogRecord) -> bool:
        details, message = vars(record), str(record.msg).strip()
        event = str(details.get("event"))
        if event == "run_info":
            self._total = details.get("stats", {}).get("total", 0)
        elif event == "progress":
            self._done, self._total = details["done"], details["total"]
        elif event == "job_info":
            if details["output"]:
                names = " ".join(map(str, dict(details["wildcards"]).values()))
                print(f"[{self._done} of {self._total} done] {details['rule_name']} {names}", file=sys.stderr)
        elif event == "job_error":
            logs = f"Log: {', '.join(details['log'])}" if details["log"] else None
            parts = (f"{details['rule_name']} stopped.", details.get("rule_msg"), logs)  # a cluster gives a reason
            print(*filter(None, parts), file=sys.stderr)
        elif event == "error" and _is_explained(sys.exception()):
            pass
        else:
            return event not in _ROUTINE_EVENTS and not message.startswith(_ROUTINE_LINES)
        return False


def _is_explained(error: BaseException | None) -> bool:
    """Snakemake logs an error while it handles it, and raises its own in place of that of a job's process."""
    failure = error.__context__ if error else None
    return isinstance(failure, CalledProcessError) and failure.returncode in _EXPLAINED


def closing_lines(report: Path, others: Sequence[str] = ()) -> list[str]:
    """Where a report is, which other documents are beside it, and the checks that failed in it."""
    with report.with_name("scorecard.csv").open(encoding="utf-8", newline="") as stream:
        checks = list(csv.DictReader(stream))
    failed: dict[str, list[str]] = defaultdict(list)
    for row in checks:
        if row["status"] == "fail" and check_name(row["check"]) not in failed[row["run"]]:
            failed[row["run"]].append(check_name(row["check"]))
    lines = [f"Report: {report}"] + [f"  Beside it: {', '.join(others)}"] * bool(others)
    if not failed:
        return [*lines, "  No check failed."] if checks else lines
    heading = "  Failed checks (the report's scorecard gives the remedies):"
    return [*lines, heading, *(f"    {run}: {', '.join(names)}" for run, names in failed.items())]

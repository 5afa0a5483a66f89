"""All runs against all checks."""

from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from gigas.inference.checks import checks_table, worst
from gigas.tables.results import read_result

# Checks that several model families share get a column each; the rest share the last.
COLUMNS = {
    "converged": "Converged",
    "identified": "Identified",
    "starts": "Starts agree",
    "residuals": "Residuals",
    "prior_posterior": "Prior moved",
    "profile": "Profile",
    "retrospective": "Retrospective",
    "hindcast": "Hindcast",
    "influence": "Influence",
    "self_test": "Self-test",
}


@dataclass(frozen=True)
class Scorecard:
    """`rows` maps a run to its status in each column, blank where a check does not apply."""

    columns: list[str]
    rows: dict[str, list[str]]
    failed: dict[str, list[str]]
    failures: list[dict[str, Any]]
    warnings: int


def collect_checks(results: Path, files: list[str]) -> pd.DataFrame:
    """Every check with the run that it belongs to. A diagnostic's checks count for the run that it examined."""
    tables = []
    for file in files:
        parts = PurePosixPath(file).parts[:-1]
        run = "/".join(parts[1:-1] if parts[0] == "diagnostics" else parts)
        tables.append(read_result(results / file).assign(run=run))
    table = pd.concat(tables or [checks_table([]).assign(run="")], ignore_index=True)
    return table[["run", *checks_table([]).columns]]


def scorecard(checks: pd.DataFrame) -> Scorecard:
    checks = checks.assign(column=checks.check.map(COLUMNS).fillna("Other"))
    columns = [name for name in (*COLUMNS.values(), "Other") if name in set(checks.column)]
    rows = {
        str(run): [worst(own[own.column == name]) if name in set(own.column) else "" for name in columns]
        for run, own in checks.groupby("run", sort=False)
    }
    failures = (
        checks[checks.status == "fail"]
        .astype({"finding": object, "remedy": object})
        .fillna({"finding": "", "remedy": ""})
    )
    failed = {str(name): list(own.run.unique()) for name, own in failures.groupby("check", sort=False)}
    grouped = failures.groupby(["check", "remedy"], sort=False)
    details = [
        {"check": check, "remedy": remedy, "cases": own[["run", "finding"]].to_dict("records")}
        for (check, remedy), own in grouped
    ]
    return Scorecard(columns, rows, failed, details, int((checks.status == "warn").sum()))

"""The record of what an assessment read."""

from pathlib import Path

import pandas as pd

from gigas.checksums import file_checksum
from gigas.settings.assessment import Assessment
from gigas.settings.base import input_files
from gigas.settings.uses import file_labels, readers
from gigas.workflow.inputs.accounts import accounts_table
from gigas.workflow.inputs.landings import landings_table
from gigas.workflow.inputs.periods import COLUMNS, UNDATED, period_digests
from gigas.workflow.inputs.reading import Read, Tables


def inventory(assessment: Assessment, found: Read) -> dict[str, pd.DataFrame]:
    """The tables `files`, `reading`, `periods` and `landings`."""
    labels, tables = file_labels(assessment), found.tables
    distinct = {id(table): table for read in tables.values() for table in read.values()}  # a grid's runs share theirs
    by_table = {key: period_digests(table) for key, table in distinct.items()}
    digests = [
        by_table[id(table)].assign(use=use, file=labels[file])
        for use, read in tables.items()
        for file, table in read.items()
    ]
    columns = ["use", "file", *COLUMNS]
    periods = pd.concat(digests, ignore_index=True)[columns] if digests else pd.DataFrame(columns=columns)
    return {
        "files": _files(assessment, tables, periods),
        "reading": accounts_table(found.accounts, labels),
        "periods": periods,
        "landings": landings_table(assessment),
    }


def _files(assessment: Assessment, tables: Tables, periods: pd.DataFrame) -> pd.DataFrame:
    stages: dict[str, dict[str, None]] = {}
    for use, settings in (readers(assessment) | {"truth": assessment.truth}).items():
        for file in input_files(settings):
            stages.setdefault(file, {})[use.partition(".")[0]] = None
    rows = []
    for file, label in file_labels(assessment).items():
        dated = periods.period[(periods.file == label) & (periods.period != UNDATED)]
        rows.append(
            {
                "file": label,
                "used_by": ", ".join(stages.get(file, ())),
                "rows": max((len(read[file]) for read in tables.values() if file in read), default=None),
                "from": min(dated, default=None),
                "to": max(dated, default=None),
                "bytes": Path(file).stat().st_size,
                "sha256": file_checksum(Path(file)),
            }
        )
    columns = ["file", "used_by", "rows", "from", "to", "bytes", "sha256"]
    return pd.DataFrame(rows, columns=columns).astype({"rows": "Int64"})

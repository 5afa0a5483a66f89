"""The rows of fleets that are late. Each table gets `reported_to`, the last month that a row's fleet has reported."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.late import awaiting, last_reported, offers, with_late
from gigas.catches.record import CatchRecord
from gigas.models.catch_rows import fleets_record, parts_of
from gigas.models.cohort.annual import first_months
from gigas.settings.cohort import CohortSettings
from gigas.tables.mean_weights import mean_weight_kg


def marked(table: pd.DataFrame, settings: CohortSettings, file: Path) -> pd.DataFrame:
    """Later rows are `late`, with a catch of 0, and stay only if they have effort or a mean weight."""
    if "unreported_t" in table:
        table = _without_imputed(table)
    else:
        last = last_reported(table, table[["fleet"]], first_months(table), settings.reported_to, file)
        table = table.assign(reported_to=last, imputed_t=0.0)
    late = first_months(table) > table.reported_to
    informs = (table.filter(["effort"]) > 0).any(axis=1) | mean_weight_kg(table).notna()
    catches = {name: table[name].mask(late, 0.0) for name in table.filter(["catch_t", "catch_n"])}
    return table.assign(late=late, **catches)[~late | informs]


def _without_imputed(table: pd.DataFrame) -> pd.DataFrame:
    """The model estimates a whole fleet's catch itself. That of one member among others stays as it was imputed."""
    months = pd.Series(first_months(table), table.index)
    last = (months.where(table.unreported_t.notna()).groupby(table.fleet).transform("min") - 1).fillna(np.inf)
    whole = ((months <= last) | np.isclose(table.unreported_t.fillna(0), table.catch_t)).groupby(table.fleet)
    table = table.assign(reported_to=last.where(whole.transform("all"), np.inf))
    late = months > table.reported_to
    return table.assign(
        effort=table.effort.mask(late & (table.effort_source != "reported")),
        mean_weight_kg=table.mean_weight_kg.mask(late & table.mean_weight_source.isin(["imputed", "interpolated"])),
        imputed_t=table.unreported_t.mask(late).fillna(0),
    )


def late_record(whole: pd.DataFrame, table: pd.DataFrame, settings: CohortSettings, file: Path) -> CatchRecord:
    """Of a `whole` table as it was read, which `table` has `marked`."""
    if "unreported_t" not in whole:
        rows = table[~table.late]
        record = fleets_record(rows, file, settings.complete_to)
        return with_late(record, dict(zip(parts_of(rows), rows.reported_to, strict=True))) if record else record
    record = fleets_record(
        whole.assign(catch_t=whole.catch_t - whole.unreported_t.fillna(0)), file, settings.complete_to
    )
    expected_t = whole.unreported_t.groupby(first_months(whole)).sum(min_count=1).reindex(record.months)
    return awaiting(record, expected_t.to_numpy()[:, None])


def late_fixes(table: pd.DataFrame, record: CatchRecord, settings: CohortSettings) -> Mapping[str, str]:
    if not settings.file:
        return {}
    names = {part: [fleet] for part, fleet in zip(parts_of(table), table.fleet, strict=True)}
    return offers(record, names, settings.reported_to)

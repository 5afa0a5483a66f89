"""Each quota beside its landings."""

import pandas as pd

from gigas.catches.landings import Landings
from gigas.catches.record import label, record_catches
from gigas.errors import InputError, Problem
from gigas.preparation.quotas.inputs import NAMES, read_named_landings, read_quotas
from gigas.settings.tables import LandingsSource, TableSource
from gigas.tables.standard import ONE_FLEET
from gigas.tables.vocabulary import name_key

_OWN_CATCH = "add a column 'catch_t' with the landings that count against each quota"


def compare_quotas(source: TableSource, landings: list[LandingsSource] | None) -> dict[str, pd.DataFrame]:
    """`comparison` has each quota's `fleet`, `year`, `quota_t`, `catch_t`, their `share`, and `partial` years.

    `sectors` has the landings of all years by fleet, if they are all set against one quota.
    """
    quotas, sectors = read_quotas(source), pd.DataFrame(columns=["fleet", "year", "catch_t"])
    quotas = quotas.assign(fleet=_names(quotas)).dropna(subset="quota_t")
    if "catch_t" in quotas and quotas.catch_t.notna().any():
        table = quotas.assign(partial=False)
    elif not landings:
        raise InputError(
            Problem(source.file, "there are no landings to set against it", f"set 'landings', or {_OWN_CATCH}")
        )
    else:
        named = read_named_landings(landings)
        rows = named.rows
        table = pd.concat(
            own[["fleet", "year", "quota_t"]].join(_yearly(_rows_of(str(fleet), rows, own, source), named), "year")
            for fleet, own in quotas.groupby("fleet", sort=False)
        ).assign(partial=lambda own: own.partial.eq(True))
        if set(quotas.fleet) == {ONE_FLEET}:
            sectors = rows.groupby([_names(rows).rename("fleet"), "year"], sort=False).catch_t.sum().reset_index()
    table["share"] = table.catch_t / table.quota_t.where(table.quota_t > 0)
    columns = ["fleet", "year", "quota_t", "catch_t", "share", "partial"]
    return {"comparison": table.sort_values(["fleet", "year"], ignore_index=True)[columns], "sectors": sectors}


def _names(table: pd.DataFrame) -> pd.Series:
    """Such as "Chile, artisanal"."""
    named = table.reindex(columns=NAMES[::-1]).itertuples(index=False)
    return pd.Series([", ".join(filter(pd.notna, own)) or ONE_FLEET for own in named], table.index, "str")


def _rows_of(fleet: str, rows: pd.DataFrame, quotas: pd.DataFrame, source: TableSource) -> pd.DataFrame:
    """A country's quota must never be set against the whole region's landings."""
    if fleet != ONE_FLEET:
        labels = [_names(rows), *(rows[name].fillna("") for name in NAMES if name in rows)]
        matches = next((own for names in labels if (own := names.map(name_key) == name_key(fleet)).any()), None)
        if matches is None:
            known = ", ".join(name for name in labels[0].unique()[:8] if name != ONE_FLEET)
            fix = f"spell it as they do ({known}), or {_OWN_CATCH}" if known else _OWN_CATCH
            cause = "the landings have no fleet or member of this name"
            raise InputError(Problem(source.file, cause, fix, int(quotas.row.min()), value=fleet))
        rows = rows[matches]
    return rows


def _yearly(rows: pd.DataFrame, landings: Landings) -> pd.DataFrame:
    """A lower bound on all fleets' catch may hold the whole catch of some."""
    whole = landings.record
    complete_to = label(whole.complete_to) if whole.complete_to > 0 else None
    record = whole if len(rows) == len(landings.rows) else record_catches(rows, whole.file, complete_to)
    years = record.by_period("year")
    return years.loc[years.index.isin(rows.year), ["catch_t", "partial"]]

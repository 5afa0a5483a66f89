"""The database's annual catch against an independent table, in total and by member."""

import numpy as np
import pandas as pd

from gigas.catches.landings import read_all_landings
from gigas.catches.months import MONTHS
from gigas.inference.checks import Check, judge
from gigas.settings.tables import LandingsSource
from gigas.tables.layout import Text
from gigas.tables.vocabulary import fold

_COLUMNS = ["member", "year", "months", "database_t", "imputed_t", "reference_t", "gap", "status"]


def read_reference(sources: list[LandingsSource]) -> pd.DataFrame:
    """`year`, `catch_t`, and any `month` and `member`. Without the years that it has only in part."""
    landings = read_all_landings(sources, Text("member", required=False, blanks=True), label="member")
    rows, record = landings.rows.filter(["row", "year", "month", "member", "catch_t"]), landings.record
    rows = rows[~rows.year.isin(record.months[record.at_least] // MONTHS)]
    if record.step == "month":
        return rows.fillna({"member": ""})
    whole = rows.year.isin(record.totals_t("year").dropna().index)
    return rows[whole].drop(columns="month", errors="ignore").fillna({"member": ""})


def compare(catches: pd.DataFrame, reference: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    """A row for each year's total (a blank `member`), and for each member or fleet that the reference names.

    `status` is `agrees` or `differs`; or `part year` when the database starts or ends within a year that the
    reference gives whole, and falls short of it. A member that such a reference lacks has one row, `not named`.
    """
    tables = [_by_year(catches, reference, tolerance).assign(member="")]
    if "member" in reference:
        for name, rows in reference.groupby(reference.member.map(fold), sort=False):
            own = catches[catches.member.map(fold) == name]
            own = own if len(own) else catches[catches.fleet.map(fold) == name]
            if name and len(own):
                tables.append(_by_year(own, rows, tolerance).assign(member=rows.member.iloc[0]))
        named = set(reference.member.map(fold)) - {""}
        others = catches[~catches.member.map(fold).isin(named) & ~catches.fleet.map(fold).isin(named)]
        names = others.member.where(others.member != "", others.fleet).unique()
        tables.append(pd.DataFrame({"member": names, "status": "not named"}))
    return pd.concat(tables, ignore_index=True)[_COLUMNS].astype({"year": "Int64", "months": "Int64"})


def _by_year(catches: pd.DataFrame, reference: pd.DataFrame, tolerance: float) -> pd.DataFrame:
    if "month" in reference:
        shared = catches[["year", "month"]].drop_duplicates()
        reference = reference.merge(shared)
    table = catches.groupby("year").agg(
        months=("month", "nunique"), database_t=("catch_t", "sum"), imputed_t=("imputed_t", "sum")
    )
    table = table.join(reference.groupby("year").catch_t.sum(min_count=1).dropna().rename("reference_t"), how="inner")
    gap = (table.database_t / table.reference_t - 1).mask(table.database_t == table.reference_t, 0.0)
    part_year = (table.months < 12) & (gap < 0) & ("month" not in reference)
    status = np.select([gap.abs() <= tolerance + 1e-12, part_year], ["agrees", "part year"], "differs")
    return table.assign(gap=gap, status=status).reset_index()


def landings_check(comparison: pd.DataFrame, tolerance: float) -> Check:
    judged = comparison[comparison.status.isin(["agrees", "differs"])]
    if judged.empty:
        finding = "The database and the reference share no whole year."
        return Check("matches_landings", "warn", np.nan, finding, "Give a reference that covers the database's years.")
    differs = judged[judged.status == "differs"]
    worst = judged.loc[judged.gap.abs().idxmax()]
    finding = (
        f"{differs.year.nunique()} of {judged.year.nunique()} years differ from the reference by more than "
        f"{100 * tolerance:g}%. The largest gap is in {worst.year} ({worst.member or 'total'}): "
        f"{worst.database_t:,.0f} t against {worst.reference_t:,.0f} t."
    )
    if unnamed := ", ".join(comparison.member[comparison.status == "not named"]):
        finding += f" The reference does not name {unnamed}, whose catch counts only in the total."
    remedy = "Review the flagged years with the members. Catch left out of the database makes the stock look smaller."
    return judge("matches_landings", differs.empty, worst.gap, finding, remedy, "warn")

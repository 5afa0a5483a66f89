"""Drop the rows that cannot be used, and flag values that are kept but look wrong."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.settings.formula import PERIODS, Formula

POSSIBLE = {"lat": (-90, 90), "lon": (-180, 360), "sst": (-2, 40)}
FAR_OUT = 1.0
"""A value is flagged when it lies beyond the central 98% of its column by more than this many widths of that range."""

MISSING_CATCH = "missing catch"
ZERO_CATCH = "zero catch"
MOST_MIRRORED = 0.05
LISTED = ["row", "reason", "column", "value"]


@dataclass
class Screen:
    """The rows that are left, and those dropped so far. A row is listed under the first reason that applies."""

    kept: pd.DataFrame
    lists: list[pd.DataFrame]

    def drop(self, where: pd.Series, reason: str, column: str, usable: bool, limit: bool = False) -> None:
        if where.any():
            rows = self.kept[where]
            listed = {"row": rows.row, "reason": reason, "column": column, "value": rows[column], "usable": usable}
            self.lists.append(pd.DataFrame(listed).astype({"value": object}).assign(limit=column if limit else ""))
            self.kept = self.kept[~where]

    def dropped(self) -> pd.DataFrame:
        """`usable` says whether a row still counts in the totals. `limit` names any of the user's that dropped it."""
        table = pd.concat(self.lists)[[*LISTED, "usable", "limit"]].astype({"row": int, "usable": bool})
        return table.drop_duplicates("row").sort_values("row", ignore_index=True)


def screen_trips(screen: Screen, catch_column: str, limits: Mapping[str, tuple[float, float]]) -> pd.DataFrame:
    """Keep the trips that have a catch, some effort, and no value beyond the user's limits."""
    screen.kept = screen.kept.assign(**{catch_column: screen.kept.catch})
    screen.drop(screen.kept.catch.isna(), MISSING_CATCH, catch_column, usable=False)
    screen.drop(screen.kept.effort.isna(), "missing effort", "effort", usable=False)
    screen.drop(screen.kept.effort == 0, "zero effort", "effort", usable=False)
    for name, (low, high) in limits.items():
        screen.drop(beyond_limits(screen.kept[name], low, high), f"{name} outside the limits", name, False, limit=True)
    return screen.kept


def beyond_limits(values: pd.Series, low: float, high: float) -> pd.Series:
    """A longitude of -170 is within the limits [170, 200]."""
    return _outside(low + (values - low) % 360 if values.name == "lon" else values, low, high)


def screen_covariates(screen: Screen, catch_column: str, formulas: Iterable[Formula], zeros: bool) -> pd.DataFrame:
    """Keep the trips that every formula can use, so that all candidates are fitted to the same ones."""
    if not zeros:
        screen.drop(screen.kept.catch == 0, ZERO_CATCH, catch_column, usable=True)
    terms = [term for formula in formulas for term in formula.terms]
    names = list(dict.fromkeys(name for term in terms for name in term.columns))
    for name in names:
        screen.drop(screen.kept[name].isna(), f"missing {name}", name, usable=True)
        if name in POSSIBLE and pd.api.types.is_numeric_dtype(screen.kept[name]):
            screen.drop(_outside(screen.kept[name], *POSSIBLE[name]), f"impossible {name}", name, usable=True)
    if "lon" in names:
        # This stock straddles the equator, so a latitude of 0 alone is a real place.
        screen.drop((screen.kept.lon == 0) & (screen.kept.get("lat", 0) == 0), "position of 0", "lon", usable=True)
    for name in ("lat", "lon"):
        if name in names:
            screen.drop(_mirrored(screen.kept[name]), f"{name} with the wrong sign", name, usable=True)
    for name in dict.fromkeys(v.column for term in terms for v in term.variables if v.transform == "log"):
        screen.drop(screen.kept[name] <= 0, f"no logarithm of {name}", name, usable=True)
    return screen.kept


def _mirrored(degrees: pd.Series) -> pd.Series:
    """A few positions that would be in the grounds with the other sign, and are a whole ground's width from them."""
    odd = degrees * degrees.median() < 0
    low, high = degrees[~odd].quantile([0.01, 0.99])
    width = max(high - low, 1)
    mirrored = odd & (-degrees).between(low - width / 2, high + width / 2)
    gaps = 2 * np.minimum(degrees.abs(), 180 - degrees.abs())
    apart = mirrored.any() and gaps[mirrored].median() > width and gaps[~odd].quantile(0.01) > width / 10
    return mirrored & (apart and odd.mean() < MOST_MIRRORED)


def flag_outliers(trips: pd.DataFrame, covariates: Iterable[str]) -> pd.DataFrame:
    """Values far from the rest of their column. A column that is all positive must be far out in logarithms too."""
    lists = [pd.DataFrame(columns=LISTED)]
    for name in dict.fromkeys(["cpue", "effort", *covariates]):
        values = trips.cpue[trips.cpue > 0] if name == "cpue" else trips[name]
        if name in PERIODS or not pd.api.types.is_numeric_dtype(values):
            continue
        far = _far_out(values)
        if values.min() > 0:
            far = _far_out(np.log(values)) & (far | (name == "cpue"))
        listed = {
            "row": trips.row[values.index[far]],
            "reason": f"implausible {name}",
            "column": name,
            "value": values[far],
        }
        lists.append(pd.DataFrame(listed))
    return pd.concat(lists).sort_values("row", kind="stable", ignore_index=True)


def _far_out(values: pd.Series) -> pd.Series:
    low, high = values.quantile(0.01, "higher"), values.quantile(0.99, "lower")
    # A column that hardly varies, such as effort of one day, has no spread to judge by.
    margin = FAR_OUT * (high - low) if high > low else np.inf
    return _outside(values, low - margin, high + margin)


def _outside(values: pd.Series, low: float, high: float) -> pd.Series:
    return (values < low) | (values > high)


def count_rows(modelled: int, dropped: pd.DataFrame) -> pd.DataFrame:
    """What became of the file's rows."""
    counts = dropped.groupby(["reason", "usable"], as_index=False).agg(rows=("row", "size"), limit=("limit", "first"))
    first = pd.DataFrame({"reason": ["modelled"], "usable": True, "rows": modelled, "limit": ""})
    return pd.concat([first, counts.sort_values("rows", ascending=False, kind="stable")], ignore_index=True)

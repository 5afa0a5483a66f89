"""The mean weight of a table's rows, and whether all of them can be in kilograms."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.errors import Problem
from gigas.tables.calendar import Calendar
from gigas.tables.fixes import listed
from gigas.tables.parts import part_name

# Units differ a thousandfold, and real fleets up to a hundredfold: 0.2 kg off Ecuador and 15 kg off Chile.
LARGEST_RATIO = 300
# Ecuador's weights in grams are only 13 times Chile's, so less is allowed of a weight that no squid fishery has.
SQUID_KG, LARGEST_RATIO_BEYOND = (0.02, 60.0), 5
HEAVIEST_KG = 1000
# A sample's mean and a rounded catch can miss tonnes over numbers by this factor, and by more for a few animals.
LARGEST_MISMATCH, FEWEST_ANIMALS = 2, 30
_LABELS = ["fleet", "member", "fleet_type", "area", "gear"]


def mean_weight_kg(rows: pd.DataFrame) -> pd.Series:
    """Each row's own, or else that of its catch in tonnes and in numbers."""
    rows = rows.reindex(columns=["mean_weight_kg", "catch_t", "catch_n"]).astype(float)
    implied = 1000 * rows.catch_t / rows.catch_n
    return rows.mean_weight_kg.where(rows.mean_weight_kg > 0, implied.where((implied > 0) & (implied < np.inf)))


def rough_catch_t(catch_t: pd.Series, catch_n: pd.Series, weight_kg: pd.Series) -> pd.Series:
    """Good enough to find gaps, and no more: a blank weight is the median one, or else 1 kg."""
    weight_kg = weight_kg.fillna(weight_kg.median() if weight_kg.notna().any() else 1.0)
    return catch_t.fillna(catch_n * weight_kg / 1000)


def weight_unit_problems(
    rows: pd.DataFrame, file: Path | str, calendar: Calendar, range_kg: tuple[float, float] | None
) -> list[Problem]:
    """Mean weights that seem to be in another unit, or that contradict their own tonnes and numbers.

    `rows` have a `period` of the calendar, and any of the labels. Their column `file`, if any, replaces the argument.
    `range_kg` is the user's statement of what is possible, which replaces the comparison between rows.
    """
    rows = rows.reset_index(drop=True)
    rows = rows.assign(kg=mean_weight_kg(rows), file=rows.get("file", str(file)), series=_series(rows))
    rows = rows[rows.kg.notna()]
    if rows.empty:
        return []
    return list(_mismatches(rows, calendar)) or list(_other_units(rows, calendar, range_kg))


def _series(rows: pd.DataFrame) -> list[str]:
    return [part_name(labels) for labels in rows.filter(_LABELS).fillna("").to_numpy()]


def _mismatches(rows: pd.DataFrame, calendar: Calendar) -> Iterator[Problem]:
    if not {"catch_t", "catch_n"} <= set(rows):
        return
    rows = rows[(rows.catch_t > 0) & (rows.catch_n > 0)]
    rows = rows.assign(implied_kg=1000 * rows.catch_t / rows.catch_n)
    allowed = np.where(rows.catch_n < FEWEST_ANIMALS, LARGEST_RATIO, LARGEST_MISMATCH)
    for file, series, wrong in _by_series(rows[_ratio(rows.kg.to_numpy(), rows.implied_kg.to_numpy()) > allowed]):
        first = wrong.iloc[0]
        cause = (
            f"the mean weight contradicts the catch in tonnes and in numbers. In {calendar.label(first.period)} it is "
            f"{first.kg:.3g} kg, and they give {first.implied_kg:.3g} kg"
        )
        fix = "correct the unit of the one that is wrong, or leave it blank, since the other two give it"
        yield Problem(file, cause, fix, place=_place(series, wrong, calendar))


def _other_units(rows: pd.DataFrame, calendar: Calendar, range_kg: tuple[float, float] | None) -> Iterator[Problem]:
    kg = rows.kg.to_numpy()
    if range_kg:
        odd = (kg < range_kg[0]) | (kg > range_kg[1])
    else:
        odd = _outlying(kg) | (kg > HEAVIEST_KG)
        for at in rows.groupby("series").indices.values():
            odd[at] |= _outlying(kg[at])
    if not odd.any():
        return
    others = rows[~odd]
    if range_kg:
        contrast = "outside 'weight_range_kg'"
    elif others.empty:
        contrast = "too heavy for a catch"
    else:
        places = listed(_place(series, usual, calendar) for series, usual in others.groupby("series"))
        contrast = f"against {others.kg.median():.3g} kg in the other rows ({places})"
    wide = ", ".join(np.format_float_positional(x, 1, fractional=False, trim="-") for x in (kg.min() / 3, kg.max() * 3))
    fix = (
        "give every mean weight in the unit of its column, and check the lengths, or the tonnes and numbers, that it "
        f"comes from. If the weights are right, set 'weight_range_kg: [{wide}]'"
    )
    for file, series, wrong in _by_series(rows[odd]):
        cause = f"the mean weight is about {wrong.kg.median():.4g} kg, {contrast}, so the units seem to be wrong"
        yield Problem(file, cause, fix, place=_place(series, wrong, calendar))


def _outlying(kg: Floats) -> Bools:
    """Weights far from the median of those that a squid could have, or of all if there are none."""
    squid = (kg >= SQUID_KG[0]) & (kg <= SQUID_KG[1])
    usual = np.quantile(kg[squid] if squid.any() else kg, 0.5, method="lower")
    return _ratio(kg, usual) > np.where(squid | ~squid.any(), LARGEST_RATIO, LARGEST_RATIO_BEYOND)


def _ratio(one: Floats, other: Floats | np.floating) -> Floats:
    return np.maximum(one / other, other / one)


def _by_series(rows: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    return ((file, series, part) for (file, series), part in rows.groupby(["file", "series"]))


def _place(series: str, rows: pd.DataFrame, calendar: Calendar) -> str:
    periods = listed([calendar.spans(np.unique(rows.period))])
    return f"fleet {series} in {periods}" if series else periods

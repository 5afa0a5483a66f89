"""The tables that several stages share. Each has `row`, the row's number in the file."""

import numpy as np
import pandas as pd

from gigas.settings.tables import Step, TableSource, WeekSystem
from gigas.tables.calendar import STEPS, Calendar, time_columns
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.reader import read_table

ONE_FLEET, OTHER_FLEETS = "All", "Other fleets"


def _amount(name: str) -> Number:
    return Number(name, required=False, blanks=True, minimum=0)


_LABELS = ("member", "gear", "area", "effort_unit")
AMOUNTS = ("catch_t", "catch_n", "effort", "cpue_t", "cpue_n", "mean_weight_kg", "mean_weight_se_kg")


def read_catch_effort(
    source: TableSource,
    steps: tuple[Step, ...] = STEPS,
    weeks: WeekSystem = "iso",
    any_of: tuple[tuple[str, ...], ...] = (("catch_t", "catch_n"),),
    more: tuple[Number, ...] = (),
    needs_weights: bool = True,
    annual_rows: bool = False,
) -> pd.DataFrame:
    """`fleet`, time, and whichever of the other columns the file has. Blank is NaN and 0 is zero.

    The others are catch_t, catch_n, effort, cpue_t, cpue_n, mean_weight_kg, mean_weight_se_kg, member, gear, area and
    effort_unit. A file without a fleet column has one fleet, `ONE_FLEET`. Rows are not summed, so a fleet can
    have several in a period. A mean weight of 0, which people write for a closed month, is missing.
    With `annual_rows`, a row's `month` may be blank.
    """
    columns = (
        Text("fleet", default=ONE_FLEET),
        *(Text(name, required=False, blanks=True) for name in _LABELS),
        *map(_amount, AMOUNTS),
        *more,
    )
    watched = (("mean_weight_kg", "catch_n"),) * needs_weights
    layout = Layout(
        columns, Time(steps, weeks=weeks, some_rows_whole=annual_rows), any_of, wide=Wide(), watched=watched
    )
    return _by_time(_without_zero_weights(read_table(source, layout)))


def read_biomass(source: TableSource) -> pd.DataFrame:
    """`year`, `biomass_t` and `biomass_se_t`, one row a year."""
    columns = (Number("biomass_t", positive=True), Number("biomass_se_t", positive=True))
    return _by_time(read_table(source, Layout(columns, Time(("year",)), unique=("time",))))


def read_weekly_index(source: TableSource, weeks: WeekSystem = "iso") -> pd.DataFrame:
    """`year`, `week`, catch_t and/or catch_n, cpue_t and/or cpue_n, and mean_weight_kg. Blank is NaN.

    There is one row for each calendar week: the two parts of a week that New Year splits (weeks 53 and 1, or 52 and 0)
    are joined, with their catches summed and the rest averaged by catch.
    """
    catches, rates = ("catch_t", "catch_n"), ("cpue_t", "cpue_n")
    columns = (*map(_amount, catches + rates), Number("mean_weight_kg", blanks=True, minimum=0))
    time = Time(("week",), weeks=weeks, year_is_season=True)
    table = read_table(source, Layout(columns, time, (catches, rates), ("time",), series=rates))
    table = _without_zero_weights(table)
    calendar = Calendar("week", weeks)
    periods = calendar.periods(table)
    joined = table.groupby(periods).first()
    for period in np.unique(periods[pd.Series(periods).duplicated()]):
        parts = table[periods == period]
        caught = parts.filter(catches)
        means = parts.filter((*rates, "mean_weight_kg"))
        share = caught.iloc[:, 0] if caught.iloc[:, 0].gt(0).all() else pd.Series(1.0, parts.index)
        joined.loc[period, caught.columns] = caught.sum(skipna=False)
        joined.loc[period, means.columns] = means.mul(share, axis=0).sum() / means.notna().mul(share, axis=0).sum()
    return joined.reset_index(drop=True).assign(**calendar.columns(joined.index))


def _without_zero_weights(table: pd.DataFrame) -> pd.DataFrame:
    return table.replace({"mean_weight_kg": {0.0: np.nan}})


def _by_time(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in time_columns(table) if name != "month" or "week" not in table]
    return table.sort_values([*keys, "row"], ignore_index=True)

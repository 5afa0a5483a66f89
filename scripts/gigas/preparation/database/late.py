"""Members that are late: rows for the months that they have yet to report, and draws of their catch."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.catches.late import last_reported
from gigas.catches.months import MONTHS
from gigas.catches.past import by_calendar_year, past_months, usual_in, usual_sd
from gigas.catches.record import BY_MONTH
from gigas.preparation.database.fleets import AMOUNTS, LABELS, SETTINGS_FILE, WITHHELD_FLAGS, month_number

_COMPONENT = ["fleet", *LABELS]


def with_late_rows(rows: pd.DataFrame, reported_to: Mapping[str, str]) -> pd.DataFrame:
    """A late component has a blank catch in each month to the database's last. Its rows have their `reported_to`.

    A later 0 only holds a place. A component with no catch in the late fleet's last 12 months of fishing stays idle.
    """
    time = month_number(rows)
    last = last_reported(rows, rows[["fleet", "member"]], time.to_numpy(), reported_to, SETTINGS_FILE)
    fished = time.where((rows[["catch_t", "catch_n"]] > 0).any(axis=1))
    latest = fished.groupby([rows[key] for key in _COMPONENT]).transform("max")
    of_fleet = fished.groupby([rows.fleet, last]).transform("max")
    rows = rows.assign(reported_to=last.mask(latest <= of_fleet - MONTHS, np.inf))
    late = time > rows.reported_to
    rows.loc[late, AMOUNTS] = rows.loc[late, AMOUNTS].replace(0.0, np.nan)
    end = time[rows.lists_catch & (time <= last)].max()
    waiting = rows[fished.notna() & (rows.reported_to < end)].drop_duplicates(_COMPONENT, keep="last")
    months = BY_MONTH.columns(np.arange(int(min(rows.reported_to.min(), end)) + 1, end + 1))
    blank = waiting[["file", *_COMPONENT, "reported_to"]].merge(months, how="cross")
    blank = blank[month_number(blank) > blank.reported_to]
    blank = blank.assign(lists_catch=True, effort_unit="", **dict.fromkeys(WITHHELD_FLAGS, False))
    return pd.concat([rows[(time <= last) | (time <= end) | (rows.effort > 0)], blank], ignore_index=True)


def draw_late(catch_t: Floats, late: Bools, first_month: int, rng: np.random.Generator) -> Floats:
    """One fleet's catch, (months, components), with each year's `late` months drawn from the months before them.

    Their sum has the error that the same forecast had in earlier years, and all components err together. Their
    season is that of one of the last years.
    """
    catch_t, before = catch_t.copy(), first_month % MONTHS
    for year in by_calendar_year(np.pad(late.any(axis=1), (before, 0))):
        deviate, year = rng.standard_normal(), year - before
        for part_t, unknown in zip(catch_t.T, late.T, strict=True):
            if len(months := year[unknown[year]]) and part_t[: months[0]].any():
                usual_t = usual_in(part_t, months)
                season = part_t[rng.choice(past_months(part_t, months[0]))[months % MONTHS]]
                shares = season * usual_t.sum() / season.sum() if season.any() else usual_t
                part_t[months] = shares * np.exp(deviate * usual_sd(part_t, months, unknown))
    return catch_t

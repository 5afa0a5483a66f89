"""The database's components in the record of catches, so that a member that is late is not taken as idle."""

from pathlib import Path

import pandas as pd

from gigas.catches.late import offers, with_late
from gigas.catches.months import between_first_and_last, runs
from gigas.catches.record import BY_MONTH, CatchRecord, months_of, record_catches
from gigas.errors import Problem
from gigas.preparation.database.combine import Fleet, closed_months
from gigas.settings.database import DatabaseSettings, FleetSettings
from gigas.tables.mean_weights import rough_catch_t
from gigas.tables.parts import part_name

PAUSE_MONTHS = 2
"""A gear or an area may be left out of its member's rows for this long, and did not fish then."""
_OTHERWISE = "Rows with a blank catch are imputed. To leave that time out, set the database's 'start' or 'end'"


def unreported(fleets: list[Fleet], settings: DatabaseSettings) -> list[Problem]:
    """The gaps that the database would not impute, but take for no fishing."""
    if not (record := database_record(fleets, settings)):
        return []
    names = {
        part_name([fleet.name, *labels]): [name for name in (fleet.name, labels[0]) if name]
        for fleet in fleets
        for labels in fleet.catch_t
    }
    return record.fleets_gaps(months_of(record.years), _OTHERWISE, offers(record, names, settings.reported_to))


def database_record(fleets: list[Fleet], settings: DatabaseSettings) -> CatchRecord:
    """A catch that is yet to be imputed counts as its component's median, unless it is late."""
    if not fleets:
        return CatchRecord.none()
    last = max(fleet.catch_t.index[-1] for fleet in fleets)
    rows = pd.concat(_rows(fleet, settings.fleets.get(fleet.name, FleetSettings()), last) for fleet in fleets)
    record = record_catches(rows, Path("the database"), settings.complete_to)
    ends = {part_name([fleet.name, *labels]): end for fleet in fleets for labels, end in fleet.reported_to.items()}
    return with_late(record, ends) if record else record


def _rows(fleet: Fleet, settings: FleetSettings, last: int) -> pd.DataFrame:
    months = pd.RangeIndex(fleet.catch_t.index[0], last + 1)
    times = BY_MONTH.columns(months).set_axis(months)
    shut, parts = closed_months(times, settings.closed), []
    for labels, catch_t in fleet.catch_t.items():
        catch_t = rough_catch_t(catch_t, fleet.catch_n[labels], fleet.monthly.mean_weight_kg)
        accounted = (fleet.listed[labels] | fleet.catch_t[labels].isna()).to_numpy(copy=True)
        for pause in runs(~accounted):
            between = pause[0] > 0 and pause[-1] < len(accounted) - 1
            accounted[pause] = between and (len(pause) <= PAUSE_MONTHS or settings.absent_months == "zero")
        catch_t = catch_t.fillna(catch_t[fleet.listed[labels]].median()).fillna(0).where(accounted)
        catch_t = catch_t.mask(fleet.late[labels]).reindex(months)
        closed = shut & catch_t.isna() & between_first_and_last(catch_t.notna().values)
        parts.append(times.assign(part=part_name([fleet.name, *labels]), catch_t=catch_t.mask(closed, 0.0)))
    return pd.concat(parts)

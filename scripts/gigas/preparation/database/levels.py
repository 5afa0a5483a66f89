"""One fleet's rows at several levels of detail, such as a member's total beside its areas.

A blank label stands for all its values. In each month, rows that cannot overlap carry the catch. The effort, CPUE and
mean weight of the other rows are moved to them.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from gigas.arrays import Bools, Floats, Ints
from gigas.errors import InputError, Problem
from gigas.preparation.database.fleets import LABELS, NUMBERS, SETTINGS_FILE, unit_name
from gigas.settings.database import FleetSettings
from gigas.tables.calendar import Calendar
from gigas.tables.fixes import listed

_RATES = ["effort", "cpue_t", "cpue_n"]
# Parts whose values are within this factor have nearly the same mean, however they are weighted.
_ALIKE = 1.25
# Parts whose effort and CPUE give less than this share of the catch are not the whole of it.
_WHOLE = 0.9
Columns = dict[str, np.ndarray]


def overlapping(labels: np.ndarray) -> Bools:
    """For each pair of rows of labels, whether no label tells them apart."""
    text = labels.astype(str)
    one, other = text[:, None], text[None]
    return np.asarray(((one == other) | (one == "") | (other == "")).all(axis=2))


def at_catch_level(name: str, rows: pd.DataFrame, settings: FleetSettings) -> pd.DataFrame:
    """`rows` has one row for each component and month. Afterwards `lists_catch` marks those that carry the catch.

    `shared_effort` is a row's equal part of an effort that cannot be divided by catch. Only its sum has a meaning.
    """
    rows = rows.assign(shared_effort=np.nan)
    if overlapping(rows[LABELS].drop_duplicates().to_numpy()).sum(axis=1).max() == 1:
        return rows.assign(lists_catch=rows.lists_catch | rows.fished | rows.absent)
    rows = _by_precedence(rows)
    table = {column: rows[column].to_numpy(copy=True) for column in rows}
    labels, component = rows[LABELS].to_numpy(), rows.groupby(LABELS).ngroup().to_numpy()
    table["detail"] = (labels != "").sum(axis=1)
    quantities = [["mean_weight_kg"], *([] if settings.cpue else [_RATES])]
    quantities += [["standardised_cpue"]] if settings.standardised else []
    given = [rows[columns].notna().any(axis=1).to_numpy() for columns in quantities]
    ever_given = [np.isin(component, component[flags]) for flags in given]
    unpooled: dict[str, list[int]] = {}
    for time, at in rows.groupby("time").indices.items():
        overlaps = overlapping(labels[at])
        candidates = table["lists_catch"][at] | table["fished"][at] | table["absent"][at]
        carriers = _apart(np.flatnonzero(candidates), overlaps)
        others = np.setdiff1d(np.flatnonzero(overlaps[carriers].any(axis=0)), carriers)
        for columns, has_value, has_any in zip(quantities, given, ever_given, strict=True):
            # A part that is blank in this month is kept, so that the other parts do not pass for the whole.
            order = sorted(others[has_any[at[others]]], key=lambda i: (~has_value[at[i]], table["detail"][at[i]]))
            for sources, targets in _blocks(_apart(order, overlaps), carriers, overlaps):
                if not _move(table, columns, at[sources], at[targets], settings):
                    unpooled.setdefault(columns[0], []).append(time)
        table["lists_catch"][at] = np.isin(np.arange(len(at)), carriers)
        for column in NUMBERS:
            table[column][at[others]] = np.nan
    if problems := list(_pooling_problems(name, unpooled, settings)):
        raise InputError(*problems)
    return pd.DataFrame(table)


def _by_precedence(rows: pd.DataFrame) -> pd.DataFrame:
    """A known catch comes first, then a gap in a component that has catches, and last a row of effort alone."""
    catch = rows.catch_t.fillna(rows.catch_n)
    known = catch.notna().groupby([rows[label] for label in LABELS]).transform("sum")
    keys = (
        catch > 0,
        catch.notna(),
        known > 0,
        rows.lists_catch,
        ~rows.absent,
        known,
        (rows[LABELS] == "").sum(axis=1),
    )
    return rows.iloc[np.lexsort([-key.to_numpy(int) for key in reversed(keys)])].reset_index(drop=True)


def _apart(order: Iterable[int], overlaps: Bools) -> Ints:
    """Each row that overlaps none of those taken before it."""
    taken: list[int] = []
    for row in order:
        if not overlaps[row, taken].any():
            taken.append(row)
    return np.array(taken, np.int64)


def _blocks(sources: Ints, targets: Ints, overlaps: Bools) -> Iterator[tuple[Ints, Ints]]:
    """The smallest sets of sources and of targets that cover the same fishing."""
    if len(sources):
        both = np.r_[sources, targets]
        block = connected_components(overlaps[np.ix_(both, both)])[1]
        of_source, of_target = np.split(block, [len(sources)])
        yield from ((sources[of_source == i], targets[of_target == i]) for i in np.unique(of_source))


def _move(table: Columns, columns: list[str], sources: Ints, targets: Ints, settings: FleetSettings) -> bool:
    """Give the targets the sources' values, unless they have their own. False if the sources cannot be pooled."""
    has_value = np.isfinite([table[column][np.r_[sources, targets]] for column in columns]).sum(axis=0) > 0
    measured, complete = sources[has_value[: len(sources)]], has_value[len(sources) :]
    if not len(measured):
        return True
    catch = np.where(np.isnan(table["catch_t"][targets]), table["catch_n"][targets], table["catch_t"][targets])
    share = catch / catch.sum() if catch.sum() > 0 else np.full(len(targets), 1 / len(targets))
    if (complete | (catch == 0)).all() and not (columns == _RATES and _prevails(table, measured, targets, settings)):
        return True
    if columns == _RATES:
        return _move_rates(table, sources, measured, targets, np.where(np.isnan(catch.sum()), np.nan, share))
    (column,) = columns
    table[column][targets] = mean = _pooled(table, column, measured)
    if column == "mean_weight_kg":
        # The targets' errors are later combined as if they were independent.
        cv = np.mean(table["mean_weight_se_kg"][measured] / table[column][measured])
        table["mean_weight_se_kg"][targets] = mean * cv / np.linalg.norm(share)
    else:
        without_rate = targets[np.isnan([table[rate][targets] for rate in _RATES]).all(axis=0)]
        table["effort_unit"][without_rate] = table["effort_unit"][measured[0]]
    return bool(np.isfinite(mean))


def _prevails(table: Columns, sources: Ints, targets: Ints, settings: FleetSettings) -> bool:
    """Whether effort replaces the targets' own: it alone is in the fleet's unit, or it is their total."""
    unit, same_unit = table["effort_unit"][sources[0]], set(table["effort_unit"][np.r_[sources, targets]])
    if len(same_unit) > 1:
        return settings.effort_unit is not None and unit == unit_name(settings.effort_unit)
    is_total = len(sources) == 1 and table["detail"][sources[0]] < table["detail"][targets].min()
    return bool(is_total and np.isfinite(table["effort"][sources[0]]))


def _move_rates(table: Columns, sources: Ints, measured: Ints, targets: Ints, share: Floats) -> bool:
    if len(set(table["effort_unit"][measured])) > 1:
        return False
    effort = table["effort"][sources].sum()
    rates = {column: _pooled(table, column, measured) for column in ("cpue_t", "cpue_n")}
    is_part = table["detail"][sources].max() > table["detail"][targets].min()
    if is_part and effort * rates["cpue_t"] < _WHOLE * table["catch_t"][targets].sum():
        effort = np.nan
    table["effort"][targets] = effort if len(targets) == 1 else effort * share
    table["shared_effort"][targets] = effort / len(targets)
    table["effort_unit"][targets] = table["effort_unit"][measured[0]]
    for column, rate in rates.items():
        table[column][targets] = rate
    has_rate = np.isfinite([table[column][measured] for column in rates]).any()
    return bool(np.isfinite([effort, *rates.values()]).any() or not has_rate)


def _pooled(table: Columns, column: str, rows: Ints) -> float:
    """The mean of a CPUE by effort, or of any ratio as total catch over the total divisor. NaN if it is unknown."""
    rows = rows[np.isfinite(table[column][rows])]
    values, effort = table[column][rows], table["effort"][rows]
    if not len(rows):
        return np.nan
    if column != "mean_weight_kg" and effort.sum() > 0:
        return float(np.average(values, weights=effort))
    for catch_t in (table["replaced_t"][rows], effort * table["cpue_t"][rows]):
        if catch_t.sum() > 0 and values.all():
            return float(catch_t.sum() / (catch_t / values).sum())
    return float(values.mean()) if values.max() <= _ALIKE * values.min() else np.nan


def _pooling_problems(name: str, unpooled: dict[str, list[int]], settings: FleetSettings) -> Iterator[Problem]:
    for column, months in unpooled.items():
        if column == "mean_weight_kg" and settings.mean_weight:
            continue
        quantity = {"effort": "effort or CPUE", "mean_weight_kg": "mean weight"}.get(column, column)
        cause = f"the {quantity} is given for parts of a catch that differ, and each part's share of it is unknown"
        fix = f"give the catch and the {quantity} under the same member, fleet_type, area and gear"
        spans = listed([Calendar("month").spans(np.unique(months))])
        yield Problem(SETTINGS_FILE, cause, fix, place=f"fleet '{name}' of the database in {spans}")

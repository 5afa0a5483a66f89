"""Complete a fleet's gaps many times over: catch, then mean weight, then CPUE, and effort from the three."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.errors import Problem
from gigas.preparation.database.combine import GAP_SOURCES, Fleet
from gigas.preparation.database.fleets import describe
from gigas.preparation.database.late import draw_late
from gigas.preparation.database.matching import FEWEST_KNOWN, draw_donors
from gigas.preparation.database.series import (
    NAMES,
    Series,
    catch_donors,
    catch_series,
    cpue_series,
    gaps,
    weight_series,
)
from gigas.settings.database import ImputationSettings

SMALLEST_KNOWN_SHARE = 0.2
_SUPPLY = {
    "catch": "supply more of the catch, or mark months without fishing with 0, 'closed' or 'absent_months: zero'",
    "mean_weight": "supply more values, or give the fleet 'mean_weight: {weights: RUN}'",
    "cpue": "supply more effort or CPUE, or give the fleet 'cpue: {cpue: RUN}'",
}


@dataclass(frozen=True)
class Completed:
    """`sets` has a row for each data set and month. `catch_t` is their mean for each month and component."""

    sets: pd.DataFrame
    catch_t: pd.DataFrame


def too_empty(fleet: Fleet, pending: frozenset[str] = frozenset()) -> Iterator[Problem]:
    """Quantities with too few known months to impute from, other than those that another stage has yet to supply."""
    monthly = fleet.monthly
    files = "; ".join(dict.fromkeys("; ".join(monthly.files.dropna()).split("; ")))
    caught = ((fleet.catch_t > 0) | (fleet.catch_n > 0)).any(axis=1)
    known = {
        "catch": caught | monthly.catch_t.notna(),
        "mean_weight": monthly.mean_weight_kg.notna(),
        "cpue": ~monthly.cpue_source.isin(GAP_SOURCES) | ((monthly.effort > 0) & (monthly.catch_t != 0)),
    }
    for quantity, wanted in gaps(monthly).items():
        count, months = known[quantity].sum(), (known[quantity] | wanted).sum()
        needed = max(FEWEST_KNOWN, int(np.ceil(SMALLEST_KNOWN_SHARE * months)))
        if quantity not in pending and (wanted & ~known[quantity]).any() and count < needed:
            cause = f"{NAMES[quantity]} is known in {count} of {months} months, and imputing the rest needs {needed}"
            fix = f"{_SUPPLY[quantity]}; or shorten the series with 'start' and 'end'"
            yield Problem(files, cause, fix, place=f"fleet '{fleet.name}'", column=quantity)
    if not caught.any():
        yield Problem(
            files, "no catch is above zero", "supply some, or remove the fleet", place=f"fleet '{fleet.name}'"
        )
    for labels, unknown in fleet.catch_gaps.items():
        if unknown.any() and any(labels) and not (fleet.catch_t[labels] > 0).any():
            cause = f"no positive catch in weight is known for {describe(labels)}, so its gaps cannot be imputed"
            fix = "supply some of its catch, write 0 where it did not fish, or remove its rows"
            yield Problem(files, cause, fix, place=f"fleet '{fleet.name}'", column="catch")


def impute(fleet: Fleet, settings: ImputationSettings, seed: int) -> Completed:
    """Each data set has its own random stream, so that neither other fleets nor further sets change it."""
    streams = np.random.SeedSequence([seed, *fleet.name.encode()]).spawn(settings.datasets)
    wanted = gaps(fleet.monthly)
    donors = [list(catch_donors(fleet, labels)) for labels in fleet.catch_t]
    draws = [_complete(fleet, wanted, donors, settings, np.random.default_rng(stream)) for stream in streams]
    sets = pd.concat([table.assign(imputation=i) for i, (table, _) in enumerate(draws, 1)], ignore_index=True)
    catch_t = pd.DataFrame(np.mean([catch for _, catch in draws], axis=0), fleet.catch_t.index, fleet.catch_t.columns)
    return Completed(sets[["imputation", *sets.columns[:-1]]], catch_t)


def _complete(
    fleet: Fleet,
    wanted: dict[str, Bools],
    pools: list[list[tuple[Bools, Bools]]],
    settings: ImputationSettings,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, Floats]:
    monthly = fleet.monthly

    def fill(series: Series, where: Bools) -> Floats:
        filled = series.values.copy()
        if where.any():
            donors = draw_donors(series.logs, where, monthly.month.to_numpy(), series.covariates, settings, rng)
            filled[where] = series.values[donors]
        return filled

    parts_t = fleet.catch_t.to_numpy(copy=True)
    efforts, catch_gaps = fleet.effort.to_numpy().T, fleet.catch_gaps.to_numpy().T
    late = fleet.late.to_numpy()
    from_past = late.copy()
    for part, effort, unknown, kinds, follows in zip(parts_t.T, efforts, catch_gaps, pools, from_past.T, strict=True):
        # Where a component's effort is known, only its catch rate is in doubt.
        effort = np.where(effort > 0, effort, np.nan)
        rate = np.where(part > 0, part / effort, np.nan)
        by_rate = unknown & np.isfinite(effort) & np.isfinite(rate).any()
        from_rate = fill(Series(rate, [np.log(effort)]), by_rate) * effort
        # The gaps that belong to no kind lie in a dormant spell, and stay zero.
        drawn = np.where(unknown, 0.0, part)
        for gap, pool in kinds:
            drawn[gap] = fill(catch_series(np.where(pool, part, np.nan)), gap & ~by_rate)[gap]
        part[:], follows[by_rate] = np.where(by_rate, from_rate, drawn), False

    def with_numbers(weight_kg: Floats) -> Floats:
        return np.where(np.isnan(parts_t), fleet.catch_n.to_numpy() * weight_kg[:, None] / 1e3, parts_t)

    # Months without catch need a weight only to turn abundance into biomass.
    rough_kg = monthly.mean_weight_kg.interpolate(limit_direction="both").to_numpy()
    parts_t[from_past] = draw_late(np.nan_to_num(with_numbers(rough_kg)), from_past, monthly.index[0], rng)[from_past]
    weight_kg = fill(weight_series(monthly, with_numbers(rough_kg).sum(axis=1)), wanted["mean_weight"])
    weight_kg = np.where(np.isnan(weight_kg), rough_kg, weight_kg)
    catch_t = with_numbers(weight_kg).sum(axis=1)
    cpue_t = fill(cpue_series(monthly, catch_t, weight_kg), wanted["cpue"])
    table = monthly[["fleet", "year", "month"]].assign(
        catch_t=catch_t,
        effort=np.where(monthly.effort.isna(), catch_t / cpue_t, monthly.effort),
        mean_weight_kg=weight_kg,
        mean_weight_se_kg=monthly.mean_weight_se_kg,
        effort_source=monthly.effort_source.mask(monthly.effort.isna(), "imputed"),
        catch_source=monthly.catch_source.mask(wanted["catch"], "imputed"),
        mean_weight_source=np.select(
            [wanted["mean_weight"], monthly.mean_weight_kg.isna()],
            ["imputed", "interpolated"],
            monthly.mean_weight_source,
        ),
    )
    if late.any():
        table["unreported_t"] = np.where(late.any(axis=1), np.where(late, parts_t, 0).sum(axis=1), np.nan)
    return table, with_numbers(weight_kg)

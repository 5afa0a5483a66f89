"""Results by fleet as they may be shared. A fleet's future catch follows its recent one, and would give that away."""

from collections.abc import Iterable

import pandas as pd

from gigas.tables.lookalikes import says_only_fleet
from gigas.tables.standard import OTHER_FLEETS
from gigas.tables.vocabulary import name_key

COLUMNS = ["fleet", "mean_catch_t", "mean_effort", "recent_share", "recent_from", "shared_as"]
"""The last of a table by fleet. Its first names the model."""


def with_shared_names(fleets: pd.DataFrame, stated: Iterable[str]) -> pd.DataFrame:
    """A label `from_landings` could be a vessel's or an owner's. So a fleet is `shared_as` those of its labels that
    only say what kind of fleet it is, or that the user has `stated` in the settings."""
    keys = set(map(name_key, stated))

    def shared_as(fleet: str) -> str:
        labels = [own for own in fleet.split(", ") if says_only_fleet(own) or name_key(own) in keys]
        return fleet if name_key(fleet) in keys else ", ".join(labels) or OTHER_FLEETS

    names = fleets.fleet.map(shared_as).where(fleets.from_landings.astype(bool), fleets.fleet)
    return fleets.drop(columns="from_landings").assign(shared_as=names)


def pooled(table: pd.DataFrame, years: pd.DataFrame) -> pd.DataFrame:
    """Under their shared names. `years` are the withheld years of catch, with their `series` and `period`."""
    if table.empty:
        return table.drop(columns="shared_as")
    keys, last = list(table.columns.drop(COLUMNS)), years.groupby("series").period.max()
    names = pd.concat(_names(own, last) for _, own in table.groupby(keys[0]))
    rows = table.assign(fleet=names, mean_effort=table.mean_effort * table.recent_share)
    groups = rows.groupby([*keys, "fleet"], sort=False, dropna=False)
    sums = groups[["mean_catch_t", "mean_effort", "recent_share"]].sum(min_count=1)
    return sums.assign(
        mean_effort=sums.mean_effort / sums.recent_share, recent_from=groups.recent_from.min()
    ).reset_index()


def _names(rows: pd.DataFrame, last_withheld: pd.Series) -> pd.Series:
    """Of one model's rows. A withheld fleet joins the other fleets, and so does the smallest of the rest unless they
    already hold one that could be shown. Otherwise its catch would follow from the total."""
    fleets = rows.drop_duplicates("fleet").set_index("fleet")
    recent = [_labels(str(name)) for name in last_withheld.index[last_withheld >= (fleets.recent_from.min() or 9999)]]
    withheld = pd.Series([any(own <= _labels(fleet) for own in recent) for fleet in fleets.index], fleets.index)
    names = fleets.shared_as.mask(withheld, OTHER_FLEETS)
    if withheld.any() and not withheld.all() and withheld[names == OTHER_FLEETS].all():
        names[fleets.recent_share[~withheld].idxmin()] = OTHER_FLEETS
    return rows.fleet.map(names)


def _labels(fleet: str) -> set[str]:
    return set(map(name_key, fleet.split(", ")))

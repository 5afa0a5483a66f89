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
    """Under their shared names. `years` are the withheld years of catch, with their `series` and `period`.

    A model with a fleet whose recent catch is withheld has no rows: the others' shares and catches would give it away.
    """
    keys, last = list(table.columns.drop(COLUMNS, errors="ignore")), years.groupby("series").period.max()
    if len(table):
        table = table.groupby(keys[0]).filter(lambda rows: not _any_withheld(rows, last))
    if table.empty:
        return table.drop(columns="shared_as")
    rows = table.assign(fleet=table.shared_as, mean_effort=table.mean_effort * table.recent_share)
    groups = rows.groupby([*keys, "fleet"], sort=False, dropna=False)
    sums = groups[["mean_catch_t", "mean_effort", "recent_share"]].sum(min_count=1)
    return sums.assign(
        mean_effort=sums.mean_effort / sums.recent_share, recent_from=groups.recent_from.min()
    ).reset_index()


def _any_withheld(rows: pd.DataFrame, last_withheld: pd.Series) -> bool:
    recent = last_withheld.index[last_withheld >= (rows.recent_from.min() or 9999)]
    return any(_labels(str(name)) <= _labels(fleet) for name in recent for fleet in rows.fleet.unique())


def _labels(fleet: str) -> set[str]:
    return set(map(name_key, fleet.split(", ")))

"""The fleets' recent shares of the catch, and which of them a user's names stand for."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.catches.months import MONTHS
from gigas.catches.record import CatchRecord, record_catches
from gigas.errors import Problem
from gigas.settings.base import nearest
from gigas.tables.calendar import time_columns
from gigas.tables.fixes import listed
from gigas.tables.lookalikes import is_fleet
from gigas.tables.mean_weights import mean_weight_kg, rough_catch_t
from gigas.tables.standard import ONE_FLEET, OTHER_FLEETS
from gigas.tables.vocabulary import name_key

JOINED = " + "
"""Between the names in a column `fleets`."""
RECENT_YEARS = 3
NEGLIGIBLE = 0.01
"""Fleets that leave a smaller share of the catch unexplained stand for all of it."""
_NO_FLEETS = (
    "give the landings a column 'fleet', or state the recent shares of the catch, as in "
    "'fleet_shares: {Peru: 0.49, Asia: 0.43, Chile: 0.08}'"
)


@dataclass(frozen=True)
class FleetShares:
    """Each fleet's share `of_catch` in the years from `first_year`, which is 0 if the user states the shares.

    A model fishes with one or more gears, each with its own selection and season: a production model with one, and a
    cohort model with one for each fleet of its data. `of_gears` has each fleet's part of each gear's F.
    Names `from_landings` are whatever labels that table has. It holds no array, since a stock's arrays are by draw.
    """

    names: tuple[str, ...] = (ONE_FLEET,)
    of_catch: tuple[float, ...] = (1.0,)
    of_gears: tuple[tuple[float, ...], ...] = ((1.0,),)
    first_year: int = 0
    from_landings: bool = False

    @classmethod
    def of(cls, catch_t: pd.Series, total_t: float, first_year: int = 0, own_gears: bool = False) -> Self:
        """From the catch by fleet. What that leaves of the total is the catch of `OTHER_FLEETS`."""
        explained = float(catch_t.sum() / total_t)
        explained = explained if explained < 1 - NEGLIGIBLE else 1.0
        shares = catch_t / catch_t.sum()
        gears = pd.DataFrame(np.eye(len(shares)), shares.index) if own_gears else shares.to_frame()
        table = pd.concat([shares, gears], axis=1, ignore_index=True)
        rest = table.sum().to_frame(OTHER_FLEETS).T * (1 - explained)
        table = pd.concat([table * explained, *[rest] * (explained < 1)]).groupby(level=0, sort=False).sum()
        rows = table.to_numpy(float).tolist()
        parts = tuple(tuple(row[1:]) for row in rows)
        return cls(tuple(map(str, table.index)), tuple(row[0] for row in rows), parts, int(first_year))

    @classmethod
    def from_text(cls, text: str) -> Self:
        names, of_catch, of_gears, *rest = json.loads(text).values()
        return cls(tuple(names), tuple(of_catch), tuple(map(tuple, of_gears)), *rest)

    def as_text(self) -> str:
        return json.dumps(asdict(self))

    def named(self, names: Sequence[str]) -> Bools:
        """'Asia' stands for 'Asia' and for 'Asia, China'. No name stands for every fleet."""
        keys = set(map(name_key, names))
        return np.array([not keys or bool(keys & _spellings(fleet)) for fleet in self.names])

    def share(self, names: Sequence[str]) -> float:
        """Of the catch."""
        return 1.0 if (named := self.named(names)).all() else float(np.dot(named, self.of_catch))

    def parts(self, fleets: Bools) -> Floats:
        """Of each gear's F."""
        return np.array(self.of_gears)[fleets].sum(axis=0)

    def problems(self, sets: Sequence[Sequence[str]], run: str) -> Iterator[Problem]:
        """Of the sets of fleets that have a limit each."""
        if not (names := [name for own in sets for name in own]):
            return
        if self.names == (ONE_FLEET,):
            fix = _NO_FLEETS if not run.startswith("cohort/") else "give its table a column 'fleet'"
            yield Problem(run, f"'fleets' needs the catch by fleet, and {run} has only the total", fix)
        elif unknown := [name for name in names if not self.named([name]).any()]:
            labels = list(dict.fromkeys(label for fleet in self.names for label in fleet.split(", ")))
            for name in unknown:
                fix = f"did you mean '{nearest(name, labels)}'? It has {listed(labels)}"
                yield Problem(run, f"'fleets' names no fleet of {run}", fix, value=name)
        elif (twice := np.sum([self.named(own) for own in sets], axis=0) > 1).any():
            yield Problem(run, "this fleet is under two rules", "name it in one", value=self.names[twice.argmax()])
        else:
            for own in (own for own in sets if not self.share(own)):
                cause = f"these fleets have no recent catch in {run}, so there is no fishing to limit"
                yield Problem(run, cause, "name a fleet that still fishes", value=", ".join(own))

    def table(self) -> pd.DataFrame:
        """The fleets that have a catch."""
        table = pd.DataFrame({"fleet": self.names, "recent_share": self.of_catch, "recent_from": self.first_year})
        return table.assign(from_landings=self.from_landings).query("recent_share > 0")


def fleets_in(column: pd.Series) -> tuple[str, ...]:
    """The names in the first row of a column `fleets`."""
    return tuple(name for text in column.head(1).dropna() if text for name in text.split(JOINED))


def _spellings(fleet: str) -> set[str]:
    """The keys of the names that stand for a fleet: its whole name, and each of its labels."""
    return {name_key(own) for own in (fleet, *fleet.split(", "))}


@dataclass(frozen=True, eq=False)
class FleetCatches:
    """Where a model without fleets finds their shares: in those that are `stated`, or else in the `landings`, or else
    in the `rows` of catch by fleet that another stage has."""

    landings: CatchRecord
    stated: Mapping[str, float] | None = None
    rows: pd.DataFrame | None = None

    @cached_property
    def in_landings(self) -> bool:
        """Landings by port or by area give way to a table by fleet."""
        return len(landed_t := _by_year(self.landings)) > 0 and any(map(is_fleet, landed_t))

    @cached_property
    def _catch_t(self) -> tuple[pd.DataFrame, bool]:
        """By year and fleet, and whether it is that of the landings."""
        if self.rows is None or self.in_landings or (catch_t := _by_year(_record_of(self.rows))).empty:
            return _by_year(self.landings), True
        return catch_t, False

    def shares(self, last_year: int, years: int = RECENT_YEARS) -> FleetShares:
        """In the last finished years up to a model's last."""
        if self.stated:
            return FleetShares.of(pd.Series(self.stated), 1.0)
        catch_t, landed = self._catch_t
        if catch_t.empty:
            return FleetShares()
        recent_t = catch_t.loc[:last_year].tail(years) if catch_t.index[0] <= last_year else catch_t.head(years)
        totals_t = np.fmax(recent_t.sum(axis=1), self.landings.totals_t("year").reindex(recent_t.index))
        shares = FleetShares.of(recent_t.sum(), totals_t.sum(), recent_t.index[0])
        return replace(shares, from_landings=landed)


def _by_year(record: CatchRecord) -> pd.DataFrame:
    """Each named fleet's catch, in the finished years in which any has one. No rows unless there are several."""
    if len(record.fleets) < 2:
        return pd.DataFrame()
    catch_t = pd.DataFrame(record.reported_t, columns=record.fleets).groupby(record.months // MONTHS).sum()
    catch_t = catch_t.drop(columns="", errors="ignore")
    return catch_t[~record.by_period("year").partial & catch_t.any(axis=1)]


def _record_of(rows: pd.DataFrame) -> CatchRecord:
    amounts = rows.reindex(columns=["catch_t", "catch_n"])
    catch_t = rough_catch_t(amounts.catch_t, amounts.catch_n, mean_weight_kg(rows))
    return record_catches(rows[time_columns(rows)].assign(catch_t=catch_t, part=rows.fleet), Path("the fleets' catch"))

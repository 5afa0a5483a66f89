"""The closed loop: a procedure advises from the data, the fleets fish, the stock moves on, and new data arrive."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.management.fleets import Fleets
from gigas.management.futures import Futures, Scenario
from gigas.management.rules import Manager
from gigas.management.season import fish_season
from gigas.management.seen import Seen
from gigas.models.allocation import Allocated, FleetSets
from gigas.models.carrying import on_known
from gigas.models.stocks import Fished, Year, fish_years
from gigas.models.worlds import WEIGHT, Key
from gigas.settings.procedures import Procedure, Rule

CLOSED_SHARE = 0.01
"""A year is closed if its catch is under this share of MSY."""
COLUMNS = [
    *("replicate", "draw", "year", "managed", "advice", "catch_t", "effort", "B_over_Bmsy", "F_over_Fmsy"),
    *("closed", "capped", "failed", "closed_months"),
]
WITHOUT_CEILING = {"B_over_Bmsy": "B_over_Bmsy_no_ceiling", "F_over_Fmsy": "F_over_Fmsy_no_ceiling"}


def column_of(key: Key) -> str:
    """That of a series' simulated values, which follow the COLUMNS."""
    return ": ".join(key)


def of_fleet(column: str, fleet: str) -> str:
    """The column of one of several fleets. It is blank before the first managed year."""
    return f"{column} of fleet: {fleet}"


def of_rule(column: str, place: int) -> str:
    """The same for the fleets of one rule, in a procedure that names its fleets."""
    return f"{column} of rule {place + 1}"


def paths(scenario: Scenario, procedure: Procedure, numbers: range) -> pd.DataFrame:
    """A row for each replicate and year, and none if the run has no draws."""
    futures = scenario.futures(numbers)
    return run_both_ways(futures, procedure) if futures else pd.DataFrame(columns=[*COLUMNS, *WITHOUT_CEILING.values()])


def run_both_ways(futures: Futures, procedure: Procedure) -> pd.DataFrame:
    """The ceiling on effort can protect the stock from a quota that is too high. So where any quota is not taken, the
    same futures are run again without it, which gives the columns `WITHOUT_CEILING`."""
    rows = run_loop(futures, procedure)
    unbounded = run_loop(futures, procedure, with_ceiling=False) if rows.capped.any() else rows
    return rows.join(unbounded[list(WITHOUT_CEILING)].rename(columns=WITHOUT_CEILING))


def run_loop(futures: Futures, procedure: Procedure, with_ceiling: bool = True) -> pd.DataFrame:
    """Where the rule gives no advice, the last advice stays. The procedure must have passed `check_procedures`."""
    scenario, world, count = futures.scenario, futures.world, len(futures.numbers)
    rules, reports = procedure.rules, _Reports(scenario, count)
    managers, sets = (
        [_manager(scenario, own) for own in rules],
        FleetSets.of(scenario.fleets, [own.fleets for own in rules]),
    )
    advice = last = [np.full(count, manager.current) for manager in managers]
    ceiling = scenario.loop.implementation.effort_ceiling if with_ceiling else np.inf
    years: list[dict[str, object]] = []

    def rule(ahead: Year) -> Fished:
        nonlocal advice, last
        fleets = Fleets(futures, sets, [not own.on_effort for own in rules], len(years), ahead, ceiling)
        year = int(scenario.years[len(years)])
        row: dict[str, object] = {"year": year, "managed": year >= scenario.first_year}
        if year < scenario.first_year:
            (known,) = scenario.known.steps(year, 1)
            fished, _ = on_known(ahead, scenario.known.steps, futures.landings_errors[:, len(years)])
            catch_t = np.full(count, known.catch_t + known.unknown * scenario.record.recent_catch_t)
            catch_t = fished.catch_t.sum(axis=1) if known.at_least else catch_t
            row |= {"advice": np.nan, "failed": False, "closed_months": 0.0}
        else:
            seen = (reports.seen(year, own.lag, before) for own, before in zip(rules, last, strict=True))
            wanted = [manager.advise(own) for manager, own in zip(managers, seen, strict=True)]
            opening = [_allowed(scenario, *own) for own in zip(rules, wanted, advice, strict=True)]
            allocated, advice, closed_months = fish_season(managers, fleets, opening, last)
            last = [np.where(own > 0, own, before) for own, before in zip(advice, last, strict=True)]
            fished = allocated.fished._replace(capped=allocated.capped.sum(axis=1) > 0)
            row |= {"advice": opening[0], "failed": np.isnan(wanted).any(axis=0)}
            row |= {"closed_months": closed_months.max(axis=1)} | _by_fleet(fleets, allocated)
            if procedure.fleets:
                row |= _by_rule(fleets, allocated, rules, opening, wanted)
            catch_t = fleets.catch_t(fished)
        years.append(row | _results(fleets, fished) | reports.add(fleets, fished, catch_t))
        return fished

    fish_years(world.stock, (partial(world.year, place) for place in range(len(scenario.years))), rule)
    table = {"replicate": np.repeat(futures.numbers, len(years)), "draw": np.repeat(world.draws + 1, len(years))}
    table |= {
        name: np.column_stack([np.broadcast_to(np.asarray(own.get(name, np.nan)), count) for own in years]).ravel()
        for name in years[-1]
    }
    return pd.DataFrame({name: table[name] for name in (*COLUMNS, *map(column_of, scenario.record.observed), *table)})


def _manager(scenario: Scenario, rule: Rule) -> Manager:
    current = scenario.loop.current_effort if rule.on_effort else scenario.current_catch_t(rule)
    return Manager.of(rule, scenario.record, current, scenario.seed, scenario.fleets.share(rule.fleets))


def _allowed(scenario: Scenario, procedure: Rule, wanted: Floats, before: Floats) -> Floats:
    advice = np.where(np.isnan(wanted), before, wanted)
    if procedure.on_effort and procedure.kind != "constant_effort":
        return np.minimum(advice, scenario.loop.implementation.effort_ceiling)
    return advice


def _by_fleet(fleets: Fleets, allocated: Allocated) -> dict[str, object]:
    shares = fleets.futures.scenario.fleets
    if len(shares.names) == 1:
        return {}
    catch_t, effort = fleets.reports(allocated, np.array(shares.of_gears), fleets.sets.of_fleet)
    columns = {"catch_t": catch_t, "effort": effort}
    return {of_fleet(name, fleet): own[k] for k, fleet in enumerate(shares.names) for name, own in columns.items()}


def _by_rule(
    fleets: Fleets, allocated: Allocated, rules: list[Rule], advice: list[Floats], wanted: list[Floats]
) -> dict[str, object]:
    current_t = [*map(fleets.futures.scenario.current_catch_t, rules)]
    catch_t, effort = fleets.reports(allocated, fleets.sets.parts, fleets.sets.places)
    columns: dict[str, Any] = {"advice": advice, "catch_t": catch_t, "effort": effort}
    columns |= {"capped": allocated.capped.T, "failed": np.isnan(wanted), "current_catch_t": current_t}
    return {of_rule(name, place): own[place] for place in range(len(advice)) for name, own in columns.items()}


def _results(fleets: Fleets, fished: Fished) -> dict[str, object]:
    catch_t = fleets.catch_t(fished)
    status = {"B_over_Bmsy": fished.B_over_Bmsy, "F_over_Fmsy": fished.F_over_Fmsy}
    closed = catch_t < CLOSED_SHARE * fleets.futures.world.msy_t
    return {"catch_t": catch_t, "effort": fleets.effort(fished), **status, "closed": closed, "capped": fished.capped}


class _Reports:
    """The real data, and then each replicate's own."""

    def __init__(self, scenario: Scenario, count: int) -> None:
        self.scenario, self.record = scenario, scenario.record
        self.catch_t = np.tile(self.record.past.catch_t, (count, 1))
        self.series = {key: np.tile(self.record.yearly(key), (count, 1)) for key in self.record.observed}

    def add(self, fleets: Fleets, fished: Fished, catch_t: Floats) -> dict[str, object]:
        """One more year. Gives its values by their columns."""
        new = {key: self.record.yearly(key, fleets.values(key, fished)) for key in self.series}
        self.catch_t = np.column_stack([self.catch_t, catch_t])
        self.series = {key: np.column_stack([own, new[key]]) for key, own in self.series.items()}
        return {column_of(key): values for key, values in new.items()}

    def seen(self, year: int, lag: int, last: Floats) -> Seen:
        """The first advice is next year's real one, so it has only the real data."""
        real, first = self.record.past.years, year == self.scenario.first_year
        years = np.arange(real[0], min(year - lag, real[-1] if first else year) + 1)
        catch_t, series = (
            self.catch_t[:, : len(years)],
            {key: own[:, : len(years)].copy() for key, own in self.series.items()},
        )
        weight_kg = next((own for key, own in series.items() if key[0] == WEIGHT), np.full(catch_t.shape, np.nan))
        indices = {name: series[key] for name, key in self.record.indices.items()}
        zeros: dict[str, list[int]] = {}
        for (_, name), zero_years in self.record.past.zero_years.items():
            zeros.setdefault(name, []).extend(np.intersect1d(years, zero_years).astype(int).tolist())
        # Years that are unfinished, or whose catch is only stated, cannot be expected to have an index yet.
        due = min(year - lag, max(real[self.record.past.whole], default=year)) if first else year - lag
        return Seen(year, int(due), years, catch_t.copy(), indices, weight_kg, last.copy(), zeros)

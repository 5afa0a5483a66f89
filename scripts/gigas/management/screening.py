"""Whether a run's real data hold what a procedure needs. None of this needs a fit."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from gigas.errors import InputError, Problem
from gigas.management.futures import Scenario
from gigas.models.worlds import CURRENT_YEARS, WEIGHT
from gigas.settings.base import nearest
from gigas.settings.procedures import KINDS, Procedure, Rule

PLACE = "setting management.procedures"
LEAST_REFITTED = 5
"""Values of an index that a refit needs."""


def check_procedures(scenario: Scenario, procedures: Mapping[str, Procedure], file: str, place: str) -> None:
    """Raises InputError, whose problems point to the procedures under this `place` of the settings."""
    problems = {
        name: chain(
            scenario.fleets.problems([rule.fleets for rule in own.rules], scenario.source.inputs.run),
            data_problems(scenario, own),
        )
        for name, own in procedures.items()
    }
    refuse(problems, file, place)


def refuse(problems: Mapping[str, Iterable[Problem]], file: str, place: str) -> None:
    """Raises InputError if any procedure has a problem."""
    if placed := [replace(one, file=file, place=f"{place}.{name}") for name, own in problems.items() for one in own]:
        raise InputError(*placed)


def data_problems(scenario: Scenario, procedure: Procedure) -> Iterator[Problem]:
    return chain.from_iterable(_problems(scenario, rule) for rule in procedure.rules)


def unknown_names(rules: Iterable[Rule], run: str, names: Collection[str]) -> Iterator[Problem]:
    for name in dict.fromkeys(name for rule in rules for name in rule.index):
        if name not in names:
            fix = (
                f"did you mean '{nearest(name, list(names))}'? It has {', '.join(names)}"
                if names
                else "use another run"
            )
            yield Problem(run, f"'index' names no index or fleet that {run} is fitted to", fix, value=name)


def _problems(scenario: Scenario, procedure: Rule) -> Iterator[Problem]:
    record, run, in_season = scenario.record, scenario.source.inputs.run, procedure.kind == "in_season"
    if "index" not in KINDS[procedure.kind].keys:
        return
    names = dict.fromkeys(name for kind, name in record.past.series if kind != WEIGHT)
    if unknown := list(unknown_names([procedure], run, names)):
        yield from unknown
        return
    series, what = (record.monthly, "monthly index") if in_season else (record.indices, "index")
    last = record.past.years[-1]
    usable = f"use one of: {', '.join(series)}" if series else "add recent values, or use a constant rule"
    lacking = f"of {run} has values in {last - CURRENT_YEARS + 1} or {last}"
    if not series and not procedure.index:
        yield Problem(run, f"no {what} {lacking}, so none can be followed", usable)
    for name in procedure.index or series:
        if name not in series:
            yield Problem(run, f"no {what} {lacking} under this name, so it cannot be followed", usable, value=name)
            continue
        values = record.yearly(series[name])[record.past.years <= scenario.first_year - procedure.lag]
        if (count := np.isfinite(values).sum()) < (needed := _needed(procedure)):
            cause = f"the rule needs {needed} yearly values of this index for its first advice, and has {count}"
            yield Problem(
                run, cause, "name other indices in 'index', or use fewer values or a shorter 'lag'", value=name
            )
        if "target_years" in KINDS[procedure.kind].keys and np.isnan(
            record.target(series[name], procedure.target_years)
        ):
            fix = "give 'target_years' in which it has values, or name other indices in 'index'"
            yield Problem(run, "this index has no value in the target years", fix, value=name)


def _needed(procedure: Rule) -> int:
    counts = {"index_ratio": procedure.last_values + procedure.earlier_values, "hockey_stick": LEAST_REFITTED}
    return counts.get(procedure.kind, procedure.last_values)

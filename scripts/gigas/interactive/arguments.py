"""From the arguments of `fit` to a run's settings and inputs, checked as an assessment file's are."""

from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem, attempt_all
from gigas.interactive.result import Fit
from gigas.interactive.stages import Stage
from gigas.models.contract import Inputs
from gigas.preparation.enso.files import holds_regimes
from gigas.preparation.enso.inputs import label_phases
from gigas.settings.advice import DEFAULT_BLIM, Blim
from gigas.settings.base import Name, Seed, Settings, nearest, walk
from gigas.settings.enso import EnsoSettings
from gigas.settings.load import load_arguments
from gigas.settings.tables import Frame, LandingsSources, TableSource
from gigas.tables.layout import Number
from gigas.tables.standard import read_catch_effort
from gigas.tables.store import Results

# The keys that may hold a fit of each stage. The first is that of the assessment file's `{STAGE: RUN}`.
_TAKES = {
    "cpue": ("cpue", "index", "indices"),
    "weights": ("weights", "mean_weight"),
    "depletion": ("depletion", "biomass"),
}


class Surroundings(Settings):
    """The arguments that an assessment file has outside a run's own section."""

    name: Name = "main"
    seed: Seed = 1
    simulated: bool = False
    landings: LandingsSources | None = None
    blim: Blim = DEFAULT_BLIM
    enso: EnsoSettings | None = None
    database: TableSource | None = None


@dataclass(frozen=True)
class Arguments:
    """`sources` are the fits that were passed in, by their folders."""

    settings: Settings
    around: Surroundings
    sources: dict[str, Fit]

    def inputs(self, run: str) -> Inputs:
        earlier, around = Results(), self.around
        for folder, source in self.sources.items():
            earlier |= source.tables.under(folder)
        if around.enso:
            earlier |= Results.in_memory(vars(label_phases(_with_rule(around.enso)))).under("enso")
        if around.database:
            sets = read_catch_effort(around.database, ("month",), more=(Number("imputation", whole=True),))
            earlier |= Results.in_memory({"database/imputations": sets})
        return Inputs.of(run, earlier, around.landings)


def read_arguments(stage: Stage, given: dict[str, Any]) -> Arguments:
    call = f"fit('{stage.name}')"
    if problems := _key_problems(stage, given, call):
        raise InputError(*problems)
    sources: dict[str, Fit] = {}
    own = {key: _plain(value, key, key, sources) for key, value in given.items() if value is not None}
    if stage.own_table in own:
        table = own.pop(stage.own_table)
        own |= _as_settings(table, stage.own_table, own, call)
    if isinstance(own.get("enso"), str | PathLike):
        own["enso"] = {"file": own["enso"]}
    outside = {key: own.pop(key) for key in Surroundings.model_fields if key in own}
    parts = ((stage.model.settings, own), (Surroundings, outside))
    settings, around = attempt_all(partial(load_arguments, kind, keys, call) for kind, keys in parts)
    assert isinstance(around, Surroundings)
    arguments = Arguments(settings, around, sources)
    if problems := _link_problems(arguments, call):
        raise InputError(*problems)
    return arguments


def _key_problems(stage: Stage, given: dict[str, Any], call: str) -> list[Problem]:
    tables = stage.family.tables
    valid = [
        *stage.model.settings.model_fields,
        *tables,
        "name",
        "seed",
        "simulated",
        *["blim"] * bool(stage.family.stocks),
    ]
    problems = [
        Problem(
            call,
            "unknown argument",
            f"did you mean '{nearest(key, valid)}'? Its tables are {', '.join(tables)}",
            value=key,
        )
        for key in given
        if key not in valid
    ]
    if stage.name == "state_space" and given.get("grid"):
        problems.append(Problem(call, "a call fits one run", "loop over the values in Python", value="grid"))
    data = [key for key in (stage.own_table, "file", "database") if given.get(key) is not None]
    if len(data) > 1:
        problems.append(Problem(call, f"'{data[0]}' and '{data[1]}' both give its data", "keep one of the two"))
    elif stage.own_table and not data and "index" not in given and not problems:
        problems.append(Problem(call, "there are no data", f"pass a data frame as '{stage.own_table}'"))
    return problems


def _as_settings(table: Any, key: str, others: dict[str, Any], call: str) -> dict[str, Any]:
    """A run's own table is its setting `file`, and the table's options stand beside that."""
    settings = table if isinstance(table, dict) else {"file": table}
    if not isinstance(settings.get("file"), Frame | str | PathLike):
        raise InputError(Problem(call, f"'{key}' is not one table", "pass one data frame, or a file's path"))
    if twice := sorted(settings.keys() & others.keys()):
        raise InputError(Problem(call, "this option is given twice", "keep one of the two", value=twice[0]))
    return settings


def _plain(value: Any, key: str, place: str, sources: dict[str, Fit]) -> Any:
    """A value as an assessment file would have it: a frame stands for a file, and a fit for the name of its run."""
    unnamed = isinstance(value, pd.Series) and value.name is None and not any(value.index.names)
    if unnamed or isinstance(value, np.ndarray | pd.Index):
        return value.tolist()
    if isinstance(value, pd.DataFrame | pd.Series):
        return Frame(place, value)
    if isinstance(value, Fit):
        if key not in _TAKES.get(value.family, ()):
            fix = f"pass it as {' or '.join(map(repr, _TAKES[value.family][1:]))}" if value.family in _TAKES else ""
            raise InputError(Problem("fit", f"'{key}' takes no {value.family} fit", fix or "pass one of its tables"))
        if sources.setdefault(f"{value.family}/{value.name}", value) is not value:
            raise InputError(Problem(place, "two fits have this name", "give each its own 'name'", value=value.name))
        return value.name if key == value.family else {value.family: value.name}
    if isinstance(value, dict):
        return {name: _plain(inner, name, place, sources) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner, key, f"{place}[{i}]", sources) for i, inner in enumerate(value)]
    return value


def _link_problems(arguments: Arguments, call: str) -> list[Problem]:
    groups = (group for _, group in walk(arguments.settings) if isinstance(group, Settings))
    problems = []
    for stage, _, run in (need.partition(".") for need in dict.fromkeys(n for own in groups for n in own.needs())):
        if run and f"{stage}/{run}" not in arguments.sources:
            fix = f"pass the result of fit('{stage}', ...) in its place"
            problems.append(Problem(call, "a name stands for no fit", fix, value=run))
        elif not run and not getattr(arguments.around, stage):
            problems.append(Problem(call, f"these settings need '{stage}'", f"pass a data frame as '{stage}'"))
    runs = {folder: source.settings for folder, source in arguments.sources.items()}
    return problems or [Problem(call, f"this run {cause}", fix) for cause, fix in arguments.settings.clashes(runs)]


def _with_rule(enso: EnsoSettings) -> EnsoSettings:
    """A table of regimes needs no `rule`."""
    given = enso.model_fields_set & {"rule", "lag", "series", "threshold", "episode_months", "min_months"}
    return enso.model_copy(update={"rule": "table"}) if not given and holds_regimes(enso.source(enso.file)) else enso

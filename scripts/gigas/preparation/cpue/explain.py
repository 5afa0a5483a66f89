"""Why the standardised index differs from the nominal one: what each term changed, and each term's effect."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.disclosure.rule import Vessels
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.grid import Grid, cell_centres
from gigas.preparation.cpue.index import Index, predict_index
from gigas.preparation.cpue.marking import names_people, withheld_along, withheld_levels
from gigas.preparation.cpue.model import CpueModel, fit_models
from gigas.preparation.cpue.variables import is_factor, levels_of
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import Term
from gigas.tables.calendar import time_columns

EFFECT_COLUMNS = ["term", "by", "level", "x", "y", "effect", "se", "withheld"]
CURVE_POINTS = 60


class ModelStep(NamedTuple):
    """`added` is the term that the step before lacks. The nominal index and the first model have none."""

    label: str
    added: str | None = None


def step_indices(model: CpueModel, index: Index, trips: pd.DataFrame, grid: Grid, step: str) -> dict[ModelStep, Floats]:
    """The log index from the period's own terms alone, then with each other term added in the order written."""
    first = [term for term in model.design.terms if set(term.columns) <= {"year", step}] or [model.design.terms[0]]
    terms = first + [term for term in model.design.terms if term not in first]
    steps = {}
    for count in range(len(first), len(terms) + 1):
        added = str(terms[count - 1])
        key = ModelStep(" + ".join(map(str, first))) if count == len(first) else ModelStep(f"+ {added}", added)
        if count < len(terms):
            design, name = Design(terms[:count], trips, model.design.fields), model.distribution
            (partial,) = fit_models(design, trips, [name], {name: model})
            steps[key] = predict_index(partial, grid).log_value
        else:
            steps[key] = index.log_value
    return steps


def steps_table(steps: dict[ModelStep, Floats], time: pd.DataFrame) -> pd.DataFrame:
    """Each index over its geometric mean. `change` is the root mean square of the log ratio to the one before."""
    tables, before = [], None
    for (label, added), log_value in steps.items():
        centred = np.clip(log_value - log_value.mean(), -300, 300)
        change = np.nan if before is None else np.sqrt(np.mean((centred - before) ** 2))
        tables.append(time.assign(term=label, added=added, value=np.exp(centred), change=change))
        before = centred
    return pd.concat(tables, ignore_index=True)[["term", *time_columns(time), "value", "change", "withheld", "added"]]


def effects_table(model: CpueModel, trips: pd.DataFrame, vessels: Vessels, settings: CpueSettings) -> pd.DataFrame:
    """The log effect of each smooth, and of each factor or number that stands alone, about its mean over the rows."""
    tables = [pd.DataFrame(columns=EFFECT_COLUMNS)]
    for term in model.design.terms:
        if term.kind == "re" or (term.kind == "fixed" and not _stands_alone(term, model.design.terms, settings.step)):
            continue
        if term.kind == "field" and term.by:
            continue
        for by, own in trips.groupby(term.by, observed=True) if term.by else [("", trips)]:
            points, withheld = _points(term, own, trips, vessels)
            if names_people(term.columns, settings) or (term.by and withheld_levels(term.by, own, vessels).all()):
                withheld[:] = True
            rows = model.design.columns([term], points.assign(**({term.by: by} if term.by else {}))).toarray()
            rows -= rows.mean(axis=0)
            if term.kind == "fixed" and np.abs(rows @ model.design.aliases.T).max(initial=0) > 1e-5:
                continue
            factor = term.kind == "fixed" and is_factor(term.variables[0], trips)
            where = points.astype(str).set_axis(["level"], axis=1) if factor else points
            where = where if factor else where.set_axis(["x", "y"][: len(where.columns)], axis=1)
            effect, se = _effect(model, rows)
            tables.append(where.assign(term=str(term), by=str(by), effect=effect, se=se, withheld=withheld))
    return pd.concat(tables, ignore_index=True)[EFFECT_COLUMNS]


def _effect(model: CpueModel, rows: Floats) -> tuple[Floats, Floats]:
    """On log CPUE, with its standard error. In a delta model, that is for a trip with the usual chance of a catch."""
    parts = (part.family.log_mean(np.median(part.eta) + part.contrast(rows)) for part in model.parts)
    logs, slopes = map(np.array, zip(*parts, strict=True))
    effect, gradients = logs.sum(axis=0), slopes[..., None] * rows
    variance = model.variance(gradients - gradients.mean(axis=1, keepdims=True))
    return effect - effect.mean(), np.sqrt(np.maximum(variance, 0))


def _stands_alone(term: Term, terms: Sequence[Term], step: str) -> bool:
    crossed = {name for other in terms if other.kind == "fixed" and len(other.columns) > 1 for name in other.columns}
    return not set(term.columns) & {*crossed, "year", step}


def _points(term: Term, own: pd.DataFrame, trips: pd.DataFrame, vessels: Vessels) -> tuple[pd.DataFrame, Bools]:
    """Where an effect is given, which is only where these trips were, and whether each point is withheld."""
    names = [variable.column for variable in term.variables]
    if term.kind in ("te", "field"):
        if term.in_degrees or term.kind == "field":
            centres = cell_centres(trips[names])
        else:
            low, size = trips[names].min(), (trips[names].max() - trips[names].min()).replace(0, 1) / 15
            centres = low + size * (((trips[names] - low) // size).clip(upper=14) + 0.5)
        cells = centres.loc[own.index]
        points, withheld = (
            cells.drop_duplicates(ignore_index=True),
            vessels.withheld_cells(own, [cells[n] for n in names]),
        )
        return points, withheld.loc[pd.MultiIndex.from_frame(points)].to_numpy(copy=True)
    (name,) = names
    if term.kind == "fixed" and is_factor(term.variables[0], trips):
        levels = levels_of(own[name])
        return pd.DataFrame({name: levels}), withheld_levels(name, own, vessels).loc[levels].to_numpy(copy=True)
    low, high = own[name].quantile([0.005, 0.995])
    along = np.unique(np.linspace(low, high, CURVE_POINTS))
    return pd.DataFrame({name: along}), withheld_along(name, along, own, vessels)

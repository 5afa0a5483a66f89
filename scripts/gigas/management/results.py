"""The result tables, from every procedure's paths on every operating model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.catches.shares import JOINED
from gigas.disclosure import fleets as disclosure
from gigas.inference.quantiles import LEVELS, LEVELS_BY_ENDING
from gigas.management import metrics, tuning
from gigas.management.loop import column_of, of_fleet, of_rule
from gigas.management.metrics import Scores
from gigas.management.record import CATCH
from gigas.models.summaries import QUADRANTS
from gigas.settings.management import Evaluation
from gigas.settings.procedures import Procedure

SHOWN = ("catch_t", "effort", "B_over_Bmsy", "F_over_Fmsy")
PREDICTED_YEARS, BASE_YEARS = 5, 5
_KEYS = ["operating_model", "procedure"]
_WITH_LIMITS = {name: [name + side for side in LEVELS_BY_ENDING] for name in SHOWN}
HEADERS = {
    "performance": [*_KEYS, *metrics.COLUMNS, "meets_limits", "note", "warning", *metrics.NO_CEILING.values(), "blim"],
    "by_year": [*_KEYS, "year", *chain(*_WITH_LIMITS.values()), *QUADRANTS, "p_below_blim"],
    "examples": [*_KEYS, "replicate", "year", *SHOWN],
    "predictions": [*_KEYS, "kind", "series", "year", "median", "lower", "upper", "base_years"],
    "advice": [
        *("procedure", "year", "data_to", "sets", *_WITH_LIMITS["catch_t"], *_WITH_LIMITS["effort"]),
        *("change_in_catch", "change_in_effort", "p_capped", "failed", "warning", "fleets", "current_catch_t"),
    ],
    "by_fleet": [*_KEYS, *disclosure.COLUMNS],
    "tuning": ["procedure", *tuning.COLUMNS],
}
NO_DRAWS = "its run gave no draws"


@dataclass(frozen=True)
class Trial:
    """One procedure on one operating model. `batches` give its paths. There are none if it has an `obstacle`."""

    model: str
    procedure: str
    batches: Sequence[Callable[[], pd.DataFrame]]
    obstacle: str = ""


def result_tables(
    settings: Evaluation,
    trials: Iterable[Trial],
    observed: Mapping[str, pd.DataFrame],
    warnings: Mapping[str, str],
    tunings: Mapping[str, pd.DataFrame],
    blim: float,
    fleets: Mapping[str, pd.DataFrame],
) -> dict[str, pd.DataFrame]:
    """`observed` has each operating model's real data, the reference first, and `warnings` those of its run's fit.

    `fleets` has the table of its `FleetShares`.
    """
    named = [name for own in settings.procedures.values() for rule in own.rules for name in rule.fleets]
    parts: dict[str, list[pd.DataFrame]] = {name: [] for name in HEADERS}
    parts["tuning"] = [row.assign(procedure=name) for name, row in tunings.items()]
    examples: dict[str, Ints] = {}
    for trial in trials:
        rows, real = pd.concat([load() for load in trial.batches] or [pd.DataFrame()]), observed[trial.model]
        found = {"performance": pd.DataFrame([{"note": trial.obstacle or NO_DRAWS}])}
        if len(rows):
            scores = Scores(rows := rows.reset_index(drop=True))
            shown = examples.setdefault(trial.model, _examples(scores, min(map(settings.count, settings.procedures))))
            found = {
                "performance": _performance(scores, settings, blim),
                "by_year": _by_year(scores, blim),
                "examples": rows[rows.replicate.isin(shown)],
                "predictions": _predictions(rows[rows.year < scores.years[0] + PREDICTED_YEARS], real),
                "by_fleet": _by_fleet(scores, disclosure.with_shared_names(fleets[trial.model], named)),
            }
            if trial.model == next(iter(observed)):
                procedure = settings.procedures[trial.procedure]
                places = range(len(procedure.rules))
                found["advice"] = pd.DataFrame([_advice(scores, settings, procedure, place, real) for place in places])
        keys = {
            "operating_model": trial.model,
            "procedure": trial.procedure,
            "warning": warnings[trial.model],
            "blim": blim,
        }
        for name, table in found.items():
            parts[name].append(table.assign(**keys))
    tables = {
        name: pd.concat(own or [pd.DataFrame()], ignore_index=True).reindex(columns=HEADERS[name])
        for name, own in parts.items()
    }
    return tables | {"performance": tables["performance"].astype(dict.fromkeys(("risk_year", "replicates"), "Int64"))}


def _performance(scores: Scores, settings: Evaluation, blim: float) -> pd.DataFrame:
    worst = metrics.judged(row := scores.performance(blim))
    return row.assign(
        meets_limits=(worst.risk_blim <= settings.max_risk_blim) & (worst.p_green >= settings.min_p_green)
    )


def _examples(scores: Scores, among: int) -> Ints:
    """The replicates in the middle of the worst, the middle and the best third, by their mean B/Bmsy."""
    order = np.argsort(scores["B_over_Bmsy"][:among].mean(axis=1), kind="stable")
    return order[np.array([1, 3, 5]) * len(order) // 6] + 1


def _intervals(name: str, values: Floats) -> dict[str, Floats]:
    return {name + side: np.quantile(values, level, axis=0) for side, level in LEVELS_BY_ENDING.items()}


def _by_year(scores: Scores, blim: float) -> pd.DataFrame:
    columns = {column: own for name in SHOWN for column, own in _intervals(name, scores[name]).items()}
    columns |= {name: scores.in_quadrant(name).mean(axis=0) for name in QUADRANTS}
    return pd.DataFrame({"year": scores.years, **columns, "p_below_blim": scores.below(blim).mean(axis=0)})


def _predictions(rows: pd.DataFrame, real: pd.DataFrame) -> pd.DataFrame:
    """The catch is in tonnes. Any other series is over its geometric mean in its last real years, so that it can be set
    beside a series that has been rescaled since, and so that an archive repeats no member's values."""
    tables = []
    for (kind, name), own in real.groupby(["kind", "series"], sort=False):
        base = own[own.whole & (own.value > 0)].tail(0 if kind == CATCH else BASE_YEARS)
        scale = np.exp(np.log(base.value).mean()) if len(base) else 1
        values = rows["catch_t" if kind == CATCH else column_of((str(kind), str(name)))] / scale
        table = values.groupby(rows.year).quantile(np.array(LEVELS)).unstack()
        table = table[list(LEVELS)].set_axis(["median", "lower", "upper"], axis=1).reset_index()
        tables.append(table.assign(kind=kind, series=name, base_years=" ".join(map(str, base.year))))
    return pd.concat(tables)


def _by_fleet(scores: Scores, fleets: pd.DataFrame) -> pd.DataFrame:
    def mean(name: str, fleet: str) -> float:
        return float(scores[column if (column := of_fleet(name, fleet)) in scores.paths else name].mean())

    return fleets.assign(
        **{f"mean_{name}": [mean(name, own) for own in fleets.fleet] for name in ("catch_t", "effort")}
    )


def _advice(
    scores: Scores, settings: Evaluation, procedure: Procedure, place: int, real: pd.DataFrame
) -> dict[str, object]:
    """Of the rule in this place. The first year's advice has only real data, and is the same in all replicates. The
    other unit is uncertain."""

    def first(name: str) -> Floats:
        return scores[of_rule(name, place) if procedure.fleets else name][:, 0]

    rule, year, catches = procedure.rules[place], scores.years[0], real[real.kind == CATCH]
    stated = "effort" if rule.on_effort else "catch_t"
    values = {own: first("advice" if own == stated else own) for own in ("catch_t", "effort")}
    row = {column: value for own, draws in values.items() for column, value in _intervals(own, draws).items()}
    current_t = rule.current_catch_t or settings.current_catch_t or catches.value[catches.recent].mean()
    current_t = first("current_catch_t")[0] if procedure.fleets else current_t
    changes = {
        "change_in_catch": row["catch_t"] / current_t - 1,
        "change_in_effort": row["effort"] / settings.current_effort - 1,
    }
    about = {"year": year, "data_to": min(year - rule.lag, real.year.max()), "sets": stated.removesuffix("_t")}
    doubts = {"p_capped": first("capped").mean(), "failed": bool(first("failed")[0])}
    return about | row | changes | doubts | {"fleets": JOINED.join(rule.fleets), "current_catch_t": current_t}

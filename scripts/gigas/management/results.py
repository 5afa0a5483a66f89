"""The result tables, from every procedure's paths on every operating model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.inference.quantiles import LEVELS, LEVELS_BY_ENDING
from gigas.management import metrics, tuning
from gigas.management.loop import column_of
from gigas.management.metrics import Scores
from gigas.management.record import CATCH
from gigas.models.summaries import QUADRANTS
from gigas.settings.management import Evaluation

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
        *("change_in_catch", "change_in_effort", "p_capped", "failed", "warning"),
    ],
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
) -> dict[str, pd.DataFrame]:
    """`observed` has each operating model's real data, the reference first, and `warnings` those of its run's fit."""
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
            }
            if trial.model == next(iter(observed)):
                found["advice"] = _advice(scores, settings, trial.procedure, real)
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


def _advice(scores: Scores, settings: Evaluation, name: str, real: pd.DataFrame) -> pd.DataFrame:
    """The first year's advice has only real data, and is the same in all replicates. The other unit is uncertain."""
    procedure, year, catches = settings.procedures[name], scores.years[0], real[real.kind == CATCH]
    stated = "effort" if procedure.on_effort else "catch_t"
    first = {own: scores["advice" if own == stated else own][:, 0] for own in ("catch_t", "effort")}
    row = {column: value for own, values in first.items() for column, value in _intervals(own, values).items()}
    current_t = settings.current_catch_t or catches.value[catches.recent].mean()
    changes = {
        "change_in_catch": row["catch_t"] / current_t - 1,
        "change_in_effort": row["effort"] / settings.current_effort - 1,
    }
    about = {"year": year, "data_to": min(year - procedure.lag, real.year.max()), "sets": stated.removesuffix("_t")}
    doubts = {"p_capped": scores["capped"][:, 0].mean(), "failed": bool(scores["failed"][0, 0])}
    return pd.DataFrame([about | row | changes | doubts])

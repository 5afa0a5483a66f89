"""Find the value of one parameter that gives a stated probability, on the replicates that are reported."""

from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from gigas.management.futures import Scenario
from gigas.management.loop import run_both_ways
from gigas.management.metrics import Scores, judged
from gigas.settings.procedures import KINDS, Procedure

COLUMNS = ["parameter", "value", "metric", "target", "achieved", "outcome", "lowest", "highest", "tried"]
AIM, MET = 0.002, 0.01
"""The search stops this near to the target. The target is met within the larger distance, or one replicate's share."""
DIGITS = 4
"""Of the values that are tried, so that a user who writes the result into the settings gets the same numbers."""
SCANNED = 7
_MOST_STEPS = 25


class Outcome(StrEnum):
    MET = "met"
    OUT_OF_REACH = "out of reach"
    EXCEEDED = "always exceeded"
    JUMPED = "jumped over"
    NO_DRAWS = "no draws"


def tune(scenario: Scenario, procedure: Procedure, batches: Iterable[range], blim: float) -> pd.DataFrame:
    """One row. A target that is met is met on its safe side. For any other, the row has the nearest value found."""
    assert procedure.tune
    (metric, target), (low, high) = procedure.tune.target, _searched(scenario, procedure)
    row = {"parameter": procedure.tuned, "metric": metric, "target": target, "lowest": low, "highest": high}
    if not (futures := [own for own in map(scenario.futures, batches) if own]):
        return pd.DataFrame([row | {"outcome": Outcome.NO_DRAWS, "tried": 0}], columns=COLUMNS)
    achieved: dict[float, float] = {}
    sign, near = (1 if metric == "p_green" else -1), max(MET, 1 / sum(len(own.numbers) for own in futures))

    def margin(value: float) -> float:
        """By how much the procedure is safer than its target."""
        if (value := float(f"{value:.{DIGITS}g}")) not in achieved:
            rows = pd.concat([run_both_ways(own, procedure.at(value)) for own in futures])
            achieved[value] = judged(Scores(rows).performance(blim))[metric].item()
        return round(sign * (achieved[value] - target), 9)

    stated = getattr(procedure, procedure.tuned)
    start = scenario.current_catch_t(procedure) if stated is None else stated
    starts = sorted({low, float(np.clip(start, low, high)), high})
    # The probability need not fall steadily. If the first values do not enclose the target, others between them may.
    for values in (starts, np.linspace(low, high, SCANNED + 2).tolist()):
        if pair := next((own for own in pairwise(values) if (margin(own[0]) < 0) != (margin(own[1]) < 0)), None):
            with suppress(RuntimeError):
                brentq(
                    lambda x: 0 if 0 <= margin(x) <= AIM else margin(x), *pair, rtol=10.0**-DIGITS, maxiter=_MOST_STEPS
                )
            break
    safe = [value for value in achieved if margin(value) >= 0]
    best = min(safe or achieved, key=lambda value: (abs(margin(value)), -value if safe else value))
    outcome = Outcome.EXCEEDED if len(safe) == len(achieved) else Outcome.JUMPED
    outcome = Outcome.OUT_OF_REACH if not safe else Outcome.MET if margin(best) <= near else outcome
    found = {"value": best, "achieved": achieved[best], "outcome": outcome, "tried": len(achieved)}
    return pd.DataFrame([row | found], columns=COLUMNS)


def tuned(procedure: Procedure, tuning: pd.DataFrame | None) -> Procedure:
    """With the value that `tune` found, if there is one."""
    return procedure if tuning is None or tuning.value.hasnans else procedure.at(float(tuning.value.item()))


def _searched(scenario: Scenario, procedure: Procedure) -> tuple[float, float]:
    if procedure.tune and procedure.tune.between:
        return procedure.tune.between
    unit = scenario.current_catch_t(procedure) if procedure.tuned == "catch_t" else 1
    low, high = (float(f"{own * unit:.{DIGITS}g}") for own in KINDS[procedure.kind].searched)
    return low, high

"""Suggest a season's window and its pulses from the index and the mean weight (Payá 2018, section 3)."""

from dataclasses import replace

import numpy as np

from gigas.arrays import Floats
from gigas.models.index_depletion.fit import fit_season
from gigas.models.index_depletion.model import Model
from gigas.models.index_depletion.season import Season

NEIGHBOURS = 3
SHORTEST_WINDOW = 8
MAX_PULSES = 6
WEEKS_PER_GROUP = 2
PULSE_COST = 2.0
"""As in AIC, for a pulse's size and its week. Stricter is not safer: a missed pulse hides depletion."""


def changes(season: Season) -> tuple[Floats, Floats]:
    """The log change in the index and in mean weight since the last week with an index; blank without one."""
    found = np.full((2, len(season)), np.nan)
    places = np.flatnonzero(season.observed)
    found[:, places[1:]] = np.diff(np.log([season.index_n[places], season.weight_kg[places]]))
    return found[0], found[1]


def suggest_window(season: Season) -> tuple[int, int]:
    """Start and stop: from where the index stops rising, to where smaller animals make it rise for good.

    A rise must stand out from the noise. Trimming by chance would start high, end low and overstate the depletion.
    """
    places = np.flatnonzero(season.observed)
    y, weight = np.log(season.index_n[places]), season.weight_kg[places]
    steps = np.diff(y)
    clear = 2 * 1.4826 * np.median(np.abs(steps - np.median(steps)))
    count = len(y)
    first = next((i for i in range(count - 1) if y[i] >= y[i + 1 : i + 1 + NEIGHBOURS].mean()), 0)
    if y[first] - y[0] <= clear:
        first = 0
    last = next((i for i in range(count - 1, 0, -1) if y[i] <= y[max(i - NEIGHBOURS, 0) : i].mean()), count - 1)
    if last < count - 1:
        last -= int(y[last - 1] < y[last])
    if y[last:].max() - y[last] <= clear or weight[-1] >= weight[last]:
        last = count - 1
    if last - first + 1 < SHORTEST_WINDOW:
        first, last = 0, count - 1
    return int(places[first]), int(places[last]) + 1


def candidate_weeks(season: Season) -> list[int]:
    """Where the index rises while mean weight falls, or grows at under half its usual rate."""
    index, weight = changes(season)
    stalled = max(np.nanmedian(weight) / 2, 0) + 1e-9
    return np.flatnonzero((index > 0) & (weight <= stalled)).tolist()


def suggest_pulses(model: Model) -> tuple[int, ...]:
    """The candidate weeks that improve the fit by more than they cost.

    Pulses are added one by one, going on past one that does not pay, since two large pulses mask each other.
    """
    candidates = candidate_weeks(model.season)
    scores: dict[tuple[int, ...], float] = {}

    def score(pulses: tuple[int, ...]) -> float:
        if pulses not in scores:
            scores[pulses] = _misfit(model, pulses) + PULSE_COST * len(pulses)
        return scores[pulses]

    chosen: tuple[int, ...] = ()
    score(chosen)
    for _ in range(min(MAX_PULSES, len(candidates))):
        chosen = min((tuple(sorted({*chosen, week})) for week in candidates if week not in chosen), key=score)
        for week in chosen:
            score(tuple(other for other in chosen if other != week))
        if len(chosen) >= len(min(scores, key=scores.__getitem__)) + 2 or np.isinf(score(chosen)):
            break
    return min(scores, key=scores.__getitem__)


def _misfit(model: Model, pulses: tuple[int, ...]) -> float:
    """With one q, as a pulse with its own q explains any jump."""
    season = replace(model.season, pulses=pulses)
    weeks = np.bincount(season.group[season.observed], minlength=len(pulses) + 1)
    if pulses and (weeks.min() < WEEKS_PER_GROUP or season.shortfall(model.per_pulse, estimates_M=True)):
        return np.inf
    trial = replace(model, season=season, per_pulse=False)
    value = fit_season(trial, starts_N1=(3.0,)).optimum.value
    # With few weeks to spare, a parameter lowers the sum of squares by chance more than AIC allows for.
    return value if model.sd else value + model.count / 2 * np.log(model.count / trial.freedom) - len(pulses) / 2

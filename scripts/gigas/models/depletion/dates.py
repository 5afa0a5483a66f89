"""Search the dates of pulses on the likelihood.

A move adds the pulse that a score test favours, refits, drops the pulse that then matters least, and refits again.
Letting old and new dates share the arrival for a moment crosses ridges that moving a pulse in one jump cannot.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.models.depletion.curvature import approximation
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.fit import Fit, descend, fit_from_starts, log_catch_rate, redate, refit
from gigas.models.depletion.model import Model
from gigas.models.depletion.structure import Pulse, Structure

SWEEPS = 12
FEW_MOVES = 300
GAIN = 0.01
"""A move must lower the objective by this much."""
HOPELESS = 2.0
"""The fleets' residual variance at a start, over that of a finished search, at which the start is not worth mending."""


@dataclass(frozen=True)
class Window:
    """`quota` pulses are to be placed among these candidates."""

    candidates: tuple[Pulse, ...]
    quota: int


def yearly_windows(fishery: Fishery, per_year: int) -> list[Window]:
    """Within an area a pulse's fleet is only a label, so its fleets' pulses share one window a year."""
    windows = []
    for year in np.unique(fishery.year):
        fishing = fishery.members @ fishery.catch_n[:, fishery.year == year].any(axis=1).astype(int)
        for area, fleets in enumerate(fishing):
            own = tuple(pulse for pulse in _candidates(fishery, area) if fishery.year[pulse.step] == year)
            windows.append(Window(own, min(per_year * int(fleets), len(own))))
    return [window for window in windows if window.quota]


def whole_window(fishery: Fishery, count: int) -> list[Window]:
    candidates = tuple(pulse for area in range(len(fishery.areas)) for pulse in _candidates(fishery, area))
    return [Window(candidates, min(count, len(candidates)))] if count else []


def _candidates(fishery: Fishery, area: int) -> list[Pulse]:
    """A pulse shows first at an observed step. One at the first of them is part of the initial abundance."""
    return [Pulse(area, int(step)) for step in np.flatnonzero(fishery.observed[area])[1:]]


def search_dates(fishery: Fishery, structure: Structure, windows: list[Window], near: Fit | None = None) -> Fit:
    """Search from the catch spikes, from the rises in catch per effort, and from a `near` fit's dates."""
    spike = np.array([np.fmax.reduce(fishery.spike[own], axis=0) for own in fishery.members])
    rise = np.diff(log_catch_rate(fishery), axis=1, prepend=np.nan)
    guesses = dict.fromkeys(_highest(windows, score) for score in (spike, rise))
    fits = [fit_from_starts(fishery, replace(structure, pulses=pulses), rough=True) for pulses in guesses]
    lowest = min(fits, key=lambda fit: fit.value)
    leader = improve_dates(lowest, windows)
    fits = [leader if fit is lowest else fit if _hopeless(fit, leader) else improve_dates(fit, windows) for fit in fits]
    if near:
        start = refit(near, replace(structure, pulses=near.model.structure.pulses), rough=True)
        fits.append(improve_dates(start, windows))
    best, *others = sorted(fits, key=lambda fit: fit.value)
    for other in others:
        best = _crossed(best, other, windows)
    return best


def _hopeless(start: Fit, leader: Fit) -> bool:
    """Whether a start should only lend its dates. On a long series, mending so poor a one takes most of the time.

    A leader that exhausts the stock is one of many optima, so then no start is given up.
    """
    model = leader.model
    behind = start.value - leader.value > model.power.sum() * np.log(HOPELESS) / 2
    return bool(model.large and behind and not model.exhausted(leader.state).any())


def _crossed(best: Fit, other: Fit, windows: list[Window]) -> Fit:
    """A search that lost may still have found the better dates for some years."""
    crossed = best
    for window in windows:
        ours, theirs = ([fit.model.structure.pulses[i] for i in _placed(fit, window)] for fit in (crossed, other))
        if set(ours) != set(theirs):
            crossed = _better(crossed, ours, theirs) or crossed
    return best if crossed is best else improve_dates(crossed, windows)


def try_every_move(fit: Fit, windows: list[Window]) -> Fit:
    """Where the moves are few, refit each: a score test can overlook one that needs other estimates to change too."""
    if sum(window.quota * (len(window.candidates) - window.quota) for window in windows) > FEW_MOVES:
        return fit
    return _sweep(fit, windows, _best_moves)


def _sweep(fit: Fit, windows: list[Window], improve: Callable[[Fit, Window], Fit]) -> Fit:
    """Go round the windows until each has been tried on the same fit."""
    idle = 0
    for window in windows * SWEEPS:
        improved = improve(fit, window)
        fit, idle = improved, idle + 1 if improved is fit else 0
        if idle == len(windows):
            break
    return fit


def _best_moves(fit: Fit, window: Window) -> Fit:
    for old in [fit.model.structure.pulses[i] for i in _placed(fit, window)]:
        taken = fit.model.structure.pulses
        moved = filter(None, (_better(fit, [old], [new]) for new in window.candidates if new not in taken))
        fit = min(moved, key=lambda one: one.value, default=fit)
    return fit


def _better(fit: Fit, old: list[Pulse], new: list[Pulse]) -> Fit | None:
    """The fit with some pulses replaced, if that improves it."""
    moved = redate(fit, (*(pulse for pulse in fit.model.structure.pulses if pulse not in old), *new), fit.value)
    return moved if moved.value < fit.value - GAIN else None


def _highest(windows: list[Window], score: Floats) -> tuple[Pulse, ...]:
    ranked = ((sorted(w.candidates, key=lambda pulse: -np.nan_to_num(score[pulse])), w.quota) for w in windows)
    return tuple(pulse for candidates, quota in ranked for pulse in candidates[:quota])


def improve_dates(fit: Fit, windows: list[Window]) -> Fit:
    """Fill each window's quota, then move pulses until no move helps."""
    for window in windows:
        while len(_placed(fit, window)) < window.quota:
            fit = min((_with(fit, *new) for new in _promising(fit, window, True)), key=lambda added: added.value)
    return _sweep(fit, windows, _favoured_moves)


def _favoured_moves(fit: Fit, window: Window) -> Fit:
    while better := _move(fit, window):
        fit = better
    return fit


def _placed(fit: Fit, window: Window) -> list[int]:
    """The places, among a fit's pulses, of those in a window."""
    candidates = set(window.candidates)
    return [i for i, pulse in enumerate(fit.model.structure.pulses) if pulse in candidates]


def _move(fit: Fit, window: Window) -> Fit | None:
    for pulse, size in _promising(fit, window):
        added = _with(fit, pulse, size)
        gain, pulses = fit.value - added.value, added.model.structure.pulses
        if gain < GAIN:
            continue
        old = np.array(_placed(fit, window))
        places = _first_pulse(added.model) + old
        cost = np.tanh(added.x[places]) ** 2 / _solved(added, _units(added.model, places))[places].diagonal() / 2
        for i in np.argsort(cost)[:2]:
            if cost[i] < 3 * gain + 0.5:
                moved = redate(added, pulses[: old[i]] + pulses[old[i] + 1 :], fit.value)
                if moved.value < fit.value - GAIN:
                    return moved
    return None


def _promising(fit: Fit, window: Window, filling: bool = False) -> list[tuple[Pulse, float]]:
    """The best unused candidates and their sizes, by what a linearised model gains and then loses by dropping one."""
    taken = set(fit.model.structure.pulses)
    unused = [pulse for pulse in window.candidates if pulse not in taken]
    if not unused:
        return []
    model, x = _extended(fit, unused)
    here = approximation(model)(x)
    assert here is not None, "empty pulses leave abundance as it was"
    new = _first_pulse(model) + len(taken) + np.arange(len(unused))
    old = _first_pulse(model) + np.array(_placed(fit, window), dtype=int)
    columns = here.times(_units(model, new))
    cross, alone = np.delete(columns, new, axis=0), columns[new].diagonal()
    solved = _solved(fit, np.hstack([cross, _units(fit.model, old)]))
    response, variance = solved[:, : len(new)], solved[old, len(new) :].diagonal()
    information = np.maximum(alone - (cross * response).sum(axis=0), 1e-6 * alone + 1e-300)
    size = np.maximum(-here.gradient[new], 0) / information
    gain = size**2 * information / 2
    tries = 3 if len(window.candidates) < 15 else 6
    if filling:
        return [(unused[i], size[i]) for i in np.argsort(-gain, kind="stable")[:tries]]

    left = np.maximum(np.tanh(x[old])[:, None] - response[old] * size, 0)
    cost = (left**2 / (variance[:, None] + response[old] ** 2 / information)).min(axis=0) / 2
    # The linear model overstates the cost of moving a large pulse, so a clear gain is always tried.
    worth = (gain > GAIN) & ((gain > 2) | (cost < 3 * gain + 0.2))
    return [(unused[i], size[i]) for i in np.argsort(cost / 3 - gain, kind="stable") if worth[i]][:tries]


def _first_pulse(model: Model) -> int:
    return model.amounts.start + model.stock.pulses.start


def _units(model: Model, places: Ints) -> Floats:
    """Some columns of the identity matrix."""
    return (np.arange(model.size)[:, None] == places).astype(float)


def _solved(fit: Fit, right: Floats) -> Floats:
    """`right` times a covariance that is good enough to rank moves, and exists even where the curvature is singular."""
    for damping in 10.0 ** np.arange(-6, 30, 2):
        if (solution := fit.optimum.quadratic.solve(right, fit.model.bounds.fixed, damping)) is not None:
            return solution
    return np.zeros(right.shape)


def _extended(fit: Fit, more: list[Pulse]) -> tuple[Model, Floats]:
    """The same fit, with some empty pulses after the others."""
    structure = fit.model.structure
    model = fit.model.with_pulses((*structure.pulses, *more))
    return model, np.insert(fit.x, _first_pulse(model) + len(structure.pulses), np.zeros(len(more)))


def _with(fit: Fit, pulse: Pulse, size: float) -> Fit:
    """Start the pulse part of the way to its size: from zero, it could not move a very large stock."""
    model, x = _extended(fit, [pulse])
    place = _first_pulse(model) + len(fit.model.structure.pulses)
    x[place] = np.arcsinh(min(size / 4, fit.state.N[pulse] / model.stock.unit[place - model.amounts.start]))
    return descend(model, x, rough=True)

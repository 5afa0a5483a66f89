"""What is chosen before a model is fitted: likelihoods, the dates of pulses, and flows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gigas.models.depletion.fishery import Fishery
from gigas.settings.depletion import DepletionPriors, Flow


class Pulse(NamedTuple):
    area: int
    step: int


class Move(NamedTuple):
    """One year's flow. A `net` move stands for a loop of flows, and may run either way."""

    source: int
    target: int
    step: int
    net: bool


@dataclass(frozen=True)
class Structure:
    """Steps count from 0. `likelihoods` has one entry for each fleet."""

    likelihoods: tuple[str, ...]
    priors: DepletionPriors
    pulses: tuple[Pulse, ...] = ()
    moves: tuple[Move, ...] = ()
    mortality_per_area: bool = False


def yearly_moves(fishery: Fishery, flows: list[Flow]) -> tuple[Move, ...]:
    """Each flow in each year in which both of its areas are being fished."""
    moves: list[Move] = []
    for step in map(int, np.flatnonzero(np.diff(fishery.month)) + 1):
        fished = {name: i for i, name in enumerate(fishery.areas) if step in fishery.spans[i][1:]}
        due = [flow for flow in flows if flow.month == fishery.month[step] and {flow.source, flow.to} <= set(fished)]
        links = list(dict.fromkeys((fished[flow.source], fished[flow.to]) for flow in due))
        moves += [Move(source, target, step, net) for source, target, net in _without_loops(links)]
    return tuple(moves)


def _without_loops(links: list[tuple[int, int]]) -> Iterator[tuple[int, int, bool]]:
    """Animals that go round a loop change no area's abundance, so keep only a tree of the links that a loop joins."""
    group = {area: area for link in links for area in link}
    tree, closing = [], []
    for source, target in links:
        if group[source] == group[target]:
            closing.append(source)
        else:
            tree.append((source, target))
            old, new = group[target], group[source]
            group = {area: new if label == old else label for area, label in group.items()}
    looped = {group[area] for area in closing}
    for source, target in tree:
        yield source, target, group[source] in looped

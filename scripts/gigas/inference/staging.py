"""A graph's Jacobian, stage by stage, at a cost that is linear in the number of stages.

What one stage hands to later ones, such as the numbers at age, is treated there as if it were unknown. So a stage's
derivatives are one small dense matrix. Its columns are the stage's own unknowns, then what is carried into it, and then
the unknowns that all stages share. The first stage has only those.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gigas.arrays import Floats, Ints
from gigas.inference.graph import DATA, NOWHERE, UNKNOWN, Graph


class Stage(NamedTuple):
    """The derivatives of its errors, whose numbers are `rows`, and of what it carries `onward`.

    `errors` ends with those of earlier stages that some are correlated with, and `before` points to each row's.
    """

    unknowns: Ints
    rows: Ints
    before: Ints
    errors: np.ndarray
    onward: np.ndarray


class _Link:
    """The partial derivatives of some places that do not depend on each other, by the rows of a table.

    `positions` has each place's among all the partials, and `rows` the row that each of those is by.
    """

    def __init__(self, positions: csr_array, places: slice, rows: Callable[[Ints], Ints], height: int) -> None:
        starts = positions.indptr[places.start : places.stop + 1]
        self._entries, self.height = positions.indices[starts[0] : starts[-1]], len(starts) - 1
        self._matrix = csr_array((1.0 * self._entries, rows(self._entries), starts - starts[0]), (self.height, height))

    def times(self, partials: Floats, table: Any) -> Any:
        self._matrix.data = partials.take(self._entries)
        return self._matrix @ table


class Staging:
    """The chain rule's plan for some `errors` of a graph. Each may be correlated with a `previous` one.

    A stage's table of derivatives has a row for each of its columns, and then one for each place that it derives.
    """

    def __init__(self, graph: Graph, errors: Ints, previous: Ints) -> None:
        self._blocks, stage, depth = graph.blocks, graph.stage, graph.depth
        targets = np.concatenate([outputs[:, kernel.pattern[0]].ravel() for kernel, _, outputs in graph.blocks])
        sources = np.concatenate([inputs[:, kernel.pattern[1]].ravel() for kernel, inputs, _ in graph.blocks])
        last_use, numbers = np.full(len(stage), NOWHERE), np.unique(stage)
        np.maximum.at(last_use, np.append(sources, errors[previous]), stage[np.append(targets, errors)])
        carried = [np.flatnonzero((stage > NOWHERE) & (stage < number) & (last_use >= number)) for number in numbers]
        order = np.lexsort((graph.turn, depth, stage))
        order = order[depth[order] > UNKNOWN]
        of_first = ((stage == NOWHERE) & (depth > UNKNOWN))[sources] & (stage > NOWHERE)[targets]
        by_first, by_others = (
            csr_array((entries, (targets[entries], entries)), (len(stage), len(sources)))[order]
            for entries in map(np.flatnonzero, (of_first, ~of_first & (depth != DATA)[sources]))
        )
        row, shared = np.zeros(len(stage), int), np.flatnonzero((stage == NOWHERE) & (depth == UNKNOWN))
        self._plans: list[tuple[Stage, tuple[int, int], _Link, list[_Link]]] = []
        for number, into, onward in zip(numbers, carried, [*carried[1:], carried[0]], strict=True):
            unknowns = np.flatnonzero((stage == number) & (depth == UNKNOWN))
            columns = np.concatenate([unknowns, into, shared]) if self._plans else shared
            ranks = slice(*np.searchsorted(stage[order], [number, number + 1]))
            derived, width = order[ranks], len(columns)
            row[np.append(columns, derived)] = np.arange(height := width + len(derived))
            starts = np.flatnonzero(np.diff(depth[derived], prepend=0) | np.diff(graph.turn[derived], prepend=0))
            link = partial(_Link, rows=lambda entries: row[sources[entries]])
            ends = pairwise([*(ranks.start + starts), ranks.stop])
            links = [link(by_others, slice(*part), height=height) for part in ends]
            first = link(by_first, ranks, height=self._plans[0][1][0] if self._plans else 0)
            (rows,) = np.nonzero(stage[errors] == number)
            listed = np.append(rows, np.setdiff1d(previous[rows], rows))
            before = np.argsort(listed)[np.searchsorted(np.sort(listed), previous[rows])]
            picks = Stage(unknowns, rows, before, row[errors[listed]], row[onward])
            self._plans.append((picks, (height, width), first, links))

    def linearised(self, values: Floats) -> list[Stage]:
        """At these values of all places."""
        partials = np.hstack([kernel.partials(values.take(inputs)).ravel() for kernel, inputs, _ in self._blocks])
        stages: list[Stage] = []
        first = csr_array((0, self._plans[0][1][1]))
        memory = np.empty(max(height * width for _, (height, width), _, _ in self._plans))  # new pages are slow
        for picks, (height, width), by_first, links in self._plans:
            table, done = memory[: height * width].reshape(height, width), width
            table[:width], table[width:] = np.eye(width), 0
            table[width:, -first.shape[1] :] = by_first.times(partials, first).toarray()
            for link in links:
                table[done : (done := done + link.height)] += link.times(partials, table)
            first = first if stages else csr_array(table)
            stages.append(picks._replace(errors=table[picks.errors], onward=table[picks.onward]))
        return stages


def times(stages: list[Stage], change: Floats) -> Floats:
    """The Jacobian times a change in the unknowns, or times each column of a matrix."""
    product = np.empty((sum(len(stage.rows) for stage in stages), *change.shape[1:]))
    rest, shared = change[:0], change[stages[0].unknowns]
    for stage in stages:
        columns = np.concatenate([change[stage.unknowns], rest])
        product[stage.rows] = stage.errors[: len(stage.rows)] @ columns
        rest = np.concatenate([stage.onward @ columns, shared])
    return product

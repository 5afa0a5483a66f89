"""A model as small equations, each applied to many rows, such as the months of a fishery.

A model's quantities are arrays of places in one vector, which starts with the unknowns. An equation is ordinary NumPy
code, whose arrays start with the rows. CasADi differentiates it, so a model states no derivative.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gigas.arrays import Floats, Ints, each_array
from gigas.inference.kernels import Kernel, flattened, kernel_of
from gigas.inference.standardised import Standardised, values_at

NOWHERE = -1
"""The place of the number 0, and the stage of what belongs to no time."""
DATA, UNKNOWN = -1, 0
"""The depths of places that no equation gives."""


class _FromPriors:
    """Acts as a `Kernel` of one row. Not every prior's quantiles can be written in CasADi."""

    def __init__(self, parameters: list[Standardised]) -> None:
        self.parameters, self.pattern = parameters, np.tile(np.arange(len(parameters)), (2, 1))

    def values(self, inputs: Floats) -> Floats:
        return values_at(self.parameters, inputs[0])[0][None]

    def adjoint(self, inputs: Floats, by_outputs: Floats) -> Floats:
        return self.partials(inputs) * by_outputs

    def partials(self, inputs: Floats) -> Floats:
        return values_at(self.parameters, inputs[0])[1][None]


class Block(NamedTuple):
    """A kernel, and the places of its inputs and outputs in each row."""

    kernel: Kernel | _FromPriors
    inputs: Ints
    outputs: Ints


class Graph:
    """It starts from the `stage` of each unknown, which is its year. A result has the last stage of its inputs.

    By place, `depth` counts the equations that lead to it, and `turn` is its row in a recursion.
    """

    def __init__(self, stage: Ints) -> None:
        self.unknowns, self.stage = len(stage), np.append(stage, NOWHERE)
        self.depth = np.append(np.full(len(stage), UNKNOWN), DATA)
        self.turn, self._data = np.zeros_like(self.depth), np.zeros(len(self.depth))
        self._blocks: dict[tuple[int, object], list[Block]] = {}

    def apply(self, equation: Callable[..., Any], *arguments: Any, recursive: bool = False) -> Any:
        """The places of its results. Arrays of whole numbers are places, and arrays of floats are data.

        If it is `recursive`, each row's first result is the next row's first argument.
        """
        arguments = each_array(self._placed, arguments)
        kernel = kernel_of(equation, arguments, recursive)
        inputs = flattened(arguments).take(kernel.used, axis=1)
        stage, depth = self.stage[inputs].max(axis=1, keepdims=True), 1 + max(self.depth[inputs].max(), UNKNOWN)
        outputs = self._new((len(inputs), kernel.size), np.maximum.accumulate(stage) if recursive else stage, depth)
        if recursive:
            inputs[1:, : kernel.states] = outputs[:-1, : kernel.states]
            self.turn[outputs] = np.arange(len(outputs))[:, None]
        group = depth, len(self._blocks) if recursive else kernel
        self._blocks.setdefault(group, []).append(Block(kernel, inputs, outputs))
        return each_array(lambda columns: outputs[:, columns[0]], kernel.results)

    def from_priors(self, parameters: list[Standardised], coordinates: Ints) -> Ints:
        """The places of some parameters' values, (1, parameters). Their coordinates are unknowns of no time."""
        outputs = self._new((1, len(parameters)), NOWHERE, 1)
        self._blocks[1, len(self._blocks)] = [Block(_FromPriors(parameters), coordinates[None], outputs)]
        return outputs

    @cached_property
    def blocks(self) -> list[Block]:
        """In the order of use, once the model is stated. The rows of one equation at one depth are run together."""
        groups = (zip(*parts, strict=True) for _, parts in sorted(self._blocks.items(), key=lambda group: group[0][0]))
        return [Block(kernels[0], np.vstack(inputs), np.vstack(outputs)) for kernels, inputs, outputs in groups]

    def values(self, x: Floats) -> Floats:
        """At every place."""
        values = np.concatenate([x, self._data[len(x) :]])
        for kernel, inputs, outputs in self.blocks:
            values[outputs] = kernel.values(values.take(inputs))
        return values

    def gradient(self, values: Floats, places: Ints, by_places: Floats) -> Floats:
        """Of any function by the unknowns, from its derivatives by some places."""
        slopes = np.bincount(places, by_places, len(values)).astype(float, copy=False)
        for kernel, inputs, outputs in reversed(self.blocks):
            np.add.at(slopes, inputs.ravel(), kernel.adjoint(values.take(inputs), slopes.take(outputs)).ravel())
        return slopes[: self.unknowns]

    def _placed(self, array: np.ndarray) -> Ints:
        return array if array.dtype.kind == "i" else self._new(array.shape, NOWHERE, DATA, array)

    def _new(self, shape: tuple[int, ...], stage: Ints | int, depth: int, data: Floats | float = 0.0) -> Ints:
        """They go before the last place, which stays that of 0."""
        first = len(self.stage) - 1
        self.stage, self.depth, self.turn, self._data = (
            np.concatenate([old[:-1], np.broadcast_to(new, shape).ravel(), old[-1:]])
            for old, new in ((self.stage, stage), (self.depth, depth), (self.turn, 0), (self._data, data))
        )
        return np.arange(first, len(self.stage) - 1).reshape(shape)

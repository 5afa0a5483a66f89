"""One equation, traced on CasADi's symbols, and run with its automatic derivatives on many rows of inputs."""

from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from gigas.arrays import Floats, Ints, each_array
from gigas.inference.evaluation import on_rows

_TRACED: dict[object, "Kernel"] = {}


def flattened(arrays: Any) -> np.ndarray:
    """The arrays of a record side by side, (rows, values). An array with one row stands for all."""
    tables: list[np.ndarray] = []
    each_array(lambda array: tables.append(array.reshape(len(array), np.prod(array.shape[1:], dtype=int))), arrays)
    (rows,) = np.broadcast_shapes(*(table.shape[:1] for table in tables))
    return np.hstack([np.broadcast_to(table, (rows, table.shape[1])) for table in tables])


def numbered(arrays: Any) -> Any:
    """The same record with one row, which holds each value's column in `flattened`."""
    columns = iter(range(flattened(arrays).shape[1]))
    return each_array(lambda array: np.fromiter(columns, int, array[:1].size).reshape(1, *array.shape[1:]), arrays)


def kernel_of(equation: Callable[..., Any], arguments: Sequence[Any], recursive: bool = False) -> "Kernel":
    """An equation is traced once for each shape of a row."""
    key = equation, each_array(lambda array: array.shape[1:], tuple(arguments)), recursive
    if key not in _TRACED:
        _TRACED[key] = Kernel(equation, arguments, arguments[0][0].size if recursive else 0)
    return _TRACED[key]


class Kernel:
    """Its inputs are the `used` columns of the flattened arguments, and `results` numbers its outputs.

    In a recursion, the first `states` outputs of a row are the first inputs of the next. `pattern` has the output and
    the input of each of the `partials`.
    """

    def __init__(self, equation: Callable[..., Any], arguments: Sequence[Any], states: int) -> None:
        symbols = ca.SX.sym("input", flattened(tuple(arguments)).shape[1])
        elements = np.fromiter(ca.vertsplit(symbols), object)
        results = equation(*each_array(elements.take, numbered(tuple(arguments))))
        outputs = ca.cse(ca.SX(ca.vertcat(*flattened(results)[0])))
        self.states, self.results, self.size = states, numbered(results), outputs.numel()
        self.used = np.union1d(np.arange(states), np.flatnonzero(ca.which_depends(outputs, symbols, 1, False)))
        inputs = symbols[self.used.tolist()]
        jacobian = ca.cse(ca.jacobian(outputs, inputs))
        self.pattern: Ints = np.array(jacobian.sparsity().get_triplet(), int)
        self._row = ca.Function("row", [inputs], [outputs])
        self._partials = ca.Function("partials", [inputs], [jacobian])
        self._mapped: dict[int, tuple[ca.Function, ca.Function, ca.Function]] = {}
        if states:
            state, others = ca.vertsplit(inputs, [0, states, inputs.numel()])
            self._row = ca.Function("row", [state, others], [outputs[:states], outputs])

    def values(self, inputs: Floats) -> Floats:
        return on_rows(self._functions(len(inputs))[0], inputs)

    def adjoint(self, inputs: Floats, by_outputs: Floats) -> Floats:
        """The derivatives of any function by the inputs, from those by the outputs."""
        return on_rows(self._functions(len(inputs))[1], inputs, by_outputs)

    def partials(self, inputs: Floats) -> Floats:
        """Of each row by itself."""
        return on_rows(self._functions(len(inputs))[2], inputs)

    def _functions(self, rows: int) -> tuple[ca.Function, ca.Function, ca.Function]:
        if rows not in self._mapped:
            inputs, seeds = ca.MX.sym("inputs", len(self.used), rows), ca.MX.sym("seeds", self.size, rows)
            if self.states:
                loop = self._row.mapaccum(rows, {"base": -1})
                outputs = loop(inputs[: self.states, 0], inputs[self.states :, :])[1]
            else:
                outputs = self._row.map(rows)(inputs)
            adjoint = ca.densify(ca.gradient(ca.dot(outputs, seeds), inputs))
            functions = ca.Function("values", [inputs], [outputs]), ca.Function("adjoint", [inputs, seeds], [adjoint])
            self._mapped[rows] = *functions, self._partials.map(rows)
        return self._mapped[rows]

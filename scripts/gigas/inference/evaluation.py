"""Call CasADi functions without their wrappers, which cost more than a small function does."""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import casadi as ca
import numpy as np

from gigas.arrays import Floats
from gigas.inference import native

_LOG_DENSITY = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_size_t, *[ctypes.c_void_p] * 4)
_IDLE = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_size_t] * 2, *[ctypes.c_void_p] * 3)(lambda *_: 0)
_IMPOSSIBLE = 1e30


def evaluate(function: ca.Function, points: Floats) -> dict[str, Floats]:
    """A function's outputs by name at every point. Each has its own length in place of the points' last axis."""
    points = np.ascontiguousarray(points, dtype=float)
    outputs = [np.empty((*points.shape[:-1], function.nnz_out(k))) for k in range(function.n_out())]
    _interpreter(function.map(points[..., 0].size), [points], outputs)()
    return dict(zip(function.name_out(), outputs, strict=True))


def on_rows(mapped: ca.Function, *arguments: Floats) -> Floats:
    """The one result of a function that is already mapped over the rows of its contiguous arguments."""
    result = np.empty((len(arguments[0]), mapped.nnz_out(0) // len(arguments[0])))
    _interpreter(mapped, arguments, [result])()
    return result


def _interpreter(function: ca.Function, arguments: Sequence[Floats], results: Sequence[Floats]) -> Callable[[], object]:
    """A call that reads `arguments` and fills `results`, which the caller keeps."""
    buffer: Any  # CasADi's stubs ask for a size that its methods do not take
    buffer, run = function.buffer()
    for k, argument in enumerate(arguments):
        buffer.set_arg(k, argument.data)
    for k, result in enumerate(results):
        buffer.set_res(k, result.data)
    return lambda: (run(), buffer)  # `run` does not keep its buffer alive


class Density:
    """A log density and its gradient, as machine code where that can run, and otherwise by CasADi's interpreter.

    Either way `address` is that of a C function with nutpie's calling convention, and `idle_address` that of one which
    derives nothing from a draw.
    """

    def __init__(self, function: ca.Function) -> None:
        self.size = function.nnz_in(0)
        arrays = self._point, self._gradient, self._value = np.zeros(self.size), np.zeros(self.size), np.zeros(1)
        self.engine = native.compile_density(function)
        if self.engine:
            self.address, self.idle_address = map(self.engine.get_function_address, ("log_density", "nothing"))
            call, arguments = _LOG_DENSITY(self.address), (self.size, *(own.ctypes.data for own in arrays), None)
            self._run: Callable[[], object] = lambda: call(*arguments)
        else:
            self._run = _interpreter(function, [self._point], [self._value, self._gradient])
            self._callback = _callback(self._run, *arrays)
            self.address, self.idle_address = (
                ctypes.cast(own, ctypes.c_void_p).value for own in (self._callback, _IDLE)
            )

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        self._point[:] = point
        self._run()
        return self._value[0], self._gradient.copy()

    def cost(self, point: Floats) -> tuple[float, Floats]:
        """The negative, for an optimiser, which needs it to be finite."""
        value, gradient = self(point)
        return (-value, -gradient) if np.isfinite(value + gradient.sum()) else (_IMPOSSIBLE, np.zeros(self.size))


def _callback(run: Callable[[], object], point: Floats, gradient: Floats, value: Floats) -> Any:
    own_point, own_gradient, own_value = (array.ctypes.data for array in (point, gradient, value))

    def log_density(_: int, point_at: int, gradient_at: int, value_at: int, __: int) -> int:
        ctypes.memmove(own_point, point_at, point.nbytes)
        run()
        ctypes.memmove(gradient_at, own_gradient, gradient.nbytes)
        ctypes.memmove(value_at, own_value, value.nbytes)
        with np.errstate(all="ignore"):
            return not np.isfinite(value[0] + gradient.sum())

    return _LOG_DENSITY(log_density)

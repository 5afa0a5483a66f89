"""Build long CasADi expressions quickly.

One operation from Python costs as much as a hundred inside CasADi. So a function is traced once, and a loop is left to
CasADi. The expression that results is the same.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, wraps
from typing import Any

import casadi as ca

from gigas.arrays import Floats

Symbol = Any  # a CasADi SX scalar or column, or a float
_FACTORS = 6


def traced(function: Callable[..., Sequence[Symbol]]) -> Callable[..., Sequence[Symbol]]:
    """For a function of scalars, which gives several and reads nothing but its arguments."""

    @wraps(function)
    def call(*arguments: Symbol) -> Sequence[Symbol]:
        return _trace(function, len(arguments)).call([*map(ca.SX, arguments)])

    return call


@cache
def _trace(function: Callable[..., Sequence[Symbol]], count: int) -> ca.Function:
    arguments = ca.vertsplit(ca.SX.sym("argument", count))
    return ca.Function("traced", arguments, ca.cse([*map(ca.SX, function(*arguments))]))


def scan(step: Callable[..., Sequence[Symbol]], first: Sequence[Symbol], *columns: Symbol) -> list[Symbol]:
    """Run a recursion down some columns, of which a scalar stands for a constant one.

    `step` takes the state and a row, and gives the next state and then its results. These are returned as columns.
    """
    table = ca.SX(ca.horzcat(*(_down(own, max(ca.SX(one).numel() for one in columns)) for own in columns))).T
    loop = _loop(step, len(first), *table.shape)
    return ca.horzsplit(loop(ca.SX(ca.vertcat(*first)), table)[1].T)


def _down(column: Symbol, length: int) -> Symbol:
    return ca.repmat(column, length // ca.SX(column).numel())


@cache
def _loop(step: Callable[..., Sequence[Symbol]], states: int, inputs: int, length: int) -> ca.Function:
    state, row = ca.SX.sym("state", states), ca.SX.sym("row", inputs)
    found = step(*ca.vertsplit(state), *ca.vertsplit(row))
    once = ca.Function("step", [state, row], ca.cse([ca.vertcat(*found[:states]), ca.vertcat(*found[states:])]))
    return once.mapaccum(length)


def sparse(matrix: Floats) -> ca.DM:
    return ca.sparsify(ca.DM(matrix))


def log_product(column: Symbol) -> Symbol:
    """The sum of the logs. A log costs as much as ten products, and a few factors at a time cannot overflow."""
    factors = ca.vertsplit(ca.vertcat(column, ca.DM.ones(-column.numel() % _FACTORS)), -(-column.numel() // _FACTORS))
    return ca.sum1(ca.log(math.prod(factors)))


def mean(column: Symbol) -> Symbol:
    return ca.sum1(column) / column.numel()

"""When an optimised fit has converged. The rule is the same for every model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from gigas.arrays import Bools, Floats
from gigas.inference.checks import Check, judge
from gigas.inference.optimise import GRADIENT_LIMIT, Bounds, Optimum, positive_definite


class Bounded(Protocol):
    @property
    def bounds(self) -> Bounds: ...


M = TypeVar("M", bound=Bounded)


@dataclass(frozen=True)
class Optimised(ABC, Generic[M]):
    """A model at its optimum. `rivals` are the objective's values at the ends of independent starts."""

    model: M
    optimum: Optimum
    rivals: tuple[float, ...] = ()

    @cached_property
    @abstractmethod
    def hessian(self) -> Floats: ...

    @property
    def x(self) -> Floats:
        return self.optimum.x

    @cached_property
    def at_bound(self) -> Bools:
        return self.model.bounds.reached(self.x)

    @property
    def stationary(self) -> bool:
        return self.optimum.steepest < GRADIENT_LIMIT

    @cached_property
    def curved(self) -> bool:
        """Whether the Hessian is positive definite among the parameters that are free to move."""
        return positive_definite(self.hessian, ~self.model.bounds.fixed & ~self.at_bound)

    @property
    def converged(self) -> bool:
        """A zero gradient alone may be a saddle or a ridge."""
        return self.stationary and self.curved


def converged_check(fits: Sequence[Optimised], remedy: str, remark: str = "") -> Check:
    """Of one fit, or of several that are reported together."""
    steepest, curved = max(fit.optimum.steepest for fit in fits), all(fit.curved for fit in fits)
    finding = f"The largest gradient is {steepest:.1e} (accepted: below {GRADIENT_LIMIT:g}), and the Hessian is "
    finding += "positive definite." if curved else "not positive definite, so standard errors are rough at best."
    return judge("converged", all(fit.converged for fit in fits), steepest, f"{finding} {remark}".strip(), remedy)

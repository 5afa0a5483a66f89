"""When an optimised fit has converged. The rule is the same for every model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Protocol, TypeVar

from gigas.arrays import Bools, Floats
from gigas.inference.checks import Check, judge
from gigas.inference.optimise import GRADIENT_LIMIT, Bounds, Optimum, positive_definite

SAME_OPTIMUM = 0.01


def converged(steepest: float, curved: bool, unmet: Sequence[str] = ()) -> bool:
    """A zero gradient alone may be a saddle or a ridge. `unmet` has a sentence for each further condition missed."""
    return steepest < GRADIENT_LIMIT and curved and not unmet


def converged_check(steepest: float, curved: bool, remedy: str, remark: str = "", unmet: Sequence[str] = ()) -> Check:
    finding = f"The largest gradient is {steepest:.1e} (accepted: below {GRADIENT_LIMIT:g}), and the Hessian is "
    finding += "positive definite." if curved else "not positive definite, so standard errors are rough at best."
    finding = " ".join([finding, *unmet, remark]).strip()
    return judge("converged", converged(steepest, curved, unmet), steepest, finding, remedy)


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
        """The Hessian is not measured on a slope."""
        return converged(self.optimum.steepest, self.stationary and self.curved)

    def starts_check(self, remedy: str, needed: int = 2, same: float = SAME_OPTIMUM, better: str = "") -> Check:
        """Starts agree if they end within `same` of the best. `better` tells of a better fit found by other means."""
        agreeing = sum(value < min(self.rivals) + same for value in self.rivals)
        finding = f"{agreeing} of {len(self.rivals)} starts reached the best optimum (accepted: {needed} or more)."
        passed = agreeing >= needed and not better
        return judge("starts", passed, agreeing, f"{finding} {better}".strip(), remedy, "warn")

"""The diagnostics of any model, from the few things that its `Subject` can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.inference import diagnostics
from gigas.inference.checks import Check, checks_table, judge
from gigas.inference.influence import Omission, influence_checks, influence_table
from gigas.progress import progress
from gigas.settings.base import PEELS
from gigas.tables.store import Results

S = TypeVar("S")
D = TypeVar("D")
Tables = dict[str, pd.DataFrame]


class Forecast(NamedTuple):
    """Of one observation that a peel left out. `naive` is the last one that it kept."""

    series: str
    time: float
    observed: float
    predicted: float
    naive: float


@dataclass(frozen=True)
class Peel:
    """A fit without the latest data. `Peel()` is one that could not be fitted.

    `paths` holds each followed quantity by decimal year. `tables` are for a later model to read.
    """

    converged: bool = False
    paths: Mapping[str, pd.Series] = field(default_factory=lambda: {"biomass_t": pd.Series([np.nan], [np.nan])})
    forecasts: Sequence[Forecast] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class Refit:
    """A fit to simulated data, with each quantity's estimate and 95% limits. `Refit()` is one that failed."""

    converged: bool = False
    estimates: Mapping[str, Iterable[float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Profile:
    """A likelihood profile with its 95% limits. `judged` is the number that its check reports."""

    quantity: str
    values: ArrayLike
    delta_nll: ArrayLike
    lower: float
    upper: float
    closed: bool
    judged: float
    remedy: str


@dataclass
class Subject(ABC, Generic[S, D]):
    """A fitted run. `tables` are its own results, and `earlier` those of the runs that it reads, with their peels."""

    data: D
    settings: S
    tables: Results
    earlier: Results
    seed: int

    replicates: ClassVar[int] = 40
    peeled: ClassVar[str] = "years"

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @abstractmethod
    def peel(self, number: int) -> Peel:
        """The run without this many of its last years. 0 is the run itself."""

    @abstractmethod
    def simulate(self) -> tuple[Any, Mapping[str, float]] | None:
        """New data from the fit, with the true quantities behind them. None if there is no fit."""

    @abstractmethod
    def refit(self, simulated: Any, seed: int) -> Refit:
        """Fit what `simulate` gave, making again the choices that the run made from its data."""

    def profiles(self) -> Iterable[Profile]:
        return ()

    def omissions(self) -> Iterable[Omission]:
        """Refits without each of the observations that move its status most."""
        return ()

    @cached_property
    def peels(self) -> list[Peel]:
        return [self.peel(number) for number in progress(range(PEELS + 1), "Peels")]


def retrospective(subject: Subject) -> Tables:
    rows = [
        (number, quantity, float(time), value, peel.converged)
        for number, peel in enumerate(subject.peels)
        for quantity, path in peel.paths.items()
        for time, value in path.items()
    ]
    table = pd.DataFrame(rows, columns=diagnostics.RETROSPECTIVE_COLUMNS)
    kept = {f"peel_{n}/{name}": own for n, peel in enumerate(subject.peels) for name, own in peel.tables.items()}
    return _judged(table, diagnostics.retrospective_checks(table, subject.peeled)) | kept


def hindcast(subject: Subject) -> Tables:
    rows = [(number, *forecast) for number, peel in enumerate(subject.peels) for forecast in peel.forecasts]
    table = pd.DataFrame(rows, columns=diagnostics.HINDCAST_COLUMNS)
    return _judged(table, diagnostics.hindcast_checks(table))


def profile(subject: Subject) -> Tables:
    tables, checks = [], []
    for own in subject.profiles():
        tables.append(pd.DataFrame({"quantity": own.quantity, "value": own.values, "delta_nll": own.delta_nll}))
        ending = "" if own.closed else ", open-ended"
        finding = f"{own.quantity}: the 95% interval is {own.lower:.3g} to {own.upper:.3g}{ending}."
        checks.append(judge("profile", own.closed, own.judged, finding, own.remedy))
    return _judged(pd.concat(tables, ignore_index=True), checks)


def influence(subject: Subject) -> Tables:
    """Also the refits' draws, from which the advice is worked out again."""
    omissions, whole = list(subject.omissions()), subject.tables["stock_draws"]
    table = influence_table(omissions, whole)
    draws = [own.draws.assign(case=own.case) for own in omissions if len(own.draws)] or [whole[:0].assign(case="")]
    return _judged(table, influence_checks(table)) | {"stock_draws": pd.concat(draws, ignore_index=True)}


def self_test(subject: Subject, replicates: int | None = None) -> Tables:
    """A refit that fails keeps its rows, so that it counts."""
    rows = []
    for number in progress(range(1, (replicates or subject.replicates) + 1), "Self-test refits"):
        if (drawn := subject.simulate()) is None:
            break
        simulated, truth = drawn
        refit = subject.refit(simulated, subject.seed + number)
        for quantity, true in truth.items():
            rows.append((number, quantity, true, *refit.estimates.get(quantity, [np.nan] * 3), refit.converged))
    table = pd.DataFrame(rows, columns=diagnostics.SELF_TEST_COLUMNS)
    return _judged(table, diagnostics.self_test_checks(table))


def _judged(table: pd.DataFrame, checks: list[Check]) -> Tables:
    return {"table": table, "checks": checks_table(checks)}


DIAGNOSTICS: dict[str, Callable[[Subject], Tables]] = {
    "retrospective": retrospective,
    "hindcast": hindcast,
    "profile": profile,
    "influence": influence,
    "self_test": self_test,
}

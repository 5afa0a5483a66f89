"""The harvest rules. They are handed observations and settings, and import nothing that holds a stock."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from gigas.arrays import Floats
from gigas.management.own_rule import call_own
from gigas.management.record import Record, mean_of_known
from gigas.management.seen import Seen
from gigas.seeds import derive_seed
from gigas.settings.procedures import ESTIMATOR, OWN, Procedure

SEASON_WINDOW = 3
"""The in-season rule averages this many last months."""


@dataclass(frozen=True)
class Manager:
    """A procedure, with the constants that it takes from the real data. Advice is in tonnes, or in recent efforts.

    `targets` are the target values of the indices that it follows, and `current` is the advice in force.
    """

    procedure: Procedure
    targets: Mapping[str, float]
    current: float
    seed: int

    @classmethod
    def of(cls, procedure: Procedure, record: Record, current: float, seed: int) -> "Manager":
        series = record.monthly if procedure.kind == "in_season" else record.indices
        targets = {name: record.target(series[name], procedure.target_years) for name in procedure.index or series}
        return cls(procedure, targets, current, seed)

    def advise(self, seen: Seen) -> Floats:
        """For each replicate. It is blank where the rule failed."""
        wanted = self.procedure.multiplier * _RULES[self.procedure.kind](self, seen)
        return self.limited(np.broadcast_to(wanted, seen.last.shape), seen.last)

    def limited(self, advice: Floats, last: Floats) -> Floats:
        fall, rise = self.procedure.max_fall, self.procedure.max_rise
        return np.clip(advice, 0 if fall is None else (1 - fall) * last, np.inf if rise is None else (1 + rise) * last)

    def abundance(self, months: Mapping[str, Floats]) -> Floats:
        """Over that of the target years, from the last of the months that have been seen, (replicates, months)."""
        logs = [np.log(months[name][:, -SEASON_WINDOW:] / target) for name, target in self.targets.items()]
        return np.exp(mean_of_known(np.hstack(logs)))

    def revised(self, quota_t: Floats, abundance: Floats, last: Floats) -> Floats:
        """Without any value, the quota stays."""
        return np.where(
            np.isfinite(abundance),
            self.limited(self.procedure.multiplier * _stated(self) * abundance**self.procedure.gain, last),
            quota_t,
        )


def _stated(manager: Manager, _: Seen | None = None) -> float:
    own = manager.procedure
    return 1.0 if own.on_effort else manager.current if own.catch_t is None else own.catch_t


def _index_ratio(manager: Manager, seen: Seen) -> Floats:
    """An index without a new value since the last advice does not change it again."""
    own, ratios = manager.procedure, []
    for name in manager.targets:
        values = _known(seen.indices[name])[:, -own.last_values - own.earlier_values :]
        ratio = values[:, own.earlier_values :].mean(axis=1) / values[:, : own.earlier_values].mean(axis=1)
        ratios.append(np.where(seen.first | np.isfinite(seen.indices[name][:, -1]), ratio, 1))
    return seen.last * _together(ratios) ** own.gain


def _index_target(manager: Manager, seen: Seen) -> Floats:
    own = manager.procedure
    ratios = [
        _known(seen.indices[name])[:, -own.last_values :].mean(axis=1) / target
        for name, target in manager.targets.items()
    ]
    return _stated(manager) * _together(ratios) ** own.gain


def _hockey_stick(manager: Manager, seen: Seen) -> Floats:
    """Fmsy times the last estimated biomass, cut below the trigger. Replicates with the same data share one fit."""
    own, names, estimate = manager.procedure, list(manager.targets), import_module(ESTIMATOR).estimate
    settings, seed = own.refit(), derive_seed(manager.seed, "refit", str(seen.year))
    data = np.stack([seen.catch_t, *(seen.indices[name] for name in names)], axis=1)
    distinct = {rows.tobytes(): rows for rows in data}
    fits = {
        key: estimate(seen.years, rows[0], dict(zip(names, rows[1:], strict=True)), settings, seed)
        for key, rows in distinct.items()
    }
    status, msy_t = np.array([fits[rows.tobytes()] for rows in data]).T
    return msy_t * status * np.clip((status - own.limit) / (own.trigger - own.limit), 0, 1)


def _known(values: Floats) -> Floats:
    """The years that have a value, which are the same in all replicates."""
    return values[:, np.isfinite(values[0])]


def _together(ratios: list[Floats]) -> Floats:
    return np.exp(np.log(ratios).mean(axis=0))


_RULES: dict[str, Callable[[Manager, Seen], Floats | float]] = {
    "constant_catch": _stated,
    "constant_effort": _stated,
    "index_ratio": _index_ratio,
    "index_target": _index_target,
    "hockey_stick": _hockey_stick,
    "in_season": _stated,
    OWN: lambda manager, seen: call_own(manager.procedure.rule, seen),
}

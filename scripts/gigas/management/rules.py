"""The harvest rules. They are handed observations and settings, and import nothing that holds a stock."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from gigas.arrays import Floats
from gigas.management.own_rule import call_own
from gigas.management.record import Record, mean_of_known
from gigas.management.seen import Seen
from gigas.models.worlds import CURRENT_YEARS
from gigas.seeds import derive_seed
from gigas.settings.procedures import ESTIMATOR, OWN, Rule

SEASON_WINDOW = 3
"""The in-season rule averages this many last months."""


@dataclass(frozen=True)
class Manager:
    """A rule, with the constants that it takes from the real data. Advice is in tonnes, or in recent efforts.

    `targets` are the target values of the indices that it follows, and `current` is the advice in force. Its
    fleets have this `share` of the recent catch.
    """

    procedure: Rule
    targets: Mapping[str, float]
    current: float
    seed: int
    share: float

    @classmethod
    def of(cls, procedure: Rule, record: Record, current: float, seed: int, share: float) -> "Manager":
        series = record.monthly if procedure.kind == "in_season" else record.indices
        targets = {name: record.target(series[name], procedure.target_years) for name in procedure.index or series}
        return cls(procedure, targets, current, seed, share)

    def advise(self, seen: Seen) -> Floats:
        """For each replicate. It is blank where the last advice stays.

        That is where the rule failed, had no new index value, or would raise the limit although an index is 0.
        """
        wanted = self.procedure.multiplier * _RULES[self.procedure.kind](self, seen)
        advice = self.limited(np.broadcast_to(wanted, seen.last.shape), seen.last)
        return np.where(advice > seen.last, np.nan, advice) if self._sees_zero(seen) else advice

    def _sees_zero(self, seen: Seen) -> bool:
        """Whether an index has a 0 among its last values, or after them. Such an index may no longer be followed."""
        if self.procedure.kind not in ("index_ratio", "index_target", "hockey_stick"):
            return False
        for name in self.procedure.index or seen.zero_years:
            judged = seen.years[-CURRENT_YEARS:]
            if name in seen.indices:
                judged = seen.years[np.isfinite(seen.indices[name][0])][-self.procedure.last_values :]
            if any(year >= judged[0] for year in seen.zero_years.get(name, ())):
                return True
        return False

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


def _updated(manager: Manager, seen: Seen) -> list[str]:
    """The indices with a value that last year's advice could not use."""
    newest = seen.years >= seen.due
    return [name for name in manager.targets if np.isfinite(seen.indices[name][0, newest]).any()]


def _index_ratio(manager: Manager, seen: Seen) -> Floats | float:
    """An index without a new value does not change the advice again."""
    if not (updated := _updated(manager, seen)):
        return np.nan
    own, ratios = manager.procedure, []
    for name in manager.targets:
        values = _known(seen.indices[name])[:, -own.last_values - own.earlier_values :]
        ratio = values[:, own.earlier_values :].mean(axis=1) / values[:, : own.earlier_values].mean(axis=1)
        ratios.append(ratio if name in updated else np.ones_like(ratio))
    return seen.last * _together(ratios) ** own.gain


def _index_target(manager: Manager, seen: Seen) -> Floats | float:
    if not _updated(manager, seen):
        return np.nan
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
    return manager.share * msy_t * status * np.clip((status - own.limit) / (own.trigger - own.limit), 0, 1)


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

"""A procedure's performance on one operating model, with Monte Carlo errors."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.management.loop import WITHOUT_CEILING
from gigas.models.summaries import in_quadrants

MAIN = ("p_green", "risk_blim", "mean_catch_t", "catch_change", "p_closed")
OTHERS = ("late_risk_blim", "late_catch_t", "mean_effort", "p_capped", "p_failed", "closed_months")
COLUMNS = [*MAIN, *(f"{name}_se" for name in MAIN), "risk_year", *OTHERS, "replicates"]
NO_CEILING = {"risk_blim": "risk_blim_no_ceiling", "p_green": "p_green_no_ceiling"}
_ROUNDING = 1e-9  # fishing at Fmsy is not above it


@dataclass(frozen=True)
class Scores:
    """Of the rows that `paths` gives. Arrays are (replicates, managed years)."""

    paths: pd.DataFrame

    @cached_property
    def _managed(self) -> pd.DataFrame:
        return self.paths[self.paths.managed.astype(bool)]

    @cached_property
    def years(self) -> np.ndarray:
        return self._managed.year.unique()

    def __getitem__(self, column: str) -> Floats:
        return self._managed[column].to_numpy(float).reshape(-1, len(self.years))

    def in_quadrant(self, name: str) -> Bools:
        enough, light = self["B_over_Bmsy"] >= 1 - _ROUNDING, self["F_over_Fmsy"] <= 1 + _ROUNDING
        return in_quadrants(~enough, ~light)[name]

    def below(self, blim: float) -> Bools:
        return self["B_over_Bmsy"] < blim

    def metrics(self, blim: float) -> dict[str, float]:
        """The second half has the middle one of an odd number of years."""
        below = self.below(blim)
        late, catch_t, risks = slice(len(self.years) // 2, None), self["catch_t"], below.mean(axis=0)
        # A change is measured from a year that was open.
        was_open = self["closed"][:, :-1] == 0
        changes = np.abs(np.diff(catch_t)) / np.where(was_open, catch_t[:, :-1], np.inf)
        means = {
            "p_green": self._mean(self.in_quadrant("p_healthy")[:, late]),
            "risk_blim": self._mean(below[:, [risks.argmax()]]),
            "mean_catch_t": self._mean(catch_t),
            "catch_change": self._mean(changes, was_open),
            "p_closed": self._mean(self["closed"]),
        }
        found = {name: mean for name, (mean, _) in means.items()} | {
            f"{name}_se": se for name, (_, se) in means.items()
        }
        # No event in n replicates does not show that there is none.
        found["risk_blim_se"] = max(found["risk_blim_se"], 1 / len(catch_t))
        found |= {
            "risk_year": self.years[risks.argmax()] if risks.any() else np.nan,
            "late_risk_blim": risks[late].max(),
        }
        found |= {"late_catch_t": catch_t[:, late].mean(), "mean_effort": self["effort"].mean()}
        found |= {"p_capped": self["capped"].mean(), "p_failed": self["failed"].mean()}
        return found | {"closed_months": self["closed_months"].mean(), "replicates": len(catch_t)}

    def performance(self, blim: float) -> pd.DataFrame:
        """One row: the metrics, and those that are limited as they are without the ceiling on effort."""
        unbounded = self.paths.assign(**{name: self.paths[column] for name, column in WITHOUT_CEILING.items()})
        if_taken = Scores(unbounded).metrics(blim)
        return pd.DataFrame([self.metrics(blim) | {column: if_taken[name] for name, column in NO_CEILING.items()}])

    def _mean(self, values: np.ndarray, counted: Bools | None = None) -> tuple[float, float]:
        """With its standard error. The years of a replicate, and the replicates of a draw, count as one cluster."""
        counts = np.full(len(values), values.shape[1]) if counted is None else counted.sum(axis=1)
        if not counts.any():
            return 0.0, 0.0
        mean, draws = values.sum() / counts.sum(), pd.factorize(self["draw"][:, 0])[0]
        clusters = draws if draws.any() else np.arange(len(draws))
        errors = np.bincount(clusters, values.sum(axis=1) - mean * counts)
        return float(mean), float(np.sqrt((errors**2).sum() * len(errors) / max(len(errors) - 1, 1)) / counts.sum())


def judged(performance: pd.DataFrame) -> pd.DataFrame:
    """With each limited metric at the worse of its two values. A quota is not safe because it cannot be taken."""
    return performance.assign(
        risk_blim=performance[["risk_blim", NO_CEILING["risk_blim"]]].max(axis=1),
        p_green=performance[["p_green", NO_CEILING["p_green"]]].min(axis=1),
    )

"""How far the models that bear on the advice disagree."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.advice.pooling import COMBINED
from gigas.advice.status import quadrant
from gigas.advice.weights import Basis
from gigas.dynamics.pella_tomlinson import RATIOS

INFLUENTIAL = 0.9
"""The heaviest models that make up this share of each family's weight count in a disagreement."""
DISAGREEMENT = 1.5
"""Models disagree when their verdicts differ, or their medians or largest catches differ by more than this factor."""


def influential(models: pd.DataFrame) -> pd.DataFrame:
    """The rows of `status.csv` whose models bear on the advice. Models of equal weight are in or out together."""
    shares = models.weight / models.groupby("family").weight.transform("sum")
    heavier = [
        shares[(models.family == family) & (shares > share)].sum()
        for family, share in zip(models.family, shares, strict=True)
    ]
    return models[(models.weight > 0) & (np.array(heavier) < INFLUENTIAL)]


@dataclass(frozen=True)
class Agreement:
    """Of the tables `status`, in which some model has weight, and `largest_catch`, which may have no rows."""

    status: pd.DataFrame
    largest: pd.DataFrame

    @cached_property
    def main(self) -> pd.DataFrame:
        return influential(self.status[self.status.model != COMBINED])

    @property
    def verdicts(self) -> int:
        return int(quadrant(self.main).nunique())

    @property
    def disagree(self) -> bool:
        spreads = [*(self.main[name] for name in RATIOS), *(own.catch_t for own in self._catches.values())]
        return self.verdicts > 1 or any(values.max() > DISAGREEMENT * values.min() for values in spreads)

    @property
    def widest_catches(self) -> tuple[str, float, float] | None:
        """The regime in which their largest catches differ most, with the least and the most, unless all are zero."""
        if not any(own.catch_t.any() for own in self._catches.values()):
            return None
        regime, rows = max(self._catches.items(), key=lambda pair: np.ptp(pair[1].catch_t))
        return regime, rows.rounded_t.min(), rows.rounded_t.max()

    @property
    def dissent(self) -> tuple[int, int]:
        """How many sensitivities, or runs given no weight, would change the verdict, and how many there are."""
        runs = self.status[self.status.basis.isin([Basis.SENSITIVITY, Basis.NOT_STATED]) & self.status.selected]
        return int((quadrant(runs) != quadrant(self.status.iloc[-1])).sum()), len(runs)

    @cached_property
    def _catches(self) -> dict[str, pd.DataFrame]:
        rows = self.largest[self.largest.model.isin(self.main.model)]
        return {str(regime): own for regime, own in rows.groupby("regime")}

"""A year under the in-season rule. Each month's decision is shown only the months whose data have arrived."""

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.management.fleets import Fleets
from gigas.management.rules import Manager
from gigas.models.stocks import Fished


def fish_season(manager: Manager, fleets: Fleets, quota_t: Floats, last: Floats) -> tuple[Fished, Floats, Floats]:
    """From the opening quota and last year's. Also gives the final quota, and the number of months that were closed.

    A month depends only on the fishing up to it. So the year is fished whole, and again whenever its rest changes.
    """
    own, record = manager.procedure, fleets.futures.scenario.record
    fished, open_months = fleets.on_quota(quota_t), np.full(len(quota_t), MONTHS)

    def reported() -> dict[str, Floats]:
        keys = {name: record.monthly[name] for name in manager.targets}
        return {name: record.without_season(key, fleets.values(key, fished)) for name, key in keys.items()}

    months = reported()
    for done in range(own.lag_months + 1, MONTHS):
        abundance = manager.abundance(
            {name: values[:, : done - own.lag_months].copy() for name, values in months.items()}
        )
        open_months = np.where(abundance < own.escapement, np.minimum(open_months, done), open_months)
        if done + 1 == own.review_month:
            quota_t = np.where(open_months < done, quota_t, manager.revised(quota_t, abundance, last))
            fished = fleets.on_quota(quota_t, fished, done)
            months = reported()
    closed = fleets.year.at_rates(fished.rates * (np.arange(MONTHS) < open_months[:, None]))
    closed_months = (MONTHS - open_months).astype(float)
    return closed._replace(capped=fished.capped & (closed_months == 0)), quota_t, closed_months

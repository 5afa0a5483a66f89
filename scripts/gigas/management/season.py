"""A year under in-season rules. Each month's decision is shown only the months whose data have arrived."""

from collections.abc import Sequence

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.management.fleets import Fleets
from gigas.management.rules import Manager
from gigas.models.allocation import Allocated


def fish_season(
    managers: Sequence[Manager], fleets: Fleets, advice: Sequence[Floats], last: Sequence[Floats]
) -> tuple[Allocated, list[Floats], Floats]:
    """From each rule's opening advice and last year's. Also gives the final advice, and the number of months for which
    each set was closed, (replicates, sets).

    A month depends only on the fishing up to it. So the year is fished whole, and again whenever its rest changes.
    """
    record, advice, allocated = fleets.futures.scenario.record, list(advice), fleets.fish(advice)
    watching = {place: own for place, own in enumerate(managers) if own.procedure.kind == "in_season"}
    open_months = np.full(allocated.capped.shape, MONTHS)
    if not watching:
        return allocated, advice, np.zeros(open_months.shape)
    # A closure leaves more for the others, which changes what they do only if they have a quota too.
    others_respond = sum(fleets.on_quota) > 1

    def reported() -> dict[str, Floats]:
        keys = {name: record.monthly[name] for manager in watching.values() for name in manager.targets}
        return {name: record.without_season(key, fleets.values(key, allocated.fished)) for name, key in keys.items()}

    months = reported()
    for done in range(1, MONTHS):
        reviewed = False
        for place, manager in watching.items():
            if (seen := done - (own := manager.procedure).lag_months) < 1:
                continue
            abundance = manager.abundance({name: months[name][:, :seen].copy() for name in manager.targets})
            was_open = open_months[:, place] == MONTHS
            open_months[was_open & (abundance < own.escapement), place] = done
            if done + 1 == own.review_month:
                revised_t = manager.revised(advice[place], abundance, last[place])
                advice[place], reviewed = np.where(was_open, revised_t, advice[place]), True
        if (changed := reviewed | (others_respond & (open_months == done).any(axis=1))).any():
            allowed = [own * ~(others_respond & (open_months[:, k] <= done)) for k, own in enumerate(advice)]
            before, allocated = allocated, fleets.fish(allowed, allocated, done)
            if not changed.all():  # so that no replicate changes another, even within the solver's tolerance
                rates = np.where(changed[:, None, None], allocated.rates, before.rates)
                allocated = fleets.at_rates(rates, np.where(changed[:, None], allocated.capped, before.capped))
            months = reported()
    rates = allocated.rates * (np.arange(MONTHS)[:, None] < open_months[:, None])
    closed_months = (MONTHS - open_months).astype(float)
    return fleets.at_rates(rates, allocated.capped & (closed_months == 0)), advice, closed_months

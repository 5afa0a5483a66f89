"""Simulated seasons, from a plain loop that shares no code with the model."""

import numpy as np

from gigas.models.index_depletion.season import Season
from gigas.tables.calendar import Calendar


def simulate_season(seed=0, harvest=0.04, noise=0.1, M=1.5, weeks=30, pulses=((8, 0.6), (18, 0.4)), drift=0.0):
    """A season and its truth. `harvest` is the mean share caught a week, and each pulse is a share of N1.

    `drift` is the weekly growth of catchability over the last eight weeks.
    """
    random = np.random.default_rng(seed)
    arrivals, m, N1 = {week: 2e6 * share for week, share in pulses}, M / 52, 2e6
    N, unfished, weight, rows = N1, N1, 9.0, []
    for week in range(weeks):
        if week in arrivals:
            weight = (N * weight + arrivals[week] * 6.0) / (N + arrivals[week])
            N, unfished = N + arrivals[week], unfished + arrivals[week]
        catch = N * harvest * random.uniform(0.4, 1.6)
        index = 3e-4 * N * np.exp(drift * max(week - weeks + 9, 0) + random.normal(0, noise))
        rows.append((catch, weight * random.lognormal(0, 0.01), index, N, unfished))
        N, unfished, weight = N * np.exp(-m) - catch * np.exp(-m / 2), unfished * np.exp(-m), weight * 1.012
    catch, weight, index, N, unfished = np.array(rows).T
    periods = Calendar("week").period(2015, 2) + np.arange(weeks)
    truth = {"N1": N1, "final_biomass_t": N[-1] * weight[-1] / 1000, "escapement_pct": 100 * N[-1] / unfished[-1]}
    return Season(periods, catch, weight, np.zeros(weeks), index, tuple(arrivals)), truth

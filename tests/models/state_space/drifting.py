"""A stock that follows the robust form's assumptions, integrated numerically and without the library's equations."""

import numpy as np
import pandas as pd

from gigas.tables.calendar import Calendar
from models.state_space.fisheries import Fishery

K, R, SUBSTEPS = 2e6, 2.0, 48


def simulate_drifting(seed=1, years=24, indices=2, process_sd=0.2, drift=0.15, noise=0.12, K_enso=0.0, step="year"):
    """A Schaefer stock whose F rises to 1.4 Fmsy and eases. Index values go with each step's mean biomass."""
    rng, calendar = np.random.default_rng(seed), Calendar(step)
    n = int(calendar.steps_per_year)
    time = np.arange(years * n) / n
    anomaly = np.sin(2 * np.pi * (time + 0.5) / 5.7)
    F = 0.7 * R * (0.15 + 0.85 * np.sin(0.8 * np.pi * time / years) ** 2) * rng.lognormal(0, 0.1, years).repeat(n)
    B, means, sd = 0.8 * K, [], process_sd / np.sqrt(n)
    for rate, capacity in zip(F, K * np.exp(K_enso * anomaly), strict=True):
        path = [B]
        for _ in range(SUBSTEPS):
            path.append(path[-1] * np.exp((R * (1 - path[-1] / capacity) - rate) / n / SUBSTEPS))
        luck = rng.lognormal(-(sd**2) / 2, sd)
        means.append(luck * np.trapezoid(path) / SUBSTEPS)
        B = path[-1] * luck**0.6
    means, times = np.array(means), calendar.columns(2001 * n + np.arange(years * n))
    tables, kept, spread = {}, 0.6 ** (1 / n), drift / np.sqrt(1 - 0.6**2)
    for name in "ABCDEF"[:indices]:
        reach = [rng.normal(0, spread)]
        for _ in time[1:]:
            reach.append(rng.normal(kept * reach[-1], spread * np.sqrt(1 - kept**2)))
        tables[name] = times.assign(value=1e-6 * means * np.exp(reach + noise * rng.standard_t(4, len(time))))
    truth = {("MSY", ""): K * R / 4, ("B_over_Bmsy", ""): 2 * means[-1] / capacity, ("F_over_Fmsy", ""): 2 * F[-1] / R}
    enso = pd.DataFrame(times).assign(regime=np.where(anomaly > 0, "warm", "cool"), value=anomaly)
    return Fishery(step, times.assign(catch_t=F / n * means), tables, enso, truth | {("K_enso", ""): K_enso})

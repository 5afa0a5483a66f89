"""Simulated logbooks with a known index, for the tests and the benchmark."""

import numpy as np
import pandas as pd


def simulate_logbooks(trips, years=6, vessels=40, drift=0.0, seed=0):
    """Trips, and true relative abundance by year. With `drift`, the fleet moves to the richer north year by year."""
    rng = np.random.default_rng(seed)
    year, month = rng.integers(0, years, trips), rng.integers(1, 13, trips)
    lean = drift * (year / (years - 1) - 0.5)
    north = rng.beta(1.5 * np.exp(lean), 1.5 * np.exp(-lean))
    east = rng.uniform(size=trips)
    season = 2 * np.pi * month / 12
    sst = 24 - 4 * (1 - north) + 2 * np.cos(season) + rng.normal(0, 1.5, trips)
    chl_a = rng.lognormal(-1, 0.5, trips)
    vessel = rng.integers(0, vessels, trips)
    abundance = np.exp(-0.1 * np.arange(years) + 0.15 * np.sin(2.0 * np.arange(years)))
    grounds = 1.5 * north + 0.4 * np.sin(4 * east + season) * np.cos(3 * north)
    habitat = -(((sst - 22) / 5) ** 2) + 0.15 * np.log(chl_a) + 0.2 * np.sin(season)
    mean = abundance[year] * np.exp(grounds + habitat + rng.normal(0, 0.3, vessels)[vessel])
    table = pd.DataFrame(
        {
            "year": 2012 + year,
            "month": month,
            "lat": (-20 + 15 * north).round(2),
            "lon": (-88 + 10 * east).round(2),
            "sst": sst.round(2),
            "chl_a": chl_a.round(3),
            "vessel": [f"V{v}" for v in vessel],
            "cpue": rng.gamma(2.5, mean / 2.5),
        }
    )
    return table, abundance / abundance.mean()

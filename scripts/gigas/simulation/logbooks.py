"""Logbooks of part of the Asian fleet, which moves to better grounds and takes on better vessels over the years."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from gigas.arrays import Floats

RECORDS_A_MONTH = 130
VESSELS = 40
NOISE = 0.25
SCHOOLS_A_DAY = 2.0
"""That a vessel meets where the stock has its mean density. A stay that meets none catches nothing."""
SOUTHWARD = 0.06
"""The fall in log density with each degree to the north, for each degree of a year's mean ENSO anomaly."""
TONNES_A_DAY_PER_TONNE = 3e-6

# The centres of the old and the new ground, as latitude and longitude.
OLD_GROUND, NEW_GROUND = (-16.0, -81.5), (-9.0, -84.5)
REACH = 4.0  # degrees from a centre


def simulate_logbooks(monthly: pd.DataFrame, anomaly: Floats, scale: int, rng: Generator) -> pd.DataFrame:
    """A row for each stay of a vessel at one position; `effort` is in days. Mean CPUE is proportional to density."""
    step = np.repeat(np.arange(len(monthly)), RECORDS_A_MONTH * scale)
    when, n, elapsed = monthly.iloc[step], len(step), step / len(monthly)
    on_new_ground = rng.random(n) < 0.15 + 0.7 * elapsed
    lat, lon = (np.where(on_new_ground[:, None], NEW_GROUND, OLD_GROUND) + rng.uniform(-REACH, REACH, (n, 2))).T
    season = np.cos(2 * np.pi * (when.month.to_numpy() - 2) / 12)
    sst = 24 + 0.3 * lat + 1.5 * season + 0.6 * anomaly[step] + rng.normal(0, 1.2, n)
    chl_a = rng.lognormal(np.log(0.3), 0.5, n)
    vessel_effects = np.sort(rng.normal(0, 0.15, VESSELS))
    vessel = (VESSELS * (0.4 * elapsed + 0.6 * rng.random(n))).astype(int)
    log_catchability = -0.02 * (sst - 20) ** 2 + 0.15 * np.log(chl_a / 0.3) + vessel_effects[vessel]
    warmth = pd.Series(anomaly).groupby(monthly.year.to_numpy()).transform("mean").to_numpy()
    density = _density(lat, lon, warmth[step]) / _mean_density(warmth)[step]
    days = rng.integers(1, 5, n)
    cpue_t = TONNES_A_DAY_PER_TONNE * when.biomass_t.to_numpy() * density * rng.lognormal(log_catchability, NOISE)
    chance = -np.expm1(-SCHOOLS_A_DAY * days * np.sqrt(density))
    logbooks = pd.DataFrame(
        {
            "date": pd.to_datetime(when[["year", "month"]].assign(day=rng.integers(1, 29, n))).to_numpy(),
            "vessel": [f"V{number + 1:02d}" for number in vessel],
            "lat": lat.round(2),
            "lon": lon.round(2),
            "sst": sst.round(1),
            "chl_a": chl_a.round(2),
            "effort": days,
            "catch_t": np.where(rng.random(n) < chance, cpue_t * days / chance, 0).round(2),
        }
    )
    return logbooks.sort_values("date", kind="stable")


def _density(lat: Floats, lon: Floats, warmth: Floats) -> Floats:
    """The new ground is the richer one, and the stock moves south in warm years."""
    nearness = np.exp(-((lat - NEW_GROUND[0]) ** 2 + (lon - NEW_GROUND[1]) ** 2) / 40)
    return np.exp(0.8 * nearness - SOUTHWARD * warmth * lat)


def _mean_density(warmth: Floats) -> Floats:
    """Over the area of the two grounds, so that a move leaves the stock's size as it is."""
    offsets = np.arange(0.25 - REACH, REACH, 0.5)
    square = np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2)
    lat, lon = np.unique(np.vstack([square + OLD_GROUND, square + NEW_GROUND]), axis=0).T
    return np.average(_density(lat, lon, warmth[:, None]), axis=1, weights=np.cos(np.radians(lat)))

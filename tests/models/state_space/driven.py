"""A simulated fishery whose indices creep, and follow different environmental series."""

import numpy as np
import pandas as pd

from models.state_space.fisheries import simulate

YEARS = np.arange(2001, 2025)
MONTHS = pd.MultiIndex.from_product([range(2000, 2025), range(1, 13)], names=["year", "month"]).to_frame(index=False)


def driven(seed=1):
    """A follows Niño 1+2 six months later, and B Niño 3.4. Both creep by 3% a year, and C is a survey."""
    fishery, rng = simulate(seed, indices=3, noise=0.08), np.random.default_rng(seed + 100)
    coast, ocean = np.repeat(rng.normal(0, 1, (2, 50)), 6, axis=1).round(2)
    effects = {
        "A": 0.3 * coast[6:-6].reshape(-1, 12).mean(axis=1),
        "B": -0.25 * ocean[12:].reshape(-1, 12).mean(axis=1),
    }
    indices = pd.DataFrame({"year": YEARS} | {name: table.value for name, table in fishery.indices.items()})
    for name, effect in effects.items():
        indices[name] *= np.exp(effect) * 1.03 ** np.arange(24)
    return fishery, indices, MONTHS.assign(**{"nino1+2": coast, "nino3.4": ocean})


def choices(file):
    series = {"A": {"file": file, "series": "nino1+2", "lag": 6}, "B": {"file": file}}
    return {"creep": {"A": 0.03, "B": 0.03}, "enso_catchability": series}

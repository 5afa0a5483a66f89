"""The stock's status by model and combined."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gigas.advice.models import generator, last_year
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.weights import AS_SET, combined_warning, model_weights, weightings
from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import BLIM_SHARE
from gigas.models.stocks import Stock

KOBE_DRAWS = 1500
RATIOS = ["B_over_Bmsy", "F_over_Fmsy"]
QUADRANTS = ["p_healthy", "p_overfishing_only", "p_overfished_only", "p_overfished_and_overfishing"]
STATUS_COLUMNS = [
    *(f"{ratio}{part}" for ratio in RATIOS for part in ("", "_lower", "_upper")),
    *("p_below_blim", "p_below_bmsy", "p_above_fmsy", *QUADRANTS),
]


def status_tables(
    models: pd.DataFrame, stocks: dict[str, Stock], families: Mapping[str, float], seed: int
) -> dict[str, pd.DataFrame]:
    """`status`, `status_by_weights` and `kobe`. `models` comes from `family_shares`.

    A model that ends in an earlier year than the most recent one is carried forward to that year.
    """
    year = last_year(stocks)
    current = {m: s if s.year == year else s.at_end_of(year, generator(m, seed)) for m, s in stocks.items()}
    ratios = {model: np.array([stock.B_over_Bmsy, stock.F_over_Fmsy]) for model, stock in current.items()}
    weights, schemes = model_weights(models, families), weightings(models, families)
    rows = models.assign(weight=weights.to_numpy()).to_dict("records")
    for row in rows:
        if stock := stocks.get(row["model"]):
            row |= {"year": year, "data_end": stock.year, **_status(ratios, alone(row["model"]))}
    by_weights = [
        {"weights": name, **_status(ratios, own), "warning": combined_warning(models, own)}
        for name, own in schemes.items()
    ]
    kobe = pd.DataFrame(columns=RATIOS)
    if AS_SET in schemes:
        rows.append({"model": COMBINED, "weight": 1.0, "selected": False, "year": year, **by_weights[0]})
        pooled, chances = pool(ratios, weights)
        kobe = pd.DataFrame(np.random.default_rng(seed).choice(pooled.T, KOBE_DRAWS, p=chances), columns=RATIOS)
    columns = ["model", "family", "selected", "weight", "basis", "year", "data_end", *STATUS_COLUMNS, "warning"]
    return {
        "status": pd.DataFrame(rows, columns=columns).astype({"year": "Int64", "data_end": "Int64"}),
        "status_by_weights": pd.DataFrame(by_weights, columns=["weights", *STATUS_COLUMNS, "warning"]),
        "kobe": kobe,
    }


def _status(ratios: Mapping[str, Floats], weights: pd.Series) -> dict[str, float]:
    (B, F), chances = pool(ratios, weights)
    low, high = B < 1, F > 1
    events = (B < BLIM_SHARE, low, high, ~low & ~high, ~low & high, low & ~high, low & high)
    intervals = [value for ratio in (B, F) for value in quantile(ratio, chances, [0.5, 0.025, 0.975])]
    return dict(zip(STATUS_COLUMNS, [*intervals, *(probability(event, chances) for event in events)], strict=True))

"""The stock's status by model and combined."""

from typing import Any

import numpy as np
import pandas as pd

from gigas.advice import dates
from gigas.advice.checks import combined_warning, failed_checks, warned_weight
from gigas.advice.models import Ensemble, with_weight
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.weights import WITH_UNSOUND
from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.inference.quantiles import LEVELS, LEVELS_BY_ENDING
from gigas.models.stocks import Stock
from gigas.models.summaries import QUADRANTS, in_quadrants

KOBE_DRAWS = 1500
STATUS_COLUMNS = [
    *(f"{ratio}{part}" for ratio in RATIOS for part in LEVELS_BY_ENDING),
    *("p_below_blim", "p_below_bmsy", "p_above_fmsy", *QUADRANTS, "last_step_F_over_Fmsy", "p_fluctuates"),
]
MSY_COLUMNS = [f"MSY{ending}" for ending in LEVELS_BY_ENDING]
_YEARS = "year", "data_end", "abundance_to"
_DATES = {"biomass_date": dates.biomass_date, "F_period": dates.f_period, "last_step": dates.last_step}
_COLUMNS = [
    *("model", "family", "selected", "weight", "basis", "year", "data_end", *STATUS_COLUMNS, *_DATES, "carried_on"),
    *("diagnostics", "mase", "failed_checks", "warned_weight", "fit_warning", "warning", *dates.SPAN_COLUMNS),
    *("with_unsound_weight", *MSY_COLUMNS, "data_to", "data_kinds", "abundance_to", "warned_checks", "blim"),
    *("stated_as", "stated_weight"),
]


def status_tables(ensemble: Ensemble) -> dict[str, pd.DataFrame]:
    """`status`, `status_by_weights`, `kobe` and `failed_checks`.

    A model that ends before the most recent one that has weight is carried forward to that year.
    """
    models, weights = ensemble.models, ensemble.weights
    with_unsound = ensemble.weightings.get(WITH_UNSOUND, weights)
    rows = models.assign(weight=weights.to_numpy(), with_unsound_weight=with_unsound.to_numpy()).to_dict("records")
    for row in rows:
        if stock := ensemble.stocks.get(row["model"]):
            row |= status(ensemble, alone(row["model"])) | {"data_end": stock.year}
            if pd.isna(row.get("data_to")):
                row["data_to"] = dates.last_month(stock)
            stock = ensemble.known.before_stated(stock)
            row["carried_on"] = ensemble.known.sources(stock, row["year"]) if stock.is_behind(row["year"]) else ""
    by_weights = [
        {"weights": name, **status(ensemble, own), "warning": combined_warning(models, own)}
        | {"warned_weight": warned_weight(models, own)}
        for name, own in ensemble.weightings.items()
    ]
    kobe = pd.DataFrame(columns=list(RATIOS))
    if ensemble.weighted:
        rows.append({"model": COMBINED, "weight": 1.0, "selected": False, **by_weights[0]})
        pooled, chances = pool({model: _draws(own)[:2] for model, own in _stocks(ensemble, weights).items()}, weights)
        kobe = pd.DataFrame(
            np.random.default_rng(ensemble.seed).choice(pooled.T, KOBE_DRAWS, p=chances), columns=list(RATIOS)
        )
    columns = ["weights", *STATUS_COLUMNS, "year", "warned_weight", "warning"]
    return {
        "status": pd.DataFrame(rows, columns=_COLUMNS)
        .assign(blim=ensemble.blim)
        .astype(dict.fromkeys(_YEARS, "Int64")),
        "status_by_weights": pd.DataFrame(by_weights, columns=columns),
        "kobe": kobe,
        "failed_checks": failed_checks(models, weights),
    }


def status(ensemble: Ensemble, weights: pd.Series) -> dict[str, Any]:
    """The `STATUS_COLUMNS` and the MSY of some weighted models, with their year and dates."""
    stocks = _stocks(ensemble, weights)
    (B, F, last_F, fluctuates), chances = pool({model: _draws(stock) for model, stock in stocks.items()}, weights)
    low, high = B < 1, F > 1
    events = (ensemble.blim > B, low, high, *in_quadrants(low, high).values())
    values = [
        *(value for ratio in (B, F) for value in quantile(ratio, chances, LEVELS)),
        *(probability(event, chances) for event in events),
        quantile(last_F, chances, 0.5).item(),
        probability(fluctuates, chances),
    ]
    when = {name: " or ".join(dict.fromkeys(map(date, stocks.values()))) for name, date in _DATES.items()}
    when |= dates.spans(stocks.values())
    msy_t = quantile(*pool({model: stock.msy_t for model, stock in stocks.items()}, weights), LEVELS)
    numbers = dict(zip([*STATUS_COLUMNS, *MSY_COLUMNS], [*values, *msy_t], strict=True))
    return numbers | when | {"year": ensemble.year(stocks)}


def _stocks(ensemble: Ensemble, weights: pd.Series) -> dict[str, Stock]:
    models = with_weight(weights)
    year = ensemble.year(models)
    return {model: ensemble.in_year(model, year)[0] for model in models}


def _draws(stock: Stock) -> Floats:
    """B/Bmsy, the year's F/Fmsy, the last step's, and whether the stock fluctuates."""
    last_F = stock.F_over_Fmsy * np.divide(stock.last_step_F, stock.F, np.zeros_like(stock.F), where=stock.F > 0)
    return np.array([stock.B_over_Bmsy, stock.F_over_Fmsy, last_F, stock.fluctuates])


def quadrant(row: Any) -> Any:
    """The Kobe quadrant of the medians of a status, or of each in a table."""
    return 2 * (row["B_over_Bmsy"] < 1) + (row["F_over_Fmsy"] > 1)


def certainty(chance: float) -> int:
    """How an event is spoken of: -2 not, -1 probably not, 0 unclear, 1 probably, and 2 without a hedge."""
    if 0.4 <= chance <= 0.6:
        return 0
    return (2 if min(chance, 1 - chance) < 0.05 else 1) * (1 if chance > 0.5 else -1)

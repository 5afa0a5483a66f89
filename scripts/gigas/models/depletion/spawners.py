"""Spawner-recruit curves, fitted to each year's spawners and the next year's pulses with lognormal error."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import expit

from gigas.arrays import Floats
from gigas.inference.rubin import Estimate
from gigas.models.depletion.fishery import Fishery
from gigas.settings.depletion import Maturity

LEAST_PAIRS = 4
PAIR_COLUMNS = ["year", "spawners_n", "next_recruits_n"]
CURVE_COLUMNS = ["curve", "a", "b", "sd", "aic"]

CURVES: dict[str, Callable[[Floats, float, float], Floats]] = {
    "ricker": lambda S, a, b: a * S * np.exp(-b * S),
    "beverton_holt": lambda S, a, b: a * S / (1 + b * S),
    "constant": lambda S, a, _: np.full(len(S), a),
}
"""Constant recruitment is there to show whether spawners explain anything."""


def spawners_and_recruits(fishery: Fishery, estimates: dict[str, Estimate], maturity: Maturity | None) -> pd.DataFrame:
    """A year is left out if it has no step in the spawning month, or if no recruits follow it."""
    if maturity is None:
        return pd.DataFrame(columns=PAIR_COLUMNS)
    steepness = np.log(19) / (maturity.weight_95_kg - maturity.weight_50_kg)
    mature = expit(steepness * (estimates["area_weight"].value - maturity.weight_50_kg))
    spawners = pd.Series((mature * estimates["area_abundance"].value).sum(axis=0), fishery.year)
    spawners = spawners[fishery.month == maturity.month] if maturity.month else spawners
    recruits = pd.Series(estimates["yearly_recruitment"].value, np.unique(fishery.year) - 1)
    pairs = pd.DataFrame({"spawners_n": spawners.groupby(level=0).mean(), "next_recruits_n": recruits})
    return pairs[(pairs > 0).all(axis=1)].rename_axis("year").reset_index()


def fit_curves(pairs: pd.DataFrame) -> pd.DataFrame:
    """The estimates are treated as data, so the curves look better determined than they are."""
    if len(pairs) < LEAST_PAIRS:
        return pd.DataFrame(columns=CURVE_COLUMNS)
    S, R = pairs.spawners_n.to_numpy(), pairs.next_recruits_n.to_numpy()
    return pd.DataFrame([_fit_curve(name, S, R) for name in CURVES], columns=CURVE_COLUMNS)


def _fit_curve(name: str, S: Floats, R: Floats) -> tuple[str, float, float, float, float]:
    def log_ratios(b: float) -> Floats:
        return np.log(R / CURVES[name](S, 1.0, b))

    def residuals(x: Floats) -> Floats:
        ratios = log_ratios(x[0] / S.max())
        return ratios - ratios.mean()

    b = 0.0 if name == "constant" else least_squares(residuals, [1.0], bounds=(0, 500)).x[0] / S.max()
    variance, parameters = max(log_ratios(b).var(), 1e-300), 2 if name == "constant" else 3
    aic = len(R) * (np.log(2 * np.pi * variance) + 1) + 2 * np.log(R).sum() + 2 * parameters
    return name, float(np.exp(log_ratios(b).mean())), b, float(np.sqrt(variance)), float(aic)

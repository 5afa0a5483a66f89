"""Result columns from draws, whose first two axes are the chains and the draws."""

import re

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.inference.quantiles import LEVELS, LEVELS_BY_ENDING
from gigas.models.blim import risk_curve

QUADRANTS = ("p_healthy", "p_overfishing_only", "p_overfished_only", "p_overfished_and_overfishing")
"""Of the Kobe plot, by the columns that hold their probabilities."""


def interval(draws: Floats) -> Floats:
    """The median and the 95% limits."""
    return np.quantile(draws, LEVELS, axis=(0, 1))


def limit_names(name: str) -> list[str]:
    """The columns of an estimate and its limits. A unit stays at the end of the name, as in `biomass_lower_t`."""
    return [re.sub(r"(_t|_kg)?$", rf"{end}\1", name, count=1) for end in LEVELS_BY_ENDING]


def limits(**quantities: Floats) -> dict[str, Floats]:
    """Three columns for each."""
    return {
        column: values
        for name, draws in quantities.items()
        for column, values in zip(limit_names(name), interval(draws), strict=True)
    }


def in_quadrants(overfished: Bools, overfishing: Bools) -> dict[str, Bools]:
    """Which draws lie in each of the `QUADRANTS`."""
    events = ~overfished & ~overfishing, ~overfished & overfishing, overfished & ~overfishing, overfished & overfishing
    return dict(zip(QUADRANTS, events, strict=True))


def status_columns(biomass_t: Floats, F: Floats, B_over_Bmsy: Floats, F_over_Fmsy: Floats) -> dict[str, Floats]:
    """Medians and limits, the probability of each Kobe quadrant, and the curve that gives that of being below Blim."""
    events = in_quadrants(B_over_Bmsy < 1, F_over_Fmsy > 1)
    shares = {name: happened.mean(axis=(0, 1)) for name, happened in events.items()}
    return (
        limits(biomass_t=biomass_t, F=F, B_over_Bmsy=B_over_Bmsy, F_over_Fmsy=F_over_Fmsy)
        | shares
        | risk_curve(B_over_Bmsy)
    )

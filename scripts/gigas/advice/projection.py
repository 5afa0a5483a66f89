"""The future of each model, and the events whose risk is judged in it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gigas.advice.models import Ensemble
from gigas.arrays import Bools, Floats
from gigas.models.stocks import Future, Projection, Stock

EVENTS = ("below_blim", "below_bmsy", "above_fmsy")
ABOVE_LATENT = "above_latent"
"""The catch exceeds the mean latent productivity. Unlike `EVENTS`, this is not judged year by year."""
JUDGED = (*EVENTS, ABOVE_LATENT)


def future(ensemble: Ensemble, model: str, regime: str, year: int, years: int) -> tuple[Stock, Future]:
    """One model in the year of a status, and in one regime in the years that follow that and any interim years."""
    now, start, rng = ensemble.at_start(model, year)
    return now, start.future(regime, years, rng)


def baseline_F(stock: Stock, f_baseline: str) -> Floats:
    """The last F, which scenarios multiply."""
    return stock.F if f_baseline == "year" else stock.last_step_F


def happens(event: str, path: Projection, ahead: Future, blim: float) -> Bools:
    """Whether one of `EVENTS` happens, (years, draws). Biomass is judged after the year's catch."""
    if event == "above_fmsy":
        return ahead.fmsy * (1 + 1e-9) < path.F  # fishing at Fmsy is not above it by rounding
    return path.year_end_t < ahead.bmsy_t * (blim if event == "below_blim" else 1)


@dataclass(frozen=True)
class Outlook:
    """A future with its mean latent productivity, in which any event can be judged."""

    ahead: Future
    latent_t: Floats
    blim: float

    def judge(self, events: Iterable[str], catch_t: Floats | float) -> tuple[Bools, Projection]:
        """Whether each event happens in any year of a constant catch, (events, draws), and the stock's path."""
        path = self.ahead.project(catch_t=catch_t)
        found = [
            self.latent_t < catch_t + path.others_t.mean(axis=0)
            if event == ABOVE_LATENT
            else happens(event, path, self.ahead, self.blim).any(axis=0)
            for event in events
        ]
        return np.array(found), path

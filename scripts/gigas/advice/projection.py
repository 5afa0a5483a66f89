"""The future of each model, and the events whose risk is judged in it."""

from collections.abc import Mapping

from gigas.advice.models import generator, last_year
from gigas.arrays import Bools
from gigas.dynamics.pella_tomlinson import BLIM_SHARE
from gigas.models.stocks import Future, Projection, Stock

EVENTS = ("below_blim", "below_bmsy", "above_fmsy")


def future(stocks: Mapping[str, Stock], model: str, regime: str, years: int, seed: int) -> Future:
    """One model in the years that follow the last of any, all in one regime."""
    rng = generator(model, seed)
    return stocks[model].at_end_of(last_year(stocks), rng).future(regime, years, rng)


def happens(event: str, path: Projection, ahead: Future) -> Bools:
    """Whether one of `EVENTS` happens, (years, draws). Biomass is judged after the year's catch."""
    if event == "above_fmsy":
        return ahead.fmsy * (1 + 1e-9) < path.F  # fishing at Fmsy is not above it by rounding
    return path.year_end_t < ahead.bmsy_t * (BLIM_SHARE if event == "below_blim" else 1)

"""Carry a stock over years whose catch is known. Such a catch is evidence: a draw must be able to give it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from gigas.arrays import Floats, Ints
from gigas.errors import InputError, Problem
from gigas.models.stocks import Fished, KnownStep, KnownSteps, Stock, Year

FREE_RISE, RISE_SCALE = 2.0, 0.2
"""Fleets can surely fish at this multiple of the last F, or of Fmsy if that is larger. The chance that they reach a
higher F falls as the tail of Student's t with four degrees of freedom, with this scale on log F."""
OPEN_SD = 0.5
"""Of the change in log F to a year whose catch has only a lower bound."""
STATED_SD = 0.1
"""Of a stated log catch, where it picks the draws of a year that the fit has already seen through its indices."""
LEAST_CHANCE = 0.05
"""A catch with a smaller chance contradicts the fit, and would leave too few of its draws."""


class Carried(NamedTuple):
    """`origin` is the draw that each draw of the `stock` continues."""

    stock: Stock
    origin: Ints


def on_known(year: Year, known: KnownSteps, error: Floats) -> tuple[Fished, Floats]:
    """A year fished on its known catch, and each draw's chance of giving that. `error` is standard normal, by draw."""
    stock = year.stock
    steps = known(stock.open_year, stock.steps_per_year)
    whole_year, landed = steps[0], stock.open_year >= stock.landings_from
    usual_F = np.maximum(stock.F, stock.reference_points()[1])
    if whole_year.at_least and landed:
        fished = year.at_F(np.where(stock.F > 0, stock.F, usual_F) * np.exp(OPEN_SD * error))
        return fished, (fished.catch_t.sum(axis=1) >= sum(step.catch_t for step in steps)).astype(float)
    if whole_year.stated_t and stock.estimated_t is not None:
        misfit = np.log(stock.estimated_t / whole_year.stated_t) / STATED_SD
        return year.at_F(stock.F), np.exp(-(misfit**2) / 2)
    fished = year.on_known(known, np.exp(np.sqrt(np.log1p(whole_year.cv**2)) * error))
    if whole_year.stated_t is None and not (landed and any(step.catch_t for step in steps)):
        return fished, np.ones(len(error))
    rise = np.log(np.maximum(fished.F / (FREE_RISE * usual_F), 1))
    return fished, np.where(fished.capped, 0, 2 * stdtr(4, -rise / RISE_SCALE))


def carried_to(
    stock: Stock, year: int, rng: np.random.Generator, known: KnownSteps, model: str = "the model"
) -> Carried:
    """To the end of a year. Raises InputError if the catches contradict the fit.

    A draw that cannot give them is replaced by one that can, with new process errors: rejection sampling.
    """
    count, years = len(stock.F), range(stock.open_year, year + 1)
    deviates, (more,) = stock.deviates(len(years), rng), rng.spawn(1)
    errors = more.standard_normal((count, len(years)))
    end, chances = _through(stock, deviates, errors, known)
    if (kept := more.random(count) < chances.prod(axis=1)).all():
        return Carried(end, np.arange(count))
    require_possible(chances, years, known, model)
    origin, deviates, errors, missing = np.flatnonzero(kept), deviates[kept], errors[kept], count - kept.sum()
    while missing:
        tried = stock.deviates(len(years), more), more.standard_normal((count, len(years)))
        passed = np.flatnonzero(more.random(count) < _through(stock, *tried, known)[1].prod(axis=1))
        passed = more.permutation(passed)[:missing]
        origin, missing = np.append(origin, passed), missing - len(passed)
        deviates, errors = np.vstack([deviates, tried[0][passed]]), np.vstack([errors, tried[1][passed]])
    order = np.argsort(origin, kind="stable")  # the Monte Carlo error is measured in chain order
    return Carried(_through(stock.picked(origin[order]), deviates[order], errors[order], known)[0], origin[order])


def _through(stock: Stock, deviates: Floats, errors: Floats, known: KnownSteps) -> tuple[Stock, Floats]:
    """The last stock, and each draw's chance of each year's catch."""
    chances = np.ones(errors.shape)
    for place in range(errors.shape[1]):
        regimes = [step.regime for step in known(stock.open_year, stock.steps_per_year)]
        year = stock.next_year(regimes, deviates[:, place])
        fished, chances[:, place] = on_known(year, known, errors[:, place])
        stock = fished.end
    return stock, chances


def require_possible(chances: Floats, years: Sequence[int], known: KnownSteps, model: str) -> None:
    """`chances` are (draws, years). Raises InputError for the first year by which too few draws are left."""
    for year, chance in zip(years, chances.cumprod(axis=1).mean(axis=0), strict=True):
        if chance < LEAST_CHANCE:
            raise InputError(_impossible(year, known(year, 1)[0], chance, model))


def _impossible(year: int, catch: KnownStep, chance: float, model: str) -> Problem:
    odds = f"{chance:.0%}" if chance >= 0.01 else "under 1%"
    cause = f"by the fit of {model}, the chance that the stock gives {catch.catch_t:,.0f} t in {year} is {odds}"
    fix = "check the figure and its unit. If it is right, "
    if catch.stated_t is not None:
        fix += "add it to the landings as a further table with a 'cv', so that the model is fitted to it"
        return Problem("projections.interim_catch_t", cause, fix, value=year)
    return Problem("landings", cause, f"{fix}fit the model to that year, or give it no weight under 'risk'", value=year)

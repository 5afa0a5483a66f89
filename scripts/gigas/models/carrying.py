"""Carry a stock over years whose catch is known. Such a catch is evidence: a draw must be able to give it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from gigas.arrays import Floats, Ints
from gigas.dynamics.cohorts import MONTHS
from gigas.errors import InputError, Problem
from gigas.inference.quantiles import LEVELS
from gigas.inference.weighting import resampled
from gigas.models.stocks import Fished, KnownStep, KnownSteps, Stock, Year

FREE_RISE, RISE_SCALE = 2.0, 0.2
"""Fleets can surely fish at this multiple of the last F, or of Fmsy if that is larger. The chance that they reach a
higher F falls as the tail of Student's t with four degrees of freedom, with this scale on log F."""
OPEN_SD = 0.5
"""Of the change in log F to a year whose catch has only a lower bound."""
STATED_SD = 0.1
"""Of a stated log catch, where it picks the draws of a year that the fit has already seen through its indices."""
LEAST_REACH = 0.4
"""A planned catch is refused if most draws give less than this share of it."""
_CHECK = "check the figure and its unit. If it is right,"
LEAST_CHANCE = 0.05
"""A catch with a smaller chance contradicts the fit, and would leave too few of its draws."""


class Carried(NamedTuple):
    """`origin` is the draw that each draw of the `stock` continues."""

    stock: Stock
    origin: Ints


def on_known(year: Year, known: KnownSteps, error: Floats) -> tuple[Fished, Floats]:
    """A year fished on its known catch, and each draw's chance of giving that. `error` is standard normal, by draw."""
    stock = year.stock
    (whole,), landed = known(stock.open_year, 1), stock.open_year >= stock.landings_from
    usual_F = np.maximum(stock.F, stock.reference_points()[1])
    if whole.at_least and landed:
        fished = year.at_F(np.where(stock.F > 0, stock.F, usual_F) * np.exp(OPEN_SD * error))
        return fished, (fished.catch_t.sum(axis=1) >= whole.catch_t).astype(float)
    if whole.stated_t is not None and (stock.month < MONTHS or (landed and whole.landed_t)):
        fished = year.on_known(known, _within_reach(year, known, FREE_RISE * usual_F))
        return fished, _chance(fished, usual_F)
    fished = year.on_known(known, landings_error(whole.cv, error))
    is_evidence = whole.stated_t is not None or (landed and whole.catch_t)
    return fished, _chance(fished, usual_F) if is_evidence else np.ones(len(error))


def landings_error(cv: float, normal: Floats) -> Floats:
    """The lognormal factor on landings that have a CV, from standard normal deviates."""
    return np.exp(np.sqrt(np.log1p(cv**2)) * normal)


def _chance(fished: Fished, usual_F: Floats) -> Floats:
    rise = np.log(np.maximum(fished.F / (FREE_RISE * usual_F), 1))
    return np.where(fished.capped, 0, 2 * stdtr(4, -rise / RISE_SCALE))


def _within_reach(year: Year, known: KnownSteps, highest_F: Floats) -> Floats:
    """The share that each draw takes of the catch that is stated for the rest of a year which is being fished.

    That catch is a plan and no evidence. So the fleets take what they can of it, and at least what they have landed.
    Raises InputError if that is far too little.
    """
    stock = year.stock
    months, done = known(stock.open_year, MONTHS), stock.month % MONTHS
    landed_t = np.array([month.landed_t for month in months]) * (stock.landings_from <= stock.open_year + bool(done))
    if (wanted_t := (months[0].stated_t or 0) - max(landed_t[:done].sum(), stock.caught_t * bool(done))) <= 0:
        return np.ones(len(highest_F))
    reach_t = np.clip(year.at_F(highest_F).catch_t.sum(axis=1), landed_t[done:].sum(), wanted_t)
    if (short_t := wanted_t - np.median(reach_t)) > (1 - LEAST_REACH) * wanted_t:
        cause = f"at {FREE_RISE:g} times their last F or Fmsy, the fleets would take {short_t:,.0f} t less than this"
        fix = "check the figure and its unit, and state the catch that you expect them to take"
        raise InputError(Problem("projections.interim_catch_t", cause, fix, value=stock.open_year))
    return reach_t / wanted_t


def chance_of_stated(stock: Stock, known: KnownSteps) -> Floats:
    """How well each draw agrees with a stated catch of the last fitted year, if the fit estimated that catch."""
    if stock.estimated_t is None or (stated_t := known(stock.year, 1)[0].stated_t) is None:
        return np.ones(len(stock.F))
    return np.exp(-((np.log(stock.estimated_t / max(stated_t, 1e-9)) / STATED_SD) ** 2) / 2)


def given_stated(stock: Stock, known: KnownSteps, rng: np.random.Generator, model: str) -> Stock:
    """The draws that agree with such a catch. Raises InputError if there are too few."""
    if stock.estimated_t is None or (chances := chance_of_stated(stock, known)).min() == 1:
        return stock
    if chances.mean() < LEAST_CHANCE:
        middle, lower, upper = np.quantile(stock.estimated_t, LEVELS)
        cause = f"{model} estimates the catch of {stock.year} at {middle:,.0f} t ({lower:,.0f} to {upper:,.0f})"
        raise InputError(_of_stated(stock.year, f"{cause}, which is far from the stated catch"))
    return stock.picked(resampled(np.log(chances + 1e-300), rng.spawn(1)[0]))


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
        year = stock.in_known_regimes(known, deviates[:, place])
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
    if catch.stated_t is not None:
        return _of_stated(year, cause)
    fix = f"{_CHECK} fit the model to that year, or give it no weight under 'risk'"
    return Problem("landings", cause, fix, value=year)


def _of_stated(year: int, cause: str) -> Problem:
    fix = f"{_CHECK} add it to the landings as a further table with a 'cv', so that the model is fitted to it"
    return Problem("projections.interim_catch_t", cause, fix, value=year)

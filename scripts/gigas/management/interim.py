"""The years between a run's last and the first that is managed, and the replicates that can give their catch."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.models.carrying import chance_of_stated, on_known
from gigas.models.stocks import KnownSteps
from gigas.models.worlds import World

TRIED_AT_ONCE = 250


def through_interim(world: World, years: Ints, known: KnownSteps, rest: Floats, errors: Floats) -> tuple[World, Floats]:
    """The world once the run's last year is finished, and each replicate's chance of that year's catch and of the next.

    `years` starts with that year. `rest` has its process errors, and `errors` (replicates, years) are the landings'.
    """
    stock, chances = world.stock, np.ones(errors.shape)
    chances[:, 0] = chance_of_stated(stock, known)
    if stock.open_year == years[0]:
        fished, chances[:, 0] = on_known(stock.in_known_regimes(known, rest), known, errors[:, 0])
        world = replace(world, stock=(stock := fished.end))
    for place in range(1, len(years)):
        fished, chances[:, place] = on_known(world.year(place - 1, stock), known, errors[:, place])
        stock = fished.end
    return world, chances


def first_possible(numbers: Ints, is_possible: Callable[[Ints], Bools]) -> Ints:
    """For each replicate, the first possible of a random sequence of other numbers, which is its alone."""
    chosen, waiting = numbers.copy(), np.arange(len(numbers))
    sequences = [np.random.default_rng(number) for number in numbers]
    while len(waiting):
        count = 1 + TRIED_AT_ONCE // len(waiting)
        tries = np.array([1 + 1e9 * sequences[place].random(count) for place in waiting], np.int64)
        possible = is_possible(tries.ravel()).reshape(tries.shape)
        chosen[waiting] = tries[np.arange(len(waiting)), possible.argmax(axis=1)]
        waiting = waiting[possible.sum(axis=1) == 0]
    return chosen

"""New catches from a fitted model, for the bias adjustment and the self-test."""

from dataclasses import replace

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.abundance import step_abundance
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.fit import Fit
from gigas.models.depletion.model import expected_catch
from gigas.models.depletion.stock import MOST_CAUGHT


def standard_errors(fit: Fit, replicates: int, rng: np.random.Generator) -> Floats:
    """Standard normal errors for `simulate`, (replicates, fitted fleets, steps)."""
    return rng.standard_normal((replicates, len(fit.model.fleets), fit.model.fishery.steps))


def simulate(fit: Fit, errors: Floats) -> list[tuple[Fishery, float]]:
    """One fishery for each set of errors, with its true mean abundance.

    Effort and arrivals stay as fitted, and so does any catch that the likelihood does not count. Each step's
    simulated catch depletes the stock that the next step's catch is drawn from, as in the sea.
    """
    model, fishery, x, m = fit.model, fit.model.fishery, fit.x, fit.state.m
    fleets, area = model.fleets, fishery.area_of[model.fleets]
    log_k, alpha, beta = model.log_k(x, fit.state)[0], np.exp(x[model.alpha]), np.exp(x[model.beta])
    counted = np.zeros(errors.shape[1:], dtype=bool)
    counted[model.owner, model.step] = True
    arrivals = model.stock.arrivals(model.stock.amounts(x[model.amounts]))
    catches = np.repeat(fishery.catch_n[None], len(errors), axis=0)
    N, total = np.zeros((len(errors), len(fishery.areas))), np.zeros(len(errors))
    for step in range(fishery.steps):
        # A flow is a fixed number, which a replicate may not be able to give in full.
        N = np.maximum(N + arrivals[:, step], 0.01 * fit.state.N[:, step])
        total += N.sum(axis=1)
        expected = expected_catch(log_k, alpha, beta, fishery.effort[fleets, step], N[:, area], m[area])
        noise = errors[:, :, step] * fit.residual_sd
        drawn = np.where(model.logged, expected * np.exp(noise), np.maximum(expected + noise * model.mean_catch_n, 0))
        catch = catches[:, :, step]
        catch[:, fleets] = np.where(counted[:, step], drawn, catch[:, fleets])
        room = MOST_CAUGHT * N * np.exp(-m / 2) / np.maximum(catch @ fishery.members.T, 1e-300 * (1 + N))
        catch *= np.minimum(room, 1)[:, fishery.area_of]
        N = step_abundance(N, catch @ fishery.members.T, m)
    return [(replace(fishery, catch_n=c), n / fishery.steps) for c, n in zip(catches, total, strict=True)]

"""The posterior of `model`, in coordinates z that are unbounded and of order one.

Each unknown, or small group, is centred and scaled given those before it, so dx/dz is triangular in blocks, and its log
determinant is the sum of the terms marked by `z.jacobian`. The coordinates stand for what the data measure: Fmsy in
place of r, and the level and path of B/K in place of biomass. Those and the catch place K: see `guide`. The likelihood
is then normal in each log q, which is placed by it.

Every fit checks its own draws against `log_posterior`: see `fitting`.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import casadi as ca
import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.continuous import log_biomass_at
from gigas.dynamics.pella_tomlinson import fmsy
from gigas.inference.coordinates import Coordinates, Extent, Reparameterised, extent, repeated, softplus
from gigas.inference.symbols import Symbol, log_product, mean, scan, sparse
from gigas.models.state_space.catch_errors import log_measured, log_open
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.robust import guide
from gigas.models.state_space.robust.availability import Errors, next_forecast, next_spread
from gigas.models.state_space.robust.model import (
    DEGREES_OF_FREEDOM,
    Step,
    advance,
    log_fishing,
    log_turn,
    turning,
    unit_rates,
    unit_yields,
)
from gigas.models.state_space.series import Series
from gigas.settings.priors import Prior
from gigas.settings.state_space import StateSpaceSettings


class _Stock(NamedTuple):
    """Columns, with a row for each step. `rates` are F, log K, p and r, per step."""

    log_mean: Symbol
    rates: list[Symbol]
    steps: Step


def reparameterise(series: Series, settings: StateSpaceSettings, priors: Priors) -> Reparameterised:
    z, n, indices = Coordinates(), series.steps_per_year, len(series.names)
    pairs, anomaly = indices if settings.observation_error == "per_index" else 1, ca.DM(series.anomaly)
    count = {name: 1 + (name in settings.varying) for name in "Kpr"}

    def by_step(values: list[Symbol]) -> Symbol:
        return ca.SX(ca.vertcat(*values))[series.regime.tolist()]

    p = repeated([z.positive(priors.p, least=1) for _ in range(count["p"])], 2)
    typical = extent(priors.r).centre * fmsy(extent(priors.p, 1).centre, 1) if priors.r else 0.7
    r = repeated([_rate(z, priors, unit, typical) for unit in unit_rates(p, count["r"])], 2)
    slope = {name: z.signed(getattr(priors, f"{name}_enso")) if name in settings.follows_enso else 0 for name in "Kr"}
    process_variance, carry_over = z.positive(priors.process_variance), z.positive(priors.carry_over)
    fishing, rho = z.positive(priors.fishing_variance), z.positive(priors.availability_rho)
    drifting, observing = zip(*repeated([_variances(z, priors) for _ in range(pairs)], indices), strict=True)
    factor = [_error_factor(z, priors, drifting[0], observing[0]) if pairs < indices else 1 for _ in range(indices)]
    errors = [
        Errors(
            drifting[i] * factor[i] ** 2 / (1 - rho**2),
            rho,
            observing[i] * factor[i] ** 2 / settings.weights.get(name, 1) + ca.DM(np.log1p(series.cv[i, seen] ** 2)),
        )
        for i, (name, seen) in enumerate(zip(series.names, series.observed, strict=True))
    ]

    growth, variance, m = by_step(r) / n * ca.exp(slope["r"] * anomaly), process_variance / n, (p[0] + p[1]) / 2 - 1
    level = _level(z)
    stock = guide.Typical(m, mean(growth), ca.exp(m * level), variance, carry_over)
    path = guide.path(z, series, stock, errors, fishing)
    crowding = ca.exp(m * (path - slope["K"] * anomaly))
    usual = ca.dot(growth, crowding) / ca.sum1(growth)
    per_unit = ca.exp(-path)  # the other scales of biomass are multiples of it, which saves their exponentials
    shape = guide.Shape(path, ca.DM(series.catch_t) * per_unit, growth, growth / usual * crowding)
    if count["K"] == count["p"] == 1:  # otherwise the regimes also shape the path
        level = guide.level(z, series, stock, level, shape)
        stock = stock._replace(crowding=ca.exp(m * level))
    shift = level - ca.log(usual) / m
    relative = shape._replace(path=path + shift, harvest=shape.harvest * ca.exp(-shift))
    log_K = repeated(_log_capacities(z, priors, stock, relative, unit_yields(p, r, count["K"])), 2)

    log_unit = shift + (log_K[0] + log_K[1]) / 2
    log_mean = path + log_unit
    F, catch_factors = _fishing(z, series, per_unit * ca.exp(-log_unit))
    rates = [F, by_step(log_K) + slope["K"] * anomaly, by_step(p), growth]
    start = _near(z, priors.initial_depletion, log_mean[0] - rates[1][0], 0.3)
    steps = Step(*scan(_advance, [ca.log(start) + rates[1][0]], log_mean, *rates, carry_over))
    z.add(-(ca.sumsqr(steps.error + variance / 2) / variance + len(series.periods) * ca.log(variance)) / 2)
    z.add(ca.sum1(log_fishing(rates[0])))
    years, totals, differences = turning(series)
    if years:
        z.add(ca.sum1(log_turn(sparse(differences) @ ca.log(sparse(totals) @ rates[0]), fishing, ca)))

    q_enso = [z.signed(priors.q_enso) if settings.is_driven(name) else 0 for name in series.names]
    q, scales = [], []
    for i, seen in enumerate(series.observed):
        shifts = _log_biomass(series, i, _Stock(log_mean, rates, steps)) + q_enso[i] * ca.DM(series.q_anomaly[i, seen])
        scales.append(_scales(z, int(seen.sum())))
        own = errors[i]._replace(noise=errors[i].noise * scales[-1])
        q.append(_catchability(z, priors.q, own, series.gaps(i), ca.DM(series.logs_without_creep[i, seen]) - shifts))

    variances = {
        "process": [process_variance],
        "fishing": [fishing],
        "availability": drifting,
        "observation": observing,
    }
    return z.reparameterised(
        {"K": list(map(ca.exp, log_K)), "p": p, "r": r, "K_enso": [slope["K"]], "r_enso": [slope["r"]]}
        | {f"{name}_sd": list(map(ca.sqrt, own)) for name, own in variances.items()}
        | {"availability_rho": [rho], "error_factor": factor, "error_scale": scales, "q": q, "q_enso": q_enso}
        | {"initial_depletion": [start], "carry_over": [carry_over], "biomass_t": [ca.exp(log_mean)]}
        | {"catch_factor": [ca.SX(0, 1), *catch_factors]},
        simplify=settings.method == "sample",
    )


def _bounds(prior: Prior) -> Extent:
    return replace(extent(prior), lower=1e-100) if prior.family == "uniform" and prior.a <= 0 else extent(prior)


def _near(z: Coordinates, prior: Prior, log_centre: Symbol, scale: Symbol) -> Symbol:
    """A positive parameter that the data put near a centre. A narrower prior draws that centre to its own."""
    bounds = _bounds(prior)
    if not bounds.spread:
        return prior.a
    if prior.family in ("lognormal", "normal"):
        share = scale**2 / (scale**2 + bounds.spread**2)
        log_centre, scale = log_centre + share * (math.log(bounds.centre) - log_centre), scale * ca.sqrt(1 - share)
    return ca.exp(z.log_of(z.new(), prior, bounds, log_centre, scale))


def _rate(z: Coordinates, priors: Priors, unit: Symbol, typical: float) -> Symbol:
    """r, placed by Fmsy, which is `unit` times as large. One of the two has a prior."""
    if priors.r:
        return _near(z, priors.r, ca.log(typical / unit), 0.4)
    assert priors.Fmsy
    if priors.Fmsy.family != "fixed":
        z.jacobian(-ca.log(unit))  # the prior's own change of variable cancels it
    return _near(z, priors.Fmsy, math.log(typical), 0.4) / unit


def _variances(z: Coordinates, priors: Priors) -> list[Symbol]:
    """Of availability and of observation error. The data measure their sum, and say little of each one's share."""
    pair = priors.availability_variance, priors.observation_variance
    if any(prior.family == "fixed" for prior in pair):
        return [z.positive(prior) for prior in pair]
    first, second = bounds = [*map(extent, pair)]
    total, odds, offset = z.new() + 0.5, 2 * z.new(), math.log(1.5 * second.centre / first.centre)
    moves = total - softplus(odds + offset), total - softplus(-odds - offset) - offset  # whose determinant is constant
    return [
        ca.exp(z.log_of(move / own.spread, prior, own, math.log(own.centre), own.spread))
        for move, prior, own in zip(moves, pair, bounds, strict=True)
    ]


def _error_factor(z: Coordinates, priors: Priors, drifting: Symbol, observing: Symbol) -> Symbol:
    """The data measure its product with the shared sds, so it falls as they rise, as far as its prior allows."""
    bounds = extent(priors.error_factor)
    if not bounds.spread:
        return priors.error_factor.a
    usual = extent(priors.availability_variance).centre + 1.5 * extent(priors.observation_variance).centre
    shift = ca.log((drifting + 1.5 * observing) / usual) / 2 / (1 + (0.08 / bounds.spread) ** 2)
    return ca.exp(z.log_of(z.new(), priors.error_factor, bounds, math.log(bounds.centre) - shift, bounds.spread))


def _level(z: Coordinates) -> Symbol:
    """Roughly the mean of log B/K. A fished stock cannot stay much above K, so that wall is stretched."""
    own = z.new()
    z.add(z.jacobian(ca.log(0.7 * ca.exp(-softplus(-own)) + 0.05)))
    return -0.7 * softplus(own) - 0.05 * own


def _log_capacities(
    z: Coordinates, priors: Priors, stock: guide.Typical, relative: guide.Shape, yields: list[Symbol]
) -> list[Symbol]:
    """Log K, for each value that it takes. Either K has a prior, or MSY, which is `yields` times as large."""
    prior, units = (priors.K, [1] * len(yields)) if priors.K else (priors.MSY, yields)
    assert prior
    if prior.family == "fixed":
        return [ca.log(prior.a / unit) for unit in units]
    bounds, unit = _bounds(prior), math.prod(units) ** (1 / len(units))
    shared = replace(bounds, spread=bounds.spread / math.sqrt(len(units)))
    (centre, sd), own = guide.size(stock, relative, shared, unit), z.new()
    apart: list[Symbol] = [0]
    if len(units) > 1:  # the catch places their mean, and says less of their ratio
        apart = [(contrast := 0.1 * z.new()), -contrast]
        z.add(z.jacobian(-ca.log(sd)))
    return [
        z.log_of(own + offset / sd, prior, bounds, centre + ca.log(each / unit), sd)
        + (0 if priors.K else z.jacobian(-ca.log(each)))  # the prior's own change of variable cancels it
        for offset, each in zip(apart, units, strict=True)
    ]


def _fishing(z: Coordinates, series: Series, per_t: Symbol) -> tuple[Symbol, list[Symbol]]:
    """Each step's F, from that of one tonne, and the factors on the catch. An unknown catch is placed by its F."""
    factors = []
    F, columns = ca.DM(series.catch_t) * per_t, list(zip(*(matrix.T for matrix in series.catch_errors), strict=True))
    for steps, part_t, like, sd, _ in columns:
        part_F, centre, scale = sparse(part_t[:, None]) * per_t, 0, 1 if like.any() else sd
        if like.any() and np.allclose(part_t, series.catch_t * steps):
            centre, scale = ca.log(_summed(F, like) / ca.sum1(part_F)), sd / 2
        factors.append(ca.exp(centre + scale * z.new()))
        z.add(z.jacobian(math.log(scale)))
        F += (factors[-1] - 1) * part_F
    for factor, (steps, part_t, like, sd, _) in zip(factors, columns, strict=True):
        if like.any():
            z.add(log_open(_summed(F, steps), _summed(F, like), factor * _summed(per_t, part_t), sd, ca))
        else:
            z.add(log_measured(ca.log(factor), sd))
    return F, factors


def _summed(column: Symbol, weights: Floats) -> Symbol:
    return sparse(weights[None].astype(float)) @ column


def _advance(log_before: Symbol, log_mean: Symbol, *rates_and_carry_over: Symbol) -> list[Symbol]:
    step = advance(log_before, log_mean, rates_and_carry_over[:4], rates_and_carry_over[4], ca)
    return [step.log_end, *step]


def _log_biomass(series: Series, i: int, stock: _Stock) -> Symbol:
    """That which each of an index's values is compared with."""
    seen = np.flatnonzero(series.observed[i])
    if series.spans[i] == 1:
        found = stock.log_mean[seen.tolist()]
    else:
        found = ca.log(sparse(series.windows(i)[seen]) @ ca.exp(stock.log_mean))
    if dated := np.flatnonzero(np.isfinite(series.dated[i, seen])).tolist():
        columns = stock.steps.error, stock.steps.log_before, *stock.rates
        error, log_before, F, log_K, p, r = (own[seen[dated].tolist()] for own in columns)
        found[dated] = error + log_biomass_at(ca.DM(series.dated[i, seen[dated]]), log_before, F, log_K, p, r, ca)
    return found


def _scales(z: Coordinates, count: int) -> Symbol:
    """Equation 8. The cube root of 1/u is nearly normal (Wilson and Hilferty 1931), and is bent to stay positive."""
    linear, half = 0.46 + 0.125 * z.new(count, minor=True), DEGREES_OF_FREEDOM / 2
    bend = ca.sqrt(linear**2 + 0.01)
    inverse = (linear + bend) ** 3
    z.jacobian(-ca.sum1(ca.log(inverse * bend)))
    z.add(log_product(inverse**half / bend) - half * ca.sum1(inverse))
    return 1 / inverse


def _catchability(z: Coordinates, prior: Prior | str, errors: Errors, gaps: list[float], values: Symbol) -> Symbol:
    """Add one index's likelihood, and give its q. `values` are log q + a + v."""
    # The filter is linear, so a forecast's error is `miss - log q x share`. Centring keeps the sums accurate.
    first, powers = values[0], {gap: errors.rho**gap for gap in set(gaps)}
    kept = ca.vertcat(*(powers[gap] for gap in gaps), 0)
    variances, misses, shares = scan(
        _filter, [errors.drifting, 0, 0], errors.drifting, kept, errors.noise, values - first
    )
    weights = 1 / variances
    precision = ca.dot(shares * weights, shares)
    best = ca.dot(shares * weights, misses) / precision
    squares, sd = ca.dot(weights, misses**2) - precision * best**2, 1 / ca.sqrt(precision)
    if isinstance(prior, Prior):
        log_q = ca.log(_near(z, prior, first + best, sd))
    else:
        log_q = first + best + sd * z.new()
        z.add(z.jacobian(ca.log(sd) + log_q) - (log_q if prior == "log_uniform" else 0))
    z.add(-(squares + precision * (log_q - first - best) ** 2 + log_product(variances)) / 2)
    return ca.exp(log_q)


def _filter(
    spread: Symbol, of_value: Symbol, of_one: Symbol, drifting: Symbol, kept: Symbol, noise: Symbol, value: Symbol
) -> list[Symbol]:
    """Forecast availability from the values, and from a series of ones."""
    forecasts = next_forecast(of_value, value, spread, kept, noise), next_forecast(of_one, 1, spread, kept, noise)
    return [next_spread(spread, drifting, kept, noise), *forecasts, spread + noise, value - of_value, 1 - of_one]

"""The posterior of `model`, in coordinates z that are unbounded and of order one.

Each unknown is centred and scaled given those before it, so dx/dz is triangular, and its log determinant is the sum of
the terms marked by `z.jacobian`. The coordinates stand for what the data measure: Fmsy in place of r, MSY in place of
K, and B/Bmsy in place of biomass. Given those, the likelihood is normal in each log q, which is placed by it.

Every fit checks its own draws against `log_posterior`: see `fitting`.
"""

import math
from dataclasses import replace
from itertools import accumulate

import casadi as ca
import numpy as np

from gigas.dynamics.continuous import log_biomass_at
from gigas.dynamics.pella_tomlinson import bmsy, fmsy
from gigas.inference.coordinates import Coordinates, Reparameterised, Symbol, extent, repeated
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.robust.availability import Drift
from gigas.models.state_space.robust.guide import changes
from gigas.models.state_space.robust.model import (
    DEGREES_OF_FREEDOM,
    follow,
    log_fishing,
    log_turns,
    unit_rates,
    unit_yields,
)
from gigas.models.state_space.series import Series
from gigas.settings.priors import Prior
from gigas.settings.state_space import StateSpaceSettings


def reparameterise(series: Series, settings: StateSpaceSettings, priors: Priors) -> Reparameterised:
    z, n, indices = Coordinates(), series.steps_per_year, len(series.names)
    errors = indices if settings.observation_error == "per_index" else 1

    def regimes(name: str) -> range:
        return range(1 + (name in settings.varying))

    p = repeated([z.positive(priors.p, least=1) for _ in regimes("p")], 2)
    typical = extent(priors.r).centre * fmsy(extent(priors.p, 1).centre, 1) if priors.r else 0.7
    units = unit_rates(p, len(regimes("r")))
    r = repeated([_through(z, priors.r, priors.Fmsy, unit, typical, 0.4) for unit in units], 2)
    units = unit_yields(p, r, len(regimes("K")))
    K = repeated([_through(z, priors.K, priors.MSY, unit, 1.5 * n * series.catch_t.mean(), 0.2) for unit in units], 2)
    slope = {name: z.signed(getattr(priors, f"{name}_enso")) if name in settings.follows_enso else 0 for name in "Kr"}
    process_variance, carry_over = z.positive(priors.process_variance), z.positive(priors.carry_over)
    fishing = z.positive(priors.fishing_variance)
    rho = z.positive(priors.availability_rho)
    drifting = repeated([z.positive(priors.availability_variance) for _ in range(errors)], indices)
    observing = repeated([z.positive(priors.observation_variance) for _ in range(errors)], indices)
    factor = [z.positive(priors.error_factor) if errors < indices else 1 for _ in range(indices)]

    level = ca.log(bmsy(K[0], p[0]) * bmsy(K[1], p[1])) / 2 + 0.15 * z.new()
    moves = [(drifting[i] / n + 3 * observing[i]) * factor[i] ** 2 for i in range(indices)]
    path = [0, *accumulate(changes(z, series, process_variance / n * (1 + (1 - carry_over) ** 2), moves, fishing))]
    first = level - sum(path) / len(path)
    log_mean = [first + own for own in path]
    F = [catch * ca.exp(-own) for catch, own in zip(series.catch_t, log_mean, strict=True)]
    rates = [
        (F[t], ca.log(K[k]) + slope["K"] * anomaly, p[k], r[k] / n * ca.exp(slope["r"] * anomaly))
        for t, (k, anomaly) in enumerate(zip(series.regime, series.anomaly, strict=True))
    ]
    start = _near(z, priors.initial_depletion, log_mean[0] - rates[0][1], 0.3)
    steps, variance = follow(ca.log(start) + rates[0][1], log_mean, rates, carry_over, ca), process_variance / n
    z.add(-(sum((step.error + variance / 2) ** 2 for step in steps) / variance + len(steps) * ca.log(variance)) / 2)
    z.add(sum(map(log_fishing, F)) + sum(log_turns(series, F, fishing, ca).values()))

    q_enso = [z.signed(priors.q_enso) if settings.enso_catchability else 0 for _ in range(indices)]
    q, scales = [], []
    for i, name in enumerate(series.names):
        seen, windows = np.flatnonzero(series.observed[i]), series.windows(i)
        log_biomass = [
            steps[t].error + log_biomass_at(share, steps[t].log_before, *rates[t], ca)
            if np.isfinite(share := series.dated[i, t])
            else _log_average([log_mean[k] for k in np.flatnonzero(windows[t])])
            for t in seen
        ]
        shifts = [own + q_enso[i] * anomaly for own, anomaly in zip(log_biomass, series.anomaly[seen], strict=True)]
        own_scales = [_scale(z) for _ in seen]
        shared = observing[i] * factor[i] ** 2 / settings.weights.get(name, 1)
        noise = [scale * (shared + math.log1p(cv**2)) for scale, cv in zip(own_scales, series.cv[i, seen], strict=True)]
        drift = Drift(drifting[i] * factor[i] ** 2 / (1 - rho**2), [rho**gap for gap in series.gaps(i)], noise)
        q.append(_catchability(z, priors.q, drift, [y - x for y, x in zip(series.log_values(i), shifts, strict=True)]))
        scales += own_scales

    variances = {
        "process": [process_variance],
        "fishing": [fishing],
        "availability": drifting,
        "observation": observing,
    }
    return z.reparameterised(
        {"K": K, "p": p, "r": r, "K_enso": [slope["K"]], "r_enso": [slope["r"]], "initial_depletion": [start]}
        | {f"{name}_sd": list(map(ca.sqrt, own)) for name, own in variances.items()}
        | {"availability_rho": [rho], "error_factor": factor, "error_scale": scales, "q": q, "q_enso": q_enso}
        | {"carry_over": [carry_over], "biomass_t": list(map(ca.exp, log_mean))}
    )


def _near(z: Coordinates, prior: Prior, log_centre: Symbol, scale: Symbol) -> Symbol:
    """A positive parameter that the data put near a centre. A narrower prior draws that centre to its own."""
    bounds = extent(prior)
    if not bounds.spread:
        return prior.a
    if prior.family in ("lognormal", "normal"):
        share = scale**2 / (scale**2 + bounds.spread**2)
        log_centre, scale = log_centre + share * (math.log(bounds.centre) - log_centre), scale * ca.sqrt(1 - share)
    if prior.family == "uniform" and prior.a <= 0:
        bounds = replace(bounds, lower=1e-100)
    return ca.exp(z.log_of(z.new(), prior, bounds, log_centre, scale))


def _through(
    z: Coordinates, own: Prior | None, other: Prior | None, unit: Symbol, typical: float, scale: float
) -> Symbol:
    """r or K, placed by its reference point, which is `unit` times as large. One of the two has a prior."""
    if own:
        return _near(z, own, ca.log(typical / unit), scale)
    assert other
    if other.family != "fixed":
        z.jacobian(-ca.log(unit))  # the prior's own change of variable cancels it
    return _near(z, other, math.log(typical), scale) / unit


def _log_average(logs: list[Symbol]) -> Symbol:
    return logs[0] if len(logs) == 1 else ca.log(sum(map(ca.exp, logs)) / len(logs))


def _scale(z: Coordinates) -> Symbol:
    """Equation 8."""
    log_scale, half = 0.7 * z.new(), DEGREES_OF_FREEDOM / 2
    scale = ca.exp(log_scale)
    z.add(z.jacobian(log_scale) - (half + 1) * log_scale - half / scale)
    return scale


def _catchability(z: Coordinates, prior: Prior | str, drift: Drift, values: list[Symbol]) -> Symbol:
    """Add one index's likelihood, and give its q. `values` are log q + a + v."""
    variances = [spread + noise for spread, noise in zip(drift.spreads(), drift.noise, strict=True)]
    # The filter is linear, so a forecast's error is `error - log q x share`. Centring keeps the sums accurate.
    first, ones = values[0], [1.0] * len(values)
    centred = [value - first for value in values]
    errors, shares = ([a - b for a, b in zip(own, drift.forecasts(own), strict=True)] for own in (centred, ones))
    precision = sum(share / own * share for share, own in zip(shares, variances, strict=True))
    mean = sum(share / own * error for share, own, error in zip(shares, variances, errors, strict=True)) / precision
    squares = sum(error**2 / own for error, own in zip(errors, variances, strict=True)) - precision * mean**2
    sd = 1 / ca.sqrt(precision)
    if isinstance(prior, Prior):
        log_q = ca.log(_near(z, prior, first + mean, sd))
    else:
        log_q = first + mean + sd * z.new()
        z.add(z.jacobian(ca.log(sd) + log_q) - (log_q if prior == "log_uniform" else 0))
    z.add(-(squares + precision * (log_q - first - mean) ** 2 + sum(map(ca.log, variances))) / 2)
    return ca.exp(log_q)

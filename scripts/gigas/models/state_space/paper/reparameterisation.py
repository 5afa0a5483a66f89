"""The posterior of `model`, in coordinates z that are unbounded, of order one and nearly independent.

For unknowns x(z), the density of z is `log_posterior(x) + log |dx/dz|`. Coordinates become unknowns in the order p, K,
variances, catchabilities, r, initial depletion, biomass. Each is centred and scaled given those before it, so dx/dz is
triangular, and its log determinant is the sum of the terms marked by `z.jacobian`.

Write log B[t] = level + trend[t] + d[t], where the trend is a fixed, smooth path through the indices. Then:

- Equations 4 and 5 are quadratic in d[t]. `_observations` collects them as `pull d - precision d² / 2`.
- `guide` approximates d[t], given the earlier steps, as normal with variance `shrink[t] s²`, where s² is the variance
  of Equation 3. d[t] is that mean plus `sqrt(shrink[t]) s z[t]`.
- The `log s` of this derivative cancels the `-log s` of Equation 3, which leaves `log(shrink) / 2 - w² / 2s²`.

Every fit checks its own draws against `log_posterior`: see `fitting`.
"""

import math
from dataclasses import replace

import casadi as ca
import numpy as np
from scipy.linalg import helmert

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import msy
from gigas.inference.coordinates import Coordinates, Reparameterised, extent, repeated, softplus
from gigas.inference.priors import distribution
from gigas.inference.symbols import Symbol
from gigas.models.state_space.paper.guide import Guide, Linearisation, backward_filter, conditionals
from gigas.models.state_space.paper.model import settle
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.series import Series
from gigas.models.state_space.trend import common_trend
from gigas.settings.priors import Prior
from gigas.settings.state_space import StateSpaceSettings

# A prior on q that is narrower than this, as an sd of the logarithm, places q by itself.
_INFORMATIVE_SPREAD = 0.6
# How far the guide may leave the linearised step, in log biomass.
_TRUST = 0.12


def reparameterise(series: Series, settings: StateSpaceSettings, priors: Priors) -> Reparameterised:
    assert priors.K and priors.r, "only the robust form takes priors on MSY and Fmsy in their place"
    z, indices, regime = Coordinates(), len(series.names), series.regime
    counts = {name: 1 + (name in settings.varying) for name in ("K", "p", "r")}
    offsets, trend = common_trend(series)

    p = repeated([z.positive(priors.p, least=1) for _ in range(counts["p"])], 2)
    log_K = repeated([_log_capacity(z, series, priors.K, priors.r, p[k]) for k in range(counts["K"])], 2)
    process_variance = z.positive(priors.process_variance)
    per_index = settings.observation_error == "per_index"
    variances = repeated([z.positive(priors.observation_variance) for _ in range(indices if per_index else 1)], indices)
    slopes = [z.signed(priors.q_enso) if settings.is_driven(name) else 0 for name in series.names]
    # Catchability is placed at each index's mean anomaly, where it does not depend on the slope.
    offsets_now = [
        offset - slope * anomaly[seen].mean()
        for offset, slope, anomaly, seen in zip(offsets, slopes, series.q_anomaly, series.observed, strict=True)
    ]
    log_q = _log_catchabilities(z, series, priors, offsets_now, trend, sum(log_K) / 2, sum(p) / 2)
    level = sum(offset - own for offset, own in zip(offsets_now, log_q, strict=True)) / indices

    weighted = [own / settings.weights.get(name, 1) for name, own in zip(series.names, variances, strict=True)]
    shifts = [own + level for own in log_q]
    precision, pull = _observations(z, series, trend, shifts, slopes, weighted)
    about = Linearisation(
        level,
        trend,
        [log_K[k] for k in regime],
        [p[k] for k in regime],
        regime * (counts["r"] - 1),
        process_variance / series.steps_per_year,
        precision,
        pull,
    )
    guide = backward_filter(series, about, extent(priors.r), counts["r"])
    state = _first_state(z, guide, priors, about.log_K[0] - level - trend[0])
    parameters = {
        "K": [ca.exp(own) for own in log_K],
        "p": p,
        "r": repeated([state[1 + k] for k in range(counts["r"])], 2),
        "initial_depletion": [ca.exp(state[0] + level + trend[0] - about.log_K[0])],
        "process_sd": [ca.sqrt(process_variance)],
        "observation_sd": [ca.sqrt(own) for own in variances],
        "q": [ca.exp(own) for own in log_q],
        "q_enso": slopes,
        "biomass_t": _biomass(z, series, about, guide, state),
    }
    return z.reparameterised(parameters)


def _high_r(prior: Prior) -> float:
    return prior.a if prior.family == "fixed" else min(distribution(prior).quantile(0.975, least=0), 5)


def _log_capacity(z: Coordinates, series: Series, prior: Prior, r_prior: Prior, p: Symbol) -> Symbol:
    """The catch bounds MSY from below, and so K in a way that depends on p. Centre K just above that bound."""
    bounds = extent(prior)
    if bounds.spread < 0.25:
        return ca.log(z.positive(prior))
    least = series.catch_t.mean() * series.steps_per_year / msy(1, p, _high_r(r_prior))
    return z.log_of(z.new(), prior, bounds, ca.log(least) + 0.3, 0.2)


def _level(z: Coordinates, series: Series, priors: Priors, trend: Floats, log_K: Symbol, p: Symbol) -> Symbol:
    """Mean log biomass. The stock cannot have given the catch from near 0 or near K, so stretch those two walls."""
    assert priors.r
    harvest = np.mean(series.catch_t / np.exp(trend)) * series.steps_per_year / _high_r(priors.r) * ca.exp(-log_K)
    low, high = ca.log(harvest + 0.04), -ca.log1p(harvest) / (p - 1)
    width, tail, own = softplus(4 * (high - low)) / 4, 0.04, z.new()
    inside = ca.tanh(own / 2) / 2
    z.add(z.jacobian(ca.log(width * (0.25 - inside**2) + tail)))
    return log_K + (low + high) / 2 + width * inside + tail * own


def _log_catchabilities(
    z: Coordinates, series: Series, priors: Priors, offsets: list[Symbol], trend: Floats, log_K: Symbol, p: Symbol
) -> list[Symbol]:
    """Log q of each index, from the level of biomass and contrasts between the indices."""
    prior = priors.q
    if isinstance(prior, Prior) and prior.family != "uniform" and extent(prior).spread < _INFORMATIVE_SPREAD:
        return [ca.log(z.positive(prior)) for _ in offsets]
    level = _level(z, series, priors, trend, log_K, p)
    contrasts = [0.1 * z.new() for _ in offsets[1:]]
    log_q = [
        offset - level + sum(share * contrast for share, contrast in zip(row, contrasts, strict=True))
        for offset, row in zip(offsets, helmert(len(offsets)).T, strict=True)
    ]
    if not isinstance(prior, Prior):
        slope = z.jacobian(sum(log_q))
        z.add(slope if prior == "flat" else 0)  # a log-uniform prior cancels it
        return log_q
    bounds = extent(prior)
    lower = bounds.lower if prior.support[0] > 0 else 1e-100
    centre, scale = math.log(bounds.centre), 0.1
    within = replace(bounds, lower=lower)
    return [z.log_of((own - centre) / scale, prior, within, centre, scale) for own in log_q]


def _observations(
    z: Coordinates, series: Series, trend: Floats, shifts: list[Symbol], slopes: list[Symbol], variances: list[Symbol]
) -> tuple[list[Symbol], list[Symbol]]:
    """The likelihood as a quadratic in each step's deviation d: `pull d - precision d² / 2`, and a term added here."""
    precision: list[Symbol] = [0] * len(trend)
    pull: list[Symbol] = [0] * len(trend)
    for i, seen in enumerate(series.observed):
        for cv in np.unique(series.cv[i, seen]):
            steps = np.flatnonzero(seen & (series.cv[i] == cv))
            weight = 1 / (variances[i] + np.log1p(cv**2))
            # A deviation is a row of `columns` times `terms`, so the sum of squares needs no loop over steps.
            logs = series.logs_without_creep[i, steps] - trend[steps]
            columns = np.column_stack([logs - logs.mean(), np.ones(len(steps)), series.q_anomaly[i, steps]])
            terms = ca.SX(ca.vertcat(1, logs.mean() - shifts[i], -slopes[i]))
            z.add((len(steps) * ca.log(weight) - weight * ca.bilin(ca.DM(columns.T @ columns), terms, terms)) / 2)
            weighted = weight * terms
            for t, row in zip(steps, columns, strict=True):
                precision[t] += weight
                pull[t] += ca.dot(ca.DM(row), weighted)
    return precision, pull


def _first_state(z: Coordinates, guide: Guide, priors: Priors, unfished: Symbol) -> Symbol:
    """`(deviation before the first process error, each r, 1)`. `unfished` is the deviation at which biomass is K."""
    assert priors.r
    rates = guide.information.shape[0] - 2
    start, r = extent(priors.initial_depletion), extent(priors.r)
    rough = [(unfished + math.log(start.centre), start.spread), *[(r.centre, r.centre * r.spread)] * rates]
    state = ca.SX(ca.vertcat(0 if start.spread else rough[0][0], *[0 if r.spread else r.centre] * rates, 1))
    for k, (row, sd) in reversed(list(enumerate(conditionals(guide.information, rough)))):
        if row is None:
            continue
        mean = -row @ state
        if k:
            state[k] = z.between(z.new(), r.lower, r.upper, mean, sd)
            z.add(distribution(priors.r).log_density(state[k], ca.log))
        else:
            state[0] = unfished + z.log_of(z.new(), priors.initial_depletion, start, mean - unfished, sd)
    return state


def _biomass(z: Coordinates, series: Series, about: Linearisation, guide: Guide, first: Symbol) -> list[Symbol]:
    """Each step's biomass, with the density of its process error and of its observations."""
    state, variance, path = ca.SX(first), about.process_variance, []
    expected, squares = state[0], 0
    for t, shape in enumerate(about.shape):
        deviation = state[0] - guide.gain[t] @ state + ca.sqrt(variance * guide.shrink[t]) * z.new()
        squares += (deviation - expected) ** 2
        z.add(
            z.jacobian(ca.log(guide.shrink[t]) / 2) + deviation * (about.pull[t] - about.precision[t] / 2 * deviation)
        )
        path.append(ca.exp(deviation + (about.level + shape)))
        K, r = ca.exp(about.log_K[t]), first[1 + int(about.which_r[t])] / series.steps_per_year
        after_t, log_paid = settle(path[-1], series.catch_t[t], K, about.p[t], r, ca.fmax)
        z.add(log_paid)
        if t + 1 < len(about.shape):
            expected = ca.log(after_t) - (about.level + about.shape[t + 1])
            # The guide follows the true step only so far, or a crash or a chaotic swing would throw later states off.
            state[0] = deviation
            linear = guide.move[t] @ state
            state[0] = linear + (expected - linear) / ca.sqrt(1 + ((expected - linear) / _TRUST) ** 2)
    z.jacobian(len(path) * ca.log(variance) / 2)
    z.add(-squares / (2 * variance))
    return path

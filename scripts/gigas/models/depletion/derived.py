"""Everything that is reported from one fit, with delta-method variances from the full covariance."""

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.rubin import Estimate
from gigas.models.depletion.fit import Fit
from gigas.models.depletion.model import expected_catch


def derive(fit: Fit, pulse_fleets: Ints) -> tuple[dict[str, Estimate], Floats]:
    """The estimates, and the covariance of the region's biomass, (steps, steps) in t².

    Rates are per year. `pulse_fleets` gives each pulse's label.
    """
    stock_estimates, covariance = _stock(fit)
    return _parameters(fit) | _arrivals(fit, pulse_fleets) | stock_estimates, covariance


def baranov(catch_n: Floats, N: Floats, m: Floats) -> tuple[Floats, Floats, Floats]:
    """The F per step that solves catch = N F / Z (1 - e^-Z), and its derivatives by N and by m."""
    N = np.where(N > 0, N, np.inf)
    share, F = catch_n / N, np.zeros(np.shape(N))
    # The share caught is concave in F, so Newton's steps from zero rise to the root.
    for _ in range(60):
        Z = F + m
        dying = -np.expm1(-Z) / Z
        by_m = F * (np.exp(-Z) - dying) / Z
        step = (share - F * dying) / (dying + by_m)
        F = F + step
        if np.abs(step).max() < 1e-13:
            break
    return F, -share / N / (dying + by_m), -by_m / (dying + by_m)


def _estimate(fit: Fit, value: Floats, jacobian: Floats, extra: Floats | float = 0.0) -> Estimate:
    """The last axis of `jacobian` runs over the leading parameters."""
    block = fit.covariance[: jacobian.shape[-1], : jacobian.shape[-1]]
    return Estimate(np.asarray(value), np.maximum(((jacobian @ block) * jacobian).sum(axis=-1), 0) + extra)


def _parameters(fit: Fit) -> dict[str, Estimate]:
    model, x, state = fit.model, fit.x, fit.state
    fishery = model.fishery
    variance = np.where(fit.at_bound, np.nan, np.diag(fit.covariance))

    def by_fleet(value: Floats, own_variance: Floats) -> Estimate:
        both = np.full((2, len(fishery.fleets)), np.nan)
        both[:, model.fleets] = value, own_variance
        return Estimate(*both)

    log_k = _estimate(fit, *model.log_k(x, state))
    sd = fit.residual_sd * np.where(model.logged, 1, model.mean_catch_n)
    found = {
        "M": Estimate(np.exp(x[model.M]), np.exp(2 * x[model.M]) * variance[model.M]),
        "log_k": by_fleet(log_k.value, log_k.variance),
        "sd": by_fleet(sd, sd**2 / (2 * fit.residual_freedom)),
    }
    for name, part in (("alpha", model.alpha), ("beta", model.beta)):
        found[name] = by_fleet(np.exp(x[part]), np.exp(2 * x[part]) * variance[part])
    k, alpha, beta = (found[name].value[:, None] for name in ("log_k", "alpha", "beta"))
    predicted = expected_catch(k, alpha, beta, fishery.effort, state.N[fishery.area_of], state.m[fishery.area_of, None])
    residual = np.full(predicted.shape, np.nan)
    residual[model.fleets[model.owner], model.step] = state.residual / fit.residual_sd[model.owner]
    plain = {"predicted_n": predicted, "residual": residual, "catch_n": fishery.catch_n, "effort": fishery.effort}
    return found | {name: Estimate(value, np.zeros(value.shape)) for name, value in plain.items()}


def _arrivals(fit: Fit, pulse_fleets: Ints) -> dict[str, Estimate]:
    model, m = fit.model, fit.state.m
    stock, fishery, x = model.stock, model.fishery, fit.x[model.amounts]
    amounts = stock.amounts(x)
    slopes = np.hstack([np.zeros((stock.size, stock.mortalities)), np.diag(stock.unit * np.cosh(x))])

    N0, d_N0 = amounts[stock.firsts] * np.exp(m), slopes[stock.firsts] * np.exp(m)[:, None]
    d_N0[range(len(m)), stock.mortality_of] = N0 * m

    years = np.unique(fishery.year)
    in_year = years[:, None] == fishery.year[[pulse.step for pulse in model.structure.pulses]]
    labelled = (np.arange(len(fishery.fleets))[:, None] == pulse_fleets)[:, None, :] & in_year
    entering = np.stack([stock.arrivals(one) for one in np.eye(stock.size)], axis=-1)
    sums = {
        "pulses": (np.eye(len(pulse_fleets)), stock.pulses),
        "recruitment": (labelled, stock.pulses),
        "yearly_recruitment": (in_year, stock.pulses),
        "moves": (np.eye(len(model.structure.moves)), stock.moves),
        "net_inflow": (entering[:, :, stock.moves], stock.moves),
    }
    found = {name: _estimate(fit, of @ amounts[part], of @ slopes[part]) for name, (of, part) in sums.items()}
    return found | {"N0": _estimate(fit, N0, d_N0)}


def _stock(fit: Fit) -> tuple[dict[str, Estimate], Floats]:
    fishery, stock = fit.model.fishery, fit.model.stock
    N, m, per_year = fit.state.N, fit.state.m[:, None], fishery.steps_per_year
    dN = fit.state.jacobian().reshape(*N.shape, -1)
    dm = np.zeros((len(m), 1, dN.shape[-1]))
    dm[range(len(m)), 0, stock.mortality_of] = m[:, 0]

    weight_kg, weight_variance = np.array([fishery.mean_weight(area) for area in range(len(N))]).transpose(1, 0, 2)
    B, dB, sampling = N * weight_kg / 1000, dN * weight_kg[..., None] / 1000, N**2 * weight_variance / 1e6
    area_F, by_N, by_m = baranov(fishery.removals_n, N, m)
    found = {
        "area_abundance": _estimate(fit, N, dN),
        "area_biomass": _estimate(fit, B, dB, sampling),
        "area_weight": Estimate(weight_kg, weight_variance),
        "area_F": _estimate(fit, per_year * area_F, per_year * (by_N[..., None] * dN + by_m[..., None] * dm)),
    }

    # From here on, the whole region. Its natural mortality is that of its areas, weighted by abundance.
    total, d_total = np.maximum(N.sum(axis=0), 1e-300), dN.sum(axis=0)
    mean_m = np.where(N.any(axis=0), (N * m).sum(axis=0) / total, m.mean())
    d_mean_m = (N[..., None] * dm + (m - mean_m)[..., None] * dN).sum(axis=0) / total[:, None]
    catch_n = fishery.catch_n.sum(axis=0)
    F, by_N, by_m = baranov(catch_n, N.sum(axis=0), mean_m)
    dF, Z = by_N[:, None] * d_total + by_m[:, None] * d_mean_m, F + mean_m
    share = fishery.catch_n / np.maximum(catch_n, 1e-300)
    B, dB, sampling = B.sum(axis=0), dB.sum(axis=0), sampling.sum(axis=0)
    found |= {
        "abundance": _estimate(fit, N.sum(axis=0), d_total),
        "mean_abundance": _estimate(fit, total.mean(), d_total.mean(axis=0)),
        "biomass": _estimate(fit, B, dB, sampling),
        "F": _estimate(fit, per_year * F, per_year * dF),
        "exploitation_rate": _estimate(fit, catch_n / total, (catch_n / total / total)[:, None] * d_total),
        "F_over_Z": _estimate(fit, F / Z, (mean_m[:, None] * dF - F[:, None] * d_mean_m) / Z[:, None] ** 2),
    }
    found["fleet_F"] = Estimate(share * found["F"].value, share**2 * found["F"].variance)

    years, firsts = np.unique(fishery.year, return_index=True)
    lasts = np.append(firsts[1:], fishery.steps) - 1
    catch_t = np.add.reduceat((fishery.removals_n * weight_kg).sum(axis=0), firsts) / 1000
    left = Estimate(np.maximum(B[lasts], 1e-300), found["biomass"].variance[lasts])
    found["yearly_catch_t"] = Estimate(catch_t, np.zeros(len(years)))
    found["escapement"] = left
    found["catch_over_escapement"] = Estimate(catch_t / left.value, (catch_t / left.value * left.cv) ** 2)
    block = fit.covariance[: dB.shape[-1], : dB.shape[-1]]
    return found, dB @ block @ dB.T + np.diag(sampling)

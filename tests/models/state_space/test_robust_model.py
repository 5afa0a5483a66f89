"""The robust form's density against its model, and the model against dense algebra and numerical integration."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats
from scipy.integrate import quad, solve_ivp

from gigas.inference.evaluation import Density, evaluate
from gigas.models.state_space.robust.model import Robust, log_turns
from gigas.models.state_space.robust.reparameterisation import reparameterise
from gigas.settings.state_space import StateSpaceSettings
from models.state_space.drifting import simulate_drifting
from models.state_space.fisheries import Fishery

KNOWN = {"MSY": "fixed(1e6)", "Fmsy": "fixed(1)", "q": "fixed(1e-6)", "carry_over": "fixed(0)"}
OPTIONS = {
    "default": ("year", {}),
    "regimes": ("year", {"varying": ["K", "p", "r"], "index_months": {"B": 3}, "priors": {"q": "flat"}}),
    "shared_size": ("year", {"varying": ["p"], "observation_error": "per_index", "weights": {"A": 3}}),
    "enso": ("quarter", {"follows_enso": ["K", "r"], "enso_catchability": True, "prior_set": "sensitivity"}),
    "by_index": ("quarter", {"enso_catchability": {"B": True}, "creep": {"A": 0.1}}),
    "schaefer": ("month", {"shape": "schaefer", "prior_set": "base", "priors": {"q": "uniform(0, 1)"}}),
    "two_sizes": ("year", {"varying": ["K"], "prior_set": "base", "priors": {"availability_variance": "fixed(0.01)"}}),
    "wide": ("year", {"priors": {"MSY": "lognormal(1e6, 4)", "observation_variance": "inverse_gamma(0.01, 0.01)"}}),
    "known": ("year", {"priors": KNOWN | {"availability_rho": "fixed(0)", "initial_depletion": "fixed(1)"}}),
}


def awkward(step="year", **given):
    """With gaps, CVs, a year without catch and, for finer steps, an annual index."""
    fishery = simulate_drifting(step=step, years=3 if step == "month" else 7)
    fishery.indices["A"]["cv"] = np.resize([0.1, 0.3, np.nan], len(fishery.landings))
    fishery.indices["A"].loc[[0, 3, 4], "value"] = np.nan
    fishery.indices["B"] = fishery.indices["B"].groupby("year", as_index=False).value.mean()
    fishery.landings.loc[1, "catch_t"] = 0
    return fishery.case(form="robust", **given)


def at(point, series, settings, model):
    arrays = {name: own[0] for name, own in evaluate(model.parameters, np.asarray(point)[None]).items()}
    return Robust(series, settings, **arrays)


def somewhere(step="year", **given):
    series, settings, priors = awkward(step, **given)
    model = reparameterise(series, settings, priors)
    return at(np.random.default_rng(1).uniform(-1, 1, model.density.nnz_in(0)), series, settings, model)


@pytest.mark.parametrize("option", OPTIONS)
def test_density_is_the_stated_posterior_times_the_jacobian(option):
    step, given = OPTIONS[option]
    series, settings, priors = awkward(step, **given)
    model = reparameterise(series, settings, priors)
    size, offsets, known = model.density.nnz_in(0), [], {"K", "r"} if option == "known" else set()

    def vector(point):
        own = at(point, series, settings, model)
        fixed = known | {name for name, prior in vars(priors).items() if getattr(prior, "family", "") == "fixed"}
        free = [values for name, values in own.estimated().items() if name not in fixed]
        return np.concatenate([*free, own.error_scale, np.log(own.biomass_t)])

    for point in np.random.default_rng(1).uniform(-1, 1, (4, size)):
        stated = at(point, series, settings, model).log_posterior(priors)
        jacobian = [(vector(point + h) - vector(point - h)) / 2e-5 for h in 1e-5 * np.eye(size)]
        sampled, marked = float(model.density(point)[0]), float(model.log_jacobian(point))
        offsets.append([sampled - stated - np.linalg.slogdet(jacobian)[1], sampled - stated - marked])
    assert (np.ptp(offsets, axis=0) < 1e-4).all()
    native = Density(model.density)
    assert native.engine
    np.testing.assert_array_equal(
        np.append(*native(point)), np.vstack([own.full() for own in model.density(point)]).ravel()
    )


def test_the_filter_agrees_with_the_whole_covariance():
    model = somewhere(weights={"A": 2})
    years, cv = (own[model.series.observed[0]] for own in (model.series.years, model.series.cv[0]))
    rho, factor, deviations = model.availability_rho[0], model.error_factor[0], model.deviations(0)
    drift = (model.availability_sd[0] * factor) ** 2 / (1 - rho**2) * rho ** np.abs(np.subtract.outer(years, years))
    noise = (model.observation_sd[0] * factor) ** 2 / 2 + np.log(1 + cv**2)
    total = drift + np.diag(noise * model.error_scale[:4])
    assert model.residuals(0) == pytest.approx(np.linalg.solve(np.linalg.cholesky(total), deviations))
    mean, variance = model.availability(0)
    assert mean == pytest.approx(drift @ np.linalg.solve(total, deviations))
    assert variance == pytest.approx(np.diag(drift - drift @ np.linalg.solve(total, drift)))

    rest = [0, 2, 3]
    gain = np.linalg.solve(total[np.ix_(rest, rest)], drift[rest, 1])
    a, v = (
        stats.norm(gain @ deviations[rest], np.sqrt(drift[1, 1] - gain @ drift[rest, 1])),
        stats.t(4, 0, noise[1] ** 0.5),
    )
    density = quad(lambda x: a.pdf(x) * v.pdf(deviations[1] - x), -4, 4, points=[a.mean(), deviations[1]])[0]
    assert model.log_likelihood()[1] == pytest.approx(np.log(density), abs=0.005)


def test_process_errors_and_a_dated_index_follow_the_differential_equation():
    model = somewhere(shape="schaefer", index_months={"B": 3})
    K, r, steps = model.K[0], model.r[0], model.steps()
    start = model.initial_depletion[0] * K
    for t, (mean_t, catch_t) in enumerate(zip(model.biomass_t, model.series.catch_t, strict=True)):

        def change(_, state, F=catch_t / mean_t):
            return [state[0] * (r * (1 - state[0] / K) - F), state[0]]

        (in_march, end), (_, expected) = solve_ivp(change, (0, 1), [start, 0], t_eval=[2.5 / 12, 1], rtol=1e-9).y
        assert steps.error[t] == pytest.approx(np.log(mean_t / expected), abs=1e-5)
        assert np.exp(model.log_index(1)[t]) == pytest.approx(model.q[1] * in_march * mean_t / expected, rel=1e-5)
        start = end * (mean_t / expected) ** model.carry_over[0]
    assert model.for_projections()["end_biomass_t"] == pytest.approx(start, rel=1e-5)


def test_an_annual_index_goes_with_the_years_mean_biomass():
    model = somewhere("quarter")
    predicted = np.exp(model.log_index(1)[model.series.observed[1]])
    assert predicted == pytest.approx(model.q[1] * model.biomass_t.reshape(-1, 4).mean(axis=1))


def test_only_values_from_part_of_a_year_are_dated():
    landings = pd.DataFrame({"year": range(2001, 2006), "catch_t": 1.0})
    months = {2001: [1, 2], 2002: [1, 12], 2003: [12], 2004: range(1, 13), 2005: range(7, 13)}
    index = pd.DataFrame([(y, m, 1.0) for y, own in months.items() for m in own], columns=["year", "month", "value"])
    series, _, _ = Fishery("year", landings, {"A": index}, None, {}).case(form="robust")
    assert series.dated[0] == pytest.approx([1 / 12, np.nan, 11.5 / 12, np.nan, 0.75], nan_ok=True)


def test_a_steady_trend_in_f_costs_nothing_and_a_closure_breaks_the_run():
    series, steady = awkward()[0], 2.0 ** np.arange(7)
    assert log_turns(series, steady, 1.0) == pytest.approx({2005: 0, 2006: 0, 2007: 0})
    turned = log_turns(series, steady * np.exp([0, 0, 0, 0, 0, 0, 0.5]), 0.04)
    assert turned[2007] - turned[2006] == pytest.approx(stats.t(4).logpdf(2.5) - stats.t(4).logpdf(0))


def test_density_does_not_depend_on_the_units_of_catch_or_index():
    fishery = simulate_drifting(years=10)
    before = reparameterise(*fishery.case(form="robust")).density
    fishery.landings["catch_t"] *= 1e-3
    fishery.indices["A"]["value"] *= 1e6
    after = reparameterise(*fishery.case(form="robust")).density
    point = np.random.default_rng(2).uniform(-1, 1, before.nnz_in(0))
    assert np.allclose(before(point)[1].full(), after(point)[1].full(), rtol=1e-6, atol=1e-7)


def test_a_prior_replaces_its_alternative():
    _, _, default = awkward()
    _, _, mixed = awkward(prior_set="base", priors={"MSY": "lognormal(9e5, 0.2)"})
    assert (default.K, default.r, mixed.K, mixed.Fmsy) == (None,) * 4
    assert (str(mixed.MSY), str(mixed.r), mixed.q) == ("lognormal(900000, 0.2)", "uniform(0.1, 3)", "log_uniform")


def test_capacity_follows_the_anomaly_and_each_regime_has_its_mean():
    model = replace(somewhere(follows_enso="K"), K=np.array([10.0, 10.0]), K_enso=np.array([-0.5]))
    anomaly = model.series.anomaly
    assert model.by_step()[0] == pytest.approx(10 * np.exp(-anomaly / 2))
    assert model.by_regime()[0] == pytest.approx(
        [10 * np.exp(-anomaly[own].mean() / 2) for own in (anomaly < 0, anomaly > 0)]
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"follows_enso": "r"}, "only the robust form has follows_enso"),
        ({"follows_enso": "r", "form": "robust", "grid": {"form": ["paper", "robust"]}}, "only the robust form"),
        ({"priors": {"MSY": "fixed(1)"}}, "only the robust form has MSY"),
        ({"priors": {"MSY": "fixed(1)"}, "grid": {"form": ["paper", "robust"]}}, "only the robust form has MSY"),
        ({"form": "robust", "priors": {"r": "fixed(1)", "Fmsy": "fixed(1)"}}, "remove one of the two"),
        ({"form": "robust", "priors": {"availability_rho": "uniform(0, 1)"}}, "must stay below 1"),
        ({"form": "robust", "priors": {"carry_over": "lognormal(0.5, 1)"}}, "cannot exceed 1"),
        ({"form": "robust", "varying": "K", "priors": {"MSY": "fixed(1)"}}, "cannot vary"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        StateSpaceSettings.model_validate({"indices": "a.csv"} | given)

"""The equations, against CatDyn's predictions, hand calculations and finite differences."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from gigas.dynamics.abundance import abundance
from gigas.models.depletion.derived import baranov, derive
from gigas.models.depletion.fit import fit_from_starts, starting_values
from gigas.models.depletion.model import Model, expected_catch
from gigas.models.depletion.stock import Stock
from gigas.models.depletion.structure import Pulse, Structure
from gigas.models.depletion.variants import base_structure
from gigas.settings.depletion import DepletionPriors
from models.depletion.fisheries import PRIORS, read_data, run, settings_for, simulate
from workspace import shared

MIXED = ("normal", "adjusted_lognormal", "lognormal", "adjusted_normal")


def test_the_recursion_by_hand():
    m = np.log(4)
    found = abundance(np.array([1000.0, 0, 50]), np.array([100.0, 40, 7]), m)
    np.testing.assert_allclose(found, [1000, 1000 / 4 - 100 / 2, 200 / 4 - 40 / 2 + 50])


@pytest.mark.parametrize("case", range(8))
def test_predictions_match_catdyn(tmp_path, case):
    reference = json.loads(shared("reference/catdyn_predictions.json").read_text())[case]
    rows = pd.read_csv(shared(reference["data"]))
    if "step" in rows:
        rows["date"] = np.datetime64("2006-01-01") + rows.pop("step").to_numpy()
    else:
        rows["fleet"] = "Fk"
    (fishery,) = read_data(settings_for(tmp_path, rows, step="day"), tmp_path).imputations
    pulses = tuple(Pulse(0, pulse["step"] - 1) for pulse in reference["pulses"])
    m = np.array([reference["M_per_step"]])
    amounts = np.array([reference["N0_n"] * np.exp(-m[0]), *(pulse["size_n"] for pulse in reference["pulses"])])
    (N,) = Stock(fishery, Structure((), DepletionPriors(), pulses)).abundance(m, amounts)
    np.testing.assert_allclose(N, reference["abundance_n"], rtol=1e-8)
    for name, effort in zip(fishery.fleets, fishery.effort, strict=True):
        own = reference["fleets"][name]
        predicted = expected_catch(np.log(own["k"]), own["alpha"], own["beta"], effort, N, m)
        np.testing.assert_allclose(predicted, reference["predicted_n"][name], rtol=1e-8)


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    """Two areas with their own M, a flow, all four likelihoods and every kind of prior."""
    folder, truth = tmp_path_factory.mktemp("model"), simulate(1, (("A", "B"), ("C", "D")), 3, flows=[(0, 1, 8, 0.3)])
    settings = settings_for(
        folder,
        truth.rows.assign(mean_weight_se_kg=0.2),
        pulses={"dates": truth.dates},
        priors=PRIORS | {"alpha": "normal(1, 0.3)", "mean_abundance": "lognormal(2e8, 0.5)"},
        areas={"n": ["A", "B"], "s": ["C", "D"]},
        mortality="per_area",
        flows=[{"from": "n", "to": "s", "month": 8}],
    )
    (fishery,) = read_data(settings, folder).imputations
    return fit_from_starts(fishery, base_structure(fishery, settings, "given", MIXED))


def differences(function, x):
    return np.array([(function(x + h) - function(x - h)) / 2e-6 for h in 1e-6 * np.eye(len(x))])


@pytest.mark.parametrize("start", range(5))
def test_the_gradient_is_exact(everything, start):
    model = everything.model
    x = starting_values(model)[start]
    expected = differences(lambda y: model.objective(y).value, x)
    np.testing.assert_allclose(model.objective(x).gradient, expected, rtol=1e-5, atol=1e-4)


def test_the_gradient_is_exact_where_the_catch_nearly_exhausts_the_stock(everything):
    model = everything.model
    x = everything.x.copy()
    while not model.exhausted(model.state(x)).any():
        x[model.amounts.start + model.stock.pulses.stop - 1] -= 0.002
    np.testing.assert_allclose(model.gradient(x), differences(lambda y: model.objective(y).value, x), 1e-4, 1e-2)


def test_every_standard_error_is_the_delta_methods(everything):
    labels = np.zeros(len(everything.model.structure.pulses), dtype=int)
    estimates = derive(everything, labels)[0]
    names = set(estimates) - {"sd", "predicted_n", "residual", "area_weight"}

    def values(x):
        moved = replace(everything, optimum=replace(everything.optimum, x=x))
        moved.__dict__["covariance"] = everything.covariance
        found = derive(moved, labels)[0]
        return np.concatenate([np.ravel(found[name].value) for name in sorted(names)])

    jacobian = differences(values, everything.x).T
    variances = ((jacobian @ everything.covariance) * jacobian).sum(axis=1)
    edges = np.cumsum([estimates[name].value.size for name in sorted(names)])
    expected = dict(zip(sorted(names), np.split(variances, edges), strict=False))
    # Each area's weight is a catch-weighted mean of two samples with an SE of 0.2 kg.
    fishery = everything.model.fishery
    shares = fishery.catch_n / fishery.removals_n[fishery.area_of]
    sampling = (everything.state.N / 1000) ** 2 * (fishery.members @ (0.2 * shares) ** 2)
    expected["area_biomass"] += sampling.ravel()
    expected["biomass"] += sampling.sum(axis=0)
    for name in names - {"escapement", "catch_over_escapement"}:
        np.testing.assert_allclose(np.ravel(estimates[name].variance), expected[name], rtol=1e-4, err_msg=name)


def test_baranovs_equation_is_solved():
    rng = np.random.default_rng(0)
    F, m, N = rng.uniform(0, 3, 200), rng.uniform(1e-4, 1, 200), rng.lognormal(15, 3, 200)
    np.testing.assert_allclose(baranov(N * F / (F + m) * (1 - np.exp(-F - m)), N, m)[0], F, rtol=1e-8)


@pytest.mark.parametrize("likelihood", ["normal", "lognormal"])
def test_aic_uses_the_density_of_the_catch_in_numbers(tmp_path, likelihood):
    truth = simulate(2, (("A",),), 3)
    found = run(tmp_path, truth.rows, likelihood=likelihood, pulses={"dates": truth.dates})
    seen, predicted = found.fitted.catch_n, found.fitted.predicted_n
    if likelihood == "normal":
        density = stats.norm(predicted, np.sqrt(np.mean((seen - predicted) ** 2)))
    else:
        density = stats.lognorm(np.sqrt(np.mean(np.log(seen / predicted) ** 2)), scale=predicted)
    # M, N0, three pulses, k, alpha, beta and the variance.
    assert found.variants.aic.item() == pytest.approx(-2 * density.logpdf(seen).sum() + 2 * 9)


def test_another_optimiser_finds_the_same_optimum(everything):  # fault 5
    model = Model(everything.model.fishery, everything.model.structure)
    other = optimize.minimize(lambda x: (model.objective(x) or (1e9, 0 * x))[:2], everything.x + 0.01, jac=True)
    assert other.fun == pytest.approx(everything.value, abs=1e-6)
    np.testing.assert_allclose(other.x, everything.x, atol=1e-3)


def test_hoenigs_estimate_centres_the_prior():
    assert DepletionPriors(max_age_years=2).mortality.a == pytest.approx(2.1368, abs=1e-4)

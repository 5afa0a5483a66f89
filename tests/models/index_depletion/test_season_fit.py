from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.special import logit

from gigas.inference.checks import worst
from gigas.inference.refitting import retrospective, self_test
from gigas.models.index_depletion import quantities
from gigas.models.index_depletion.checks import converged, identified
from gigas.models.index_depletion.family import MODEL, headline
from gigas.models.index_depletion.fit import fit_season
from gigas.models.index_depletion.inputs import Gathered
from gigas.models.index_depletion.model import Model
from gigas.models.index_depletion.suggest import suggest_pulses, suggest_window
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.priors import Prior
from models.examining import examined, verdict
from models.index_depletion.seasons import simulate_season

FIXED, PRIOR = Prior("fixed", 1.5), Prior("lognormal", 1.5, 0.1)


def season(**how):
    return simulate_season(**how)[0]


def status(fit):
    return identified(fit, headline(fit, 40)).status


def subject_of(data, prior, pulses=()):
    """All its weeks are fitted. With `pulses=None` they are sought, here and in each refit."""
    settings = IndexDepletionSettings(file="weekly.csv", weeks=[2, 31], pulses=pulses, priors={"M": prior}, cases=[])
    return examined(MODEL, Gathered(data, [], [], 0.0), settings)


@pytest.mark.parametrize("prior", [FIXED, PRIOR, None])
def test_an_index_without_noise_gives_the_truth(prior):
    exact, truth = simulate_season(noise=0)
    gaps = replace(exact, index_n=np.where(np.arange(30) % 7 == 3, np.nan, exact.index_n))
    fit = fit_season(Model(gaps, prior))
    found = headline(fit, 40)
    assert fit.converged
    assert {name: found[name].value for name in truth} == pytest.approx(truth, rel=1e-4)


def test_each_pulse_can_have_its_own_catchability():
    exact = season(noise=0)
    model = Model(replace(exact, index_n=exact.index_n * np.array([1, 2, 0.5])[exact.group]), FIXED, per_pulse=True)
    fit = fit_season(model)
    assert [fit.value(quantities.catchability(model, i)) for i in range(3)] == pytest.approx([3e-4, 6e-4, 1.5e-4], 1e-3)


@pytest.mark.parametrize("sd", [None, 0.2])
def test_gradients_match_differences(sd):
    model = Model(season(), PRIOR, per_pulse=True, sd=sd)
    x = np.array([0.3, 14.8, 0.5, 0.3, 6.3, 6.5, 6.4])
    derived = [
        quantities.pulse(model, 1),
        quantities.biomass_t(model, 12),
        quantities.biomass_t(model, -1, fishing=False),
        quantities.escapement_pct(model),
        quantities.further_catch_t(model, 40),
    ]
    for function in (model.likelihood, model.adjusted, *(quantity.scaled for quantity in derived)):
        differences = [(function(x + h)[0] - function(x - h)[0]) / 2e-6 for h in 1e-6 * np.eye(7)]
        np.testing.assert_allclose(function(x)[1], differences, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("harvest", [0.004, 0.04])
def test_the_lower_limit_of_n1_is_where_the_f_test_puts_it(harvest):
    data = season(seed=3, harvest=harvest, pulses=())
    lower = fit_season(Model(data, FIXED)).estimate(quantities.first_abundance()).lower

    def residuals(log_N1):
        N = [np.exp(log_N1)]
        for catch in data.catch_n[:-1]:
            N.append(N[-1] * np.exp(-1.5 / 52) - catch * np.exp(-0.75 / 52))
        error = np.log(data.index_n / N)
        return error - error.mean()

    least = 2 * least_squares(lambda x: residuals(x[0]), [16.0], bounds=(14.3 if harvest > 0.01 else 13, 30)).cost
    F = ((residuals(np.log(lower)) ** 2).sum() / least - 1) * 28
    assert pytest.approx(4.196, rel=0.03) == F  # the 95% point of F(1, 28)


def test_the_further_catch_leaves_exactly_the_target():
    data = season(harvest=0.02)
    model = Model(data, FIXED)
    fit = fit_season(model)
    stock, further = model.stock(fit.x), fit.value(quantities.further_catch_t(model, 40))
    taken = data.catch_n[-1] + 1000 * further / data.weight_kg[-1]
    left = stock.fished[-1] * np.exp(-1.5 / 52) - taken * np.exp(-0.75 / 52)
    assert further > 0 and left / (stock.unfished[-1] * np.exp(-1.5 / 52)) == pytest.approx(0.4)


def test_the_probability_of_low_escapement_agrees_with_its_interval():
    found = headline(fit_season(Model(season(), PRIOR)), 40)["escapement_pct"]
    chances = [found.probability_below(logit(pct / 100)) for pct in (found.lower, found.value, found.upper)]
    assert chances == pytest.approx([0.025, 0.5, 0.975], abs=0.01)


def test_mean_weights_error_widens_biomass_only():
    data = season()
    plain, unsure = (
        headline(fit_season(Model(d, FIXED)), 40) for d in (data, replace(data, weight_cv=np.full(30, 0.2)))
    )
    assert unsure["final_biomass_t"].lower < 0.9 * plain["final_biomass_t"].lower
    assert unsure["escapement_pct"].lower == plain["escapement_pct"].lower


def test_a_flat_index_is_not_identified():
    fit = fit_season(Model(replace(season(pulses=()), index_n=np.full(30, 500.0)), PRIOR))
    found = headline(fit, 40)
    assert status(fit) == "fail" and found["final_biomass_t"].upper == np.inf and found["escapement_pct"].upper == 100
    subject = subject_of(fit.model.season, PRIOR)
    assert verdict(subject, "profile") == ["fail"] and worst(self_test(subject, 10)["checks"]) == "fail"


def test_an_open_profile_fails_although_the_estimate_is_finite():
    fit = fit_season(Model(season(seed=2, harvest=0.004, pulses=()), FIXED))
    assert not fit.ran_away and status(fit) == "fail"


def test_an_index_that_falls_below_the_catch_does_not_converge():
    fit = fit_season(Model(season(drift=-0.8), FIXED))
    assert "takes the whole stock" in converged(fit).finding and converged(fit).status == status(fit) == "fail"


def test_a_ridge_fails_converged_although_the_gradient_is_zero():
    """With a catchability of its own, a pulse that is seen in one week only can have any size."""
    fit = fit_season(Model(season(pulses=((29, 0.5),)), FIXED, per_pulse=True))
    assert fit.optimum.steepest < 1e-3
    assert converged(fit).status == "fail" and "not positive definite" in converged(fit).finding


def test_a_pulse_that_is_not_there_warns():
    data = season(noise=0.02, pulses=())
    data = replace(data, pulses=(15,), index_n=data.index_n * np.where(np.arange(30) >= 15, 0.85, 1))
    assert status(fit_season(Model(data, FIXED))) == "warn"


def test_a_uniform_prior_closes_the_interval_of_m():
    found = headline(fit_season(Model(season(noise=0.03), Prior("uniform", 1.4, 1.6))), 40)["M"]
    assert found.closed and 1.399 < found.lower < found.upper < 1.601


def test_a_sound_season_passes_every_diagnostic():
    subject = subject_of(season(noise=0.04), PRIOR, pulses=None)
    assert verdict(subject, "retrospective", "hindcast", "profile") == ["pass"] * 3
    assert worst(self_test(subject, 10)["checks"]) == "pass"
    peels = retrospective(subject)["table"].query("quantity == 'biomass_t'")
    assert peels.groupby("peel").size().tolist() == [30, 29, 28, 27, 26, 25]


def test_a_drifting_catchability_fails_the_retrospective_and_the_hindcast():
    subject = subject_of(season(noise=0.03, drift=0.12), FIXED, pulses=[10, 20])
    assert verdict(subject, "retrospective", "hindcast") == ["fail", "fail"]
    assert "as weeks are added" in retrospective(subject)["checks"].query("status == 'fail'").remedy.iloc[0]


def test_a_peel_with_too_few_weeks_is_shown():
    found = retrospective(subject_of(season(weeks=7, pulses=(), noise=0.01), FIXED))
    assert set(found["table"].query("not converged").peel) == {4, 5} and "4, 5" in found["checks"].finding.iloc[-1]


def test_pulses_are_suggested_only_where_mean_weight_agrees():
    data = season(noise=0.05, seed=1)
    assert suggest_pulses(Model(data, PRIOR)) == (8, 18)
    assert suggest_pulses(Model(replace(data, weight_kg=9 * 1.01 ** np.arange(30)), PRIOR)) == ()


def test_the_window_leaves_out_the_arrival_and_the_next_cohort():
    data = season(noise=0.03, pulses=())
    assert suggest_window(data) == (0, 30)
    index, weight = data.index_n.copy(), data.weight_kg.copy()
    index[:4] *= [0.2, 0.3, 0.45, 0.6]
    index[25:] *= 1.4 ** np.arange(1, 6)
    weight[25:] *= 0.9 ** np.arange(1, 6)
    assert suggest_window(replace(data, index_n=index, weight_kg=weight)) == (4, 25)

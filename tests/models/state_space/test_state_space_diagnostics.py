"""Each diagnostic passes on data from the model, and fails on data built to break it."""

import numpy as np
import pandas as pd
import pytest

from gigas.inference.checks import worst
from gigas.inference.refitting import hindcast, retrospective, self_test
from gigas.models.state_space import diagnostics
from gigas.models.state_space.inputs import Data
from gigas.models.state_space.tables import stock_table
from gigas.tables.store import Results
from models.state_space.fisheries import QUICK, simulate, tables_of


@pytest.fixture(autouse=True)
def quick_refits(monkeypatch):
    monkeypatch.setattr(diagnostics, "refit_plan", lambda _: QUICK)


def sound():
    return simulate(years=20, noise=0.05, process_sd=0.03, r=(1.5, 0.9))


def own_checks(fishery, **given):
    return tables_of(fishery.fit(**given))["checks"]


def subject_of(fishery, tables=None, **given):
    series, settings, _ = fishery.case(**given)
    return diagnostics.StateSpaceSubject(
        Data("", series, [], {}), settings, Results.in_memory(tables or {}), Results(), 1
    )


def peeled(fishery, **given):
    subject = subject_of(fishery, {"stock": stock_table(fishery.fit(**given).posterior)}, **given)
    peels, forecasts = retrospective(subject), hindcast(subject)
    return peels["table"], forecasts["table"], pd.concat([peels["checks"], forecasts["checks"]])


def status_of(checks, start):
    return worst(checks[checks.finding.str.startswith(start)])


def test_data_from_the_model_pass_its_own_checks():
    checks = own_checks(sound(), varying=["r"], shape="schaefer")
    assert worst(checks, "converged", "identified", "prior_posterior") == "pass"
    assert worst(checks, "residuals") != "fail"


def test_data_from_the_model_pass_the_retrospective_and_the_hindcast():
    peels, forecasts, checks = peeled(sound(), varying=["r"], shape="schaefer")
    assert worst(checks) == "pass"
    assert peels.groupby("peel").time.max().tolist() == [2020, 2019, 2018, 2017, 2016, 2015]
    assert (forecasts.time == 2021 - forecasts.peel).all() and len(forecasts) == 10


@pytest.mark.parametrize("q", ["flat", "log_uniform"])
def test_a_flat_index_leaves_the_answer_to_the_priors(q):
    fishery = simulate(years=15, peak=0.02, process_sd=0.02)
    checks = own_checks(fishery, priors={"q": q, "K": "uniform(1.2e6, 25e6)"})
    assert worst(checks, "identified") == "fail"
    assert status_of(checks, "K:") == "fail"


def test_conflicting_indices_fail_the_residuals_and_the_hindcast():
    fishery = sound()
    fishery.indices["B"]["value"] *= np.exp(0.1 * np.arange(20))
    assert worst(own_checks(fishery, shape="schaefer"), "residuals") == "fail"
    assert worst(peeled(fishery, shape="schaefer")[2], "hindcast") == "fail"


def test_a_drifting_catchability_fails_the_retrospective():
    fishery = simulate(years=20, noise=0.05, process_sd=0.03, indices=1)
    fishery.indices["A"]["value"] *= np.exp(0.2 * np.maximum(np.arange(20) - 13, 0))
    assert worst(peeled(fishery, shape="schaefer")[2], "retrospective") == "fail"


def test_a_peel_that_leaves_too_little_is_shown_as_failed():
    peels, _, checks = peeled(simulate(years=6), shape="schaefer")
    assert peels[peels.peel >= 2].value.isna().all()
    assert "2, 3, 4, 5" in " ".join(checks.finding)


def test_the_self_test_passes_on_informative_data():
    assert worst(self_test(subject_of(simulate(years=15, noise=0.08), shape="schaefer"), 5)["checks"]) == "pass"


def test_the_self_test_does_not_pass_on_a_flat_index():
    given = {"shape": "schaefer", "prior_set": "base", "priors": {"q": "log_uniform"}}
    assert worst(self_test(subject_of(simulate(years=10, peak=0.02), **given), 9)["checks"]) != "pass"

"""Each diagnostic passes on sound data and fails on data built to break it."""

import numpy as np
import pytest

from gigas.inference.checks import worst
from gigas.inference.refitting import profile, retrospective, self_test
from gigas.models.depletion.family import MODEL
from models.depletion.fisheries import PRIORS, read_data, settings_for, simulate
from models.examining import examined


def examine(folder, truth, rows=None, **given):
    given = {"pulses": {"dates": truth.dates}} | given
    settings = settings_for(folder, truth.rows if rows is None else rows, **given)
    return examined(MODEL, read_data(settings, folder), settings)


def test_a_peel_removes_a_calendar_year_of_every_fleet(tmp_path):  # fault 7
    truth = simulate(1, years=8)
    rows = truth.rows.query("not (year == 2007 and month > 4)")
    found = retrospective(examine(tmp_path, truth, rows, pulses={"per_year": 1}))
    assert [len(found[f"peel_{peel}/stock"]) for peel in range(1, 6)] == [84, 72, 60, 48, 36]
    assert worst(found["checks"]) == "pass"


def test_drifting_catchability_fails_the_retrospective(tmp_path):
    checks = retrospective(examine(tmp_path, simulate(1, years=8, harvest=0.03, drift=0.3), priors=PRIORS))["checks"]
    assert checks.query("status == 'fail'").finding.str.contains("rho for biomass").any()


def test_a_peel_that_cannot_be_fitted_is_shown(tmp_path):
    truth = simulate(2)
    rows = truth.rows.assign(effort=truth.rows.effort.where(truth.rows.year > 2001))
    found = retrospective(examine(tmp_path, truth, rows, pulses={"per_year": 1}, priors=PRIORS))
    assert sorted(set(found["table"].query("not converged").peel)) == [3, 4]
    assert found["peel_3/stock"].empty and found["peel_5/stock"].empty
    assert "3, 4" in found["checks"].finding.iloc[-1]


@pytest.mark.parametrize(("harvest", "status"), [(0.15, "pass"), (0.001, "fail")])
def test_profiles_and_the_self_test_need_depletion(tmp_path, harvest, status):
    subject = examine(tmp_path, simulate(3, harvest=harvest))
    found = profile(subject)
    assert worst(found["checks"]) == status and {"M", "mean_abundance"} <= set(found["table"].quantity)
    assert worst(self_test(subject, 10)["checks"]) == status


def test_the_profile_of_mortality_agrees_with_its_standard_error_when_data_are_strong(tmp_path):
    subject = examine(tmp_path, simulate(4, noise=0.005))
    M = profile(subject)["table"].query("quantity == 'M'")
    estimate = subject.tables["parameters"].set_index("parameter").loc["M"]
    np.testing.assert_allclose(
        M.delta_nll, ((M.value - estimate.estimate) / estimate.se) ** 2 / 2, rtol=0.15, atol=0.01
    )


def test_a_missing_pulse_fails_the_residual_tests(tmp_path):
    truth = simulate(5)
    subject = examine(tmp_path, truth, pulses={"dates": {"A": truth.dates["A"][::2]}}, priors=PRIORS)
    assert worst(subject.tables["checks"], "residuals") == "fail"

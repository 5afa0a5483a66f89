"""Each diagnostic passes on sound data and fails on data built to break it."""

import numpy as np
import pytest

from gigas.inference.checks import checks_table, worst
from gigas.inference.diagnostics import retrospective_checks, self_test_checks
from gigas.models.depletion.diagnostics import Subject, profiles, retrospective, self_test
from models.depletion.fisheries import PRIORS, run, simulate


def examine(folder, truth, rows=None, **settings):
    found = run(folder, truth.rows if rows is None else rows, **{"pulses": {"dates": truth.dates}} | settings)
    return found, Subject(found.data.imputations, found.settings, found.selection, 1)


def test_a_peel_removes_a_calendar_year_of_every_fleet(tmp_path):  # fault 7
    truth = simulate(1, years=8)
    found, subject = examine(
        tmp_path, truth, truth.rows.query("not (year == 2007 and month > 4)"), pulses={"per_year": 1}
    )
    table, files = retrospective(subject, found.stock)
    assert [len(files[f"peel_{peel}/stock"]) for peel in range(1, 6)] == [84, 72, 60, 48, 36]
    assert worst(checks_table(retrospective_checks(table))) == "pass"


def test_drifting_catchability_fails_the_retrospective(tmp_path):
    found, subject = examine(tmp_path, simulate(1, years=8, harvest=0.03, drift=0.3), priors=PRIORS)
    checks = checks_table(retrospective_checks(retrospective(subject, found.stock)[0]))
    assert checks.query("status == 'fail'").finding.str.contains("rho for biomass").any()


def test_a_peel_that_cannot_be_fitted_is_shown(tmp_path):
    truth = simulate(2)
    rows = truth.rows.assign(effort=truth.rows.effort.where(truth.rows.year > 2001))
    found, subject = examine(tmp_path, truth, rows, pulses={"per_year": 1}, priors=PRIORS)
    table, files = retrospective(subject, found.stock)
    assert sorted(set(table.peel[~table.converged])) == [3, 4] and files["peel_3/stock"].empty
    assert "3, 4" in retrospective_checks(table)[-1].finding


@pytest.mark.parametrize(("harvest", "status"), [(0.15, "pass"), (0.001, "fail")])
def test_profiles_and_the_self_test_need_depletion(tmp_path, harvest, status):
    found, subject = examine(tmp_path, simulate(3, harvest=harvest))
    table, checks = profiles(subject, found.profile)
    assert worst(checks_table(checks)) == status and {"M", "mean_abundance"} <= set(table.quantity)
    assert worst(checks_table(self_test_checks(self_test(subject, 10)))) == status


def test_the_profile_of_mortality_agrees_with_its_standard_error_when_data_are_strong(tmp_path):
    found, subject = examine(tmp_path, simulate(4, noise=0.005))
    M = profiles(subject, found.profile)[0].query("quantity == 'M'")
    estimate = found.parameter("M")
    np.testing.assert_allclose(
        M.delta_nll, ((M.value - estimate.estimate) / estimate.se) ** 2 / 2, rtol=0.15, atol=0.01
    )


def test_a_missing_pulse_fails_the_residual_tests(tmp_path):
    truth = simulate(5)
    found, _ = examine(tmp_path, truth, pulses={"dates": {"A": truth.dates["A"][::2]}}, priors=PRIORS)
    assert worst(found.checks, "residuals") == "fail"

import numpy as np
import pandas as pd
import pytest

from gigas.inference.checks import checks_table, worst
from gigas.inference.diagnostics import (
    HINDCAST_COLUMNS,
    RETROSPECTIVE_COLUMNS,
    hindcast_checks,
    mase,
    mohns_rho,
    self_test_checks,
)
from gigas.inference.residuals import ljung_box, residual_checks, runs_test


def test_residual_tests_by_hand():
    residuals = np.array([1.0, 1, 1, -1, -1, -1])
    # Of the 20 orders, 2 have two runs. Those, the 2 with six runs and the 4 with five have a correlation as large.
    assert runs_test(residuals) == pytest.approx(1 / 20)
    assert runs_test(np.array([1.0, 1, -1, -1, -1, 1])) == pytest.approx((2 + 4 / 2) / 20)
    assert ljung_box(residuals) == pytest.approx(8 / 20, abs=0.04)


def test_residuals_of_one_sign_are_a_pattern_and_constant_ones_have_no_correlation():
    assert (runs_test(np.arange(1.0, 9)), ljung_box(np.ones(8))) == (2 / 2**8, 1)


@pytest.mark.parametrize("lengths", [[12], [4, 8, 12, 20, 30, 30]])
def test_noise_warns_about_one_run_in_ten(lengths):
    rng = np.random.default_rng(1)
    runs = [{str(i): rng.normal(size=n) for i, n in enumerate(lengths)} for _ in range(200)]
    verdicts = [worst(checks_table(residual_checks(series, ""))) for series in runs]
    assert 5 <= verdicts.count("warn") <= 30 and verdicts.count("fail") <= 1


def test_a_pattern_fails_in_its_own_series_only():
    rng = np.random.default_rng(2)
    series = {"noise": rng.normal(size=60), "wave": np.sin(np.arange(60) / 4) + rng.normal(0, 0.4, 60)}
    assert [check.status for check in residual_checks(series, "")] == ["pass", "fail"]


def test_mohns_rho_by_hand_leaves_out_a_failed_peel():
    rows = [(0, "B", year, 100.0, True) for year in (1, 2, 3, 4)]
    rows += [(1, "B", 2, 500.0, True), (1, "B", 3, 130.0, True), (2, "B", 2, 90.0, True), (3, "B", 1, 900.0, False)]
    assert mohns_rho(pd.DataFrame(rows, columns=RETROSPECTIVE_COLUMNS)) == pytest.approx((0.3 - 0.1) / 2)


def test_mase_by_hand():
    rows = [(1, "x", 5, 1.0, 2.0, 4.0), (2, "x", 4, 1.0, 0.5, 16.0)]
    assert mase(pd.DataFrame(rows, columns=HINDCAST_COLUMNS)) == pytest.approx(2 / 6)


@pytest.mark.parametrize(("predicted", "verdict"), [(1.1, "pass"), (9.0, "fail")])
def test_a_hindcast_needs_three_forecasts_for_a_verdict(predicted, verdict):
    forecasts = pd.DataFrame([(k, "x", k, 1.0, predicted, 2.0) for k in (1, 2, 3)], columns=HINDCAST_COLUMNS)
    assert [check.status for check in hindcast_checks(forecasts)] == [verdict]
    assert [check.status for check in hindcast_checks(forecasts[:2])] == ["warn"]


def test_a_hindcast_has_one_verdict_on_the_pooled_errors():
    rows = [(k, "good", k, 1.0, 2.0, 16.0) for k in (1, 2, 3)] + [(1, "bad", 1, 1.0, 8.0, 2.0)]
    forecasts = pd.DataFrame([*rows, (2, "bad", 2, 1.0, np.nan, 64.0)], columns=HINDCAST_COLUMNS)
    (check,) = hindcast_checks(forecasts)
    assert check.status == "pass" and check.value == mase(forecasts) == pytest.approx((3 + 3) / (12 + 1))
    assert "good 0.25, bad 3.00" in check.finding


def test_a_self_test_without_bias_still_warns_if_its_refits_are_far_off():
    def judged(*estimates):
        rows = {"quantity": "K", "truth": 1.0, "estimate": estimates, "lower": 0.1, "upper": 10, "converged": True}
        return self_test_checks(pd.DataFrame(rows).assign(replicate=range(len(estimates))))[0].status

    assert [judged(0.8, 1, 1.3), judged(0.5, 1, 2), judged(1.4, 1.4, 1.4)] == ["pass", "warn", "fail"]

import math

import numpy as np
import pandas as pd
import pytest

from gigas.inference.diagnostics import HINDCAST_COLUMNS, RETROSPECTIVE_COLUMNS, hindcast_checks, mase, mohns_rho
from gigas.inference.residuals import ljung_box, runs_test


def test_residual_tests_by_hand():
    residuals = np.array([1.0, 1, 1, -1, -1, -1])
    # Two runs where 4 are expected, with a variance of 1.2. The lag-one correlation is 1/2, so Q = 6 x 8 x 0.25 / 5.
    assert runs_test(residuals) == pytest.approx(math.erfc(2 / math.sqrt(2 * 1.2)))
    assert ljung_box(residuals) == pytest.approx(math.erfc(math.sqrt(2.4 / 2)))


def test_residuals_of_one_sign_fail_and_constant_ones_have_no_correlation():
    assert (runs_test(np.arange(1.0, 9)), ljung_box(np.ones(8))) == (0, 1)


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

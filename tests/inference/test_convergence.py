"""One rule for an optimised fit, and one reading of a run's checks."""

import numpy as np
import pytest

from gigas.inference.checks import checks_table, has_converged, judge
from gigas.inference.convergence import converged, converged_check

UNSETTLED = "The variances have not settled."


@pytest.mark.parametrize(
    ("steepest", "curved", "unmet", "passes", "says"),
    [
        (1e-4, True, [], True, "is positive definite. A remark."),
        (1e-3, True, [], False, "1.0e-03"),
        (np.nan, True, [], False, "nan"),
        (1e-4, False, [], False, "not positive definite"),
        (1e-4, True, [UNSETTLED], False, UNSETTLED),
    ],
)
def test_the_check_follows_the_rule(steepest, curved, unmet, passes, says):
    check = converged_check(steepest, curved, "Mend it.", "A remark.", unmet)
    assert converged(steepest, curved, unmet) == passes == (check.status == "pass")
    assert says in check.finding and bool(check.remedy) != passes
    assert has_converged(checks_table([check, judge("identified", False, 0, "", "")])) == passes

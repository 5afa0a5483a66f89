"""Which failed checks bear on the advice, and the weights that follow from them."""

import numpy as np
import pandas as pd
import pytest

from advice.screens import drawn, rows, texts
from advice.stored_draws import checks, draws, load
from gigas.advice.status import status_tables

TWO = {"state_space/a": (draws(), {}), "state_space/b": (draws(400), {})}
STATED = {"production": 1, "state_space": 1}
BOTH_FAIL = {
    "state_space/a/checks": checks(identified="fail", residuals="warn"),
    **{f"diagnostics/{run}/hindcast/checks": checks(hindcast="fail") for run in TWO},
}


def hindcast(*errors):
    """Forecasts whose errors are these multiples of the no-change forecast's."""
    rows = {"series": "x", "time": 2020 - np.arange(len(errors)), "observed": 1.0, "naive": np.e}
    return pd.DataFrame(rows | {"predicted": np.exp(np.array(errors, float))})


def test_the_headline_is_followed_by_a_warning_that_no_run_passes(tmp_path):
    ensemble = load(tmp_path, TWO, tables=BOTH_FAIL, weights=STATED)
    tables = status_tables(ensemble)
    assert tables["status"].failed_checks[:2].tolist() == ["identified hindcast", "hindcast"]
    assert tables["failed_checks"].set_index("check").weight.to_dict() == {"hindcast": 1, "identified": 0.5}
    first, section, ahead = drawn(tmp_path, ensemble)
    said = texts(first, "warning")
    assert first[1]["text"].startswith("Treat this page with caution: no model behind it passes all of its checks.")
    assert "than 'no change' (100% of the weight) and are not settled by the data (50% of the weight)." in said
    assert (
        tables["status"]
        .warning[2]
        .endswith("fail a check. Failed checks: hindcast skill (100%), identifiability (50%).")
    )
    assert [row["Weight"] for row in rows(section, "Failed checks")] == ["100%", "50%"]
    assert "Failed checks: hindcast skill." in texts(ahead, "warning")


def test_the_hypotheses_share_their_diagnostics_but_not_their_fits(tmp_path):
    models = {
        "production/K": (draws(), {}),
        "production/r": (draws(), {"selected": False}),
        "production/p": (draws(), {"selected": False, "warning": "Anything."}),
        "state_space/a": (draws(), {}),
        "state_space/b": (draws(), {}),
    }
    tables = {
        "production/checks": checks(identified="fail"),
        "diagnostics/production/retrospective/checks": checks(retrospective="fail"),
        "diagnostics/state_space/a/self_test/checks": checks(self_test="warn"),
        "diagnostics/state_space/b/influence/checks": checks(influence="fail"),
    }
    found = status_tables(load(tmp_path, models, ["state_space/b"], tables=tables, weights=STATED))
    shares = found["failed_checks"].set_index("check").weight.to_dict()
    assert shares == pytest.approx({"retrospective": 0.5, "identified": 1 / 6, "fit_warning": 1 / 6}, abs=1e-6)
    assert found["status"].warned_weight.iloc[-1] == 0.5


def test_a_hypothesis_that_is_not_selected_fails_under_its_own_checks_name(tmp_path):
    models = {"production/K": (draws(), {"failed_checks": ""})}
    models["production/r"] = draws(), {"selected": False, "warning": "Not identified.", "failed_checks": "identified"}
    assert status_tables(load(tmp_path, models, weights=STATED))["failed_checks"].to_numpy().tolist() == [
        ["identified", 0.5, "production/r"]
    ]


def test_a_run_that_was_not_examined_is_not_shown_as_sound(tmp_path):
    ensemble = load(tmp_path, TWO, tables={"diagnostics/state_space/a/hindcast/checks": checks(hindcast="fail")})
    first, *_ = drawn(tmp_path, ensemble, projected=False)
    assert "50% of the result comes from models that fail a check." in texts(first, "warning")
    assert "Models with 50% of the weight were not tested on past years." in texts(first, "text")


def test_a_run_that_fails_a_check_may_also_be_untested(tmp_path):
    ensemble = load(tmp_path, TWO, tables={"state_space/a/checks": checks(residuals="fail")})
    assert "No model behind the result was tested" in texts(drawn(tmp_path, ensemble, projected=False)[0], "text")


def test_a_warning_is_not_called_a_failed_check(tmp_path):
    ensemble = load(tmp_path, TWO | {"state_space/b": (draws(400), {"warning": "The month decides."})})
    said = texts(drawn(tmp_path, ensemble, projected=False)[0], "warning")
    assert "50% of the result comes from models with a warning." in said and "b: The month decides." in said
    assert "fail" not in said + status_tables(ensemble)["status"].warning.iloc[-1]


def test_failed_runs_can_be_left_out(tmp_path):
    tables = {"diagnostics/state_space/a/hindcast/checks": checks(hindcast="fail")}
    ensemble = load(tmp_path, TWO, tables=tables, leave_out_failed=True)
    status = status_tables(ensemble)["status"]
    assert (status.weight.tolist(), status.basis[0], status.B_over_Bmsy[2]) == ([0, 1, 1], "none: fails a check", 0.8)
    said = texts(drawn(tmp_path, ensemble, projected=False)[0], "text")
    assert "One model is left out for failing a check. No model behind the result was tested on past years." in said


def test_there_is_no_advice_when_every_run_is_left_out(tmp_path):
    first, *_ = drawn(tmp_path, load(tmp_path, TWO, tables=BOTH_FAIL, leave_out_failed=True))
    assert "no yearly catch can be advised" in texts(first, "lead")
    assert "left out for failing a check: 2" in texts(first, "warning") and not texts(first, "table")


def test_hindcast_skill_is_compared_on_the_forecasts_that_runs_share(tmp_path):
    models = TWO | {"state_space/c": (draws(), {"data": "other"})}
    made = {"a": hindcast(0.5, -0.5, 0.5, 8.5), "b": hindcast(1, 1, -1), "c": hindcast(9, 9, 9)}
    tables = {f"diagnostics/state_space/{run}/hindcast/table": own for run, own in made.items()}
    assert load(tmp_path, models, tables=tables).weights.tolist() == [0.25, 0.25, 0.5]
    status = status_tables(load(tmp_path, models, tables=tables, weight_by="hindcast"))["status"][:3]
    assert status.weight.tolist() == pytest.approx([0.4, 0.1, 0.5]) and status.basis[0] == "by hindcast skill"
    assert status.mase.tolist() == pytest.approx([2.5, 1, 9])


def test_runs_are_weighted_by_fit_if_one_has_no_hindcast(tmp_path):
    tables = {"diagnostics/state_space/a/hindcast/table": hindcast(0.1, 0.1, 0.1)}
    ensemble = load(tmp_path, TWO, tables=tables, weight_by="hindcast")
    assert ensemble.weights.tolist() == [0.5, 0.5] and set(ensemble.models.basis) == {"by fit"}

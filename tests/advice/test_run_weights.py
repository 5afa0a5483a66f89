"""Weights that are stated for single runs."""

import numpy as np
import pytest
from pydantic import ValidationError

from advice.screens import drawn, rows, texts
from advice.stored_draws import checks, draws, load, refits
from gigas.advice.status import status_tables
from gigas.advice.weights import UNSTATED, Basis
from gigas.settings.assessment import Assessment
from gigas.settings.effects import without_effect
from report.summary.pages import assessed, listed, summary

A, B, C = "state_space/a", "state_space/b", "state_space/c"
HIGH, LOW = draws(700), draws(100)
THREE = {A: (HIGH, {}), B: (LOW, {}), C: (LOW, {})}
RUN = {"indices": "indices.csv"}


def test_a_run_that_is_not_named_has_no_weight_and_its_dissent_is_said(tmp_path):
    ensemble = load(tmp_path, THREE, run_weights={A: 0.7, B: 0.3})
    tables = status_tables(ensemble)
    assert tables["status"].weight.tolist() == [0.7, 0.3, 0, 1] and tables["status"].p_below_blim.iloc[-1] == 0.3
    assert ensemble.models.basis.tolist() == [Basis.STATED, Basis.STATED, Basis.NOT_STATED]
    risks = tables["status_by_weights"].set_index("weights").p_below_blim.round(3).to_dict()
    others = {UNSTATED: 0.667, "Equal within each family": 0.5, f"Without {A}": 1, f"Without {B}": 0}
    assert risks == {"As set": 0.3} | others
    said = listed(summary(*assessed(tmp_path, ensemble)))
    assert "The weights were chosen" in said and "The one run with other assumptions gives a different" in said
    assert f"The settings state the weights: {A} 70%, {B} 30%." in texts(drawn(tmp_path, ensemble)[1], "text")


def test_a_grid_and_the_hypotheses_share_theirs_by_fit(tmp_path):
    worse = {"score": 2 * np.log(3)}
    models = {"production/null": (HIGH, {}), "production/K": (LOW, worse), "production/r": (LOW, {})}
    models |= {A: (HIGH, {}), B: (LOW, worse), C: (LOW, {"converged": False})}
    stated = {"production": 4, "production/r": 2, "state_space/grid": 4}
    ensemble = load(tmp_path, models, grids=dict.fromkeys((A, B, C), "state_space/grid"), run_weights=stated)
    assert ensemble.weights.tolist() == pytest.approx([0.3, 0.1, 0.2, 0.3, 0.1, 0])
    others = ensemble.weightings
    assert others["Hypotheses 75%, state-space 25%"].tolist() == pytest.approx([3 / 8, 1 / 8, 1 / 4, 3 / 16, 1 / 16, 0])
    assert others[f"Without {A}"].tolist() == pytest.approx([0.3, 0.1, 0.2, 0, 0.4, 0])
    assert others["Without production/r"].tolist() == pytest.approx([3 / 8, 1 / 8, 0, 3 / 8, 1 / 8, 0])


@pytest.mark.parametrize("fault", ["converged", "draws", "check"])
def test_the_weight_of_a_run_that_cannot_be_used_goes_to_the_others_with_a_warning(tmp_path, fault):
    models = THREE | {C: (LOW[:0] if fault == "draws" else LOW, {"converged": fault != "converged"})}
    tables = {f"{C}/checks": checks(residuals="fail")} if fault == "check" else {}
    ensemble = load(tmp_path, models, tables=tables, run_weights={A: 0.6, B: 0.2, C: 0.2}, leave_out_failed=True)
    assert ensemble.weights.tolist() == pytest.approx([0.75, 0.25, 0])
    for blocks in (summary(*assessed(tmp_path, ensemble)), drawn(tmp_path, ensemble)[0]):
        assert f"20% of the weight was for {C}, which cannot be used" in texts(blocks, "warning")


def test_no_other_run_stands_in_for_the_only_named_one(tmp_path):
    ensemble = load(tmp_path, THREE | {A: (HIGH, {"converged": False})}, run_weights={A: 1})
    assert "given no weight: 2, not converged: 1" in texts(drawn(tmp_path, ensemble)[0], "warning")


def test_an_unsound_run_keeps_its_weight_and_so_does_its_refit(tmp_path):
    tables = {f"{B}/checks": checks(identified="fail")} | refits(B, {"x 2020": HIGH})
    ensemble = load(tmp_path, THREE, tables=tables, run_weights={A: 0.6, B: 0.4})
    assert ensemble.weights.tolist() == [0.6, 0.4, 0] and ensemble.weightings[UNSTATED].tolist() == [0.5, 0, 0.5]
    everything, without = rows(drawn(tmp_path, ensemble)[1], "The combined result with every value")
    assert (everything["P(B<Bmsy)"], without["Weight refitted"], without["P(B<Bmsy)"]) == ("40%", "40%", "<1%")


def assessment(**risk):
    runs = {"base": RUN, "side": RUN | {"advice": False}, "grid": RUN | {"grid": {"start": [2001, 2012]}}}
    return Assessment.model_validate({"name": "a", "landings": "landings.csv", "state_space": runs, "risk": risk})


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"state_space/bsae": 1}, "did you mean 'state_space/base'"),
        ({"base": 1}, "did you mean 'state_space/base'"),
        ({"production": 1}, "no run that estimates MSY"),
        ({"state_space/side": 1}, "a sensitivity"),
        ({"state_space/base": 0.7}, "adds up to 0.7, so the weight of 'state_space/grid' is unclear"),
        ({"state_space/base": 0}, "every weight"),
        ({"state_space/base": -1}, "greater than or equal to 0"),
        (dict.fromkeys(("state_space/grid", "state_space/grid-2001", "state_space/grid-2012"), 0.33), "each of its"),
    ],
)
def test_unclear_weights_are_refused(stated, cause):
    with pytest.raises(ValidationError, match=cause):
        assessment(run_weights=stated)


def test_other_keys_of_weighting_are_used_or_refused():
    with pytest.raises(ValidationError, match="keep one of the two"):
        assessment(run_weights={"state_space/base": 1}, weights={"state_space": 1})
    assert list(without_effect(assessment(run_weights={"state_space/grid-2012": 1}, weight_by="hindcast")))
    stated = {"state_space/base": 70, "state_space/grid": 30}
    assert not list(without_effect(assessment(run_weights=stated, weight_by="hindcast")))

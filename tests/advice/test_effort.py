"""The decision table in units of effort, on a Schaefer stock of 600 t that was last fished at 0.2."""

import numpy as np
import pytest

from advice.screens import drawn
from advice.stored_draws import decide, draws, load

NEXT_T = 600 + 600 * (1 - 0.6) - 120


def combined(tables, name):
    return tables[name].query("model == 'combined'")


def test_a_catch_has_the_effort_that_it_needs(tmp_path):
    tables = decide(load(tmp_path, {"state_space/a": (draws(), {})}), catches_t=[0, 144, 216, 5000])
    assert combined(tables, "decision").effort_multiplier.tolist() == pytest.approx([0, 1, 1.5, np.inf])
    (largest,) = combined(tables, "largest_catch").itertuples()
    assert largest.effort_multiplier == pytest.approx(largest.rounded_t / NEXT_T / 0.2) and largest.rounded_t > 0


def test_an_effort_has_its_catch_and_its_risks(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(), {})})
    rows = combined(decide(ensemble, multipliers=[3, 0.85, 0]), "decision_by_effort")
    assert rows.catch_t.tolist() == pytest.approx([0, 0.17 * NEXT_T, 0.6 * NEXT_T])
    assert rows.p_above_fmsy.tolist() == rows.p_below_bmsy.tolist() == [0, 0, 1]


def test_models_combine_by_their_own_last_effort(tmp_path):
    models = {"state_space/a": (draws(F=0.1, count=3), {}), "production/b": (draws(F=0.4, count=5), {})}
    tables = decide(load(tmp_path, models, weights={"production": 3}), catches_t=[120], multipliers=[1.5])
    (row,) = combined(tables, "decision").itertuples()
    assert [row.effort_multiplier, row.effort_multiplier_upper] == pytest.approx([120 / 600 / 0.4, 120 / 780 / 0.1])
    assert combined(tables, "decision_by_effort").p_above_fmsy.item() == 0.75


def test_a_closed_fishery_has_no_effort_to_multiply(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(F=0.0), {})})
    assert decide(ensemble, catches_t=[100])["decision"].effort_multiplier.isna().all()
    summary, *_ = drawn(tmp_path, ensemble)
    _, table = (block for block in summary if block["kind"] == "table")
    assert table["headers"][1] == "Effort" and {row[1] for row in table["rows"]} == {"–"}

"""The combined advice without single index values."""

import pandas as pd
import pytest

from advice.screens import drawn, rows, texts
from advice.stored_draws import draws, load, refits
from gigas.advice.decision import Trials
from gigas.advice.influence import influence_table
from gigas.tables.store import Results

LOW = draws(200, F=0.6)  # 2021 starts at 200 + 160 - 120 = 240, so Fmsy allows 120 t
MODELS = {"state_space/a": (LOW, {"score": 0}), "state_space/b": (LOW, {"score": 2.1972245773})}  # weights 3:1


@pytest.fixture
def ensemble(tmp_path):
    tables = refits(
        "state_space/a", {"Chile 2003": draws(205, F=0.6), "Peru 2020": draws(), "Korea 2010": LOW}, ["Korea 2010"]
    )
    tables |= refits("state_space/b", {"Peru 2020": draws(900), "Chile 2003": draws(205, F=0.6)}, ["Peru 2020"])
    tables |= refits("state_space/side", {"China 2019": draws()})
    return load(tmp_path, MODELS | {"state_space/side": (LOW, {})}, ["state_space/side"], tables=tables)


def test_each_weighted_run_is_replaced_by_its_converged_refit(tmp_path, ensemble):
    table = influence_table(ensemble, Results.in_files(tmp_path), Trials(ensemble, [0], 1, {"above_fmsy": 0.5}))
    assert table.case.tolist() == ["Peru 2020", "Chile 2003", "Korea 2010"]
    assert table.refitted_weight.tolist() == [0.75, 1, 0] and table.not_refitted[0] == "state_space/b"
    assert table.loc[0, ["B_over_Bmsy", "p_below_bmsy", "catch_t"]].tolist() == pytest.approx(
        [1.2, 0.25, 360], rel=1e-3
    )
    assert table.changes_verdict.tolist() == table.changes_catch.tolist() == [True, False, False]


def test_the_technical_summary_gives_both_results(tmp_path, ensemble):
    first, section, _ = drawn(tmp_path, ensemble, years=1, max_p_below_blim=None)
    said = texts(first, "warning")
    assert "(Peru 2020), which may well be real. Without it, biomass would be 120% of its MSY level" in said
    assert "The largest catch would be about 359 t." in said and "Chile" not in said
    assert "is about 119 t." in texts(first, "lead")
    listed = rows(section, "The combined result with every")
    assert [(row["Left out"], row["Changes"]) for row in listed] == [
        ("None", ""),
        ("Peru 2020", "verdict, catch"),
        ("Chile 2003", ""),
        ("Korea 2010", ""),
    ]
    assert "Peru 2020: state_space/b" in texts(section, "text")


def test_the_status_alone_is_compared_without_projections(tmp_path, ensemble):
    said = texts(drawn(tmp_path, ensemble, projected=False)[0], "warning")
    assert "biomass would be 120%" in said and "catch" not in said


@pytest.mark.parametrize(
    ("before", "after", "changes"), [(4, 6, False), (49, 51, False), (4, 20, True), (42, 58, True)]
)
def test_a_slight_move_across_a_line_is_no_change_of_verdict(tmp_path, before, after, changes):
    def overfished(share):
        return pd.concat([draws(490).iloc[[0] * share], draws(510).iloc[[0] * (100 - share)]], ignore_index=True)

    tables = refits("state_space/a", {"Peru 2020": overfished(after)})
    ensemble = load(tmp_path, {"state_space/a": (overfished(before), {})}, tables=tables)
    assert influence_table(ensemble, Results.in_files(tmp_path), None).changes_verdict.item() == changes


def test_a_diagnostic_without_rows_adds_nothing(tmp_path):
    first, section, _ = drawn(tmp_path, load(tmp_path, MODELS, tables=refits("state_space/a", {})), projected=False)
    assert not texts(first, "warning") and "single index values" not in texts(section, "heading")

"""Weights, combined status, the decision table and the largest catch."""

import numpy as np
import pandas as pd
import pytest

from advice.screens import drawn, texts
from advice.stored_draws import decide, draws, load
from gigas.advice.status import status_tables
from gigas.report.agreement import Agreement

EQUAL = {"production": 1, "state_space": 1}
NO_CATCHES = pd.DataFrame(columns=["model", "regime", "catch_t", "rounded_t"])
SPREAD = np.random.default_rng(1).lognormal(0, 0.3, 1000)
OPPOSED = {
    "production/null": (draws(800 * SPREAD, F=0.1, count=1000), {}),
    "state_space/a": (draws(250 * SPREAD, F=0.7, K_warm=600.0, count=1000, process_sd=0.2), {}),
}


def weights(folder, rows, families=EQUAL):
    return load(folder, {name: (draws(), own) for name, own in rows.items()}, weights=families).weights.tolist()


def test_a_family_gains_nothing_by_having_more_runs(tmp_path):
    rows = {"production/null": {}} | {f"state_space/{i}": {} for i in range(5)}
    assert weights(tmp_path, rows) == pytest.approx([0.5] + [0.1] * 5)
    assert weights(tmp_path, rows, {"production": 3, "state_space": 1})[0] == pytest.approx(0.75)


def test_scores_are_compared_only_on_the_same_data(tmp_path):
    rows = {
        "state_space/a": {"score": 100},
        "state_space/b": {"score": 100 + 2 * np.log(3)},
        "state_space/c": {"score": 9000, "data": "other"},
    }
    assert weights(tmp_path, rows) == pytest.approx([0.375, 0.125, 0.5])


def test_unreliable_scores_give_equal_weights(tmp_path):
    rows = {"state_space/a": {"score": 0}, "state_space/b": {"score": 50, "score_reliable": False}}
    assert weights(tmp_path, rows) == [0.5, 0.5]


def test_failed_runs_and_sensitivities_are_shown_without_weight(tmp_path):
    models = {
        "production/null": (draws(), {"converged": False}),
        "state_space/a": (draws(700), {"score": 10}),
        "state_space/b": (draws(100), {}),
        "state_space/c": (draws()[:0], {"converged": False}),
    }
    status = status_tables(load(tmp_path, models, ["state_space/b"]))["status"]
    assert status.weight.tolist() == [0, 1, 0, 0, 1]
    assert status.basis[[0, 2, 3]].tolist() == ["none: not converged", "none: a sensitivity", "none: not fitted"]
    assert status.B_over_Bmsy[[2, 4]].tolist() == [0.2, 1.4]


def test_combined_probabilities_are_weighted_means_whatever_the_number_of_draws(tmp_path):
    models = {"production/null": (draws(800, count=10), {}), "state_space/a": (draws(100, F=0.9, count=500), {})}
    tables = status_tables(load(tmp_path, models, weights={"production": 3, "state_space": 1}))
    combined = tables["status"].iloc[-1]
    assert combined[["p_below_blim", "p_above_fmsy", "p_healthy"]].tolist() == [0.25, 0.25, 0.75]
    assert tables["status_by_weights"].p_below_bmsy.tolist() == [0.25, 0, 0.25, 0.5, 0.75, 1, 1, 0]
    assert (tables["kobe"].B_over_Bmsy < 1).mean() == pytest.approx(0.25, abs=0.04)


def test_status_is_given_for_one_year(tmp_path):
    models = {"production/null": (draws(year=2019), {}), "state_space/a": (draws(), {})}
    status = status_tables(load(tmp_path, models))["status"]
    assert (status.year.tolist(), status.data_end[0]) == ([2020] * 3, 2019)
    assert status.B_over_Bmsy[:2].tolist() == pytest.approx([1.44, 1.2])


def test_the_largest_catch_by_hand(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(), {})})
    row = decide(ensemble, years=1, max_p_below_bmsy=0.5)["largest_catch"].iloc[-1]
    # The year starts at 720 and would end at 921.6 unfished; Blim is 150 and Bmsy 500.
    found = row[["below_blim_t", "below_bmsy_t", "above_fmsy_t", "catch_t"]].tolist()
    assert found == pytest.approx([771.6, 421.6, 360, 360], rel=3e-4)
    assert row.limited_by == "above_fmsy"


def test_the_largest_catch_is_where_the_decision_table_crosses_the_level(tmp_path):
    models, risk = load(tmp_path, OPPOSED), {"max_p_below_blim": 0.2, "max_p_above_fmsy": None}
    largest = decide(models, [0], 3, **risk)["largest_catch"].query("model == 'combined'")
    for row in largest.itertuples():
        decision = decide(models, [0.999 * row.catch_t, 1.01 * row.catch_t], 3, **risk)["decision"]
        risks = decision[decision.regime == row.regime].pivot(index="catch_t", columns="model", values="p_below_blim")
        assert risks.combined.iloc[0] <= 0.2 < risks.combined.iloc[1]
        np.testing.assert_allclose(risks.combined, risks.drop(columns="combined").mean(axis=1), atol=1e-6)
    assert largest.regime.tolist() == ["cool", "warm"]


def test_no_catch_is_advised_when_even_zero_is_too_risky(tmp_path):
    tables = decide(load(tmp_path, {"state_space/a": (draws(10), {})}))
    assert tables["largest_catch"].catch_t.tolist() == [0, 0]
    # The first year starts at 10 + 9.9 - 2 = 17.9, and Fmsy is 0.5.
    first, *_ = drawn(tmp_path, load(tmp_path, {"state_space/a": (draws(10), {})}))
    assert "No catch is within the accepted risks" in texts(first, "lead")
    assert "P(B<Blim) alone would allow none. The limit on P(F>Fmsy) alone would allow about 8.9 t." in texts(
        first, "text"
    )


def test_the_advice_rises_with_the_weight_on_the_hopeful_model(tmp_path):
    table = decide(load(tmp_path, OPPOSED))["catch_by_weights"]
    catches = table[(table.regime == "cool") & table.weights.str.startswith("Hypotheses")].catch_t
    assert len(catches) == 5 and (catches.diff().dropna() < 0).all()


def test_disagreement_is_stated_with_its_size(tmp_path):
    def said(models, kind):
        return texts(drawn(tmp_path, load(tmp_path, models), projected=False)[0], kind)

    opposed = {"production/null": (draws(800), {}), "state_space/a": (draws(250, F=0.7), {})}
    assert "The models disagree. They put biomass at 50% to 160% of its MSY level" in said(opposed, "warning")
    negligible = {"production/null": (draws(100), {"score": 30}), "production/K": (draws(800), {})}
    assert "The models broadly agree." in said(negligible | {"state_space/a": (draws(750), {})}, "text")


def test_many_light_runs_count_in_a_disagreement(tmp_path):
    light = {f"state_space/{i}": (draws(200), {"data": "b"}) for i in range(15)}
    among = Agreement(status_tables(load(tmp_path, {"state_space/a": (draws(), {})} | light))["status"], NO_CATCHES)
    assert among.disagree and len(among.main) == 16


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [
        (1, 20, "The stock was not overfished. Overfishing was probably not occurring."),
        (80, 99, "The stock was probably overfished. Overfishing was occurring."),
        (50, 0, "It is unclear whether the stock was overfished. Overfishing was not occurring."),
    ],
)
def test_the_status_in_plain_words(tmp_path, low, high, words):
    stock = draws(np.where(np.arange(100) < low, 400, 600), F=np.where(np.arange(100) < high, 0.6, 0.2), count=100)
    first, *_ = drawn(tmp_path, load(tmp_path, {"state_space/a": (stock, {})}), projected=False)
    assert texts(first, "lead") == f"State of the stock in 2020. {words}"


def test_the_largest_catch_has_its_own_risks_and_the_status_its_msy(tmp_path):
    """Unfished stocks with r = 1, so MSY is a quarter of K. A catch overfishes those below twice its size."""
    K = np.arange(1000.0, 2000, 10)
    ensemble = load(tmp_path, {"state_space/a": (draws(K, F=0.0, count=100, K_cool=K, K_warm=K), {})})
    row = decide(ensemble, years=1, max_p_above_fmsy=0.3)["largest_catch"].iloc[-1]
    assert row.p_above_fmsy == (2 * row.rounded_t > K).mean() < 0.3 and row.p_below_blim == 0
    status = status_tables(ensemble)["status"].iloc[-1]
    assert [status.MSY, status.MSY_lower, status.MSY_upper] == pytest.approx([1490 / 4, 1020 / 4, 1970 / 4], abs=2.6)

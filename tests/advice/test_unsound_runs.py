"""By default, an unsound run has no weight while a sounder one exists."""

import numpy as np
import pytest

from advice.screens import drawn, rows, texts
from advice.stored_draws import checks, draws, load
from gigas.advice.status import status_tables
from gigas.advice.weights import UNSOUND, Basis
from gigas.settings.advice import RiskSettings

# B/Bmsy is 1.8 in the hypothesis, and 0.4 in the state-space run.
MODELS = {"production/null": (draws(900), {}), "state_space/a": (draws(200, F=0.6), {})}
SOURCES = {"production": ["depletion/d"], "state_space/a": ["cpue/c"]}
SOUND = {"depletion/d/checks": checks(residuals="warn"), "cpue/c/checks": checks(precision="warn")}
MISFIT = {"depletion/d/checks": checks(residuals="fail")}
FAILED_INDEX = {"cpue/c/checks": checks(zero_catches="fail")}
UNIDENTIFIED = {"state_space/a/checks": checks(identified="fail")}


def weigh(folder, tables, models=MODELS, **how):
    return load(folder, models, tables=SOUND | tables, sources=SOURCES, **how)


@pytest.mark.parametrize(
    ("tables", "weights"),
    [
        ({}, [0.5, 0.5]),
        (MISFIT, [0, 1]),
        (UNIDENTIFIED, [1, 0]),
        (FAILED_INDEX, [1, 0]),
        (MISFIT | UNIDENTIFIED, [0, 1]),
        (MISFIT | FAILED_INDEX, [0.5, 0.5]),
        (UNIDENTIFIED | {"production/checks": checks(identified="fail")}, [0.5, 0.5]),
        ({"state_space/a/checks": checks(identified="warn", residuals="fail")}, [0.5, 0.5]),
        ({"depletion/d/checks": checks(starts="fail")}, [0.5, 0.5]),
    ],
)
def test_only_the_soundest_runs_have_weight(tmp_path, tables, weights):
    assert weigh(tmp_path, tables).weights.tolist() == weights


@pytest.mark.parametrize(
    ("stated", "weights"),
    [({"production": 1}, [0.5, 0.5]), ({"production": 3, "state_space": 1}, [0.75, 0.25]), ({"cohort": 2}, [0, 1])],
)
def test_a_stated_weight_holds_even_after_the_settings_are_stored(tmp_path, stated, weights):
    stored = RiskSettings(weights=stated).model_dump(mode="json")
    assert weigh(tmp_path, MISFIT, **stored).weights.tolist() == weights


def test_a_sounder_run_without_weight_displaces_none(tmp_path):
    unconverged = MODELS | {"state_space/a": (draws(), {"converged": False})}
    for how in ({"weights": {"state_space": 0}}, {"sensitivities": ["state_space/a"]}, {"models": unconverged}):
        assert weigh(tmp_path, MISFIT, **how).weights.tolist() == [1, 0]


def test_a_hypothesis_that_the_data_reject_does_not_win_by_being_identified(tmp_path):
    def hypotheses(null_aic):
        best = {"score": 0, "selected": False, "failed_checks": "identified"}
        return {"production/null": (draws(), {"score": null_aic}), "production/K": (draws(), best)}

    assert weigh(tmp_path, {}, hypotheses(2 * np.log(9))).weights.tolist() == pytest.approx([0.1, 0.9])
    assert weigh(tmp_path, {}, hypotheses(-1)).weights.tolist() == [1, 0]
    ensemble = weigh(tmp_path, {}, MODELS | hypotheses(5))
    assert ensemble.models.basis.tolist() == [Basis.OUTFITTED, Basis.UNIDENTIFIED, Basis.ALONE]


def test_the_report_says_which_run_has_no_weight_and_what_it_would_change(tmp_path):
    ensemble = weigh(tmp_path, MISFIT)
    first, section, _ = drawn(tmp_path, ensemble)
    assert "The stock was overfished. Overfishing was occurring." in texts(first, "lead")
    assert "has no weight, because the biomass estimates come from a depletion" in texts(first, "text")
    assert "Without weight: production/null." in texts(first, "text")
    hypothesis = rows(section, "Each model's weight")[0]
    assert (hypothesis["Weight"], hypothesis["Basis"]) == ("0%", "none: depletion run misfits")
    by_weights = {row["Weights"]: row["P(B<Bmsy)"] for row in rows(section, "The combined status")}
    assert by_weights == {"As set": ">99%", "With the unsound models": "50%"}


def test_a_hypothesis_that_had_next_to_no_weight_is_only_in_the_table(tmp_path):
    rejected = {"score": 30, "selected": False, "failed_checks": "identified"}
    first, section, _ = drawn(tmp_path, weigh(tmp_path, {}, MODELS | {"production/p": (draws(), rejected)}), False)
    assert "no weight" not in texts(first, "text")
    assert rows(section, "Each model's weight")[1]["Basis"] == "none: not identified"


def test_a_failed_index_is_a_failed_check_of_the_run_that_rests_on_it(tmp_path):
    ensemble = weigh(tmp_path, FAILED_INDEX, {"state_space/a": MODELS["state_space/a"]})
    assert status_tables(ensemble)["failed_checks"].to_numpy().tolist() == [["index_source", 1, "state_space/a"]]
    first, *_ = drawn(tmp_path, ensemble, projected=False)
    assert first[0]["text"].endswith("The data do not determine the state of the stock.")
    assert "the index of cpue/c, which fails its own checks (zero catches)" in texts(first, "warning")


@pytest.mark.parametrize("seed", range(8))
def test_the_default_is_the_same_as_leaving_the_unsound_runs_out(tmp_path, seed):
    rng = np.random.default_rng(seed)
    names = ["production/null", *(f"state_space/{run}" for run in "abcd")]
    models = {name: (draws(), {"score": rng.normal(), "data": rng.choice(["x", "y"])}) for name in names}
    tables = {f"{name}/checks": checks(identified="fail") for name in names[1:] if rng.random() < 0.5}
    tables |= MISFIT if rng.random() < 0.5 else {}
    ensemble = weigh(tmp_path, tables, models)
    unsound = list(ensemble.models.folder[ensemble.models.basis.isin(list(UNSOUND))])
    without = weigh(tmp_path, tables, models, sensitivities=unsound, weights={"production": 1, "state_space": 1})
    assert ensemble.weights.sum() == pytest.approx(1)
    assert ensemble.weights.tolist() == pytest.approx(without.weights.tolist())

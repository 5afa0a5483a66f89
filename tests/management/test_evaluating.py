"""Tuning, users' own rules and the result tables, through the public interface."""

import numpy as np
import pytest

from gigas.api import InputError, fit
from gigas.management.metrics import MAIN, Scores
from gigas.management.tuning import Outcome, tune
from management.fisheries import INDICES, LANDINGS, MONTHLY, QUICK, fitted, procedure, run, scenario, schaefer

TODAY = {"today": {"rule": "constant_effort"}}


def tuning(source, rule="constant_effort", count=200, loop=None, **keys):
    return tune(scenario(source, **loop or {}), procedure(rule, **keys), [range(1, count + 1)], 0.3).iloc[0]


@pytest.mark.parametrize(
    ("rule", "target"),
    [
        ("constant_effort", {"p_green": 0.6}),
        ("constant_catch", {"risk_blim": 0.1}),
        ("index_ratio", {"p_green": 0.3}),
        ("index_target", {"risk_blim": 0.25, "parameter": "catch_t", "between": [0, 600]}),
    ],
)
def test_a_tuned_value_gives_its_target_from_the_safe_side(rule, target):
    found, (metric, level) = tuning(schaefer(0.15, 0.1), rule, tune=target), next(iter(target.items()))
    again = Scores(run(scenario(schaefer(0.15, 0.1)), rule, 200, **{found.parameter: found.value})).metrics(0.3)[metric]
    assert found.outcome == Outcome.MET and again == found.achieved
    assert 0 <= round((again - level) * (1 if metric == "p_green" else -1), 9) <= 0.01


def test_a_target_that_cannot_be_met_says_why():
    beyond = tuning(schaefer(0.15), tune={"p_green": 0.6, "between": [2, 3]})
    assert (beyond.outcome, beyond.value, beyond.achieved) == (Outcome.OUT_OF_REACH, 2, 0)
    light = tuning(schaefer(0.15), tune={"p_green": 0.6, "between": [0, 0.1]})
    assert (light.outcome, light.value) == (Outcome.EXCEEDED, 0.1) and light.achieved > 0.95
    # Without error, every replicate leaves the green quadrant at the same effort.
    exact = tuning(schaefer(), tune={"p_green": 0.55}, loop={"years": 2})
    assert (exact.outcome, exact.achieved) == (Outcome.JUMPED, 1)


def test_an_own_rule_equals_the_same_built_in_one():
    def mine(seen):
        index = seen.indices["Peru"]
        assert index.index[-1] == seen.year - 2 == seen.catch_t.index[-1] and seen.mean_weight_kg.isna().all()
        advice = seen.last * index.iloc[-1] / index.iloc[-3:-1].mean()
        seen.indices.iloc[:] = seen.catch_t.iloc[:] = -1  # which must not reach the loop's own record
        return advice

    shared = {"lag": 2, "max_fall": 0.3, "sets": "effort", "tune": {"p_green": 0.4, "between": [0.7, 1.2]}}
    procedures = {"mine": {"rule": mine} | shared, "theirs": {"rule": "index_ratio", "index": "Peru"} | shared}
    result = fitted("robust").evaluate(
        procedures=procedures, replicates=20, years=6, robustness={"creep": {"creep": 0.05}}
    )
    scores = result.tables["performance"].set_index(["procedure", "operating_model"])[list(MAIN)]
    assert scores.loc["mine"].to_numpy() == pytest.approx(scores.loc["theirs"].to_numpy())
    assert scores.p_green["mine", "creep"] < scores.p_green["mine", "reference"]
    assert set(result.figures) == {"trade_offs", "kobe_shares", "trajectories"}
    assert "simulated futures" in repr(result) and "quick approximation" in result.tables["performance"].warning[0]


@pytest.mark.parametrize("advice", [-1, np.nan, np.inf, "much", [1, 2]])
def test_an_own_rule_must_give_a_number(advice):
    with pytest.raises(InputError, match=r"this is no advice for 2025. Fix: return one number"):
        fitted("robust").evaluate(procedures={"mine": {"rule": lambda _: advice}}, replicates=2)


def test_next_year_is_in_tonnes_and_in_effort():
    procedures = {
        "cut": {"rule": "constant_effort", "multiplier": 0.5},
        "trend": {"rule": "index_ratio", "index": "Asia"},
    }
    procedures["silent"] = {"rule": lambda _: None}
    loop = {"years": 2, "current_catch_t": 3e5, "current_effort": 0.8, "implementation": {"effort_ceiling": 100}}
    advice = fitted("robust").evaluate(procedures=procedures, **loop).tables["advice"].set_index("procedure")
    cut, trend, silent = (advice.loc[name] for name in procedures)
    *_, third, second, last = INDICES[INDICES["index"] == "Asia"].value
    assert set(advice.year) == {2025} and set(advice.data_to) == {2024}
    assert [trend.catch_t_lower, trend.catch_t_upper] == pytest.approx([3e5 * last / (second + third) * 2] * 2)
    assert trend.change_in_catch == pytest.approx(trend.catch_t / 3e5 - 1) and trend.effort_lower < trend.effort_upper
    assert (cut.sets, cut.effort_upper, cut.change_in_effort) == ("effort", 0.5, pytest.approx(-0.375))
    assert cut.catch_t_lower < cut.catch_t < cut.catch_t_upper and (silent.failed, silent.catch_t) == (True, 3e5)
    # The effort that a catch needs gives that catch back.
    back = {"back": {"rule": "constant_effort", "multiplier": trend.effort}}
    catch_t = fitted("robust").evaluate(procedures=back, **loop).tables["advice"].catch_t.item()
    assert catch_t == pytest.approx(trend.catch_t, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rule": "constant_catch", "multiplier": 2}, "the rule constant_catch has no 'multiplier'. Fix: use only"),
        ({"rule": "index_ratoi"}, "'index_ratio'"),
        ({"rule": "index_ratio", "index": "Peur"}, "procedures.a, value 'Peur'.*did you mean 'Peru'"),
        ({"rule": "index_ratio", "index": ["Peru", "Peru"]}, "named twice"),
        ({"rule": "index_ratio", "last_values": 10, "earlier_values": 10, "lag": 5}, "needs 20 yearly values"),
        ({"rule": "index_ratio", "lag": 0}, "greater than or equal to 1"),
        ({"rule": "index_ratio", "max_fall": 20}, "less than or equal to 1"),
        ({"rule": "index_target", "target_years": [1950, 1960]}, "no value in the target years"),
        ({"rule": "index_target", "target_years": [2020, 2010]}, "runs backwards"),
        ({"rule": "index_target", "sets": "effort", "catch_t": 5}, "sets effort has no 'catch_t'"),
        ({"rule": "hockey_stick", "limit": 1.2}, "not below 'trigger'"),
        ({"rule": "hockey_stick", "priors": {"K": "fixed(1e6)", "MSY": "fixed(1e5)"}}, "also one on K"),
        (
            {"rule": "hockey_stick", "tune": {"p_green": 0.6, "parameter": "trigger", "between": [0.1, 2]}},
            "cannot be 0.1",
        ),
        ({"rule": "in_season"}, "it acts by month, and the operating model steps by year. Fix: draw"),
        ({"rule": "in_season", "review_month": 2}, "no data of the year have arrived"),
        ({"rule": "in_season", "review_month": None, "escapement": 0}, "never acts"),
        ({"rule": "constant_effort", "tune": {}}, "exactly one target"),
        ({"rule": "constant_effort", "tune": {"p_green": 60}}, "less than 1"),
        ({"rule": "constant_effort", "tune": {"p_green": 0.6, "between": [2, 1]}}, "does not rise"),
        ({"rule": "index_ratio", "tune": {"p_green": 0.6, "parameter": "gain"}}, "add 'between"),
    ],
)
def test_a_bad_procedure_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        fitted("robust").evaluate(procedures={"a": keys})


def test_a_bad_case_or_run_is_refused():
    with pytest.raises(InputError, match=r"robustness.warm has more warm years"):
        fitted("robust").evaluate(procedures=TODAY, robustness={"warm": {"more_warm_years": 0.5}})
    with pytest.raises(InputError, match="cannot be an operating model"):
        fit("depletion", catch_effort=MONTHLY[MONTHLY.year > 2022]).evaluate(procedures=TODAY)


def test_an_index_that_has_ended_cannot_be_followed():
    ended = fit("state_space", **QUICK | {"indices": INDICES[(INDICES["index"] != "Chile") | (INDICES.year < 2023)]})
    with pytest.raises(InputError, match=r"has values in 2023 or 2024 under this name.*use one of: Asia, Peru"):
        ended.evaluate(procedures={"a": {"rule": "index_ratio", "index": "Chile"}})
    predictions = ended.evaluate(procedures={"a": {"rule": "index_ratio"}}, replicates=2).tables["predictions"]
    assert set(predictions.series) == {"Catch", "Asia", "Peru"}


def test_a_run_without_draws_gives_a_result_that_says_so():
    failed = fit("state_space", **QUICK | {"landings": LANDINGS[:6], "end": 2000})
    result = failed.evaluate(procedures={"a": {"rule": "constant_effort", "tune": {"p_green": 0.6}}})
    assert result.tables["performance"].note.tolist() == ["its run gave no draws"] and result.tables["advice"].empty
    assert result.tables["tuning"].outcome.tolist() == [Outcome.NO_DRAWS] and result.figures == {}


def test_a_cohort_run_needs_no_landings():
    run = fit("cohort", catch_effort=MONTHLY[MONTHLY.year > 2019][:-3], complete_to=2024, creep=0.05, groups="none")
    procedures = TODAY | {"season": {"rule": "in_season"}}
    loop = {"replicates": 4, "years": 3, "implementation": {"effort_sd": 0, "availability": False}}
    examples = run.evaluate(procedures=procedures, **loop).tables["examples"].query("procedure == 'today'")
    # Catch over mean biomass is not exactly in proportion to effort, where fishing has a season.
    assert examples.groupby("replicate").F_over_Fmsy.pct_change().dropna().to_numpy() == pytest.approx(0.05, abs=0.01)
    assert set(run.project(years=1).tables["decision"].first_year) == {2025}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("catch_t", [0, 500_000])
def test_the_figures_lay_out_with_one_operating_model(catch_t):
    found = fitted("robust").evaluate(procedures={"a": {"rule": "constant_catch", "catch_t": catch_t}}, replicates=4)
    assert list(found.figures) == ["trade_offs", "kobe_shares", "trajectories"]

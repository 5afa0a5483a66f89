"""No new index value means no change, and a value of 0 never raises a limit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.management.record import Record
from gigas.management.review import review
from gigas.models.cohort.world import past
from management.fisheries import first, fitted, run, scenario, schaefer

CURRENT_T = 240
RISING = [4, 4, 4, 5, 7]


def advice(rule, indices, **keys):
    return first(run(scenario(schaefer(indices=indices), years=2), rule, **keys)).advice


@pytest.mark.parametrize("rule", ["index_ratio", "index_target"])
@pytest.mark.parametrize("last", [np.nan, 0])
@pytest.mark.parametrize("keys", [{}, {"multiplier": 1.2}, {"last_values": 2}, {"multiplier": 0.5}])
def test_without_a_new_value_the_limit_stays(rule, last, keys):
    assert advice(rule, {"a": [*RISING, last]}, **keys)[2021] == pytest.approx(CURRENT_T)


def test_each_value_changes_the_limit_once_under_a_longer_lag():
    quotas = advice("index_ratio", {"a": [*RISING, np.nan]}, lag=2, multiplier=1.1)
    assert quotas.tolist() == pytest.approx([1.1 * CURRENT_T * 7 / 4.5] * 2)


def test_a_later_catch_does_not_hide_the_last_index_value():
    source = schaefer(indices={"a": [4, 4, 4, 4, 4, 1]}, later=[90])
    assert first(run(scenario(source, years=2), "index_ratio")).advice[2022] == pytest.approx(CURRENT_T / 4)


def test_only_the_index_with_a_new_value_moves_the_limit():
    quota = advice("index_ratio", {"a": [*RISING, np.nan], "b": [4, 4, 4, 4, 4, 1]})[2021]
    assert quota == pytest.approx(CURRENT_T * np.sqrt(1 / 4))


@pytest.mark.parametrize("rule", ["index_ratio", "index_target", "hockey_stick"])
@pytest.mark.parametrize("empty", [[*RISING, 0], [4, 4, 4, 4, 0, 0]])
def test_a_zero_in_one_index_allows_a_cut_but_no_rise(monkeypatch, rule, empty):
    monkeypatch.setattr(
        "gigas.models.state_space.estimating.estimate", lambda _, __, values, *___: (1, 40 * values["b"][-1])
    )
    assert advice(rule, {"a": empty, "b": [*RISING, 9]})[2021] == pytest.approx(CURRENT_T)
    assert advice(rule, {"a": empty, "b": [*RISING, 9]}, index="b")[2021] > 1.2 * CURRENT_T
    assert advice(rule, {"a": empty, "b": [*RISING, 1]})[2021] < 0.7 * CURRENT_T


def test_a_zero_counts_only_while_it_is_among_the_last_values():
    indices = {"a": [4, 4, 4, 6, 0, 8]}
    assert advice("index_ratio", indices)[2021] == pytest.approx(CURRENT_T * 8 / 5)
    assert advice("index_ratio", indices, last_values=2)[2021] == pytest.approx(CURRENT_T)


def test_a_fleet_that_fished_for_a_year_in_vain_has_a_zero():
    data = fitted("cohort")._run.data
    fishery = data.imputations[0]
    catch_t = fishery.catch_t.copy()
    catch_t[-12:, 0] = 0
    real = Record(past(data._replace(imputations=[replace(fishery, catch_t=catch_t)])), 3).table()
    zeros = real[real.value == 0]
    assert zeros[["kind", "series", "year"]].to_numpy().tolist() == [["cpue", fishery.fleets[0], fishery.years[-1]]]


def test_the_review_takes_a_zero_for_a_value_outside_the_prediction():
    observed = scenario(schaefer(indices={"a": [*RISING, 0]})).record.table()
    row = {"operating_model": "reference", "procedure": "p", "kind": "index", "series": "a", "year": 2020}
    predicted = pd.DataFrame([row | {"median": 1, "lower": 0.5, "upper": 2, "base_years": "2018 2019"}])
    assert review(predicted, observed, "p")[["observed", "outside"]].to_numpy().tolist() == [[0, True]]

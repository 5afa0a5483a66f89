"""What a procedure can see, and what holds in any loop."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from gigas.management import rules
from gigas.management.loop import paths, run_loop
from gigas.management.metrics import Scores
from gigas.management.screening import check_procedures
from gigas.management.seen import Seen
from gigas.models.worlds import Gauge
from management.fisheries import RUNS, first, procedure, run, scenario, schaefer, source_of

NOISY = {"implementation": {}}


def shown(monkeypatch, own, rule, **keys):
    """All that the rule was handed."""
    handed, advise = [], rules.Manager.advise
    monkeypatch.setattr(rules.Manager, "advise", lambda self, seen: handed.append(seen) or advise(self, seen))
    return run_loop(own.futures(range(1, 4)), procedure(rule, **keys)), handed


@pytest.mark.parametrize("lag", [1, 3])
def test_a_rule_is_handed_only_copies_of_past_reports(monkeypatch, lag):
    own = scenario(source_of("cohort"), {"unreported": 0.5}, years=5, **NOISY)
    rows, handed = shown(monkeypatch, own, "index_ratio", lag=lag)
    assert [field.name for field in fields(Seen)] == [
        "year",
        "due",
        "years",
        "catch_t",
        "indices",
        "mean_weight_kg",
        "last",
        "zero_years",
    ]
    for seen in handed:
        arrays = [seen.catch_t, seen.mean_weight_kg, *seen.indices.values()]
        assert seen.years[-1] == seen.year - lag and {own.shape for own in arrays} == {(3, len(seen.years))}
        assert all(own.base is None for own in [*arrays, seen.last]), "a view would lead back to later years"
    year = rows[rows.year == handed[-1].years[-1]]
    assert list(handed[-1].catch_t[:, -1]) == list(year.catch_t)
    assert list(handed[-1].indices["Peru"][:, -1]) == list(year["cpue: Peru"])


def test_stocks_that_differ_only_in_the_truth_get_the_same_advice():
    """Twice the stock with half the catchability gives the same index, as long as the same share of it is caught."""
    one, two = (first(run(scenario(schaefer(0.2, 0.2, scale), years=2), "index_ratio")) for scale in (1, 2))
    assert one.advice[2021] == two.advice[2021] and one.F_over_Fmsy[2021] > 1.5 * two.F_over_Fmsy[2021]


def with_other_errors(futures, place, step=0):
    """The same futures up to a step of one year, and tripled observations from then on."""
    gauges = {}
    for key, (measure, errors, recent) in futures.world.gauges.items():
        later = np.arange(errors[0].size).reshape(errors[0].shape) >= place * errors.shape[2] + min(
            step, errors.shape[2]
        )
        gauges[key] = Gauge(measure, errors - np.log(3) * later, recent)
    return replace(futures, world=replace(futures.world, gauges=gauges))


@pytest.mark.parametrize(
    ("rule", "lag"), [("index_ratio", 1), ("index_ratio", 2), ("index_target", 3), ("hockey_stick", 2)]
)
def test_later_data_change_no_earlier_advice(rule, lag):
    futures, own = scenario(source_of("robust"), years=lag + 2, **NOISY).futures(range(1, 3)), procedure(rule, lag=lag)
    before, after = (Scores(run_loop(each, own))["advice"] for each in (futures, with_other_errors(futures, 1)))
    assert (before[:, : lag + 1] == after[:, : lag + 1]).all() and (before[:, lag + 1] != after[:, lag + 1]).all()


@pytest.mark.parametrize("name", ["cohort", "monthly"])
@pytest.mark.parametrize("lag_months", [0, 2])
def test_a_season_closes_only_once_the_data_have_arrived(name, lag_months):
    futures = scenario(source_of(name), years=2).futures(range(1, 21))
    own = procedure("in_season", multiplier=0.1, escapement=0.02, review_month=None, lag_months=lag_months)
    assert not run_loop(futures, own).closed_months.any()
    for _ in range(24):  # CPUE all but vanishes from May on
        futures = with_other_errors(futures, 0, 4)
    rows = run_loop(futures, own).query("year == year.min()")
    assert set(rows.closed_months) == {12 - 5 - lag_months} and (rows.catch_t < 0.9 * rows.advice).all()


@pytest.mark.parametrize("name", ["cohort", "monthly"])
def test_a_revised_quota_follows_the_months_that_were_seen(name):
    futures = scenario(source_of(name), years=2).futures(range(1, 21))
    own = procedure("in_season", multiplier=0.05, escapement=0, review_month=5, gain=0.2)

    def catch_t(futures):
        return run_loop(futures, own).query("year == year.min()").catch_t.to_numpy()

    # On 1 May, January to March have been seen.
    assert catch_t(with_other_errors(futures, 0, 3)) == pytest.approx(catch_t(futures))
    assert catch_t(with_other_errors(futures, 0, 0)) == pytest.approx(catch_t(futures) / 3**0.2)
    assert catch_t(with_other_errors(futures, 0, 2)) == pytest.approx(catch_t(futures) / 3 ** (0.2 / 3))


def test_an_in_season_rule_saves_a_stock_from_its_quota():
    own = scenario(source_of("cohort"), years=10, **NOISY)
    fixed, watched = (Scores(run(own, rule, 100, catch_t=4e5)).metrics(0.3) for rule in ("constant_catch", "in_season"))
    assert watched["late_risk_blim"] < fixed["late_risk_blim"] - 0.2 and watched["mean_catch_t"] > fixed["mean_catch_t"]


@pytest.mark.parametrize("name", RUNS)
def test_a_replicate_depends_on_no_other(name):
    own, rule = scenario(source_of(name), years=3, **NOISY), procedure("index_target", multiplier=0.5)
    whole = paths(own, rule, range(1, 8))
    pd.testing.assert_frame_equal(paths(own, rule, range(5, 8)), whole[whole.replicate >= 5].reset_index(drop=True))


@pytest.mark.parametrize("name", RUNS)
def test_the_first_simulated_values_go_on_from_the_real_ones(name):
    own = scenario(source_of(name), years=2)
    rows, real = run(own, "constant_effort", 200, multiplier=0.7), own.record.table()
    for (kind, series), values in real[real.kind != "catch"].groupby(["kind", "series"]).value:
        low, high = rows.query("year == year.min()")[f"{kind}: {series}"].quantile([0.01, 0.99])
        assert low < 1.3 * values.iloc[-1] and high > 0.7 * values.iloc[-1] and high / low < 30, series


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(36))
def test_any_loop_keeps_its_limits_and_stays_finite(seed):
    rng = np.random.default_rng(seed)
    name = list(RUNS)[seed % len(RUNS)]
    kinds = ["constant_catch", "constant_effort", "index_ratio", "index_target"] + ["in_season"] * 2 * (
        name in ("cohort", "monthly")
    )
    kind, rise, fall = rng.choice(kinds), rng.choice([None, 0.0, 0.3]), rng.choice([None, 0.2, 1.0])
    keys = (
        {"catch_t": 10 ** rng.uniform(3, 8)} if kind == "constant_catch" else {"multiplier": rng.choice([0, 0.5, 1, 8])}
    )
    keys |= {"sets": rng.choice(["catch", "effort"]), "lag": rng.integers(1, 4)} if kind.startswith("index") else {}
    case = {
        "creep": rng.choice([0, 0.2]),
        "hyperstability": rng.choice([0.3, 1, 2]),
        "unreported": rng.choice([0, 0.5]),
    }
    own = scenario(source_of(name), case | {"weak_recruitment": rng.choice([0.05, 1])}, seed, years=30, **NOISY)
    rule = procedure(str(kind), max_rise=rise, max_fall=fall, **keys)
    check_procedures(own, {"a": rule}, "case", "procedures")
    rows = paths(own, rule, range(1, 11))
    scores = Scores(rows)
    amounts = rows[rows.managed].to_numpy(float)
    assert np.isfinite(amounts).all() and (amounts >= 0).all()
    # The quarterly run ends before its last year's index, so one advice has no new value.
    assert rows.year[rows.failed].nunique() <= (name == "quarterly")
    assert all(np.isfinite(value) for key, value in scores.metrics(0.3).items() if key != "risk_year")
    advice, open_before = scores["advice"], scores["advice"][:, :-1] > 0
    changes = advice[:, 1:][open_before] / advice[:, :-1][open_before]
    if kind != "in_season":  # whose limits are from the revised quota
        assert (changes <= 1 + 1e-9 + (np.inf if rise is None else rise)).all() and (
            changes >= 1 - 1e-9 - (fall or 1)
        ).all()
    if not rule.on_effort and case["hyperstability"] == 1:
        assert scores["effort"].max() <= 3 * (1 + 1e-9)


@pytest.mark.filterwarnings("error")
def test_a_stock_that_is_fished_out_keeps_its_indices():
    own = scenario(source_of("robust"), {"hyperstability": 0.3}, years=50)
    rows = run(own, "index_target", 6, sets="effort", multiplier=100, gain=0)
    assert 0 < rows.filter(like="index: ").to_numpy().min() < 1e-20

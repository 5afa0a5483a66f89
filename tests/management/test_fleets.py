"""Rules that bind some fleets, against plain loops and against the rules that bind all."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from gigas.api import InputError
from gigas.catches.shares import FleetCatches
from gigas.management.loop import of_fleet, of_rule, paths, run_loop
from gigas.models.allocation import FleetSets, fish_under
from gigas.models.stocks import Limit
from management.fisheries import (
    CATCHES,
    EXACT,
    K,
    Q,
    R,
    first,
    fitted,
    procedure,
    run,
    scenario,
    schaefer,
    schaefer_path,
    source_of,
)

SHARES = {"Peru": 0.5, "Asia": 0.3, "Chile": 0.2}
FLEETS = list(SHARES)
TOGETHER = {"fleets": "Asia", "multiplier": 0.85} | {
    "others": [
        {"rule": "in_season", "fleets": "Peru", "escapement": 0.6},
        {"rule": "constant_catch", "fleets": "Chile"},
    ]
}


def shared_out(source, case=None, **loop):
    return replace(scenario(source, case, **loop), fleet_catches=FleetCatches(source.inputs.landings, SHARES))


def catches(rows):
    return rows[[of_fleet("catch_t", fleet) for fleet in FLEETS]].to_numpy()


def test_an_index_rule_on_one_fleet_by_hand():
    """Peru's quota follows the index, Asia's effort is halved, and Chile keeps its own."""
    biomass = schaefer_path(CATCHES)
    recent_F, quota_t, expected = np.mean(np.divide(CATCHES, biomass[:-1])[-3:]), 0.5 * np.mean(CATCHES[-3:]), []
    for _ in range(6):
        index = Q * np.array(biomass[:-1])
        quota_t *= index[-1] / index[-3:-1].mean()
        expected.append([quota_t, 0.5 * 0.3 * recent_F * biomass[-1], 0.2 * recent_F * biomass[-1]])
        biomass.append(biomass[-1] + R * biomass[-1] * (1 - biomass[-1] / K) - sum(expected[-1]))
    asia = {"rule": "constant_effort", "multiplier": 0.5, "fleets": "Asia"}
    rows = first(run(shared_out(schaefer(), years=6), "index_ratio", fleets="Peru", others=asia))
    assert catches(rows) == pytest.approx(np.array(expected))
    assert list(rows.B_over_Bmsy) == pytest.approx([own / 500 for own in biomass[-6:]])
    effort = np.array(expected)[:, 0] / biomass[-7:-1] / (0.5 * recent_F)
    assert (
        pytest.approx(np.array([effort, [0.5] * 6, [1] * 6]))
        == rows[[of_fleet("effort", fleet) for fleet in FLEETS]].to_numpy().T
    )


def test_a_hockey_stick_gives_its_fleets_their_share():
    own = shared_out(source_of("robust"), years=2)
    every, peru = (run(own, "hockey_stick", 1, index="Peru", fleets=names).advice[0] for names in ([], "Peru"))
    assert every > 0 and peru == pytest.approx(0.5 * every)


def season_month_by_month(own, futures, k, peru_t, chile_t):
    """One replicate's first year, with Asia at 85% of its effort. Gives the catches, and Peru's closed months."""
    world, record = futures.world, own.record
    year, asia_F = world.year(0, world.stock), 0.85 * 0.3 * world.rate[k, 0]
    start_t, caught_t, quota_t, closed, logs = world.stock.end_t, np.zeros(3), peru_t, 0, []
    for month in range(12):
        abundance = np.exp(np.nanmean(logs[max(month - 4, 0) : month - 1])) if month > 1 else np.nan
        quota_t = peru_t * abundance if month == 6 and not closed else quota_t
        closed += bool(closed or abundance < 0.6)
        wanted_t = np.array([max(quota_t - caught_t[0], 0) * (not closed), chile_t - caught_t[2]]) / (12 - month)

        def step(F, start_t=start_t, month=month):
            return year.dynamics[month].at_rate(start_t, F, year.shocks[month])

        F = brentq(lambda F, own_t=wanted_t: (F - asia_F) * step(F).biomass_t[k] / 12 - own_t.sum(), 0, 12)
        biomass_t, start_t = step(F).biomass_t[k], step(F).end_t
        caught_t += [wanted_t[0], asia_F * biomass_t / 12, wanted_t[1]]
        values = {key: biomass_t * np.exp(world.gauges[key].errors[k, 0]) for key in record.monthly.values()}
        logs.append(
            [np.log(record.without_season(key, v)[month] / record.target(key, None)) for key, v in values.items()]
        )
    return caught_t, closed


def test_an_in_season_rule_beside_two_others_month_by_month():
    own = shared_out(source_of("monthly"), years=2)
    futures, recent_t = own.futures(range(1, 13)), own.record.recent_catch_t
    quotas_t = 0.15 * recent_t, 0.06 * recent_t  # within reach in every replicate
    others = [keys | {"catch_t": own_t} for keys, own_t in zip(TOGETHER["others"], quotas_t, strict=True)]
    rows = run_loop(futures, procedure("constant_effort", **TOGETHER | {"others": others})).query("year == year.min()")
    caught_t, closed = zip(*(season_month_by_month(own, futures, k, *quotas_t) for k in range(12)), strict=True)
    assert set(closed) > {0}, "some seasons close, and some do not"
    assert list(rows.closed_months) == list(closed) and catches(rows) == pytest.approx(np.array(caught_t), rel=1e-4)


def test_a_closure_of_cohorts_stops_only_its_fleet():
    own = scenario(source_of("cohort"), years=2)
    keys = TOGETHER | {"others": [TOGETHER["others"][0] | {"escapement": 2}, TOGETHER["others"][1]]}
    rows = run(own, "constant_effort", 10, **keys)
    assert (rows.closed_months >= 9).any() and not rows.capped.any()
    assert (catches(rows)[:, 0] < 0.9 * rows[of_rule("advice", 1)])[rows.closed_months >= 9].all()
    assert catches(rows)[:, 2] == pytest.approx(own.fleets.share(["Chile"]) * own.record.recent_catch_t, rel=1e-5)
    assert rows[of_fleet("effort", "Asia")].to_numpy() == pytest.approx(0.85)


@pytest.mark.parametrize("rule", ["constant_effort", "index_ratio", "in_season"])
def test_naming_all_fleets_is_naming_none(rule):
    own = scenario(source_of("cohort"), years=3, implementation={})
    none, each = run(own, rule, 5), run(own, rule, 5, fleets=["PERÚ", "Asia", "Chile"])
    pd.testing.assert_frame_equal(none, each[none.columns])


@pytest.mark.parametrize("name", ["paper", "quarterly", "cohort"])
def test_one_effort_is_the_same_however_it_is_divided(name):
    own = shared_out(
        source_of(name), {"creep": 0.02, "unreported": 0.2, "hyperstability": 0.8}, years=3, implementation={}
    )
    none, asia = run(own, "constant_effort", 5), run(own, "constant_effort", 5, fleets="Asia")
    pd.testing.assert_frame_equal(none, asia[none.columns], rtol=1e-9)
    managed = asia[asia.managed]
    assert catches(managed).sum(axis=1) == pytest.approx(managed.catch_t.to_numpy())


@pytest.mark.parametrize("name", ["paper", "robust", "quarterly", "cohort"])
def test_each_set_takes_its_quota_or_reaches_its_ceiling(name):
    own, rng = shared_out(source_of(name)), np.random.default_rng(1)
    world, sets = own.futures(range(1, 101)).world, FleetSets.of(own.fleets, [[fleet] for fleet in FLEETS])
    quotas_t = own.record.recent_catch_t * rng.lognormal(-1.5, 1, (3, 100)) * (rng.random((3, 100)) > 0.1)
    ceilings = world.rate[:, 0] * rng.lognormal(1.5, 1, (3, 100))
    limits = [
        Limit(parts, np.empty((100, 0)), *own) for parts, *own in zip(sets.parts, quotas_t, ceilings, strict=True)
    ]
    allocated = fish_under(world.year(0, world.stock), limits)
    caught_t, capped = sets.catch_t(allocated).sum(axis=1).T, allocated.capped.T
    assert 0.02 < capped.mean() < 0.6 and caught_t[~capped] == pytest.approx(quotas_t[~capped], rel=1e-3)
    assert (caught_t[capped] < quotas_t[capped]).all() and (allocated.rates <= ceilings.T[:, None]).all()
    assert caught_t.sum(axis=0) == pytest.approx(allocated.fished.catch_t.sum(axis=1))
    if name == "cohort":
        below_highest = capped & (ceilings < 12 * world.stock.biology.M)
        assert allocated.rates[:, 0].T[below_highest] == pytest.approx(ceilings[below_highest])


def test_a_replicate_under_several_rules_depends_on_no_other():
    own, rules = scenario(source_of("cohort"), years=2, implementation={}), procedure("constant_effort", **TOGETHER)
    together, alone = paths(own, rules, range(1, 9)), paths(own, rules, range(3, 4))
    assert together.closed_months.nunique() > 2
    assert catches(together.query("replicate == 3")) == pytest.approx(catches(alone), rel=1e-10)


def test_the_tables_by_fleet_and_by_rule():
    procedures = {"today": {"rule": "constant_effort"}, "together": {"rule": "constant_effort", **TOGETHER}}
    tables = fitted("cohort").evaluate(procedures=procedures, years=2, replicates=10, implementation=EXACT).tables
    by_fleet, advice = tables["by_fleet"], tables["advice"].query("procedure == 'together'").set_index("fleets")
    assert list(by_fleet.groupby("procedure").mean_catch_t.sum()) == pytest.approx(
        list(tables["performance"].mean_catch_t)
    )
    assert list(advice.sets) == ["effort", "catch", "catch"] and advice.effort["Asia"] == pytest.approx(0.85)
    assert advice.change_in_catch["Chile"] == pytest.approx(0)
    assert by_fleet.query("procedure == 'together' and fleet == 'Chile'").mean_catch_t.item() == pytest.approx(
        advice.catch_t["Chile"], rel=1e-5
    )


@pytest.mark.parametrize(
    ("name", "keys", "said"),
    [
        ("cohort", {"fleets": "Chili"}, "did you mean 'Chile'"),
        ("cohort", {"fleets": "Peru", "others": {"rule": "constant_catch", "fleets": "peru"}}, "under two rules"),
        ("cohort", {"others": {"rule": "constant_catch", "fleets": "Peru"}}, "every rule needs its fleets"),
        ("robust", {"fleets": "Peru"}, "fleet_shares"),
    ],
)
def test_fleets_that_cannot_be_bound_are_refused(name, keys, said):
    with pytest.raises(InputError, match=said):
        fitted(name).evaluate(procedures={"cut": {"rule": "constant_effort", **keys}})

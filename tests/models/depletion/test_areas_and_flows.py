import numpy as np
import pandas as pd
import pytest

from gigas.inference.checks import worst
from gigas.models.depletion.spawners import CURVES, fit_curves
from models.depletion.fisheries import PRIORS, run, simulate

FLEETS = (("A",), ("B",), ("C",))
AREAS = {"north": ["A"], "south": ["B"], "offshore": ["C"]}


def flow(source, target, month):
    return {"from": source, "to": target, "month": month}


HYPOTHESES = {"south": [flow("north", "south", 7)], "offshore": [flow("north", "offshore", 7)]}


@pytest.mark.parametrize(("flows", "winner"), [([(0, 1, 7, 0.4)], "south"), ([], "no_flow")])
def test_aic_finds_the_flows_that_are_there(tmp_path, flows, winner):
    truth = simulate(1, FLEETS, flows=flows)
    found = run(tmp_path, truth.rows, areas=AREAS, flow_hypotheses=HYPOTHESES, priors=PRIORS)
    assert list(found.variants.flows[found.variants.selected]) == [winner] and len(found.variants) == 3
    np.testing.assert_allclose(found.flows.size_n.astype(float), truth.flows, rtol=0.25)
    np.testing.assert_allclose(found.areas.groupby("step").abundance_n.sum(), found.stock.abundance_n)
    np.testing.assert_allclose(found.areas.abundance_n, truth.abundance.ravel(), rtol=0.25)


def test_a_loop_is_reported_as_net_flows_that_conserve_animals(tmp_path):
    truth = simulate(2, FLEETS, flows=[(0, 1, 7, 0.4), (1, 2, 7, 0.2), (2, 0, 7, 0.1)])
    loop = [flow("north", "south", 7), flow("south", "offshore", 7), flow("offshore", "north", 7)]
    found = run(tmp_path, truth.rows, areas=AREAS, flows=loop, pulses={"dates": truth.dates})
    net = found.flows.pivot(index="year", columns="to", values="size_n")
    moved = np.reshape(truth.flows, (-1, 3))
    assert found.flows.net.all() and "loop" in found.findings("flows", "warn")
    np.testing.assert_allclose(net.sum(axis=1), 0, atol=1e-3)
    north = found.flows.query("to == 'north'")
    assert (abs(north.size_n - (moved[:, 2] - moved[:, 0])) < 3 * north.size_se_n).all()
    assert (north.size_upper_n < 0).all()
    assert worst(found.checks, "identified") == "pass"


def test_there_and_back_in_different_months_is_no_loop(tmp_path):
    truth = simulate(2, FLEETS[:2], flows=[(0, 1, 7, 0.4), (1, 0, 10, 0.4)])
    flows, areas = [flow("north", "south", 7), flow("south", "north", 10)], {"north": ["A"], "south": ["B"]}
    found = run(tmp_path, truth.rows, areas=areas, flows=flows, pulses={"dates": truth.dates})
    np.testing.assert_allclose(found.flows.size_n, truth.flows, rtol=0.25)


def test_a_flow_in_a_month_of_recruitment_is_called_confounded(tmp_path):
    truth = simulate(3, FLEETS)
    found = run(tmp_path, truth.rows, areas=AREAS, flows=[flow("north", "south", 2)], pulses={"dates": truth.dates})
    assert "confounded" in found.findings("flows", "warn")


def test_each_area_can_have_its_own_mortality(tmp_path):
    truth = simulate(4, FLEETS, M=(1.0, 2.0, 3.0), noise=0.01)
    found = run(tmp_path, truth.rows, areas=AREAS, mortality="per_area", pulses={"dates": truth.dates})
    assert [found.parameter("M", area).estimate for area in AREAS] == pytest.approx([1, 2, 3], rel=0.1)


def test_fleets_that_start_late_stop_early_or_report_no_effort(tmp_path):
    truth = simulate(5, (("A", "B"), ("C",)))
    rows = truth.rows.query("not (fleet == 'C' and year < 2002)")
    rows = rows.assign(effort=rows.effort.where(rows.fleet != "B"))
    rows = rows.query("not (fleet == 'B' and year == 2004 and month > 9)")
    found = run(tmp_path, rows, areas={"north": ["A", "B"], "south": ["C"]}, priors=PRIORS, complete_to=2004)
    south = found.areas.query("area == 'south'")
    assert south.step.min() == 25 and found.fitted.groupby("fleet").size().tolist() == [60, 57, 36]
    np.testing.assert_allclose(south.abundance_n, truth.abundance[1, 24:], rtol=0.25)
    assert "B has catch and effort in fewer" in found.findings("data", "warn")
    assert "Area south is fished only from step 25" in found.findings("data", "warn")


def test_spawners_follow_the_ogive(tmp_path):
    truth = simulate(6, years=6)
    maturity = {"weight_50_kg": 2, "weight_95_kg": 4, "month": 10}
    found = run(tmp_path, truth.rows, pulses={"dates": truth.dates}, maturity=maturity)
    np.testing.assert_allclose(found.spawners.spawners_n, 0.95 * found.stock.query("month == 10").abundance_n[:-1])
    np.testing.assert_allclose(found.spawners.next_recruits_n, found.years.recruitment_n[1:])
    assert list(found.spawner_curves.curve) == list(CURVES)


@pytest.mark.parametrize(
    ("name", "curve"),
    [("ricker", lambda S: 3 * S * np.exp(-2e-8 * S)), ("beverton_holt", lambda S: 3 * S / (1 + 2e-8 * S))],
)
def test_each_spawner_recruit_curve_is_recovered(name, curve):
    S = np.linspace(1e7, 2e8, 20)
    pairs = pd.DataFrame(
        {"spawners_n": S, "next_recruits_n": curve(S) * np.random.default_rng(0).lognormal(0, 0.02, 20)}
    )
    best = fit_curves(pairs).sort_values("aic").iloc[0]
    assert (best.curve, best.a, best.b) == (name, pytest.approx(3, rel=0.1), pytest.approx(2e-8, rel=0.1))

"""Fits of the robust form against simulated truths, and the values that a status rests on in either form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.inference.checks import worst
from gigas.inference.influence import Omission, expected_shifts, influence_checks, influence_table
from gigas.inference.refitting import hindcast, influence, self_test
from gigas.models.state_space import diagnostics
from gigas.models.state_space.checks import availability_check
from gigas.models.state_space.draws import draws_tree
from gigas.models.state_space.inputs import Data
from gigas.models.summaries import interval
from gigas.tables.store import Results
from models.state_space.drifting import simulate_drifting
from models.state_space.fisheries import QUICK, simulate, tables_of


@pytest.fixture(autouse=True)
def quick_refits(monkeypatch):
    monkeypatch.setattr(diagnostics, "refit_plan", lambda _: QUICK)


def subject_of(fishery, draws=200, **given):
    series, settings, _ = fishery.case(sampler={"draws": draws}, **given)
    tables = Results.in_memory(tables_of(fishery.fit(**given)))
    return diagnostics.StateSpaceSubject(Data("state_space/run", series, [], {}), settings, tables, Results(), 1)


def status(fishery, **given):
    return np.median(fishery.fit(**given).posterior.B_over_Bmsy[..., -1])


def test_it_recovers_a_capacity_that_follows_enso():
    fishery = simulate_drifting(years=30, indices=3, process_sd=0.1, drift=0.08, noise=0.05, K_enso=-0.4)
    fit = fishery.fit(form="robust", shape="schaefer", follows_enso="K")
    found = fit.posterior.quantities()
    for key in [("K_enso", ""), ("B_over_Bmsy", ""), ("F_over_Fmsy", "")]:
        median, lower, upper = interval(found[key])
        assert lower < fishery.truth[key] < upper and median == pytest.approx(fishery.truth[key], rel=0.35), key
    assert np.median(found["MSY", "warm"] / found["MSY", "cool"]) == pytest.approx(np.exp(-0.4 * 4 / np.pi), rel=0.2)
    assert tables_of(fit)["models"].varies[0]


def test_one_wild_value_sways_the_papers_form_and_not_the_robust_one():
    sound, spoilt = (simulate(years=20, indices=3, noise=0.1, process_sd=0.2) for _ in range(2))
    spoilt.indices["B"].loc[19, "value"] /= 10
    paper, robust = (status(spoilt, form=form) / status(sound, form=form) for form in ("paper", "robust"))
    assert paper < 0.75 and robust == pytest.approx(1, abs=0.12)


def test_a_lasting_fall_in_the_only_index_is_not_quietly_put_down_to_availability():
    fishery = simulate_drifting(indices=1)
    assert worst(tables_of(fishery.fit(form="robust"))["checks"], "availability") == "pass"
    fishery.indices["A"]["value"] *= np.exp(-0.3 * np.clip(np.arange(24) - 12, 0, None))
    assert worst(tables_of(fishery.fit(form="robust"))["checks"], "availability") == "fail"


def test_recent_availability_is_the_mean_over_indices():
    rows = {"index": list("AAAB"), "year": [2017, 2018, 2020, 2020], "predicted": [9, 0.4, 0.1, 1], "from_biomass": 1}
    check = availability_check(pd.DataFrame(rows))
    assert (check.value, check.status) == (pytest.approx(0.2**0.5), "fail")


def test_a_drifting_index_is_read_as_availability():
    fishery = simulate(years=20, indices=3, noise=0.05, process_sd=0.05)
    fishery.indices["B"]["value"] *= np.exp(0.06 * np.arange(20))
    fitted = tables_of(fishery.fit(form="robust"))["fitted"]
    available = np.log(fitted.predicted / fitted.from_biomass).groupby(fitted["index"])
    assert (available.last() - available.first()).tolist() == pytest.approx([0, 19 * 0.06, 0], abs=0.25)


@pytest.mark.parametrize("form", ["paper", "robust"])
def test_an_index_that_ends_early_does_not_let_the_stock_vanish(form):
    fishery = simulate(3, years=20, peak=1.7, r=(0.4, 0.4), process_sd=0.05, indices=1)
    fishery.indices["A"] = fishery.indices["A"][:-2]
    ratios = fishery.fit(form=form, shape="schaefer").posterior.B_over_Bmsy[..., -1]
    assert ratios.min() > 0.02 and np.median(ratios) == pytest.approx(fishery.truth["B_over_Bmsy", ""], rel=0.35)


def test_a_stock_that_is_hardly_fished_is_not_identified():
    checks = tables_of(simulate(years=15, peak=0.02, process_sd=0.05).fit(form="robust"))["checks"]
    assert worst(checks, "identified") == "fail"


@pytest.mark.parametrize(
    "given",
    [
        {"varying": ["K", "p", "r"], "observation_error": "per_index", "enso_catchability": True},
        {"step": "quarter", "spread_landings": True, "index_months": {"A": 2}, "use": "A"},
    ],
)
def test_every_option_can_be_tabulated_and_stored(given):
    fit = simulate_drifting(years=8).fit(replace(QUICK, tune=40, draws=30), form="robust", **given)
    tables = tables_of(fit)
    assert np.isfinite(tables["parameters"][["estimate", "lower", "upper"]]).all(axis=None)
    assert tables["stock_draws"].notna().all(axis=None) and set(tables["stock_draws"].dynamics) == {"continuous"}
    assert draws_tree(fit)["log_likelihood"].log_index.shape[-1] == len(tables["fitted"])


def test_a_quarterly_run_names_the_last_steps_f_and_the_years():
    fishery = simulate(step="quarter", years=6)
    fishery.landings["catch_t"] *= np.resize([0.5, 0.5, 0.5, 2.5], 24)
    tables = tables_of(fishery.fit(replace(QUICK, tune=60, draws=60)))
    last, year = (tables["parameters"].set_index("parameter").loc[f"{own}F_over_Fmsy"] for own in ("", "annual_"))
    assert (last.period, year.period) == ("2006-Q4", "2006")
    assert year.estimate == pytest.approx(tables["stock_draws"].F_over_Fmsy.median())
    assert last.estimate / year.estimate == pytest.approx(2.5, rel=0.2)


@pytest.mark.parametrize(("step", "years"), [("year", 24), ("quarter", 14)])
def test_forecasts_beat_no_change_on_a_stock_that_enso_drives(step, years):
    fishery = simulate_drifting(years=years, process_sd=0.05, drift=0.03, noise=0.03, K_enso=-0.5, step=step)
    subject = subject_of(fishery, draws=800, form="robust", shape="schaefer", follows_enso="K")
    found, peels = hindcast(subject), sum(peel.converged for peel in subject.peels[1:])
    assert peels >= 3, "which short chains converge differs between processors"
    assert len(found["table"]) == 2 * peels * (4 if step == "quarter" else 1) and found["checks"].value[0] < 0.6


def test_the_self_test_draws_new_availability():
    table = self_test(subject_of(simulate_drifting(years=15), form="robust", shape="schaefer"), 3)["table"]
    assert len(table) == 12 and table.truth.between(table.lower, table.upper).mean() >= 0.75


def test_the_value_that_decides_the_status_is_found_and_left_out():
    sound, spoilt = (simulate(years=20, indices=2, noise=0.1, process_sd=0.2) for _ in range(2))
    assert worst(influence(subject_of(sound))["checks"]) != "fail"
    spoilt.indices["B"].loc[19, "value"] /= 10
    found = influence(subject_of(spoilt))
    first = found["table"].set_index("case").loc["B 2020"]
    assert first.B_over_Bmsy == pytest.approx(status(sound), rel=0.15) and first.factor > 1.5
    assert worst(found["checks"]) == "fail" and set(found["stock_draws"].case) == set(found["table"].case)


def test_expected_shifts_match_a_normal_mean_by_hand():
    values = np.array([0.0, 0.1, -0.1, 0.2, 1.8])
    means = np.random.default_rng(1).normal(values.mean(), 5**-0.5, 40_000)
    shifts = expected_shifts(-((values - means[:, None]) ** 2) / 2, np.exp(means)[None])
    assert shifts == pytest.approx(np.abs(values - values.mean()) / 4, abs=0.015)


def test_a_change_is_judged_by_its_size_and_by_whether_it_crosses_one():
    def draws(B):
        return pd.DataFrame({"B_over_Bmsy": [B], "F_over_Fmsy": 0.0})

    cases = [Omission(str(B), {"index": "A"}, True, draws(B)) for B in (1.02, 0.7, 1.2, 0.5)]
    table = influence_table([*cases, Omission("unfitted", {"index": "A"})], draws(0.95))
    assert table.case.tolist() == ["0.5", "0.7", "1.2", "1.02", "unfitted"]
    assert [check.status for check in influence_checks(table)] == ["fail", "pass", "warn", "pass", "warn"]

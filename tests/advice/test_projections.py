"""Projections against hand calculations."""

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import draws, load
from gigas.advice.scenarios import candidate_catches, projection_tables
from gigas.settings.advice import ProjectionSettings
from records import recorded


def project(folder, models, catches_t=(100,), **settings):
    return projection_tables(load(folder, models), ProjectionSettings(catches_t=catches_t, **settings))


def one(folder, own, **options):
    return project(folder, {"state_space/a": (own, {})}, **options)


def test_annual_scenarios_by_hand(tmp_path):
    rows = one(tmp_path, draws())["summary"].set_index(["scenario", "year"])
    # 600 + 600 (1 - 0.6) - 120 = 720, and 720 (1 - 0.72) = 201.6.
    for scenario, catch_t in {"1 x F": 144, "1.5 x F": 216, "Fmsy": 360, "catch 100 t": 100}.items():
        first = rows.loc[scenario, 2021]
        assert (first.biomass_t, first.catch_t, first.end_biomass_t) == pytest.approx((720, catch_t, 921.6 - catch_t))
        assert rows.biomass_t[scenario, 2022] == first.end_biomass_t
    assert rows.loc["Fmsy", 2021][["end_p_above_bmsy", "end_p_above_now", "p_above_fmsy"]].tolist() == [1, 0, 0]
    assert set(rows.regime) == {"any"} and set(rows.flag) == {""}


def test_the_future_regime_starts_after_the_last_assessed_step(tmp_path):
    rows = one(tmp_path, draws(K_warm=720.0))["summary"].query("scenario == 'catch 100 t' and year == 2021")
    assert rows.regime.tolist() == ["cool", "warm"]
    assert rows.biomass_t.tolist() == pytest.approx([720, 720])
    assert rows.end_biomass_t.tolist() == pytest.approx([821.6, 620])
    assert rows.B_over_Bmsy.tolist() == pytest.approx([1.44, 2])


@pytest.mark.parametrize("steps", [1, 4, 12])
def test_fishing_at_fmsy_from_bmsy_gives_msy_at_any_step(tmp_path, steps):
    tables = one(tmp_path, draws(500, F=0.5, steps_per_year=steps))
    assert tables["summary"].query("scenario == 'Fmsy'").catch_t.tolist() == pytest.approx([250, 250])
    assert tables["steps"].query("scenario == 'Fmsy'").catch_t.tolist() == pytest.approx([250 / steps] * 2 * steps)
    assert tables["summary"].query("scenario == 'catch 100 t'").catch_t.tolist() == pytest.approx([100, 100])


@pytest.mark.parametrize("steps", [1, 12])
def test_process_error_has_median_one_and_its_stated_yearly_variance(tmp_path, steps):
    still = draws(F=0.0, r=1e-9, steps_per_year=steps, count=4000, process_sd=0.2)
    last = one(tmp_path, still, years=1, f_multipliers=[1])["summary"].iloc[0]
    assert last.end_biomass_t == pytest.approx(600, rel=0.02)
    spread = np.log(last.end_biomass_upper_t / last.end_biomass_lower_t) / 3.92
    assert spread == pytest.approx(0.2 * np.sqrt(1 + 1 / steps), rel=0.05)


def test_a_catch_beyond_the_stock_is_capped_and_flagged(tmp_path):
    first = one(tmp_path, draws(), catches_t=[5000])["summary"].query("fixed_catch_t == 5000").iloc[0]
    assert (first.catch_t, first.end_biomass_t, first.end_p_below_blim) == pytest.approx((920.6, 1, 1))
    assert first.flag == "F above 1 in 100% of draws; catch capped in 100% of draws"


def test_models_that_end_earlier_are_carried_to_a_common_first_year(tmp_path):
    models = {
        "state_space/old": (draws(year=2019), {}),
        "state_space/june": (draws(500, F=0.5, steps_per_year=12, period=6), {}),
    }
    first = project(tmp_path, models)["summary"].groupby("model", sort=False).first()
    assert first.year.tolist() == [2021, 2021]
    assert first.biomass_t.tolist() == pytest.approx([921.6 - 144, 500])


def test_only_the_selected_hypothesis_is_projected_and_warnings_are_carried(tmp_path):
    models = {
        "production/null": (draws(), {"selected": False}),
        "production/K": (draws(), {"warning": "The fit did not converge.", "converged": False}),
        "state_space/failed": (draws()[:0], {"converged": False}),
    }
    summary = project(tmp_path, models)["summary"]
    assert set(zip(summary.model, summary.warning, strict=True)) == {("production/K", "The fit did not converge.")}


def test_adding_a_run_does_not_move_another(tmp_path):
    noisy = {"state_space/b": (draws(count=200, process_sd=0.3), {})}
    alone, both = project(tmp_path, noisy), project(tmp_path, {"state_space/a": noisy["state_space/b"]} | noisy)
    assert both["summary"].query("model == 'state_space/b'").catch_t.tolist() == alone["summary"].catch_t.tolist()


def test_candidate_catches_come_from_the_last_full_year():
    months = pd.DataFrame({"year": [2019] * 12 + [2020] * 3, "month": [*range(1, 13), 1, 2, 3], "catch_t": 100.04})
    assert candidate_catches(recorded(months), 2020) == [0, 600, 900, 1200, 1500, 1800]

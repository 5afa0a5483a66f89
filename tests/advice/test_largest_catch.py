"""The largest catch where risk falls with the catch, its Monte Carlo error, and latent productivity."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from advice.screens import drawn, rows, texts
from advice.stored_draws import decide, draws, load
from gigas.advice.status import status_tables

BLIM_ONLY = {"max_p_above_fmsy": None}
# With r = 3, 2021 starts at 500 + 750 - 583.3 = 666.7 and ends at x = 1333.3 - C. 2022 ends at 4x - 0.003x² - C, which
# is C (3 - 0.003 C): below Blim, 150, unless C lies between 500 -+ sqrt(200,000).
OVERSHOOTING = draws(500, F=7 / 6, r=3.0)
LOW, HIGH = 500 - np.sqrt(2e5), 500 + np.sqrt(2e5)


def test_a_catch_is_found_although_no_catch_is_too_risky(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (OVERSHOOTING, {})})
    tables = decide(ensemble, [0, 500, 1000], **BLIM_ONLY)
    assert tables["decision"].p_below_blim.tolist() == [1, 0, 1] * 2
    for row in (*tables["largest_catch"].itertuples(), *tables["catch_by_weights"].itertuples()):
        assert (row.smallest_t, row.catch_t) == pytest.approx((LOW, HIGH), abs=0.1)
        assert row.risk_falls and row.rounded_t == 947
    first, section, _ = drawn(tmp_path, ensemble, **BLIM_ONLY)
    assert "is about 947 t." in texts(first, "lead") and "below 52.9 t are also too risky" in texts(first, "text")
    assert "Risk does not always rise with the catch" in texts(first, "text")
    assert rows(section, "The largest constant")[0]["Risk falls"].startswith("yes; outside the limits below 52.8")


def test_limits_that_allow_different_catches_allow_none_together(tmp_path):
    # The second stock starts at 10 + 9.9 - 2 = 17.9 with Fmsy 0.5, and is below Blim whatever the catch.
    models = {"production/null": (OVERSHOOTING, {}), "state_space/a": (draws(10), {})}
    ensemble, limits = load(tmp_path, models), {"max_p_below_blim": 0.6, "max_p_above_fmsy": 0.4}
    row = decide(ensemble, **limits)["largest_catch"].iloc[-1]
    assert (row.below_blim_t, row.above_fmsy_t, row.catch_t) == pytest.approx((HIGH, 8.95, 0), abs=0.1)
    assert "No catch is within" in texts(drawn(tmp_path, ensemble, **limits)[0], "lead")


def test_the_largest_catch_agrees_with_the_decision_table_of_chaotic_stocks(tmp_path):
    rng = np.random.default_rng(2)
    models = {
        name: (draws(rng.uniform(400, 900, 300), F=0.5, r=rng.uniform(1.5, r, 300), count=300, process_sd=0.1), {})
        for name, r in {"production/null": 3.0, "state_space/a": 2.8}.items()
    }
    tables = decide(load(tmp_path, models), list(range(0, 600, 20)), 5, max_p_below_blim=0.1)
    within = tables["decision"].query("p_below_blim <= 0.1 and p_above_fmsy <= 0.5").groupby("model").catch_t.max()
    largest = tables["largest_catch"].set_index("model")
    assert largest.risk_falls.all() and (largest.rounded_t - within).between(0, 20).all()
    assert (largest.catch_t - within).between(0, 20).all()
    alone = tables["catch_by_weights"].set_index("weights").catch_t["Without production/null"]
    assert alone == largest.catch_t["state_space/a"]


def test_a_curve_that_only_rises_is_not_flagged(tmp_path):
    largest = decide(load(tmp_path, {"state_space/a": (draws(count=200, process_sd=0.2), {})}))["largest_catch"]
    assert not largest.risk_falls.any() and not largest.smallest_t.any()


@pytest.mark.parametrize("rho", [0, 0.8])
def test_the_monte_carlo_error_is_that_of_repeated_chains(tmp_path, rho):
    """Without growth or a last catch, Fmsy B is the limit: half of each draw's biomass, whose median is reported."""
    noise = np.random.default_rng(3).standard_normal((40, 1600))
    chains = 1000 * np.exp(0.1 * lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise))
    models = {
        f"state_space/{i}": (draws(own, F=0.0, count=1600, K_cool=own, K_warm=own), {})
        for i, own in enumerate(chains[:6])
    }
    largest = decide(load(tmp_path, models), years=1, max_p_below_blim=None)["largest_catch"][:6]
    assert largest.catch_t.tolist() == pytest.approx(np.median(chains[:6], axis=1) / 2, rel=1e-3)
    assert largest.mc_error_t.mean() == pytest.approx(np.median(chains, axis=1).std() / 2, rel=0.25)


def test_an_uncertain_catch_is_rounded_down_but_not_below_a_candidate_within_the_limits(tmp_path):
    K = np.linspace(600, 1550, 100)  # in order, like a chain that never mixed
    ensemble = load(tmp_path, {"state_space/a": (draws(K, F=0.0, count=100, K_cool=K, K_warm=K), {})})
    options = {"years": 1, "max_p_below_blim": None}
    row = decide(ensemble, **options)["largest_catch"].iloc[-1]
    assert row.catch_t == pytest.approx(K[50] / 2, rel=1e-3) and 50 < row.mc_error_t < 100 and row.rounded_t == 500
    assert decide(ensemble, [520, 560], **options)["largest_catch"].rounded_t.iloc[-1] == 520
    first, *_ = drawn(tmp_path, ensemble, **options)
    assert "is about 500 t." in texts(first, "lead") and "With other random numbers" in texts(first, "text")


def test_rounding_takes_off_no_more_than_the_margin_of_error(tmp_path):
    K = np.random.default_rng(1).lognormal(np.log(390), 0.95, 100)
    ensemble = load(tmp_path, {"state_space/a": (draws(K, F=0.0, count=100, K_cool=K, K_warm=K), {})})
    row = decide(ensemble, [0], years=1, max_p_below_blim=None)["largest_catch"].iloc[-1]
    assert row.rounded_t % 10 == 0 and 0 <= row.catch_t - row.rounded_t < 10 < 1.96 * row.mc_error_t


def test_latent_productivity_is_the_mean_over_a_stocks_swings(tmp_path):
    # At r = 2.5 and F = 0.3 the stock alternates between two sizes, whose mean is K (r - F + 2) / (2 r) = 840.
    ensemble = load(tmp_path, {"state_space/a": (draws(F=0.3, r=2.5), {})})
    tables = decide(ensemble, [250, 255], max_p_below_blim=None, max_p_above_latent=0.5)
    row = tables["largest_catch"].iloc[-1]
    assert (row.latent_productivity_t, row.catch_t) == pytest.approx((252, 252), rel=2e-3)
    assert row.limited_by == "above_latent" and tables["decision"].p_above_latent.tolist() == [0, 1, 0, 1]
    first, section, _ = drawn(tmp_path, ensemble, catches_t=[250, 255])
    assert "rises and falls by itself" in texts(first, "text") and "productivity is 250 t" in texts(first, "text")
    assert [row["Chance"] for row in rows(section, "Chance that each")] == ["<1%", ">99%"]


def test_latent_productivity_is_not_shown_for_a_fluctuating_model_without_weight(tmp_path):
    models = {"state_space/a": (draws(), {}), "state_space/b": (draws(r=2.5), {})}
    ensemble = load(tmp_path, models, ["state_space/b"])
    pd.testing.assert_series_equal(
        status_tables(ensemble)["status"].p_fluctuates, pd.Series([0.0, 1, 0]), check_names=False
    )
    assert "latent" not in texts(drawn(tmp_path, ensemble)[0], "text")

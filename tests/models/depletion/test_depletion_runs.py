"""Whole runs against simulated truths, and the faults that other tools have met."""

import numpy as np
import pandas as pd
import pytest

from gigas.inference.checks import worst
from gigas.models.depletion.family import run_depletion
from gigas.report.section import draw_section
from gigas.settings.depletion import DepletionSettings
from gigas.tables.results import write_table
from models.depletion.fisheries import PRIORS, Results, read_data, run, settings_for, simulate
from workspace import shared


@pytest.fixture(scope="module")
def truth():
    return simulate(1, (("M", "P1"),))  # fault 1: fleets named like parameters


@pytest.fixture(scope="module")
def searched(tmp_path_factory, truth):
    return run(tmp_path_factory.mktemp("run"), truth.rows, likelihood=["adjusted_normal", "adjusted_lognormal"])


def dates_of(pulses):
    return sorted(f"{row.year}-{row.month:02}" for row in pulses.itertuples())


def test_the_search_recovers_dates_likelihoods_and_the_stock(truth, searched):
    assert dates_of(searched.pulses) == sorted(truth.dates["M"] + truth.dates["P1"])
    assert list(searched.variants.likelihood[searched.variants.selected]) == ["adjusted_lognormal"]
    assert len(searched.variants) == 4
    assert worst(searched.checks, "converged", "identified", "starts") == "pass"
    np.testing.assert_allclose(searched.stock.abundance_n, truth.abundance[0], rtol=0.15)
    for name, value in (("M", 1.85), ("mean_abundance", truth.abundance.mean())):
        assert searched.parameter(name).lower < value < searched.parameter(name).upper
    # M, N0, ten pulses with their dates, and four for each fleet.
    assert set(searched.variants.n_parameters) == {2 + 20 + 8}


def test_the_tables_agree_with_each_other(searched):
    stock = searched.stock.set_index("step")
    np.testing.assert_allclose(searched.fitted.groupby("step").F.sum(), stock.F)
    np.testing.assert_allclose(stock.biomass_t, stock.abundance_n * 4e-3)
    F, m = stock.F / 12, searched.parameter("M").estimate / 12
    caught = stock.abundance_n * F / (F + m) * (1 - np.exp(-F - m))
    np.testing.assert_allclose(searched.fitted.groupby("step").catch_n.sum(), caught)
    np.testing.assert_allclose(searched.recruitment.groupby("year").size_n.sum(), searched.years.recruitment_n)
    np.testing.assert_allclose(searched.years.escapement_t, stock.biomass_t[stock.month == 12])
    assert (np.diag(searched.biomass_covariance.set_index("step")) >= 0.999 * stock.biomass_se_t**2).all()


def test_units_and_row_order_change_nothing(tmp_path, truth):  # faults 2 and 5
    rows = truth.rows
    other = rows.assign(catch_n=rows.catch_t / 4e-3, mean_weight_g=4000, effort=rows.effort * 1e6)[::-1]
    for count in range(3):
        tables = (rows, other.drop(columns=["catch_t", "mean_weight_kg"]))
        first, second = (
            run(tmp_path, table[table.year == 2000], pulses={"count": count}, priors=PRIORS) for table in tables
        )
        np.testing.assert_allclose(first.stock.biomass_t, second.stock.biomass_t, rtol=1e-3)


def test_zero_catches_and_steps_without_effort_are_kept_but_not_fitted(tmp_path, truth):  # fault 3
    rows = truth.rows.copy()
    rows.loc[rows.catch_t.idxmin(), "catch_t"] = 0
    rows.loc[40, "effort"] = np.nan
    found = run(tmp_path, rows, pulses={"dates": truth.dates})
    assert found.fitted.residual.isna().sum() == 2 and (found.fitted.catch_n == 0).sum() == 1
    assert found.fitted.catch_n.sum() == pytest.approx(rows.catch_t.sum() / 4e-3)
    assert "not fitted" in found.findings("data", "pass") and worst(found.checks, "converged") == "pass"


def test_a_singular_hessian_is_reported_and_leaves_no_error_blank(tmp_path, truth):  # fault 4
    found = run(tmp_path, truth.rows.assign(effort=100), pulses={"dates": truth.dates})
    assert "leaves the likelihood unchanged" in found.findings("identified", "fail")
    assert found.parameter("alpha", "M").se > 100 and np.isfinite(found.stock.biomass_se_t).all()


def test_a_parameter_on_its_bound_is_named(tmp_path, truth):  # fault 6
    found = run(tmp_path, truth.rows, pulses={"dates": truth.dates}, priors={"beta": "uniform(1.5, 3)"})
    assert "beta of M is at its lower bound" in found.findings("identified", "fail")


def test_a_stock_that_catches_hardly_touch_has_no_upper_limit(tmp_path):
    truth = simulate(3, noise=0.2, harvest=0.002)
    found = run(tmp_path, truth.rows, pulses={"dates": truth.dates}, priors=PRIORS)
    assert "open-ended" in found.findings("identified", "fail")
    assert found.parameter("mean_abundance").lower < truth.abundance.mean()
    assert np.isinf(found.parameter("mean_abundance").upper) and np.isinf(found.stock.biomass_upper_t).all()
    assert (np.sqrt(np.diag(found.biomass_covariance.set_index("step"))) > found.stock.biomass_t).all()


def test_a_limit_that_only_the_bound_on_beta_sets_is_open_whatever_the_seed(tmp_path):
    dates = {"All": ["2019-01", "2020-01", "2021-01"]}
    settings = settings_for(tmp_path, shared("simulated/lightly_fished.csv"), pulses={"dates": dates})
    one, other = (run_depletion(read_data(settings, tmp_path), settings, seed).tables for seed in (1, 2))
    assert all(table.equals(other[name]) for name, table in one.items())
    assert one["stock"].biomass_lower_t[0] == pytest.approx(18.3, rel=0.03)
    assert np.isinf(one["stock"].biomass_upper_t).all() and np.isfinite(one["biomass_covariance"]).all(axis=None)
    # A range that the user states is knowledge, and does close the interval.
    stated = run(tmp_path, settings.file, pulses={"dates": dates}, priors={"beta": "uniform(0.5, 2)"})
    assert np.isfinite(stated.stock.biomass_upper_t).all()


def test_a_run_that_fails_its_residuals_offers_no_floor(tmp_path):
    truth = simulate(5, harvest=0.002)
    settings = settings_for(tmp_path, truth.rows, pulses={"dates": {"A": truth.dates["A"][::2]}}, priors=PRIORS)
    fitted = run_depletion(read_data(settings, tmp_path), settings, 1)
    checks = fitted.tables["checks"]
    assert worst(checks, "residuals") == worst(checks, "identified") == "fail"
    assert "do not take the lower limit as a floor" in checks.query("check == 'identified'").remedy.item()
    facts = {"runs": {"a": settings.model_dump(mode="json", by_alias=True, exclude_unset=True)}}
    (said,) = draw_section("depletion", fitted.results().under("depletion/a"), facts, False).summary.blocks
    assert said["kind"] == "warning" and "no limit can be given" in said["text"]
    assert "95%" not in said["text"] and np.isinf(fitted.tables["stock"].biomass_upper_t).all()


def test_the_correction_reduces_the_bias(tmp_path):
    ratios = []
    for seed in range(12):
        truth = simulate(seed, (("A", "B", "C"),), noise=0.25)
        found = run(tmp_path, truth.rows, pulses={"dates": truth.dates}, priors=PRIORS)
        names = ("mean_abundance", "mean_abundance_corrected")
        ratios.append([found.parameter(name).estimate / truth.abundance.mean() for name in names])
    plain, corrected = np.log(ratios).mean(axis=0)
    assert plain < -0.1 and abs(corrected) < abs(plain) / 2


def test_a_survey_as_a_prior_sizes_the_stock(tmp_path):
    truth = simulate(3, noise=0.2, harvest=0.002)
    priors = PRIORS | {"mean_abundance": "lognormal(2e8, 0.1)", "M": "fixed(1.85)"}
    found = run(tmp_path, truth.rows, pulses={"dates": truth.dates}, priors=priors)
    assert found.parameter("mean_abundance").se == pytest.approx(0.1 * 2e8, rel=0.05)
    assert found.parameter("M").estimate == pytest.approx(1.85) and found.parameter("M").se == 0
    assert "mean_abundance" in found.findings("prior_posterior", "warn")


def test_shared_first_and_needless_dates(tmp_path, truth):
    dates = {"M": ["2000-01", *truth.dates["M"]], "P1": [*truth.dates["P1"], truth.dates["M"][0], "2004-12"]}
    rows = truth.rows.assign(catch_t=truth.rows.catch_t * np.where(truth.rows.index >= 118, 0.9, 1))
    found = run(tmp_path, rows, pulses={"dates": dates})
    assert len(found.pulses) == 11
    assert "zero, their lower bound: the pulses of 2004-12" in found.findings("pulses", "warn")


def test_imputed_sets_are_pooled_by_rubins_rules(tmp_path, truth):
    rng, gaps = np.random.default_rng(0), truth.rows.index % 7 == 0
    sets = [truth.rows.assign(effort=truth.rows.effort * rng.lognormal(0, 0.1 * gaps)) for _ in range(4)]
    alone = pd.concat(run(tmp_path, rows, pulses={"dates": truth.dates}).stock for rows in sets).groupby("step")
    write_table(
        pd.concat(sets, keys=range(1, 5), names=["imputation"]).reset_index(0), tmp_path / "database/imputations.csv"
    )
    pooled = Results(tmp_path, DepletionSettings(pulses={"dates": truth.dates})).stock
    between = 1.25 * alone.biomass_t.var()
    total = alone.biomass_se_t.apply(lambda se: np.mean(se**2)) + between
    np.testing.assert_allclose(pooled.biomass_t, alone.biomass_t.mean(), rtol=1e-5)
    np.testing.assert_allclose(pooled.biomass_se_t**2, total, rtol=1e-3)
    np.testing.assert_allclose(pooled.biomass_gap_share, between / total, rtol=1e-2)


def test_more_pulses_never_fit_worse_on_a_real_season(tmp_path):
    found = run(tmp_path, shared("loligo/daily.csv"), step="week", likelihood="lognormal")
    variants = found.variants.sort_values("n_pulses")
    assert list(variants.n_pulses) == [0, 1, 2, 3, 4] and variants.nll.is_monotonic_decreasing
    assert variants.selected.sum() == 1 and variants.reason.str.match("Kept|Rejected").all()


@pytest.mark.parametrize("prior", ["lognormal(4, 0.2)", "fixed(4)"])
def test_years_without_a_pulse_at_a_high_mortality_fail_without_crashing(tmp_path, truth, prior):
    found = run(tmp_path, truth.rows, pulses={"count": 0}, priors={"M": prior})
    assert worst(found.checks) == "fail" and (found.stock.abundance_n > 0).all()


def test_aicc_keeps_a_short_season_from_gaining_needless_pulses(tmp_path):
    rows = simulate(1, (("A",),), years=2, noise=0.1).rows
    found = run(tmp_path, rows, pulses={"count": [1, 2, 3, 4]}, priors=PRIORS, criterion="aicc")
    variants = found.variants.set_index("n_pulses")
    assert variants.selected.idxmax() == 2
    assert variants.aicc[2] == pytest.approx(variants.aic[2] + 2 * 10 * 11 / (24 - 10 - 1))


def test_a_series_too_short_and_noisy_to_simulate_from_still_gives_a_result(tmp_path):
    rows = simulate(1, (("A",),), years=1, noise=2).rows[:6]
    found = run(tmp_path, rows, likelihood="normal", pulses={"count": 0})
    assert worst(found.checks, "identified") == "fail" and len(found.stock) == 6

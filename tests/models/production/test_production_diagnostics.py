"""Each diagnostic passes on sound data and fails on data built to break it."""

from dataclasses import replace

import numpy as np
import pytest

from gigas.inference.diagnostics import hindcast_checks, retrospective_checks, self_test_checks
from gigas.models.production.diagnostics import hindcast, refit_peels, restore, retrospective, self_test
from gigas.models.production.inputs import History
from gigas.tables.results import write_tables
from models.production.simulated_stock import SCHAEFER, check, fit, observe, settings, true_stock

STOCK = true_stock()


def selected(folder, estimates, stock=STOCK, name="K", **options):
    options = {"priors": SCHAEFER} | options
    write_tables(fit(stock, estimates, [name], **options), folder)
    return restore(History(stock, []).with_estimates(estimates), settings(**options), folder)


def peeled(model, scale=lambda peel: 1.0):
    full = model.likelihood.series.estimates
    estimates = {peel: replace(full, biomass_t=full.biomass_t * scale(peel)) for peel in range(1, 6)}
    return refit_peels(model, estimates, np.random.default_rng(1))


def statuses(checks):
    return {check.status for check in checks}


def test_sound_data_pass_and_each_peel_drops_a_year_of_all_data(tmp_path):
    model = selected(tmp_path, observe(STOCK, cv=0.02))
    fits = peeled(model)
    table = retrospective(model, fits)
    assert table.groupby("peel").time.max().tolist() == [2020, 2019, 2018, 2017, 2016, 2015]
    assert [len(own.likelihood.series.observed) for own in fits.values()] == [14, 13, 12, 11, 10]
    np.testing.assert_allclose(table.query("peel == 0 and quantity == 'biomass_t'").value, STOCK.biomass_t, rtol=0.05)
    assert statuses(retrospective_checks(table)) == statuses(hindcast_checks(hindcast(model, fits, False))) == {"pass"}


def test_a_peel_drops_a_year_and_not_a_row(tmp_path):
    full = observe(STOCK)
    kept = ~np.isin(full.years, [2018, 2019])
    gappy = replace(full, years=full.years[kept], biomass_t=full.biomass_t[kept], relative=full.relative[2:, 2:])
    fits = peeled(selected(tmp_path, gappy))
    assert [own.likelihood.series.years[-1] for own in fits.values()] == [2019, 2018, 2017, 2016, 2015]
    assert [own.likelihood.series.estimates.years[-1] for own in fits.values()] == [2017, 2017, 2017, 2016, 2015]


def test_a_drifting_scale_fails_the_retrospective_but_is_not_held_against_the_hindcast(tmp_path):
    light = true_stock(final_f=0.1)
    model = selected(tmp_path, observe(light, cv=0.02), light)
    fits = peeled(model, lambda peel: 1.2**peel)
    assert "fail" in statuses(retrospective_checks(retrospective(model, fits)))
    assert statuses(hindcast_checks(hindcast(model, fits, rescale=True))) == {"pass"}


def test_a_peel_with_too_few_estimates_is_shown_as_failed(tmp_path):
    model = selected(tmp_path, observe(STOCK, count=6))
    table = retrospective(model, peeled(model))
    assert set(table.peel[~table.converged]) >= {4, 5}
    assert "warn" in statuses(retrospective_checks(table))


def test_a_drifting_catchability_fails_the_hindcast(tmp_path):
    steady = true_stock(K=(9e6, 9e6))
    model = selected(tmp_path, observe(steady, cv=0.02, factor=np.r_[np.ones(8), 1.08 ** np.arange(7)]), steady, "null")
    assert statuses(hindcast_checks(hindcast(model, peeled(model), rescale=False))) == {"fail"}


def test_a_cycle_that_the_model_lacks_fails_the_residuals():
    estimates = observe(STOCK, count=30, cv=0.02, factor=1 + 0.2 * np.sin(np.arange(30) / 2))
    assert check(fit(STOCK, estimates, priors=SCHAEFER), "residuals").status == "fail"


def test_starts_disagree_on_a_surface_with_a_narrow_optimum():
    swinging = true_stock(K=(9e6, 9e6), r=2.45, final_f=0.02)
    assert check(fit(swinging, observe(swinging, cv=0.01), ["Kpr"]), "starts").status == "warn"


@pytest.mark.parametrize(("final_f", "cv", "status"), [(0.4, 0.04, "pass"), (0.002, 0.3, "fail")])
def test_the_self_test_fails_on_a_flat_series(tmp_path, final_f, cv, status):
    stock = true_stock(K=(9e6, 9e6), final_f=final_f)
    model = selected(tmp_path, observe(stock, cv=cv), stock, "null")
    checks = self_test_checks(self_test(model, np.random.default_rng(1), replicates=10))
    assert len(checks) == 3
    assert ("fail" if "fail" in statuses(checks) else "pass") == status

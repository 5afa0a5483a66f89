"""Each diagnostic passes on sound data and fails on data built to break it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from gigas.inference.checks import worst
from gigas.inference.refitting import hindcast, retrospective, self_test
from gigas.models.production import diagnostics, family
from gigas.models.production.family import MODEL
from gigas.models.production.inputs import Data, History
from gigas.models.production.source import Source
from gigas.settings.production import ProductionSettings
from models.examining import examined, verdict
from models.production.simulated_stock import SCHAEFER, check, fit, observe, settings, true_stock

STOCK = true_stock()
FROM_A_TABLE = ProductionSettings(biomass="biomass.csv", scale="log", priors=SCHAEFER)


@pytest.fixture(autouse=True)
def few_draws_for_the_advice(monkeypatch):
    """No diagnostic reads them."""
    monkeypatch.setattr(family, "draw_with_process_error", partial(family.draw_with_process_error, count=40))


def selected(estimates, stock=STOCK, name="K", own=FROM_A_TABLE):
    return examined(MODEL, Data(History(stock, []), Source(estimates), [name]), own)


def test_sound_data_pass_and_each_peel_drops_a_year():
    subject = selected(observe(STOCK, cv=0.02))
    table = retrospective(subject)["table"]
    assert table.groupby("peel").time.max().tolist() == [2020, 2019, 2018, 2017, 2016, 2015]
    np.testing.assert_allclose(table.query("peel == 0 and quantity == 'biomass_t'").value, STOCK.biomass_t, rtol=0.05)
    assert verdict(subject, "retrospective", "hindcast") == ["pass", "pass"]


def test_a_peel_does_not_see_the_estimate_that_it_drops():
    plain, spoilt = (selected(observe(STOCK, factor=np.r_[np.ones(14), last])) for last in (1, 1.08))
    whole, peel = ([own.peel(number).paths["biomass_t"][2015] for own in (plain, spoilt)] for number in (0, 1))
    assert peel[0] == pytest.approx(peel[1], rel=1e-5) and whole[0] != pytest.approx(whole[1], rel=1e-3)


def test_a_peel_drops_a_year_and_not_a_row():
    full = observe(STOCK)
    kept = ~np.isin(full.years, [2018, 2019])
    subject = selected(
        replace(full, years=full.years[kept], biomass_t=full.biomass_t[kept], relative=full.relative[2:, 2:])
    )
    assert [peel.paths["biomass_t"].index[-1] for peel in subject.peels[1:]] == [2019, 2018, 2017, 2016, 2015]
    assert hindcast(subject)["table"].set_index("peel").time.to_dict() == {1: 2020, 4: 2017, 5: 2016}


def test_a_drifting_scale_fails_the_retrospective_but_is_not_held_against_the_hindcast(monkeypatch):
    light = true_stock(final_f=0.1)
    full = observe(light, cv=0.02)
    drifting = {peel: replace(full, biomass_t=full.biomass_t * 1.2**peel) for peel in range(1, 6)}
    monkeypatch.setattr(diagnostics, "peeled_estimates", lambda *given: drifting[given[-1]])
    subject = selected(full, light, own=settings(priors=SCHAEFER))
    assert verdict(subject, "retrospective", "hindcast") == ["fail", "pass"]


def test_a_peel_with_too_few_estimates_is_shown_as_failed():
    found = retrospective(selected(observe(STOCK, count=6)))
    assert set(found["table"].query("not converged").peel) >= {4, 5}
    assert "warn" in set(found["checks"].status)


def test_a_drifting_catchability_fails_the_hindcast():
    steady = true_stock(K=(9e6, 9e6))
    subject = selected(observe(steady, cv=0.02, factor=np.r_[np.ones(8), 1.08 ** np.arange(7)]), steady, "null")
    assert verdict(subject, "hindcast") == ["fail"]


def test_hypotheses_that_were_not_fitted_fail_their_diagnostics():
    subject = selected(replace(observe(STOCK), relative=np.full((15, 15), np.nan)))
    assert verdict(subject, "retrospective", "hindcast", "self_test") == ["fail", "warn", "fail"]


def test_a_cycle_that_the_model_lacks_fails_the_residuals():
    estimates = observe(STOCK, count=30, cv=0.02, factor=1 + 0.2 * np.sin(np.arange(30) / 2))
    assert check(fit(STOCK, estimates, priors=SCHAEFER), "residuals").status == "fail"


def test_starts_disagree_on_a_surface_with_a_narrow_optimum():
    swinging = true_stock(K=(9e6, 9e6), r=2.45, final_f=0.02)
    assert check(fit(swinging, observe(swinging, cv=0.01), ["Kpr"]), "starts").status == "warn"


@pytest.mark.parametrize(("final_f", "cv", "status"), [(0.4, 0.04, "pass"), (0.002, 0.3, "fail")])
def test_the_self_test_fails_on_a_flat_series(final_f, cv, status):
    stock = true_stock(K=(9e6, 9e6), final_f=final_f)
    checks = self_test(selected(observe(stock, cv=cv), stock, "null"), replicates=10)["checks"]
    assert len(checks) == 3 and worst(checks) == status

"""The month that stands for the year, and the year's mean in its place."""

import numpy as np
import pandas as pd
import pytest

from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History
from gigas.models.production.monthly import Monthly
from gigas.models.production.sensitivity import month_check
from gigas.models.production.source import Source, peeled_estimates, read_source
from gigas.settings.production import ProductionSettings
from gigas.tables.store import Results
from models.production.simulated_stock import SCHAEFER, check, parameter, true_stock, write_depletion

STOCK = true_stock()


def assessed(stock, biomass_t, month):
    """From precise biomass in the months of the years before the last, (years, months)."""
    years, months = np.meshgrid(stock.year[-1 - len(biomass_t) : -1], 1 + np.arange(biomass_t.shape[1]), indexing="ij")
    monthly = Monthly(years.ravel(), months.ravel(), biomass_t.ravel(), np.diag(0.02 * biomass_t.ravel()) ** 2, True)
    settings = ProductionSettings(biomass={"depletion": "main", "month": month}, priors=SCHAEFER)
    source = Source(monthly.estimates(month), month, monthly=monthly)
    return assess(Data(History(stock[:-1], []), source, ["K"]), settings, 1).tables


def test_the_mean_has_its_own_covariance_in_the_run_and_its_peels(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK)
    write_depletion(tmp_path / "diagnostics/depletion/main/retrospective/peel_1", STOCK[:-1], years=8)
    settings, results = ProductionSettings(biomass={"depletion": "main", "month": "mean"}), Results.in_files(tmp_path)
    source = read_source(settings, results)
    away = abs(np.arange(1, 13) - 4)
    season = 0.9**away
    own_variance = ((season * (0.04 + 0.01 * away)) ** 2).sum() / season.sum() ** 2
    for estimates, stock in (
        (source.estimates, STOCK[-9:]),
        (peeled_estimates(settings, results, source, 1), STOCK[-9:-1]),
    ):
        np.testing.assert_allclose(estimates.biomass_t, season.mean() * stock.biomass_t)
        np.testing.assert_allclose(estimates.relative, 0.04 + own_variance * np.eye(len(stock)))
        assert estimates.timing == 11 / 24


def test_part_of_a_year_has_no_mean():
    monthly = Monthly(np.repeat([2000, 2001], [12, 11]), np.arange(23) % 12 + 1, np.ones(23), np.eye(23), True)
    assert monthly.estimates("mean").years.tolist() == [2000]


def test_the_mean_is_set_against_the_models_biomass_within_the_year(monkeypatch):
    monkeypatch.setattr(Monthly, "common_months", [])
    starts = STOCK.biomass_t.to_numpy()[-11:]
    tables = assessed(STOCK, starts[:-1, None] + np.diff(starts)[:, None] * np.arange(12) / 12, "mean")
    found = [parameter(tables, *key).estimate for key in (("K", "cool"), ("K", "warm"), ("r", ""))]
    assert found == pytest.approx([9e6, 6e6, 0.9], rel=1e-4)
    np.testing.assert_allclose(tables["fitted"].predicted_t, tables["fitted"].biomass_t, rtol=1e-4)
    assert tables["stock_draws"].biomass_t.median() == pytest.approx(starts[-2], rel=0.01)


def test_a_verdict_that_turns_on_the_month_is_warned_of_beside_the_advice():
    light = true_stock(final_f=0.2)
    true_t = light.biomass_t.to_numpy()[-11:-1]
    tables = assessed(light, np.column_stack([true_t, true_t * np.linspace(0.6, 0.2, 10), true_t / 100]), 1)
    months = tables["months"].set_index("month")
    assert months.used.to_dict() == {1: True, 2: False}
    assert months.B_over_Bmsy[1] == pytest.approx(true_t[-1] / 4.5e6, rel=0.03) and months.B_over_Bmsy[2] < 1
    assert check(tables, "month").status == "warn" and "(February) to 1." in tables["models"].warning.item()


@pytest.mark.parametrize(
    ("B", "F", "used", "status"),
    [
        ([1.2, 0.8], [0.5, 0.6], True, "warn"),
        ([1.2, 1.8], [1.2, 0.6], True, "warn"),
        ([1.2, 1.8], [0.9, 0.6], True, "pass"),
        ([1.02, 0.98], [0.5, 0.6], True, "pass"),
        ([1.2, 0.8], [0.5, 0.6], False, "pass"),
    ],
)
def test_the_month_matters_only_where_it_changes_a_verdict(B, F, used, status):
    (found,) = month_check(pd.DataFrame({"month": [3, 9], "used": [used, False], "B_over_Bmsy": B, "F_over_Fmsy": F}))
    assert (found.status, found.value) == (status, max(B) / min(B))

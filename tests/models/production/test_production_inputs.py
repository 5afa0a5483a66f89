"""Settings, landings and the biomass that a depletion run hands on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from gigas.errors import InputError
from gigas.models.contract import Inputs
from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History, modelled_landings
from gigas.models.production.source import peeled_estimates, read_source
from gigas.settings.production import HYPOTHESES, ProductionSettings
from gigas.settings.tables import LandingsSource
from gigas.tables.results import read_result, write_table
from gigas.tables.store import Results
from models.production.simulated_stock import check, settings, true_stock, write_depletion

STOCK = true_stock()


def landings(folder, table):
    table.to_csv(folder / "landings.csv", index=False)
    return LandingsSource(file=folder / "landings.csv")


def read_history(own, source, phases):
    earlier = Results.in_memory({} if phases is None else {"enso/phases": phases})
    return modelled_landings(own, Inputs.of("production", earlier, [source]))


def source_in(folder, own):
    return read_source(own, Results.in_files(folder))


def assessed(folder, stock=STOCK, names=("K",)):
    """Without the comparison of months, which is slow."""
    source = replace(source_in(folder, settings()), monthly=None)
    return assess(Data(History(stock, []), source, list(names)), settings(), 1).tables


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"biomass": {}}, "one source"),
        ({"biomass": {"file": "b.csv", "month": 3}}, "choose among a depletion run"),
        ({"biomass": {"depletion": "a", "month": "average"}}, "from 1 to 12, or 'mean'"),
        ({"priors": {"process_sd": "fixed(-0.1)"}}, "above 0"),
        ({"start": 2010, "end": 2005}, "not before"),
        ({"priors": {"p": "fixed(1)"}}, "above 1"),
        ({"priors": {"p": "fixed(2)"}, "select": "Kp"}, "which is fixed"),
        ({"hypotheses": ["K"], "select": "r"}, "not fitted"),
        ({"priors": {"initial_depletion": "fixed(0.5)"}}, "initial: estimated"),
    ],
)
def test_contradictory_settings_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        ProductionSettings(**{"biomass": "b.csv", **given})


def test_the_hypotheses_follow_the_regimes_and_the_fixed_parameters():
    assert settings().fitted_hypotheses(with_regimes=False) == ["null"]
    assert settings(priors={"p": "fixed(2)"}).fitted_hypotheses(with_regimes=True) == ["null", "K", "r", "Kr"]
    assert settings(hypotheses=["K", None]).fitted_hypotheses(with_regimes=True) == ["null", "K"]
    assert "enso" in settings(hypotheses=["K"]).needs()


def test_missing_landings_and_phases_are_reported_together(tmp_path):
    source = landings(tmp_path, STOCK[~STOCK.year.isin([1995, 1996, 2001])][["year", "catch_t"]])
    with pytest.raises(InputError) as refusal:
        read_history(settings(), source, pd.DataFrame({"year": range(1994, 2021), "regime": "cool"}))
    assert "no catch is reported for 1995–1996, 2001" in str(refusal.value)
    assert "1991–1993 have no ENSO phase" in str(refusal.value)


def test_a_biomass_table_outside_the_landings_is_refused(tmp_path):
    (tmp_path / "b.csv").write_text("year,biomass_t,biomass_se_t\n1950,5,1\n")
    with pytest.raises(InputError, match="no estimate lies in the modelled years"):
        read_history(ProductionSettings(biomass=str(tmp_path / "b.csv")), landings(tmp_path, STOCK), None)


def test_an_unfinished_year_of_landings_is_left_out_and_named(tmp_path):
    months = pd.DataFrame({"year": np.repeat([2018, 2019, 2020], 12), "month": np.tile(range(1, 13), 3), "catch_t": 1})
    history = read_history(settings(), landings(tmp_path, months[:-5]), None)
    assert history.table.catch_t.tolist() == [12, 12]
    assert "2020" in history.notes[0]


def test_the_most_precise_month_is_taken_with_its_covariance(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK)
    source = source_in(tmp_path, settings())
    assert (source.month, source.warning, source.converged) == (4, "", True)
    np.testing.assert_allclose(source.estimates.biomass_t, STOCK.biomass_t.tail(9))
    np.testing.assert_allclose(source.estimates.relative, 0.04 + 0.04**2 * np.eye(9))


def test_the_month_the_estimate_and_the_errors_can_be_chosen(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK)
    biomass = {"depletion": "main", "month": 5, "estimate": "corrected"}
    estimates = source_in(tmp_path, ProductionSettings(biomass=biomass, errors="standard_errors")).estimates
    np.testing.assert_allclose(estimates.biomass_t, 1.8 * STOCK.biomass_t.tail(9))
    np.testing.assert_allclose(estimates.relative, 9 / 4 * (0.04 + 0.05**2) * np.eye(9))


def test_a_weekly_run_gives_the_first_week_of_the_month(tmp_path):
    folder = tmp_path / "depletion/main"
    write_depletion(folder, STOCK, years=1)
    write_table(read_result(folder / "stock.csv").rename(columns={"month": "week"}), folder / "stock.csv")
    source = source_in(tmp_path, ProductionSettings(biomass={"depletion": "main", "month": 2}))
    # The first Thursday of February 2020 is in week 6.
    assert source.estimates.biomass_t == pytest.approx([STOCK.biomass_t.iloc[-1] * 0.9**2])


def test_a_peel_is_read_from_the_depletion_runs_own_peel(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK)
    peels = tmp_path / "diagnostics/depletion/main/retrospective"
    write_depletion(peels / "peel_1", STOCK[:-1].assign(biomass_t=5.0), years=8)
    for name in ("stock", "biomass_covariance"):
        write_table(pd.DataFrame(columns=["step"]), peels / f"peel_2/{name}.csv")
    source = source_in(tmp_path, settings())
    assert peeled_estimates(settings(), Results.in_files(tmp_path), source, 1).biomass_t.tolist() == [5.0] * 8
    assert not peeled_estimates(settings(), Results.in_files(tmp_path), source, 2).usable


@pytest.mark.parametrize(
    ("failed", "words", "has_weight"),
    [
        ("identified", "not identified", True),
        ("converged", "did not converge", False),
        ("residuals", "residuals", True),
    ],
)
def test_a_depletion_runs_failed_checks_travel_with_its_numbers(tmp_path, failed, words, has_weight):
    write_depletion(tmp_path / "depletion/main", STOCK, failed=[failed])
    tables = assessed(tmp_path)
    assert check(tables, "biomass_source").status == "fail"
    assert words in tables["models"].warning.item()
    assert tables["models"].converged.item() == has_weight


def test_missing_errors_are_never_filled_in(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK, failed=["converged"], blank=True)
    tables = assessed(tmp_path, names=HYPOTHESES)
    assert check(tables, "converged").status == check(tables, "identified").status == "fail"
    assert tables["hypotheses"].selected.sum() == 1
    assert tables["stock_draws"].empty


def test_estimates_outside_the_modelled_years_are_named(tmp_path):
    write_depletion(tmp_path / "depletion/main", STOCK)
    tables = assessed(tmp_path, STOCK[:-2])
    assert "2019–2020" in check(tables, "data_used").finding

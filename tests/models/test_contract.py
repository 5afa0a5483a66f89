"""Every family is wholly registered, and the diagnostics and the advice serve one that they have never met."""

import sys
from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import decide, draws, store
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.scenarios import projection_tables
from gigas.advice.status import status_tables
from gigas.archive.contents import is_aggregated
from gigas.inference import refitting
from gigas.inference.refitting import Forecast, Peel, Refit, Subject
from gigas.location import LIBRARY
from gigas.models.registry import FAMILIES, Family
from gigas.models.stocks import Stock
from gigas.settings.advice import FamilyWeights, ProjectionSettings
from gigas.settings.assessment import PREPARATION, STAGES
from gigas.tables.store import Results
from gigas.workflow.fingerprint import module_file, reach


def test_the_registry_the_packages_and_the_settings_name_the_same_families():
    assert {file.parent.name for file in LIBRARY.glob("models/*/family.py")} == set(FAMILIES)
    assert set(STAGES) - set(PREPARATION) == set(FAMILIES)
    assert set(FamilyWeights.model_fields) == {name for name, family in FAMILIES.items() if family.stocks}


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_family_has_all_its_parts(family):
    model = import_module(family.module).MODEL
    assert not model.subject.__abstractmethods__ and set(family.diagnostic_jobs) <= set(refitting.DIAGNOSTICS)
    assert ("profile" in family.diagnostic_jobs) == (model.subject.profiles is not Subject.profiles)
    assert callable(import_module(f"gigas.report.sections.{family.name}").build)
    assert is_aggregated(f"{family.folder('run')}/parameters.csv")


class Drifting(Subject):
    """Each peel is 10% higher than the last, the fourth cannot be fitted, and every second refit fails."""

    def peel(self, number):
        path = pd.Series(100 * (1 + 0.1 * number), range(2010, 2021 - number))
        forecasts = [Forecast("x", 2021 - number, 1.0, 2.0, 4.0)] * bool(number)
        return Peel() if number == 4 else Peel(True, {"biomass_t": path}, forecasts)

    def simulate(self):
        return None, {"K": 10.0}

    def refit(self, simulated, seed):
        return Refit(True, {"K": (11.0, 9.0, 12.0)}) if seed % 2 else Refit()


def test_the_diagnostics_by_hand():
    subject = Drifting(None, None, Results(), Results(), 0)
    rho, failed = refitting.retrospective(subject)["checks"].itertuples()
    assert rho.value == pytest.approx((0.1 + 0.2 + 0.3 + 0.5) / 4) and failed.finding.endswith(": 4.")
    assert refitting.hindcast(subject)["checks"].value.item() == pytest.approx(0.5)
    tested = refitting.self_test(subject, 6)
    assert tested["table"].converged.tolist() == [True, False] * 3
    assert tested["checks"].value.item() == pytest.approx(0.1) and "3 refits" in tested["checks"].finding.item()


class AnnualStock(Stock):
    """No production function: 400 t recruit each year, and none outlives it. It is its own next year."""

    def next_year(self, regimes, deviates):
        return self

    def reference_points(self, regime="any"):
        return np.outer([250, 0.4], np.ones(len(self.F)))

    def latent_productivity_t(self, regime):
        return self.biomass_t

    def unfished_this_year(self):
        return self

    def at_F(self, F):
        return self.taking(400 * F)

    def taking(self, catch_t):
        taken_t = np.minimum(catch_t, 400)
        starts_t = np.column_stack([self.biomass_t, 400 - taken_t])
        fished = {"catch_t": taken_t[:, None], "capped": catch_t > 400, "starts_t": starts_t, "F": catch_t / 400}
        return SimpleNamespace(**fished, end=replace(self, biomass_t=400 - taken_t))


STATUS = {"biomass_t": 400.0, "F": 0.1, "last_step_F": 0.1, "B_over_Bmsy": 1.6, "F_over_Fmsy": 0.25}
ANNUAL = AnnualStock(year=2020, month=12, regime="cool", **{name: np.array([x]) for name, x in STATUS.items()})


@pytest.fixture
def three_families(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "annual", SimpleNamespace(stocks=lambda _: {"annual/a": ANNUAL}))
    monkeypatch.setitem(FAMILIES, "annual", Family("annual", "Annual", (), "fit_annual", {}, "annual"))
    models = {name: (draws(100), {}) for name in ("production/null", "state_space/a", "annual/a")}
    weighting = SimpleNamespace(
        weights={"production": 1, "state_space": 1, "annual": 2},
        run_weights={},
        weight_by="fit",
        leave_out_failed=False,
    )
    runs = store(tmp_path, models)
    return gather_models(Results.in_files(tmp_path), runs, [], weighting, Known(), 1, blim=0.3)


def test_a_third_family_gets_its_weight(three_families):
    tables = status_tables(three_families)
    assert tables["status"].weight.tolist() == [0.25, 0.25, 0.5, 1] and tables["status"].p_healthy.iloc[-1] == 0.5
    healthy = tables["status_by_weights"].set_index("weights").p_healthy
    assert healthy["Hypotheses 0%, state-space 0%, annual 100%"] == 1
    assert healthy["Hypotheses 50%, state-space 25%, annual 25%"] == 0.25


def test_a_family_without_a_weight_is_not_passed_over(three_families):
    with pytest.raises(KeyError, match="annual"):
        status_tables(replace(three_families, holders={"production": 1, "state_space": 1}))


def test_a_third_family_is_projected_by_its_own_dynamics(three_families):
    summary = projection_tables(three_families, ProjectionSettings(catches_t=[150]))["summary"]
    assert summary.query("model == 'annual/a' and fixed_catch_t == 150").end_biomass_t.tolist() == [250, 250]
    alone = replace(three_families, holders={"production": 0, "state_space": 0, "annual": 1})
    largest = decide(alone)["largest_catch"].iloc[-1]
    # Blim is 75 t, and Fmsy takes 160 t.
    assert (largest.below_blim_t, largest.catch_t) == pytest.approx((325, 160), rel=3e-4)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_change_to_the_closed_loop_or_the_simulation_test_refits_nothing(family):
    files, _ = reach(module_file(family.module))
    assert not {LIBRARY / "models/worlds.py", LIBRARY / "models/replicates.py"} & set(files)

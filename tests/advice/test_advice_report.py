"""What the technical summary says, and the whole stage through the workflow."""

import pytest

from advice.screens import drawn, rows, texts
from advice.stored_draws import draws, load
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.scenarios import projection_tables
from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History
from gigas.models.production.source import read_source
from gigas.report.section import draw_section
from gigas.settings.advice import ProjectionSettings, RiskSettings
from gigas.settings.production import ProductionSettings
from gigas.tables.results import read_result, write_tables
from gigas.tables.store import Results
from models.production.simulated_stock import observe, true_stock, write_depletion
from workspace import Workspace

STOCK = true_stock()


def through_production(results, options, **depletion):
    write_depletion(results / "depletion/main", STOCK, **depletion)
    settings = ProductionSettings(biomass={"depletion": "main"}, **options)
    tables = assess(
        Data(History(STOCK, []), read_source(settings, Results.in_files(results)), ["K"]), settings, 1
    ).tables
    write_tables(tables, results / "production")
    return gather_models(Results.in_files(results), ["production"], [], RiskSettings(), Known(), 1, blim=0.3)


def test_the_status_is_stated_without_projections(tmp_path):
    first, *_ = drawn(tmp_path, load(tmp_path, {"state_space/a": (draws(), {})}), projected=False)
    said = "State of the stock in 2020. The stock was not overfished. Overfishing was not occurring."
    assert texts(first, "lead") == said and not texts(first, "warning")
    assert list(rows(first, "The combined status")[0].items())[:5] == [
        *(("B/Bmsy on 1 January 2020", "1.20"), ("F/Fmsy in 2020", "0.40"), ("MSY (t)", "250")),
        *(("P(B<Blim)", "<1%"), ("P(B<Bmsy)", "<1%")),
    ]


def test_disagreement_and_monthly_tacs_are_shown(tmp_path):
    models = {
        "production/K": (draws(800, K_warm=700.0), {}),
        "state_space/monthly": (draws(250, F=0.7, steps_per_year=12), {}),
        "state_space/other": (draws(), {}),
    }
    first, _, ahead = drawn(tmp_path, load(tmp_path, models, ["state_space/other"]))
    assert "The models disagree" in texts(first, "warning")
    assert "for each month of 2021" in texts(ahead, "table") and "The other runs" in texts(ahead, "table")


def test_a_depletion_runs_warning_stands_beside_the_advice(tmp_path):
    first, _, ahead = drawn(tmp_path, through_production(tmp_path, {}, failed=["identified"]))
    for said in (texts(first, "warning"), texts(ahead, "warning"), texts(ahead, "table")):
        assert "depletion run 'main', which is not identified" in said
    assert "warning" in texts(first, "table")


@pytest.mark.parametrize("blank", [False, True])
def test_a_failed_depletion_run_gives_no_advice_and_crashes_nothing(tmp_path, blank):
    first, *_ = drawn(tmp_path, through_production(tmp_path, {}, failed=["converged"], blank=blank))
    assert "no yearly catch can be advised" in texts(first, "lead")
    assert "did not converge" in texts(first, "warning") and not texts(first, "table")
    if blank:
        section = draw_section("production", Results.in_files(tmp_path), {"runs": {"": {}}}, False)
        assert "did not converge" in texts(section.blocks, "warning")


@pytest.mark.parametrize(
    "options",
    [
        {"errors": "standard_errors"},
        {"errors": "standard_errors", "scale": "log", "initial": "estimated"},
        {"scale": "natural", "extra_cv": 0.2, "initial": "aic"},
        {"priors": {"K": "uniform(2e6, 2e7)", "p": "lognormal(2, 0.2)", "r": "fixed(0.9)"}},
    ],
)
def test_every_likelihood_option_can_be_projected(tmp_path, options):
    settings = ProjectionSettings(catches_t=[1e6])
    summary = projection_tables(through_production(tmp_path, options), settings)["summary"]
    assert len(summary) == 2 * 6 * 2
    assert summary.filter(regex="^(end_)?p_").stack().between(0, 1).all() and (summary.biomass_t > 0).all()


def test_a_change_of_projections_or_risk_refits_nothing(tmp_path):
    STOCK[["year", "catch_t"]].to_csv(tmp_path / "landings.csv", index=False)
    biomass = STOCK.tail(15).assign(biomass_t=observe(STOCK).biomass_t, biomass_se_t=lambda rows: 0.15 * rows.biomass_t)
    biomass.to_csv(tmp_path / "biomass.csv", index=False)
    case = Workspace(tmp_path, landings="landings.csv", production={"biomass": "biomass.csv"}, projections={})
    targets = "risk/decision.csv", "risk/status.csv"
    case.run(*targets, "sections/production.json", "diagnostics/production/hindcast/checks.csv")
    assert read_result(case.results / "production/hypotheses.csv").hypothesis.tolist() == ["null"]
    case.settings["projections"] = {"years": 3}
    decisions = {f"risk/{name}.csv" for name in ("decision", "decision_by_effort", "largest_catch", "catch_by_weights")}
    assert case.rewritten(*targets) == {
        *(f"projections/{own}.csv" for own in ("summary", "steps", "by_fleet")),
        *decisions,
    }
    case.settings["risk"] = {"max_p_below_blim": 0.1}
    assert case.rewritten(*targets) == decisions

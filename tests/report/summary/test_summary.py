"""What the summary tells a manager, on stocks whose answers can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from advice.screens import rows, texts
from advice.stored_draws import checks, draws, load, refits
from browser import chromium
from documents import Page, pdf_pages
from gigas.advice.known import Known
from gigas.archive.changes.estimates import side_by_side
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.whole import yearly_catches
from gigas.report.document import assemble
from gigas.report.page import write_report
from gigas.report.section import Files
from gigas.report.summary.writing import write_summary
from gigas.settings.report import Translation
from gigas.tables.results import write_tables
from gigas.tables.store import Results
from report.summary.pages import NOTHING, assessed, listed, page_of, summary

LOW = draws(200, F=0.6)
MODELS = {"state_space/a": (LOW, {"score": 0}), "state_space/b": (LOW, {"score": 2 * np.log(3)})}  # weights 3:1


def test_status_and_advice_match_a_hand_calculation(tmp_path):
    """B goes from 600 to 600 + 240 - 120 = 720. Fmsy, 0.5, then takes 360 t, which is 2.5 times the last F."""
    ensemble = load(tmp_path, {"state_space/a": (draws(), {})})
    blocks = summary(*assessed(tmp_path, ensemble, years=1, catches_t=(0, 350)))
    assert texts(blocks, "heading") == "State of the stock in 2020 Advice for 2021 What this rests on"
    assert "The stock was not overfished. Overfishing was not occurring." in texts(blocks, "lead")
    assert "Biomass on 1 January 2020 was 120% of" in texts(blocks, "text")
    assert "Fishing pressure in 2020 was 40% of" in texts(blocks, "text")
    largest, same = rows(blocks, "The accepted risks")
    assert float(largest["Catch in 2021 (t)"]) == pytest.approx(360, abs=1)
    assert largest["Change in effort"].startswith(("+149%", "+150%"))
    assert list(largest.values())[3:] == ["<1%", "<1%"], "its own risks, and not the limits"
    assert "The catch in 2020 was 100 t. In the conditions of 2020, MSY is about 250 t a year" in texts(blocks, "text")
    assert "A catch above MSY reduces the stock" in texts(blocks, "text")
    assert list(same.values()) == ["Same effort", "about 140", "0%", "<1%", "<1%"]
    assert not texts(blocks, "warning") and "a production model of landings and abundance indices" in listed(blocks)


def test_the_status_has_the_dates_of_every_model(tmp_path):
    monthly = {"state_space/m": (draws(steps_per_year=12, period=9), {})}
    said = texts(summary(*assessed(tmp_path, load(tmp_path, monthly), projected=False)), "text")
    assert "Biomass on 1 September 2020" in said and "pressure from October 2019 to September 2020" in said
    assert "gives no largest yearly catch" in said
    said = texts(summary(*assessed(tmp_path, load(tmp_path, monthly))), "text")
    assert "This counts the landings of 2020, and assumes the same fishing" in said


def test_the_page_claims_only_the_data_that_were_given(tmp_path):
    models = {
        "state_space/a": (draws(), {"data_to": "2020-02", "abundance_to": 2016}),
        "state_space/b": (draws(year=2018), {"data": "b"}),
    }
    results, facts = assessed(tmp_path, load(tmp_path, models), projected=False)
    status = results["risk/status"].assign(family="cohort", data_kinds="frequency mean_weight catch")
    blocks = summary(results | Results.in_memory({"risk/status": status}), facts)
    assert "The data end in February 2020, so the rest of that year is estimated." in texts(blocks, "text")
    assert (
        "with data to February 2020. They use a cohort model of monthly catch, mean weight and size frequencies. Some "
        "have data only to 2018, and are carried forward. After 2016 the only data are catches."
    ) in listed(blocks)


def test_a_large_chance_of_very_low_biomass_is_given(tmp_path):
    """A fifth of the draws have 100 t, which grows to 100 + 90 - 50 = 140 t: still below Blim, 150 t."""
    stock = draws(np.array([100, 600, 600, 600, 600]), F=0.5, count=5)
    said = texts(summary(*assessed(tmp_path, load(tmp_path, {"state_space/a": (stock, {})}))), "text")
    assert "very low, under 30% of that level, is 20%." in said and "as 2021 starts, before any catch, is 20%." in said
    assert "very low" not in texts(
        summary(*assessed(tmp_path, load(tmp_path, {"state_space/a": (draws(), {})}))), "text"
    )


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ({"rounded_t": 410, "first_year": 2020}, "For 2020, the previous assessment advised at most about 410 t."),
        ({}, "assessment advised at most about 430 t."),
    ],
)
def test_last_years_advice_is_given(tmp_path, stored, words):
    largest = pd.DataFrame([{"model": "combined", "regime": "any", "catch_t": 437.2} | stored])
    write_tables({"risk/largest_catch": largest}, tmp_path / "old")
    changes = side_by_side((tmp_path / "old", ["risk/largest_catch.csv"]), (tmp_path, []))
    results, facts = assessed(tmp_path, load(tmp_path, {"state_space/a": (draws(), {})}))
    said = texts(summary(results | Results.in_memory(changes).under("changes"), facts), "text")
    assert words in said


def test_a_single_sensitivity_is_not_one_of_one(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(), {}), "state_space/side": (LOW, {})}, ["state_space/side"])
    assert "The one run with other assumptions gives" in listed(summary(*assessed(tmp_path, ensemble, projected=False)))


def test_each_model_has_its_own_colour_and_is_named(tmp_path):
    results, facts = assessed(tmp_path, load(tmp_path, MODELS), projected=False)
    (legend,) = page_of(results, facts).figures["history"].legends
    assert [text.get_text() for text in legend.texts] == ["Production model ‘a’", "Production model ‘b’"]
    assert len({line.get_color() for line in legend.get_lines()}) == 2


def test_doubts_stand_beside_the_status(tmp_path):
    tables = refits("state_space/a", {"Peru 2020": draws()}) | {"state_space/a/checks": checks(identified="fail")}
    ensemble = load(tmp_path, MODELS, tables=tables, weights={"state_space": 1})
    blocks = summary(*assessed(tmp_path, ensemble, years=1, max_p_below_blim=None))
    said = texts(blocks, "warning")
    assert [block["kind"] for block in blocks[:4]] == ["heading", "lead", "text", "warning"]
    assert "75% of the result comes from models that fail a check" in said
    assert "(Peru 2020), which may well be real. Without it, biomass would be 120%" in said
    assert "are not settled by the data (75% of the weight)" in listed(blocks)


def test_a_result_that_the_data_do_not_determine_is_no_headline(tmp_path):
    ensemble = load(
        tmp_path, {"state_space/a": (draws(), {})}, tables={"state_space/a/checks": checks(identified="fail")}
    )
    blocks = summary(*assessed(tmp_path, ensemble))
    assert texts(blocks, "lead") == "The data do not determine the state of the stock."
    assert "Do not set a limit from these numbers alone" in texts(blocks, "warning")


def test_a_run_whose_index_fails_gives_no_confident_answer(tmp_path):
    how = {"tables": {"cpue/c/checks": checks(zero_catches="fail")}, "sources": {"state_space/a": ["cpue/c"]}}
    blocks = summary(*assessed(tmp_path, load(tmp_path, {"state_space/a": (draws(), {})}, **how)))
    assert texts(blocks, "lead") == "The data do not determine the state of the stock."
    assert "depends on an abundance index that fails its own checks" in texts(blocks, "text")
    assert "Do not set a limit from these numbers alone" in texts(blocks, "warning")


def test_fits_without_weight_are_counted_with_the_reason(tmp_path):
    models = MODELS | {f"production/{name}": (draws(), {}) for name in ("null", "K")}
    tables = {"depletion/d/checks": checks(residuals="fail"), "state_space/b/checks": checks(identified="fail")}
    made = assessed(tmp_path, load(tmp_path, models, tables=tables, sources={"production": ["depletion/d"]}))
    said = listed(summary(*made))
    assert "abundance indices has no weight, because the data do not settle the result." in said
    assert "2 fits of a production model of landings and estimated biomass have no weight, because the biomass" in said
    assert "quedan fuera de la ponderación, porque las estimaciones de biomasa" in listed(summary(*made, "es"))


def test_an_unfinished_year_of_a_run_without_landings_is_drawn_as_reported(tmp_path):
    results, facts = assessed(tmp_path, load(tmp_path, {"state_space/a": (draws(), {})}), projected=False)
    months = pd.DataFrame({"kind": "catch", "time": 2019 + np.arange(17) / 12, "observed": 10.0})
    months = months.assign(year=months.time.astype(int), month=np.arange(17) % 12 + 1)
    kept = {name: results[name] for name in results if name != "inputs/landings"}
    kept["risk/status"] = kept["risk/status"].assign(data_to="2020-05")
    results = Results.in_memory(kept | {"state_space/a/fitted": months})
    catches = yearly_catches(results, Advice.read(results, facts["advice"]))
    assert catches[["catch_t", "partial"]].to_numpy().tolist() == [[120, False], [50, True]]
    assert "in 2019 was 120 t. The catch data cover only part of 2020, with 50.0 t so far." in texts(
        summary(results, facts), "text"
    )


def test_a_warning_is_not_called_a_failed_check(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(), {"warning": "The verdict turns on the month."})})
    said = texts(summary(*assessed(tmp_path, ensemble)), "warning")
    assert "100% of the result comes from models with a warning" in said and "check" not in said


def test_a_grid_of_runs_that_each_weigh_little_is_counted(tmp_path):
    ensemble = load(tmp_path, {f"state_space/{own}": (draws(), {}) for own in range(210)})
    assert "weighted average of 210 fits" in listed(summary(*assessed(tmp_path, ensemble, projected=False)))


def test_a_collapsed_stock_is_advised_no_catch(tmp_path):
    blocks = summary(*assessed(tmp_path, load(tmp_path, {"state_space/a": (draws(20, F=0.9), {})})))
    assert "No catch is within the accepted risks" in texts(blocks, "lead")
    assert {row["Option"]: row["Risk of very low biomass"] for row in rows(blocks, "The accepted")} == {
        "Same effort": ">99%",
        "No fishing": ">99%",
    }


def test_a_fit_that_did_not_converge_gives_no_number(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (draws(), {"converged": False})})
    blocks = summary(*assessed(tmp_path, ensemble))
    assert "unknown" in texts(blocks, "lead") and "No model can be used" in texts(blocks, "warning")
    assert (
        "%" not in texts(blocks, "text") and not texts(blocks, "table") and texts(blocks, "figure") == "Yearly catch."
    )


def test_depletion_runs_stand_in_where_no_model_advises():
    weeks = pd.DataFrame({"year": 2020, "week": range(2, 12), "catch_t": 5.0, "biomass_t": 1234.0})
    weeks = weeks.assign(biomass_lower_t=900.0, biomass_upper_t=np.inf)
    case = {"escapement_pct": [45, 35], "escapement_pct_lower": 30, "escapement_pct_upper": 60, "further_catch_t": 61.7}
    case |= {"further_catch_t_lower": -5, "further_catch_t_upper": 90}
    sound, rejected = checks(converged="pass"), checks(residuals="fail")
    tables = {"depletion/open/stock": weeks, "depletion/open/checks": sound, "depletion/bad/checks": rejected}
    tables["depletion/bad/stock"] = weeks.assign(year=2019)
    tables["cpue/c/checks"] = sound
    season = {"stock": weeks, "fitted": weeks, "checks": sound, "cases": pd.DataFrame(case)}
    results = Results.in_memory(tables) | Results.in_memory(season).under("index_depletion/s")
    settings = {"calendar": "iso", "relative": False, "target_pct": 40, "sources": ["cpue/c"]}
    facts = NOTHING | {"runs": dict.fromkeys(("depletion/open", "index_depletion/s", "depletion/bad"), settings)}
    blocks = summary(results, facts)
    said = texts(blocks, "text")
    assert [block["kind"] for block in blocks[3:6]] == ["warning", "text", "text"], "the oldest run comes first"
    assert "‘open’ puts biomass on 9 March 2020 at about 1,200 t, but the data set no upper limit" in said
    assert (
        "45% of the biomass on 9 March 2020 (95% interval: 30% to 60%). The target is 40%. At that date about 62 t"
        in said
    )
    assert "depends on the assumed natural mortality" in said and "‘bad’ fails its checks" in texts(blocks, "warning")
    assert texts(blocks, "figure").startswith("The catch in each time step. Biomass from the fit ‘s’")
    assert "En la temporada «s»" in texts(summary(results, facts, "es"), "text")
    blocks = summary(results | Results.in_memory({"cpue/c/checks": checks(zero_catches="fail")}), facts)
    assert "‘s’ rests on an index that fails its checks" in texts(blocks, "warning")
    assert "could be caught" not in texts(blocks, "text") and not texts(blocks, "figure")


def test_an_assessment_without_results_has_a_summary():
    assert "unknown" in texts(summary(Results(), NOTHING), "lead")


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Two regimes, an interim year, disagreement, and nearly every doubt at once."""
    folder = tmp_path_factory.mktemp("crowded")
    failed = checks(**dict.fromkeys(("identified", "prior_posterior", "residuals", "availability", "catch"), "fail"))
    tables = refits("state_space/a", {"A fleet with a long name 2020": draws(), "Chile 2019": draws(700)})
    tables |= {"state_space/a/checks": failed, "diagnostics/state_space/a/hindcast/checks": checks(hindcast="fail")}
    models = {"state_space/a": (draws(200, F=0.6, K_warm=700.0), {}), "state_space/b": (LOW, {"data": "b"})}
    models |= {"state_space/c": (draws(900, r=2.6), {"data": "c"}), "state_space/side": (draws(), {})}
    known = Known(interim_t={2021: 100})
    models["production/null"], tables["production/checks"] = (draws(), {}), failed
    ensemble = load(folder, models, ["state_space/side"], known, tables, weights={"state_space": 1})
    results, facts = assessed(folder, ensemble, max_p_below_bmsy=0.9)
    return folder, results, facts | {"checks": [], "simulated": True}


@pytest.mark.parametrize("code", ["en", "es"])
def test_it_prints_on_one_page(crowded, code, tmp_path):
    folder, results, facts = crowded
    with chromium(tmp_path) as page:
        for words in (0, 60, 300):
            title, notice = "An assessment with a long title " * (1 + words // 100), "Advertencia " * words
            write_summary(code, Translation(), results, facts | {"title": title, "notice": notice}, Files(folder))
            assert notice.strip() in Page(folder / f"summary.{code}.html").texts
            page.open_offline(folder / f"summary.{code}.html")
            for width, height in ((8.27, 11.69), (8.5, 11)):
                assert pdf_pages(page.pdf(paperWidth=width, paperHeight=height)) == 1, (words, height)


def test_no_column_is_cut_off_on_a_laptop(crowded, tmp_path):
    folder, results, facts = crowded
    write_summary("en", Translation(), results, facts | {"title": "A stock", "notice": ""}, Files(folder))
    write_report(assemble(folder, [], checks().assign(run="")))
    hidden = "[...document.querySelectorAll('#summary .scroll')].map(box => box.scrollWidth - box.clientWidth)"
    with chromium(tmp_path) as page:
        page.open_offline(folder / "report.html")
        for width in (800, 1200, 1366):
            page.resize(width, 700)
            assert page.evaluate(hidden) == [0], width

"""The rest of a year, against hand calculations on a Schaefer stock with K = 1000 and r = 1."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import draws, landings, load
from gigas.advice.known import Known
from gigas.advice.season import season_tables
from gigas.disclosure.sharing import COLUMNS, shared
from gigas.report.section import draw_section
from gigas.settings.advice import RiskSettings
from gigas.tables.store import Results
from records import recorded
from report.summary.pages import assessed, summary

ANNUAL = {"state_space/a": (draws(year=2019), {})}
"""2020 starts at 600 + 240 - 120 = 720, and would end at 921.6 without fishing."""
LIMITS = RiskSettings().limits


def landed(catches_t, **interim_t):
    rows = pd.DataFrame({"year": 2020, "month": np.arange(len(catches_t)) + 1, "catch_t": catches_t})
    before = pd.DataFrame({"year": 2019, "month": range(1, 13), "catch_t": 10})
    return Known(recorded(pd.concat([before, rows])), interim_t={int(key[1:]): t for key, t in interim_t.items()})


def combined(folder, models, known, catches_t=(0, 100), limits=LIMITS):
    tables = season_tables(load(folder, models, known=known), catches_t, limits)
    decision, largest = (table[table.model == "combined"] for table in tables.values())
    return decision.set_index("further_catch_t"), largest.iloc[0]


def test_an_annual_model_takes_the_landings_so_far_and_the_further_catch(tmp_path):
    decision, largest = combined(tmp_path, ANNUAL, landed([10] * 6))
    assert set(decision.data_to) == {"2020-06"} and set(decision.caught_t) == {60}
    assert decision.escapement.tolist() == pytest.approx([861.6 / 921.6, 761.6 / 921.6])
    assert decision.F_over_Fmsy.tolist() == pytest.approx([60 / 360, 160 / 360])
    # Fmsy takes 360 t in all. Half a year at the last F takes 72 t.
    assert 299 <= largest.further_catch_t <= 300 and largest.limited_by == "above_fmsy" and largest.within_limits
    assert (largest.assumed_t, largest.unreported_t) == (72, 0)


def test_an_interim_catch_changes_only_what_is_assumed(tmp_path):
    decision, largest = combined(tmp_path, ANNUAL, landed([10] * 6, y2020=500))
    assert decision.F_over_Fmsy[100] == pytest.approx(160 / 360) and largest.assumed_t == 440


def test_a_limit_that_is_already_passed_allows_nothing(tmp_path):
    _, largest = combined(tmp_path, ANNUAL, landed([70] * 6))
    assert (largest.further_catch_t, largest.within_limits, largest.limited_by) == (0, False, "above_fmsy")


def test_the_years_whole_catch_is_set_against_the_latent_productivity(tmp_path):
    # At F = 0.2 the stock settles at 800 t, and gives 160 t a year.
    _, largest = combined(tmp_path, ANNUAL, landed([10] * 6), limits={"above_latent": 0.5})
    assert 99 <= largest.further_catch_t <= 100


def test_a_draw_that_cannot_give_the_further_catch_fails_every_limit(tmp_path):
    # With r = 3, the small stock starts at 63.7 and can give 242 t. The large one can give 1,200 t, within Fmsy.
    both = {"state_space/a": (draws(np.array([20.0, 400, 400, 400]), F=0, r=3.0, count=4, year=2019), {})}
    row = combined(tmp_path, both, landed([10] * 6), [300])[0].iloc[0]
    assert row.p_capped == row.p_below_blim == row.p_above_fmsy == 0.25
    assert (row.escapement_lower, row.F_over_Fmsy_upper) == (0, np.inf)


def test_a_draw_that_cannot_give_the_catch_so_far_is_not_the_stock(tmp_path):
    both = {"state_space/a": (draws(np.array([10.0, *[600] * 199]), count=200, year=2019), {})}
    assert combined(tmp_path, both, landed([10] * 6))[0].p_capped.tolist() == [0, 0]


def test_a_quarter_within_which_the_data_end_takes_both_catches(tmp_path):
    quarterly = draws(year=2019, F=0, steps_per_year=4)
    decision, _ = combined(tmp_path, {"state_space/a": (quarterly, {})}, landed([10] * 8))
    fished = unfished = 660.0
    for catch_t in (30, 30, 20 + 25, 75):
        fished, unfished = (B + B * (1 - B / 1000) / 4 - C for B, C in ((fished, catch_t), (unfished, 0)))
    assert decision.escapement[100] == pytest.approx(fished / unfished)


def test_a_late_fleets_months_are_estimated_and_are_no_further_catch(tmp_path):
    months = pd.DataFrame({"year": [2019] * 12 + [2020] * 6, "month": [*range(1, 13), *range(1, 7)], "catch_t": 5})
    known = Known(recorded(pd.concat([months.assign(part="Peru"), months[:15].assign(part="Chile")])))
    decision, largest = combined(tmp_path, ANNUAL, known)
    # Half of three months, at the 12 t a month of the last F.
    assert (largest.caught_t, largest.unreported_t) == (63, 18)
    assert decision.F_over_Fmsy[0] == pytest.approx(63 / 360)


@pytest.mark.parametrize("known", [Known(landings(y2019=120, y2020=36)), landed([10] * 12), Known()])
def test_finished_years_give_no_rows_and_no_section(tmp_path, known):
    tables = season_tables(load(tmp_path, ANNUAL, known=known), None, LIMITS)
    assert all(table.empty for table in tables.values())
    section = draw_section("season", Results.in_memory(tables).under("season"), {"limits": LIMITS, "blim": 0.3}, False)
    assert section.blocks == section.summary.blocks == []


@pytest.mark.parametrize("seed", range(4))
def test_more_catch_leaves_less_and_the_largest_meets_the_limits(tmp_path, seed):
    rng = np.random.default_rng(seed)
    continuous = {"dynamics": "continuous", "end_biomass_t": rng.uniform(200, 900, 200), "carry_over": 0.5}
    models = {
        f"state_space/{steps}": (draws(year=2019, steps_per_year=steps, count=200, process_sd=0.3, **continuous), {})
        for steps in (1, 4, 12)
    }
    decision, largest = combined(tmp_path, models, landed(rng.uniform(5, 10, rng.integers(1, 12))), range(0, 900, 100))
    assert decision.escapement.is_monotonic_decreasing and decision.escapement_upper.max() < 1
    assert all(decision[name].is_monotonic_increasing for name in ("F_over_Fmsy", "p_above_fmsy", "p_below_blim"))
    within = (decision.p_below_blim <= 0.05) & (decision.p_above_fmsy <= 0.5)
    assert within.tolist() == (decision.index <= largest.further_catch_t).tolist()
    assert largest.p_below_blim <= 0.05 and largest.p_above_fmsy <= 0.5


def page(folder, known, code="en", withheld=()):
    ensemble = load(folder, ANNUAL, known=known)
    results, facts = assessed(folder, ensemble)
    results |= Results.in_memory(season_tables(ensemble, [0, 100, 400, 500], LIMITS)).under("season")
    results |= Results.in_memory({"disclosure/landings": pd.DataFrame(withheld, columns=COLUMNS)})
    blocks = summary(shared(results), facts | {"season": {"limits": LIMITS, "blim": 0.3}}, code)
    return " ".join(block.get("text", "") for block in blocks).replace("\N{NO-BREAK SPACE}", " "), blocks


def test_the_page_tells_this_years_further_catch_from_next_years_advice(tmp_path):
    text, blocks = page(tmp_path, landed([10.1] * 6))
    said = [
        "The rest of 2020",
        "The largest further catch within the accepted risks is about 299 t, for all fleets together from July 2020",
        "The data reach June 2020, with 60.6 t caught so far",
        "Advice for 2021",
        "This advice assumes a further catch of about 72 t in 2020. If more is taken, the advice may be too high.",
    ]
    assert [text.index(part) for part in said] == sorted(text.index(part) for part in said)
    table = next(block for block in blocks if block["kind"] == "table")
    assert [row[0] for row in table["rows"]] == ["0", "299", "400"] and table["highlight"] == [1]
    assert "junio de 2020" in page(tmp_path, landed([10] * 6), "es")[0]


def test_the_page_says_when_even_no_further_catch_meets_a_limit(tmp_path):
    text, _ = page(tmp_path, landed([70] * 6))
    assert "Even with no more fishing in 2020, the risk of overfishing is above the accepted level." in text
    assert "That is beyond the accepted risks for 2020." in text


@pytest.mark.parametrize(("year", "shown"), [(2019, True), (2020, False)])
def test_the_catch_so_far_is_withheld_with_any_catch_of_its_year(tmp_path, year, shown):
    withheld = [("state_space/a", "", "catch", "month", "iso", 12 * year + 2, f"{year}-03", "landings")]
    text, _ = page(tmp_path, landed([10.1] * 6), withheld=withheld)
    assert ("60.6" in text) == ("72 t" in text) == shown and "The data reach June 2020" in text


def test_landings_with_a_cv_widen_the_intervals(tmp_path):
    many, known = {"state_space/a": (draws(year=2019, count=2000), {})}, landed([10] * 6)
    rough = Known(replace(known.landings, cv=np.repeat([0, 0.2], 12)))
    row = combined(tmp_path, many, rough, [0])[0].iloc[0]
    limits = 60 / 360 * np.exp(np.array([-1.96, 1.96]) * np.sqrt(np.log(1.04)))
    assert [row.F_over_Fmsy_lower, row.F_over_Fmsy_upper] == pytest.approx(limits, rel=0.04)

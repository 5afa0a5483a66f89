"""What the managers' page and the report say of harvest rules."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from advice.screens import texts
from advice.stored_draws import checks, draws, load
from gigas.management.results import Trial, result_tables
from gigas.management.tuning import tune
from gigas.report.section import draw_section
from gigas.settings.management import Evaluation
from gigas.settings.operating import OperatingModelSettings
from gigas.tables.store import Results
from management.fisheries import EXACT, procedure, run, scenario, schaefer
from report.summary.pages import assessed, summary

# MSY is 200 t, and the fleets can use no more than the effort of 2015-2020, which is about 0.6 Fmsy.
RULES = {
    "greedy": {"rule": "constant_catch", "catch_t": 320},
    "modest": {"rule": "constant_catch", "catch_t": 150},
    "half": {"rule": "constant_effort", "multiplier": 0.5},
}


@cache
def tried(*names):
    settings = Evaluation(procedures={name: RULES[name] for name in names}, replicates=2, years=10)
    futures = scenario(schaefer(), years=10, recent_years=6, implementation=EXACT | {"effort_ceiling": 1})
    trials = [Trial("reference", name, [lambda name=name: run(futures, **RULES[name])]) for name in names]
    observed = {"reference": futures.record.table()}
    tables = result_tables(
        settings, trials, observed, {"reference": ""}, {}, 0.3, {"reference": futures.fleets.table()}
    ) | {"observed/reference": observed["reference"]}
    models = {"reference": OperatingModelSettings.model_validate({"from": "state_space/a"})}
    return Results.in_memory(tables).under("management"), settings.facts(models)


def said(folder, names, models=None, **how):
    """On the managers' page, and in the report's section."""
    rules, management = tried(*names)
    results, facts = assessed(folder, load(folder, models or {"state_space/a": (draws(), {})}, **how), years=1)
    results = results | rules
    if "state_space/a/stock" not in results:
        results |= Results.in_memory({"state_space/a/stock": pd.DataFrame(columns=["time"])})
    page, section = (
        summary(results, facts | {"management": management}),
        draw_section("management", results, management, False),
    )
    words = (texts(blocks, kind) for blocks in (section.blocks, section.summary.blocks) for kind in ("lead", "text"))
    cells = np.concatenate([np.ravel(block["rows"]) for block in section.blocks if block["kind"] == "table"])
    return f"{texts(page, 'warning')} {texts(page, 'text')}", " ".join([*words, *cells]).replace("\xa0", " ")


def test_a_quota_that_is_safe_only_because_it_is_not_taken_does_not_meet_the_limits(tmp_path):
    rows = tried("greedy", "modest")[0]["management/performance"].set_index("procedure")
    greedy, modest = rows.loc["greedy"], rows.loc["modest"]
    assert (greedy.risk_blim, greedy.p_green, greedy.p_capped) == (0, 1, 1)
    assert (greedy.risk_blim_no_ceiling, greedy.p_green_no_ceiling, greedy.meets_limits) == (1, 0, False)
    assert modest.meets_limits and greedy.mean_catch_t > modest.mean_catch_t
    page, section = said(tmp_path, ("greedy", "modest"))
    assert "‘modest’ meets its targets" in page and "a quota of 150 t" in page and "320" not in page
    assert "One rule does not count: it meets its targets only if the fleets fail" in page
    assert "‘greedy’ meets the limits only if the ceiling" in section and "less than ‘greedy’" not in section
    assert "over 0%" in section and "a quota of 150 t" in section


def test_the_rule_is_set_beside_the_largest_catch(tmp_path):
    page, section = said(tmp_path, ("half",))
    assert "changes effort by −50% from that of recent years, for a catch of about" in page and "−50%" in section
    assert "judged over 10 years. Its catch for 2021 is within the largest catch." in page
    small = {"state_space/a": (draws(60, K_cool=100.0, K_warm=100.0), {})}
    assert "Its catch for 2021 is above the largest catch." in said(tmp_path, ("half",), small)[0]


@pytest.mark.parametrize(
    ("models", "tables"),
    [
        ({"state_space/a": (draws(), {"converged": False})}, {}),
        ({"state_space/a": (draws(), {"converged": False}), "state_space/b": (draws(), {})}, {}),
        (
            {"state_space/a": (draws(), {}), "state_space/b": (draws(), {})},
            {"state_space/a/checks": checks(identified="fail")},
        ),
    ],
)
def test_no_quota_comes_from_a_run_that_the_status_sets_aside(tmp_path, models, tables):
    for words in said(tmp_path, ("modest",), models, tables=tables):
        assert "No harvest rule can be recommended" in words and "quota of" not in words and "The quota is" not in words


def test_a_quota_from_an_undetermined_stock_is_no_limit_to_set(tmp_path):
    page, _ = said(tmp_path, ("modest",), tables={"state_space/a/checks": checks(identified="fail")})
    assert "Do not set a limit from these numbers alone" in page and "rest on a model that fails a check" in page


def test_no_quota_comes_from_a_sensitivity(tmp_path):
    models = {"state_space/a": (draws(), {}), "state_space/b": (draws(), {})}
    assert "is not used for advice" in said(tmp_path, ("modest",), models, sensitivities=["state_space/a"])[0]


def test_a_quota_is_tuned_as_if_it_were_taken():
    """Without error the stock is healthy under any quota that it can bear, and MSY is 200 t."""
    futures = scenario(schaefer(), years=30, recent_years=6, implementation=EXACT | {"effort_ceiling": 1})
    found = tune(futures, procedure("constant_catch", tune={"p_green": 0.6}), [range(1, 3)], 0.3)
    assert 190 < found.value.item() < 210

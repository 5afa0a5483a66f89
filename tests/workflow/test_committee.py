"""The committee's own Blim and weights, from the settings to every page and table."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from gigas.api import InputError, combine, fit
from gigas.models.blim import at_blim, risk_curve
from gigas.settings.assessment import Assessment
from management.fisheries import INDICES, LANDINGS
from workspace import Workspace

QUICK = {"indices": "indices.csv", "form": "robust", "method": "quick"}
DEFAULT = re.compile(r"0\.3 Bmsy|under 30%|del 30\s%")
STICK = {"rule": "hockey_stick", "index": "Peru"}


@pytest.fixture(scope="module")
def run():
    return fit("state_space", name="a", **QUICK | {"landings": LANDINGS, "indices": INDICES}, blim=0.5)


@pytest.mark.parametrize("blim", [0.2, 0.5, 0.625, 1])
def test_the_risk_at_any_blim_is_that_of_the_draws(blim):
    draws = np.random.default_rng(1).lognormal(np.log([0.3, 0.6, 1.2]), 0.4, (2, 2000, 3))
    risks = at_blim(pd.DataFrame(risk_curve(draws)), blim).p_below_blim
    assert risks.tolist() == pytest.approx((draws < blim).mean(axis=(0, 1)), abs=0.003 * (blim == 0.625))


def test_another_blim_refits_nothing_and_reaches_every_page(tmp_path, run):
    rules = {"risky": {"rule": "constant_effort", "tune": {"risk_blim": 0.3}}}
    management = {"years": 4, "replicates": 40, "procedures": rules}
    case = Workspace(
        tmp_path,
        diagnostics="none",
        landings="landings.csv",
        state_space={"a": QUICK},
        projections={"years": 2},
        operating_models={"reference": {"from": "state_space/a"}},
        management=management,
        report={"summary_languages": ["en", "es"]},
    )
    LANDINGS.to_csv(tmp_path / "landings.csv", index=False)
    INDICES.to_csv(tmp_path / "indices.csv", index=False)
    names = "state_space/a/stock state_space/a/annual risk/status risk/decision projections/summary"
    case.run("management/tuning.csv", *(f"{name}.csv" for name in names.split()))
    before = {name: case.table(f"{name}.csv").p_below_blim for name in names.split()}
    tuned = case.table("management/tuning.csv").value.item()

    case.settings["risk"] = {"blim": 0.5}
    refitted = {path for path in case.rewritten() if path.startswith("state_space/a/")}
    assert refitted == {"state_space/a/stock.csv", "state_space/a/annual.csv"}
    for name, risks in before.items():
        assert case.table(f"{name}.csv").p_below_blim.mean() > risks.mean(), name
    assert case.table("management/tuning.csv").value.item() < tuned

    texts = {page: (case.results / page).read_text("utf-8") for page in ("report.html", "summary.es.html")}
    for file, part in (("report.docx", "word/document.xml"), ("results.xlsx", "xl/sharedStrings.xml")):
        texts[file] = zipfile.ZipFile(case.results / file).read(part).decode()
    for file, text in texts.items():
        assert not DEFAULT.search(text) and re.search(r"0\.5 Bmsy|del 50\s%", text), file

    in_python = {
        "state_space/a/stock": run.tables["stock"],
        "risk/decision": run.project(years=2).tables["decision"],
        "management/performance": run.evaluate(**management).tables["performance"],
    }
    for name, table in in_python.items():
        pd.testing.assert_frame_equal(table, case.table(f"{name}.csv"), rtol=1e-6)


def test_the_figures_draw_the_chosen_blim(run):
    tested = run.evaluate(years=2, replicates=5, procedures={"a": {"rule": "constant_effort"}})
    for figure in (run.figures["stock"], tested.figures["trajectories"]):
        dotted = {line.get_ydata()[0] for line in figure.axes[2].lines if line.get_linestyle() == ":"}
        assert dotted - {1} == {0.5}


def test_a_hockey_stick_closes_at_blim_unless_it_has_its_own_limit(run):
    settings = {"name": "a", "landings": "a.csv", "state_space": {"a": QUICK}, "risk": {"blim": 0.5}}
    settings["operating_models"] = {"reference": {"from": "state_space/a"}}
    settings["management"] = {"procedures": {"a": STICK, "b": STICK | {"limit": 0.3}}}
    assert [rule.limit for rule in Assessment.model_validate(settings).management.procedures.values()] == [0.5, 0.3]
    with pytest.raises(InputError, match=r"is 0\.5 and not below 'trigger'"):
        run.evaluate(procedures={"a": STICK | {"trigger": 0.4}})
    with pytest.raises(InputError, match=r"is 0\.45 and not below 'trigger'"):
        run.evaluate(procedures={"a": STICK | {"trigger": 0.4, "limit": 0.45}})
    with pytest.raises(InputError, match="blim"):
        run.evaluate(procedures={"a": STICK}, blim=50)


def test_stated_weights_give_the_same_in_python(tmp_path, run):
    risk = {"blim": 0.5, "run_weights": {"state_space/a": 0.7, "state_space/g": 0.3}}
    runs = {"a": QUICK, "g": QUICK | {"grid": {"start": [2005]}}}
    case = Workspace(tmp_path, diagnostics="none", landings="landings.csv", state_space=runs, risk=risk)
    LANDINGS.to_csv(tmp_path / "landings.csv", index=False)
    INDICES.to_csv(tmp_path / "indices.csv", index=False)
    case.run("risk/status.csv")
    later = fit("state_space", name="g-2005", **QUICK | {"landings": LANDINGS, "indices": INDICES}, start=2005)
    both = combine(run, later, blim=0.5, run_weights={"state_space/a": 7, "state_space/g-2005": 3})
    numbers = both.tables["status"].select_dtypes("number")
    pd.testing.assert_frame_equal(numbers, case.table("risk/status.csv")[numbers.columns], rtol=1e-6)
    assert numbers.weight.tolist() == [0.7, 0.3, 1] and "State of the stock" in repr(both) and "kobe" in both.figures
    for runs, keys, cause in (
        ((run, later), {}, "differ in their Blim"),
        ((run, run), {}, "two fits have this name"),
        (([run],), {}, "an argument of its own"),
        ((run,), {"run_weights": {"a": 1}}, "did you mean 'state_space/a'"),
    ):
        with pytest.raises(InputError, match=cause):
            combine(*runs, **keys)


def test_a_refit_leaves_no_table_of_the_last_fit(tmp_path):
    case = Workspace(tmp_path, landings="landings.csv", state_space={"a": QUICK})
    LANDINGS.to_csv(tmp_path / "landings.csv", index=False)
    INDICES.to_csv(tmp_path / "indices.csv", index=False)
    case.run("state_space/a/stock.csv")
    case.settings["state_space"] = {"a": QUICK | {"end": 2020}}
    case.run("state_space/a/parameters.csv")
    assert not (case.results / "state_space/a/stock.csv").exists()
    case.run("state_space/a/stock.csv")
    assert case.table("state_space/a/stock.csv").year.max() == 2020

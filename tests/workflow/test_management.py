"""Harvest rules as a workflow: what is refused, what reruns, and the review a year later."""

import zipfile

import pandas as pd
import pytest
import yaml

from gigas.api import InputError, check, fit, reproduce
from management.fisheries import INDICES, LANDINGS, MONTHLY
from workspace import PROJECT, Workspace

PERFORMANCE = "management/performance.csv"
QUICK = {"indices": "indices.csv", "form": "robust", "method": "quick"}
TODAY = {"today": {"rule": "constant_effort"}}
ODD = "=<b>$x^$"


def workspace(folder, last_year=2024, **management):
    case = Workspace(
        folder,
        diagnostics="none",
        landings="landings.csv",
        state_space={"a": QUICK},
        operating_models={"creep": {"from": "state_space/a", "creep": 0.02}, "reference": {"from": "state_space/a"}},
        management={"years": 4, "replicates": 40, "procedures": dict(TODAY)} | management,
    )
    give_data(case, last_year)
    return case


def give_data(case, last_year, indices=INDICES):
    for name, table in (("landings", LANDINGS), ("indices", indices.replace({"Chile": ODD}))):
        table[table.year <= last_year].to_csv(case.folder / f"{name}.csv", index=False)


def checked(case):
    (case.folder / "assessment.yaml").write_text(yaml.safe_dump(case.settings))
    return check(case.folder / "assessment.yaml")


def test_only_what_is_new_is_run(tmp_path):
    case = workspace(tmp_path)
    settings = case.settings["management"]

    def rerun():
        written = (path.removeprefix("management/").removesuffix(".csv") for path in case.rewritten(PERFORMANCE))
        return {path for path in written if "/" in path and not path.startswith("state_space")}

    assert rerun() == {
        own
        for model in ("reference", "creep")
        for own in (f"observed/{model}", f"fleets/{model}", f"paths/{model}/today/1-40")
    }
    before = case.table(PERFORMANCE)
    assert before.operating_model.tolist() == ["reference", "creep"]

    settings["procedures"]["007"] = {"rule": "index_target", "tune": {"p_green": 0.5}}
    assert rerun() == {"tuning/007", "paths/reference/007/1-40", "paths/creep/007/1-40"}
    after = case.table(PERFORMANCE)
    pd.testing.assert_frame_equal(after[after.procedure == "today"].reset_index(drop=True), before, check_dtype=False)

    run = fit("state_space", name="a", **QUICK | {key: tmp_path / f"{key}.csv" for key in ("landings", "indices")})
    in_python = run.evaluate(**settings, robustness={"creep": {"creep": 0.02}}).tables["performance"]
    pd.testing.assert_frame_equal(in_python, after, rtol=1e-6)

    settings |= {"max_risk_blim": 0.99, "min_p_green": 0, "operating_models": ["reference"]}
    assert rerun() == set() and case.table(PERFORMANCE).meets_limits.tolist() == [True, True]

    settings["procedures"]["refit"] = {"rule": "hockey_stick", "index": "Peru", "replicates": 11}
    assert rerun() == {"paths/reference/refit/1-10", "paths/reference/refit/11-11"}
    assert case.table(PERFORMANCE).replicates.tolist() == [40, 40, 11]


def test_a_bad_procedure_stops_the_run_before_any_job(tmp_path):
    case = workspace(tmp_path, procedures={"trend": {"rule": "index_ratio", "index": "Peur"}})
    message = case.refusal()
    assert "setting management.procedures.trend, value 'Peur'" in message and "did you mean 'Peru'" in message
    assert "Nothing was run" in message and not case.stamps()


def by_fleet(case):
    """With the landings of recent years by fleet, which are those of the cohorts' table."""
    recent = MONTHLY.groupby(["year", "fleet"], as_index=False).catch_t.sum()
    pd.concat([LANDINGS[LANDINGS.year < recent.year.min()].assign(fleet="Peru"), recent]).to_csv(
        case.folder / "landings.csv", index=False
    )
    return case


def test_fleets_are_bound_as_in_python(tmp_path):
    asia = {"rule": "constant_effort", "multiplier": 0.5, "fleets": "Asia"}
    case = by_fleet(workspace(tmp_path, procedures=TODAY | {"asia": asia}))
    case.settings["projections"] = {"years": 1, "fleets": "Peru"}
    case.run("management/by_fleet.csv", "risk/largest_catch.csv")
    run = fit("state_space", name="a", **QUICK | {key: tmp_path / f"{key}.csv" for key in ("landings", "indices")})
    evaluated = run.evaluate(**case.settings["management"], robustness={"creep": {"creep": 0.02}}).tables
    projected = run.project(**case.settings["projections"]).tables
    for folder, name, tables in (
        ("management", "by_fleet", evaluated),
        ("projections", "by_fleet", projected),
        ("risk", "largest_catch", projected),
    ):
        pd.testing.assert_frame_equal(tables[name], case.table(f"{folder}/{name}.csv"), rtol=1e-6)
    assert set(evaluated["by_fleet"].fleet) == {"Asia", "Chile", "Peru"}


@pytest.mark.parametrize("source", ["landings", "fleet_shares", "cohort", "database", None])
def test_an_unknown_fleet_is_refused_before_any_job(tmp_path, source):
    case = workspace(tmp_path)
    MONTHLY.to_csv(tmp_path / "monthly.csv", index=False)
    sources = {
        "fleet_shares": {"Asia": 0.4},
        "cohort": {"a": {"file": "monthly.csv"}},
        "database": {"files": ["monthly.csv"]},
    }
    case.settings |= {key: own for key, own in sources.items() if key == source}
    case = by_fleet(case) if source == "landings" else case
    said = "did you mean 'Asia'" if source else "has only the total.*fleet_shares"
    case.settings["projections"] = {"fleets": "Azia"}
    with pytest.raises(InputError, match=f"projections.fleets.*{said}"):
        checked(case)
    case.settings["projections"] = {"fleets": "Asia"} if source else {}
    case.settings["management"]["procedures"] = {"cut": {"rule": "constant_effort", "fleets": "Azia"}}
    with pytest.raises(InputError, match=f"procedures.cut.*{said}"):
        checked(case)


@pytest.mark.parametrize(
    ("management", "others", "message"),
    [
        ({}, {"operating_models": {}}, "management needs the 'operating_models' section"),
        ({}, {"operating_models": {"squid": {}}}, "needs an operating model that is drawn from a run"),
        ({"operating_models": ["squid"]}, {"operating_models": {"squid": {}}}, "is not drawn from a run"),
        ({"operating_models": ["refrence"]}, {}, "did you mean 'reference'"),
        ({"operating_models": ["creep", "creep"]}, {}, "twice"),
        ({"procedures": {}}, {}, "at least 1 item"),
        ({"procedures": {"a/b": {"rule": "constant_effort"}}}, {}, "a name becomes a folder"),
        ({"procedures": {"a": {"rule": "in_season"}}}, {}, "cannot be tried on the reference operating model"),
        ({"procedures": {"a": {"rule": "constant_catch", "catch": 5}}}, {}, r"line \d+.*did you mean 'catch_t'"),
        ({"in_force": "today"}, {}, "add 'previous'"),
        ({"years": 1}, {}, "greater than or equal to 2"),
    ],
)
def test_bad_settings_are_refused(tmp_path, management, others, message):
    case = workspace(tmp_path, **management)
    case.settings |= others
    with pytest.raises(InputError, match=message):
        checked(case)


def test_names_are_checked_before_the_stages_that_give_them(tmp_path):
    """The shipped example has a CPUE run and a database."""
    example = yaml.safe_load(
        (PROJECT / "config/example.yaml").read_text("utf-8").replace("../data", str(PROJECT / "data"))
    )
    (cpue, *_), case = example["cpue"], Workspace(tmp_path, **example)
    case.settings |= {"cohort": {"a": {"indices": {"cpue": cpue}}}, "operating_models": {"m": {"from": "cohort/a"}}}
    case.settings["management"] = {"procedures": {"a": {"rule": "index_ratio", "index": [cpue, "Peru", "Chille"]}}}
    with pytest.raises(InputError, match=r"value 'Chille'.*did you mean 'Chile'") as refusal:
        checked(case)
    assert len(refusal.value.problems) == 1


def test_a_monthly_rule_skips_an_annual_operating_model(tmp_path):
    case = workspace(tmp_path, procedures=TODAY | {"season": {"rule": "in_season", "multiplier": 0.2}})
    case.settings["cohort"] = {"c": {"file": str(PROJECT / "data/cohorts/monthly.csv"), "start": 2019}}
    case.settings["operating_models"]["reference"] = {"from": "cohort/c"}
    case.run("sections/management.json", cores=2)
    scores = case.table(PERFORMANCE)
    assert scores.p_green.notna().tolist() == [True, True, True, False]
    assert "was not tried on creep: it acts by month" in (case.results / "sections/management.json").read_text()


def test_a_year_later_a_surprise_is_flagged_and_changes_no_rule(tmp_path):
    procedures = TODAY | {"trend": {"rule": "index_ratio", "index": ODD, "tune": {"p_green": 0.3}}}
    case = workspace(tmp_path, 2023, procedures=procedures, replicates=200)
    case.settings["archive"] = {"inputs": True}
    case.run(options=["archive"], cores=2)
    (archive,) = (tmp_path / "archives").iterdir()
    packed = [name for name in zipfile.ZipFile(archive).namelist() if name.startswith("results/management/")]
    assert f"results/{PERFORMANCE}" in packed and not any("observed" in name or "paths" in name for name in packed)

    crash = (INDICES.year == 2024) & (INDICES["index"] == "Chile")
    give_data(case, 2024, INDICES.assign(value=7 * INDICES.value.mask(crash, INDICES.value / 10)))
    case.run(PERFORMANCE, cores=2)
    case.settings |= {"previous": str(archive)}
    case.settings["management"]["in_force"] = "todya"
    with pytest.raises(InputError, match=r"no predictions for this procedure. Fix: did you mean 'today'"):
        checked(case)
    case.settings["management"]["in_force"] = "today"
    assert not [path for path in case.rewritten() if path.startswith("management/")]
    review = case.table("changes/review.csv")
    assert set(review.year) == {2024} and len(review) == 4 and review.series[review.outside].tolist() == [ODD]
    page = (case.results / "report.html").read_text("utf-8")
    summary = page.partition('id="scorecard"')[0]
    assert "so review the harvest rule" in summary.partition('id="technical"')[0]
    assert "Review the management procedure" in summary and ODD not in page
    assert "State-space ‘a’: The fit is only a quick approximation" in summary

    archive.rename(tmp_path / "old.zip")
    case.settings["previous"] = "old.zip"
    case.run(options=["archive"], cores=2)
    outcome = reproduce(*(tmp_path / "archives").iterdir(), tmp_path / "again", cores=2)
    assert outcome.differences == [] and PERFORMANCE in outcome.identical

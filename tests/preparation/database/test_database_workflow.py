import numpy as np

from workspace import Workspace


def test_samples_and_submissions_reach_the_report(tmp_path, fishery):
    folder = tmp_path / "Peña's data"
    case = Workspace(
        folder,
        landings="landings.csv",
        weights={"port": {"file": "samples.csv"}},
        database={
            "files": [{"file": "member.csv", "fleet": "=<b>M$"}],
            "fleets": {"=<b>M$": {"mean_weight": {"weights": "port"}}},
            "imputation": {"method": "linear", "datasets": 3},
        },
    )
    time = fishery[["year", "month"]]
    time.assign(catch_t=fishery.catch_t, effort=fishery.effort.drop(7)).to_csv(folder / "member.csv", index=False)
    time.assign(mean_weight_kg=fishery.mean_weight_kg, sd_weight_kg=1).to_csv(folder / "samples.csv", index=False)
    time.assign(catch_t=2 * fishery.catch_t).to_csv(folder / "landings.csv", index=False)
    case.run("report.html")
    sets = case.table("database/imputations.csv")
    assert set(sets.fleet) == {"=<b>M$"}
    np.testing.assert_allclose(sets.mean_weight_kg[:60], fishery.mean_weight_kg)
    page = (case.results / "report.html").read_text("utf-8")
    assert "5 of 5 years differ" in page and "<b>M$" not in page

    time.assign(catch_t=fishery.catch_t).to_csv(folder / "landings.csv", index=False)
    rewritten = case.rewritten("database/landings/checks.csv")
    assert "database/landings/checks.csv" in rewritten and "database/imputations.csv" not in rewritten

"""A small grid, one of whose runs has no usable index, from the user's files to the report's section."""

import json

from models.state_space.fisheries import simulate
from workspace import Workspace


def test_a_grid_is_compared_and_a_run_without_data_fails_alone(tmp_path):
    fishery = simulate(step="month", years=8)
    fishery.indices["B"] = fishery.indices["B"].head(2)
    fishery.write(tmp_path)
    run = {
        "indices": "indices.csv",
        "step": "quarter",
        "varying": ["r"],
        "sampler": {"chains": 2, "tune": 30, "draws": 30},
    }
    workspace = Workspace(
        tmp_path,
        landings="landings.csv",
        enso={"file": "enso.csv", "rule": "sign"},
        state_space={"only": run | {"grid": {"use": ["A", "B"]}}},
    )
    workspace.run("sections/state_space.json")
    runs = workspace.table("state_space/comparison.csv").set_index("run")
    assert runs.axis_use.to_dict() == {"only-A": "A", "only-B": "B"}
    assert runs.MSY_cool["only-A"] > 0 and runs.MSY_cool.isna()["only-B"]
    assert "No index has 3 values" in workspace.table("state_space/only-B/checks.csv").finding[0]
    blocks = json.loads((workspace.results / "sections/state_space.json").read_text())["blocks"]
    assert sum(block["kind"] == "figure" for block in blocks) == 6

    workspace.settings["state_space"]["only"] |= {"advice": False, "diagnostics": "full"}
    assert workspace.rewritten("state_space/only-A/parameters.csv") == set()

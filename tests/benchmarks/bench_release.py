"""Seconds on the clock against release 0.1.0, which is taken from the git history and run in this environment.

    .venv/bin/python tests/benchmarks/bench_release.py [shipped] [grid] [--cores 2]

`shipped` runs the release's own two assessments from nothing, and then with nothing to do, beside an empty Snakefile.
`grid` runs the 64 runs of `bench_state_space_grid.py`.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench_state_space_grid import FISHERY, SETTINGS

from workspace import PROJECT, Workspace

RELEASE = "40c068a"


def seconds(command, folder, project):
    began, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(project / "scripts")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def snakemake(folder, project, cores):
    return seconds([sys.executable, "-m", "snakemake", "-s", project / "Snakefile", "-c", str(cores)], folder, project)


def shipped(scratch, projects, cores):
    cold, places = {}, {name: (scratch / f"shipped {name}", project) for name, project in projects.items()}
    for name, (folder, project) in places.items():
        for part in ("config", "data"):
            shutil.copytree(projects["0.1.0"] / part, folder / part)
        cold[name] = snakemake(folder, project, cores)
        megabytes = (folder / "results/example/report.html").stat().st_size / 1e6
        print(f"{name}: {cold[name]:.0f} s from nothing; the example's report has {megabytes:.1f} MB", flush=True)
    print(f"Ratio {cold['0.1.0'] / cold['now']:.2f}")
    places["an empty Snakefile"] = (empty := scratch / "empty", empty)
    empty.mkdir()
    (empty / "Snakefile").touch()
    rounds = [[snakemake(*place, cores) for place in places.values()] for _ in range(7)]
    for name, times in zip(places, zip(*rounds, strict=True), strict=True):
        print(f"{name}: {statistics.median(times):.2f} s with nothing to do", flush=True)


def grid(scratch, projects, cores):
    for name, project in projects.items():
        space = Workspace(scratch / f"grid {name}", project, **SETTINGS)
        FISHERY.write(space.folder)
        took = seconds(space.command("state_space/comparison.csv", cores=cores), space.folder, project)
        converged = space.table("state_space/comparison.csv").converged.sum()
        print(f"{name}: the grid takes {took:.0f} s, and {converged} runs converge", flush=True)


if __name__ == "__main__":
    cases = {"shipped": shipped, "grid": grid}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("cases", nargs="*", default=list(cases))
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        packed, release = Path(temporary, "release.tar"), Path(temporary, "release")
        subprocess.run(["git", "archive", "--output", packed, RELEASE], cwd=PROJECT, check=True)
        shutil.unpack_archive(packed, release)
        for case in options.cases:
            cases[case](Path(temporary), {"0.1.0": release, "now": PROJECT}, options.cores)

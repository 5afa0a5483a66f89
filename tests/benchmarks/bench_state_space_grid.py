"""Time the working group's 64-run grid on a simulated fishery of 24 years with three monthly indices.

    .venv/bin/python tests/benchmarks/bench_state_space_grid.py [--cores 2] [--sample 8]

It runs the whole workflow up to `comparison.csv`. `--sample` instead fits that many of the runs in this process.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml
from bench_rules import read_usage
from threadpoolctl import threadpool_limits

from gigas.models.contract import Inputs
from gigas.models.state_space.assemble import assemble
from gigas.models.state_space.checks import converged_check
from gigas.models.state_space.fitting import fit_run
from gigas.models.state_space.priors import resolve_priors
from gigas.preparation.enso.inputs import label_phases
from gigas.settings.assessment import Assessment
from gigas.tables.store import Results
from records import recorded

sys.path.insert(0, str(Path(__file__).parents[1]))
from models.state_space.fisheries import simulate
from workspace import Workspace

SETTINGS = yaml.safe_load("""
simulated: true
landings: landings.csv
enso: {file: enso.csv, rule: sign, lag: 0}
state_space:
  grid:
    indices: indices.csv
    sampler: {draws: 700}
    grid:
      start: [2001, 2012]
      step: [year, quarter]
      varying: {constant: [], enso_r: [r]}
      weights: {equal: {}, weighted: {A: 2, C: 0.5}}
      enso_catchability: {constant_q: false, enso_q: true}
      shape: [schaefer, free]
""")
FISHERY = simulate(step="month", r=(1.4, 1.0), indices=3, noise=0.3, process_sd=0.15, slope=-0.1)


def whole(folder, cores):
    workspace, began = Workspace(folder, **SETTINGS), time.monotonic()
    workspace.run("state_space/comparison.csv", cores=cores)
    used, runs = read_usage(workspace.results.rglob("*.log")), workspace.table("state_space/comparison.csv")
    print(f"{(runs.converged == 'pass').sum()} of {len(runs)} runs converged", *runs.run[runs.converged != "pass"])
    print(f"{(time.monotonic() - began) / 60:.1f} min on {cores} cores; {used.cpu_s.sum():.0f} CPU s in jobs")


def some(folder, count):
    assessment = Assessment.model_validate({"name": "case", **SETTINGS}, context={"folder": folder})
    phases = Results.in_memory(vars(label_phases(assessment.enso))).under("enso")
    runs, seconds = assessment.state_space_runs, []
    # A stride of 27 shares no factor with 64, and changes several axes at a time.
    for seed, name in enumerate(np.array(list(runs))[(63 + 27 * np.arange(count)) % len(runs)]):
        settings, began = runs[name], time.process_time()
        series, _ = assemble(settings, Inputs(name, phases, recorded(FISHERY.landings)), FISHERY.indices)
        fit = fit_run(series, settings, resolve_priors(settings, series.largest_annual_catch_t), seed)
        seconds.append(time.process_time() - began)
        check = converged_check(fit.inference)
        print(f"{name}: {seconds[-1]:.1f} CPU s, {check.status}. {check.finding}", flush=True)
    print(f"Sampling all {len(runs)} would take about {np.mean(seconds) * len(runs):.0f} CPU s, without job start-up")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--sample", type=int)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        FISHERY.write(scratch)
        if options.sample:
            some(Path(scratch), options.sample)
        else:
            whole(Path(scratch), options.cores)

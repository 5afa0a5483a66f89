"""Snakemake's own time in runs of many small fits: quick fits of the robust form to a simulated fishery of 24 years.

    .venv/bin/python tests/benchmarks/bench_many_jobs.py [--fits 100 500 1000] [--cores 2]

Its own time is the CPU time of its main process. The first size is also run with each job started afresh, as it is on
Windows, on macOS and on a cluster.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from bench_rules import read_usage

from gigas.workflow.warm.starting import OFF_VARIABLE
from models.state_space.fisheries import simulate
from workspace import Workspace


def timed(space, cores, cold=False):
    """Seconds on the clock, and the CPU seconds and peak MB of Snakemake's main process."""
    command, environment = space.command("state_space/comparison.csv", cores=cores), {OFF_VARIABLE: "1" * cold}
    began, peak = time.perf_counter(), 0
    run = psutil.Popen(command, cwd=space.folder, env=os.environ | environment, stderr=subprocess.DEVNULL)
    while run.status() != psutil.STATUS_ZOMBIE:
        peak = max(peak, run.memory_info().rss)
        time.sleep(0.05)
    wall_s, used = time.perf_counter() - began, run.cpu_times()
    assert run.wait() == 0
    return wall_s, used.user + used.system, peak / 1e6


def measure(fits, cores, cold):
    grid = {"weights": {f"w{k}": {"A": 1 + k / fits} for k in range(fits)}}
    run = {"indices": "indices.csv", "form": "robust", "method": "quick", "grid": grid}
    with tempfile.TemporaryDirectory() as scratch:
        simulate().write(scratch)
        space = Workspace(scratch, simulated=True, landings="landings.csv", state_space={"grid": run})
        wall_s, own_s, own_mb = timed(space, cores, cold)
        jobs_s = read_usage(space.results.rglob("*.log")).cpu_s.sum()
        row = {"fits": fits, "start": "afresh" if cold else "forked", "wall_s": wall_s, "jobs_cpu_s": jobs_s}
        return row | {"snakemake_cpu_s": own_s, "snakemake_mb": own_mb, "nothing_to_do_s": timed(space, cores)[0]}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--fits", type=int, nargs="+", default=[100, 500, 1000])
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    cases = [(fits, False) for fits in options.fits] + [(options.fits[0], True)]
    print(pd.DataFrame([measure(fits, options.cores, cold) for fits, cold in cases]).round(1).to_string(index=False))

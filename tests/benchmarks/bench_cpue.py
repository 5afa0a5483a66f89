"""Time one gamma GAM against mgcv's, on the same simulated trips and terms, with one thread.

    .venv/bin/python tests/benchmarks/bench_cpue.py [--gam]

It needs R with mgcv. `--gam` adds `gam(method = "REML")`, which takes over a quarter of an hour.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.stats.outliers_influence import variance_inflation_factor
from threadpoolctl import threadpool_limits

from gigas.preparation.cpue.collinearity import vif_table
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.inputs import read_logbooks
from gigas.preparation.cpue.model import fit_models
from gigas.preparation.cpue.standardise import standardise
from gigas.settings.cpue import CpueSettings

sys.path.insert(0, str(Path(__file__).parents[1]))
from preparation.cpue.logbooks import simulate_logbooks

FORMULA = "cpue ~ year + month + s(sst) + s(chl_a) + te(lat, lon, by=month)"
PEERS = {"bam": "bam(f, Gamma('log'), d, discrete = TRUE)", "gam": "gam(f, Gamma('log'), d, method = 'REML')"}
R_SCRIPT = """
suppressMessages(library(mgcv))
d <- transform(read.csv(commandArgs(TRUE)[1]), year = factor(year), month = factor(month))
f <- cpue ~ year + month + s(sst, bs = 'cr') + s(chl_a, bs = 'cr') + te(lat, lon, by = month)
used <- system.time(m <- {call})
cat(used[['user.self']] + used[['sys.self']], coef(m)[2:10])
"""


def write_logbooks(count, folder):
    file = Path(folder, f"{count}.csv")
    trips = simulate_logbooks(count, years=10)[0]
    trips.assign(catch_t=trips.cpue).to_csv(file, index=False)
    return CpueSettings(file=file, formulas=[FORMULA], distributions=["gamma"])


def time_fit(settings):
    """CPU seconds from a table in memory to a fitted model, as mgcv is timed, and the log year effects."""
    trips = read_logbooks(settings).modelled
    start = time.process_time()
    (model,) = fit_models(Design(settings.formulas[0].terms, trips), trips, ["gamma"])
    assert model.converged
    return time.process_time() - start, model.sizes.beta[1:10]


def time_run(settings):
    start = time.process_time()
    standardise(read_logbooks(settings), settings, seed=1)
    return time.process_time() - start


def compare(peer, settings, seconds, years):
    command = ["env", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "Rscript", "-e"]
    script = R_SCRIPT.format(call=PEERS[peer]).strip().replace("\n", ";")
    output = subprocess.run([*command, script, str(settings.file)], capture_output=True, text=True, check=True).stdout
    theirs, *effects = map(float, output.split())
    gap = np.abs(np.expm1(years - effects)).max()
    print(f"{peer}: {theirs:.1f} s, {theirs / seconds:.0f} times ours; year effects within {gap:.2%}", flush=True)


def compare_vif(settings):
    """statsmodels gives one value for each column of the design, so only those of the numbers can be compared."""
    trips, start = read_logbooks(settings).modelled, time.process_time()
    ours = vif_table(settings.formulas[0].terms, trips).set_index("column").vif
    seconds, start = time.process_time() - start, time.process_time()
    columns = trips[[*ours.index]].astype({"year": "category", "month": "category"})
    design = pd.get_dummies(columns, drop_first=True, dtype=float).assign(constant=1.0)
    theirs = pd.Series({name: variance_inflation_factor(design, i) for i, name in enumerate(design.columns[:-1])})
    ratio, gap = (time.process_time() - start) / seconds, (theirs / ours - 1).abs().max()
    print(f"VIF: {seconds:.3f} s; statsmodels takes {ratio:.0f} times as long, and agrees to {gap:.0e}", flush=True)


def main():
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        small, large = write_logbooks(45_000, folder), write_logbooks(450_000, folder)
        seconds, years = time_fit(small)
        print(
            f"45,000 trips: fit {seconds:.2f} s; whole run, with five folds and the step plot, {time_run(small):.1f} s"
        )
        longer = time_fit(large)[0]
        print(f"450,000 trips: fit {longer:.2f} s ({longer / seconds:.1f} times); whole run {time_run(large):.1f} s")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"peak memory: {peak / 1e9:.2f} GB", flush=True)
        compare_vif(small)
        for peer in ["bam", "gam"] if "--gam" in sys.argv else ["bam"]:
            compare(peer, small, seconds, years)


if __name__ == "__main__":
    main()

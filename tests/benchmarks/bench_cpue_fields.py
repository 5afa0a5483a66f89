"""Time a Tweedie model with both fields against mgcv's nearest one, on the same simulated nights, with one thread.

    .venv/bin/python tests/benchmarks/bench_cpue_fields.py [--alone]

It needs ../shared, and R with mgcv unless `--alone` is given. bam's yearly surfaces are independent, share one
smoothing parameter, and have 50 coefficients each where gigas's have up to 200.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.fields import field_bases
from gigas.preparation.cpue.grid import build_grid
from gigas.preparation.cpue.index import predict_index
from gigas.preparation.cpue.inputs import read_logbooks
from gigas.preparation.cpue.model import fit_models
from gigas.preparation.cpue.standardise import standardise
from gigas.settings.cpue import CpueSettings

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "shared/acceptance"))
from jiggers import error, simulate

FORMULA = "cpue ~ year + field(lat, lon) + field(lat, lon, by=year) + re(vessel)"
R_SCRIPT = """
suppressMessages(library(mgcv))
d <- transform(read.csv(commandArgs(TRUE)[1]), year = factor(year), vessel = factor(vessel))
f <- catch_t ~ year + s(lon, lat, k = 100) + s(lon, lat, by = year, k = 50, id = 1, m = 1) + s(vessel, bs = 're')
used <- system.time(m <- bam(f, tw(), d, discrete = TRUE))
g <- merge(read.csv(commandArgs(TRUE)[2]), data.frame(year = factor(levels(d$year)), vessel = d$vessel[1]))
index <- tapply(predict(m, g, type = 'response', discrete = FALSE), g$year, mean)
cat(used[['user.self']] + used[['sys.self']], m$family$getTheta(TRUE), index)
"""


def write_fishery(count, folder):
    logbooks, grid, truth = simulate(1000, count // 12)
    logbooks.to_csv(folder / f"{count}.csv", index=False)
    grid.to_csv(folder / "grid.csv", index=False)
    given = {"formulas": [FORMULA], "distributions": ["tweedie"], "grid": {"file": folder / "grid.csv"}}
    return CpueSettings(file=folder / f"{count}.csv", **given), truth


def time_fit(settings, truth):
    """CPU seconds from a table in memory to a fitted model, as mgcv is timed."""
    logbooks, terms = read_logbooks(settings), settings.formulas[0].terms
    trips, start = logbooks.modelled, time.process_time()
    grid = build_grid(terms, trips, settings, logbooks.grid)
    (model,) = fit_models(Design(terms, trips, field_bases(terms, trips, grid["cells"])), trips, ["tweedie"])
    seconds, off = time.process_time() - start, error(predict_index(model, grid).value, truth)
    assert model.converged
    print(f"{len(trips):,} trips: fit {seconds:.1f} s, power {model.sizes.family.power:.3f}, error {off:.3f}")
    return seconds


def time_run(settings, label):
    start = time.process_time()
    standardise(read_logbooks(settings), settings, seed=1)
    print(f"  whole run, {label}: {time.process_time() - start:.1f} s", flush=True)


def compare(settings, truth, seconds):
    command = [
        "env",
        "OMP_NUM_THREADS=1",
        "OPENBLAS_NUM_THREADS=1",
        "Rscript",
        "-e",
        R_SCRIPT.strip().replace("\n", ";"),
    ]
    files = [str(settings.file), str(settings.grid.file.file)]
    output = subprocess.run([*command, *files], capture_output=True, text=True, check=True).stdout
    theirs, power, *index = map(float, output.split())
    off = error(np.array(index), truth)
    print(f"bam: {theirs:.0f} s, {theirs / seconds:.1f} times ours; power {power:.3f}, error {off:.3f}")


def main():
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        (small, truth), (large, large_truth) = (write_fishery(count, Path(folder)) for count in (45_000, 450_000))
        seconds = time_fit(small, truth)
        time_run(small, "with five folds, the step plot and maps")
        time_run(small.model_copy(update={"distributions": None}), "with all three distributions")
        print(f"  {time_fit(large, large_truth) / seconds:.1f} times as long")
        time_run(large, "with five folds, the step plot and maps")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"peak memory: {peak / 1e9:.2f} GB", flush=True)
        if "--alone" not in sys.argv:
            compare(small, truth, seconds)


if __name__ == "__main__":
    main()

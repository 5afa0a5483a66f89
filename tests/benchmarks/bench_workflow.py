"""Time and memory of the whole workflow on the shipped assessments, and on the example with ten times its records.

    .venv/bin/python tests/benchmarks/bench_workflow.py [--scales 1 10] [--cores 2] [--assessments example published]

Each scale runs in a new temporary folder: cold, with nothing to do, and after a change to the projections.
"""

import argparse
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import yaml

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from bench_rules import by_rule, read_usage

from gigas.simulation.example import write_example
from workspace import PROJECT, SHIPPED, copy_shipped_settings


def prepare(folder, names, scale, diagnostics):
    write_example(folder / "data/example", scale=scale)
    for name in set(names) - {"example"}:
        shutil.copytree(PROJECT / "data" / name, folder / "data" / name)
    copy_shipped_settings(folder, diagnostics, names)


def change_projections(folder, names):
    for name in names:
        file = folder / f"config/{name}.yaml"
        settings = yaml.safe_load(file.read_text("utf-8"))
        settings["projections"]["f_multipliers"] = [0.5, 1, 1.5]
        file.write_text(yaml.safe_dump(settings, sort_keys=False), "utf-8")


def resident_mb(process):
    """Memory of a process and all that it started. Shared libraries count once for each."""
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6


def run(folder, cores):
    """One run's totals, and a row for each of its jobs."""
    log, since = folder / "snakemake.log", time.time()
    command = [sys.executable, "-m", "snakemake", "-s", PROJECT / "Snakefile", "--cores", str(cores)]
    started, peak_mb, own_s = time.perf_counter(), 0, 0
    with log.open("w") as output:
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=output)
        while process.poll() is None:
            peak_mb = max(peak_mb, resident_mb(process))
            with suppress(psutil.Error):
                own_s = sum(process.cpu_times()[:2])
            time.sleep(0.2)
    wall_s = time.perf_counter() - started
    if process.returncode:
        sys.exit(log.read_text()[-4000:])
    jobs = read_usage(file for file in folder.glob("results/**/*.log") if file.stat().st_mtime >= since)
    totals = {"jobs": len(jobs), "wall_s": wall_s, "cpu_s": jobs.cpu_s.sum(), "snakemake_cpu_s": own_s}
    return totals | {"largest_job_mb": jobs.mb.max(), "all_processes_mb": peak_mb}, jobs


def show(title, table):
    print(f"\n{title}\n{table.to_string(float_format='{:.1f}'.format, na_rep='-')}", flush=True)


def measure(scale, options):
    names, cores = options.assessments, options.cores
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        prepare(folder, names, scale, options.diagnostics)
        cold, jobs = run(folder, cores)
        idle, _ = run(folder, cores)
        change_projections(folder, names)
        changed, _ = run(folder, cores)
    totals = pd.DataFrame([cold, idle, changed], index=["cold", "nothing to do", "projections changed"])
    show(f"Scale {scale}, {cores} cores", totals)
    show("The cold run by rule", by_rule(jobs))
    costliest = jobs.nlargest(15, "cpu_s").set_index("log")
    show("Its costliest jobs", costliest.rename(lambda log: Path(log).relative_to(folder / "results")))
    return cold


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--assessments", nargs="+", choices=SHIPPED, default=SHIPPED)
    parser.add_argument("--diagnostics", choices=["none", "standard", "full"], default="standard")
    options = parser.parse_args()
    cold = pd.DataFrame([measure(scale, options) for scale in options.scales], options.scales)
    ratios = (cold / cold.iloc[0])[["wall_s", "cpu_s", "largest_job_mb"]]
    print(f"\nCold runs as a ratio to scale {options.scales[0]}\n{ratios.rename_axis('scale').round(2)}")


if __name__ == "__main__":
    main()

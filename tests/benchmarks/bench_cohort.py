"""CPU time and memory of cohort fits as the data grow, and of closed loops, beside release 0.2.0.

    .venv/bin/python tests/benchmarks/bench_cohort.py [fits] [groups] [loops] [season] [--seeds 3]

The release is taken from the git history and run in this environment. The stocks are gigas's own, with catch, effort
and mean weight for every fleet in every month of the monthly years. A fit is all of `gigas.api.fit` in a new process:
loading the model, tracing its equations, and the refits that show what the size rests on. A loop is all of `evaluate`,
with 500 replicates of 20 years for each of four rules. `groups` has three size groups and monthly samples, and the
release gets only their mean weights. `season` sets a fit to June and its `rest_of_year` beside a fit to December and
its `project`, with default settings. Both are in this process, whose first fit is not timed.
"""

import argparse
import json
import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

PROJECT, RELEASE = Path(__file__).resolve().parents[2], "59a6911"
SIZES = [(30, 10, 3), (15, 15, 3), (30, 30, 3), (60, 60, 3), (30, 30, 6), (30, 30, 12)]
"""Years, monthly years and fleets."""
TABLES = ("catch_effort", "landings", "indices")
RULES = ("constant_catch", "constant_effort", "index_ratio", "index_target")


def simulated(years, monthly_years, fleets, seed):
    from gigas.settings.operating import OperatingModelSettings
    from gigas.simulation.operating.models import replicates

    ages = np.linspace(7.5, 11, fleets)
    stock = {"years": years, "monthly_years": monthly_years, "rising_years": 2 * years // 3}
    stock["fleets"] = {f"F{k}": {"selection_age_months": age, "selection_fall": k % 2} for k, age in enumerate(ages)}
    tables = replicates(OperatingModelSettings.model_validate({"stock": stock}), range(seed, seed + 1), 1)[seed].tables
    return {name: tables[name] for name in TABLES} | {"lifespan_months": 18}


def with_groups(years, monthly_years, seed):
    from gigas.settings.operating import OperatingModelSettings
    from gigas.simulation.operating.models import replicates

    stock = {"groups": "jumbo_squid", "years": years, "monthly_years": monthly_years, "rising_years": 2 * years // 3}
    stock |= {"sample_size": 100, "index_years": 2 * years // 3}
    tables = replicates(OperatingModelSettings.model_validate({"stock": stock}), range(seed, seed + 1), 1)[seed].tables
    return {name: tables[name] for name in (*TABLES, "samples")}


def measure(family, given, rules):
    """In the new process, whose gigas may be the release."""
    from gigas.api import fit

    start, run = time.process_time(), fit(family, **given)
    if rules:
        start = time.process_time()
        run.evaluate(procedures={rule: {"rule": rule} for rule in rules}, replicates=500, years=20)
    seconds, converged = time.process_time() - start, run.checks.query("check == 'converged'").status.eq("pass").all()
    return {"s": seconds, "mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, "converged": bool(converged)}


def both(release, family, given, rules):
    for version, project in (("now", PROJECT), ("0.2.0", release)):
        task = family, {name: value for name, value in given.items() if name != "samples" or project == PROJECT}, rules
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        environment = os.environ | threads | {"PYTHONPATH": str(project / "scripts")}
        command = [sys.executable, __file__, "--measure"]
        done = subprocess.run(command, input=pickle.dumps(task), env=environment, stdout=subprocess.PIPE, check=True)
        yield {"version": version} | json.loads(done.stdout.splitlines()[-1])


def report(label, rows):
    table = pd.DataFrame(rows).groupby("version").agg({"s": "median", "mb": "max", "converged": "all"})
    now, before = table.loc["now"], table.loc["0.2.0"]
    print(f"{label}: {now.s:.1f} s, {now.mb:.0f} MB; 0.2.0 {before.s:.1f} s, {before.mb:.0f} MB;", end=" ")
    print(f"ratio {now.s / before.s:.2f}; all converged: {table.converged.all()}", flush=True)


def season(seed):
    """CPU seconds of each fit and its advice."""
    from gigas.api import fit

    rows, seconds = simulated(30, 10, 3, seed)["catch_effort"], {}
    for advice, month in (("project", 12), ("rest_of_year", 6)):
        start = time.process_time()
        run = fit("cohort", catch_effort=rows[(rows.year < rows.year.max()) | (rows.month <= month)])
        fitted = time.process_time()
        getattr(run, advice)()
        seconds |= {f"fit_{month}": fitted - start, advice: time.process_time() - fitted}
    return seconds | {"ratio": (seconds["fit_6"] + seconds["rest_of_year"]) / (seconds["fit_12"] + seconds["project"])}


def main(options):
    if "season" in options.parts:
        from gigas.api import fit

        fit("cohort", catch_effort=simulated(6, 3, 3, 0)["catch_effort"], groups="none")
        print(pd.DataFrame(map(season, range(1, options.seeds + 1))).round(2).to_string(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        files = subprocess.run(["git", "archive", RELEASE], cwd=PROJECT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        release, seeds = Path(folder), range(1, options.seeds + 1)
        for size in SIZES if "fits" in options.parts else ():
            rows = [row for seed in seeds for row in both(release, "cohort", simulated(*size, seed), ())]
            report("{} years, {} by month, {} fleets".format(*size), rows)
        for years in ((15, 6), (30, 12), (60, 24)) if "groups" in options.parts else ():
            rows = [row for seed in seeds for row in both(release, "cohort", with_groups(*years, seed), ())]
            report("Three groups, {} years, {} with samples".format(*years), rows)
        loops = [("cohort", 3, RULES), ("cohort", 3, ["in_season"]), ("cohort", 12, RULES), ("state_space", 3, RULES)]
        for family, fleets, rules in loops if "loops" in options.parts else ():
            stocks = [simulated(30, 10, fleets, seed) for seed in seeds]
            if family == "state_space":
                stocks = [{"landings": x["landings"], "indices": x["indices"], "form": "robust"} for x in stocks]
            rows = [row for given in stocks for row in both(release, family, given, rules)]
            report(f"Closed loop, {family}, {fleets} fleets, {', '.join(rules)}", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["fits", "groups", "loops", "season"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    if (options := parser.parse_args()).measure:
        print(json.dumps(measure(*pickle.load(sys.stdin.buffer))))
    else:
        main(options)

"""Harvest rules through the workflow on two cores, once their run has been fitted: 20 years, on one operating model.

    .venv/bin/python tests/benchmarks/bench_management.py [production] [cohort] [refit]

The peer of the index rules is the same loop on one replicate at a time, as a plain script would run it. That of the
hockey stick is as many quick fits of the real data from Python as it makes. Both are timed on a sample and scaled up.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

from gigas.api import fit
from gigas.management import loop

sys.path.insert(0, str(Path(__file__).parents[1]))
from workspace import PROJECT, Workspace

REAL = {name: str(PROJECT / f"data/published/{name}.csv") for name in ("landings", "indices")}
COHORTS = {name: str(PROJECT / f"data/cohorts/{name}.csv") for name in ("landings", "indices", "monthly")}
ROBUST = REAL | {"form": "robust"}
COHORT = {
    "landings": COHORTS["landings"],
    "indices": COHORTS["indices"],
    "file": COHORTS["monthly"],
    "maturity_months": 12,
}
TEN = {
    f"{rule}_{gain}": {"rule": rule, "gain": gain}
    for rule in ("index_ratio", "index_target")
    for gain in (0.25, 0.5, 0.75, 1, 1.5)
}
CASES = {
    "production": ("state_space", ROBUST, TEN, (500, 1000, 2000)),
    "cohort": ("cohort", COHORT, TEN, (500, 1000)),
    "refit": ("state_space", ROBUST, {"stick": {"rule": "hockey_stick"}}, (100,)),
}


def timed(family, run, procedures, replicates):
    """Wall seconds, the jobs' CPU seconds, and the most memory of any job."""
    with tempfile.TemporaryDirectory() as folder:
        case = Workspace(folder, landings=run["landings"], operating_models={"reference": {"from": f"{family}/a"}})
        case.settings[family] = {"a": {key: value for key, value in run.items() if key != "landings"}}
        case.settings["management"] = {"replicates": replicates, "procedures": procedures}
        case.run(f"{family}/a/checks.csv")
        start = time.perf_counter()
        case.run("management/performance.csv", cores=2)
        wall = time.perf_counter() - start
        logs = " ".join(file.read_text() for file in (case.results / "logs").rglob("*.log"))
        used = re.findall(r"(?:_procedures?|_past) used ([\d.]+) CPU seconds and (\d+) MB", logs)
        failed = case.table("management/performance.csv").p_failed.max()
    return wall, sum(float(cpu) for cpu, _ in used), max(int(memory) for _, memory in used), failed


def peer_seconds(name, family, run, procedures, replicates):
    fitted, start = fit(family, **run), time.process_time()
    if name == "refit":
        for seed in range(10):
            fit(family, **run, method="quick", use=["Chile", "China", "Peru"], seed=seed)
        return (time.process_time() - start) / 10 * (1 + 19 * replicates)
    spent, run_loop = [], loop.run_loop

    def one_at_a_time(futures, procedure):
        single, start = futures.scenario.futures(range(1, 2)), time.process_time()
        run_loop(single, procedure)
        spent.append(time.process_time() - start)
        return run_loop(futures, procedure)

    loop.run_loop = one_at_a_time
    fitted.evaluate(procedures=procedures, replicates=2)
    loop.run_loop = run_loop
    return sum(spent) * replicates


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        *case, counts = CASES[name]
        for count in counts:
            (wall, cpu, memory, failed), peer = timed(*case, count), peer_seconds(name, *case, count)
            print(
                f"{name}, {count} replicates: {wall:.1f} s, {cpu:.1f} CPU s, {memory} MB, {failed:.1%} failed;",
                end=" ",
            )
            print(f"the peer takes {peer / cpu:.1f} times the CPU", flush=True)

"""How often each form of the state-space model warns on simulated data that follow it.

.venv/bin/python tests/validation/state_space_warnings.py [--replicates 40] [--indices 1 3 6]
"""

import argparse
import sys
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from gigas.inference.checks import worst
from gigas.inference.sampling_plan import Plan, Standard

sys.path.insert(0, str(Path(__file__).parents[1]))
from models.state_space.drifting import simulate_drifting
from models.state_space.fisheries import simulate, tables_of

PLAN = Plan(2, 200, 500, Standard(rhat=1.2, ess=20, divergent=0.3))
SIMULATORS = {"paper": simulate, "robust": simulate_drifting}


def warned(form, indices, seed):
    fit = SIMULATORS[form](seed, indices=indices).fit(PLAN, form=form, shape="schaefer")
    checks = tables_of(fit)["checks"]
    names = ("residuals", "predictive_score", "identified", "availability")
    found = {name: worst(checks, name) != "pass" for name in names}
    failed = {f"{name}_fail": worst(checks, name) == "fail" for name in ("residuals", "identified")}
    return {"form": form, "indices": indices, **found, **failed}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=40)
    parser.add_argument("--indices", type=int, nargs="+", default=[1, 3, 6])
    options = parser.parse_args()
    cases = [(form, n, 1000 * n + k) for form in SIMULATORS for n in options.indices for k in range(options.replicates)]
    with threadpool_limits(1):
        table = pd.DataFrame([warned(*case) for case in cases])
    print(table.groupby(["form", "indices"]).mean().round(3).to_string())

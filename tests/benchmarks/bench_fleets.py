"""CPU time of a closed loop whose rule binds some fleets, over that of the same rule for all.

.venv/bin/python tests/benchmarks/bench_fleets.py
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

from gigas.catches.shares import FleetCatches
from gigas.management.loop import run_loop

sys.path.insert(0, str(Path(__file__).parents[1]))
from management.fisheries import procedure, scenario, source_of

OTHERS = [
    {"rule": "constant_effort", "multiplier": 0.85, "fleets": "Asia"},
    {"rule": "constant_catch", "fleets": "Chile"},
]


def seconds(futures, rule, **keys):
    start = time.process_time()
    run_loop(futures, procedure(rule, **keys))
    return time.process_time() - start


for name, rules in {"robust": ["index_target"], "cohort": ["constant_effort", "index_target", "in_season"]}.items():
    own = scenario(source := source_of(name), years=10, implementation={})
    own = replace(own, fleet_catches=FleetCatches(source.inputs.landings, {"Peru": 0.5, "Asia": 0.35, "Chile": 0.15}))
    futures = own.futures(range(1, 251))
    for rule in rules:
        every, one, three = (
            min(seconds(futures, rule, **keys) for _ in range(2))
            for keys in ({}, {"fleets": "Peru"}, {"fleets": "Peru", "others": OTHERS})
        )
        print(f"{name}, {rule}: {every:.2f} s. Ratios: one fleet {one / every:.1f}, three rules {three / every:.1f}")

"""Whether the robust form converges on 21 real stocks, and what each costs beside the median. Needs ../shared.

    .venv/bin/python tests/validation/robust_convergence.py [--seeds 31 32 33 34 35 36]

Twenty are those of `robust_real_stocks.py`. The other has the default priors. Seconds are the CPU time of
`gigas.api.fit`, and gradients include warm-up. The guide and the sampling plan were tuned on seeds below 30.
"""

import argparse
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pyarrow
from threadpoolctl import threadpool_limits

from gigas import api
from gigas.inference.checks import worst
from gigas.inference.sampling import nutpie

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.state_space.hard_stocks import real_stocks, slow_stock


def cost(tables, given, seed):
    gradients, sample = [], nutpie.sample

    def counted(*arguments, **more):
        trace = sample(*arguments, **more).get_arrow_trace()  # which can be taken only once
        gradients.append(np.asarray(pyarrow.array(trace[1][0].column("n_steps"))).sum())
        return SimpleNamespace(get_arrow_trace=lambda: trace)

    began = time.process_time()
    with patch.object(nutpie, "sample", counted):
        run = api.fit("state_space", **tables, **given, form="robust", seed=seed)
    row = {"seconds": time.process_time() - began, "gradients": sum(gradients)}
    return row | {"converged": worst(run.checks, "converged") == "pass"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(31, 37))
    stocks = {name: stock[1:] for name, stock in real_stocks().items()} | {"slow_to_converge": (slow_stock(), {})}
    cost(slow_stock(), {"method": "quick"}, 0)  # the first fit imports
    for seed in parser.parse_args().seeds:
        with threadpool_limits(1):
            table = pd.DataFrame([cost(*stock, seed) for stock in stocks.values()], index=list(stocks))
        medians = table[["seconds", "gradients"]].median()
        print(
            f"Seed {seed}: {table.converged.sum()} of {len(table)} converged, in a median {medians.seconds:.2f} s and "
            f"{medians.gradients:,.0f} gradients. The slowest, as multiples of these:"
        )
        print((table[medians.index] / medians).round(1).join(table.converged).nlargest(4, "seconds"), flush=True)

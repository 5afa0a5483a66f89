"""Both forms of the state-space model on twenty real stocks, beside SPiCT's results. Needs ../shared.

    .venv/bin/python tests/validation/robust_real_stocks.py [--forms robust paper] [--seed 1]

Each stock has the shape and the prior on r that SPiCT had, and otherwise the defaults. MASE is pooled over the
forecasts that both forms made. The sampler's extensions were chosen on seeds 101 to 106.
"""

import argparse
import sys
import time
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from gigas import api
from gigas.inference.checks import worst
from gigas.inference.diagnostics import mase

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.state_space.hard_stocks import FOLDER, real_stocks


def examine(stock, tables, given, form, seed):
    began = time.process_time()
    run = api.fit("state_space", **tables, **given, form=form, seed=seed)
    row = {"stock": stock.stock, "form": form, "seconds": time.process_time() - began}
    row |= {name: worst(run.checks, name) for name in ("converged", "identified", "availability")}
    found = run.parameters.set_index("parameter")
    row |= {"MSY": found.estimate.MSY, "spict_MSY": stock.spict_MSY}
    row |= dict(zip(("B", "lower", "upper"), found.loc["B_over_Bmsy", ["estimate", "lower", "upper"]], strict=True))
    row |= {"spict_B": stock.spict_B_over_Bmsy, "spict_lower": stock.spict_B_lower, "spict_upper": stock.spict_B_upper}
    return row, run.diagnose("hindcast").tables["table"].assign(stock=stock.stock, form=form)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forms", nargs="+", default=["robust", "paper"])
    parser.add_argument("--seed", type=int, default=1)
    options, stocks = parser.parse_args(), real_stocks().values()
    forms = options.forms
    with threadpool_limits(1):
        rows, forecasts = zip(*(examine(*own, form, options.seed) for form in forms for own in stocks), strict=True)
    table, forecasts = pd.DataFrame(rows), pd.concat(forecasts, ignore_index=True)
    print(table.round(2).to_string(index=False))
    shared = forecasts[forecasts.groupby(["stock", "series", "time"]).form.transform("size") == len(forms)]
    for form, own in table.groupby("form"):
        made = shared[shared.form == form]
        print(
            f"{form}: {(own.converged == 'pass').sum()} of {len(own)} converged, in a median "
            f"{own.seconds.median():.0f} CPU s. MASE is {mase(made):.2f} over {len(made)} forecasts. SPiCT's B/Bmsy is "
            f"within the interval for {own.spict_B.between(own.lower, own.upper).sum()}, and on the same side of 1 for "
            f"{((own.spict_B > 1) == (own.B > 1)).sum()}. The median width is {(own.upper / own.lower).median():.1f}, "
            f"and SPiCT's {(own.spict_upper / own.spict_lower).median():.1f}."
        )
    print(pd.read_csv(FOLDER / "neon_published_jabba.csv").to_string(index=False))

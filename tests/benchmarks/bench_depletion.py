"""CPU time of depletion fits: against scipy's BFGS on the same likelihood, and as the problem grows.

.venv/bin/python tests/benchmarks/bench_depletion.py [YEARS ...] [--seed SEED]
"""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gigas.models.depletion.fit import descend, fit_from_starts, starting_values
from gigas.models.depletion.variants import base_structure, fit_variants, select
from models.depletion.fisheries import PRIORS, Results, read_data, settings_for, simulate
from workspace import PROJECT

TWO_FLEET_DATES = {
    "A": ["2012-04", "2013-02", "2014-04", "2015-04", "2016-02", "2017-02", "2018-02", "2019-03", "2020-02"],
    "B": ["2012-07", "2013-07", "2014-09", "2015-08", "2016-09", "2017-08", "2018-08", "2019-07", "2020-08"],
}
AREAS = {"north": ["A", "B"], "south": ["C", "D"], "offshore": ["E", "F"]}
FLOWS = [{"from": "north", "to": "south", "month": 9}, {"from": "north", "to": "offshore", "month": 11}]


def timed(function, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        result = function()
    return (time.process_time() - start) / repeats, result


def prepared(folder, rows, **given):
    settings = settings_for(folder, rows, **given)
    (fishery,) = read_data(settings, folder).imputations
    likelihoods = ("adjusted_lognormal",) * len(fishery.fleets)
    return fishery, base_structure(fishery, settings, next(iter(settings.hypotheses)), likelihoods), settings


def value_alone(model):
    """The same likelihood at the least cost: no Jacobian is built."""
    log_catch = np.log(model.catch_n)
    effort = np.log(model.fishery.effort[model.fleets[model.owner], model.step]) - model.mean_log_effort[model.owner]

    def value(x):
        N = model.stock.abundance(model.stock.step_mortality(x[model.M]), model.stock.amounts(x[model.amounts]))
        if not N.min() > 0:
            return 1e10
        log_N = np.log(N.ravel()[model.cell])
        log_N -= (model.mean_over_fleet @ log_N)[model.owner]
        level, alpha, beta = (x[part][model.owner] for part in (model.level, model.alpha, model.beta))
        residual = log_catch - level - np.exp(alpha) * effort - np.exp(beta) * log_N
        return model.power @ np.log(model.mean_over_fleet @ residual**2) / 2

    return value


def against_bfgs(folder):
    file = PROJECT / "tests/reference/two_fleets.csv"
    fishery, structure, _ = prepared(folder, file, pulses={"dates": TWO_FLEET_DATES})
    whole, fit = timed(lambda: fit_from_starts(fishery, structure), 5)
    model, starts = fit.model, starting_values(fit.model)
    ours, fits = timed(lambda: [descend(model, start) for start in starts], 10)
    with np.errstate(all="ignore"):
        theirs, peers = timed(lambda: [minimize(value_alone(model), start, method="BFGS") for start in starts], 2)
    gap = min(peer.fun for peer in peers) - min(one.value for one in fits)
    print(f"{model.size} parameters, {len(starts)} starts: whole fit {whole:.3f} s")
    print(f"  descents {ours:.3f} s; BFGS {theirs:.2f} s, ending {gap:.1e} higher; ratio {theirs / ours:.0f}")


def with_search(folder):
    rows = simulate(1, (("A", "B", "C"),), years=9, noise=0.2).rows
    settings = settings_for(folder, rows, likelihood=["adjusted_lognormal", "adjusted_normal"], priors=PRIORS)
    seconds, found = timed(lambda: Results(folder, settings))
    print(
        f"3 fleets, 108 months, date search, {len(found.variants)} combinations, intervals and tables: {seconds:.1f} s"
    )


def full_size(folder, years, seed):
    """Returns the time of the search."""
    truth = simulate(seed, tuple(AREAS.values()), years, noise=0.1, flows=[(0, 1, 9, 0.3), (0, 2, 11, 0.2)])
    fishery, structure, _ = prepared(folder, truth.rows, areas=AREAS, pulses={"dates": truth.dates}, priors=PRIORS)
    given, fit = timed(lambda: (fit := fit_from_starts(fishery, structure), fit.covariance)[0])
    fishery, _, settings = prepared(folder, truth.rows, areas=AREAS, flows=FLOWS, priors=PRIORS)
    searched, variant = timed(lambda: select(fit_variants(fishery, settings)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"6 fleets, {years} years: {fit.model.size} parameters at given dates {given:.2f} s; "
        f"{variant.fit.model.size} with flows and the date search {searched:.1f} s "
        f"(converged: {variant.fit.converged}, objective {variant.fit.value:.3f}); peak {peak:.0f} MB"
    )
    return searched


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("years", nargs="*", type=int, default=[10, 20, 40])
    parser.add_argument("--seed", type=int, default=1, help="of the six fleets' data")
    arguments = parser.parse_args()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        against_bfgs(Path(scratch))
        with_search(Path(scratch))
        searches = {years: full_size(Path(scratch), years, arguments.seed) for years in arguments.years}
    if {20, 40} <= set(searches):
        print(f"From 20 to 40 years the search takes {searches[40] / searches[20]:.1f} times as long (target: 5)")

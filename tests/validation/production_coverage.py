"""Coverage and bias of the production hypotheses, on simulated stocks at two levels of exploitation.

    .venv/bin/python tests/validation/production_coverage.py [REPLICATES]

K is 9 Mt in cool years and 6 Mt in warm ones, r is 0.9 and p is 2. There are 40 years of landings and nine biomass
estimates, which share a scale error of 30% and have independent errors of 8%, as a depletion run's might.
"""

import sys
import time

import numpy as np
import pandas as pd

from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History
from gigas.models.production.series import Estimates
from gigas.models.production.source import Source
from gigas.settings.production import HYPOTHESES, ProductionSettings

YEARS = np.arange(1981, 2021)
WARM = np.isin(YEARS, [1982, 1983, 1987, 1991, 1992, 1997, 1998, 2002, 2003, 2009, 2010, 2014, 2015, 2016])
K, R, SHARED_CV, OWN_CV, ESTIMATES = np.where(WARM, 6e6, 9e6), 0.9, 0.3, 0.08, 9
FINAL_F = {"light (0.3 Fmsy)": 0.135, "heavy (1.1 Fmsy)": 0.495}

# Each case: its settings, the hypotheses fitted, variation that the covariance omits, and its share of the replicates.
CASES = {
    "true hypothesis": ({}, ["K"], 0.0, 1),
    "true hypothesis, natural scale": ({"scale": "natural", "extra_cv": 0}, ["K"], 0.0, 0.5),
    "15% omitted variation": ({}, ["K"], 0.15, 1),
    "15% omitted, no extra CV": ({"extra_cv": 0}, ["K"], 0.15, 0.5),
    "15% omitted, no extra CV, natural scale": ({"scale": "natural", "extra_cv": 0}, ["K"], 0.15, 0.5),
    "selected from all eight": ({}, list(HYPOTHESES), 0.0, 0.5),
}


def simulate(final_f):
    F = final_f * np.linspace(0.02, 1, len(YEARS)) ** 1.5
    biomass = [K[0]]
    for t in range(len(YEARS) - 1):
        biomass.append(biomass[t] * (1 + R * (1 - biomass[t] / K[t]) - F[t]))
    return np.array(biomass), F


def replicate(final_f, case, seed):
    options, names, omitted, _ = CASES[case]
    biomass, F = simulate(final_f)
    rng = np.random.default_rng(seed)
    errors = SHARED_CV * rng.normal() + np.hypot(OWN_CV, omitted) * rng.normal(size=ESTIMATES)
    relative = SHARED_CV**2 + OWN_CV**2 * np.eye(ESTIMATES)
    estimates = Estimates(YEARS[-ESTIMATES:], biomass[-ESTIMATES:] * np.exp(errors), relative)
    history = History(pd.DataFrame({"year": YEARS, "catch_t": F * biomass, "warm": WARM}), [])
    settings = ProductionSettings(biomass={"depletion": "simulated"}, **options)
    tables = assess(Data(history, Source(estimates), names), settings, seed).tables
    last = tables["stock"].query("selected").iloc[-1]
    found = tables["parameters"].query("hypothesis == @last.hypothesis and group != 'warm'").set_index("parameter")
    found.loc["biomass", ["estimate", "lower", "upper"]] = last.biomass_t, last.biomass_lower_t, last.biomass_upper_t
    truth = {"biomass": biomass[-1], "MSY": R * K[-1] / 4, "B_over_Bmsy": biomass[-1] / (K[-1] / 2)}
    found = found.assign(truth=pd.Series(truth | {"F_over_Fmsy": F[-1] / (R / 2)})).dropna(subset="truth")
    held, width = found.truth.between(found.lower, found.upper), found.upper / found.lower
    return found.assign(bias=found.estimate / found.truth - 1, held=held, width=width)


def main(replicates):
    print("Coverage of the 95% interval / median bias / median upper limit over lower, in the last year")
    for case, (*_, share) in CASES.items():
        for level, final_f in FINAL_F.items():
            count = round(share * replicates)
            runs = pd.concat(replicate(final_f, case, seed) for seed in range(count)).groupby("parameter")
            cells = [
                f"{name} {own.held.mean():.0%} / {own.bias.median():+.0%} / {own.width.median():.1f}"
                for name, own in runs
            ]
            print(f"{case}, {level}, n = {count}: {'; '.join(cells)}", flush=True)
    print(f"{time.process_time():.0f} CPU seconds")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)

"""Simulated fisheries for the state-space model, written without the library's equations."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.inference.sampling_plan import Plan, Standard
from gigas.models.contract import Inputs
from gigas.models.state_space.assemble import assemble
from gigas.models.state_space.family import run_tables
from gigas.models.state_space.fitting import fit_run
from gigas.models.state_space.inputs import Data, prepare
from gigas.models.state_space.priors import resolve_priors
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import LandingsSource
from gigas.tables.calendar import Calendar
from gigas.tables.store import Results
from records import recorded

QUICK = Plan(2, 120, 200, Standard(rhat=1.2, ess=20, divergent=0.3))
"""Enough for medians and for checks that are far from their limits."""


def inputs_of(landings, enso=None):
    """`enso` has time columns, `regime` and `value`, at the step of the run."""
    if enso is None:
        return Inputs(landings=recorded(landings))
    month = 3 * enso.quarter if "quarter" in enso else enso.get("month", 1)
    tables = {"phases": enso, "monthly": enso.assign(month=month, quarter_regime=enso.regime)}
    return Inputs(earlier=Results.in_memory(tables).under("enso"), landings=recorded(landings))


def published_case():
    """The series, settings and priors of the real stock's base run."""
    folder = Path(__file__).parents[3] / "data/published"
    settings = StateSpaceSettings(indices=str(folder / "indices.csv"), prior_set="base")
    series = prepare(settings, Inputs.of("", Results(), [LandingsSource(file=folder / "landings.csv")])).series
    return series, settings, resolve_priors(settings, series.largest_annual_catch_t)


def tables_of(fit):
    return run_tables(Data("state_space/run", fit.posterior.series, [], {}), fit)


@dataclass(frozen=True)
class Fishery:
    """`truth` has the keys of `Posterior.quantities`."""

    step: str
    landings: pd.DataFrame
    indices: dict
    enso: pd.DataFrame
    truth: dict

    def case(self, **given):
        """The series, settings and priors of a run on this fishery."""
        settings = StateSpaceSettings.model_validate({"indices": "indices.csv", "step": self.step} | given)
        series, _ = assemble(settings, inputs_of(self.landings, self.enso), self.indices)
        return series, settings, resolve_priors(settings, series.largest_annual_catch_t)

    def fit(self, plan=QUICK, **given):
        return fit_run(*self.case(**given), 1, plan)

    def write(self, folder):
        """As `landings.csv`, `indices.csv` and, for monthly steps, `enso.csv`."""
        self.landings.to_csv(Path(folder, "landings.csv"), index=False)
        indices = pd.concat([table.assign(index=name) for name, table in self.indices.items()])
        indices.to_csv(Path(folder, "indices.csv"), index=False)
        self.enso.drop(columns="regime").to_csv(Path(folder, "enso.csv"), index=False)


def simulate(
    seed=1, step="year", years=24, peak=1.5, K=(4e6, 4e6), r=(1.2, 1.2), process_sd=0.1, noise=0.15, indices=2, slope=0
):
    """A Schaefer stock whose F rises to `peak` times Fmsy and then eases. K and r are (cool, warm)."""
    rng, calendar = np.random.default_rng(seed), Calendar(step)
    n = int(calendar.steps_per_year)
    time = np.arange(years * n) / n
    anomaly = np.sin(2 * np.pi * (time + 0.5) / 5.7)
    warm = (anomaly > 0).astype(int)
    F = np.mean(r) / 2 * peak * (0.15 + 0.85 * np.sin(0.85 * np.pi * time / years) ** 2)
    expected, biomass = 0.8 * K[warm[0]], []
    for rate, k in zip(F, warm, strict=True):
        B = expected * rng.lognormal(0, process_sd / np.sqrt(n))
        biomass.append(B)
        expected = max(B + r[k] / n * B * (1 - B / K[k]) - rate / n * B, 0.001 * K[k])
    biomass, last = np.array(biomass), warm[-1]
    times = calendar.columns(2001 * n + np.arange(years * n))
    tables = {
        name: times.assign(value=(i + 1) * 1e-6 * biomass * rng.lognormal(slope * anomaly, noise))
        for i, name in enumerate("ABCDEF"[:indices])
    }
    truth = {("B_over_Bmsy", ""): 2 * biomass[-1] / K[last], ("F_over_Fmsy", ""): 2 * F[-1] / r[last]}
    truth |= {("process_sd", ""): process_sd, ("observation_sd", ""): noise, ("final_biomass_t", ""): biomass[-1]}
    for name, pair in {"K": K, "r": r, "MSY": np.multiply(K, r) / 4}.items():
        truth |= {(name, ""): pair[0]} if pair[0] == pair[1] else {(name, "cool"): pair[0], (name, "warm"): pair[1]}
    enso = times.assign(regime=np.where(warm, "warm", "cool"), value=anomaly)
    return Fishery(step, times.assign(catch_t=F / n * biomass), tables, enso, truth)

"""Simulated fisheries with a known truth, written without the library's equations, and a way to fit them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.models.contract import Inputs
from gigas.models.depletion.family import run_depletion
from gigas.models.depletion.inputs import prepare
from gigas.settings.depletion import DepletionSettings
from gigas.tables import store

PRIORS = {"M": "lognormal(1.85, 0.2)", "alpha": "lognormal(1, 0.3)", "beta": "lognormal(1, 0.3)"}
UNIT_N = 1e8


@dataclass
class Simulated:
    rows: pd.DataFrame
    abundance: np.ndarray  # (areas, steps)
    dates: dict
    flows: list


def simulate(seed, areas=(("A", "B"),), years=5, noise=0.03, harvest=0.15, flows=(), M=(1.85,) * 3, drift=0.0):
    """An area's ith fleet recruits in month 2 + 3i or the next. `flows` are (from, to, month, share of the source)."""
    rng = np.random.default_rng(seed)
    arrivals, dates = np.zeros((len(areas), 12 * years)), {}
    for area, fleets in enumerate(areas):
        for i, fleet in enumerate(fleets):
            steps = 12 * np.arange(years) + 1 + 3 * i + rng.integers(0, 2, years)
            arrivals[area, steps] = 2 * UNIT_N * 0.6**i * rng.lognormal(0, 0.25, years)
            dates[fleet] = [f"{2000 + step // 12}-{step % 12 + 1:02}" for step in steps]
    n, m = np.full(len(areas), UNIT_N), np.array(M[: len(areas)]) / 12
    rows, abundance, moved = [], [], []
    for step in range(12 * years):
        n = n + arrivals[:, step]
        for source, target, month, share in flows:
            if step % 12 + 1 == month:
                moved.append(share * n[source])
                n[source] -= moved[-1]
                n[target] += moved[-1]
        abundance.append(n.copy())
        for area, fleets in enumerate(areas):
            effort = 500 * rng.lognormal(0, 0.45, len(fleets))
            catch = harvest / len(fleets) * effort / 500 * n[area] * np.exp(-m[area] / 2)
            catch *= rng.lognormal(0, noise, len(fleets)) * np.exp(drift * step / 12)
            catch *= min(1, 0.7 * n[area] / catch.sum())
            rows += [
                (f, 2000 + step // 12, step % 12 + 1, 4e-3 * c, e, 4.0)
                for f, c, e in zip(fleets, catch, effort, strict=True)
            ]
            n[area] = n[area] * np.exp(-m[area]) - catch.sum() * np.exp(-m[area] / 2)
    table = pd.DataFrame(rows, columns=["fleet", "year", "month", "catch_t", "effort", "mean_weight_kg"])
    return Simulated(table, np.array(abundance).T, dates, moved)


def settings_for(folder, rows, **settings):
    """Settings that read `rows`, which is a table or the path of one."""
    file = rows if isinstance(rows, Path) else folder / "catches.csv"
    if file is not rows:
        rows.to_csv(file, index=False)
    return DepletionSettings(file=file, **settings)


def read_data(settings, folder):
    """With any earlier stage's results in `folder`."""
    return prepare(settings, Inputs(earlier=store.Results.in_files(folder)))


class Results:
    """A run's tables as attributes."""

    def __init__(self, folder, settings):
        self.__dict__.update(run_depletion(read_data(settings, folder), settings, seed=1).tables)

    def parameter(self, name, group=""):
        return self.parameters.set_index(["parameter", "group"]).loc[name, group]

    def findings(self, check, status):
        return " ".join(self.checks.query("check == @check and status == @status").finding)


def run(folder, rows, **settings):
    return Results(folder, settings_for(folder, rows, **settings))

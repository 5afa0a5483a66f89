"""Simulated logbooks with a known index, for the tests and the benchmark."""

import numpy as np
import pandas as pd

from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.fields import field_bases
from gigas.preparation.cpue.model import fit_models
from gigas.settings.formula import parse_formula


def terms(text):
    return parse_formula(f"cpue ~ {text}").terms


def design_of(text, trips):
    return Design(terms(text), trips, field_bases(terms(text), trips, trips))


def fit_model(text, trips, distribution):
    trips = trips.assign(effort=trips.get("effort", 1.0), period=trips.year)
    return fit_models(design_of(text, trips), trips, [distribution])[0]


def simulate_logbooks(trips, years=6, vessels=40, drift=0.0, seed=0):
    """Trips, and true relative abundance by year. With `drift`, the fleet moves to the richer north year by year."""
    rng = np.random.default_rng(seed)
    year, month = rng.integers(0, years, trips), rng.integers(1, 13, trips)
    lean = drift * (year / (years - 1) - 0.5)
    north = rng.beta(1.5 * np.exp(lean), 1.5 * np.exp(-lean))
    east = rng.uniform(size=trips)
    season = 2 * np.pi * month / 12
    sst = 24 - 4 * (1 - north) + 2 * np.cos(season) + rng.normal(0, 1.5, trips)
    chl_a = rng.lognormal(-1, 0.5, trips)
    vessel = rng.integers(0, vessels, trips)
    abundance = np.exp(-0.1 * np.arange(years) + 0.15 * np.sin(2.0 * np.arange(years)))
    grounds = 1.5 * north + 0.4 * np.sin(4 * east + season) * np.cos(3 * north)
    habitat = -(((sst - 22) / 5) ** 2) + 0.15 * np.log(chl_a) + 0.2 * np.sin(season)
    mean = abundance[year] * np.exp(grounds + habitat + rng.normal(0, 0.3, vessels)[vessel])
    table = pd.DataFrame(
        {
            "year": 2012 + year,
            "month": month,
            "lat": (-20 + 15 * north).round(2),
            "lon": (-88 + 10 * east).round(2),
            "sst": sst.round(2),
            "chl_a": chl_a.round(3),
            "vessel": [f"V{v}" for v in vessel],
            "cpue": rng.gamma(2.5, mean / 2.5),
        }
    )
    return table, abundance / abundance.mean()


def moving_stock(nights=400, years=5, seed=0, renewal=0.0):
    """Nights of a fleet that follows one patch, which travels north and thins; and the true index by year.

    Catches are a Poisson number of gamma amounts. Each year brings two vessels that are better by `renewal`.
    """
    rng = np.random.default_rng(seed)
    year = np.repeat(np.arange(years), nights)
    lat, lon = np.meshgrid(np.arange(-17.75, -8, 0.5), np.arange(-89.75, -80, 0.5))
    lat, lon, centres = lat.ravel(), lon.ravel(), np.linspace(-16, -10, years)[:, None]
    density = (0.4 + 3 * np.exp(-((lat - centres) ** 2 + (lon + 85) ** 2) / 10)) * 0.85 ** np.arange(years)[:, None]
    wanted = density ** np.linspace(0, 1, years)[:, None]
    cell = np.concatenate([rng.choice(len(lat), nights, p=own / own.sum()) for own in wanted])
    vessel, effort = rng.integers(0, 10, len(year)) + 2 * year, rng.integers(1, 4, len(year))
    mean = effort * density[year, cell] * np.exp(renewal * (vessel - vessel.mean()) / 2)
    where = {name: at[cell] + rng.uniform(-0.24, 0.24, len(year)) for name, at in (("lat", lat), ("lon", lon))}
    catch = rng.gamma(rng.poisson(np.sqrt(mean)), np.sqrt(mean))
    trips = pd.DataFrame({"year": 2015 + year, "vessel": [f"V{v}" for v in vessel], **where, "effort": effort})
    return trips.assign(catch_t=catch).round(4), density.mean(axis=1)

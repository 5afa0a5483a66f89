"""A simulated fishery of three fleets, with a season, good and bad years, and noise."""

import numpy as np
import pandas as pd

from gigas.catches.landings import read_landings
from gigas.catches.record import months_of
from gigas.errors import InputError
from gigas.settings.tables import Frame, LandingsSource

SHARES = {"Peru": 0.55, "China": 0.33, "Chile": 0.12}


def monthly(seed=0, years=range(2015, 2025)):
    rng = np.random.default_rng(seed)
    rows = pd.MultiIndex.from_product([SHARES, years, range(1, 13)], names=["fleet", "year", "month"]).to_frame(False)
    level = rows.year.map(dict(zip(years, rng.lognormal(0, 0.2, len(years)), strict=True)))
    season = 1 + 0.4 * np.cos(rows.month / 2 + rows.fleet.str.len())
    catch_t = (8e4 * rows.fleet.map(SHARES) * level * season * rng.lognormal(0, 0.25, len(rows))).round(1)
    return rows.assign(
        catch_t=catch_t, effort=rng.uniform(5, 9, len(rows)), mean_weight_kg=rng.uniform(5, 9, len(rows))
    )


def summed(rows, *keys):
    return rows.groupby(["year", *keys], as_index=False).catch_t.sum()


def record_of(rows, **options):
    return read_landings(LandingsSource(file=Frame("landings", rows), **options)).record


def modelled_t(rows, start=None, end=None, **options):
    """The catches that an annual model gets, by year. Raises InputError as the model would."""
    record = record_of(rows, **options)
    years, _ = record.modelled("year", start, end)
    if problems := record.gaps(months_of(years)):
        raise InputError(*problems)
    return record.totals_t("year")[years].to_dict()


def totals_t(rows):
    return rows.groupby("year").catch_t.sum().to_dict()

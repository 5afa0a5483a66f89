import numpy as np
import pandas as pd
import pytest

from gigas.preparation.database.build import build_database
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.database import DatabaseSettings


@pytest.fixture
def database(tmp_path):
    """Build a database from tables or CSV text. `runs` stands in for other stages' results."""

    def build(*tables, runs=None, seed=1, imputation=None, **options):
        files = []
        for number, table in enumerate(tables):
            files.append(str(tmp_path / f"member{number}.csv"))
            text = table if isinstance(table, str) else table.to_csv(index=False)
            (tmp_path / files[-1]).write_text(text, "utf-8")
        imputation = {"method": "linear", "datasets": 5} | (imputation or {})
        settings = DatabaseSettings.model_validate({"files": files, "imputation": imputation, **options})
        return build_database(read_submissions(settings), settings, (runs or {}).__getitem__, seed)

    return build


@pytest.fixture
def fishery():
    """Five complete simulated years of one fleet."""
    rng, time = np.random.default_rng(0), np.arange(60)
    effort = 1000 * rng.lognormal(0, 0.3, 60)
    cpue = np.exp(0.6 * np.sin(time * np.pi / 6) + rng.normal(0, 0.1, 60))
    months = {"fleet": "Peru", "year": 2012 + time // 12, "month": time % 12 + 1}
    return pd.DataFrame(months).assign(catch_t=effort * cpue, effort=effort, mean_weight_kg=rng.lognormal(2, 0.1, 60))

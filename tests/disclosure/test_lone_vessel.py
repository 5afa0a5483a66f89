"""A lone vessel is planted in a season's trips, and sought in all that is shared."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from disclosure.searching import drawn_series, holds_ratio, packed_series, packed_text, redrawn
from gigas import api
from gigas.archive.changes.comparison import compare
from gigas.archive.private_copy import whole_settings
from gigas.archive.reading import open_archive
from gigas.report import section
from gigas.tables.results import read_result
from workspace import Workspace

LONE, LEFT_OUT, WEEK, KNOWN_WEEK = "Don Secreto", "La Excluida", 14, 9
GROUND = {"lat": -6.437, "lon": -88.713}
ONE_TRIP_T = 7.7771


def planted_trips():
    """The lone vessel has its own ground, and makes the only trip of one week."""
    rng, count = np.random.default_rng(1), 1500
    day = rng.integers(0, 26 * 7, count)
    trips = pd.DataFrame({"date": pd.Timestamp("2019-12-30") + pd.to_timedelta(day, "D")})
    trips["Matrícula"] = rng.choice([*(f"Nave-{number}" for number in range(8)), LEFT_OUT], count)
    trips["catch_t"] = (12 * np.exp(-day / 120) * rng.lognormal(0, 0.2, count)).round(4)
    trips = trips.assign(lat=rng.uniform(-16, -12, count).round(3), lon=rng.uniform(-82, -78, count).round(3))
    trips.loc[:29, ["Matrícula", *GROUND]] = [LONE, *GROUND.values()]
    alone = trips[:1].assign(date=pd.Timestamp("2020-04-01"), catch_t=ONE_TRIP_T)
    return pd.concat([trips[trips.date.dt.isocalendar().week != WEEK], alone]).sort_values("date")


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder, trips = tmp_path_factory.mktemp("lone"), planted_trips()
    trips.to_csv(folder / "logbooks.csv", index=False)
    trips.assign(mean_weight_kg=8.0).to_csv(folder / "trips.csv", index=False)
    pd.DataFrame({"year": 2020, "week": np.repeat(range(1, 27), 2), "weight_kg": [7, 9] * 26}).to_csv(
        folder / "weights.csv", index=False
    )
    formula = "cpue ~ week + te(lat, lon, k=3) + Matrícula"
    cpue = {"file": "logbooks.csv", "step": "week", "formulas": [formula], "distributions": ["lognormal"]}
    cpue |= {"where": {"Matrícula": {"not": [LEFT_OUT]}}, "grid": {"at": {"matrícula": "Nave-1"}}}
    season = {"index": {"cpue": "a"}, "mean_weight": {"weights": "a"}, "weeks": [1, 26], "pulses": []}
    depletion = {"file": "trips.csv", "records": True, "step": "week", "pulses": {"count": [0]}, "diagnostics": "none"}
    case = Workspace(
        folder,
        cpue={"a": cpue},
        weights={"a": {"file": "weights.csv", "step": "week"}},
        index_depletion={"a": season},
        depletion={"a": depletion | {"priors": {"M": "fixed(1.5)", "alpha": "fixed(1)", "beta": "fixed(1)"}}},
        report={"summary_languages": ["en"]},
    )
    case.run(options=["archive"], cores=2)
    (case.archive,) = (folder / "archives").glob("*.zip")
    return case


def secrets(case):
    """Each value of the lone trip's week, over that of a week that is shown."""
    tables = "cpue/a/index", "cpue/a/index", "cpue/a/totals", "depletion/a/fitted", "depletion/a/stock"
    for table, column in zip(tables, ("value", "nominal", "catch_t", "catch_n", "F"), strict=True):
        values = case.table(f"{table}.csv").set_index("week")[column]
        yield values[WEEK] / values[KNOWN_WEEK]


def leaks(series, case):
    ratios = list(secrets(case))
    return {place for place, values in series if any(holds_ratio(values, ratio) for ratio in ratios)}


def in_figures(case):
    figures = dict(redrawn(case.results))
    series = [(name, values) for name, figure in figures.items() for values in drawn_series(figure)]
    far_west = {name for name in ("cpue/a_surface_1", "cpue/a_grounds") if figures[name].axes[0].get_xlim()[0] < -87}
    return leaks(series, case) | far_west, figures


def test_no_name_is_shared(case):
    text = packed_text(case.archive)
    assert "Matrícula" in text and "are not shown" in text
    assert [
        name for name in (LONE, LEFT_OUT, "Nave-", str(ONE_TRIP_T), *map(str, GROUND.values())) if name in text
    ] == []
    assert LONE in (case.results / "cpue/a/effects.csv").read_text("utf-8"), "the scientist's own tables are whole"


def test_no_table_gives_the_lone_trip(case):
    assert leaks(packed_series(case.archive), case) == set()
    with zipfile.ZipFile(case.archive) as packed:
        index, stock = (
            read_result(packed.open(f"results/{name}.csv")) for name in ("cpue/a/index", "index_depletion/a/stock")
        )
    assert index.week[index.value.isna()].tolist() == [WEEK] and len(index) == 26

    def catch_from_the_fall(stock):
        numbers, half = stock.set_index("week").abundance_n, case.table("index_depletion/a/parameters.csv")
        half = half.set_index("parameter").estimate["M"] / 104
        return 0.008 * (numbers[WEEK] * np.exp(-2 * half) - numbers[WEEK + 1]) * np.exp(half)

    assert catch_from_the_fall(case.table("index_depletion/a/stock.csv")) == pytest.approx(ONE_TRIP_T)
    assert catch_from_the_fall(stock) != pytest.approx(ONE_TRIP_T, rel=0.1)


def test_no_figure_draws_the_lone_trip_or_ground(case, monkeypatch):
    leaked, figures = in_figures(case)
    assert leaked == set()
    labels = [text.get_text() for axes in figures["cpue/a_effects"].axes for text in axes.get_xticklabels()]
    assert not any("Nave" in label or LONE in label for label in labels)

    # The search is sharp: without the masks it finds them.
    monkeypatch.setattr(section, "shared", lambda results: results)
    assert in_figures(case)[0] >= {
        "cpue/a_index",
        "cpue/a_steps",
        "cpue/a_surface_1",
        "index_depletion/a",
        "depletion/a_data",
    }


def test_the_masked_archive_is_verified_and_reproduced(case, tmp_path):
    manifest = api.verify(case.archive, inputs=True, results=case.results)
    assert manifest.names_withheld and {"cpue/a/index.csv", "depletion/a/stock.csv"} <= set(manifest.unmasked)
    outcome = api.reproduce(case.archive, tmp_path / "again", cores=2)
    assert not outcome.differences and "cpue/a/index.csv" in outcome.identical

    (tmp_path / "sent").mkdir()
    (sent := tmp_path / "sent/a.zip").write_bytes(case.archive.read_bytes())
    with pytest.raises(api.InputError, match="vessels whose names it withholds"):
        api.reproduce(sent, tmp_path / "elsewhere", inputs=case.folder)


def test_a_changed_selection_is_listed_without_its_names(case):
    previous = open_archive(case.archive)
    settings = whole_settings(previous)
    assert settings["cpue"]["a"]["where"] == {"Matrícula": {"not": [LEFT_OUT]}}
    settings["cpue"]["a"]["where"] = {"Matrícula": {"not": [LONE]}}
    changes = compare(previous, case.results, [], settings, {})["settings"]
    assert changes.to_numpy().tolist() == [["cpue.a.where.Matrícula.not", "withheld", "withheld, and changed"]]

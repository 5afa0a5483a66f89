"""Estimates, trajectories and advice of two assessments, side by side.

Each reader takes a results folder and the files in it that count, and gives one row for each number.
"""

from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath

import pandas as pd

from gigas.inference.checks import fit_warning
from gigas.settings.advice import DEFAULT_BLIM
from gigas.tables.results import read_result, read_selected

ESTIMATE = ["estimate", "lower", "upper"]
_STATUS = ("B_over_Bmsy", "F_over_Fmsy", "p_below_blim", "p_below_bmsy", "p_above_fmsy")
_ADVICE = ["year", *ESTIMATE, "rounded_t", "biomass_date", "warning", "first_year", "fleets", "blim"]
_STEPS_PER_YEAR = {"week": 365.25 / 7, "month": 12, "quarter": 4}

Reader = Callable[[Path, list[str]], Iterator[pd.DataFrame]]


def side_by_side(previous: tuple[Path, list[str]], current: tuple[Path, list[str]]) -> dict[str, pd.DataFrame]:
    """The tables `estimates`, `trajectories` and `advice`. What one side lacks is blank."""
    tables: dict[str, tuple[Reader, list[str], list[str]]] = {
        "estimates": (_parameters, ["run", "parameter", "group"], [*ESTIMATE, "hypothesis", "scale", "warning"]),
        "trajectories": (_trajectories, ["run", "quantity", "time"], [*ESTIMATE, "scale", "warning", "withheld"]),
        "advice": (_advice, ["quantity", "regime"], _ADVICE),
    }
    joined = {}
    for name, (read, keys, values) in tables.items():
        old, new = (_stacked(list(read(*side)), keys, values) for side in (previous, current))
        order = new.index.append(old.index).unique()
        joined[name] = pd.concat([old.add_prefix("previous_").reindex(order), new.reindex(order)], axis=1).reset_index()
    return joined


def _stacked(parts: list[pd.DataFrame], keys: list[str], values: list[str]) -> pd.DataFrame:
    table = pd.concat(parts or [pd.DataFrame()], ignore_index=True).reindex(columns=[*keys, *values])
    table[keys] = table[keys].astype(object).fillna("")
    return table.drop_duplicates(keys).set_index(keys)


def _runs(results: Path, files: list[str], table: str) -> Iterator[pd.DataFrame]:
    """One table of each fitted run, with the run and its warning. Of several hypotheses, only the selected one."""
    for file in map(PurePosixPath, files):
        folder = results / file.parent
        if file.name == f"{table}.csv" and len(file.parts) <= 3 and str(file.with_name("checks.csv")) in files:
            rows = read_selected(results / file)
            yield rows.assign(run=str(file.parent), warning=fit_warning(read_result(folder / "checks.csv")))


def _parameters(results: Path, files: list[str]) -> Iterator[pd.DataFrame]:
    return _runs(results, [file for file in files if not file.startswith("cpue/")], "parameters")


def _trajectories(results: Path, files: list[str]) -> Iterator[pd.DataFrame]:
    biomass = {"biomass_t": "estimate", "biomass_lower_t": "lower", "biomass_upper_t": "upper"}
    for rows in _runs(results, files, "stock"):
        yield rows.rename(columns=biomass).assign(quantity="biomass_t", time=_decimal_years(rows))
    for rows in _runs(results, files, "index"):
        yield rows.rename(columns={"value": "estimate"}).assign(quantity="index", time=_decimal_years(rows))


def _decimal_years(rows: pd.DataFrame) -> pd.Series:
    if "date" in rows:
        dates = pd.to_datetime(rows["date"])
        return (dates.dt.year + (dates.dt.dayofyear - 1) / 366).round(4)
    step = next((step for step in _STEPS_PER_YEAR if step in rows and rows[step].notna().all()), None)
    return (rows["year"] + ((rows[step] - 1) / _STEPS_PER_YEAR[step] if step else 0.0)).astype(float).round(4)


def _advice(results: Path, files: list[str]) -> Iterator[pd.DataFrame]:
    """From the models combined, with each family's weight."""

    def combined(file: str) -> pd.DataFrame:
        rows = read_result(results / file) if file in files else pd.DataFrame(columns=["model"])
        return rows[rows["model"] == "combined"]

    status = combined("risk/status.csv")
    status = status if "blim" in status else status.assign(blim=DEFAULT_BLIM)
    for name in _STATUS:
        columns = {name: "estimate", f"{name}_lower": "lower", f"{name}_upper": "upper"}
        yield status.rename(columns=columns).assign(quantity=name)
    yield combined("risk/largest_catch.csv").rename(columns={"catch_t": "estimate"}).assign(quantity="largest_catch_t")
    if len(status):
        models = read_result(results / "risk/status.csv").reindex(columns=["family", "weight"])
        weights = models.groupby("family").weight.sum().round(6).rename("weight_{}".format)
        yield pd.DataFrame({"quantity": weights.index, "estimate": weights.to_numpy()})

"""The workbook's sheets: which result tables each one gathers."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from gigas.check_names import check_name
from gigas.inference.checks import failed_names
from gigas.models.registry import FAMILIES
from gigas.report.office.units import PARAMETER, unit_of
from gigas.tables.store import Results, matches


@dataclass(frozen=True)
class Sheet:
    """`tables` are patterns of results' names. A sheet that is `by_run` stacks the tables of several runs."""

    name: str
    holds: str
    tables: tuple[str, ...]
    by_run: bool = False
    simulated: bool = False


def _of_runs(name: str, holds: str, *tables: str) -> Sheet:
    return Sheet(name, holds, tables, by_run=True)


SHEETS = (
    Sheet("Status", "The state of the stock in the last year, by model and combined", ("risk/status",)),
    Sheet(
        "Largest catch", "The largest yearly catch within the accepted risks. Quote rounded_t", ("risk/largest_catch",)
    ),
    Sheet("Risk by catch", "The decision table: risks in any projected year, for each catch", ("risk/decision",)),
    Sheet("Risk by effort", "The same for each multiple of the last effort", ("risk/decision_by_effort",)),
    Sheet(
        "Further catch", "The largest further catch in the year within which the data end", ("season/largest_catch",)
    ),
    Sheet("Risk by further catch", "Escapement, F/Fmsy and risks of that year, for each catch", ("season/decision",)),
    Sheet("Influence", "The combined result without each influential index value", ("risk/influence",)),
    Sheet("Projections", "Biomass and catch by scenario and year", ("projections/summary",)),
    Sheet(
        "Projections by fleet", "Each fleet's mean catch and effort, by scenario and year", ("projections/by_fleet",)
    ),
    Sheet("Rule advice", "Next year's advice from each harvest rule", ("management/advice",)),
    Sheet("Rule performance", "Harvest rules in simulated futures", ("management/performance",), simulated=True),
    Sheet(
        "Rules by fleet",
        "Each fleet's mean catch and effort in those futures",
        ("management/by_fleet",),
        simulated=True,
    ),
    Sheet("Checks", "Every check of every run, with its finding and remedy", ("scorecard",)),
    _of_runs(
        "Parameters",
        "Estimates of the runs that the report shows",
        *(f"{own.folder('*')}/parameters" for own in FAMILIES.values()),
    ),
    Sheet("State-space runs", "All state-space runs compared, with sensitivities", ("state_space/comparison",)),
    _of_runs("State-space stock", "Biomass and fishing mortality by year", "state_space/*/annual"),
    _of_runs("Cohort stock", "Biomass, fishing mortality, spawners and recruits by year", "cohort/*/stock"),
    _of_runs("Cohort ages", "Weight, maturity, M and selection by fleet, size group and age", "cohort/*/ages"),
    _of_runs("Size groups", "Each size group's share of the year's recruits", "cohort/*/groups"),
    _of_runs("Selection by size", "Each fleet's selection by weight and length", "cohort/*/selection"),
    _of_runs("Hypotheses", "The production hypotheses compared", "production/hypotheses"),
    _of_runs("Production stock", "Biomass and fishing mortality by hypothesis and year", "production/stock"),
    _of_runs("Depletion stock", "Abundance, biomass and fishing mortality by step", "depletion/*/stock"),
    _of_runs("Seasons", "Escapement in each season, under each assumption about M", "index_depletion/*/cases"),
    _of_runs("CPUE", "Standardised (value) and nominal CPUE", "cpue/*/index"),
    _of_runs("Mean weight", "Mean weight in the catch", "weights/*/mean_weight"),
    Sheet("ENSO phases", "The regime of each year", ("enso/phases",)),
    Sheet("Quotas", "Landings against quotas", ("quotas/comparison",)),
    Sheet("Simulation test", "Each run's scores on simulated stocks", ("simulation_test/scores",), simulated=True),
    Sheet("Landings", "Total landings", ("inputs/landings",)),
    Sheet("Database", "Monthly catch, effort and mean weight by fleet", ("database/monthly",)),
)


def filled_sheets(results: Results) -> Iterator[tuple[Sheet, list[str], pd.DataFrame]]:
    """Each sheet that has rows, with the names of its tables."""
    for sheet in SHEETS:
        names = [name for name in results if any(matches(name, pattern) for pattern in sheet.tables)]
        tables = [_with_run(results, name) if sheet.by_run else results[name] for name in names]
        if tables := [table for table in tables if len(table)]:
            yield sheet, names, _arranged(pd.concat(tables, ignore_index=True))


def _with_run(results: Results, name: str) -> pd.DataFrame:
    """A run's failed checks stand beside its numbers. Each hypothesis has its own, which the status gives."""
    run, checks, table = name.rpartition("/")[0], results["scorecard"], results[name]
    failed = pd.Series(" ".join(failed_names(checks[checks.run == run])), table.index, "str")
    if "hypothesis" in table:
        by_model = results["risk/status"].set_index("model").failed_checks.astype("str")
        failed = (f"{run}/" + table.hypothesis).map(by_model).fillna("")
    if "period" in table:  # a year in one run, and a label such as 2020-12 in another
        table["period"] = table.period.astype("str").str.removesuffix(".0")
    if "parameter" in table:
        table.insert(list(table).index("estimate"), "unit", [unit_of(own, PARAMETER) for own in table.parameter])
    names = [", ".join(map(check_name, codes.split())) for codes in failed]
    return pd.DataFrame({"run": run, "failed_checks": names}, table.index).join(table)


def _arranged(table: pd.DataFrame) -> pd.DataFrame:
    """Stacked runs may differ in their time columns and labels, which belong together at the left."""
    first = ["run", "failed_checks", "hypothesis", "year", "quarter", "month", "week", "date"]
    leading = [name for name in first if name in table] if "failed_checks" in table.columns[:2] else []
    return table[[*leading, *(name for name in table if name not in leading)]].dropna(axis=1, how="all")

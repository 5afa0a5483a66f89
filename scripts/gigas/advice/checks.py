"""The checks that each model fails, and the share of the weight that lies on them."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from gigas.check_names import check_name
from gigas.inference.checks import FAULTS, failed_names
from gigas.inference.diagnostics import mase, scorable
from gigas.inference.residuals import misfits
from gigas.tables.store import Results

FIT_WARNING = "fit_warning"
"""Stands for the `warning` of a model when no failed check in its run's `checks.csv` accounts for it."""
INDEX_SOURCE = "index_source"
"""Stands for the failed checks of the CPUE runs that a model rests on."""
NEGLIGIBLE = 0.005
_EACH_MODELS_OWN = (*FAULTS, "goodness_of_fit")
"""A run of several models makes these checks of each, and its `checks.csv` has those of the selected one.
The others' failures are in the `failed_checks` of its `models.csv`."""


def with_checks(results: Results, run: str, sources: Collection[str]) -> pd.DataFrame:
    """One run's models with `failed_checks`, which their `warning` now names, and `diagnostics` and `mase`.

    `fit_warning` keeps the warning of the fit itself. The diagnostics count for all of its models, and so do the runs
    that it rests on, `sources`. `misfit_depletion` says whether the residuals reject a depletion run among those.
    `warned_checks` are the run's checks that only warn.
    """
    models, checks, diagnostics = results[f"{run}/models"], results[f"{run}/checks"], results / f"diagnostics/{run}"
    failed_indices = index_warning(results, sources)
    inherited = [INDEX_SOURCE] if failed_indices else []
    kinds = [name.removesuffix("/checks") for name in diagnostics if name.count("/") == 1 and name.endswith("/checks")]
    found = [name for kind in kinds for name in failed_names(diagnostics[f"{kind}/checks"])]
    fit_warnings, failed, warnings = models.warning.astype(object).fillna("").astype(str), [], []
    stated = models.reindex(columns=["failed_checks"]).failed_checks.astype(object).fillna("").str.split()
    for selected, warning, own in zip(models.selected, fit_warnings, stated, strict=True):
        own = [name for name in own if name in _EACH_MODELS_OWN]
        own += [name for name in failed_names(checks) if selected or name not in _EACH_MODELS_OWN]
        names = list(dict.fromkeys([*own, *found]))
        failed.append(" ".join([FIT_WARNING] * bool(warning and not own) + names + inherited))
        unsaid = [name for name in names if not (warning and name in _EACH_MODELS_OWN)]
        warning = f"{warning} {failed_indices}".strip()
        warnings.append(
            f"{warning} Failed checks: {', '.join(map(check_name, unsaid))}.".strip() if unsaid else warning
        )
    made = forecasts(diagnostics)
    skill = np.where(models.selected, mase(made) if len(made) else np.nan, np.nan)
    columns = {"failed_checks": failed, "warning": warnings, "diagnostics": " ".join(sorted(kinds)), "mase": skill}
    misfit = any(misfits(results[f"{source}/checks"]) for source in sources if source.startswith("depletion/"))
    fit_warnings = (fit_warnings + f" {failed_indices}").str.strip()
    warned = " ".join(checks.check[checks.status == "warn"].unique())
    return models.assign(fit_warning=fit_warnings, misfit_depletion=misfit, warned_checks=warned, **columns)


def index_warning(results: Results, sources: Collection[str]) -> str:
    """Of the CPUE runs among a run's sources that fail a check; blank if none does."""
    failed = {source: failed_names(results[f"{source}/checks"]) for source in sources if source.startswith("cpue/")}
    return " ".join(
        f"It rests on the index of {source}, which fails its own checks ({', '.join(map(check_name, names))})."
        for source, names in failed.items()
        if names
    )


def fails(models: pd.DataFrame, *checks: str) -> pd.Series:
    """Whether each model fails any of these checks."""
    return models.failed_checks.map(lambda names: not set(checks).isdisjoint(names.split())).astype(bool)


def forecasts(diagnostics: Results) -> pd.DataFrame:
    """The forecasts of a run's hindcast, which are its selected model's. It has no rows without one."""
    if "hindcast/table" not in diagnostics:
        return pd.DataFrame()
    return scorable(diagnostics["hindcast/table"])


def failed_checks(models: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """A row for each check that a model with weight fails: its share of the weight, and the models. Heaviest first."""
    rows = models.assign(weight=models.model.map(weights).fillna(0), check=models.failed_checks.str.split())
    rows = rows[rows.weight > 0].explode("check").dropna(subset="check")
    table = rows.groupby("check", as_index=False).agg(weight=("weight", "sum"), models=("model", ", ".join))
    return table.round({"weight": 6}).sort_values("weight", ascending=False, kind="stable", ignore_index=True)


def warned_weight(models: pd.DataFrame, weights: pd.Series) -> float:
    return round(float(weights.reindex(models.model[models.failed_checks != ""]).sum()), 6)


def shortcoming(failed: pd.DataFrame) -> str:
    """What the models in these rows of `failed_checks` do. One may carry a warning although no check failed."""
    warned = failed.check == FIT_WARNING
    return "fail a check" if not warned.any() else "fail a check or " * (not warned.all()) + "carry a warning"


def combined_warning(models: pd.DataFrame, weights: pd.Series) -> str:
    """What must stand beside a combined number; blank when no weight lies on a model that fails a check."""
    if (doubtful := warned_weight(models, weights)) < NEGLIGIBLE:
        return ""
    failed = failed_checks(models, weights).query("weight >= @NEGLIGIBLE")
    named = failed[failed.check != FIT_WARNING]
    shares = ", ".join(f"{check_name(row.check)} ({row.weight:.0%})" for row in named.itertuples())
    share = "All" if doubtful > 1 - NEGLIGIBLE else f"{doubtful:.0%}"
    said = f"{share} of the weight is on models that {shortcoming(failed)}."
    return f"{said} Failed checks: {shares}." if shares else said

"""Depletion runs, which size the stock but give no MSY. They stand in where no model gives advice."""

from typing import Any

import numpy as np
import pandas as pd

from gigas.advice.checks import index_warning
from gigas.inference.checks import fit_faults
from gigas.inference.residuals import misfits
from gigas.report.conclusions.estimate import Estimate
from gigas.report.section import Blocks
from gigas.report.summary.language import Language
from gigas.tables.calendar import Calendar, step_of
from gigas.tables.store import Results

SHOWN = 4


def is_sound(results: Results, run: str, settings: dict[str, Any]) -> bool:
    """Whether its own checks pass, and those of the CPUE runs among its `sources`."""
    checks = results[f"{run}/checks"]
    return not (fit_faults(checks) or misfits(checks) or index_warning(results, settings["sources"]))


def by_date(results: Results, runs: dict[str, Any]) -> dict[str, Any]:
    """The runs' settings, in the order in which their data end."""
    ends = {run: first_days(results[f"{run}/stock"], own)[-1:].tolist() for run, own in runs.items()}
    return {run: runs[run] for run in sorted(runs, key=ends.__getitem__)}


def single_runs(page: Blocks, _: Language, results: Results, runs: dict[str, Any]) -> None:
    """`runs` holds their settings and `sources`, by folder. The last few are shown."""
    for run, settings in list(runs.items())[-SHOWN:]:
        stage, name = run.split("/")
        if index_warning(results, settings["sources"]):
            page.warning(
                _(
                    "The fit ‘{name}’ rests on an index that fails its checks, and gives no number to advise from.",
                    name=name,
                )
            )
        elif not is_sound(results, run, settings):
            page.warning(_("The fit ‘{name}’ fails its checks, and gives no number to advise from.", name=name))
        elif stage == "depletion":
            page.text(_biomass(_, name, results[f"{run}/stock"], settings))
        else:
            page.text(_escapement(_, name, results / run, settings))
    if (rest := len(runs) - SHOWN) > 0:
        page.text(_.plural("The report has one more fit.", "The report has {count} more fits.", rest))


def first_days(table: pd.DataFrame, settings: dict[str, Any]) -> np.ndarray:
    """Of each row's step."""
    calendar = Calendar(step_of(table), settings["calendar"])
    return calendar.start(calendar.periods(table)).astype("datetime64[D]")


def _last_date(_: Language, stock: pd.DataFrame, settings: dict[str, Any]) -> str:
    day = first_days(stock, settings)[-1].item()
    return _.when(day, day)


def _biomass(_: Language, name: str, stock: pd.DataFrame, settings: dict[str, Any]) -> str:
    if settings["relative"]:
        return _("The fit ‘{name}’ is to a sample of the fleet, so it gives only a trend.", name=name)
    last = stock.iloc[-1]
    fields = {"name": name, "when": _last_date(_, stock, settings), "middle": _.tonnes(last.biomass_t, 2)}
    if not np.isfinite(last.biomass_upper_t):
        return _("The fit ‘{name}’ puts biomass {when} at about {middle}, but the data set no upper limit.", **fields)
    return _(
        "The fit ‘{name}’ puts biomass {when} at about {middle} (95% interval: {lower} to {upper}).",
        lower=_.amount(last.biomass_lower_t, 2),
        upper=_.tonnes(last.biomass_upper_t, 2),
        **fields,
    )


def _escapement(_: Language, name: str, folder: Results, settings: dict[str, Any]) -> str:
    cases, target_pct = folder["cases"], settings["target_pct"]
    case = cases.iloc[0]
    said = [
        _(
            "In the season ‘{name}’, fishing had left {middle} of the biomass {when} (95% interval: {lower} to "
            "{upper}). The target is {target}.",
            when=_last_date(_, folder["stock"], settings),
            name=name,
            target=_.level(target_pct / 100),
            **_.interval(Estimate.of(case, "escapement_pct"), 100),
        )
    ]
    amount = _.tonnes(abs(case.further_catch_t), 2)
    if case.further_catch_t >= 0:
        said.append(
            _(
                "At that date about {amount} more could be caught, with an even chance of missing the target.",
                amount=amount,
            )
        )
    else:
        said.append(_("The catch was above what the target allows by about {amount}.", amount=amount))
    if case.further_catch_t_lower < 0 <= case.further_catch_t_upper:
        said.append(_("Within the 95% interval, the target may or may not have been met."))
    if cases.escapement_pct.min() < target_pct <= cases.escapement_pct.max():
        said.append(_("Whether the target is met depends on the assumed natural mortality."))
    return " ".join(said)

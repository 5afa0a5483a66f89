"""The generalised depletion runs."""

from typing import Any

import numpy as np
import pandas as pd

from gigas.inference.checks import fit_warning
from gigas.inference.residuals import misfits
from gigas.report.figures.depletion import areas, fits, stock
from gigas.report.figures.depletion.run import Run
from gigas.report.numbers import number, percent
from gigas.report.section import Section
from gigas.settings.depletion import DepletionSettings
from gigas.tables.store import Results

VARIANTS_SHOWN = 20
PULSES_SHOWN = 12


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Depletion models"
    section.text(
        "Each fleet's catch in numbers is predicted from its effort and from an abundance that pulses of recruits "
        "raise and that natural mortality and the catches lower. The stock's size is seen only through how fast "
        "catches deplete it, so the data often set no upper limit. Either limit holds only if the model describes "
        "the stock: where animals recruit all year, even the lower one can lie above the truth."
    )
    for name, own in facts["runs"].items():
        run = Run(name, results / "depletion" / name, DepletionSettings.model_validate(own))
        section.heading(f"Run {name}")
        _conclude(section, run)
        section.checks(run.table("checks"))
        _parameters(section, run)
        _variants(section, run)
        fits.data(section, run)
        fits.catches(section, run)
        fits.correlations(section, run)
        stock.recruitment(section, run)
        _pulses(section, run)
        stock.trajectories(section, run)
        _years(section, run)
        areas.flows(section, run)
        stock.spawners(section, run)


def _conclude(section: Section, run: Run) -> None:
    table = run.table("stock")
    last, when, checks = table.iloc[-1], run.labels(table)[-1], run.table("checks")
    lower, warning = number(last.biomass_lower_t), fit_warning(checks)
    if misfits(checks):
        limits = "no limit can be given"
        warning = f"{warning} The model fails its residual tests, so the stock may be far smaller or larger.".strip()
    elif np.isfinite(last.biomass_upper_t):
        limits = f"95% interval {lower} to {number(last.biomass_upper_t)} t"
    else:
        limits = f"lower 95% limit {lower} t if the model is true; the data set no upper limit"
    sentence = f"{run.quantity('biomass')} in {when} is estimated at {number(last.biomass_t)} t ({limits})."
    if np.isfinite(last.biomass_corrected_t) and not misfits(checks):
        sentence += f" Corrected for bias, it is {number(last.biomass_corrected_t)} t."
    section.lead(sentence)
    if warning:
        section.summary.warning(f"Depletion run {run.name}: {sentence} {warning} Do not base advice on it.")
    else:
        section.summary.text(f"Depletion run {run.name}: {sentence}")
    if misfits(checks):
        section.warning(
            "The residuals reject the model, and every interval below takes it to be true. Do not use a lower limit as "
            "a floor: on simulated stocks of cohorts it was usually above the truth."
        )
    if run.settings.relative:
        section.warning("The data are a sample of the fleet. Abundance and biomass are relative: use only their trend.")


def _parameters(section: Section, run: Run) -> None:
    table = run.table("parameters")
    names = {
        "M": "M (per year)",
        "N0": "N0 (individuals)",
        "sd": "Error sd (of the log, or individuals)",
        "mean_abundance": "Mean abundance (individuals)",
        "mean_abundance_corrected": "Mean abundance, corrected for bias",
    }
    shown = pd.DataFrame(
        {
            "Parameter": table.parameter.replace(names),
            "Fleet or area": table.group,
            "Estimate": table.estimate,
            "SE": table.se,
            "Lower 95%": table.lower,
            "Upper 95%": table.upper,
            "Prior": table.parameter.map({name: str(prior) for name, prior in run.settings.priors.stated.items()}),
            "Variance from gaps": table.gap_share.where(table.parameter != "mean_abundance_corrected"),
        }
    )
    caption = (
        "Estimates. The interval of mean abundance is from its adjusted profile; a parameter at a bound has no SE."
    )
    if table.gap_share.max() > 0:
        caption += " Refits to the imputed data sets are pooled by Rubin's rules."
    else:
        shown = shown.drop(columns="Variance from gaps")
    section.table(shown, caption, {"Variance from gaps": percent})


def _variants(section: Section, run: Run) -> None:
    table = run.table("variants")
    if len(table) == 1:
        return
    shown = table[(table.index < VARIANTS_SHOWN) | table.selected]
    headers = {
        "flows": "Flows",
        "likelihood": "Likelihood",
        "n_pulses": "Pulses",
        "aic": "AIC",
        "aicc": "AICc",
        "gradient": "Gradient",
        "mean_cv": "Mean CV",
        "mean_abundance_n": "Mean abundance",
        "reason": "Outcome",
    }
    columns = [name for name in headers if name not in ("flows", "likelihood") or table[name].nunique() > 1]
    caption = "Variants. AIC is from the full likelihood on the same steps, and searched dates count as parameters."
    if len(shown) < len(table):
        caption += f" These are {len(shown)} of the {len(table)} in variants.csv."
    formats = {
        "AIC": "{:,.1f}".format,
        "AICc": "{:,.1f}".format,
        "Gradient": "{:.0e}".format,
        "Mean abundance": "{:.2e}".format,
    }
    section.table(shown[columns].rename(columns=headers), caption, formats, list(shown.selected))


def _pulses(section: Section, run: Run) -> None:
    table = run.table("pulses")
    if not 0 < len(table) <= PULSES_SHOWN:
        return
    shown = pd.DataFrame(
        {
            "Date": run.labels(table),
            "Fleet": table.fleet,
            "Individuals": table.size_n,
            "SE": table.size_se_n,
            "Mean weight before (kg)": table.weight_before_kg,
            "After (kg)": table.weight_after_kg,
            "Suggests": table.evidence,
        }
    )
    section.table(shown, "Pulses. A fall in mean weight suggests recruits, and a rise suggests larger immigrants.")


def _years(section: Section, run: Run) -> None:
    table = run.table("years")
    if len(table) < 2:
        return
    headers = {
        "year": "Year",
        "catch_t": "Catch (t)",
        "escapement_t": "Escapement (t)",
        "escapement_se_t": "SE (t)",
        "catch_over_escapement": "Catch / escapement",
        "catch_over_escapement_se": "SE",
    }
    caption = "Each year's catch against the biomass at its last step, with delta-method standard errors."
    section.table(table[list(headers)].rename(columns=headers), caption)

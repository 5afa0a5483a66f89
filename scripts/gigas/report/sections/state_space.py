"""The state-space runs: one comparison of them all, then the main runs in full."""

from pathlib import PurePath
from typing import Any

import pandas as pd

from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.report.figures import state_space as figures
from gigas.report.numbers import chance, number
from gigas.report.section import Section
from gigas.report.style import scaled
from gigas.tables.store import Results

_NAMES = {
    "final_biomass_t": "Last biomass",
    "B_over_Bmsy": "Last B/Bmsy",
    "F_over_Fmsy": "Last F/Fmsy",
    "annual_B_over_Bmsy": "Year's mean B/Bmsy",
    "annual_F_over_Fmsy": "Year's mean F/Fmsy",
}
_IN_TONNES = ("K", "MSY", "Bmsy", "final_biomass_t")
_STATISTICS = {"mean": "Mean", "lower": "2.5%", "q25": "25%", "estimate": "50%", "q75": "75%", "upper": "97.5%"}


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "State-space production model"
    section.text(
        "A Bayesian Pella-Tomlinson model with process and observation error, fitted to the landings and to indices "
        "of abundance. The paper's form follows SPRFMO SC11-SQ08. The robust form also lets each index's availability "
        "(the share of the stock within its fleet's reach) drift, allows for outliers, and fishes throughout the year. "
        "Estimates are posterior medians with 95% credible limits. F is catch over biomass, and F, r and MSY are per "
        "year whatever the step."
    )
    comparison = results.get("state_space/comparison", pd.DataFrame())
    if len(comparison) > 1:
        _comparison(section, comparison)
    for run, settings in facts["runs"].items():
        _run(
            section,
            run,
            results / "state_space" / run,
            facts["blim"],
            _catchability(settings),
            robust=settings["form"] == "robust",
            quick=settings["method"] == "quick",
        )
    if len(comparison) > len(facts["runs"]):
        section.text("The other runs' tables and draws are in their folders under state_space/.")


def _with_limits(row: pd.Series, name: str, divisor: float = 1) -> str:
    if pd.isna(row[name]):
        return "–"
    middle, lower, upper = (row[name + end] / divisor for end in ("", "_lower", "_upper"))
    show = number if name.startswith("MSY") else "{:.2f}".format
    return f"{show(middle)} ({show(lower)}\N{WORD JOINER}–\N{WORD JOINER}{show(upper)})"


def _msy(row: pd.Series, divisor: float) -> str:
    if not row.varies:
        return _with_limits(row, "MSY_cool", divisor)
    return "; ".join(f"{regime} {_with_limits(row, f'MSY_{regime}', divisor)}" for regime in REGIMES)


def _score(row: pd.Series) -> str:
    if pd.isna(row.delta_score):
        return f"set {row.data_set}"
    difference = f"+{row.delta_score:.1f} ± {row.delta_score_se:.1f}" if row.delta_score else "best"
    return f"set {row.data_set}: {difference}{'' if row.score_reliable else ' (unreliable)'}"


def _comparison(section: Section, runs: pd.DataFrame) -> None:
    section.heading("All runs compared")
    sound = runs[runs.converged == "pass"]
    divisor, unit = scaled(runs.MSY_cool.median() / 10, "t")
    if len(sound) > 1:
        yields = sound[["MSY_cool", "MSY_warm"]].to_numpy() / divisor
        section.lead(
            f"Across the {len(sound)} runs that converged, of {len(runs)}, median MSY lies between "
            f"{number(yields.min())} and {number(yields.max())} {unit}, the last year's B/Bmsy between "
            f"{sound.B_over_Bmsy.min():.2f} and {sound.B_over_Bmsy.max():.2f}, and its F/Fmsy between "
            f"{sound.F_over_Fmsy.min():.2f} and {sound.F_over_Fmsy.max():.2f}."
        )
    verdicts = {"pass": "sound", "warn": "size rests on priors", "fail": "not identified"}
    rows = [
        {
            "Run": row.run + ("" if row.advice else " *"),
            "Form": row.form + ", quick" * (row.method == "quick"),
            f"MSY ({unit})": _msy(row, divisor),
            "B/Bmsy": _with_limits(row, "B_over_Bmsy"),
            "F/Fmsy": _with_limits(row, "F_over_Fmsy"),
            "P(healthy)": chance(row.p_healthy),
            "Predictive score": _score(row),
            "Fit": verdicts[row.identified] if row.converged == "pass" else "not converged",
        }
        for _, row in runs.iterrows()
    ]
    section.table(
        pd.DataFrame(rows),
        "Every run, with status in its last year. With annual steps, the paper's form gives biomass on 1 January and "
        "the robust form the year's mean. Healthy is B above Bmsy and F below Fmsy. The score is -2 elpd by "
        "leave-one-out cross-validation, as its distance from the best run on the same set of data, ± its standard "
        "error; runs on different sets cannot be ranked."
        + " A quick run is an approximation, whose limits tend to be too narrow." * bool((runs.method == "quick").any())
        + ("" if runs.advice.all() else " * A sensitivity, kept out of the combined advice."),
    )
    if runs.B_over_Bmsy.notna().any():
        caption = (
            "Medians and 95% limits of every run. An open point is a run that did not converge or is not identified. "
            "Blue and red are the cool and warm regimes of a run whose parameters differ between them."
        )
        section.figure(figures.comparison(runs), "comparison", caption)


def _catchability(settings: dict[str, Any]) -> str:
    """Blank if it is constant, but for availability."""

    def by_index(key: str) -> dict[str, Any]:
        given = settings[key] if isinstance(settings[key], dict) else {"every index": settings[key]}
        return {name: value for name, value in given.items() if value}

    said = [
        f"The catchability of {name} is taken to change by {creep:+.1%} a year, from q in the first year."
        for name, creep in by_index("creep").items()
    ]
    for name, driver in by_index("enso_catchability").items():
        series = "ENSO" if driver is True else driver["series"] or f"the series in {PurePath(driver['file']).name}"
        lag = "" if driver is True or not driver["lag"] else f", with a lag of {driver['lag']} months"
        said.append(f"The catchability of {name} follows {series}{lag}.")
    return " ".join(said)


def _run(
    section: Section, run: str, folder: Results, blim: float, catchability: str, *, robust: bool, quick: bool
) -> None:
    parameters, checks, stock, annual, fitted, densities, traces = (
        folder[name] for name in ("parameters", "checks", "stock", "annual", "fitted", "prior_posterior", "traces")
    )
    section.heading(f"Run: {run} ({'robust' if robust else 'paper'} form{', quick approximation' * quick})")
    section.checks(checks)
    if parameters.empty:
        return
    last, finer = annual.iloc[-1], len(stock) > len(annual)
    when = "On average over" if finer or robust else "At the start of"
    section.lead(
        f"{when} {last.year:.0f}, B/Bmsy is {_with_limits(last, 'B_over_Bmsy')}. That year's F/Fmsy is "
        f"{_with_limits(last, 'F_over_Fmsy')}. The probability that biomass is below Bmsy is "
        f"{chance(last.p_overfished_only + last.p_overfished_and_overfishing)}, "
        f"and below Blim ({blim:g} Bmsy) {chance(last.p_below_blim)}."
    )
    section.text(catchability)
    for year in annual.dropna(subset="catch_lower_t").tail(3).itertuples():
        middle, lower, upper = map(number, (year.catch_t, year.catch_lower_t, year.catch_upper_t))
        section.text(f"The modelled catch of {year.year} is estimated at {middle} t ({lower} to {upper}).")
    _quantiles(section, parameters, run)
    shading = " Warm periods are shaded." if (stock.regime == "warm").any() else ""
    biomass = "mean biomass in" if robust else "biomass at the start of"
    caption = f"{run}: {biomass} each step, fishing mortality and their ratios, with 95% limits."
    section.figure(figures.trajectories(stock, blim), f"{run}_stock", f"{caption} The dotted line is Blim.{shading}")
    caption = f"{run}: Kobe plot of medians, with draws for the last year and the probability of each quadrant."
    caption += " A year is the mean of its steps." * finer
    section.figure(figures.kobe(annual, traces), f"{run}_kobe", caption)
    caption = (
        f"{run}: each index with its fit. The dark band holds the fit's 95% limits, and the light band should hold "
        "95% of observations. Beside it are the log residuals over time and against normal quantiles."
    )
    caption += " The dashed line is what biomass and catchability predict, and availability makes up the rest." * robust
    section.figure(figures.index_fits(fitted), f"{run}_indices", caption)
    if len(densities):
        caption = f"{run}: prior and posterior densities. Where the two agree, the data say nothing."
        caption += " A flat prior on q by itself moves K to the dashed curve." * bool(densities.implied.notna().any())
        section.figure(figures.prior_posterior(densities), f"{run}_priors", caption)
    if not quick:
        caption = f"{run}: thinned draws in the order in which they were made, a colour for each chain."
        section.figure(figures.traces(traces), f"{run}_traces", caption)


def _quantiles(section: Section, parameters: pd.DataFrame, run: str) -> None:
    in_tonnes = parameters.parameter.isin(_IN_TONNES)
    divisor, unit = scaled(parameters.estimate[parameters.parameter == "MSY"].min() / 10, "t")
    names = parameters.parameter.replace(_NAMES).str.replace("_", " ") + in_tonnes.map({True: f" ({unit})", False: ""})
    values = parameters[list(_STATISTICS)].div(in_tonnes.map({True: divisor, False: 1}), axis=0)
    periods = parameters.period.astype("string").str.removesuffix(".0")
    table = pd.DataFrame(
        {"Quantity": names, "Group or period": parameters.group.astype("string").fillna(periods)}
    ).join(values.rename(columns=_STATISTICS).assign(**{"ESS": parameters.ess, "R-hat": parameters.rhat}))
    priors = parameters.dropna(subset="prior").drop_duplicates("parameter")
    listed = "; ".join(
        f"{row.parameter.replace('_sd', '').replace('_', ' ')} {row.prior}" for row in priors.itertuples()
    )
    caption = f"{run}: posterior quantiles. 'Last' is the last step, and q is per tonne. Priors: {listed}."
    table = table.drop(columns=["ESS", "R-hat"]) if parameters.rhat.isna().all() else table
    section.table(table, caption, {"ESS": "{:,.0f}".format, "R-hat": "{:.3f}".format})

"""The cohort runs."""

from collections.abc import Callable, Hashable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from gigas.inference.checks import labelled
from gigas.models.cohort.checks import REJECTED
from gigas.report.figures import cohort as figures
from gigas.report.figures import frequencies
from gigas.report.figures.state_space import trajectories
from gigas.report.numbers import chance, listed, number
from gigas.report.section import Section
from gigas.tables.standard import OTHER_FLEETS
from gigas.tables.store import Results

FLEETS_IN_A_FIGURE, SERIES_IN_A_FIGURE = 4, 9
_NAMES = {
    "final_biomass_t": "Last year's biomass (t)",
    "MSY": "MSY (t)",
    "Bmsy": "Bmsy (t)",
    "B_over_Bmsy": "Last year's B/Bmsy",
    "F_over_Fmsy": "Last year's F/Fmsy",
    "escapement": "Last year's escapement",
    "unfished_spawners_t": "Unfished spawners (t)",
    "effective_sample_size": "Median effective sample size",
}


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Cohort model"
    section.text(
        "Monthly cohorts grow, are fished, spawn and die. The model is fitted to each fleet's catch, and to any "
        "effort, mean weights, size frequencies, landings and indices. The animals in the catch get smaller as fishing "
        "rises, which helps to size the stock. Biomass is the year's mean fishable biomass: that which the fleets "
        "select, weighted by their recent shares of F. F is catch over that biomass, per year. Estimates have 95% "
        "limits."
    )
    for run, settings in facts["runs"].items():
        folder = results / "cohort" / run
        section.heading(f"Run: {run}")
        section.checks(folder["checks"])
        if len(folder["parameters"]):
            _status(section, run, folder, settings, facts["blim"])
            _estimated_catch(section, run, folder["estimated_catch"])
            _rests_on(section, run, folder["rests_on"])
            _biology(section, run, folder)
            _fits(section, run, folder)
            _estimates(section, run, folder["parameters"])


def _status(section: Section, run: str, folder: Results, settings: dict[str, Any], blim: float) -> None:
    stock, rows = folder["stock"], folder["parameters"].set_index("parameter")
    last = stock.iloc[-1]

    def shown(name: str) -> str:
        return "{} ({} to {})".format(*map(number, rows.loc[name, ["estimate", "lower", "upper"]]))

    section.lead(
        f"In {last.year}, fishable biomass is {shown('final_biomass_t')} t, B/Bmsy is {shown('B_over_Bmsy')} and "
        f"F/Fmsy is {shown('F_over_Fmsy')}. The probability that biomass is below Bmsy is "
        f"{chance(last.p_overfished_only + last.p_overfished_and_overfishing)}, and below Blim "
        f"({blim:g} Bmsy) {chance(last.p_below_blim)}."
    )
    section.text(f"{_assumed(folder['parameters'], folder['ages'], settings)} {_fleets(folder, settings)}")
    caption = f"{run}: fishable biomass, fishing mortality and their ratios. The dotted line is Blim.{_shading(stock)}"
    section.figure(trajectories(stock, blim), f"{run}_stock", caption)


def _shading(stock: pd.DataFrame) -> str:
    return " Warm years are shaded." if (stock.regime == "warm").any() else ""


def _assumed(parameters: pd.DataFrame, ages: pd.DataFrame, settings: dict[str, Any]) -> str:
    creep = f"changes by {settings['creep']:+.1%} a year" if settings["creep"] else "has no lasting trend"
    dying = " Mature animals die faster than others." * settings["spawning_death"]
    if not settings["groups"]:
        return (
            f"This takes as known that animals mature at {settings['maturity_months']:g} months and live to "
            f"{settings['lifespan_months']}, and that catchability {creep}.{dying}"
        )
    estimated = parameters[parameters.parameter == "maturity_months"].set_index("group").estimate
    lifespans = ages.groupby("group", sort=False).age_months.max()
    groups = [
        f"‘{name}’ matures at {_maturity(name, estimated, settings)} and lives to {months}"
        for name, months in lifespans.items()
    ]
    return (
        f"The stock has {len(groups)} size groups: {'; '.join(groups)}. This takes as known the number of groups, "
        f"their lifespans, and that catchability {creep}.{dying}"
    )


def _maturity(group: Hashable, estimated: pd.Series, settings: dict[str, Any]) -> str:
    if group in estimated:
        return f"an estimated {estimated[group]:.1f} months"
    return f"a given {settings['groups'][group]['maturity_months']:g} months"


def _fleets(folder: Results, settings: dict[str, Any]) -> str:
    said = [f"Gear selects by {'size' if len(folder['selection']) else 'age'}."]
    if borrowed := [f"‘{fleet}’ has that of ‘{lender}’" for fleet, lender in settings["selection_like"].items()]:
        said.append(f"Not every fleet has its own selection: {listed(borrowed)}.")
    if OTHER_FLEETS in set(folder["fishing"].fleet):
        said.append(f"‘{OTHER_FLEETS}’ takes the landings that the named fleets do not.")
    return " ".join(said)


def _estimated_catch(section: Section, run: str, rows: pd.DataFrame) -> None:
    if rows.empty:
        return
    rows = rows.assign(fleet=[*rows.fleet.iloc[:-1], "In all"]) if len(rows) > 2 else rows.head(1)
    names = {"fleet": "Fleet", "first_month": "From", "last_month": "To", "catch_t": "Catch (t)"}
    names |= {"catch_lower_t": "2.5%", "catch_upper_t": "97.5%"}
    caption = (
        f"{run}: catch that is not reported, and is estimated. It follows the fleet's own past, and any effort, sizes, "
        "indices and landings of that time. The limits of the stock's status include this uncertainty."
    )
    section.table(rows[list(names)].rename(columns=names), caption)


def _rests_on(section: Section, run: str, cases: pd.DataFrame) -> None:
    caption = (
        f"{run}: what the stock's size rests on. Each row is a refit with one assumption changed (blue) or one kind of "
        "data left out (orange). The data reject a case with an open point. A line that leaves the panel means that "
        "the remaining data do not size the stock."
    )
    section.figure(figures.rests_on(cases, cases.delta_nll > REJECTED), f"{run}_rests_on", caption)
    names = {"case": "Case", "biomass_t": "Biomass (t)", "ratio": "Ratio", "MSY": "MSY (t)"}
    names |= {"B_over_Bmsy": "B/Bmsy", "F_over_Fmsy": "F/Fmsy", "delta_nll": "Loss of fit"}
    caption = f"{run}: the same refits. The data reject a loss of fit, in log likelihood, above {REJECTED}."
    section.table(cases[list(names)].rename(columns=names), caption, {"Loss of fit": "{:z.1f}".format})


def _biology(section: Section, run: str, folder: Results) -> None:
    stock, ages, groups, selection = (folder[name] for name in ("stock", "ages", "groups", "selection"))
    caption = (
        f"{run}: mean spawning biomass, yearly recruits, each fleet's F at its most selected age, and escapement: the "
        "spawners as a share of what the same recruits would have given without fishing."
    )
    section.figure(figures.cohorts(stock, folder["fishing"]), f"{run}_cohorts", caption)
    caption = f"{run}: growth, maturity and M, the season of recruitment, and size in the years of monthly data."
    section.figure(figures.biology(ages, folder["season"], stock), f"{run}_biology", caption)
    if groups.group.nunique() > 1:
        caption = f"{run}: each size group's share of the year's recruits.{_shading(stock)}"
        section.figure(figures.group_shares(groups, stock), f"{run}_groups", caption)
    figure = figures.selection_by_size(selection) if len(selection) else figures.selection_by_age(ages)
    section.figure(
        figure, f"{run}_selection", f"{run}: each fleet's selection by {'size' if len(selection) else 'age'}."
    )


def _fits(section: Section, run: str, folder: Results) -> None:
    def in_parts(
        draw: Callable[[pd.DataFrame], Figure], rows: pd.DataFrame, most: int, name: str, caption: str
    ) -> None:
        """So that each figure fits a page. The first has the plain name."""
        series = rows.groupby(["kind", "series"], sort=False)
        count = -(-series.ngroups // most)
        for k in range(count):
            part = rows[series.ngroup() * count // series.ngroups == k]
            which = f" Part {k + 1} of {count}." * (count > 1)
            section.figure(draw(part), f"{run}_{name}" + f"_{k + 1}" * (k > 0), f"{run}: {caption}{which}")

    fitted, samples = folder["fitted"], folder["frequencies"]
    caption = "observations (points) with the fit (lines), and their residuals in standard deviations."
    in_parts(figures.fits, fitted[fitted.kind.isin(figures.FITTED_LABELS)], SERIES_IN_A_FIGURE, "fits", caption)
    if samples.empty:
        return
    caption = (
        f"{run}: size frequencies of all months together, with each sample weighted by its effective size. A class's "
        "area is its share. The end classes also hold all smaller or larger animals."
    )
    section.figure(frequencies.pooled(samples), f"{run}_frequencies", caption)
    caption = "size frequencies by year. Each year is drawn to the same height."
    in_parts(frequencies.by_year, samples, FLEETS_IN_A_FIGURE, "frequencies_by_year", caption)
    caption = (
        "residuals of the size frequencies, in standard deviations. Red is more animals than fitted, blue is fewer, "
        "and grey has no sample to show. A band of one colour is a size that the model misses."
    )
    in_parts(frequencies.residuals, samples, FLEETS_IN_A_FIGURE, "frequency_residuals", caption)


def _estimates(section: Section, run: str, parameters: pd.DataFrame) -> None:
    rows = parameters.fillna({"group": "", "prior": ""})
    names = [labelled(_NAMES.get(name, name), group) for name, group in zip(rows.parameter, rows.group, strict=True)]
    table = {"Quantity": names, "Estimate": rows.estimate, "2.5%": rows.lower, "97.5%": rows.upper}
    caption = (
        f"{run}: estimates. 'From the data' is the share of the prior's variance that the data removed. The errors' "
        "standard deviations and correlations, and the effective sample sizes, are estimated without limits."
    )
    table |= {"Prior": rows.prior, "From the data": rows.learned}
    section.table(pd.DataFrame(table), caption, {"From the data": "{:.0%}".format})

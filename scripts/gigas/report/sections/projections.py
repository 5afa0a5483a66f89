"""Projections: the main models in full, and the others in one comparison."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from gigas.catches.shares import fleets_in
from gigas.models.registry import family_of
from gigas.report.advice_tables import whose_catch
from gigas.report.fleet_tables import projections_by_fleet
from gigas.report.numbers import chance, listed
from gigas.report.section import Section
from gigas.report.style import GREY, colour, legend_above, panels, scaled, whole_numbers
from gigas.report.warned_table import warned_table
from gigas.tables.store import Results

IN_FULL = 3
_LINES = ("-", "--", "-.", ":")


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Projections"
    summary, steps = (results[f"projections/{name}"] for name in ("summary", "steps"))
    if summary.empty:
        section.warning("No model was fitted, so nothing could be projected.")
        return
    status = results["risk/status"]
    # The projections do not wait for the diagnostics, whose failures the status has.
    summary = summary.assign(warning=summary.model.map(status.set_index("model").warning.astype(object).fillna("")))
    baseline = "its last step" if facts.get("f_baseline") == "last_step" else "its last twelve months"
    section.text(
        f"Each draw of each model is projected at multiples of the F of {baseline}, at Fmsy and at fixed catches. A "
        "catch is F times the biomass that the model's status refers to, at the start of a step or its mean over the "
        "step, and is capped at what the stock can give. A model whose parameters differ by regime is projected "
        "once for each, with that regime lasting throughout and setting Bmsy. Values are medians. A flag is the "
        "largest yearly share of draws in which the catch is capped, or in which an F that is a share of the starting "
        "biomass exceeds 1."
    )
    if whose := whose_catch(fleets_in(summary.fleets)).strip():
        section.text(f"{whose} Only at Fmsy do all fleets change their effort.")
    main, by_fleet = _main_models(summary, status), results["projections/by_fleet"]
    for model in main:
        _in_full(section, model, summary[summary.model == model], steps[steps.model == model])
        projections_by_fleet(section, by_fleet[by_fleet.model == model])
    if len(others := summary[~summary.model.isin(main)]):
        section.heading("Other runs")
        scenario = "1 x F" if (others.scenario == "1 x F").any() else "Fmsy"
        rows = others[others.scenario == scenario]
        for year, own in rows.groupby(rows.groupby("model").year.transform("max")):
            caption = f"The other runs at {scenario}, at the end of {year}. The rest is in projections/summary.csv."
            _others(section, own, caption)


def _others(section: Section, rows: pd.DataFrame, caption: str) -> None:
    last = rows[rows.year == rows.year.max()].reset_index(drop=True)
    table = _table(rows, "model").drop(columns=["Lower 95%", "Upper 95%", "P(B>now)"])
    if len({family_of(model).name for model in table.Model}) == 1:
        table["Model"] = table.Model.str.partition("/")[2]
    warned_table(section, dict(table.items()), last, caption, [])


def _main_models(summary: pd.DataFrame, status: pd.DataFrame) -> list[str]:
    """The only projected model of a family, and the other families' models with the most weight."""
    projected = status[status.model.isin(summary.model)]
    ranked = projected.sort_values(["family", "weight"], ascending=[True, False])
    main = ranked[~ranked.family.duplicated(keep=False) | (ranked.weight > 0)]
    return list((main if len(main) else ranked).model[:IN_FULL])


def _in_full(section: Section, model: str, summary: pd.DataFrame, steps: pd.DataFrame) -> None:
    section.heading(model)
    warning = summary.warning.iloc[0]
    section.warning(warning and f"{warning} The projections below carry this warning.")
    if pd.notna(carried_on := summary.carried_on.iloc[0]):
        section.text(f"From its last step to the start of {summary.year.min()}, it is carried on: {carried_on}.")
    caption = f"Projected biomass of {model} at each harvest rate: medians, and the 95% interval at Fmsy. {warning}"
    section.figure(_figure(summary, steps), model, caption.strip())
    caption = (
        f"Projections of {model}. Biomass and probabilities are for the end of {summary.year.max()}; 'now' is the "
        f"biomass of its status. Every year is in projections/summary.csv. {warning}"
    )
    section.table(_table(summary, "scenario"), caption.strip())
    if steps.steps_per_year.iloc[0] > 1:
        first = steps[(steps.year == steps.year.min()) & steps.fixed_catch_t.isna()]
        step = "month" if steps.steps_per_year.iloc[0] == 12 else "quarter"
        table = pd.DataFrame({step.capitalize(): first.period.unique()})
        for (regime, scenario), own in first.groupby(["regime", "scenario"], sort=False):
            table[scenario if regime == "any" else f"{scenario}, {regime}"] = own.catch_t.to_numpy()
        caption = (
            f"TAC (t) of {model} for each {step} of {first.year.iloc[0]}. These medians need not sum to the median "
            f"annual TAC. Later years are in projections/steps.csv. {warning}"
        )
        section.table(table, caption.strip() + whose_catch(fleets_in(steps.fleets)))


def _table(summary: pd.DataFrame, key: str) -> pd.DataFrame:
    years = sorted(summary.year.unique())
    last = summary[summary.year == years[-1]].reset_index(drop=True)
    names = last[key].mask(last.fixed_catch_t.notna(), last.fixed_catch_t.map("{:,.0f}\N{NO-BREAK SPACE}t".format))
    table = pd.DataFrame({key.capitalize(): names})
    if (last.regime != "any").any():
        table["Regime"] = last.regime
    divisor, unit = (1e3, "kt") if last.end_biomass_t.max() > 1e5 else (1.0, "t")
    whose = f" of {listed(fleets)}," if (fleets := fleets_in(summary.fleets)) else ""
    for year in (years[0], years[-1]):
        table[f"TAC{whose} {year} ({unit})"] = summary.catch_t[summary.year == year].to_numpy() / divisor
    for header, name in {f"Biomass ({unit})": "", "Lower 95%": "_lower", "Upper 95%": "_upper"}.items():
        table[header] = last[f"end_biomass{name}_t"] / divisor
    table["B/Bmsy"] = last.end_B_over_Bmsy.map("{:.2f}".format)
    for name, header in {"above_bmsy": "B>Bmsy", "above_now": "B>now", "below_blim": "B<Blim"}.items():
        table[f"P({header})"] = last[f"end_p_{name}"].map(chance)
    flags = summary.groupby(["model", "regime", "scenario"], sort=False)[["p_f_above_1", "p_capped"]].max()
    for header, shares in {"Flag: F>1": flags.p_f_above_1, "Flag: capped": flags.p_capped}.items():
        if shares.any():
            table[header] = [chance(share) if share > 0 else "" for share in shares]
    return table


def _figure(summary: pd.DataFrame, steps: pd.DataFrame) -> Figure:
    ends = summary[summary.year == summary.year.max()].filter(regex="^(end_biomass|regime|scenario|fixed|year)")
    ends = ends.rename(columns=lambda name: name.removeprefix("end_")).assign(time=ends.year + 1)
    paths = pd.concat([steps.assign(time=steps.year + (steps.period - 1) / steps.steps_per_year), ends])
    paths = paths[paths.fixed_catch_t.isna()]
    regimes = paths.groupby("regime")
    figure, grid = panels(regimes.ngroups, 2, 2.6, sharey=True)
    divisor, unit = scaled(paths.biomass_upper_t.max(), "t")
    for axes, (regime, rows) in zip(grid, regimes, strict=True):
        for i, (scenario, own) in enumerate(rows.groupby("scenario", sort=False)):
            axes.plot(own.time, own.biomass_t / divisor, _LINES[i % len(_LINES)], color=colour(i), label=scenario)
        own = rows[rows.scenario == "Fmsy"]
        axes.fill_between(own.time, own.biomass_lower_t / divisor, own.biomass_upper_t / divisor, fc=GREY, alpha=0.15)
        axes.set(title="" if regime == "any" else f"{regime.capitalize()} conditions", xlabel="Start of year")
        whole_numbers(axes)
    grid[0].set(ylabel=f"Biomass ({unit})", ylim=(0, None))
    legend_above(figure, grid[0], 7)
    return figure

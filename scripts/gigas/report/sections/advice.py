"""Status and advice: the risk across models. `gigas.report.technical_summary` gives its summary."""

from typing import Any

import pandas as pd

from gigas.advice.pooling import COMBINED
from gigas.advice.weights import Basis
from gigas.catches.shares import fleets_in
from gigas.report.advice_tables import (
    LIMIT_NAMES,
    RISK_HEADERS,
    Advice,
    accepted,
    catch_columns,
    in_each_regime,
    projected_years,
    whose_catch,
    with_interval,
)
from gigas.report.agreement import influential
from gigas.report.effort_table import catch_and_effort
from gigas.report.figures.advice import kobe_plot, risk_curves
from gigas.report.names import check_title
from gigas.report.numbers import chance, number, percent, ratio
from gigas.report.section import Section
from gigas.report.technical_summary import latent_productivity, technical_summary
from gigas.report.warned_table import warned_table
from gigas.tables.store import Results

LISTED_MODELS = 12
RISKS = list(RISK_HEADERS)


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Status and advice"
    advice = Advice.read(results, facts)
    technical_summary(section.summary, advice)
    _status(section, advice, results["risk/kobe"])
    if facts.get("weight_by") == "hindcast":
        _hindcast_weights(section, advice.models)
    _dates(section, advice.status)
    _checks(section, advice.models, advice.failed_checks)
    if len(advice.decision):
        _decision(section, advice.decision, advice.status, advice.limits)
        catch_and_effort(section, advice)
        _largest_catch(section, advice.largest, advice.limits)
        if advice.judges_latent_productivity:
            _latent_productivity(section, advice)
    if len(advice.influence):
        _influence(section, advice)
    if len(advice.status_by_weights) > 1:
        _sensitivity(section, advice.status_by_weights, advice.catch_by_weights)


def _weighting(advice: Advice) -> str:
    if advice.has_stated_weights:
        stated = advice.models.query("stated_weight > 0").drop_duplicates("stated_as")
        return (
            f"The settings state the weights: {_listed(stated.stated_as + ' ' + stated.stated_weight.map(percent))}. "
            "They hold even for a run that is not identified. The runs of a grid, or the hypotheses, share their "
            "weight on the basis that the table gives."
        )
    return (
        "A model is unsound if it is not identified, or rests on a depletion run that fails its residuals check or "
        "on a CPUE index that fails a check. Unless the settings state a family's weight, it counts once, however "
        "many runs it has, and its unsound models have no weight while a sounder one exists. Within a family, "
        "different data sets share equally, and runs on the same data are weighted on the basis that the table gives."
    )


def _status(section: Section, advice: Advice, kobe: pd.DataFrame) -> None:
    status = advice.status
    section.heading("Status by model")
    section.text(
        f"{_weighting(advice)} Status is judged against the reference points of the regime that the stock was in."
    )
    if status.B_over_Bmsy.notna().any():
        year = status.year.dropna().iloc[-1]
        caption = (
            f"Kobe plot for {year:.0f}. Points are the models' medians, with any numbers as in the table; "
            "hollow ones have under 1% of the weight, and arrowheads lie off the scale. "
            "Lines are 95% intervals of the models that carry the weight. Grey dots and "
            "the quadrants' probabilities are of the models combined."
        ) + " Some models without weight are of another year." * bool(status.year.nunique() > 1)
        section.figure(kobe_plot(status, kobe), "kobe", f"{caption} {_combined_warning(status)}".strip())
    is_combined = status.model == COMBINED
    table = {
        "No.": pd.Series(status.index + 1).astype(str).mask(is_combined, ""),
        "Model": status.model,
        "Weight": status.weight.map(percent),
        "Basis": status.basis.fillna(""),
        **({"Year": status.year.astype("Int64")} if status.year.nunique() > 1 else {}),
        "B/Bmsy": status.apply(with_interval, axis=1, name="B_over_Bmsy").map(_unbroken),
        "F/Fmsy": status.apply(with_interval, axis=1, name="F_over_Fmsy").map(_unbroken),
        **{header: status[risk].map(chance) for risk, header in RISK_HEADERS.items()},
    }
    caption = "Each model's weight and status: medians with 95% intervals, and probabilities. F is the year's mean."
    warned_table(section, table, status, caption, is_combined.tolist())


def _hindcast_weights(section: Section, models: pd.DataFrame) -> None:
    rule = "Only runs on the same data are compared by hindcast skill, and only if each has a hindcast of its own."
    if len(by_skill := models[models.basis == Basis.BY_HINDCAST]):
        scores = ", ".join(f"{row.model} {row.mase:.2f}" for row in by_skill.itertuples())
        section.text(f"{rule} Their pooled MASE is: {scores}.")
    else:
        section.warning(f"The settings ask for weights by hindcast skill, but no run has such a weight. {rule}")


def _dates(section: Section, status: pd.DataFrame) -> None:
    """Models whose dates are the same share a row, unless their last step has an F of its own."""
    rows = status[status.data_end.notna()]
    if rows.empty:
        return
    shorter = rows.last_step != rows.F_period
    own_F = rows.last_step_F_over_Fmsy.map(ratio) + " in " + rows.last_step + ", " + rows.F_over_Fmsy.map(ratio)
    table = pd.DataFrame({"Biomass": rows.biomass_date, "F": rows.F_period})
    if shorter.any():
        table["F/Fmsy of the last step"] = (own_F + " over the year").where(shorter, "")
    if rows.carried_on.notna().any():
        table["Carried forward on"] = rows.carried_on.fillna("")
        section.warning(
            "Some models end before the year of the status. They are carried forward on the known catch, and at their "
            "last F only where no catch is known. The regime is the known one, or else their last."
        )
    dated = rows.model.groupby([table[name] for name in table], sort=False).agg(_listed).rename("Models").reset_index()
    section.table(dated[["Models", *table]], "The date of each model's biomass, and the twelve months of its F.")


def _listed(models: pd.Series) -> str:
    return ", ".join(models[:LISTED_MODELS]) + f" and {len(models) - LISTED_MODELS} more" * (
        len(models) > LISTED_MODELS
    )


def _checks(section: Section, models: pd.DataFrame, failed: pd.DataFrame) -> None:
    unexamined = models.weight[models.diagnostics == ""].sum()
    if len(failed) or unexamined:
        section.heading("Checks that bear on the advice")
    if len(failed):
        table = {"Check": failed.check.map(check_title), "Weight": failed.weight.map(percent), "Models": failed.models}
        caption = "Failed checks, and the share of the weight that fails each. The scorecard gives the remedies."
        section.table(pd.DataFrame(table), caption)
    if unexamined:
        section.text(
            f"No diagnostics were run on {percent(round(unexamined, 6))} of the weight. Those models have not been "
            "tested on their forecasts, and cannot be weighted by them."
        )


def _unbroken(text: str) -> str:
    """Keep an interval's two limits on one line."""
    return text.replace("–", "–\N{WORD JOINER}")


def _combined_warning(rows: pd.DataFrame) -> str:
    return "".join(rows.warning[rows.model == COMBINED].head(1))


def _decision(section: Section, decision: pd.DataFrame, status: pd.DataFrame, limits: dict[str, float]) -> None:
    section.heading("Decision table")
    whose = whose_catch(fleets_in(decision.fleets))
    main = influential(status[status.model != COMBINED]).nlargest(LISTED_MODELS, "weight").sort_index()
    if len(main) and decision.catch_t.nunique() > 1:
        caption = (
            f"Risk in any year of {projected_years(decision)} against the annual catch, for the models that carry "
            f"the weight and for all combined. Dotted lines are the accepted levels.{whose} "
            f"{_combined_warning(decision)}"
        )
        section.figure(
            risk_curves(decision[decision.model.isin([*main.model, COMBINED])], main, limits),
            "risk_curves",
            caption.strip(),
        )
    listed = [*status[status.model != COMBINED].nlargest(LISTED_MODELS, "weight").sort_index().model, COMBINED]
    rest = " The other models are in risk/decision.csv." * (not decision.model.isin(listed).all())
    for regime, rows in in_each_regime(decision[decision.model.isin(listed)]).groupby("regime"):
        cells = rows.assign(cell=rows[RISKS].map(chance).agg("/".join, axis=1).str.replace("%", ""))
        models = rows.drop_duplicates("model").set_index("model")
        table = {"Model": _with_own_years(models)}
        table |= {
            f"{catch:,.0f}\N{NO-BREAK SPACE}t": own.set_index("model").cell for catch, own in cells.groupby("catch_t")
        }
        caption = (
            f"{' / '.join(RISK_HEADERS.values())}, in percent, in any year of {projected_years(rows)} for each annual "
            f"catch{'' if regime == 'any' else f' under {regime} conditions'}.{whose}{rest}"
        )
        warned_table(section, table, models, caption, (models.index == COMBINED).tolist())
    capped = decision[(decision.model == COMBINED) & (decision.p_capped >= 0.05)]
    if len(capped):
        section.warning(
            f"From {number(capped.catch_t.min())} t, the stock cannot give the catch in 5% or more of draws."
        )


def _with_own_years(rows: pd.DataFrame) -> pd.Series:
    """The index as labels, with the first projected year of those that do not start with the earliest."""
    names = rows.index.to_series()
    return names.mask(rows.first_year > rows.first_year.min(), names + " (from " + rows.first_year.astype(str) + ")")


def _largest_catch(section: Section, largest: pd.DataFrame, limits: dict[str, float]) -> None:
    section.heading("Largest catch within the accepted risks")
    models, each = largest.drop_duplicates("model").set_index("model"), largest.groupby("model", sort=False)
    table = {
        "Model": _with_own_years(models),
        **catch_columns(largest, "model"),
        "Monte Carlo error (t)": each.mc_error_t.max().map(lambda error_t: number(error_t, 1)),
        "Set by": each.limited_by.unique().map(lambda events: ", ".join(LIMIT_NAMES[event] for event in events)),
    }
    caption = (
        f"The largest constant annual catch that keeps {accepted(limits)}; zero means that none does. It is "
        "rounded down to what its Monte Carlo standard error allows. It holds for the projected years alone, and "
        "exceeds MSY where it draws down a stock that is above Bmsy."
    ) + whose_catch(fleets_in(largest.fleets))
    if largest.risk_falls.any():
        floors = each.smallest_t.max().map(
            lambda own: f"yes; outside the limits below {number(own)} t" if own else "yes"
        )
        table["Risk falls"] = floors.where(each.risk_falls.any(), "")
        caption += " Where risk falls, some catches are safer than lower ones, as a lightly fished stock overshoots."
    warned_table(section, table, models, caption, (models.index == COMBINED).tolist())


def _latent_productivity(section: Section, advice: Advice) -> None:
    section.heading("Advice against latent productivity")
    section.text(
        "MSY is a poor guide to a stock that fluctuates by itself, and CALAMASUR (2023) proposes its mean latent "
        "productivity as the limit. That is the yearly surplus production, averaged here over 20 years in one regime "
        "at the last year's F. It is at most MSY, and lower in a stock that is fished lightly or too hard. "
        f"{latent_productivity(advice)}"
    )
    rows = advice.combined(advice.decision)
    table = pd.DataFrame({"Catch (t)": [f"{catch_t:,.0f}" for catch_t in rows.catch_t.unique()]})
    for regime, own in rows.groupby("regime"):
        table["Chance" if regime == "any" else f"Chance, {regime}"] = own.p_above_latent.map(chance).tolist()
    caption = "Chance that each annual catch exceeds the mean latent productivity, models combined."
    caption += " The other fleets' catch is added to it." * bool(advice.fleets)
    unlimited = " Set risk: max_p_above_latent to limit it." * ("above_latent" not in advice.limits)
    section.table(table, f"{caption}{unlimited} {_combined_warning(rows)}".strip())


def _influence(section: Section, advice: Advice) -> None:
    section.heading("How the advice moves without single index values")
    section.text(
        "The runs that have weight were fitted again without each of the index values that sway them most. Such a "
        "value is not wrong for being influential, and may well be real. The weights stay as they are."
    )
    everything = advice.combined(advice.status).assign(case="None", refitted_weight=float("nan"), not_refitted="")
    cases = pd.concat([everything, advice.influence]).drop_duplicates("case").set_index("case")
    changes = advice.influence.groupby("case")[["changes_verdict", "changes_catch"]].any()
    table = {
        "Left out": cases.index.to_series().str.replace(" ", "\N{NO-BREAK SPACE}"),
        "Weight refitted": cases.refitted_weight.map(percent),
        "B/Bmsy": cases.apply(with_interval, axis=1, name="B_over_Bmsy").map(_unbroken),
        "F/Fmsy": cases.apply(with_interval, axis=1, name="F_over_Fmsy").map(_unbroken),
        **{RISK_HEADERS[risk]: cases[risk].map(chance) for risk in RISKS[1:]},
    }
    if len(catches := advice.combined(advice.largest)):
        table |= catch_columns(pd.concat([catches.assign(case="None"), advice.influence]), "case")
    said = changes.apply(lambda row: ", ".join(name.removeprefix("changes_") for name in row.index[row]), axis=1)
    table["Changes"] = said
    caption = "The combined result with every value, and without each. A change of catch is one of half or more."
    caption += whose_catch(advice.fleets)
    section.table(pd.DataFrame(table).reindex(cases.index), caption, highlight=[True])
    if len(kept := cases.not_refitted.dropna()[lambda models: models != ""]):
        listed = "; ".join(f"{case}: {models}" for case, models in kept.items())
        section.text(f"A run stays as it is where it has no refit that converged without the value. {listed}.")


def _sensitivity(section: Section, status: pd.DataFrame, catches: pd.DataFrame) -> None:
    section.heading("How the advice moves with the weights")
    rows = status.set_index("weights")
    table = {
        "Weights": rows.index.to_series(),
        **({"Year": rows.year} if rows.year.nunique() > 1 else {}),
        "B/Bmsy": rows.B_over_Bmsy.map(ratio),
        "F/Fmsy": rows.F_over_Fmsy.map(ratio),
        **{RISK_HEADERS[risk]: rows[risk].map(chance) for risk in RISKS[1:]},
        **catch_columns(catches, "weights"),
    }
    caption = "The combined status" + " and largest catch" * bool(len(catches)) + " under other weights."
    caption += whose_catch(fleets_in(catches.fleets)) if len(catches) else ""
    warned_table(section, table, rows, caption, [True])

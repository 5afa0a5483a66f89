"""The cohort section, on made-up result tables."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from advice.stored_draws import checks
from gigas.disclosure.sharing import COLUMNS
from gigas.models.cohort.tables import FREQUENCY_COLUMNS, SELECTION_COLUMNS
from gigas.report.figures import frequencies
from gigas.report.office.sheets import filled_sheets
from gigas.report.office.units import PARAMETER, unit_of
from gigas.report.section import draw_section
from gigas.settings.cohort import CohortPriors, CohortSettings
from gigas.tables.store import Results
from settings.forms import by_size

YEARS = [2019, 2020, 2021]
GROUPS = {
    "_small": {"maturity_months": 7, "maturity_weight_kg": 1},
    "007": {"maturity_months": 12, "maturity_weight_kg": 9, "age_sd": 0},
}
PLAIN = {"stock", "rests_on", "cohorts", "biology", "selection"}
OF_SAMPLES = {"frequencies", "frequencies_by_year", "frequency_residuals"}


def grid(**keys):
    return pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)


def limits(table, **values):
    for column, value in values.items():
        name, unit = next(((column.removesuffix(u), u) for u in ("_t", "_kg") if column.endswith(u)), (column, ""))
        table = table.assign(**{column: value, f"{name}_lower{unit}": 0.8 * value, f"{name}_upper{unit}": 1.2 * value})
    return table


def samples(fleets, in_cm=True):
    """The last year has fewer classes than the others."""
    parts, rng = [], np.random.default_rng(1)
    for fleet, year, month in grid(fleet=fleets, year=YEARS, month=[2, 3, 9]).itertuples(index=False):
        cm = np.array([0, 30, 50, np.inf] if year == YEARS[-1] else [0, 20, 30, 35, 50, 80, np.inf])
        own = {"kind": "frequency", "series": fleet, "year": year, "month": month, "time": year + (month - 1) / 12}
        for end, edges in (("lower", cm[:-1]), ("upper", cm[1:])):
            own |= {f"{end}_kg": 2e-5 * edges**3, f"{end}_cm": edges if in_cm else np.nan}
        own |= {"observed": rng.dirichlet(np.full(len(cm) - 1, 9)), "predicted": 1 / (len(cm) - 1)}
        parts.append(
            pd.DataFrame(own | {"residual": rng.normal(size=len(cm) - 1), "animals": 99, "effective_size": 40})
        )
    return pd.concat(parts, ignore_index=True)[FREQUENCY_COLUMNS]


def run_tables(fleets, groups=("",), sampled=(), weighed=(), in_cm=True):
    stock = pd.DataFrame({"year": YEARS, "time": YEARS, "regime": ["cool", "warm", "cool"], "monthly_data": True})
    stock = limits(stock, biomass_t=1e5, spawners_t=1e4, recruits=1e9, F=1, B_over_Bmsy=1, F_over_Fmsy=1)
    stock = limits(stock, escapement=0.5, size=1)
    stock[["p_overfished_only", "p_overfished_and_overfishing", "p_below_blim"]] = 0.1
    named = [(name, "") for name in ("final_biomass_t", "B_over_Bmsy", "F_over_Fmsy")]
    parameters = pd.DataFrame(
        named + [("maturity_months", groups[0])] * (len(groups) > 1), columns=["parameter", "group"]
    )
    ages = grid(fleet=fleets, group=groups, age_months=range(1, 13))
    selection = grid(fleet=fleets, weight_kg=[0.01, 1, 10]).assign(length_cm=lambda own: 37 * own.weight_kg ** (1 / 3))
    selection = limits(selection, selected=0.5).assign(**{} if in_cm else {"length_cm": np.nan})
    fitted = pd.concat(
        [grid(kind=["catch"], series=fleets, year=YEARS), grid(kind=["mean_weight"], series=weighed, year=YEARS)]
    )
    cases = pd.DataFrame({"kind": ["base"], "case": "As fitted"})
    return {
        "checks": checks(converged="pass").assign(finding="", remedy=""),
        "parameters": parameters.assign(estimate=7.5, lower=7, upper=8, prior="uniform(1, 9)", learned=0.5),
        "stock": stock,
        "rests_on": limits(cases, biomass_t=1e5).assign(ratio=1, MSY=1, B_over_Bmsy=1, F_over_Fmsy=1, delta_nll=0),
        "fishing": limits(grid(year=YEARS, fleet=fleets), F=1),
        "ages": limits(ages.assign(mature=ages.age_months / 12), weight_kg=ages.age_months, selected=0.5, M=2),
        "groups": limits(grid(year=YEARS, group=groups), share=1 / len(groups)),
        "selection": selection if sampled or len(groups) > 1 else pd.DataFrame(columns=SELECTION_COLUMNS),
        "estimated_catch": pd.DataFrame(columns=["fleet", "year", "first_month", "last_month", "catch_t"]),
        "season": limits(grid(month=range(1, 13)), share=1 / 12),
        "fitted": fitted.assign(month=1, time=fitted.year, observed=2, predicted=2.2, residual=-1),
        "frequencies": samples(sampled, in_cm) if sampled else pd.DataFrame(columns=FREQUENCY_COLUMNS),
    }


def drawn(tables, withheld=(), **settings):
    """The section's text, and its figures by name."""
    results = Results.in_memory(tables).under("cohort/a")
    results |= Results.in_memory({"disclosure/cohort/a": pd.DataFrame(withheld, columns=COLUMNS)})
    section = draw_section(
        "cohort", results, {"runs": {"a": CohortSettings(**settings).model_dump(mode="json")}, "blim": 0.3}, False
    )
    text = " ".join(block.get("text", "") for block in section.blocks)
    return text, {name.removeprefix("a_"): figure for name, figure in section.figures.items()}


def words(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_a_run_without_groups_or_samples_selects_by_age():
    text, figures = drawn(run_tables(["Peru", "Korea"], weighed=["Peru"]), groups="none")
    assert set(figures) == PLAIN | {"fits"} and "Age (months)" in words(figures["selection"])
    assert "as known that animals mature at 12 months" in text and "by age" in text and "groups" not in text


def test_groups_have_estimated_ages_and_names_stay_text():
    fleets = ["_a", "$x^$", "Other fleets"]
    text, figures = drawn(run_tables(fleets, [*GROUPS], fleets[:2]), groups=GROUPS, selection_like={"$x^$": "_a"})
    assert set(figures) == PLAIN | OF_SAMPLES | {"groups"}
    assert "‘_small’ matures at an estimated 7.5 months" in text and "‘007’ matures at a given 12 months" in text
    assert "‘$x^$’ has that of ‘_a’" in text and "‘Other fleets’ takes" in text and "by size" in text
    assert all(set(GROUPS) <= words(figures[name]) for name in ("biology", "groups"))
    for name in OF_SAMPLES | {"cohorts", "selection"}:
        assert set(fleets[:2]) <= words(figures[name])
        figures[name].draw_without_rendering()
    assert all("Length (cm)" in words(figures[name]) for name in OF_SAMPLES | {"selection"})


def test_a_fit_in_python_has_the_figures_of_its_samples():
    assert set(by_size(sampled=True, groups="none").figures) == PLAIN | OF_SAMPLES | {"fits"}


def test_an_annual_mean_weight_beside_monthly_ones_has_a_visible_fit():
    tables = run_tables(["Peru"], weighed=["Peru"])
    years = tables["fitted"].query("kind == 'mean_weight'")
    months = years[-1:].drop(columns=["month", "time"]).merge(grid(month=range(2, 13)), how="cross")
    fitted = pd.concat([years, months.assign(time=months.year + (months.month - 1) / 12)])
    lines = drawn(tables | {"fitted": fitted})[1]["fits"].axes[0].lines
    assert [list(line.get_xdata()) for line in lines if line.get_marker() == "_"] == [YEARS[:2]]


def test_ten_fleets_are_shared_among_figures_that_fit_a_page():
    fleets = [f"Fleet {k}" for k in range(10)]
    _, figures = drawn(run_tables(fleets, sampled=fleets, weighed=fleets, in_cm=False))
    for start, count in (("frequency_residuals", 3), ("frequencies_by_year", 3), ("fits", 2)):
        parts = [figure for name, figure in figures.items() if name.startswith(start)]
        titles = [own.get_title("left").partition(":")[0] for figure in parts for own in figure.axes]
        assert len(parts) == count and [*filter(None, titles)] == fleets
    assert max(figure.get_figheight() for figure in figures.values()) < 9
    assert all("Weight (kg)" in words(figures[name]) for name in OF_SAMPLES | {"selection"})


@pytest.mark.parametrize("in_cm", [True, False])
@pytest.mark.parametrize("classes", ["uneven", "two"])
def test_pooled_classes_hold_all_the_animals(in_cm, classes):
    rows = samples(["Peru"], in_cm)
    if classes == "two":
        rows = rows.query("year == 2021 and lower_kg < 1").assign(observed=0.5, predicted=0.5)
        rows.loc[rows.lower_kg > 0, ["upper_kg", "upper_cm"]] = np.inf
    for outline in frequencies.pooled(rows).axes[0].patches:
        heights, edges, _ = outline.get_data()
        assert heights @ np.diff(edges if in_cm else np.log2(edges)) == pytest.approx(100)


def test_a_withheld_sample_changes_no_figure():
    tables, month = run_tables(["Peru"], sampled=["Peru"]), 2020 * 12 + 2
    withheld = [("cohort/a", "Peru", "sample", "month", "iso", month, "2020-03", "lengths.csv")]
    other = tables["frequencies"].copy()
    other.loc[(other.year == 2020) & (other.month == 3), ["observed", "residual", "effective_size"]] *= 3
    (text, first), (_, second) = (
        drawn(tables | {"frequencies": own}, withheld) for own in (tables["frequencies"], other)
    )
    assert "1 month of cohort/a" in text
    assert all(first[name]._repr_png_() == second[name]._repr_png_() for name in OF_SAMPLES)


def test_a_run_whose_samples_are_all_withheld_has_no_figure_of_them():
    withheld = [("cohort/a", "", "sample", "year", "iso", year, str(year), "lengths.csv") for year in YEARS]
    assert set(drawn(run_tables(["Peru"], sampled=["Peru"]), withheld)[1]) == PLAIN


def test_the_workbook_has_units_for_sizes_and_no_samples():
    results = Results.in_memory(run_tables(["Peru"], [*GROUPS], ["Peru"])).under("cohort/a")
    results |= Results.in_memory({"scorecard": checks(converged="pass").assign(run="cohort/a")})
    sheets = {sheet.name: (names, table) for sheet, names, table in filled_sheets(results)}
    assert not any("cohort/a/frequencies" in names for names, _ in sheets.values())
    for name in ("Cohort ages", "Size groups", "Selection by size"):
        assert all(unit_of(column, name) for column in sheets[name][1].select_dtypes("number"))
    derived = ["maturity_length_cm", "largest_length_cm", "effective_sample_size", "selection_power"]
    assert all(unit_of(name, PARAMETER) for name in [*CohortPriors.model_fields, *derived, "selection_fall_spread"])

"""New observations against predictions, and the report's words on them and on the procedures."""

import numpy as np
import pandas as pd
import pytest

from gigas.management.record import Record
from gigas.management.review import review
from gigas.models.worlds import INDEX, Past
from gigas.report.management.review import show_review
from gigas.report.management.verdict import Verdict
from gigas.report.section import Section
from gigas.tables.results import as_stored

PREDICTED = as_stored(
    pd.DataFrame(
        [
            (model, procedure, kind, series, year, *np.multiply(limits, spread), base)
            for model, spread in (("reference", 1), ("weak", [0.5, 0.5, 1]))
            for procedure, catch_t, index in (("low", 100, 1.5), ("high", 200, 1))
            for kind, series, base, limits in (
                ("catch", "Catch", "", np.multiply([1, 0.8, 1.2], catch_t)),
                ("index", "Peru", "2019 2020", np.multiply([1, 0.6, 1.5], index)),
            )
            for year in (2021, 2022)
        ],
        columns=["operating_model", "procedure", "kind", "series", "year", "median", "lower", "upper", "base_years"],
    )
)


def observed(catch_t, index, base=(1, 4), whole=True):
    """From 2019 to 2021."""
    values = {(INDEX, "Peru"): np.array([[*base, index]], float).T}
    return Record(
        Past(np.arange(2019, 2022), np.array([True, True, whole]), np.array([1, 1, catch_t]), values), 3
    ).table()


def test_the_nearest_procedure_is_taken_unless_one_is_named():
    found = review(PREDICTED, observed(190, 1.6), None)
    assert found.observed.tolist() == pytest.approx([190, 0.8]) and set(found.procedure) == {"high"}
    assert not found.outside.any()
    assert review(PREDICTED, observed(190, 1.6), "low").outside.all()


def test_a_rescaled_index_is_judged_the_same():
    assert review(PREDICTED, observed(190, 16, (10, 40)), None).observed[1] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("index", "words"), [(0.8, "outside, but within weak"), (0.2, "outside every operating model")]
)
def test_a_surprise_calls_for_a_review_in_the_technical_summary(index, words):
    section = Section("management", False)
    show_review(section, as_stored(review(PREDICTED, observed(190, index), None)))
    (warning,) = section.summary.blocks
    assert (
        "Peru 2021 (below). That is 1 of 2 values" in warning["text"] and "No rule has been changed" in warning["text"]
    )
    assert [row[-1] for row in section.blocks[-1]["rows"]] == ["within", words]


def test_what_cannot_be_compared_is_said_and_not_flagged():
    for real, note in (
        (observed(190, np.nan), "no new value"),
        (observed(190, 9, (np.nan, 4)), "its earlier values are gone"),
    ):
        row = review(PREDICTED, real, None).iloc[1]
        assert (row.note, row.outside) == (note, False)
    assert review(PREDICTED, observed(190, 9, whole=False), None).empty and review(None, observed(190, 9), None).empty


def test_a_year_that_lacks_some_months_stands_for_all():
    season, level = np.array([1, 2, 4, 8.0]), np.array([[1], [3], [5.0]])
    values = season * level
    values[2, 2:] = values[0, 0] = np.nan
    yearly = Record(Past(np.arange(3), np.ones(3, bool), np.ones(3), {(INDEX, "a"): values}), 3).yearly((INDEX, "a"))
    assert yearly / yearly[0] == pytest.approx([1, 3, 5])


def test_a_short_season_is_monthly_and_a_quarterly_index_is_not():
    months = {"short": [2, 3, 4], "quarterly": [1, 4, 7, 10], "annual": [5]}
    series = {(INDEX, name): np.where(np.isin(range(12), own), np.ones((3, 1)), np.nan) for name, own in months.items()}
    assert list(Record(Past(np.arange(3), np.ones(3, bool), np.ones(3), series), 3).monthly) == ["short"]


def verdict(**procedures):
    """Each has its catch, and its risk in the reference and with creep."""
    rows = [
        (model, name, catch_t, risk, risk / 10, 0.7 + 0 * risk, risk <= 0.05)
        for name, (catch_t, *risks) in procedures.items()
        for model, risk in zip(("reference", "creep"), risks, strict=True)
    ]
    columns = ["operating_model", "procedure", "mean_catch_t", "risk_blim", "late_risk_blim", "p_green", "meets_limits"]
    table = pd.DataFrame(rows, columns=columns).assign(risk_blim_se=0.005, p_green_se=0.01)
    table = table.assign(blim=0.3, p_capped=0, risk_blim_no_ceiling=table.risk_blim, p_green_no_ceiling=table.p_green)
    found = Verdict(table, {"max_risk_blim": 0.05, "min_p_green": 0.5, "models": ["reference", "creep"], "years": 20})
    return " ".join([found.yield_of_best(), *found.details()]).replace("\N{NO-BREAK SPACE}", " ").strip()


def test_the_verdict_names_what_holds_everywhere_and_its_cost():
    assert verdict(a=(600, 0, 0), b=(750, 0.01, 0.045), c=(1000, 0.01, 0.9), d=(900, 0.045, np.nan)) == (
        "‘a’ and ‘b’ meet the limits. ‘b’ gives a mean yearly catch of "
        "750 t over 20 years, which is 25% less than ‘c’ gives. ‘c’ meets them in the reference, but not in creep. ‘d’ "
        "meets them in the reference, but was not tried on creep. For ‘b’, other random numbers could change the "
        "answer: use more replicates."
    )
    assert verdict(a=(600, 0.1, 0.2), b=(500, 0.6, 0.7)) == (
        "None meets the limits even in the reference. ‘a’ has the "
        "least risk. At worst, its risk is 20% and its chance of a healthy stock 70%. It gives a mean yearly catch of "
        "600 t over 20 years, and no other procedure gives more. With ‘a’, the risk is over its limit only in the "
        "first half of the years."
    )

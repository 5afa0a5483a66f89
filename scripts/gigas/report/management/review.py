"""New observations against the previous assessment's predictions."""

import pandas as pd

from gigas.management.record import CATCH
from gigas.report.management.words import named
from gigas.report.numbers import listed, number, with_range
from gigas.report.section import Section


def show_review(section: Section, review: pd.DataFrame) -> None:
    """A call for a review goes in the technical summary too."""
    section.heading("New data against the previous predictions")
    if review.empty:
        section.text("The previous archive predicts no finished year of these data, so nothing was compared.")
        return
    outside, compared = review.outside.eq(True), (review.observed.notna() | review.outside.eq(True)).sum()
    if outside.any():
        sides = (review.observed > review.upper).map({True: " (above)", False: " (below)"})
        sides = sides.where(review.observed.notna(), "")  # the value is withheld
        warning = (
            "Review the management procedure. New data are outside what the previous reference operating model "
            f"predicted: {listed((review.series + ' ' + review.year.astype(str) + sides)[outside])}. That is "
            f"{outside.sum()} of {compared} values, and about 1 in 20 is outside by chance. No rule has been changed."
        )
        section.warning(warning)
        section.summary.warning(warning)
    elif compared:
        section.text("All new values are within what the previous reference operating model predicted.")
    elsewhere = ("outside, but within " + review.inside_models.astype("str")).fillna("outside every operating model")
    table = {
        "Series": review.series.mask(review.kind == CATCH, "Catch (t)"),
        "Year": review.year,
        "Observed": review.observed,
        "Predicted": [with_range(number, *own) for own in review[["median", "lower", "upper"]].to_numpy(float)],
        "Result": elsewhere.where(outside, review.note.astype("str").fillna("within")),
    }
    caption = (
        f"The predictions are simulated: medians and 95% intervals under {named(review.procedure.iloc[0])}. "
        "Each series but the catch is divided by its mean in the last years of the previous data."
    )
    section.table(pd.DataFrame(table), caption, highlight=list(outside))

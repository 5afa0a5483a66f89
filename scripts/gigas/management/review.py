"""New observations, against what an earlier assessment's operating models predicted."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.management.record import CATCH

PREDICTIONS = "management/predictions.csv"
COLUMNS = [
    *("kind", "series", "year", "observed", "median", "lower", "upper"),
    *("procedure", "outside", "inside_models", "note"),
]


def review(predictions: pd.DataFrame | None, observed: pd.DataFrame, in_force: str | None) -> pd.DataFrame:
    """A row for each series and each finished year that is new. `observed` is the table of a `Record`.

    The range is that of the reference, which comes first among the predictions, under one procedure. `inside_models`
    names the other operating models whose range holds a value that is `outside` it.
    """
    observed = observed[observed.whole.astype(bool)]
    if predictions is None or (new := predictions[predictions.year <= observed.year.max()]).empty:
        return pd.DataFrame(columns=COLUMNS)
    reference = predictions.operating_model.iloc[0]
    procedure = in_force or _nearest(new[new.operating_model == reference], observed)
    rows = pd.DataFrame(_placed(new[new.procedure == procedure], observed))
    rows["inside"] = rows.observed.between(rows.lower * (1 - 1e-6), rows.upper * (1 + 1e-6))
    others = rows[rows.inside].groupby(["kind", "series", "year"]).operating_model.agg(", ".join)
    rows = rows[rows.operating_model == reference].join(others.rename("inside_models"), on=["kind", "series", "year"])
    outside = rows.observed.notna() & ~rows.inside
    return rows.assign(outside=outside, inside_models=rows.inside_models.where(outside))[COLUMNS].reset_index(drop=True)


def _nearest(predictions: pd.DataFrame, observed: pd.DataFrame) -> str:
    """The procedure whose median catches were nearest to the landings."""
    catches = predictions[predictions.kind == CATCH].merge(observed[observed.kind == CATCH], on="year")
    distances = (catches["median"] - catches.value).abs().groupby(catches.procedure, sort=False).sum()
    return str(distances.idxmin() if len(distances) else predictions.procedure.iloc[0])


def _placed(predictions: pd.DataFrame, observed: pd.DataFrame) -> Iterator[dict[str, object]]:
    """Each prediction with its observation, on the scale of its base years. A fleet's CPUE may have become an index."""
    for row in predictions.to_dict("records"):
        own = observed[observed.series == row["series"]]
        own = own[own.kind == row["kind"]] if own.kind.nunique() > 1 or row["kind"] == CATCH else own
        values = own.set_index("year").value
        base = values[values > 0].reindex(
            [] if pd.isna(row["base_years"]) else [int(float(year)) for year in str(row["base_years"]).split()]
        )
        value = values.get(row["year"], np.nan) / (np.exp(np.log(base).mean(skipna=False)) if len(base) else 1)
        note = "no new value" if row["year"] not in values.index else "its earlier values are gone" * base.hasnans
        yield {str(key): given for key, given in row.items()} | {"observed": value, "note": note}

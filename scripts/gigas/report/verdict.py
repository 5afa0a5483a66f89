"""The combined result in plain words, and how far the models disagree."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gigas.advice.weights import Basis
from gigas.report.numbers import chance, number

EVENT_NAMES = {"below_blim": "P(B<Blim)", "below_bmsy": "P(B<Bmsy)", "above_fmsy": "P(F>Fmsy)"}
INFLUENTIAL = 0.9
"""The heaviest models that make up this share of each family's weight count in a disagreement."""
DISAGREEMENT = 1.5
"""Models disagree when their verdicts differ, or their medians or largest catches differ by more than this factor."""


def headline(combined: pd.Series) -> str:
    overfished = _likely(
        combined.p_below_bmsy, "the stock was {}overfished", "it is unclear whether the stock was overfished"
    )
    overfishing = _likely(
        combined.p_above_fmsy, "overfishing was {}occurring", "it is unclear whether overfishing was occurring"
    )
    return f"In {combined.year:.0f} {overfished}, and {overfishing}."


def _likely(probability: float, statement: str, unclear: str) -> str:
    if 0.4 <= probability <= 0.6:
        return unclear
    hedge = "" if min(probability, 1 - probability) < 0.05 else "probably "
    return statement.format(hedge + ("not " if probability < 0.5 else ""))


def evidence(combined: pd.Series) -> str:
    return (
        f"Biomass was {with_interval(combined, 'B_over_Bmsy')} times Bmsy and F was "
        f"{with_interval(combined, 'F_over_Fmsy')} times Fmsy (medians and 95% intervals). The chance that it was "
        f"overfished (B < Bmsy) is {chance(combined.p_below_bmsy)}, and of overfishing (F > Fmsy) "
        f"{chance(combined.p_above_fmsy)}."
    )


def with_interval(row: pd.Series, name: str) -> str:
    if pd.isna(row[name]):
        return "–"
    middle, lower, upper = (ratio(row[name + side]) for side in ("", "_lower", "_upper"))
    return f"{middle} ({lower}–{upper})"


def ratio(value: float) -> str:
    return f"{value:.2f}" if value < 10 else number(value)


def accepted(limits: Mapping[str, float]) -> str:
    return " and ".join(f"{EVENT_NAMES[event]} within {100 * level:g}%" for event, level in limits.items())


def catch_advice(largest: pd.DataFrame, limits: Mapping[str, float], years: str) -> str:
    """`largest` holds the combined rows of `largest_catch.csv`."""
    if largest.catch_t.any():
        return f"The largest annual catch that keeps {accepted(limits)} in {years} is {_by_regime(largest, 'catch_t')}."
    unmet = [event for event in limits if event in set(largest.limited_by)]
    exceeded = " or ".join(f"{EVENT_NAMES[event]} exceeds {100 * limits[event]:g}%" for event in unmet)
    allowed = [
        f" The limit of {100 * level:g}% on {EVENT_NAMES[event]} alone would allow {_by_regime(largest, f'{event}_t')}."
        for event, level in limits.items()
        if event not in unmet and largest[f"{event}_t"].any()
    ]
    return f"Even with no catch, {exceeded} in {years}.{''.join(allowed)}"


def _by_regime(largest: pd.DataFrame, column: str) -> str:
    return " and ".join(
        (f"{number(catch_t)} t" if catch_t else "none (even zero is too risky)")
        + (f" if conditions are {regime}" if len(largest) > 1 else "")
        for regime, catch_t in zip(largest.regime, largest[column], strict=True)
    )


def influential(models: pd.DataFrame) -> pd.DataFrame:
    """The rows of `status.csv` whose models bear on the advice. Models of equal weight are in or out together."""
    shares = models.weight / models.groupby("family").weight.transform("sum")
    heavier = [
        shares[(models.family == family) & (shares > share)].sum()
        for family, share in zip(models.family, shares, strict=True)
    ]
    return models[(models.weight > 0) & (np.array(heavier) < INFLUENTIAL)]


def agreement(models: pd.DataFrame, largest: pd.DataFrame) -> tuple[bool, str]:
    """Whether the models that bear on the advice disagree, and by how much. `largest` may have no rows."""
    main = influential(models)
    if len(main) == 1:
        return False, f"The advice rests on one model, {main.model.item()}."
    catches = largest[largest.model.isin(main.model)].groupby("regime").catch_t.agg(["min", "max"])
    spreads = {"B/Bmsy": main.B_over_Bmsy, "F/Fmsy": main.F_over_Fmsy}
    verdicts = _verdicts(main).nunique()
    apart = any(values.max() > DISAGREEMENT * values.min() for values in spreads.values())
    disagree = verdicts > 1 or apart or bool((catches["max"] > DISAGREEMENT * catches["min"]).any())
    ranges = [f"{name} from {ratio(values.min())} to {ratio(values.max())}" for name, values in spreads.items()]
    if catches["max"].any():
        regime = (catches["max"] - catches["min"]).idxmax()
        span = f"{number(catches['min'][regime])} to {number(catches['max'][regime])} t"
        ranges.append(f"the largest catch from {span}" + (f" ({regime})" if len(catches) > 1 else ""))
    opening = "The models disagree" if disagree else "The models broadly agree"
    status = f"{verdicts} different verdicts" if verdicts > 1 else "the same verdict"
    link = "but with" if disagree and verdicts == 1 else "with"
    listed = f"{', '.join(ranges[:-1])} and {ranges[-1]}"
    return disagree, f"{opening}. The {len(main)} that carry the weight give {status}, {link} {listed}."


def dissent(models: pd.DataFrame, combined: pd.Series) -> str:
    """How many of the sensitivity runs would change the verdict; blank if none would."""
    runs = models[models.basis == Basis.SENSITIVITY]
    count = (_verdicts(runs) != _verdicts(combined.to_frame().T).item()).sum()
    return f"The verdict differs in {count} of {len(runs)} sensitivity runs, which have no weight." if count else ""


def _verdicts(rows: pd.DataFrame) -> pd.Series:
    """The Kobe quadrant of each row's medians."""
    return 2 * (rows.B_over_Bmsy < 1) + (rows.F_over_Fmsy > 1)


def caution(models: pd.DataFrame, combined: pd.Series) -> str:
    """The combined warning, with that of the heaviest model behind it; blank if there is none."""
    if not combined.warning:
        return ""
    heaviest = models[models.warning != ""].nlargest(1, "weight").iloc[0]
    return f"Treat these numbers with caution. {combined.warning} {heaviest.model}: {heaviest.warning}"

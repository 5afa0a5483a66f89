"""The combined result in plain words, and how far the models disagree."""

from collections.abc import Callable, Iterable, Mapping
from math import ceil, floor, log10

import numpy as np
import pandas as pd

from gigas.advice.checks import NEGLIGIBLE
from gigas.advice.status import certainty, quadrant
from gigas.advice.weights import Basis
from gigas.models.stocks import ANY_REGIME
from gigas.report.numbers import chance, number

EVENT_NAMES = {"below_blim": "P(B<Blim)", "below_bmsy": "P(B<Bmsy)", "above_fmsy": "P(F>Fmsy)"}
LIMIT_NAMES = EVENT_NAMES | {"above_latent": "P(catch>latent productivity)"}
INFLUENTIAL = 0.9
"""The heaviest models that make up this share of each family's weight count in a disagreement."""
DISAGREEMENT = 1.5
"""Models disagree when their verdicts differ, or their medians or largest catches differ by more than this factor."""
IMPRECISE = 0.05
"""The Monte Carlo range of a largest catch is stated when it is wider than this share of it."""


def headline(combined: pd.Series) -> str:
    if combined.warned_weight > 1 - NEGLIGIBLE:
        doubt = "No model used for advice passes its checks."
        return f"{doubt} According to these models, in {combined.year:.0f} {in_words(combined)}."
    return f"In {combined.year:.0f} {in_words(combined)}."


def in_words(status: pd.Series) -> str:
    overfished = _likely(
        status.p_below_bmsy, "the stock was {}overfished", "it is unclear whether the stock was overfished"
    )
    overfishing = _likely(
        status.p_above_fmsy, "overfishing was {}occurring", "it is unclear whether overfishing was occurring"
    )
    return f"{overfished}, and {overfishing}"


def _likely(probability: float, statement: str, unclear: str) -> str:
    level = certainty(probability)
    return statement.format("probably " * (abs(level) == 1) + "not " * (level < 0)) if level else unclear


def evidence(combined: pd.Series) -> str:
    return (
        f"Biomass ({combined.biomass_date}) was {with_interval(combined, 'B_over_Bmsy')} times Bmsy, and F "
        f"({combined.F_period}) was {with_interval(combined, 'F_over_Fmsy')} times Fmsy. These are medians and 95% "
        f"intervals. The chance that the stock was overfished (B < Bmsy) is {chance(combined.p_below_bmsy)}, and of "
        f"overfishing (F > Fmsy) {chance(combined.p_above_fmsy)}."
    )


def with_interval(row: pd.Series, name: str) -> str:
    if pd.isna(row[name]):
        return "–"
    middle, lower, upper = (ratio(row[name + side]) for side in ("", "_lower", "_upper"))
    return f"{middle} ({lower}–{upper})"


def ratio(value: float) -> str:
    return f"{value:.2f}" if value < 10 else number(value)


def accepted(limits: Mapping[str, float]) -> str:
    return " and ".join(f"{LIMIT_NAMES[event]} within {100 * level:g}%" for event, level in limits.items())


def catch_advice(largest: pd.DataFrame, limits: Mapping[str, float], years: str) -> str:
    """`largest` holds the combined rows of `largest_catch.csv`."""
    if largest.catch_t.any():
        catches = by_regime(largest, [_about(catch_t) for catch_t in largest.rounded_t])
        floors = largest[largest.smallest_t > 0]
        lower = by_regime(floors, [f"below {tonnes(_rounded(own, ceil, 3))}" for own in floors.smallest_t])
        outside = f" Some lower catches are outside the limits: {lower}." if lower else ""
        return f"The largest annual catch that keeps {accepted(limits)} in {years} is {catches}.{outside}"
    unmet = [event for event in limits if not largest[f"{event}_t"].all()]
    if not unmet or not set(unmet) <= set(EVENT_NAMES):
        return f"No annual catch keeps {accepted(limits)} in {years}."
    exceeded = " or ".join(f"{LIMIT_NAMES[event]} exceeds {100 * limits[event]:g}%" for event in unmet)
    allowed = [
        f" The limit of {100 * level:g}% on {LIMIT_NAMES[event]} alone would allow "
        f"{by_regime(largest, [_about(_rounded(own, floor, 2)) for own in largest[f'{event}_t']])}."
        for event, level in limits.items()
        if event not in unmet
    ]
    return f"Even with no catch, {exceeded} in {years}.{''.join(allowed)}"


def catch_doubts(largest: pd.DataFrame) -> str:
    """What else must be known of the combined largest catch; blank if it is precise and risk rises with the catch."""
    wide = largest[largest.mc_upper_t - largest.mc_lower_t > IMPRECISE * largest.catch_t]
    ranges = [
        f"{number(_rounded(row.mc_lower_t, floor, 2), 2)} to {tonnes(_rounded(row.mc_upper_t, ceil, 2))}"
        for row in wide.itertuples()
    ]
    said = [f"With other random numbers the largest catch could be {by_regime(wide, ranges)}."] * len(ranges[:1])
    if largest.risk_falls.any():
        said.append(
            "Risk does not always rise with the catch: in the model, a lightly fished stock can overshoot and crash."
        )
    return " ".join(said)


def by_regime(rows: pd.DataFrame, texts: Iterable[str]) -> str:
    """A text for each row, with its regime if it has one."""
    pairs = zip(texts, rows.regime, strict=True)
    return " and ".join(text if regime == ANY_REGIME else f"{text} in {regime} years" for text, regime in pairs)


def tonnes(catch_t: float) -> str:
    """Of an amount that is already rounded."""
    return f"{catch_t:,.10g}\N{NO-BREAK SPACE}t"


def _about(catch_t: float) -> str:
    return f"about {tonnes(catch_t)}" if catch_t else "none (even zero is too risky)"


def _rounded(catch_t: float, towards: Callable[[float], int], digits: int) -> float:
    unit = 10.0 ** (floor(log10(catch_t)) - digits + 1) if catch_t else 1.0
    return towards(catch_t / unit) * unit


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
    by_regimes = largest[largest.model.isin(main.model)].groupby("regime")
    catches, shown = (by_regimes[name].agg(["min", "max"]) for name in ("catch_t", "rounded_t"))
    spreads = {"B/Bmsy": main.B_over_Bmsy, "F/Fmsy": main.F_over_Fmsy}
    verdicts = quadrant(main).nunique()
    apart = any(values.max() > DISAGREEMENT * values.min() for values in spreads.values())
    disagree = verdicts > 1 or apart or bool((catches["max"] > DISAGREEMENT * catches["min"]).any())
    ranges = [f"{name} from {ratio(values.min())} to {ratio(values.max())}" for name, values in spreads.items()]
    if catches["max"].any():
        regime = (catches["max"] - catches["min"]).idxmax()
        span = f"{shown['min'][regime]:,.10g} to {tonnes(shown['max'][regime])}"
        ranges.append(f"the largest catch from {span}" + (f" ({regime})" if len(catches) > 1 else ""))
    opening = "The models disagree" if disagree else "The models broadly agree"
    status = f"{verdicts} different verdicts" if verdicts > 1 else "the same verdict"
    link = "but with" if disagree and verdicts == 1 else "with"
    listed = f"{', '.join(ranges[:-1])} and {ranges[-1]}"
    return disagree, f"{opening}. The {len(main)} that carry the weight give {status}, {link} {listed}."


def dissent(models: pd.DataFrame, combined: pd.Series) -> str:
    """How many of the sensitivity runs would change the verdict; blank if none would."""
    runs = models[models.basis == Basis.SENSITIVITY]
    count = (quadrant(runs) != quadrant(combined)).sum()
    return f"The verdict differs in {count} of {len(runs)} sensitivity runs, which have no weight." if count else ""

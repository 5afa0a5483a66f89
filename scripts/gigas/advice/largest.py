"""The largest catch within the accepted risks, read from the risk curves."""

from collections.abc import Collection, Mapping
from math import floor, log10

import numpy as np

from gigas.advice.curves import Curve
from gigas.advice.projection import ABOVE_LATENT, EVENTS
from gigas.arrays import Bools, Floats
from gigas.inference.normal import Z95

FALL = 0.01
"""A curve falls if a catch is this much safer than a lower one."""
WOBBLE = 0.0025
"""A curve that wavers as it crosses its level may pass it by this much, and the catches around still form one range."""
DIGITS = 3

COLUMNS = [
    *("catch_t", "limited_by", *(f"{event}_t" for event in (*EVENTS, ABOVE_LATENT))),
    *("rounded_t", "mc_error_t", "mc_lower_t", "mc_upper_t", "risk_falls", "smallest_t"),
]


def largest_catch(
    curves: Mapping[str, Curve], limits: Mapping[str, float], candidates_t: Collection[float]
) -> dict[str, object]:
    """The `COLUMNS`. A limit that no catch meets allows 0."""
    catches_t = np.unique(np.concatenate([[0.0], *(curves[event].edges_t for event in limits)]))
    risks, levels = np.array([curves[event].risk(catches_t) for event in limits]), np.array([*limits.values()])[:, None]
    met = risks <= levels
    catch_t, alone_t = _last(catches_t, met.all(axis=0)), [_last(catches_t, own) for own in met]

    # The catches that the levels would allow if each risk were off by its Monte Carlo error (Woodruff's interval).
    errors = np.array([[curves[event].standard_error(own)] for event, own in zip(limits, alone_t, strict=True)])
    lower_t, upper_t = (_last(catches_t, (risks <= levels + z * errors).all(axis=0)) for z in (-Z95, Z95))
    error_t = (upper_t - lower_t) / (2 * Z95)

    def within(own_t: float) -> bool:
        return all(curves[event].risk(own_t) <= level for event, level in limits.items())

    rounded_t = next(own for own in _roundings(catch_t, error_t) if own == catch_t or within(own))
    smallest_t = _smallest(catches_t, (risks - levels).max(axis=0), catch_t)
    following = min(int(np.searchsorted(catches_t, catch_t)) + 1, len(catches_t) - 1)
    binding = np.where(met[:, following], np.inf, alone_t).argmin() if catch_t else np.argmin(alone_t)
    return {
        "catch_t": catch_t,
        "limited_by": list(limits)[binding],
        **{f"{event}_t": own for event, own in zip(limits, alone_t, strict=True)},
        "rounded_t": max([rounded_t, *(own for own in candidates_t if own <= catch_t and within(own))]),
        "mc_error_t": error_t,
        "mc_lower_t": lower_t,
        "mc_upper_t": upper_t,
        "risk_falls": bool(smallest_t or (np.maximum.accumulate(risks, axis=1) - risks).max() >= FALL),
        "smallest_t": smallest_t,
    }


def _last(catches_t: Floats, allowed: Bools | np.bool) -> float:
    return float(catches_t[allowed].max(initial=0))


def _roundings(catch_t: float, error_t: float) -> list[float]:
    """Downwards, to the largest power of ten within the 95% margin of error, and then ever more finely."""
    if not catch_t:
        return [0.0]
    first = floor(log10(catch_t))
    power = int(np.clip(floor(log10(Z95 * error_t)) if error_t else -np.inf, first - DIGITS + 1, first))
    return [*(round(catch_t // 10.0**own * 10.0**own, -own) for own in range(power, power - 6, -1)), catch_t]


def _smallest(catches_t: Floats, excess: Floats, catch_t: float) -> float:
    """The lower end of the range of catches within the limits that ends in the largest. `excess` is the risk's."""
    outside = np.flatnonzero((excess > np.where(catches_t > 0, WOBBLE, 0)) & (catches_t < catch_t))
    if not len(outside):
        return 0.0
    first_within = outside[-1] + np.argmax(excess[outside[-1] :] <= 0)
    return float(np.nextafter(catches_t[first_within - 1], np.inf))

"""The Pella-Tomlinson production function and its reference points.

Plain arithmetic, so numbers, arrays and CasADi symbols all pass through. `r` is per step.
"""

from collections.abc import Callable
from typing import Any

Number = Any  # a float, an array or a CasADi symbol

REGIMES = ("cool", "warm")
"""The ENSO regimes by which K, p and r may differ, in the order in which arrays hold them."""

FLOOR = 0.001
"""Biomass after a step is at least this share of K."""

RATIOS = {"B_over_Bmsy": "B/Bmsy", "F_over_Fmsy": "F/Fmsy"}
"""The columns of a status, with their labels."""


def production(B: Number, K: Number, p: Number, r: Number) -> Number:
    """Surplus production in one step, also called latent productivity."""
    return r * B * (1 - (B / K) ** (p - 1))


def next_biomass(B: Number, catch: Number, K: Number, p: Number, r: Number) -> Number:
    """Biomass one step later, before any floor or process error."""
    return B + production(B, K, p, r) - catch


def floored_step(B: Number, catch: Number, K: Number, p: Number, r: Number, larger: Callable) -> tuple[Number, Number]:
    """Biomass one step later, and the catch that the floor leaves unpaid. `larger` is numpy's or CasADi's maximum."""
    unfloored = next_biomass(B, catch, K, p, r)
    left = larger(unfloored, FLOOR * K)
    return left, left - unfloored


def bmsy(K: Number, p: Number) -> Number:
    return K * p ** (1 / (1 - p))


def fmsy(p: Number, r: Number) -> Number:
    """The harvest rate, catch over biomass, that yields MSY."""
    return r * (p - 1) / p


def msy(K: Number, p: Number, r: Number) -> Number:
    return fmsy(p, r) * bmsy(K, p)


def fluctuates(p: Number, r: Number) -> Number:
    """Whether the unfished stock fails to settle at K, which makes MSY a poor guide."""
    return r * (p - 1) > 2

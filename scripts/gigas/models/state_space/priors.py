"""A run's priors."""

import math
from dataclasses import dataclass
from typing import Any

from gigas.settings.priors import Prior, parse_prior
from gigas.settings.state_space import ALTERNATIVES, StateSpaceSettings


@dataclass(frozen=True)
class Priors:
    """Rates and variances are per year. `q` may be `flat` or `log_uniform`, which have no bounds.

    Either K or MSY has a prior, and either r or Fmsy.
    """

    K: Prior | None
    MSY: Prior | None
    p: Prior
    r: Prior | None
    Fmsy: Prior | None
    initial_depletion: Prior
    process_variance: Prior
    observation_variance: Prior
    q: Prior | str
    q_enso: Prior
    # The robust form's own.
    K_enso: Prior
    r_enso: Prior
    carry_over: Prior
    fishing_variance: Prior
    availability_variance: Prior
    availability_rho: Prior
    error_factor: Prior


def _parsed(**priors: str) -> dict[str, Any]:
    return {name: parse_prior(text) for name, text in priors.items()}


_SHARED = _parsed(
    q_enso="normal(0, 0.5)",
    K_enso="normal(0, 0.3)",
    r_enso="normal(0, 0.3)",
    fishing_variance="lognormal(0.09, 1)",
    carry_over="uniform(0, 1)",
    availability_variance="lognormal(0.0225, 1.4)",
    availability_rho="uniform(0, 0.99)",
    error_factor="lognormal(1, 0.5)",
)
_VAGUE = "inverse_gamma(0.001, 0.001)"
_BASE = _parsed(r="uniform(0.1, 3)", p="uniform(1.1, 4)", initial_depletion="uniform(0.1, 1)")
_FORMS = {
    "paper": _BASE | _parsed(process_variance=_VAGUE, observation_variance=_VAGUE) | {"q": "flat"},
    "robust": _parsed(Fmsy="lognormal(0.7, 0.8)", p="uniform(1.05, 2)", initial_depletion="uniform(0.3, 1)")
    | _parsed(process_variance="lognormal(0.04, 1)", observation_variance="lognormal(0.0144, 1.4)")
    | {"q": "log_uniform"},
}
_ALTERNATIVES = ALTERNATIVES | {other: name for name, other in ALTERNATIVES.items()}
# Table 2 of SPRFMO SC11-SQ08.
_SETS = {
    "default": {},
    "base": _BASE | _parsed(K="uniform(1.2e6, 25e6)"),
    "sensitivity": _BASE | _parsed(K="uniform(1.2e6, 10e6)", r="lognormal(1.22, 1.118)", p="uniform(1.5, 2.5)"),
}


def resolve_priors(settings: StateSpaceSettings, largest_annual_catch_t: float) -> Priors:
    chosen: dict[str, Any] = _SHARED | dict.fromkeys(_ALTERNATIVES)
    given = {name: prior for name, prior in settings.priors if prior}
    for layer in (
        _size(settings.form, largest_annual_catch_t),
        _FORMS[settings.form],
        _SETS[settings.prior_set],
        given,
    ):
        chosen |= {other: None for name, other in _ALTERNATIVES.items() if name in layer} | layer
    if settings.shape == "schaefer":
        chosen["p"] = Prior("fixed", 2)
    return Priors(**chosen)


def _size(form: str, largest_annual_catch_t: float) -> dict[str, Prior]:
    if form == "paper":
        return {"K": Prior("uniform", largest_annual_catch_t, 20 * largest_annual_catch_t)}
    return {"MSY": Prior("lognormal", 0.7 * largest_annual_catch_t, 0.5)}


def least_value(name: str) -> float:
    """Priors are truncated here."""
    return -math.inf if name.endswith("_enso") else float(name == "p")

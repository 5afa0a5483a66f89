"""A run's priors."""

import math
from dataclasses import dataclass
from typing import Any

from gigas.settings.priors import Prior
from gigas.settings.state_space import PRIOR_SETS, StateSpaceSettings


@dataclass(frozen=True)
class Priors:
    """Rates and variances are per year. `q` may be `flat` or `log_uniform`, which have no bounds."""

    K: Prior
    p: Prior
    r: Prior
    initial_depletion: Prior
    process_variance: Prior
    observation_variance: Prior
    q: Prior | str
    q_enso: Prior


def resolve_priors(settings: StateSpaceSettings, largest_annual_catch_t: float) -> Priors:
    chosen: dict[str, Any] = {"K": Prior("uniform", largest_annual_catch_t, 20 * largest_annual_catch_t), "q": "flat"}
    chosen |= PRIOR_SETS[settings.prior_set] | {name: prior for name, prior in settings.priors if prior}
    if settings.shape == "schaefer":
        chosen["p"] = Prior("fixed", 2)
    return Priors(**chosen)


def least_value(name: str) -> float:
    """Priors are truncated here."""
    return {"p": 1.0, "q_enso": -math.inf}.get(name, 0.0)

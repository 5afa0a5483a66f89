"""A run's priors. The defaults scale with the stock's ages and weights, so no result depends on units."""

import math

from gigas.inference.standardised import Standardised
from gigas.settings.cohort import RANGES, SQUID_LIFESPAN_MONTHS, CohortSettings
from gigas.settings.priors import Prior

Priors = dict[str, Prior]


def resolve_priors(settings: CohortSettings, typical_weight_kg: float) -> Priors:
    """docs/methods/cohort.md gives the defaults' sources."""
    lifespan, maturity = settings.lifespan_months, settings.maturity_months
    lognormal = {
        "M": (1.85 * SQUID_LIFESPAN_MONTHS / lifespan, 0.3),
        "maturity_weight_kg": (typical_weight_kg, 1),
        "growth_rate": (48 / maturity, 0.5),
        "growth_age_months": (maturity, 0.25),
        "growth_shape": (0.4, 1),
        "selection_age_months": (0.7 * maturity, 0.3),
        "selection_spread_months": (0.3 * maturity, 0.5),
        "selection_plateau_months": (0.25 * lifespan, 0.5),
        "selection_fall": (0.5, 1.5),
        "recruitment_sd": (0.4, 0.5),
        "brood_sd": (0.15, 1),
        "size_sd": (0.05, 1.5),
        "availability_sd": (0.2, 0.7),
        "seasonal_availability_sd": (0.1, 1.5),
        "effort_sd": (0.2, 0.7),
        "weight_sd": (0.1, 1),
        "index_sd": (0.12, 0.7),
    }
    defaults = {name: Prior("lognormal", float(f"{median:.3g}"), sd) for name, (median, sd) in lognormal.items()}
    defaults |= dict.fromkeys(("availability_rho", "effort_rho", "weight_rho"), Prior("uniform", 0, 0.95))
    defaults["steepness"] = Prior("uniform", 0.3, 1)
    for name in ("recruitment", "size"):
        defaults[f"{name}_enso"] = Prior("normal", 0, 0.5) if name in settings.follows_enso else Prior("fixed", 0)
    spawning_M = float(f"{4 * SQUID_LIFESPAN_MONTHS / lifespan:.3g}")
    defaults["spawning_M"] = Prior("lognormal", spawning_M, 0.7) if settings.spawning_death else Prior("fixed", 0)
    if not settings.size_by_year:
        defaults["size_sd"] = Prior("fixed", 0)
    return defaults | {name: prior for name, prior in settings.priors if prior}


def standardised(priors: Priors, name: str, group: str = "") -> Standardised:
    anywhere = (-math.inf if name.endswith("_enso") else 0.0, math.inf)
    return Standardised(name, group, priors[name], RANGES.get(name, anywhere))

"""The parameters of biology and selection, and the biology that they give."""

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS, Biology, log_richards, log_selection, maturity
from gigas.inference.standardised import Standardised
from gigas.models.cohort.priors import Priors, standardised
from gigas.settings.priors import Prior

OF_STOCK = (
    *("M", "spawning_M", "steepness", "recruitment_enso", "size_enso"),
    *("maturity_weight_kg", "growth_rate", "growth_age_months", "growth_shape"),
)
SELECTION = ("selection_age_months", "selection_spread_months", "selection_plateau_months", "selection_fall")
SEASON = "recruitment_season"
SEASON_SDS = (1.0, 0.3, 0.15)
"""Of the yearly, half-yearly and four-monthly waves in log recruitment."""


def waves(count: int) -> Floats:
    """The cosine and sine of each of the year's first harmonics, (2 count, months)."""
    angle = 2 * np.pi * np.arange(1, count + 1)[:, None] * np.arange(MONTHS) / MONTHS
    return np.stack([np.cos(angle), np.sin(angle)], axis=1).reshape(-1, MONTHS)


def traits_of(priors: Priors, fleets: tuple[str, ...]) -> list[Standardised]:
    traits = [standardised(priors, name) for name in OF_STOCK]
    traits += [standardised(priors, name, fleet) for name in SELECTION for fleet in fleets]
    season = enumerate(np.repeat(SEASON_SDS, 2))
    return traits + [Standardised(SEASON, str(k), Prior("normal", 0, sd), (-np.inf, np.inf)) for k, sd in season]


def by_name(values: np.ndarray) -> dict[str, np.ndarray]:
    """The traits (draws, traits). Those of selection are (draws, fleets), and the season is (draws, waves)."""
    of_stock, selection, season = np.split(values, [len(OF_STOCK), -2 * len(SEASON_SDS)], axis=1)
    parts = *of_stock.T, *np.split(selection, len(SELECTION), axis=1), season
    return dict(zip((*OF_STOCK, *SELECTION, SEASON), parts, strict=True))


def biology_from(values: Floats, log_unfished: Floats, lifespan_months: int, maturity_months: float) -> Biology:
    """From the traits, and the unfished recruits. Selection may peak below 1."""
    traits, age = by_name(values), np.arange(1.0, lifespan_months + 1)
    growth = [traits[name][:, None] for name in ("growth_rate", "growth_age_months", "growth_shape")]
    relative_weight = np.exp(log_richards(age, *growth) - log_richards(np.array(maturity_months), *growth))
    season = np.exp(traits[SEASON] @ waves(len(SEASON_SDS)))
    return Biology(
        M=traits["M"],
        steepness=traits["steepness"],
        recruits=np.exp(log_unfished),
        season=MONTHS * season / season.sum(axis=1, keepdims=True),
        weight_kg=traits["maturity_weight_kg"][:, None] * relative_weight,
        mature=np.tile(maturity(lifespan_months, maturity_months), (len(values), 1)),
        selected=np.exp(log_selection(age, *(traits[name][..., None] for name in SELECTION))),
        spawning_M=traits["spawning_M"],
    )

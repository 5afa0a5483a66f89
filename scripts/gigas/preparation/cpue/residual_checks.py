"""What a model's residuals say about its distribution, its zeros and its spatial terms."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import ndtr

from gigas.arrays import Floats
from gigas.inference.checks import Check, judge
from gigas.preparation.cpue.mesh import km_per_unit
from gigas.preparation.cpue.model import CpueModel

MAX_DISTANCE = 0.05
MAX_ZERO_GAP = 0.1
ZERO_CLASSES = 10
MAX_MORAN = 0.05
NEIGHBOURS, MOST_POINTS, FEWEST_POINTS = 5, 10_000, 50
STANDARD_ERRORS = 3.5


def distribution_check(residuals: Floats, distribution: str) -> Check:
    """Kolmogorov's distance. Thousands of trips reject any distribution, so the size of the misfit is judged too."""
    probabilities = ndtr(np.sort(residuals))
    n = len(probabilities)
    distance = np.abs(probabilities - (np.arange(n) + 0.5) / n).max()
    finding = f"The residuals' distribution lies within {distance:.1%} of the {distribution}."
    remedy = "Look at the Q-Q plot. Try another distribution, and look for capped catches or mixed units."
    passed = distance <= max(MAX_DISTANCE, 1.36 / np.sqrt(n))
    return judge("distribution", passed, distance, finding, remedy, otherwise="warn")


def zeros_table(model: CpueModel) -> pd.DataFrame:
    """The observed and expected share of empty trips, in classes of the expected one. No rows if none is modelled."""
    chance = model.zero_chance
    trips = pd.DataFrame({"expected": chance, "observed": model.cpue == 0, "variance": chance * (1 - chance)})
    # Trips come sorted by CPUE, so those with the same chance must stay in one class.
    classes = trips.groupby(np.ceil(trips.expected.round(9).rank(pct=True) * ZERO_CLASSES))
    table = classes.mean().assign(trips=classes.size())
    table = table.assign(se=np.sqrt(table.pop("variance") / table.trips)).reset_index(drop=True)
    return table if model.encounters or chance.any() else table[:0]


def zeros_check(zeros: pd.DataFrame) -> list[Check]:
    if zeros.empty:
        return []
    gaps = (zeros.observed - zeros.expected).abs()
    observed, expected = (np.average(zeros[name], weights=zeros.trips) for name in ("observed", "expected"))
    finding = (
        f"{observed:.1%} of the trips caught nothing, and the model expects {expected:.1%}. "
        f"Among trips with a similar chance, the largest gap is {100 * gaps.max():.0f} percentage points."
    )
    passed = (gaps <= np.maximum(MAX_ZERO_GAP, STANDARD_ERRORS * zeros.se)).all()
    remedy = "Try a delta distribution, or add the covariate that explains the empty trips."
    return [judge("zero_fit", passed, gaps.max(), finding, remedy, otherwise="warn")]


def spatial_check(
    residuals: Floats, period: pd.Series, positions: pd.DataFrame, fields: bool, rng: np.random.Generator
) -> list[Check]:
    """Moran's I between each trip and its nearest ones of the same period. Positions may be blank."""
    # Shuffled, since trips at one position would otherwise meet those with the next lower and higher CPUE.
    known = rng.permutation(np.flatnonzero(positions.notna().all(axis=1)))
    if len(known) < FEWEST_POINTS or positions.columns.empty:
        return []
    places, periods = positions.to_numpy(float)[known], period.to_numpy()[known]
    km = places * km_per_unit(places, list(positions) == ["lon", "lat"])
    values = pd.Series(residuals[known])
    centred = (values - values.groupby(periods).transform("mean")).to_numpy()
    apart = 10 * np.ptp(km) + 1
    points = np.column_stack([km, (periods - periods.min()) * apart])
    distances, others = KDTree(points).query(points[:MOST_POINTS], NEIGHBOURS + 1)
    own = np.arange(len(others))[:, None]
    pairs = (centred[own] * centred[others])[(others != own) & (distances < apart / 2)]
    if len(pairs) < FEWEST_POINTS or centred.var() < 1e-12:
        return []
    moran = pairs.mean() / centred.var()
    finding = f"The residuals of neighbouring trips in one period have a correlation of {moran:.2f} (Moran's I)."
    columns = "lat, lon" if list(positions) == ["lon", "lat"] else ", ".join(positions)
    remedy = "The CVs are too small, and the index may follow the fleet. " + (
        f"Let the field change more often, or raise its k, as in field({columns}, by=quarter, k=300)."
        if fields
        else f"Add field({columns}) + field({columns}, by=year)."
    )
    passed = moran <= max(MAX_MORAN, STANDARD_ERRORS * np.sqrt(2 / len(pairs)))
    return [judge("spatial_pattern", passed, moran, finding, remedy, otherwise="warn")]

"""A run's result tables. Estimates are medians of the draws, with 95% limits."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.models import contract
from gigas.models.cohort.fitting import Fit
from gigas.models.cohort.history import History
from gigas.models.cohort.likelihood import DATA
from gigas.models.cohort.posterior import Posterior
from gigas.models.cohort.traits import SEASON
from gigas.models.summaries import interval, limits, status_columns

PARAMETER_COLUMNS = [*contract.PARAMETER_COLUMNS, "prior", "prior_z", "learned", "period"]
_OF_LAST_YEAR = ("final_biomass_t", "B_over_Bmsy", "F_over_Fmsy", "escapement")


def parameter_table(posterior: Posterior) -> pd.DataFrame:
    """`prior_z` is the estimate's place in its prior, in sds, and `learned` the share by which the data reduced the
    prior's variance. The sds and correlations of the errors are estimated without limits."""
    model = posterior.fit.model
    derived = posterior.named(lambda own: own.headlines | {"escapement": own.escapement[:, -1]})
    derived["unfished_spawners_t"] = posterior.pooled(lambda own: own.biology.unfished_spawners_t)
    periods = dict.fromkeys(_OF_LAST_YEAR, str(model.fishery.years[-1]))
    rows = [_estimate(name, "", draws) | {"period": periods.get(name, "")} for name, draws in derived.items()]
    z = posterior.pooled(lambda own: own.x[:, own.model.unknowns.traits]).T
    for parameter, draws, at in zip(model.traits, posterior.pooled(lambda own: own.traits).T, z, strict=True):
        unused = parameter.name.endswith("_enso") and parameter.name[:-5] not in model.settings.follows_enso
        unused |= parameter.name == "spawning_M" and not model.settings.spawning_death
        if parameter.name != SEASON and not unused:
            judged = {} if parameter.fixed else {"prior_z": np.median(at), "learned": max(1 - at.var(), 0)}
            rows.append(_estimate(parameter.name, parameter.group, draws) | {"prior": str(parameter.prior)} | judged)
    for parameter, value in zip(posterior.fit.point.noise.parameters, posterior.fit.noise.values(), strict=True):
        rows.append(
            {"parameter": parameter.name, "group": parameter.group, "estimate": value, "prior": str(parameter.prior)}
        )
    return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)


def _estimate(name: str, group: str, draws: Floats) -> dict[str, object]:
    found = dict(zip(("estimate", "lower", "upper"), interval(draws[None]), strict=True))
    return {"parameter": name, "group": group, "se": draws.std()} | found


def stock_table(posterior: Posterior) -> pd.DataFrame:
    """A row for each year. `catch_t` is the fitted catch, and `recruits` the year's total at age 1."""
    fishery = posterior.fit.model.fishery

    def others(own: History) -> dict[str, Floats]:
        stock = {"spawners_t": own.fished.spawners_t, "recruits": own.recruits.sum(axis=-1)}
        return stock | {"escapement": own.escapement, "size": own.size}

    regime = np.where(fishery.warm, "warm", "cool") if posterior.fit.model.settings.follows_enso else ""
    found: dict[str, object] = {"year": fishery.years, "time": fishery.years.astype(float), "regime": regime}
    found["monthly_data"] = fishery.monthly.reshape(-1, MONTHS).any(axis=1)
    found["catch_t"] = np.median(posterior.pooled(lambda own: own.catch_t), axis=0)
    by_year = {name: draws[None] for name, draws in posterior.named(lambda own: own.by_year).items()}
    return pd.DataFrame(found | status_columns(**by_year) | _limits(posterior.named(others)))


def fishing_table(posterior: Posterior) -> pd.DataFrame:
    """Each fleet's yearly mean F at its most selected age."""
    fishery, F = posterior.fit.model.fishery, posterior.pooled(lambda own: own.F.mean(axis=2))
    keys = pd.MultiIndex.from_product([fishery.years, fishery.fleets], names=["year", "fleet"]).to_frame(index=False)
    return keys.assign(**_limits({"F": F.reshape(len(F), -1)}))


def age_table(posterior: Posterior) -> pd.DataFrame:
    """For each fleet and age: weight at a size of 1, maturity and selection."""
    fleets, mature = posterior.fit.model.fishery.fleets, posterior.parts[0].biology.mature[0]
    ages, count = np.arange(1, len(mature) + 1), len(fleets)
    keys = pd.MultiIndex.from_product([fleets, ages], names=["fleet", "age_months"]).to_frame(index=False)
    curves = {
        "weight_kg": posterior.pooled(lambda own: np.tile(own.biology.weight_kg, count)),
        "selected": posterior.pooled(lambda own: own.biology.selected.reshape(len(own.x), -1)),
    }
    return keys.assign(mature=np.tile(mature, count), **_limits(curves))


def season_table(posterior: Posterior) -> pd.DataFrame:
    """Each calendar month's share of the recruits."""
    share = posterior.pooled(lambda own: own.biology.season) / MONTHS
    return pd.DataFrame({"month": np.arange(1, MONTHS + 1)} | _limits({"share": share}))


def month_table(posterior: Posterior) -> pd.DataFrame:
    years, biomass_t = posterior.fit.model.fishery.years, posterior.pooled(lambda own: own.fishable.selected_t)
    keys = pd.MultiIndex.from_product([years, range(1, MONTHS + 1)], names=["year", "month"]).to_frame(index=False)
    return keys.assign(**_limits({"biomass_t": biomass_t.reshape(len(biomass_t), -1)}))


def fitted_table(fit: Fit) -> pd.DataFrame:
    """Every observation at the mode. That of `effort` is the CPUE in tonnes. `month` is the first that a value covers,
    and `residual` is its log error less the part that the one before predicts, in sds."""
    fishery = fit.model.fishery
    rows = fit.point.model.rows.assign(error=fit.point.errors, residual=fit.point.innovations)
    rows = rows[rows.kind.isin(DATA)]
    rows = rows.iloc[np.lexsort((rows.month, rows.groupby(["kind", "series"], sort=False).ngroup()))]
    years, months = np.divmod(rows.month - MONTHS, MONTHS)
    rows = rows.assign(year=fishery.first_year + years, month=months + 1, predicted=rows.observed / np.exp(rows.error))
    rows["time"] = rows.year + months / MONTHS
    return rows[["kind", "series", "year", "month", "time", "observed", "predicted", "residual"]]


def _limits(draws: dict[str, Floats]) -> dict[str, Floats]:
    return limits(**{name: own[None] for name, own in draws.items()})

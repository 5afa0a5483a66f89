"""A run's result tables. Estimates are medians of the draws, with 95% limits."""

from operator import attrgetter

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.catches.months import by_year
from gigas.catches.past import by_calendar_year
from gigas.catches.record import BY_MONTH
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.standardised import Standardised
from gigas.models import contract
from gigas.models.cohort.fitting import Fit
from gigas.models.cohort.history import History
from gigas.models.cohort.likelihood import CATCH, DATA
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.posterior import Posterior
from gigas.models.cohort.size_likelihood import FREQUENCY
from gigas.models.cohort.traits import GROUP_ODDS, SEASON, gears_of, growth_of
from gigas.models.summaries import interval, limits, status_columns
from gigas.settings.priors import Prior

PARAMETER_COLUMNS = [*contract.PARAMETER_COLUMNS, "prior", "prior_z", "learned", "period"]
SELECTION_COLUMNS = ["fleet", "weight_kg", "length_cm", "selected", "selected_lower", "selected_upper"]
FREQUENCY_COLUMNS = [
    *("kind", "series", "year", "month", "time", "lower_kg", "upper_kg", "lower_cm", "upper_cm"),
    *("observed", "predicted", "residual", "animals", "effective_size"),
]
ESTIMATED_COLUMNS = ["fleet", "year", "first_month", "last_month", "catch_t", "catch_lower_t", "catch_upper_t"]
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
        if _is_shown(parameter, model):
            judged = {} if parameter.fixed else {"prior_z": np.median(at), "learned": max(1 - at.var(), 0)}
            rows.append(_estimate(parameter.name, parameter.group, draws) | {"prior": str(parameter.prior)} | judged)
    fishing, prior = posterior.pooled(lambda own: own.F_over_M), model.priors["F_over_M"]
    z = np.log(fishing / prior.a) / prior.b
    judged = {"prior_z": np.median(z), "learned": max(1 - z.var(), 0)}
    rows.append(_estimate("F_over_M", "", fishing) | {"prior": str(prior)} | judged)
    for name, draws in posterior.named(_of_growth).items():
        groups = model.form.groups if draws.shape[1] > 1 else [""]
        rows += [_estimate(name, group, values) for group, values in zip(groups, draws.T, strict=True)]
    for parameter, value in zip(posterior.fit.point.noise.parameters, posterior.fit.noise.values(), strict=True):
        rows.append(
            {"parameter": parameter.name, "group": parameter.group, "estimate": value, "prior": str(parameter.prior)}
        )
    sizes = frequency_table(posterior.fit).groupby("series").effective_size.median()
    rows += [{"parameter": "effective_sample_size", "group": fleet, "estimate": size} for fleet, size in sizes.items()]
    return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)


def _is_shown(parameter: Standardised, model: CohortModel) -> bool:
    """Not what the run does not use, nor what another table shows."""
    if parameter.name in ("selection_plateau_ratio", "selection_fall_spread"):
        return model.prior("selection_fall", parameter.group).prior != Prior("fixed", 0)
    stated = parameter.name == "selection_fall" or getattr(model.settings.priors, parameter.name, None)
    return parameter.name not in (SEASON, GROUP_ODDS) and bool(stated or not parameter.fixed)


def _of_growth(history: History) -> dict[str, Floats]:
    """What follows from the traits, (draws, groups). Lengths are those of an animal of the mean weight."""
    (rate, age, _), biology = growth_of(history.by_name), history.biology
    largest_kg = biology.weight_kg[:, np.cumsum(biology.lifespans) - 1]
    derived = {"largest_weight_kg": largest_kg, "growth_rate": rate, "growth_age_months": age}
    if relation := history.model.fishery.length_weight:
        derived["maturity_length_cm"] = _length_cm(history.by_name["maturity_weight_kg"], relation)
        derived["largest_length_cm"] = _length_cm(largest_kg, relation)
    return {name: draws for name, draws in derived.items() if name not in history.by_name}


def _length_cm(weight_kg: Floats, length_weight: tuple[float, float] | None) -> Floats:
    a, b = length_weight or (np.nan, 3)
    return (weight_kg / a) ** (1 / b)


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
    status = {name: draws[None] for name, draws in posterior.named(lambda own: own.by_year).items()}
    return pd.DataFrame(found | status_columns(**status) | _limits(posterior.named(others)))


def fishing_table(posterior: Posterior) -> pd.DataFrame:
    """Each fleet's yearly mean F at its most selected age."""
    fishery, F = posterior.fit.model.fishery, posterior.pooled(lambda own: own.F.mean(axis=2))
    keys = pd.MultiIndex.from_product([fishery.years, fishery.fleets], names=["year", "fleet"]).to_frame(index=False)
    return keys.assign(**_limits({"F": F.reshape(len(F), -1)}))


def estimated_table(posterior: Posterior) -> pd.DataFrame:
    """The catch that was not reported, by fleet and year. A last row, with neither, has the sum of all."""
    fishery, rows, draws = posterior.fit.model.fishery, [], []

    def unreported_t(own: History) -> Floats:
        imputed_t = own.model.fishery.imputed_t * own.model.fishery.raised.repeat(MONTHS)[:, None]
        return own.estimated_t.sum(axis=2) + by_year(imputed_t)

    catch_t, start = posterior.pooled(unreported_t), fishery.first_year * MONTHS
    cells = fishery.estimated | np.any([part.model.fishery.imputed_t > 0 for part in posterior.parts], axis=0)
    for fleet, name in enumerate(fishery.fleets):
        for months in by_calendar_year(cells[:, fleet]):
            rows.append((name, fishery.years[months[0] // MONTHS], *map(BY_MONTH.label, start + months[[0, -1]])))
            draws.append(catch_t[:, months[0] // MONTHS, fleet])
    if not rows:
        return pd.DataFrame(columns=ESTIMATED_COLUMNS)
    rows.append(("", None, min(row[2] for row in rows), max(row[3] for row in rows)))
    table = pd.DataFrame(rows, columns=ESTIMATED_COLUMNS[:4]).astype({"year": "Int64"})
    return table.assign(**_limits({"catch_t": np.column_stack([*draws, np.sum(draws, axis=0)])}))


def age_table(posterior: Posterior) -> pd.DataFrame:
    """For each fleet, group and age: weight at a size of 1, maturity, M and selection."""
    fleets, form = posterior.fit.model.fishery.fleets, posterior.fit.model.form
    ages = [(group, age + 1) for group, ages in zip(form.groups, form.lifespans, strict=True) for age in range(ages)]
    keys = pd.DataFrame([(fleet, *age) for fleet in fleets for age in ages], columns=["fleet", "group", "age_months"])
    weight_kg, mature, M = (
        np.tile(posterior.pooled(attrgetter(f"biology.{name}")), len(fleets))
        for name in ("weight_kg", "mature", "M_at_age")
    )
    curves = {
        "weight_kg": weight_kg,
        "selected": posterior.pooled(lambda own: own.biology.selected.reshape(len(own.x), -1)),
    }
    return keys.assign(mature=np.median(mature, axis=0), **_limits(curves | {"M": M}))


def group_table(posterior: Posterior) -> pd.DataFrame:
    """Each group's share of a year's recruits. It is the mean of the draws, so that a year's shares sum to 1."""
    model, shares = posterior.fit.model, posterior.pooled(lambda own: own.shares.reshape(len(own.x), -1))
    keys = pd.MultiIndex.from_product([model.fishery.years, model.form.groups], names=["year", "group"])
    return keys.to_frame(index=False).assign(**_limits({"share": shares}) | {"share": np.nanmean(shares, axis=0)})


def selection_table(posterior: Posterior) -> pd.DataFrame:
    """Each fleet's selection by weight, over the weights of the stock. It has no rows if gear selects by age."""
    model = posterior.fit.model
    if not model.form.by_size:
        return pd.DataFrame(columns=SELECTION_COLUMNS)
    heaviest_kg = 1.5 * posterior.fit.history().biology.weight_kg.max()
    weight_kg = heaviest_kg * np.linspace(0.02, 1, 50) ** 3
    selected = posterior.pooled(lambda own: gears_of(own.by_name, model.form).selection(np.log(weight_kg)))
    keys = pd.MultiIndex.from_product([model.fishery.fleets, weight_kg], names=["fleet", "weight_kg"]).to_frame(
        index=False
    )
    keys["length_cm"] = _length_cm(keys.weight_kg.to_numpy(), model.fishery.length_weight)
    return keys.assign(**_limits({"selected": selected.reshape(len(selected), -1)}))


def frequency_table(fit: Fit) -> pd.DataFrame:
    """Each sample's classes as they were fitted, with their shares at the mode. `residual` is the deviance residual,
    with no allowance for that of the month before."""
    fishery, point = fit.model.fishery, fit.point
    if not len(fishery.samples):
        return pd.DataFrame(columns=FREQUENCY_COLUMNS)
    grid, rows = fit.model.frequencies, point.model.rows[point.model.rows.kind == FREQUENCY]
    (years, months), sd = np.divmod(rows.month - MONTHS, MONTHS), point.noise.scales(point.z)[0][rows.index]
    table = rows.assign(
        year=fishery.first_year + years, month=months + 1, time=fishery.first_year + years + months / MONTHS
    )
    for end, place in (("lower", "first"), ("upper", "last")):
        table[f"{end}_kg"] = edges_kg = grid.edges_kg[grid.rows[place]]
        table[f"{end}_cm"] = _length_cm(edges_kg, fishery.length_weight)
    table = table.assign(predicted=point.values[rows.predicted], residual=point.errors[rows.index] / sd)
    table = table.assign(animals=grid.rows.animals.to_numpy(), effective_size=sd**-2)
    return table.sort_values(["series", "time", "lower_kg"], ignore_index=True)[FREQUENCY_COLUMNS]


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
    # Nobody observed the remainder, and with the landings it would give away a catch that is withheld.
    rows = rows[rows.kind.isin(DATA) & ((rows.kind != CATCH) | (rows.series != fishery.remainder))]
    rows = rows.dropna(subset="observed")  # effort without a catch gives no CPUE
    rows = rows.iloc[np.lexsort((rows.month, rows.groupby(["kind", "series"], sort=False).ngroup()))]
    years, months = np.divmod(rows.month - MONTHS, MONTHS)
    rows = rows.assign(year=fishery.first_year + years, month=months + 1, predicted=rows.observed / np.exp(rows.error))
    rows["time"] = rows.year + months / MONTHS
    return rows[["kind", "series", "year", "month", "time", "observed", "predicted", "residual"]]


def _limits(draws: dict[str, Floats]) -> dict[str, Floats]:
    return limits(**{name: own[None] for name, own in draws.items()})

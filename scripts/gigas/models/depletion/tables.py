"""A run's estimates as result tables. Steps count from 1."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.inference.normal import Z95
from gigas.inference.rubin import Estimate
from gigas.models.depletion.assess import Assessed
from gigas.tables.calendar import Calendar

STOCK_TABLES = ("stock", "biomass_covariance", "corrected_covariance")


def stock_tables(run: Assessed, calendar: Calendar) -> dict[str, pd.DataFrame]:
    """What the production stage reads."""
    found, calibration = run.estimates, run.calibration
    stock = _steps(run, calendar).assign(
        **_with_se(found["abundance"], "abundance", "_n"),
        **_with_limits(calibration.limits(found["abundance"]), "abundance", "_n"),
        **_with_se(found["biomass"], "biomass", "_t"),
        **_with_limits(calibration.limits(found["biomass"]), "biomass", "_t"),
        biomass_corrected_t=found["biomass"].value * calibration.correction,
        biomass_gap_share=found["biomass"].gap_share,
        **_with_se(found["F"], "F"),
        **_with_limits(calibration.limits(found["F"], inverse=True), "F"),
        **_with_se(found["exploitation_rate"], "exploitation_rate"),
        **_with_se(found["F_over_Z"], "F_over_Z"),
    )
    # The production stage uses a month's first step, and a matrix over all the days of many years would be vast.
    firsts = np.flatnonzero(np.diff(run.fishery.month, prepend=0))
    biomass, covariance = found["biomass"].value[firsts], run.biomass_covariance[np.ix_(firsts, firsts)]
    matrices = (pd.DataFrame(matrix, firsts + 1, firsts + 1) for matrix in calibration.covariances(biomass, covariance))
    return dict(zip(STOCK_TABLES, (stock, *(m.rename_axis("step").reset_index() for m in matrices)), strict=True))


def parameter_table(run: Assessed) -> pd.DataFrame:
    found, fishery, calibration = run.estimates, run.fishery, run.calibration
    fitted = run.fit.model.fleets
    fleets, log_k = np.array(fishery.fleets)[fitted], _at(found["log_k"], fitted)
    with np.errstate(over="ignore"):
        k = np.exp(log_k.value)
        catchability = Estimate(k, k**2 * log_k.variance, k**2 * log_k.between)
    mean = found["mean_abundance"]
    corrected = Estimate(mean.value * calibration.correction, (mean.se * calibration.correction) ** 2)
    interval = (np.array(calibration.lower), np.array(calibration.upper))
    parts = [
        ("M", fishery.areas if run.fit.model.structure.mortality_per_area else "", found["M"], None),
        ("N0", fishery.areas, found["N0"], None),
        ("k", fleets, catchability, None),
        *((name, fleets, _at(found[name], fitted), None) for name in ("alpha", "beta", "sd")),
        ("mean_abundance", "", mean, interval),
        ("mean_abundance_corrected", "", corrected, interval),
    ]
    tables = []
    for name, groups, estimate, limits in parts:
        columns = (estimate.value, estimate.se, *(limits or estimate.limits()), estimate.gap_share)
        values = dict(zip(("estimate", "se", "lower", "upper", "gap_share"), map(np.ravel, columns), strict=True))
        tables.append(pd.DataFrame({"parameter": name, "group": groups, **values}))
    return pd.concat(tables, ignore_index=True)


def fitted_table(run: Assessed, calendar: Calendar) -> pd.DataFrame:
    """Each fleet from its first row to its last. `residual` is standardised, and blank where a step does not count."""
    fishery, tables = run.fishery, []
    for fleet, name in enumerate(fishery.fleets):
        own = {key: run.estimates[key].value[fleet] for key in ("effort", "catch_n", "predicted_n", "residual")}
        table = _steps(run, calendar).assign(
            **own,
            mean_weight_kg=fishery.weight_kg[fleet],
            spike=fishery.spike[fleet],
            **_with_se(_at(run.estimates["fleet_F"], fleet), "F"),
        )
        table.insert(0, "fleet", name)
        first, last = np.flatnonzero(fishery.reported[fleet])[[0, -1]]
        tables.append(table.loc[first:last])
    return pd.concat(tables, ignore_index=True)


def area_table(run: Assessed, calendar: Calendar) -> pd.DataFrame:
    tables = []
    for area, name in enumerate(run.fishery.areas):
        N, B, F, weight = (_at(run.estimates[f"area_{key}"], area) for key in ("abundance", "biomass", "F", "weight"))
        table = _steps(run, calendar).assign(
            **_with_se(N, "abundance", "_n"),
            **_with_se(B, "biomass", "_t"),
            **_with_limits(run.calibration.limits(B), "biomass", "_t"),
            **_with_se(F, "F"),
            mean_weight_kg=weight.value,
        )
        table.insert(0, "area", name)
        tables.append(table.loc[run.fishery.spans[area].start :])
    return pd.concat(tables, ignore_index=True)


def yearly_table(run: Assessed) -> pd.DataFrame:
    """Escapement is the biomass at a year's last step."""
    found = run.estimates
    return pd.DataFrame(
        {
            "year": np.unique(run.fishery.year),
            "catch_t": found["yearly_catch_t"].value,
            **_with_se(found["escapement"], "escapement", "_t"),
            **_with_se(found["catch_over_escapement"], "catch_over_escapement"),
            **_with_se(found["yearly_recruitment"], "recruitment", "_n"),
        }
    )


def recruitment_table(run: Assessed) -> pd.DataFrame:
    recruits, years = run.estimates["recruitment"], np.unique(run.fishery.year)
    table = pd.MultiIndex.from_product([run.fishery.fleets, years], names=["fleet", "year"]).to_frame(index=False)
    table = table.assign(**_sizes(run, Estimate(recruits.value.ravel(), recruits.variance.ravel())))
    return table[(table.size_n > 0) | (table.size_se_n > 0)]


def pulse_table(run: Assessed, calendar: Calendar) -> pd.DataFrame:
    """With the mean weight over a month, or three weeks, on each side. Recruits lower it; immigrants need not."""
    fishery, pulses = run.fishery, run.fit.model.structure.pulses
    areas, steps = np.array(pulses, dtype=int).reshape(-1, 2).T
    weight, reach = run.estimates["area_weight"].value, max(1, round(3 * fishery.steps_per_year / 52))
    before = np.array([weight[area, max(step - reach, 0) : step].mean() for area, step in pulses])
    after = np.array([weight[area, step : step + reach].mean() for area, step in pulses])
    table = _steps(run, calendar, steps).assign(
        area=np.array(fishery.areas)[areas],
        **_sizes(run, run.estimates["pulses"]),
        weight_before_kg=before,
        weight_after_kg=after,
        evidence=np.select([after < 0.98 * before, after > 1.02 * before], ["recruitment", "immigration"], "unclear"),
    )
    table.insert(0, "fleet", np.array(fishery.fleets)[run.pulse_fleets])
    return table.sort_values(["step", "area"])


def flow_table(run: Assessed) -> pd.DataFrame:
    """In a loop, a row gives an area's net inflow, which is negative for a loss, and `from` is blank."""
    fishery, moves = run.fishery, run.fit.model.structure.moves
    rows = [
        (fishery.areas[move.source], move.target, move.step, _at(run.estimates["moves"], i))
        for i, move in enumerate(moves)
        if not move.net
    ]
    looped = sorted({(move.step, area) for move in moves if move.net for area in (move.source, move.target)})
    rows += [("", area, step, _at(_at(run.estimates["net_inflow"], area), step)) for step, area in looped]
    cells = []
    for source, target, step, size in rows:
        limits = run.calibration.limits(size) if source else (size.value - Z95 * size.se, size.value + Z95 * size.se)
        when = (fishery.year[step], fishery.month[step], step + 1)
        cells.append((source, fishery.areas[target], *when, not source, *map(float, (size.value, size.se, *limits))))
    columns = ["from", "to", "year", "month", "step", "net", "size_n", "size_se_n", "size_lower_n", "size_upper_n"]
    return pd.DataFrame(cells, columns=columns)


def _steps(run: Assessed, calendar: Calendar, steps: Ints | None = None) -> pd.DataFrame:
    steps = np.arange(run.fishery.steps) if steps is None else steps
    table = calendar.columns(run.fishery.period[steps])
    table.insert(0, "step", steps + 1)
    return table


def _at(estimate: Estimate, index: int | Ints) -> Estimate:
    between = np.broadcast_to(estimate.between, estimate.value.shape)
    return Estimate(estimate.value[index], estimate.variance[index], between[index])


def _sizes(run: Assessed, sizes: Estimate) -> dict[str, Floats]:
    return _with_se(sizes, "size", "_n") | _with_limits(run.calibration.limits(sizes), "size", "_n")


def _with_se(estimate: Estimate, name: str, unit: str = "") -> dict[str, Floats]:
    return {f"{name}{unit}": estimate.value, f"{name}_se{unit}": estimate.se}


def _with_limits(limits: tuple[Floats, Floats], name: str, unit: str = "") -> dict[str, Floats]:
    return {f"{name}_lower{unit}": limits[0], f"{name}_upper{unit}": limits[1]}

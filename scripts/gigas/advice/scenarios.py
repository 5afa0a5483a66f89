"""The projection tables: every scenario, for the selected model of each run."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from gigas.advice.fleets import FleetProjection, fleet_rows
from gigas.advice.models import Ensemble
from gigas.advice.projection import baseline_F, future, happens
from gigas.arrays import Floats
from gigas.catches.record import CatchRecord
from gigas.disclosure import fleets as disclosure
from gigas.inference.quantiles import LEVELS
from gigas.models.stocks import Future, Projection, Stock
from gigas.settings.advice import ProjectionSettings

CATCH_MULTIPLES = (0, 0.5, 0.75, 1, 1.25, 1.5)

_KEYS = "model regime scenario fixed_catch_t year"
_AMOUNTS = "biomass_t biomass_lower_t biomass_upper_t catch_t catch_lower_t catch_upper_t"
_STATE = "B_over_Bmsy p_above_bmsy p_above_now p_below_blim"
STEP_COLUMNS = f"{_KEYS} period steps_per_year {_AMOUNTS} {_STATE}".split()
SUMMARY_COLUMNS = [
    *f"{_KEYS} {_AMOUNTS} {_STATE} end_biomass_t end_biomass_lower_t end_biomass_upper_t".split(),
    *(f"end_{name}" for name in _STATE.split()),
    *("F", "p_above_fmsy", "p_f_above_1", "p_capped", "flag", "carried_on", "warning", "fleets"),
]
BY_FLEET_COLUMNS = [*_KEYS.split(), *disclosure.COLUMNS]


def candidate_catches(
    landings: CatchRecord, until_year: int, stocks: Collection[Stock] = (), share: float = 1
) -> list[float]:
    """Round multiples of the catch of the last full year that had any: the landings, or else a model's own.

    The fleets that are bound have this `share` of it.
    """
    years = landings.by_period("year").loc[:until_year].query("catch_t > 0")
    full_t = dict(stock.last_whole for stock in stocks if stock.last_whole[1])
    if not full_t or any(stock.shares_landings for stock in stocks):
        full_t |= years.catch_t[~years.partial].to_dict()
    latest_t = full_t[max(full_t)] if full_t else years.catch_t.tail(1).sum()
    return sorted({float(f"{multiple * share * latest_t:.3g}") for multiple in CATCH_MULTIPLES})


def projection_tables(ensemble: Ensemble, settings: ProjectionSettings) -> dict[str, pd.DataFrame]:
    """`summary` has a row for each year, `steps` one for each step, and `by_fleet` one for each year and fleet.

    A model without draws has no rows. At Fmsy every fleet changes its effort, even if only some are bound.
    """
    binding, by_fleet = ensemble.binding, []
    summary, steps, models, known = [], [], ensemble.models, ensemble.known
    leading = ensemble.weighted or list(ensemble.stocks)
    stocks, fleets = [ensemble.stocks[model] for model in leading], binding.label(ensemble.stocks)
    share = binding.fleets(stocks[0]).share(binding.names) if stocks else 1
    catches_t = settings.catches_t or candidate_catches(known.landings, ensemble.year(leading), stocks, share)
    for row in models[models.selected & models.model.isin(list(ensemble.stocks))].itertuples():
        model, year = row.model, ensemble.year([row.model])
        first_year = ensemble.first_year(year)
        carried_on = known.sources(known.before_stated(ensemble.stocks[model]), first_year - 1)
        for regime in ensemble.regimes([model]):
            now, ahead = future(ensemble, model, regime, year, settings.years)
            F = baseline_F(now, settings.f_baseline)
            ahead = binding.future(ahead, now, F) if len(binding.fleets(now).names) > 1 else ahead
            scenarios: dict[str, dict[str, Any]] = {f"{x:g} x F": {"F": x * F} for x in sorted(settings.f_multipliers)}
            scenarios |= {"Fmsy": {"F": ahead.fmsy}} | {f"catch {t:.10g} t": {"catch_t": t} for t in sorted(catches_t)}
            for name, rule in scenarios.items():
                path = (ahead.project_all if name == "Fmsy" else ahead.project)(**rule)
                keys = {"model": model, "regime": regime, "scenario": name, "fixed_catch_t": rule.get("catch_t")}
                if isinstance(path, FleetProjection):
                    by_fleet.append(fleet_rows(path, first_year).assign(**keys))
                keys |= {"carried_on": carried_on, "warning": row.fit_warning, "fleets": fleets}
                summary += _rows(keys, _by_year(path, ahead, now, first_year, ensemble.blim))
                steps += _rows(keys, _by_step(path, ahead, now, first_year, ensemble.blim))
    return {
        "summary": pd.DataFrame(summary, columns=SUMMARY_COLUMNS),
        "steps": pd.DataFrame(steps, columns=[*STEP_COLUMNS, "warning", "fleets"]),
        "by_fleet": pd.concat(by_fleet or [pd.DataFrame()], ignore_index=True).reindex(columns=BY_FLEET_COLUMNS),
    }


def projected_catches(summary: pd.DataFrame) -> list[float]:
    return sorted(set(summary.fixed_catch_t.dropna()))


def _rows(keys: dict[str, object], columns: dict[str, np.ndarray]) -> list[dict[str, object]]:
    return [keys | dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _by_year(path: Projection, ahead: Future, now: Stock, first_year: int, blim: float) -> dict[str, np.ndarray]:
    capped = path.capped.mean(axis=1)
    # An instantaneous rate may well exceed 1.
    above_1 = np.full_like(capped, np.nan) if now.continuous else (path.F > 1).mean(axis=1)
    return {
        "year": first_year + np.arange(len(capped)),
        **_state(path.year_start_t, ahead, now, blim),
        **{f"end_{name}": values for name, values in _state(path.year_end_t, ahead, now, blim).items()},
        **_interval("catch", path.year_catch_t),
        "F": np.median(path.F, axis=1),
        "p_above_fmsy": happens("above_fmsy", path, ahead, blim).mean(axis=1),
        "p_f_above_1": above_1,
        "p_capped": capped,
        "flag": np.array([_flag(*shares) for shares in zip(above_1, capped, strict=True)], dtype=object),
    }


def _by_step(path: Projection, ahead: Future, now: Stock, first_year: int, blim: float) -> dict[str, np.ndarray]:
    per_year = path.steps_per_year
    years, periods = np.divmod(np.arange(len(path.catch_t)), per_year)
    time = {"year": first_year + years, "period": periods + 1, "steps_per_year": np.full(len(years), per_year)}
    return time | _state(path.biomass_t[:-1], ahead, now, blim) | _interval("catch", path.catch_t)


def _state(biomass_t: Floats, ahead: Future, now: Stock, blim: float) -> dict[str, Floats]:
    ratio = biomass_t / ahead.bmsy_t
    return {
        **_interval("biomass", biomass_t),
        "B_over_Bmsy": np.median(ratio, axis=1),
        "p_above_bmsy": (ratio > 1).mean(axis=1),
        "p_above_now": (biomass_t > now.biomass_t).mean(axis=1),
        "p_below_blim": (ratio < blim).mean(axis=1),
    }


def _interval(name: str, tonnes: Floats) -> dict[str, Floats]:
    middle, lower, upper = np.quantile(tonnes, LEVELS, axis=1)
    return {f"{name}_t": middle, f"{name}_lower_t": lower, f"{name}_upper_t": upper}


def _flag(above_1: float, capped: float) -> str:
    shares = {"F above 1": above_1, "catch capped": capped}
    return "; ".join(f"{name} in {f'{x:.0%}' if x >= 0.01 else '<1%'} of draws" for name, x in shares.items() if x > 0)

"""The models that the runs hand in, whatever their family, with their weights and the year that they are brought to."""

import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module

import numpy as np
import pandas as pd

from gigas.advice.checks import forecasts, with_checks
from gigas.advice.fleets import Binding
from gigas.advice.known import Known
from gigas.advice.weights import holder_weights, model_shares, model_weights, weightings
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.errors import InputError
from gigas.models.carrying import carried_to, given_stated
from gigas.models.registry import family_of
from gigas.models.stocks import ANY_REGIME, Stock
from gigas.settings.advice import Weighting
from gigas.tables.store import Results

CONTRADICTED = "Its stock cannot give the catch that is known after its last year."


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`models` has a row for every model, and `stocks` holds those that have draws. `holders` has their weights.

    `blim` is a multiple of Bmsy. A model without weight changes nothing for any other.
    """

    models: pd.DataFrame
    stocks: dict[str, Stock]
    holders: dict[str, float]
    known: Known
    seed: int
    blim: float
    binding: Binding = field(default_factory=Binding)

    @cached_property
    def weights(self) -> pd.Series:
        return model_weights(self.models, self.holders)

    @cached_property
    def weightings(self) -> dict[str, pd.Series]:
        return weightings(self.models, self.holders)

    @cached_property
    def weighted(self) -> list[str]:
        return with_weight(self.weights)

    def year(self, models: Iterable[str] = ()) -> int:
        """The year of the status: the last of any model that has weight, or of these if one ends later."""
        return max((self.stocks[model].year for model in (*self.weighted, *models)), default=0)

    def first_year(self, year: int) -> int:
        """The first projected year, from that of the status: the first in which nothing is known to be caught."""
        return max(year, self.known.last_year) + 1

    def regimes(self, models: Iterable[str]) -> tuple[str, ...]:
        """The futures in which some models are projected together."""
        return REGIMES if self._varying.intersection(models) else (ANY_REGIME,)

    def futures(self, weights: pd.Series, regime: str) -> list[tuple[str, str, int]]:
        """Each model that has weight, the future that stands for a regime in it, and the year of their status."""
        year = self.year(models := with_weight(weights))
        return [(model, regime if regime in self.regimes([model]) else ANY_REGIME, year) for model in models]

    @cached_property
    def _varying(self) -> set[str]:
        return set(self.models.model[self.models.varies.astype(bool)])

    def in_year(self, model: str, year: int) -> tuple[Stock, np.random.Generator]:
        """A model in the year of a status, and the random numbers that follow, which no other model changes."""
        stock, rng = self.stocks[model], np.random.default_rng([self.seed, zlib.crc32(model.encode())])
        stock = given_stated(stock, self.known.steps, rng, model)
        if (reopened := self.known.before_stated(stock)).is_behind(year):
            stock = carried_to(reopened, year, rng, self.known.steps, model).stock
        return stock, rng

    def at_start(self, model: str, year: int) -> tuple[Stock, Stock, np.random.Generator]:
        """The same draws in the year of a status and as the projections start, and the random numbers that follow."""
        now, rng = self.in_year(model, year)
        known = self.known
        start, origin = carried_to(known.before_stated(now), self.first_year(year) - 1, rng, known.steps, model)
        return now.picked(origin), start, rng

    def can_give(self, model: str) -> bool:
        """Whether a model's stock can give the catches that are known after its fit."""
        try:
            self.at_start(model, self.year([model]))
        except InputError:
            return False
        return True


def with_weight(weights: pd.Series) -> list[str]:
    return list(weights.index[weights > 0])


def read_stocks(run: str, tables: Results) -> dict[str, Stock]:
    family = family_of(run)
    assert family.stocks, f"{family.name} takes no part in the advice"
    return import_module(family.stocks).stocks(tables)


def gather_models(
    results: Results,
    runs: Iterable[str],
    sensitivities: Collection[str],
    weighting: Weighting,
    known: Known,
    seed: int,
    sources: Mapping[str, Collection[str]] | None = None,
    *,
    blim: float,
    grids: Mapping[str, str] | None = None,
) -> Ensemble:
    """From each run's tables, and whichever of its diagnostics are among the results. Raises InputError.

    `sources` are the earlier runs that each rests on, and `grids` has the grid of each run that one made.
    """
    listed = []
    hindcasts: dict[str, pd.DataFrame] = {}
    stocks: dict[str, Stock] = {}
    for run in runs:
        tables, diagnostics = results / run, results / f"diagnostics/{run}"
        own = with_checks(results, run, (sources or {}).get(run, ()))
        listed.append(own.assign(family=family_of(run).name, folder=run))
        stocks |= read_stocks(run, tables)
        if len(made := forecasts(diagnostics)):
            hindcasts |= dict.fromkeys(own.model[own.selected], made)

    def weighed(models: pd.DataFrame, stocks: dict[str, Stock]) -> Ensemble:
        shares = model_shares(models, stocks, sensitivities, weighting, hindcasts, grids or {})
        ensemble = Ensemble(shares, stocks, holder_weights(weighting), known, seed, blim)
        return replace(ensemble, known=known.led_by([stocks[model] for model in ensemble.weighted]))

    ensemble = weighed(models := pd.concat(listed, ignore_index=True), stocks)
    known.check([known.before_stated(stocks[model]) for model in ensemble.weighted])
    for model in ensemble.weighted:
        ensemble.at_start(model, ensemble.year())
    # A model without weight may not stop the advice. If the catches contradict it, it has no draws.
    contradicted = [model for model in stocks if model not in ensemble.weighted and not ensemble.can_give(model)]
    if not contradicted:
        return ensemble
    models.loc[models.model.isin(contradicted), ["warning", "fit_warning"]] = CONTRADICTED
    return weighed(models, {model: stock for model, stock in stocks.items() if model not in contradicted})

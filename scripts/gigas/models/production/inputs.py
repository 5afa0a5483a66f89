"""Read the landings, regimes and biomass table, and check that their years fit together."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.catches.record import LEAVE_OUT, months_of
from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.models.production.series import Estimates, Series
from gigas.models.production.source import Source, read_source
from gigas.settings.production import ProductionSettings
from gigas.tables.calendar import YEARS
from gigas.tables.standard import read_biomass


@dataclass(frozen=True)
class History:
    """`table` has `year`, `catch_t` and `warm` for each modelled year. `notes` name the landings that it lacks."""

    table: pd.DataFrame
    notes: list[str]

    def with_estimates(self, estimates: Estimates) -> Series:
        years = self.table.year.to_numpy(np.int64)
        inside = estimates.within(years[0], years[-1])
        return Series(years, self.table.catch_t.to_numpy(float), self.table.warm.to_numpy(bool), inside)


class Data(NamedTuple):
    history: History
    source: Source
    hypotheses: list[str]


def read_inputs(settings: ProductionSettings) -> dict[str, pd.DataFrame]:
    file = settings.biomass.file
    return {str(file): read_biomass(settings.biomass.source(file))} if file else {}


def prepare(settings: ProductionSettings, inputs: Inputs) -> Data:
    hypotheses = settings.fitted_hypotheses(with_regimes="enso/phases" in inputs.earlier)
    source = read_source(settings, inputs.earlier)
    return Data(_history(settings, inputs, source.estimates.years), source, hypotheses)


def modelled_landings(settings: ProductionSettings, inputs: Inputs) -> History:
    """Before any job, when only a biomass table can be known."""
    estimated = read_source(settings, inputs.earlier).estimates.years if settings.biomass.file else ()
    return _history(settings, inputs, estimated)


def _history(settings: ProductionSettings, inputs: Inputs, estimated_years: ArrayLike) -> History:
    """Raises InputError if a modelled year lacks what it needs."""
    landings, file, phases = inputs.landings, inputs.landings.file, inputs.earlier.get("enso/phases")
    modelled, incomplete = landings.modelled("year", settings.start, settings.end)
    inexact = [] if settings.end else landings.last_inexact("year", modelled)
    modelled = modelled[: len(modelled) - len(inexact)]
    years, first, last = pd.RangeIndex.from_range(modelled), modelled.start, modelled.stop - 1
    if first >= last:
        cause = f"the landings span {landings.first_year}-{landings.last_year}, and the model would span {first}-{last}"
        raise InputError(Problem(file, cause, "give several years of landings, and 'start' and 'end' in them"))
    problems = landings.gaps(months_of(modelled), LEAVE_OUT) + landings.inexact(months_of(modelled), "each hypothesis")
    if not settings.end and len(newer := np.setdiff1d(estimated_years, range(last + 1))):
        cause = f"the catch of {YEARS.spans(newer)} is not known exactly, so the hypotheses cannot fit its biomass"
        problems.append(Problem(file, cause, f"add the catch, or set 'end: {last}' under 'production' to leave it out"))
    regime = pd.Series("cool", years)
    if phases is not None and settings.fitted_hypotheses(with_regimes=True) != ["null"]:
        regime = phases.set_index("year").regime.reindex(years)
        if len(missing := years[regime.isna()]):
            fix = "use an ENSO file that covers them, or set the production model's 'start' or 'end'"
            problems.append(Problem(file, f"the landings of {YEARS.spans(missing)} have no ENSO phase", fix))
    if settings.biomass.file and not np.isin(estimated_years, years).any():
        cause = f"no estimate lies in the modelled years, {first}-{last}"
        problems.append(Problem(settings.biomass.file, cause, "give landings, 'start' and 'end' that cover them"))
    if problems:
        raise InputError(*problems)
    table = pd.DataFrame({"catch_t": landings.totals_t("year")[years], "warm": regime == "warm"})
    notes = [f"The landings of {year} are left out, as the year is incomplete." for year in incomplete]
    notes += [f"The catch of {year} is not exact. The hypotheses are carried over it." for year in inexact]
    return History(table.reset_index(names="year"), notes)

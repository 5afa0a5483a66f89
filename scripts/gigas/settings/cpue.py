"""Settings of one CPUE standardisation."""

import re
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gigas.errors import SettingError, SettingErrors
from gigas.settings.base import LISTED, InputPath, Settings, Unused, Year, nearest
from gigas.settings.formula import PERIODS, Formula, Term
from gigas.settings.tables import TableOptions, TableSource, WeekSystem

Distribution = Literal["tweedie", "delta_gamma", "delta_lognormal", "gamma", "lognormal"]
WITH_ZEROS: tuple[Distribution, ...] = ("tweedie", "delta_gamma", "delta_lognormal")
POSITIVE: tuple[Distribution, ...] = ("gamma", "lognormal")
Folds = Literal["random", "space", "time"]
_RESPONSE = r"(catch|cpue)(_(t|kg|kt|g|n))?"


class GridSettings(Settings):
    """The prediction grid, which is the same in every period."""

    file: TableSource | None = None
    """Your own grid: a row per cell, any of the formulas' columns, and an optional `weight` or `area_km2`.
    Default: the cells that were fished, weighted by area."""
    cell_degrees: float | None = Field(None, ge=0.0001, le=360)
    """Size of a cell in `lat` and `lon`. Default: a round size that gives about 15 cells along the longer side."""
    min_trips: int = Field(3, ge=1, le=1_000_000)
    """A cell needs this many trips to be in the grid."""
    at: dict[str, float | str] = Field(default_factory=dict)
    """Columns to hold at a value, such as `{sst: 19, vessel_class: T4}`. Default: a number is held at its median,
    and a factor's levels count equally."""


class Confirmed(Settings):
    """Years whose rows look wrong, but which you have checked. They then do not stop the run."""

    lost_rows: Annotated[list[Year], LISTED] = Field(default_factory=list)
    """The rows that cannot be modelled in these years are no biased selection."""
    units: Annotated[list[Year], LISTED] = Field(default_factory=list)
    """Catch and effort in these years are in the units of their columns."""
    repeats: Annotated[list[Year], LISTED] = Field(default_factory=list)
    """Identical rows in these years are different trips."""
    zeros: Annotated[list[Year], LISTED] = Field(default_factory=list)
    """In these years every trip really caught nothing, or every trip really caught something."""


class CpueSettings(TableOptions):
    """One CPUE standardisation."""

    file: InputPath
    """Logbooks or trip records: `date`, catch, `effort` and covariates. Without `effort`, each row is one unit."""
    step: Literal["year", "quarter", "month", "week"] = "year"
    """The index has one value for each such period."""
    calendar: WeekSystem = "iso"
    """How weeks are numbered: `iso` weeks start on Monday, `mmwr` weeks on Sunday."""
    formulas: Annotated[tuple[Formula, ...], LISTED] = Field(min_length=1, max_length=100)
    """Candidate models, such as `"cpue ~ year:month + s(sst) + te(lat, lon, by=month) + re(vessel)"`. Each can have 100
    terms and 5,000 coefficients. `k` can be 3 to 100 in `s`, 3 to 20 in `te`, and 10 to 2,000 in `field`."""
    distributions: Annotated[tuple[Distribution, ...], LISTED] | None = Field(None, min_length=1, max_length=10)
    """Each formula is fitted with each of these. `gamma` and `lognormal` leave out the trips that caught nothing.
    Default: those two if there is no such trip, and otherwise the other three."""
    select: Literal["aic", "cross_validation"] = "aic"
    """The index comes from the candidate with the lowest AIC, or with the lowest five-fold RMSE."""
    folds: Folds | None = None
    """Whether cross-validation leaves out trips at random, blocks of space, or stretches of time. Default: `space` if a
    formula has a field, and otherwise `random`."""
    limits: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Rows outside these ranges are dropped and counted, such as `{year: [2012, 2020], sst: [10, 30]}`."""
    grid: GridSettings = Field(default_factory=GridSettings)
    """Where the index is predicted."""
    confirmed: Confirmed = Field(default_factory=Confirmed)
    """Years that you have checked after a stop, such as `{repeats: [2019]}`."""

    @property
    def covariates(self) -> list[str]:
        """Every column that a formula names."""
        return list(dict.fromkeys(column for formula in self.formulas for column in formula.columns))

    @property
    def adjusted_for(self) -> list[str]:
        """The covariates that can differ within a period."""
        return [name for name in self.covariates if name not in PERIODS[: PERIODS.index(self.step) + 1]]

    @property
    def predicted_at(self) -> list[str]:
        """The covariates that the grid gives values to."""
        terms = (term for formula in self.formulas for term in formula.terms if term.kind != "re")
        return [name for term in terms for name in term.columns if name not in PERIODS]

    @property
    def fields(self) -> list[Term]:
        return [term for formula in self.formulas for term in formula.terms if term.kind == "field"]

    @property
    def axes(self) -> list[str]:
        """The columns of the position that the formulas use, east first, if they use one."""
        if self.fields:
            return self.fields[0].axes
        return ["lon", "lat"] if {"lon", "lat"} <= set(self.covariates) else []

    @property
    def folding(self) -> Folds:
        return self.folds or ("space" if self.fields else "random")

    def unused(self) -> Iterator[Unused]:
        cells, free = ["grid.cell_degrees", "grid.min_trips"], set(self.predicted_at) - set(self.grid.at)
        if self.grid.file:
            yield Unused(cells, "on a grid of your own", "remove the grid's 'file'")
        elif not free & {"lat", "lon"}:
            yield Unused(cells, "unless the index is predicted over 'lat' or 'lon'", "add a term such as te(lat, lon)")
        if not free:
            yield Unused(["grid.file"], "where no covariate is left for the grid to vary", "add one to a formula")

    @model_validator(mode="after")
    def _gives_an_index(self) -> Self:
        faults = [
            SettingError(
                f"'{formula}' does not change by {self.step}",
                f"add the term '{self.step if self.step == 'year' else f'year:{self.step}'}', or change 'step'",
            )
            for formula in self.formulas
            if self.step not in formula.columns
        ]
        faults += [
            SettingError(
                f"'{name}' cannot be a term", "remove it, or map a covariate of that name to another under 'columns'"
            )
            for name in self.covariates
            if name in ("date", "row", "period", "weight") or re.fullmatch(_RESPONSE, name)
        ]
        faults += [
            SettingError(f"the limits of '{name}' are reversed", "write [lowest, highest]")
            for name, (low, high) in self.limits.items()
            if low > high
        ]
        faults += [
            SettingError(f"'{name}' cannot have limits", "limit year, catch_t, catch_n, effort, cpue or a covariate")
            for name in set(self.limits) - {"catch_t", "catch_n", "cpue"}
            if name in ("date", "row", "period") or re.fullmatch(_RESPONSE, name)
        ]
        free = self.predicted_at
        faults += [
            SettingError(
                f"the grid cannot hold '{name}' at a value",
                f"did you mean '{nearest(name, free)}'?" if free else "remove it",
            )
            for name in self.grid.at
            if name not in free
        ]
        faults += [
            SettingError(f"the grid cannot hold '{name}' at a value, because a field has it", "give a grid 'file'")
            for name in self.grid.at
            if self.fields and name in self.axes
        ]
        if len({frozenset(term.axes) for term in self.fields}) > 1:
            faults.append(SettingError("the fields have different positions", "give them the same two columns"))
        if self.folds == "space" and not self.axes:
            faults.append(SettingError("blocks of space need a position", "give a formula a field, or te(lat, lon)"))
        if faults:
            raise SettingErrors(*faults)
        return self

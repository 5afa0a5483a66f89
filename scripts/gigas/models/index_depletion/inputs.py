"""Gather a season from a weekly table and from the results of other stages."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Ints
from gigas.catches.record import months_of
from gigas.catches.repeats import repeat_problems
from gigas.catches.trips import require_whole_catch
from gigas.errors import InputError, Problem
from gigas.inference.vague import firm_values
from gigas.models.catch_rows import fleets_record
from gigas.models.contract import Inputs
from gigas.models.index_depletion.season import Season
from gigas.preparation.weights.lookup import SampledWeights
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.links import FromWeights
from gigas.tables.calendar import Calendar
from gigas.tables.fixes import listed
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.mean_weights import mean_weight_kg, weight_unit_problems
from gigas.tables.parts import PART_COLUMNS
from gigas.tables.reader import read_table
from gigas.tables.standard import ONE_FLEET, read_weekly_index
from gigas.tables.store import Results

CATCHES = ("catch_t", "catch_n")
COLUMNS = [*CATCHES, "cpue_t", "cpue_n", "mean_weight_kg", "mean_weight_se_kg", "interpolated", "row"]
LONGEST_SEASON = 53


@dataclass(frozen=True)
class Gathered:
    """The weeks that the settings name or, without `weeks`, all that a window may be suggested from.

    `unweighed` and `zero_index` are periods. `lost_rows` is the share of trip records whose catch is not counted.
    """

    season: Season
    unweighed: Ints
    zero_index: Ints
    lost_rows: float


def read_inputs(settings: IndexDepletionSettings) -> dict[str, pd.DataFrame]:
    if not settings.file:
        return {}
    table = _read_file(settings, settings.file)
    if not settings.needs():
        prepare(settings, Inputs())
    elif settings.weeks:
        weekly = _by_period(table, settings).reindex(columns=COLUMNS)
        _require_catches(weekly.reindex(_periods(weekly.index.to_numpy(), settings)), settings)
    return {str(settings.file): table}


def _read_file(settings: IndexDepletionSettings, file: Path) -> pd.DataFrame:
    if not settings.needs():
        return read_weekly_index(settings.source(file), settings.calendar)
    rates = () if settings.index else ("cpue_t", "cpue_n")
    columns = [Number(name, required=False, blanks=True, minimum=0) for name in (*CATCHES, *rates)]
    columns += [] if settings.mean_weight else [Number("mean_weight_kg", blanks=True, minimum=0)]
    any_of = (CATCHES, rates) if rates else (CATCHES,)
    time = Time(("week",), weeks=settings.calendar, year_is_season=True)
    fleet = Text("fleet", required=False, blanks=True)
    layout = Layout((fleet, *columns), time, any_of, series=rates, wide=Wide(), parts=True)
    table = read_table(settings.source(file), layout)
    _require_all_fleets(table, settings, file)
    table = table.drop(columns=PART_COLUMNS)
    rated = table[table.filter(rates).notna().any(axis=1)]
    if "fleet" in rated and rated.fleet.nunique() > 1:
        cause = (
            f"several fleets have a CPUE ({listed(rated.fleet.dropna().unique())}), and they would become one series"
        )
        fix = "leave the CPUE blank for all fleets but one, or list this column under 'ignore' if they are one series"
        raise InputError(Problem(file, cause, fix, column="fleet"))
    return table


def _require_all_fleets(table: pd.DataFrame, settings: IndexDepletionSettings, file: Path) -> None:
    """Before the rows of a week are summed. A week without any row is refused later, if it lies in the season."""
    record = fleets_record(table, file, settings.complete_to)
    crosses_new_year = bool(settings.weeks and settings.weeks[1] < settings.weeks[0])
    years = range(settings.year, settings.year + 1 + crosses_new_year) if settings.year else record.years
    amount = table.filter(CATCHES).count().idxmax()
    if problems := repeat_problems(table, amount, file) + record.fleets_gaps(months_of(years)):
        raise InputError(*problems)


def _require_weeks(table: pd.DataFrame, settings: IndexDepletionSettings) -> None:
    if "week" not in table:
        raise InputError(Problem(_source(settings), "a run that feeds the season is not weekly", "set 'step: week'"))


def _by_period(table: pd.DataFrame, settings: IndexDepletionSettings) -> pd.DataFrame:
    """One row a week. Several fleets' catches, or the two parts of the week of New Year, are summed."""
    _require_weeks(table, settings)
    periods = Calendar("week", settings.calendar).periods(table)
    weeks = table.filter(COLUMNS).groupby(periods)
    catches = [name for name in CATCHES if name in table]
    joined = weeks.mean().assign(**{name: weeks[name].sum(skipna=False) for name in catches})
    if "mean_weight_kg" in table:
        kg, catch = mean_weight_kg(table), table.reindex(columns=CATCHES)
        numbers = catch.catch_n.fillna(1000 * catch.catch_t / kg).where(kg.notna())
        pooled_kg = (numbers * kg).groupby(periods).sum() / numbers.groupby(periods).sum()
        joined["mean_weight_kg"] = pooled_kg.fillna(kg.groupby(periods).mean())
    return joined.assign(row=weeks.row.min()) if "row" in table else joined


def _source(settings: IndexDepletionSettings) -> Path | str:
    return settings.file or " and ".join(settings.needs())


def prepare(settings: IndexDepletionSettings, inputs: Inputs) -> Gathered:
    """Raises InputError if the season cannot be fitted."""
    table = _read_file(settings, settings.file) if settings.file else None
    weekly, lost_rows = _weekly(table, settings, inputs.earlier)
    rated = weekly.index[(weekly.cpue_t > 0) | (weekly.cpue_n > 0)].to_numpy()
    periods = _periods(rated, settings)
    weeks = weekly.reindex(periods)
    _require_catches(weeks, settings)
    weighed_rows = weeks.assign(period=periods) if table is None or settings.mean_weight else table
    _require_kilograms(weighed_rows, periods, settings)
    weighed = weeks.mean_weight_kg[weeks.mean_weight_kg > 0]
    if weighed.empty:
        raise InputError(Problem(_source(settings), "the season has no mean weight", "add weights for its weeks"))
    weight_kg = np.interp(periods, weighed.index, weighed)
    index_n = weeks.cpue_n.fillna(1000 * weeks.cpue_t / weight_kg).to_numpy()
    season = Season(
        periods,
        weeks.catch_n.fillna(1000 * weeks.catch_t / weight_kg).to_numpy(),
        weight_kg,
        (weeks.mean_weight_se_kg / weight_kg).fillna(0).to_numpy(),
        np.where(index_n > 0, index_n, np.nan),
        _pulse_places(periods, settings),
    )
    estimates_M = not settings.priors.M or settings.priors.M.family != "fixed"
    if shortfall := season.shortfall(settings.catchability == "per_pulse", estimates_M):
        raise InputError(Problem(_source(settings), *shortfall, place=_span(periods, settings)))
    unweighed = periods[~(weeks.mean_weight_kg > 0) | (weeks.interpolated > 0)]
    return Gathered(season, unweighed, periods[index_n == 0], lost_rows)


def _require_kilograms(rows: pd.DataFrame, periods: Ints, settings: IndexDepletionSettings) -> None:
    calendar = Calendar("week", settings.calendar)
    rows = rows if "period" in rows else rows.assign(period=calendar.periods(rows))
    rows = rows[rows.period.isin(periods)]
    if problems := weight_unit_problems(rows, _source(settings), calendar, settings.weight_range_kg):
        raise InputError(*problems)


def _weekly(
    table: pd.DataFrame | None, settings: IndexDepletionSettings, earlier: Results
) -> tuple[pd.DataFrame, float]:
    parts, lost_rows = [], 0.0
    if table is not None:
        parts.append(_by_period(table, settings))
    if settings.index:
        index, totals, rows = (earlier[f"cpue/{settings.index.cpue}/{name}"] for name in ("index", "totals", "rows"))
        index = index.assign(value=firm_values(index))
        parts.append(
            _by_period(index.rename(columns={"value": "cpue_t" if "catch_t" in totals else "cpue_n"}), settings)
        )
        if not settings.file:
            catches = _by_period(totals, settings)
            # Between the first trip and the last, a week without trips had no catch.
            parts.append(catches.reindex(range(catches.index.min(), catches.index.max() + 1), fill_value=0.0))
            require_whole_catch(rows, f"cpue/{settings.index.cpue}", "give the season's weekly landings in 'file'")
            rows = rows[rows.limit != "year"]
            lost_rows = rows.rows[~rows.usable].sum() / rows.rows.sum()
    if settings.mean_weight:
        parts.append(_sampled_weights(table, settings, settings.mean_weight, earlier))
    return pd.concat(parts, axis=1).sort_index().reindex(columns=COLUMNS).astype(float), lost_rows


def _sampled_weights(
    table: pd.DataFrame | None, settings: IndexDepletionSettings, link: FromWeights, earlier: Results
) -> pd.DataFrame:
    """By week, for the fleets of the file. A catch that names no fleet is that of all the fleets that were sampled."""
    run, calendar = earlier / "weights" / link.weights, Calendar("week", settings.calendar)
    _require_weeks(run["mean_weight"], settings)
    samples = SampledWeights(run["mean_weight"], run["by_fleet"], link, calendar)
    rows = pd.DataFrame(index=[0]) if table is None else table
    rows = rows.assign(fleet=rows.get("fleet", ONE_FLEET)).fillna({"fleet": ONE_FLEET})
    weights = samples.of_catch(rows, samples.series_for(rows, _source(settings)))
    return weights.assign(interpolated=weights.source == "interpolated").filter(COLUMNS)


def _periods(known: Ints, settings: IndexDepletionSettings) -> Ints:
    """The season's weeks, given those that have data."""
    calendar = Calendar("week", settings.calendar)
    if not len(known):
        raise InputError(Problem(_source(settings), "no week has an index", "add CPUE above 0"))
    years = np.unique(calendar.year(known))
    if settings.weeks:
        first, last = settings.weeks
        starts = [settings.year] if settings.year else range(years[0] - (last < first), years[-1] + 1)
        # Week 53 stands for the last week of a year that has only 52.
        seasons = [calendar.season(y, first, min(last, int(calendar.count(y + (last < first))))) for y in starts]
    elif np.ptp(known) < LONGEST_SEASON and settings.year in (None, years[0]) and np.diff(known).max(initial=0) < 13:
        seasons = [np.arange(known[0], known[-1] + 1)]
    else:
        in_years = (known[calendar.year(known) == year] for year in ([settings.year] if settings.year else years))
        seasons = [np.arange(own[0], own[-1] + 1) for own in in_years if len(own)]
    seasons = [season for season in seasons if np.isin(season, known).any()]
    if len(seasons) != 1:
        cause = "the data hold several seasons" if seasons else "the data have no week of this season"
        fix = f"set 'year' and 'weeks' within {_span(known, settings)}"
        raise InputError(Problem(_source(settings), cause, fix))
    return seasons[0]


def _span(periods: Ints, settings: IndexDepletionSettings) -> str:
    return " to ".join(Calendar("week", settings.calendar).labels(periods[[0, -1]]))


def _require_catches(weeks: pd.DataFrame, settings: IndexDepletionSettings) -> None:
    calendar = Calendar("week", settings.calendar)
    blank = weeks[weeks[list(CATCHES)].isna().all(axis=1)]
    fix = "give the catch, 0 if the fishery was closed, or leave the week out with 'weeks'"
    problems = [
        Problem(_source(settings), "a blank catch is not taken as zero", fix, int(row), "catch", place=label)
        for row, label in zip(blank.row, calendar.labels(blank.index), strict=True)
        if np.isfinite(row)
    ]
    if absent := calendar.labels(blank.index[blank.row.isna()]):
        problems.append(Problem(_source(settings), f"there is no catch for {', '.join(absent)}", fix))
    if problems:
        raise InputError(*problems)


def _pulse_places(periods: Ints, settings: IndexDepletionSettings) -> tuple[int, ...]:
    numbers = Calendar("week", settings.calendar).number(periods).tolist()
    fix = "remove it from 'pulses', or set 'weeks'"
    if outside := [week for week in settings.pulses or () if week not in numbers[1:]]:
        cause = f"is not after the first week of {_span(periods, settings)}, or not within it"
        raise InputError(*(Problem(_source(settings), f"the pulse in week {week} {cause}", fix) for week in outside))
    return tuple(sorted(numbers.index(week, 1) for week in settings.pulses or ()))

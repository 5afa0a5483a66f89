"""Results as they may be shared. The report, its figures, the summaries, the workbook and archives read only these.

A CPUE run marks its own rows. The periods that other runs withhold are listed under `disclosure/`.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from gigas.disclosure.fleets import pooled
from gigas.tables.calendar import STEPS, Calendar, step_of, time_columns
from gigas.tables.store import Results, matches
from gigas.tables.vocabulary import name_key

COLUMNS = ["run", "series", "kind", "step", "weeks", "period", "label", "file"]
"""`run` is a folder of results, and a blank `series` is all of them. `period` is that of `Calendar(step, weeks)`."""
CATCH, INDEX, SAMPLE = "catch", "index", "sample"
DIGITS = 3
"""Of a stock with a withheld catch. With more, its fall from one step to the next would give that catch exactly."""

_KEPT = r"^(year|quarter|month|week|time|step|imputation|vessels|mean_weight.*)$"
_FROM_THE_CATCH = r"^(catch|F$|F_|exploitation)"


def shared(results: Results) -> Results:
    return results | masks(results)


def masks(results: Results) -> Results:
    """The shared versions of those results that can hold something to withhold."""
    withheld = cache(partial(withheld_periods, results))

    def load(name: str, mask: Mask) -> pd.DataFrame:
        return mask(results[name], name, withheld())

    return Results({name: partial(load, name, mask) for name in results if (mask := _mask_of(name))})


def withheld_periods(results: Results) -> pd.DataFrame:
    tables = [table for table in (results / "disclosure").values() if len(table)]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)


def _mask_of(name: str) -> "Mask | None":
    return next((mask for patterns, mask in _MASKS.items() for p in patterns.split() if matches(name, p)), None)


def _of_run(withheld: pd.DataFrame, name: str, samples: bool = False) -> pd.DataFrame:
    """Those of the run that a table, or its diagnostic, belongs to.

    Few vessels may be sampled of many that fish, so the periods of `samples` count only on request.
    """
    path = name.removeprefix("diagnostics/") + "/"
    own = withheld.loc[np.array([path.startswith(f"{run}/") for run in withheld.run], bool)]
    return own if samples else own[own.kind != SAMPLE]


def _of_series(table: pd.DataFrame, withheld: pd.DataFrame) -> pd.Series:
    """Which rows are of a withheld series. A table of all series together has no such column."""
    names = table.filter(["index", "fleet", "series"])
    if names.columns.empty or withheld.series.hasnans:
        return pd.Series(len(withheld) > 0, table.index)
    return names.iloc[:, 0].isin(withheld.series)


def _in_periods(table: pd.DataFrame, withheld: pd.DataFrame) -> pd.Series:
    """Which rows lie within a withheld period of their series."""
    within = np.zeros(len(table), bool)
    # Among rows by month, those without one are whole years.
    by_year = table.filter(["quarter", "month"]).isna().any(axis=1).to_numpy()
    for _, periods in withheld.groupby(["step", "weeks", "series"], dropna=False):
        calendar = Calendar(periods.step.iloc[0], periods.weeks.iloc[0])
        for chosen, blank in ((~by_year, []), (by_year, ["quarter", "month"])):
            rows = table[chosen].drop(columns=blank, errors="ignore")
            if len(rows) and time_columns(rows) and calendar.covers(rows):
                within[chosen] |= _of_series(rows, periods).to_numpy() & np.isin(calendar.periods(rows), periods.period)
    return pd.Series(within, table.index)


def _marked(table: pd.DataFrame) -> pd.Series:
    return table.withheld.eq(True)


def _blank(table: pd.DataFrame, rows: pd.Series, columns: Any = None) -> pd.DataFrame:
    """By default, every number but the time and the animals' weight."""
    numbers = table.select_dtypes("number").columns
    columns = numbers[~numbers.str.match(_KEPT)] if columns is None else columns
    return table.assign(**{name: table[name].mask(rows) for name in columns}) if rows.any() else table


def _rounded(values: pd.DataFrame) -> pd.DataFrame:
    return values.select_dtypes("float").drop(columns="time", errors="ignore").map(lambda x: float(f"{x:.{DIGITS}g}"))


def _marked_numbers(table: pd.DataFrame, *_: Any) -> pd.DataFrame:
    return _blank(table, _marked(table))


def _unmarked(table: pd.DataFrame, *_: Any) -> pd.DataFrame:
    """The rows go whole, since the cells of a grid are those that were fished."""
    return table[~_marked(table)]


def _index(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """The trips times the nominal value can be the catch. Less that of a finer index, it would give a withheld one."""
    finer = STEPS[STEPS.index(step_of(table)) + 1 :]
    if any(run.startswith("cpue/") and step in finer for run, step in zip(withheld.run, withheld.step, strict=True)):
        table = table.assign(trips=np.nan)
    return _marked_numbers(table)


def _marked_levels(table: pd.DataFrame, *_: Any) -> pd.DataFrame:
    """Only the term stays. The rows go last, since their place among sorted names would hint at theirs."""
    table = _blank(table, _marked(table), table.columns.drop(["term", "part", "withheld"], errors="ignore"))
    return table.sort_values("withheld", kind="stable")


def _steps(table: pd.DataFrame, *_: Any) -> pd.DataFrame:
    """Each series is over its geometric mean, which would give away a single missing value. So that is taken anew."""
    if not _marked(table).any():
        return table
    shown = table[~_marked(table)]
    return shown.assign(value=shown.value / np.exp(np.log(shown.value).groupby(shown.term).transform("mean")))


def _observed(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    return _blank(table, _in_periods(table, _of_run(withheld, name)))


def _listed(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """For rows that are summed or compared, where a blank would count as a value."""
    return table[~_in_periods(table, _of_run(withheld, name))]


def _frequencies(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """The rows go, so that nothing is pooled with them. Samples may spell a fleet in another way than the run does."""
    own = _of_run(withheld, name, samples=True)
    spellings = {name_key(fleet): fleet for fleet in table.series.unique()}
    fleets = own.series.map(lambda fleet: spellings.get(name_key(fleet), fleet), na_action="ignore")
    return table[~_in_periods(table, own.assign(series=fleets))]


def _compared(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """What a value is compared with stays, and so does any call for a review."""
    values = table.filter(["observed", "catch_t", "share"]).columns
    return _blank(table, _in_periods(table, _of_run(withheld, name)), values)


def _yearly_sums(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """Exact sums, less the months that are shown, would give a withheld one."""
    return _stock(_listed(table, name, withheld), name, withheld)


def _catchabilities(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """Times the stock, a fleet's catchability is its catch rate. It goes if a whole year of that fleet is withheld."""
    if (years := withheld.query("step == 'year' and kind == @CATCH")).empty:
        return table
    runs = table.run if "run" in table else pd.Series(name.rpartition("/")[0], table.index)
    of_fleets = pd.MultiIndex.from_arrays([runs, table.group]).isin(pd.MultiIndex.from_frame(years[["run", "series"]]))
    return _blank(table, table.parameter.isin(["k", "q"]) & of_fleets)


def _forecasts(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """A withheld value is also the no-change forecast of later ones, so its whole series goes."""
    return table[~_of_series(table, _of_run(withheld, name))]


def _stock(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    if (catches := _of_run(withheld, name).query("kind == @CATCH")).empty:
        return table
    rows = pd.Series(True, table.index) if name.endswith("_draws") else _in_periods(table, catches)
    return _blank(table.assign(**_rounded(table)), rows, table.filter(regex=_FROM_THE_CATCH).columns)


def _estimated(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """An estimate repeats the fleet's earlier catch, or is what the landings leave. Any sum with it goes too."""
    hidden = _of_series(table, _of_run(withheld, name).query("kind == @CATCH"))
    return _blank(table, hidden | (table.year.isna() & hidden.any()), table.filter(like="catch_").columns)


def _trajectories(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """A period goes if either assessment withholds it, since an archive may hold it whole."""
    table = table[~_marked(table) & table.previous_withheld.ne(True)]
    coarse = table.run.isin(withheld.run[withheld.kind == CATCH])
    return table.assign(**{column: table[column].mask(coarse, values) for column, values in _rounded(table).items()})


def _by_fleet(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    return pooled(table, withheld.query("step == 'year' and kind == @CATCH"))


def _catch_so_far(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """Less the months that are shown, it would give a withheld one. F in exact digits would give it in turn."""
    if table.empty:
        return table
    runs = {"inputs", *table.model, *(model.partition("/")[0] for model in table.model)}
    periods = withheld[(withheld.kind == CATCH) & withheld.run.isin(runs)]
    years = {int(Calendar(row.step, row.weeks).year(row.period)) for row in periods.itertuples()}
    if pd.Period(table.data_to.iloc[0]).year not in years:
        return table
    table = table.assign(**_rounded(table.drop(columns="further_catch_t")))
    return _blank(table, table.model.notna(), table.filter(["caught_t", "unreported_t", "assumed_t"]).columns)


def _file_totals(table: pd.DataFrame, name: str, withheld: pd.DataFrame) -> pd.DataFrame:
    """A file's total, less the periods that are shown, would give a withheld one."""
    said = "Withheld, with some of its periods. 'gigas check' prints them."
    return table.assign(totals=table.totals.mask(table.file.isin(withheld.file) & table.totals.notna(), said))


Mask = Callable[[pd.DataFrame, str, pd.DataFrame], pd.DataFrame]
"""From a table, its name and all withheld periods, to what may be shared of it."""
_MASKS: dict[str, Mask] = {
    "cpue/*/index": _index,
    "cpue/*/totals cpue/*/centre cpue/*/centre_enso": _marked_numbers,
    "cpue/*/density": _unmarked,
    "cpue/*/effects cpue/*/grid": _marked_levels,
    "cpue/*/steps": _steps,
    "state_space/*/fitted cohort/*/fitted depletion/*/fitted index_depletion/*/fitted": _observed,
    "index_depletion/*/evidence database/monthly database/imputations": _observed,
    "database/masking/masked inputs/landings management/observed/*": _listed,
    "cohort/*/frequencies": _frequencies,
    "cohort/*/estimated_catch": _estimated,
    "database/landings/comparison": _yearly_sums,
    "changes/review quotas/comparison quotas/sectors": _compared,
    "depletion/*/parameters cohort/*/parameters changes/estimates": _catchabilities,
    "diagnostics/*/*/hindcast/table": _forecasts,
    "*/*/stock */*/stock_draws */*/annual depletion/*/years production/stock production/stock_draws": _stock,
    "*/*/before_blim/* cohort/*/fishing diagnostics/*/*/retrospective/table": _stock,
    "changes/trajectories": _trajectories,
    "management/by_fleet projections/by_fleet": _by_fleet,
    "season/*": _catch_so_far,
    "inputs/reading": _file_totals,
}

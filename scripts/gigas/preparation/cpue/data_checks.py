"""The checks of a standardisation's trips, period by period."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from gigas.inference.checks import Check, judge
from gigas.preparation.cpue.inputs import Logbooks
from gigas.preparation.cpue.model import CpueModel
from gigas.preparation.cpue.periods import CHANCE, FEWEST_ROWS, SD_PER_MAD, Periods, Suspicion, of_the_others
from gigas.preparation.cpue.polish import MIN_ROWS_PER_LEVEL
from gigas.preparation.cpue.screening import ZERO_CATCH
from gigas.preparation.cpue.units import MAX_RESIDUAL, MAX_TINY
from gigas.settings.cpue import WITH_ZEROS, CpueSettings

MAX_DROPPED = 0.2
MAX_ZEROS = 0.1
MAX_BEND = 0.15
"""Of a period's log index against the others."""
USUAL_SDS = 4.5
_ROUNDS = 10
_SEASONS = {"year": ("month", "quarter"), "quarter": ("month",)}


def data_checks(logbooks: Logbooks, model: CpueModel, flagged: pd.DataFrame, settings: CpueSettings) -> list[Check]:
    trips, zeros = logbooks.modelled, model.distribution in WITH_ZEROS
    ratios, caught = pd.Series(model.cpue / model.fitted), trips.catch > 0
    logs, periods = np.log(ratios[caught]), Periods.of(settings)[-1]
    return [
        _dropped_rows(logbooks),
        *(_doubted(kind, doubts) for kind, doubts in logbooks.doubts.items() if doubts),
        _recorded_zeros(logbooks, settings) if zeros else _zero_catches(logbooks.usable, settings),
        _plausible_values(trips[caught], flagged, logs, "lognormal" not in model.distribution, periods),
        *_composition(logbooks, model, ratios if zeros else logs, settings),
    ]


def _doubted(kind: str, doubts: list[Suspicion]) -> Check:
    findings = (f"In {doubt.periods.named(doubt.suspect)}, {doubt.cause}." for doubt in doubts)
    years = set().union(*(doubt.years for doubt in doubts))
    fix = doubts[-1].fix
    return Check(kind, "fail", len(years), " ".join(findings), f"{fix[0].upper()}{fix[1:]}.")


def _dropped_rows(logbooks: Logbooks) -> Check:
    dropped = logbooks.dropped
    lost = dropped.reason[(dropped.reason != ZERO_CATCH) & (dropped.limit == "")]
    share = len(lost) / (len(lost) + len(logbooks.modelled))
    commonest = f", most for '{lost.mode().iloc[0]}'" if len(lost) else ""
    finding = f"{len(lost):,} rows ({share:.1%}) could not be modelled{commonest}."
    remedy = "See dropped.csv. Mend those rows, or take a mostly blank column out of the formulas."
    return judge("dropped_rows", share <= MAX_DROPPED, share, finding, remedy, otherwise="warn")


def _zero_catches(trips: pd.DataFrame, settings: CpueSettings) -> Check:
    """A period shorter than a year has few trips, so its share must be too high by more than chance."""
    empty, named, highest = trips.catch == 0, [], 0.0
    for periods in Periods.of(settings):
        counts = empty.groupby(trips[periods.column]).agg(["sum", "size", "mean"])
        if periods.column != "year":
            counts = counts[bdtrc(counts["sum"] - 1, counts["size"], MAX_ZEROS) * len(counts) < 100 * CHANCE]
        highest = max([highest, *counts["mean"]])
        if len(over := counts.index[counts["mean"] > MAX_ZEROS]):
            named.append(periods.named(over))
            trips = trips[~trips.year.isin(periods.calendar.year(over))]
    finding = f"At most {highest:.1%} of a year's trips caught nothing, and are not modelled."
    if named:
        finding = f"Up to {highest:.0%} of the trips caught nothing in {', '.join(named)}, and are not modelled."
    remedy = (
        "The index is too high there, or 0 if nothing was caught at all. Do not fit a model to it. Correct any 0 that "
        "means unknown. Otherwise remove 'distributions', so that the empty trips count."
    )
    return judge("zero_catches", not named, highest, finding, remedy)


def _barren(trips: pd.DataFrame, periods: Periods) -> pd.Index:
    """Those with only empty trips. One shorter than a year must have more than chance gives in a poor period."""
    counts = (trips.catch == 0).groupby(trips[periods.column]).agg(["size", "mean"])
    poor = 0 if periods.column == "year" else counts["mean"][counts["mean"] < 1].quantile(0.9)
    unlikely = poor ** counts["size"] * len(counts) < CHANCE
    return counts.index[(counts["mean"] == 1) & (counts["size"] >= FEWEST_ROWS) & unlikely]


def _recorded_zeros(logbooks: Logbooks, settings: CpueSettings) -> Check:
    """Zeros that count must be true ones, and must be written down in the same way every year."""
    trips, years = logbooks.usable, Periods.of(settings)[0]
    empty = trips.catch == 0
    counts = empty.groupby(trips.year).agg(["size", "mean"]).drop(settings.confirmed.zeros, errors="ignore")
    confirm = "If the file is right, set 'confirmed: {{zeros: {}}}'.".format
    for periods in Periods.of(settings):
        barren = _barren(trips, periods)
        if len(barren := barren[~np.isin(periods.calendar.year(barren), settings.confirmed.zeros)]):
            finding = f"No trip caught anything in {periods.named(barren)}, so the index is near 0 there."
            if logbooks.vessels.withheld_periods(trips, trips[periods.column])[barren].any():
                finding = f"The zero catches of {periods.named(barren)} are doubtful. See index.csv."
            listed = sorted({*periods.calendar.year(barren).tolist(), *settings.confirmed.zeros})
            remedy = f"Leave a catch blank if it is unknown. {confirm(listed)}"
            return Check("zero_catches", "fail", len(barren), finding, remedy)
    usual = counts["mean"][counts["mean"] > 0].median()
    lacking = counts.index[(counts["mean"] == 0) & ((1 - usual / 2) ** counts["size"] < CHANCE)]
    finding = f"{empty.mean():.1%} of the trips caught nothing, and the index counts them."
    if doubtful := usual > MAX_ZEROS and len(lacking) > 0:
        finding = f"No trip of {years.named(lacking)} is empty, against {usual:.0%} in the other years."
    remedy = "If empty trips were not written down then, the index is too high there. Add them, or end the series with "
    remedy += f"'limits'. {confirm(sorted({*lacking.tolist(), *settings.confirmed.zeros}))}"
    return judge("zero_catches", not doubtful, empty.mean(), finding, remedy, otherwise="warn")


def _plausible_values(
    trips: pd.DataFrame, flagged: pd.DataFrame, residuals: pd.Series, arithmetic: bool, periods: Periods
) -> Check:
    """Fails if the index of a period rests on extreme values. The gamma follows the `arithmetic` mean."""
    values = np.exp(residuals.clip(upper=300)) if arithmetic else residuals
    centred = residuals - residuals.groupby(trips.period).transform("median")
    # Hauls of a schooling animal differ a hundredfold by chance.
    usual = USUAL_SDS * SD_PER_MAD * centred.abs().median()
    far = ~centred.between(-max(MAX_TINY, usual), max(MAX_RESIDUAL, usual))
    extreme = trips.row.isin(flagged.row[flagged.column == "cpue"]) | far
    means = pd.concat([rows.groupby(trips.period).mean() for rows in (values, values.mask(extreme))], axis=1)
    bends = (np.log(means) if arithmetic else means).diff(axis=1).iloc[:, 1].abs()
    columns = f", in {', '.join(flagged.column.unique())}" if len(flagged) else ""
    finding = f"{len(flagged):,} values lie far from the rest of their column{columns}."
    remedy = "They were kept. See flagged.csv, then correct them or set 'limits'."
    if len(bent := bends.index[bends > MAX_BEND]):
        rows = trips.row[extreme & trips.period.isin(bent)]
        finding = (
            f"Extreme CPUE in {len(rows):,} trips, from row {rows.min()}, changes the index of {periods.named(bent)} "
            f"by a factor of up to {np.exp(bends.max()):.3g}."
        )
        return Check("plausible_values", "fail", len(rows), finding, "Correct those trips, or set 'limits' on cpue.")
    return judge("plausible_values", flagged.empty, len(flagged), finding, remedy, otherwise="warn")


def _composition(logbooks: Logbooks, model: CpueModel, residuals: pd.Series, settings: CpueSettings) -> list[Check]:
    """Whether the index moves because some periods lack months, vessels or fleets that have no term."""
    trips, used = logbooks.modelled, {name for term in model.design.terms for name in term.columns}
    columns = logbooks.groups.drop(columns=list(used), errors="ignore")
    finer = [name for name in _SEASONS.get(settings.step, ()) if name in trips]
    if finer and not used & {*finer, "week"}:
        columns = columns.assign(**{finer[0]: trips[finer[0]]})
    columns = columns.loc[:, columns.nunique().between(2, len(trips) / MIN_ROWS_PER_LEVEL)]
    if columns.empty:
        return []
    bends = pd.DataFrame({name: _bends(residuals, trips.period, columns[name]) for name in columns})
    name = bends.max().idxmax()
    bent = bends.index[bends[name] > MAX_BEND]
    finding = f"No period's index moves much with a change in {', '.join(map(str, columns))}."
    if len(bent):
        finding = (
            f"The trips of {Periods.of(settings)[-1].named(bent)} differ from the others in '{name}', which changes "
            f"the index by up to {np.expm1(bends[name].max()):.0%}."
        )
    remedy = f"Add any rows that are absent. Otherwise give every formula a term for '{name}', as a factor or in re()."
    return [judge("composition", not len(bent), bends[name].max(), finding, remedy)]


def _bends(residuals: pd.Series, period: pd.Series, column: pd.Series) -> pd.Series:
    """How far a term for the column would move each period's log index, or 0 where that may be chance."""
    level, effect = pd.Series(pd.factorize(column)[0]), residuals * 0
    for _ in range(_ROUNDS):
        effect = (residuals - (residuals - effect).groupby(period).transform("mean")).groupby(level).transform("mean")
    shift = effect.groupby(period).mean()
    bends = (shift - of_the_others(shift)[0]).abs()
    return bends.where(bends > 3 * residuals.std() / np.sqrt(period.groupby(period).size()), 0)

"""Whether the landings can be the total of which the fleets' monthly catch is a part."""

from dataclasses import replace

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.catches.months import MATERIAL, MONTHS, by_year, yearly_scale
from gigas.catches.record import BY_MONTH, CatchRecord, months_in, spans
from gigas.errors import InputError, Problem
from gigas.tables.calendar import YEARS
from gigas.tables.vocabulary import fold

FAR_BELOW = 0.8
"""Two sources of one catch differ, but the landings are not less than this share of the fleets' catch."""
WHOLE_YEAR = 0.9
"""An annual figure is a whole year's if it reaches this share of what the fleets' months so far promise."""
SAME_DATE = 0.1
"""It ends with the fleets' months if it leaves less than this share for the rest of the year."""
LEAST_LEFT, MOST_LATE = 0.25, 2.0
"""A late fleet may have taken from and to these multiples of its usual catch. Landings that leave less lack it."""
MUCH_LATE = 0.1
"""The share of a year's catch above which a late fleet is missed in the landings. Two sources always differ."""


def reconcile(landings: CatchRecord, fleets: CatchRecord, years: range, otherwise: str = "") -> CatchRecord:
    """The landings, with an annual figure that ends where the fleets' months do taken as the catch so far.

    Raises InputError if they fall short in one of the years. `otherwise` is a further way out.
    """
    if not landings or not fleets:
        return landings
    months = fleets.months
    landed_t = landings.totals_t("month").reindex(months).to_numpy()
    landed_t = np.where(np.isin(months // MONTHS, years), landed_t, np.nan)
    compared, lacking = np.isfinite(landed_t), fleets.on_time.unknown.any(axis=1)
    # An uncertain figure may be two sds too low.
    slack = np.exp(-2 * landings.by_period("year").cv.reindex(fleets.years, fill_value=0).to_numpy(float))
    theirs_t = by_year(np.nan_to_num(landed_t))
    ours_t = by_year(np.nansum(fleets.reported_t, axis=1) * compared)
    if len(low := np.flatnonzero(FAR_BELOW * slack * ours_t - theirs_t > MATERIAL * yearly_scale(ours_t))):
        raise InputError(_far_below(landings, fleets, low, theirs_t, ours_t, otherwise))
    if landings.step != "year":
        return landings

    begun = np.isfinite(fleets.reported_t).cumsum(axis=0) > 0
    rest_t, late_t = (
        by_year((fleets.expected_t * own).sum(axis=1) * compared) for own in (begun & ~fleets.late, fleets.late)
    )
    whole = np.flatnonzero((ours_t > 0) & (by_year(compared & ~fleets.unknown.any(axis=1)) == MONTHS))
    for year in np.flatnonzero((ours_t > 0) & (rest_t > 0)):
        nearest = whole[np.argsort(np.abs(whole - year))[:1]]
        raised = max([1.0, *(theirs_t[nearest] / ours_t[nearest])])
        absent = months[lacking & compared & (months // MONTHS == fleets.first_year + year)]
        if absent[-1] <= landings.complete_to:
            continue
        left_t = theirs_t[year] - raised * ours_t[year]
        ends_both = absent[0] > fleets.listed[-1] and absent[0] // MONTHS == landings.last_year
        most_t = min(SAME_DATE * theirs_t[year] + raised * late_t[year], raised * (rest_t[year] + late_t[year]) / 2)
        if ends_both and left_t < most_t:
            return landings.until(int(absent[0]) - 1)
        if theirs_t[year] < WHOLE_YEAR * raised * (ours_t[year] + MOST_LATE * late_t[year] + rest_t[year]):
            raise InputError(_too_little_left(landings, fleets, absent, ends_both))
    return landings


def lacking_late(landings: CatchRecord, fleets: CatchRecord, least_share: float = 0) -> list[int]:
    """The years whose landings leave no room for the late fleets, if those usually take over a share of the catch.

    Landings that have rows of the late fleets are believed, and so are those that are said to be complete.
    """
    if not (landings and fleets.late.any()):
        return []
    landed_t = landings.totals_t("month").reindex(fleets.months).to_numpy()
    late = fleets.late.any(axis=1).reshape(-1, span := months_in(landings.step)).any(axis=1).repeat(span)
    reported_t, late_t = np.nansum(fleets.reported_t, axis=1), (fleets.expected_t * fleets.late).sum(axis=1)
    ours_t, theirs_t = by_year(reported_t), by_year(np.nan_to_num(landed_t))
    whole = np.flatnonzero((ours_t > 0) & (by_year(np.isfinite(landed_t) & ~fleets.unknown.any(axis=1)) == MONTHS))
    names, years = [fold(part.partition(", ")[0]) for part in landings.fleets], []
    for year in np.flatnonzero(by_year(late_t * np.isfinite(landed_t)) > least_share * (ours_t + by_year(late_t))):
        months = late & np.isfinite(landed_t) & (fleets.months // MONTHS == fleets.first_year + year)
        nearest = whole[np.argsort(np.abs(whole - year))[:1]]
        ratio = theirs_t[nearest].sum() / ours_t[nearest].sum() if len(nearest) else 1
        rows = np.isfinite(landings.reported_t[np.isin(landings.months, fleets.months[months])]).any(axis=0)
        named = all(
            set(map(fold, part.split(", "))) & set(np.array(names)[rows]) - {""}
            for part in np.array(fleets.fleets)[fleets.late[months].any(axis=0)]
        )
        left_t = landed_t[months].sum() - ratio * reported_t[months].sum()
        stated = landings.complete_to >= (fleets.first_year + year + 1) * MONTHS - 1
        believed = (named or stated) and left_t > MATERIAL * theirs_t[year]
        if left_t < LEAST_LEFT * ratio * late_t[months].sum() and not believed:
            years.append(fleets.first_year + int(year))
    return years


def with_late_starts(fleets: CatchRecord, landings: CatchRecord) -> CatchRecord:
    """Without the gaps before a fleet's first row, in the years whose landings have room for its catch."""
    landed_t = landings.totals_t("year").reindex(fleets.years).to_numpy(float)
    covered = landed_t > by_year(np.nansum(fleets.reported_t, axis=1) + fleets.expected_t.sum(axis=1) / 2)
    early = np.isfinite(fleets.reported_t).cumsum(axis=0) == 0
    settled = early & (covered.repeat(MONTHS) & np.isin(fleets.months, fleets.listed))[:, None]
    return replace(fleets, unknown=fleets.unknown & ~settled, expected_t=fleets.expected_t * ~settled)


def require_agreement(landings: CatchRecord, fleets: CatchRecord, years: range) -> None:
    """For a model that sees only the landings, and so must be told where they stop."""
    if (to_date := reconcile(landings, fleets, years)) is not landings:
        month = BY_MONTH.label(to_date.listed[-1])
        cause = f"the landings of {landings.last_year} equal the catch in {fleets.file}, which stops in {month}"
        fix = (
            f"if they are the catch so far, set 'complete_to: {month}' beside their file. "
            f"If nothing was caught after that, set 'complete_to: {landings.last_year}' there"
        )
        raise InputError(Problem(landings.file, cause, fix))
    for year in lacking_late(landings, fleets, MUCH_LATE):
        if year in years and landings.complete_to < (year + 1) * MONTHS - 1:
            cause = f"the landings of {year} leave no room for the fleets that are late in {fleets.file}"
            fix = (
                f"if they lack those fleets, move {year} to a further table of landings with 'at_least: true', or set "
                f"the run's 'end: {year - 1}'. If they have them, set 'complete_to: {year}' beside their file"
            )
            raise InputError(Problem(landings.file, cause, fix))


def _far_below(
    landings: CatchRecord, fleets: CatchRecord, low: Ints, theirs_t: Floats, ours_t: Floats, otherwise: str
) -> Problem:
    years, worst = fleets.first_year + low, low[np.argmin(theirs_t[low] / ours_t[low])]
    cause = (
        f"the landings of {YEARS.spans(years)} are far below the fleets' own catch in {fleets.file}: "
        f"{theirs_t[worst]:,.0f} t against {ours_t[worst]:,.0f} t in {fleets.first_year + worst}"
    )
    fix = "check the units of both tables, and that the landings have every fleet and month"
    if landings.step == "year" and list(years) == [landings.last_year]:
        fix += f". If the last figure is the catch so far, give its last month, as in 'complete_to: {years[0]}-06'"
    return Problem(landings.file, cause, ". ".join(filter(None, [fix, otherwise])))


def _too_little_left(landings: CatchRecord, fleets: CatchRecord, absent: Ints, ends_both: bool) -> Problem:
    year = absent[0] // MONTHS
    cause = f"the landings of {year} leave too little for {spans(absent)}, which {fleets.file} lacks too"
    fix = "add the missing catch"
    if ends_both:
        example = BY_MONTH.label(min(absent[0], year * MONTHS + MONTHS - 2))
        fix = f"if they are the catch so far, give their last month, as in 'complete_to: {example}' beside their file"
    return Problem(landings.file, cause, f"{fix}. If they are the whole year's, set 'complete_to: {year}' there")

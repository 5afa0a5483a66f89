"""Whether the landings can be the total of which the fleets' monthly catch is a part."""

from dataclasses import replace

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.catches.months import MATERIAL, MONTHS, by_year, yearly_scale
from gigas.catches.record import BY_MONTH, CatchRecord, spans
from gigas.errors import InputError, Problem
from gigas.tables.calendar import YEARS

FAR_BELOW = 0.8
"""Two sources of one catch differ, but the landings are not less than this share of the fleets' catch."""
WHOLE_YEAR = 0.9
"""An annual figure is a whole year's if it reaches this share of what the fleets' months so far promise."""
SAME_DATE = 0.1
"""It ends with the fleets' months if it leaves less than this share for the rest of the year."""


def reconcile(landings: CatchRecord, fleets: CatchRecord, years: range, otherwise: str = "") -> CatchRecord:
    """The landings, with an annual figure that ends where the fleets' months do taken as the catch so far.

    Raises InputError if they fall short in one of the years. `otherwise` is a further way out.
    """
    if not landings or not fleets:
        return landings
    months = fleets.months
    landed_t = landings.totals_t("month").reindex(months).to_numpy()
    landed_t = np.where(np.isin(months // MONTHS, years), landed_t, np.nan)
    compared, lacking = np.isfinite(landed_t), fleets.unknown.any(axis=1)
    theirs_t = by_year(np.nan_to_num(landed_t))
    ours_t = by_year(np.nansum(fleets.reported_t, axis=1) * compared)
    if len(low := np.flatnonzero(FAR_BELOW * ours_t - theirs_t > MATERIAL * yearly_scale(ours_t))):
        raise InputError(_far_below(landings, fleets, low, theirs_t, ours_t, otherwise))
    if landings.step != "year":
        return landings

    rest_t = by_year((fleets.expected_t * (np.isfinite(fleets.reported_t).cumsum(axis=0) > 0)).sum(axis=1) * compared)
    whole = np.flatnonzero((ours_t > 0) & (by_year(compared & ~lacking) == MONTHS))
    for year in np.flatnonzero((ours_t > 0) & (rest_t > 0)):
        nearest = whole[np.argsort(np.abs(whole - year))[:1]]
        raised = max([1.0, *(theirs_t[nearest] / ours_t[nearest])])
        absent = months[lacking & compared & (months // MONTHS == fleets.first_year + year)]
        if absent[-1] <= landings.complete_to:
            continue
        left_t = theirs_t[year] - raised * ours_t[year]
        ends_both = absent[0] > fleets.listed[-1] and absent[0] // MONTHS == landings.last_year
        if ends_both and left_t < min(SAME_DATE * theirs_t[year], raised * rest_t[year] / 2):
            return landings.until(int(absent[0]) - 1)
        if theirs_t[year] < WHOLE_YEAR * raised * (ours_t[year] + rest_t[year]):
            raise InputError(_too_little_left(landings, fleets, absent, ends_both))
    return landings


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

"""The unit of each column of the workbook, and of each parameter."""
# ruff: noqa: SIM905  word lists read better as text

import re

_LIMIT = re.compile(r"_(lower|upper|se)(?=_|$)")
_BY_PATTERN = {
    r"(.*_)?p_.*|(late_)?risk_blim(_no_ceiling)?": "probability (0 to 1)",
    r"MSY(_.*)?|.*latent_productivity(_t)?": "t per year",
    r".*_t|K(_.*)?|Bmsy": "t",
    r".*_kg": "kg",
    r".*_cm": "cm",
    r".*_n|N0|N1|pulse|recruits|animals|effective_sample_size|mean_abundance(_corrected)?": "animals",
    r".*_pct": "%",
    r".*_months|months": "months",
    r".*_over_.*|.*ratio.*|initial_depletion|size|median_width": "ratio",
    r"F|Fmsy|M|r": "per year",
    r".*weight|.*share|.*cv|.*change.*|escapement|exploitation_rate|mature": "fraction",
    r"coverage|converged|wrong_verdict|false_comfort|flagged.*": "fraction of the replicates",
    r".*_sd": "log scale",
    r".*_rho": "correlation",
}
_BY_NAME = {
    "year": "year data_end abundance_to first_year last_year data_to risk_year time recent_from",
    "number in the year": "quarter month week",
    "count": "step trips replicates n_parameters data_set wrong_fits ess ess_tail",
    "multiple of Bmsy": "blim",
    "multiple of the last effort": "effort_multiplier",
    "multiple of the recent effort": "mean_effort",
    "as in the column 'unit'": "estimate se lower upper mean q25 q75",
    "no unit": "mase score delta_score nll aic aicc delta_aic gradient largest_correlation rhat prior_z learned",
}
_NAMED = {name: unit for unit, names in _BY_NAME.items() for name in names.split()}
PARAMETER = "parameter"
"""Stands for the sheet, when the name is that of a parameter."""
_BY_SHEET = {
    "Checks": {"value": "see the finding"},
    "CPUE": dict.fromkeys(("value", "nominal"), "catch (t, or animals) per unit of effort"),
    "Database": {
        "effort": "as in the column 'effort_unit'",
        "cpue_t": "t per unit of effort",
        "cpue_n": "animals per unit of effort",
    },
    "ENSO phases": {"mean": "anomaly, in the index's units"},
    **{sheet: {"selected": "fraction"} for sheet in ("Cohort ages", "Selection by size")},
    "Projections by fleet": {"mean_effort": "multiple of the last effort"},
    "Rule advice": {"effort": "multiple of the recent effort"},
    PARAMETER: {
        "k": "per animal and unit of effort, each to its exponent",
        "q": "index per tonne, or per animal in a season",
        "sd": "log scale, or animals with a normal likelihood",
        **dict.fromkeys(("growth_rate", "spawning_M"), "per year"),
        **dict.fromkeys("p alpha beta steepness carry_over error_factor growth_shape".split(), "no unit"),
        **dict.fromkeys("M_slope selection_power selection_individual".split(), "no unit"),
        **dict.fromkeys("recruitment_enso size_enso weight_spread".split(), "log scale"),
        **dict.fromkeys(("selection_fall", "selection_fall_spread"), "log scale"),
        "group_enso": "log odds",
    },
}


def unit_of(column: str, sheet: str = "") -> str:
    """Of a column of numbers; blank if it is not known. A limit or a standard error has its estimate's unit."""
    name = _LIMIT.sub("", column)
    if known := _BY_SHEET.get(sheet, {}).get(name) or _NAMED.get(name):
        return known
    return next((unit for pattern, unit in _BY_PATTERN.items() if re.fullmatch(pattern, name)), "")

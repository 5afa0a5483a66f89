"""Which results an archive packs without being asked. A file that is not named here stays out."""

from gigas.tables.store import matches

# Tables by folder. Left out on purpose:
# - `fitted`, `frequencies`, the hindcasts, the influence tables and `draws.nc`, which hold the data beside the fit;
# - a depletion run's `areas`, since an area is often one fleet;
# - a cohort run's `months`, `fleet_draws` and `history_draws`, from which each fleet's monthly catch follows;
# - the management procedures' `observed` data and `fleets`, and their `paths`, which have the indices' own scale;
# - a CPUE run's totals, maps, centre, grid, effects and parameters, which show a fleet's grounds and can name vessels.
_TABLES = {
    "": "scorecard",
    "inputs": "files reading periods",
    "changes": "previous data settings versions estimates trajectories advice review",
    "quotas": "comparison",
    "truth": "parameters series",
    "simulation_test": "scores replicates",
    "management": "performance by_year examples predictions advice tuning by_fleet",
    "management/tuning": "*",
    "enso": "phases monthly index",
    "cpue/*": "index checks candidates folds vif steps rows enso_correlation",
    "weights/*": "mean_weight length_weight checks",
    "database": "gaps checks",
    "database/masking": "summary checks",
    "database/landings": "comparison checks",
    "depletion/*": "parameters checks variants stock biomass_covariance corrected_covariance pulses flows years "
    "recruitment profile correlations spawners spawner_curves",
    "index_depletion/*": "parameters checks stock cases",
    "production": "hypotheses parameters checks stock correlations models stock_draws",
    "state_space": "comparison",
    "state_space/*": "parameters checks stock annual prior_posterior traces models stock_draws",
    "cohort/*": "parameters checks stock fishing ages groups selection season rests_on models stock_draws "
    "estimated_catch",
    "projections": "summary steps by_fleet",
    "season": "decision largest_catch",
    "risk": "status status_by_weights kobe failed_checks decision decision_by_effort largest_catch catch_by_weights "
    "influence",
}
_TABLES |= {
    f"diagnostics/{run}/{kind}": "checks" if kind in ("hindcast", "influence") else "table checks"
    for run in ("*", "*/*")
    for kind in ("retrospective", "hindcast", "influence", "profile", "self_test")
}

AGGREGATED = (
    *("report.html", "report.docx", "summary.*.html"),
    "results.xlsx",  # it holds records only when the archive does
    "figures/*/*.png",  # a vector file holds the exact value of each point
    "depletion/*/selection.json",
    *(f"{folder}/{name}.csv".lstrip("/") for folder, names in _TABLES.items() for name in names.split()),
)


def is_aggregated(result: str) -> bool:
    """Whether a result, given by its path under `results/NAME/`, is known to repeat none of the members' rows."""
    return any(matches(result, pattern) for pattern in AGGREGATED)

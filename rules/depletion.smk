DEPLETION_STOCK = tables("", "stock", "biomass_covariance", "corrected_covariance")
DEPLETION_FIT = tables("", "parameters", "checks", "variants", "fitted", "profile", "correlations", "dropped")
DEPLETION_DERIVED = tables("", "pulses", "flows", "areas", "years", "recruitment", "spawners", "spawner_curves")


def depletion_reads(settings, _):
    weights = (
        tables(f"weights/{settings.mean_weight.weights}", "mean_weight", "by_fleet") if settings.mean_weight else []
    )
    return weights if settings.file else ["database/imputations.csv"]


MODELS["depletion"] = ModelPlan(
    [*DEPLETION_FIT, *DEPLETION_DERIVED, *DEPLETION_STOCK, "selection.json"], depletion_reads, DEPLETION_STOCK
)

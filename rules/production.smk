PRODUCTION_FIT = tables("", "hypotheses", "parameters", "checks", "stock", "fitted", "months", "correlations")


def depletion_biomass(settings, folder):
    covariance = {"plain": "biomass_covariance", "corrected": "corrected_covariance"}[settings.biomass.estimate]
    return tables(folder, "stock", covariance)


def production_reads(settings, assessment):
    files = ["enso/phases.csv"] if settings.fitted_hypotheses(assessment.enso is not None) != ["null"] else []
    if run := settings.biomass.depletion:
        files += [*depletion_biomass(settings, f"depletion/{run}"), f"depletion/{run}/checks.csv"]
    return files


def depletion_peels(settings, _):
    run = settings.biomass.depletion
    folders = [f"diagnostics/depletion/{run}/{peel}" for peel in PEEL_FOLDERS if run]
    return [file for folder in folders for file in depletion_biomass(settings, folder)]


MODELS["production"] = ModelPlan(
    [*PRODUCTION_FIT, *tables("", "models", "stock_draws")],
    production_reads,
    peels_read=depletion_peels,
)

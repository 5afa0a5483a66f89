COHORT_DRAWN = tables("", "parameters", "checks", "stock", "fishing", "ages", "season", "months", "fitted", "rests_on")
COHORT_DRAWN += tables("", "groups", "selection", "frequencies", "estimated_catch")


def cohort_reads(settings, _):
    database = [] if settings.file else ["database/imputations.csv"]
    return database + standardised_indices(settings) + (["enso/phases.csv"] if settings.follows_enso else [])


def cohort_section(assessment):
    if plan := runs_section(assessment.runs_of("cohort"), *COHORT_DRAWN):
        plan.facts["blim"] = assessment.risk.blim
        return plan


MODELS["cohort"] = ModelPlan(
    [*COHORT_DRAWN, *tables("", "models", "stock_draws", "fleet_draws", "history_draws")],
    cohort_reads,
    awaiting_blim=["stock.csv"],
)
SECTIONS["cohort"] = cohort_section

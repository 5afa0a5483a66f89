import itertools

STATE_SPACE_DRAWN = tables("", "parameters", "stock", "annual", "fitted", "prior_posterior", "traces")

# The report shows this many runs in full, and the rest in its comparison.
DETAILED_RUNS = 4


def state_space_reads(settings, _):
    return standardised_indices(settings) + (tables("enso", "phases", "monthly") if settings.uses_enso else [])


def compared_runs(assessment):
    """Each run's form, method and step, its part in the advice, and its label on each axis of its grid."""
    return {
        run: member.model_dump(include={"form", "method", "step", "advice"})
        | {"grid": name if own.grid else ""}
        | {f"axis_{key}": label for key, label in zip(own.grid, labels)}
        for name, own in assessment.state_space.items()
        for (run, member), labels in zip(own.members(name).items(), itertools.product(*own.grid.values()))
    }


def state_space_section(assessment):
    if runs := assessment.runs_of("state_space"):
        detailed = [run for run in runs if run not in assessment.side_runs][:DETAILED_RUNS] or list(runs)[:1]
        plan = runs_section({run: runs[run] for run in detailed}, *STATE_SPACE_DRAWN)
        plan.files.extend([*(f"{run}/checks.csv" for run in runs), "state_space/comparison.csv"])
        plan.facts["blim"] = assessment.risk.blim
        return plan


MODELS["state_space"] = ModelPlan(
    [*STATE_SPACE_DRAWN, *tables("", "checks", "models", "stock_draws", "history_draws"), "draws.nc"],
    state_space_reads,
    awaiting_blim=tables("", "stock", "annual"),
)
SECTIONS["state_space"] = state_space_section


rule compare_state_space:
    input:
        lambda w: expand(
            tables(f"results/{w.name}/state_space/{{run}}", "parameters", "checks", "annual", "fitted", "models"),
            run=stage_settings(w, "state_space_runs"),
        ),
    output:
        "results/{name}/state_space/comparison.csv",
    log:
        "results/{name}/logs/compare_state_space.log",
    params:
        task=lambda w: task("compare_state_space", runs=compared_runs(assessment(w))),
    script:
        "../scripts/compare_state_space.py"

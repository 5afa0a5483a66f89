"""Score every management procedure, and give its advice for next year."""

from gigas.inference.checks import fit_warning
from gigas.management.results import Trial, result_tables
from gigas.settings.management import Evaluation
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    earlier, sources, settings = job.earlier, job.values["sources"], job.settings(Evaluation)
    trials = [
        Trial(model, procedure, [earlier.loaders[name] for name in names], obstacle)
        for model, procedure, obstacle, names in job.values["trials"]
    ]
    observed, fleets = (
        {own: earlier[f"management/{kind}/{own}"] for own in sources} for kind in ("observed", "fleets")
    )
    warnings = {model: fit_warning(earlier[f"{run}/checks"]) for model, run in sources.items()}
    tunings = {name: earlier[f"management/tuning/{name}"] for name, own in settings.procedures.items() if own.tune}
    write_tables(result_tables(settings, trials, observed, warnings, tunings, job.values["blim"], fleets), job.folder)

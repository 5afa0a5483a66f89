"""Write a season's diagnostics. A fit takes milliseconds, so one job does all the kinds that it is asked for."""

from gigas.inference.checks import checks_table
from gigas.models.index_depletion.assess import model_of
from gigas.models.index_depletion.diagnostics import hindcast, peel, profiles, retrospective, self_test
from gigas.models.index_depletion.fit import fit_season
from gigas.models.index_depletion.season import Season
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.tables.calendar import Calendar
from gigas.tables.results import read_result, write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(IndexDepletionSettings)
    calendar = Calendar("week", settings.calendar)
    fitted = read_result(job.results / "index_depletion" / job.wildcards["run"] / "fitted.csv")
    model = model_of(Season.from_table(fitted, calendar), settings)
    if job.folder.name == "self_test":
        found = {"self_test": self_test(fit_season(model), settings.pulses is None, job.values["seed"])}
    else:
        peels = peel(model)
        found = {
            "retrospective": retrospective(peels, calendar),
            "hindcast": hindcast(model, peels, calendar),
            "profile": profiles(fit_season(model)),
        }
    for kind, (table, checks) in found.items():
        write_tables({"table": table, "checks": checks_table(checks)}, job.folder.parent / kind)

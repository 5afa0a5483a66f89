"""Which results show data that may come from single vessels. Light enough to import in the Snakefile."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gigas.settings.assessment import Assessment
from gigas.settings.links import FromCpue
from gigas.settings.tables import Step

_OF_EVERY_SOURCE = (
    "inputs/reading.csv",
    "changes/trajectories.csv",
    "management/by_fleet.csv",
    "projections/by_fleet.csv",
    "season/decision.csv",
)


class Feed(NamedTuple):
    """The results in the folder `run` show the data of a `source` at some step, under the name `series`.

    The source is the landings, a run with its own file, or a CPUE run with one `table` of its results. A blank series
    stands for all the run's data, and None for the file's own fleets.
    """

    run: str
    source: str
    step: Step
    series: str | None = ""
    table: str = ""


def feeds(assessment: Assessment) -> list[Feed]:
    return [*_of_cpue_runs(assessment), *_of_database(assessment), *_of_files(assessment), *_of_landings(assessment)]


def sources_behind(files: Iterable[str], assessment: Assessment) -> list[str]:
    """The sources whose data some result files may show."""
    paths = [file.removeprefix("diagnostics/") for file in files]
    every = any(path in _OF_EVERY_SOURCE for path in paths)
    shown = (feed for feed in feeds(assessment) if every or any(path.startswith(f"{feed.run}/") for path in paths))
    return list(dict.fromkeys(feed.source for feed in shown))


def _of_cpue_runs(assessment: Assessment) -> Iterator[Feed]:
    for name, cpue in assessment.cpue.items():
        yield from (Feed(f"cpue/{name}", f"cpue/{name}", cpue.step, "", table) for table in ("index", "totals"))
        yield Feed("changes", f"cpue/{name}", "year", name, "index")
    for run, settings in (assessment.runs_of("state_space") | assessment.runs_of("cohort")).items():
        linked = (source.cpue for source in getattr(settings, "indices", ()) if isinstance(source, FromCpue))
        yield from (Feed(run, f"cpue/{name}", getattr(settings, "step", "month"), name, "index") for name in linked)
    for name, season in assessment.index_depletion.items():
        if season.index:
            tables = ["index"] if season.file else ["index", "totals"]
            yield from (Feed(f"index_depletion/{name}", f"cpue/{season.index.cpue}", "week", "", t) for t in tables)


def _of_database(assessment: Assessment) -> Iterator[Feed]:
    """Effort is rebuilt from an index, so it gives that index away."""
    runs = ["database", *(run for run, settings in assessment.runs.items() if "database" in settings.needs())]
    for name, fleet in assessment.database.fleets.items() if assessment.database else ():
        for link, table in ((fleet.cpue, "index"), (fleet.catch, "totals")):
            if link:
                yield from (Feed(run, f"cpue/{link.cpue}", "month", name, table) for run in runs)


def _of_files(assessment: Assessment) -> Iterator[Feed]:
    for run, settings in (assessment.runs_of("depletion") | assessment.runs_of("cohort")).items():
        if getattr(settings, "file", None) or getattr(settings, "samples", None):
            yield Feed(run, run, getattr(settings, "step", "month"), None)
    for name, season in assessment.index_depletion.items():
        if season.file:
            yield Feed(f"index_depletion/{name}", f"index_depletion/{name}", "week")


def _of_landings(assessment: Assessment) -> Iterator[Feed]:
    if assessment.landings:
        yield from (Feed(folder, "landings", "year") for folder in ("inputs", "quotas", "management", "changes"))
        yield Feed("quotas", "landings", "year", None)
        for run, settings in assessment.runs.items():
            if settings.takes_landings:
                yield Feed(run, "landings", getattr(settings, "step", "year"))

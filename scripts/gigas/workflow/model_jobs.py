"""The jobs that fit and examine a run of any model family."""

from importlib import import_module
from typing import Any, NamedTuple

from gigas.inference.refitting import DIAGNOSTICS
from gigas.models.contract import Inputs, Model
from gigas.settings.tables import LandingsSource
from gigas.tables.results import atomic, write_tables, write_text
from gigas.workflow.job import Job


class Prepared(NamedTuple):
    model: Model
    data: Any
    settings: Any
    inputs: Inputs


def fit_run(job: Job) -> None:
    model, data, settings, _ = prepared(job)
    fitted, folder = model.fit(data, settings, job.values["seed"]), job.results / job.values["run"]
    write_tables(fitted.tables, folder)
    for name, text in fitted.texts.items():
        write_text(text, folder / name)
    if fitted.draws is not None:
        # Given a path, HDF5 locks the file, which some network file systems cannot do.
        with atomic(folder / "draws.nc") as scratch:
            scratch.write_bytes(fitted.draws.to_netcdf(engine="h5netcdf"))


def diagnose_run(job: Job) -> None:
    model, data, settings, _ = prepared(job)
    run = job.values["run"]
    assert model.subject, "a family with diagnostics has a subject"
    subject = model.subject(data, settings, job.earlier / run, job.earlier, job.values["seed"])
    for kind in job.values["kinds"]:
        write_tables(DIAGNOSTICS[kind](subject), job.results / "diagnostics" / run / kind)


def prepared(job: Job) -> Prepared:
    model: Model = import_module(job.values["family"]).MODEL
    settings, landings = job.settings(model.settings), job.listed(LandingsSource, "landings")
    inputs = Inputs.of(job.values["run"], job.earlier, landings)
    return Prepared(model, model.prepare(settings, inputs), settings, inputs)

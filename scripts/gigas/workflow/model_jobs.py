"""The jobs that fit and examine a run of any model family."""

from importlib import import_module
from typing import Any, NamedTuple

from gigas.inference.refitting import DIAGNOSTICS
from gigas.models.contract import Inputs, Model
from gigas.settings.tables import LandingsSource
from gigas.tables.results import atomic, write_tables, write_text
from gigas.workflow.job import Job
from gigas.workflow.plan import BEFORE_BLIM


class Prepared(NamedTuple):
    model: Model
    data: Any
    settings: Any
    inputs: Inputs


def fit_run(job: Job) -> None:
    model, data, settings, _ = prepared(job)
    fitted, folder = model.fit(data, settings, job.values["seed"]), job.results / job.values["run"]
    for name, table in fitted.tables.items():
        awaits_blim = folder / BEFORE_BLIM / f"{name}.csv" in job.outputs
        if awaits_blim:  # or else the last fit's table would stand beside this one's, until Blim is applied
            (folder / f"{name}.csv").unlink(missing_ok=True)
        write_tables({name: table}, folder / BEFORE_BLIM if awaits_blim else folder)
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
    fitted = job.earlier / run | job.earlier / run / BEFORE_BLIM
    subject = model.subject(data, settings, fitted, job.earlier, job.values["seed"])
    for kind in job.values["kinds"]:
        write_tables(DIAGNOSTICS[kind](subject), job.results / "diagnostics" / run / kind)


def prepared(job: Job) -> Prepared:
    model: Model = import_module(job.values["family"]).MODEL
    settings, landings = job.settings(model.settings), job.listed(LandingsSource, "landings")
    inputs = Inputs.of(job.values["run"], job.earlier, landings)
    return Prepared(model, model.prepare(settings, inputs), settings, inputs)

"""Estimate mean weight in the catch from samples."""

from gigas.preparation.weights.estimate import estimate_weights
from gigas.preparation.weights.inputs import read_weight_inputs
from gigas.settings.weights import WeightSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(WeightSettings)
    write_tables(estimate_weights(read_weight_inputs(settings), settings, job.values["seed"]), job.folder)

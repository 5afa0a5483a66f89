"""Fit one run in memory."""

from typing import Any

from gigas.interactive.arguments import read_arguments
from gigas.interactive.calling import one_thread, warning_of_reading
from gigas.interactive.result import Fit, Run
from gigas.interactive.stages import Stage


def fit(name: str, given: dict[str, Any]) -> Fit:
    stage = Stage.named(name)
    family, model = stage.family, stage.model
    with warning_of_reading():
        arguments = read_arguments(stage, given)
        settings, around = arguments.settings, arguments.around
        inputs = arguments.inputs(family.folder(around.name))
        data = model.prepare(settings, inputs)
    with one_thread():
        fitted = model.fit(data, settings, stage.fit_seed(around.seed, inputs.run))
    simulated = around.simulated or any(source.simulated for source in arguments.sources.values())
    return Fit(
        Run(stage, around.name, around.seed, settings, inputs, data, arguments.sources, around.blim), fitted, simulated
    )

"""The selected variant as text, so that diagnostics need not search again."""

from typing import ClassVar, Self

import numpy as np
from pydantic import BaseModel

from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.fit import Fit, descend, finish
from gigas.models.depletion.model import Model
from gigas.models.depletion.structure import Move, Pulse, Structure
from gigas.models.depletion.variants import Variant
from gigas.settings.depletion import DepletionSettings


class Selection(BaseModel):
    """`x` holds the optimiser's own parameters."""

    FILE: ClassVar[str] = "selection.json"

    flows: str
    asked: int | None
    likelihoods: tuple[str, ...]
    pulses: tuple[Pulse, ...]
    moves: tuple[Move, ...]
    x: list[float]

    @classmethod
    def of(cls, variant: Variant) -> Self:
        structure = variant.fit.model.structure
        return cls(
            flows=variant.flows,
            asked=variant.asked,
            likelihoods=structure.likelihoods,
            pulses=structure.pulses,
            moves=structure.moves,
            x=variant.fit.x.tolist(),
        )

    def fit(self, fishery: Fishery, settings: DepletionSettings) -> Fit:
        per_area = settings.mortality == "per_area"
        structure = Structure(self.likelihoods, settings.priors, self.pulses, self.moves, per_area)
        return finish(descend(Model(fishery, structure), np.array(self.x)))

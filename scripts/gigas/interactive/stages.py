"""What `fit` can run: every model family, and the two preparations that are fitted too."""

from dataclasses import dataclass
from importlib import import_module

from gigas.errors import InputError, Problem
from gigas.models.contract import Fitted, Model
from gigas.models.registry import FAMILIES, Family
from gigas.seeds import derive_seed
from gigas.settings.base import nearest

_STAGES = FAMILIES | {
    "cpue": Family("cpue", "CPUE", ("logbooks",), "standardise_cpue", {}),
    "weights": Family("weights", "Mean weight", ("samples",), "estimate_weights", {}),
}


@dataclass(frozen=True)
class Stage:
    family: Family

    @classmethod
    def named(cls, name: str) -> "Stage":
        if not isinstance(name, str):
            raise InputError(Problem("fit", "the first argument is no model's name", f"use {', '.join(_STAGES)}"))
        if name not in _STAGES:
            fix = f"did you mean '{nearest(name, list(_STAGES))}'? It takes {', '.join(_STAGES)}"
            raise InputError(Problem("fit", "there is no such model", fix, value=name))
        return cls(_STAGES[name])

    @property
    def name(self) -> str:
        return self.family.name

    def fit_seed(self, seed: int, run: str) -> int:
        """As in the workflow, where a preparation's seed derives from its run alone."""
        return self.family.seed(seed, run, self.family.fit_job) if self.name in FAMILIES else derive_seed(seed, run)

    @property
    def own_table(self) -> str:
        """The kind of table that its setting `file` names; blank if it has no such setting."""
        return self.family.tables[0] if "file" in self.model.settings.model_fields else ""

    @property
    def model(self) -> Model:
        if self.name in FAMILIES:
            return import_module(self.family.module).MODEL
        return _cpue() if self.name == "cpue" else _weights()


def _cpue() -> Model:
    from gigas.preparation.cpue.inputs import read_logbooks
    from gigas.preparation.cpue.standardise import standardise
    from gigas.settings.cpue import CpueSettings

    return Model(CpueSettings, lambda own, _: read_logbooks(own), lambda *given: Fitted(standardise(*given)))


def _weights() -> Model:
    from gigas.preparation.weights.estimate import estimate_weights
    from gigas.preparation.weights.inputs import read_weight_inputs
    from gigas.settings.weights import WeightSettings

    return Model(
        WeightSettings, lambda own, _: read_weight_inputs(own), lambda *given: Fitted(estimate_weights(*given))
    )

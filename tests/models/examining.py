"""Put a fit of any family under examination, in memory."""

from gigas.inference.checks import worst
from gigas.inference.refitting import DIAGNOSTICS
from gigas.tables.store import Results


def examined(model, data, settings, earlier=None, seed=1):
    """The `Subject` of a new fit."""
    return model.subject(data, settings, model.fit(data, settings, seed).results(), earlier or Results(), seed)


def verdict(subject, *kinds):
    """The worst status of each kind's checks."""
    return [worst(DIAGNOSTICS[kind](subject)["checks"]) for kind in kinds]

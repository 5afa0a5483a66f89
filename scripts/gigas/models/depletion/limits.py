"""Names of a model's parameters, and the limits that a fit has run into."""

import numpy as np

from gigas.models.depletion.fit import Fit
from gigas.models.depletion.model import Model

LEAST_FREEDOM = 3


def parameter_names(model: Model) -> list[str]:
    """In the optimiser's order. Steps count from 1, as in the result files."""
    areas, structure = model.fishery.areas, model.structure
    within = [f" in {area}" if area else "" for area in areas]
    names = [f"M{place}" for place in within] if structure.mortality_per_area else ["M"]
    names += [f"N0{place}" for place in within]
    names += [f"the pulse at step {pulse.step + 1}{within[pulse.area]}" for pulse in structure.pulses]
    names += [f"the flow from {areas[x.source]} to {areas[x.target]} at step {x.step + 1}" for x in structure.moves]
    fleets = [model.fishery.fleets[fleet] for fleet in model.fleets]
    return names + [f"{name} of {fleet}" for name in ("the catch level", "alpha", "beta") for fleet in fleets]


def limits_reached(fit: Fit) -> list[str]:
    """Each way in which something other than the data decided an estimate. An empty pulse or flow is not one."""
    model, names = fit.model, parameter_names(fit.model)
    reached = [
        f"{names[i]} is at its {'lower' if fit.x[i] - model.bounds.lower[i] < 1e-3 else 'upper'} bound"
        for i in np.flatnonzero(fit.at_bound & ~fit.empty)
    ]
    if len(reached) > 4:
        reached[3:] = [f"{len(reached) - 3} more estimates are at a bound"]
    if (exhausted := model.exhausted(fit.state).any(axis=0)).any():
        reached.append(f"the catch takes nearly the whole stock at step {exhausted.argmax() + 1}")
    if len(model.cell) - (~model.bounds.fixed).sum() < LEAST_FREEDOM:
        reached.append(f"{len(model.cell)} catches are too few for {(~model.bounds.fixed).sum()} parameters")
    return reached

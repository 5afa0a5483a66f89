"""What differs between the two forms of the model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gigas.arrays import Floats
from gigas.inference.coordinates import Reparameterised
from gigas.inference.sampling_plan import SPARING, THOROUGH, Effort
from gigas.models.state_space.paper import prediction as paper_prediction
from gigas.models.state_space.paper import reparameterisation as paper_coordinates
from gigas.models.state_space.paper.model import Paper
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.priors import Priors
from gigas.models.state_space.robust import prediction as robust_prediction
from gigas.models.state_space.robust import reparameterisation as robust_coordinates
from gigas.models.state_space.robust.model import Robust
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings


@dataclass(frozen=True)
class Form:
    """The last two take thinned draws of the form's own `posterior`.

    `left_out` gives each observation's log density for cross-validation, (draws, observations). `forecast` takes the
    fitted series with one more year, and gives each index's median log value in each step, (indices, steps).
    """

    posterior: type[Posterior]
    effort: Effort
    reparameterise: Callable[[Series, StateSpaceSettings, Priors], Reparameterised]
    left_out: Callable[[Any], Floats]
    forecast: Callable[[Any, Series, np.random.Generator], Floats]


FORMS = {
    "paper": Form(
        Paper, THOROUGH, paper_coordinates.reparameterise, paper_prediction.left_out, paper_prediction.forecast
    ),
    "robust": Form(
        Robust, SPARING, robust_coordinates.reparameterise, Robust.log_likelihood, robust_prediction.forecast
    ),
}

"""What a failed check says of the models that fail it, and why an unsound model has no weight."""

from gigas.advice.weights import Basis
from gigas.report.summary.catalogue import N_

FAILURES = {
    # Translators: this and the next eleven phrases follow the words "models that".
    "identified": N_("are not settled by the data"),
    "prior_posterior": N_("rest on their prior assumptions"),
    "residuals": N_("miss a pattern in their data"),
    "availability": N_("explain their indices' recent level by availability to the fleets"),
    "goodness_of_fit": N_("fit their data poorly"),
    "biomass_source": N_("rest on doubtful biomass estimates"),
    "index_source": N_("rest on an abundance index that fails its own checks"),
    "month": N_("give another status if another month's biomass is used"),
    "retrospective": N_("drift as years are added"),
    "hindcast": N_("forecast no better than 'no change'"),
    "influence": N_("rest on one index value"),
    "self_test": N_("miss the truth in simulated data"),
}
UNSOUND_REASONS = {
    # Translators: this and the next three phrases follow the word "because".
    Basis.UNIDENTIFIED: N_("the data do not settle the result"),
    Basis.OUTFITTED: N_("the data favour other versions of the model, whose result they do not settle"),
    Basis.MISFIT_DEPLETION: N_("the biomass estimates come from a depletion model that misses a pattern in its data"),
    Basis.FAILED_INDEX: N_("an abundance index in the data fails its own checks"),
}

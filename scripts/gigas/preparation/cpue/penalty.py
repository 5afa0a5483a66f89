"""The penalty S on a model's coefficients: diagonal for smooths and random effects, and a precision for each field."""

import numpy as np

from gigas.arrays import Floats
from gigas.preparation.cpue.design import Design, Gram

RHO_RANGE = (-14.0, 25.0)  # about the neutral value


class Penalty:
    """`rho` has the log smoothing parameters, and then the fields' hyperparameters."""

    def __init__(self, design: Design, rho: Floats) -> None:
        self.design, self.rho, self.count = design, rho, len(design.penalties)
        self.weighted = np.exp(rho[: self.count])[:, None] * design.penalties
        self.diagonal = self.weighted.sum(axis=0)
        ends = np.cumsum([self.count, *(len(basis.hyperparameters) for basis in design.fields.values())])
        self.fields = [
            (design.kept_span(term), basis.precision(rho[ends[place] : ends[place + 1]]))
            for place, (term, basis) in enumerate(design.fields.items())
        ]

    def times(self, beta: Floats) -> Floats:
        product = self.diagonal * beta
        for span, field in self.fields:
            product[span] = field.matrix.times(beta[span])
        return product

    @property
    def log_det(self) -> float:
        """Of its positive eigenvalues."""
        return np.log(self.diagonal[self.diagonal > 0]).sum() + sum(field.log_det for _, field in self.fields)

    def hyperprior(self) -> tuple[float, Floats, Floats]:
        """The negative log prior of the fields' hyperparameters, with its slope and curvature in each."""
        mean, sd = np.reshape([(own.mean, own.sd) for own in self.design.hyperparameters], (-1, 2)).T
        z = (self.rho[self.count :] - mean) / sd
        return float(z @ z) / 2, z / sd, 1 / sd**2


def rho_range(design: Design, gram: Gram) -> tuple[Floats, Floats, Floats]:
    """A neutral value of each, at which a penalty weighs about as much as the data on its columns, and its bounds."""
    information = np.maximum(np.r_[gram.dense.diagonal(), gram.blocks.diagonal(axis1=1, axis2=2).ravel()], 1e-3)
    neutral = [np.log(information[own > 0] / own[own > 0]).mean() for own in design.penalties]
    rows = [(value, value + RHO_RANGE[0], value + RHO_RANGE[1]) for value in neutral]
    rows += [(own.mean, own.lowest, own.highest) for own in design.hyperparameters]
    start, lowest, highest = np.reshape(rows, (-1, 3)).T
    return start, lowest, highest

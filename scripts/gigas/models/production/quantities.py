"""What a fit implies, at the optimum and for each draw."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import REGIMES, bmsy, fmsy, msy, production
from gigas.models.contract import PARAMETER_COLUMNS
from gigas.models.production.draws import Draws
from gigas.models.production.search import Fit
from gigas.models.production.series import Series
from gigas.models.production.trajectory import in_regime, natural, trajectory


@dataclass(frozen=True)
class Outcome:
    """A fit with its draws. In each array's last axis, the optimum comes first and the draws follow."""

    fit: Fit
    draws: Draws

    @cached_property
    def logs(self) -> Floats:
        return np.vstack([self.fit.x, self.draws.x]).T[self.fit.model.slots]

    @cached_property
    def yearly(self) -> dict[str, Floats]:
        return yearly_quantities(self.logs, self.fit.model.series)

    @cached_property
    def parameters(self) -> pd.DataFrame:
        """Parameters, reference points and the last year's status. Errors and intervals are those of the draws."""
        rows = [
            {"parameter": name, "group": regime, "se": values[1:].std(), **interval(values)}
            for (name, regime), values in self._quantities().items()
        ]
        return pd.DataFrame(rows, columns=PARAMETER_COLUMNS)

    @property
    def largest_cv(self) -> float:
        rows = self.parameters[self.parameters.parameter.isin(["K", "p", "r", "initial_depletion"])]
        return float((rows.se / rows.estimate).max())

    def _quantities(self) -> dict[tuple[str, str], Floats]:
        likelihood, values = self.fit.model, natural(self.logs)
        series, found = likelihood.series, {}
        for regime in REGIMES:
            K, p, r = in_regime(values, regime == "warm")
            derived = {"MSY": msy(K, p, r), "Bmsy": bmsy(K, p), "Fmsy": fmsy(p, r)}
            for name, value in ({"K": K, "p": p, "r": r} | derived).items():
                inputs = {"MSY": "Kpr", "Bmsy": "Kp", "Fmsy": "pr"}.get(name, name)
                found[name, regime if likelihood.varying & set(inputs) else ""] = value
            years = (series.warm == (regime == "warm")) | (not likelihood.varying)
            if years.any():
                group = regime if likelihood.varying else ""
                found["latent_productivity", group] = self.yearly["latent_productivity_t"][years].mean(axis=0)
        order = list(dict.fromkeys(name for name, _ in found))
        found = dict(sorted(found.items(), key=lambda item: order.index(item[0][0])))
        if likelihood.free_start:
            found["initial_depletion", ""] = values[-1]
        return found | {(name, ""): self.yearly[name][-1] for name in ("B_over_Bmsy", "F_over_Fmsy")}


def yearly_quantities(logs: Floats, series: Series) -> dict[str, Floats]:
    """Each year's state against the reference points of its own regime, (years, draws), from (7, draws)."""
    biomass_t, values = trajectory(logs, series)[0][:-1], natural(logs)
    K, p, r = np.array([in_regime(values, warm) for warm in series.warm]).swapaxes(0, 1)
    latent_t = production(biomass_t, K, p, r)
    return status(biomass_t, series.catch_t[:, None], K, p, r) | {"latent_productivity_t": latent_t}


def status(biomass_t: Floats, catch_t: Floats, K: Floats, p: Floats, r: Floats) -> dict[str, Floats]:
    F = catch_t / biomass_t
    return {"biomass_t": biomass_t, "F": F, "B_over_Bmsy": biomass_t / bmsy(K, p), "F_over_Fmsy": F / fmsy(p, r)}


def interval(values: Floats) -> dict[str, Floats]:
    """The optimum with the draws' 95% interval, stretched to hold an optimum that lies in their tail."""
    estimate, (lower, upper) = values[..., 0], np.quantile(values[..., 1:], [0.025, 0.975], axis=-1)
    return {"estimate": estimate[()], "lower": np.minimum(lower, estimate), "upper": np.maximum(upper, estimate)}

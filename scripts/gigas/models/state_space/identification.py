"""Whether the data or the priors decide a run's answer."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.inference.checks import Check, Status, judge, labelled
from gigas.inference.priors import distribution
from gigas.models.state_space.fitting import Fit
from gigas.models.state_space.priors import least_value
from gigas.settings.priors import Prior

MAX_FOLD = 10
"""A quantity whose 95% limits are further apart than this factor is not identified."""
MAX_SHIFT = 1.3
"""Nor is one that another plausible prior would move by more than this factor."""
ADVICE = {"MSY": "MSY", "B_over_Bmsy": "B/Bmsy", "F_over_Fmsy": "F/Fmsy"}
PRIOR_MOVE = 1.4
"""The robust form's other priors lie this many of their sds higher, which doubles the default on MSY."""
_JUDGED = ("K", "MSY", "p", "r", "Fmsy", "initial_depletion")
_BINS = 30


@dataclass(frozen=True)
class Marginal:
    """One parameter's draws and prior. The prior's density is divided by the parameter to the power `tilt`."""

    parameter: str
    group: str
    draws: Floats
    prior: Prior
    tilt: float = 0.0

    def prior_share(self, x: Floats) -> Floats:
        """The prior's distribution function."""
        prior, least = distribution(self.prior), least_value(self.parameter)
        if not self.tilt:
            return prior.cdf(x, least)
        edges = np.geomspace(prior.quantile(1e-6, least), prior.quantile(1 - 1e-6, least), 2000)
        mass = np.diff(prior.cdf(edges, least)) * (edges[1:] / edges[0]) ** -self.tilt
        return np.interp(x, edges, np.append(0, mass.cumsum()) / mass.sum())

    def learning(self) -> tuple[float, float]:
        """The share of the prior that lies below the posterior median, and within the posterior's central 90%."""
        low, middle, high = self.prior_share(np.quantile(self.draws, [0.05, 0.5, 0.95]))
        return middle, high - low


def marginals(fit: Fit) -> list[Marginal]:
    """Of the estimated parameters that have a proper prior."""
    found = []
    for (name, group), draws in fit.posterior.quantities().items():
        parameter = name.replace("_sd", "_variance")
        prior = getattr(fit.priors, parameter, None)
        if isinstance(prior, Prior) and prior.family != "fixed":
            found.append(Marginal(parameter, group, draws.ravel() ** (2 if parameter != name else 1), prior))
    return found


def _flat_in_q(fit: Fit) -> bool:
    return fit.priors.q == "flat" or (isinstance(fit.priors.q, Prior) and fit.priors.q.family == "uniform")


def _tilted(fit: Fit, marginal: Marginal) -> Marginal:
    """A flat prior on q divides that on K by K once for each index, before the data say anything."""
    if marginal.parameter != "K" or not _flat_in_q(fit):
        return marginal
    return replace(marginal, tilt=len(fit.posterior.series.names) / (2 if marginal.group else 1))


def prior_posterior_table(fit: Fit) -> pd.DataFrame:
    """Each parameter's prior and posterior density in bins. `implied` is the prior together with that on q."""
    tables = []
    for own in marginals(fit):
        low, high = np.quantile(own.draws, [0.001, 0.995])
        if own.parameter in _JUDGED and own.prior.family.endswith("uniform"):
            low, high = max(own.prior.a, least_value(own.parameter)), own.prior.b
        edges = np.linspace(low, max(high, low + 1e-9), _BINS + 1)
        shares = {
            "posterior": np.histogram(own.draws, edges)[0] / len(own.draws),
            "prior": np.diff(own.prior_share(edges)),
            "implied": np.diff(_tilted(fit, own).prior_share(edges)) if _tilted(fit, own).tilt else np.nan,
        }
        densities = {name: share / np.diff(edges) for name, share in shares.items()}
        columns = {"parameter": own.parameter, "group": own.group, "from_value": edges[:-1], "to_value": edges[1:]}
        tables.append(pd.DataFrame(columns | densities))
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _learnt(marginal: Marginal) -> bool:
    below, covered = marginal.learning()
    return not 0.3 <= below <= 0.7 or covered <= 0.65


def prior_posterior_checks(fit: Fit) -> list[Check]:
    """The data must move a prior's median or narrow it. Those that set the advice fail, and the others warn.

    In the robust form, `identified_check` measures whether the prior on the growth rate moves the advice.
    """
    checks, decisive = [], ("K", "r") if fit.posterior.settings.form == "paper" else ("K", "MSY")
    for own in marginals(fit):
        if own.parameter not in _JUDGED or distribution(own.prior).vague:
            continue
        judged = _tilted(fit, own) if _learnt(own) else own
        below, covered = judged.learning()
        prior = f"{own.prior} with the flat prior on q" if judged.tilt else own.prior
        finding = (
            f"{labelled(own.parameter, own.group)}: its central 90% covers {covered:.0%} of the prior {prior}, and its "
            f"median is at the prior's {below:.0%} point."
        )
        remedy = "The data say little about this parameter, so results rest on its prior. Justify it and try others."
        otherwise: Status = "fail" if own.parameter in decisive else "warn"
        checks.append(judge("prior_posterior", _learnt(judged), covered, finding, remedy, otherwise))
    return checks


def _swaps(fit: Fit) -> dict[str, Floats]:
    """For each other prior that could as well have been chosen, the log of its ratio to the one that was."""
    swaps, posterior = {}, fit.posterior
    log_q = np.log(posterior.q).sum(axis=-1)
    if _flat_in_q(fit):
        swaps["a log-uniform prior on q"] = -log_q
    elif fit.priors.q == "log_uniform" and posterior.settings.form == "paper":
        swaps["a flat prior on q"] = log_q
    log_K = np.log(posterior.K[..., : 1 + ("K" in posterior.settings.varying)]).sum(axis=-1)
    if fit.priors.K and fit.priors.K.family.endswith("uniform"):
        flat = fit.priors.K.family == "uniform"
        swaps[f"a {'log-uniform' if flat else 'uniform'} prior on K"] = -log_K if flat else log_K
    for name in ("K", "MSY", "r", "Fmsy") if posterior.settings.form == "robust" else ():
        if (prior := getattr(fit.priors, name)) and prior.family == "lognormal":
            logs = [np.log(draws) for (own, _), draws in posterior.quantities().items() if own == name]
            moved = f"a prior on {name} that is {np.exp(PRIOR_MOVE * prior.b):.1f} times as high"
            count = posterior.estimated()["K" if name in ("K", "MSY") else "r"].shape[-1]
            swaps[moved] = PRIOR_MOVE / prior.b * count * np.mean(logs, axis=0)
    return swaps


def identified_check(fit: Fit) -> Check:
    """Fails if a quantity that advice rests on is very uncertain or follows a prior, and warns if only K does.

    When a prior is multiplied by exp(g), a posterior mean moves by its covariance with g, to first order.
    """
    swaps, worst = _swaps(fit), 1.0
    doubts: dict[str, list[str]] = {"fail": [], "warn": []}
    for (name, group), draws in fit.posterior.quantities().items():
        if name not in (*ADVICE, "K") or not (draws > 0).all():
            continue
        low, high = np.quantile(draws, [0.025, 0.975])
        shifts = {swap: np.exp(np.cov(np.log(draws).ravel(), g.ravel())[0, 1]) for swap, g in swaps.items()}
        swap = max(shifts, key=lambda swap: abs(np.log(shifts[swap])), default="")
        label, found = labelled(ADVICE.get(name, name), group), doubts["warn" if name == "K" else "fail"]
        worst = max(worst, high / low if name in ADVICE else 1)
        if high / low > MAX_FOLD:
            found.append(f"The 95% limits of {label} are {high / low:.0f}-fold apart.")
        elif swap and not 1 / MAX_SHIFT <= shifts[swap] <= MAX_SHIFT:
            found.append(f"With {swap}, {label} would be {shifts[swap]:.1f} times as large, to first order.")
        elif name == "K" and fit.priors.K and fit.priors.K.family.endswith("uniform") and high > 0.9 * fit.priors.K.b:
            found.append(f"{label} reaches its prior's upper bound.")
    if doubts["fail"]:
        remedy = "The priors decide this answer. Add years or indices with more contrast, or justify narrower priors."
        return Check("identified", "fail", worst, " ".join(doubts["fail"] + doubts["warn"]), remedy)
    finding = f"The 95% limits of MSY and stock status are at most {worst:.1f}-fold apart."
    remedy = "The size of the stock rests on the priors. Quote MSY and status, and show runs with other priors."
    return judge("identified", not doubts["warn"], worst, " ".join([finding, *doubts["warn"]]), remedy, "warn")

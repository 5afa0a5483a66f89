"""All draws in chain order, in the groups that ArviZ expects."""

from typing import Any

import numpy as np
import xarray as xr

from gigas.inference.sampling import Chains
from gigas.inference.sampling_plan import Sample
from gigas.models.state_space.fitting import Failure, Fit
from gigas.models.state_space.posterior import Posterior

_SAMPLE = ("chain", "draw")


def draws_tree(fit: Fit | Failure) -> xr.DataTree:
    """A run that was not sampled has no groups. Nothing in it depends on when it was made."""
    if isinstance(fit, Fit) and isinstance(fit.inference, Sample):
        return xr.DataTree.from_dict(_groups(fit.posterior, fit.inference.chains))
    return xr.DataTree()


def _groups(posterior: Posterior, chains: Chains) -> dict[str, xr.Dataset]:
    series = posterior.series
    order = dict(zip(_SAMPLE, map(np.arange, chains.diverging.shape), strict=True))
    steps = series.calendar.labels(series.periods)
    grouped: dict[str, dict[str, Any]] = {}
    for (name, group), draws in posterior.quantities().items():
        grouped.setdefault(name, {})[group] = draws
    variables = {"biomass_t": xr.DataArray(posterior.biomass_t.astype(np.float32), order | {"step": steps})}
    for name, groups in grouped.items():
        by = "index" if name in ("q", "q_enso", "observation_sd", "availability_sd", "error_factor") else "regime"
        stacked = xr.DataArray(np.stack(list(groups.values()), axis=-1), order | {by: list(groups)})
        variables[name] = stacked.squeeze(by, drop=True) if "" in groups else stacked
    index, step = np.nonzero(series.observed)
    observations = {"observation": [f"{series.names[i]} {steps[t]}" for i, t in zip(index, step, strict=True)]}
    statistics = {"diverging": (_SAMPLE, chains.diverging), "lp": (_SAMPLE, chains.log_density)}
    likelihood = xr.DataArray(posterior.log_likelihood().astype(np.float32), order | observations)
    return {
        "posterior": xr.Dataset(variables),
        "sample_stats": xr.Dataset(statistics, order),
        "log_likelihood": xr.Dataset({"log_index": likelihood}),
        "observed_data": xr.Dataset({"log_index": xr.DataArray(np.log(series.values[index, step]), observations)}),
    }

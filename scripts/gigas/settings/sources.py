"""The earlier runs whose estimates a run takes as data, and whose faults it therefore inherits."""

from collections.abc import Mapping
from typing import Any

from gigas.settings.links import FromCpue
from gigas.settings.production import ProductionSettings


def sources_of(settings: Any, runs: Mapping[str, Any]) -> list[str]:
    """The folders of the depletion and CPUE runs behind a run, at any remove. `runs` holds settings, by folder."""
    if isinstance(settings, ProductionSettings):
        depletion = f"depletion/{settings.biomass.depletion}"
        return [depletion, *sources_of(runs[depletion], runs)] if settings.biomass.depletion else []
    names = [source.cpue for source in getattr(settings, "indices", ()) if isinstance(source, FromCpue)]
    names = [name for name in names if name in (getattr(settings, "use", ()) or names) and name not in settings.without]
    if isinstance(index := getattr(settings, "index", None), FromCpue):
        names.append(index.cpue)
    if "database" in runs and "database" in settings.needs():
        fleets = runs["database"].fleets
        used = getattr(settings, "fleets", None) or fleets
        names += [fleet.cpue.cpue for name, fleet in fleets.items() if fleet.cpue and name in used]
    return [f"cpue/{name}" for name in dict.fromkeys(names)]

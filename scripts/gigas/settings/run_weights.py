"""What the names in `risk.run_weights` stand for, and whether they fit the runs."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from gigas.errors import SettingError
from gigas.settings.base import nearest

ROUNDING = 0.011
"""Three weights of 0.33 are the whole."""


class Candidate(NamedTuple):
    """A model that could have weight. Its `group` is `production`, or the grid that made it, or else itself."""

    model: str
    group: str
    is_sensitivity: bool = False

    def named_as(self, stated: Collection[str]) -> str:
        """The name whose weight it shares. Blank if there is none."""
        return next((name for name in (self.model, self.group) if name in stated), "")


def run_weight_problems(
    stated: Mapping[str, float], candidates: Collection[Candidate], place: str
) -> Iterator[SettingError]:
    valid = list(dict.fromkeys(name for each in candidates for name in (each.group, each.model)))
    if unknown := [name for name in stated if name not in valid]:
        for name in unknown:
            fix = f"did you mean '{nearest(name, valid)}'?" if valid else "add one"
            yield SettingError(f"{place} names '{name}', which is no run that estimates MSY", fix)
        return
    advising = [each for each in candidates if not each.is_sensitivity]
    sharing = {each.named_as(stated) for each in advising}
    for name in (name for name, weight in stated.items() if weight and name not in sharing):
        if any(each.named_as(stated) == name for each in candidates):
            yield SettingError(f"{place} gives weight to '{name}', a sensitivity", "remove it, or its 'advice: false'")
        else:
            yield SettingError(f"{place} names '{name}', and also each of its runs", "keep one or the other")
    unnamed = list(dict.fromkeys(each.group for each in advising if not each.named_as(stated)))
    if stated and unnamed and abs((total := sum(stated.values())) - 1) > ROUNDING:
        yield SettingError(
            f"{place} adds up to {total:g}, so the weight of '{unnamed[0]}' is unclear",
            "name every run, with 0 for those that have no weight, or give weights that add up to 1",
        )

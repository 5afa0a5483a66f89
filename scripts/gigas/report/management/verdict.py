"""Which procedures meet the limits in every operating model, and at what cost in catch."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from gigas.management.metrics import judged
from gigas.report.management.words import named
from gigas.report.numbers import chance, listed, percent, tonnes
from gigas.tables.store import Results


def doubtful_runs(results: Results, facts: Mapping[str, Any]) -> dict[str, str]:
    """The warning of each run behind an operating model that has one. The status table adds failed diagnostics."""
    warnings = results["management/performance"].groupby("operating_model").warning.first()
    by_run = {own["from"]: warnings[name] for name, own in facts["models"].items()}
    if "risk/status" in results:
        by_run |= results["risk/status"].set_index("model").warning.reindex(list(by_run)).dropna().to_dict()
    return {run: warning for run, warning in by_run.items() if pd.notna(warning) and warning}


class Verdict:
    """A procedure that was not tried on an operating model does not meet the limits in all of them.

    The `rows` have each risk and chance of a healthy stock as it is judged.
    """

    def __init__(self, performance: pd.DataFrame, facts: Mapping[str, Any]) -> None:
        self.most_risk, self.least_green, self.models = facts["max_risk_blim"], facts["min_p_green"], [*facts["models"]]
        self.blim = float(performance.blim.iloc[0])
        self.rows = judged(performance).assign(meets=performance.meets_limits.eq(True))
        self.tried = self.rows.dropna(subset="p_green")
        self.reference = self.tried[self.tried.operating_model == self.models[0]].set_index("procedure")
        everywhere = self.rows.groupby("procedure", sort=False).meets.all()
        self.passing, self.years = list(everywhere.index[everywhere]), facts["years"]
        self.best = self.reference.mean_catch_t[self.passing].idxmax() if self.passing else None
        with_ceiling = self._within(performance.risk_blim, performance.p_green)
        self.held_by_ceiling = list(with_ceiling.index[with_ceiling & ~everywhere])

    def _within(self, risk: pd.Series, green: pd.Series) -> pd.Series:
        """By procedure, whether these are within the limits in every operating model."""
        within = (risk <= self.most_risk) & (green >= self.least_green)
        return within.groupby(self.rows.procedure, sort=False).all()

    def yield_of_best(self) -> str:
        """Blank if no procedure meets the limits."""
        if not self.passing:
            return ""
        others = f"{named(*self.passing)} meet the limits. " if len(self.passing) > 1 else ""
        return f"{others}{named(self.best)} gives {self._cost(self.best)}"

    def _cost(self, name: object) -> str:
        """In the reference, beside the procedures whose catch does not rest on the ceiling."""
        catches = self.reference.mean_catch_t.drop([other for other in self.held_by_ceiling if other != name])
        own_t, most = float(catches.loc[[name]].item()), catches.idxmax()
        mean = f"a mean yearly catch of {tonnes(own_t)} over {self.years} years"
        if catches[most] <= own_t:
            return f"{mean}{', and no other procedure gives more' * (len(catches) > 1)}."
        return f"{mean}, which is {percent(1 - own_t / catches[most])} less than {named(most)} gives."

    def details(self) -> Iterator[str]:
        by_procedure = self.tried.groupby("procedure", sort=False)
        worst = by_procedure.agg({"risk_blim": "max", "late_risk_blim": "max", "p_green": "min", "p_capped": "max"})

        def at_worst(name: Any) -> str:
            risk, green = chance(worst.risk_blim[name]), chance(worst.p_green[name])
            return f"At worst, its risk is {risk} and its chance of a healthy stock {green}."

        for name in self.held_by_ceiling:
            yield f"{named(name)} meets the limits only if the ceiling on effort keeps its quota from being taken."
            yield at_worst(name)
        yield from self._near_misses()
        if not self.passing:
            name = worst.sort_values(["risk_blim", "p_green"], ascending=[True, False], kind="stable").index[0]
            yield f"{named(name)} has the least risk. {at_worst(name)} It gives {self._cost(name)}"
        # The late risk is known only with the ceiling.
        recovers = (worst.late_risk_blim <= self.most_risk) & (worst.p_capped == 0)
        if len(early := worst.index[(worst.risk_blim > self.most_risk) & recovers]):
            yield f"With {named(*early)}, the risk is over its limit only in the first half of the years."
        if len(close := self._undecided()):
            yield f"For {named(*close)}, other random numbers could change the answer: use more replicates."

    def _near_misses(self) -> Iterator[str]:
        sound = self.reference.index[self.reference.meets]
        if sound.empty and len(self.models) > 1:
            yield "None meets the limits even in the reference."
        failed = self.rows[~self.rows.meets & self.rows.procedure.isin(sound)]
        for name, rows in failed.groupby("procedure", sort=False):
            tried = rows.p_green.notna()
            parts = ("not in", rows[tried]), ("was not tried on", rows[~tried])
            but = " and ".join(f"{words} {listed(own.operating_model)}" for words, own in parts if len(own))
            yield f"{named(name)} meets them in the reference, but {but}."

    def _undecided(self) -> pd.Index:
        """Procedures that pass or fail as a whole by less than two standard errors."""
        rows = self.rows
        lenient, strict = (
            self._within(rows.risk_blim + z * rows.risk_blim_se, rows.p_green - z * rows.p_green_se) for z in (-2, 2)
        )
        return lenient.index[lenient != strict]

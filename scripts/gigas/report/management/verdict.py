"""Which procedures meet the limits in every operating model, and at what cost in catch."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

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
    """A procedure that was not tried on an operating model does not meet the limits in all of them."""

    def __init__(self, performance: pd.DataFrame, facts: Mapping[str, Any]) -> None:
        self.most_risk, self.least_green, self.models = facts["max_risk_blim"], facts["min_p_green"], [*facts["models"]]
        self.rows = performance.assign(meets=performance.meets_limits.eq(True))
        self.tried = self.rows.dropna(subset="p_green")
        self.reference = self.tried[self.tried.operating_model == self.models[0]].set_index("procedure")
        everywhere = self.rows.groupby("procedure", sort=False).meets.all()
        self.passing, self.years = list(everywhere.index[everywhere]), facts["years"]
        self.best = self.reference.mean_catch_t[self.passing].idxmax() if self.passing else None
        with_ceiling = self._within(self.rows.risk_blim, self.rows.p_green)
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
        """In the reference."""
        catches = self.reference.mean_catch_t
        own_t, most = float(catches.loc[[name]].item()), catches.idxmax()
        mean = f"a mean yearly catch of {tonnes(own_t)} over {self.years} years"
        if catches[most] <= own_t:
            return f"{mean}{', and no other procedure gives more' * (len(catches) > 1)}."
        return f"{mean}, which is {percent(1 - own_t / catches[most])} less than {named(most)} gives."

    def details(self) -> Iterator[str]:
        for name in self.held_by_ceiling:
            rows = self.rows[self.rows.procedure == name]
            yield (
                f"{named(name)} is safe only because the ceiling on effort keeps its quota from being taken. If it is "
                f"taken, the risk is up to {chance(rows.risk_blim_no_ceiling.max())}, and the chance of a healthy "
                f"stock as low as {chance(rows.p_green_no_ceiling.min())}."
            )
        yield from self._near_misses()
        worst = self.tried.groupby("procedure", sort=False).agg(
            {"risk_blim": "max", "late_risk_blim": "max", "p_green": "min"}
        )
        worst = worst.drop(self.held_by_ceiling)
        if len(worst) and not self.passing:
            name = worst.risk_blim.idxmin()
            risk, green = chance(worst.risk_blim[name]), chance(worst.p_green[name])
            risks = f"its risk is {risk} and its chance of a healthy stock {green}"
            yield f"{named(name)} has the least risk. At worst, {risks}. It gives {self._cost(name)}"
        if len(early := worst.index[(worst.risk_blim > self.most_risk) & (worst.late_risk_blim <= self.most_risk)]):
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
        risk = rows[["risk_blim", "risk_blim_no_ceiling"]].max(axis=1)
        green = rows[["p_green", "p_green_no_ceiling"]].min(axis=1)
        lenient, strict = (self._within(risk + z * rows.risk_blim_se, green - z * rows.p_green_se) for z in (-2, 2))
        return lenient.index[lenient != strict]

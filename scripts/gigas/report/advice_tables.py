"""The advice's result tables, as the summaries and the section need them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gigas.advice.checks import INDEX_SOURCE, NEGLIGIBLE, fails
from gigas.advice.pooling import COMBINED
from gigas.advice.projection import ABOVE_LATENT
from gigas.advice.weights import UNSOUND
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.stocks import ANY_REGIME
from gigas.report.agreement import Agreement
from gigas.report.numbers import number
from gigas.report.verdict import EVENT_NAMES, by_regime
from gigas.tables.store import Results

RISK_HEADERS = {f"p_{event}": name for event, name in EVENT_NAMES.items()}
FLUCTUATING, WEIGHTED = 0.25, 0.01
"""A model fluctuates if this share of its draws do, and counts for that if it has this much weight."""


@dataclass(frozen=True)
class Advice:
    """Without projections there are no `limits`, and the tables of catches have no rows."""

    status: pd.DataFrame
    status_by_weights: pd.DataFrame
    failed_checks: pd.DataFrame
    decision: pd.DataFrame
    by_effort: pd.DataFrame
    largest: pd.DataFrame
    catch_by_weights: pd.DataFrame
    influence: pd.DataFrame
    limits: dict[str, float]
    interim_t: dict[Any, float]

    @classmethod
    def read(cls, results: Results, facts: dict[str, Any]) -> "Advice":
        def read(name: str, present: object = True) -> pd.DataFrame:
            if not present:
                return pd.DataFrame(columns=["model", "weights", "regime", "catch_t", "rounded_t"])
            table = results[f"risk/{name}"]
            warnings = table.filter(["warning", "fit_warning", "failed_checks"])
            return table.assign(**warnings.astype(object).fillna(""))

        names = "decision", "decision_by_effort", "largest_catch", "catch_by_weights"
        decision, by_effort, largest, by_weights = (read(name, facts["limits"]) for name in names)
        status = read("status"), read("status_by_weights"), read("failed_checks")
        catches = decision, by_effort, largest, by_weights
        return cls(*status, *catches, read("influence"), facts["limits"], facts["interim_t"])

    @property
    def models(self) -> pd.DataFrame:
        return self.status[self.status.model != COMBINED]

    @property
    def is_given(self) -> bool:
        """Whether any model has weight."""
        return len(self.models) < len(self.status)

    @property
    def is_undetermined(self) -> bool:
        """Whether most of the weight is on models that the data do not identify, or whose CPUE index fails."""
        return self.mostly_fails("identified", INDEX_SOURCE)

    def mostly_fails(self, *checks: str) -> bool:
        """Whether over half of the weight is on models that fail any of these checks."""
        return bool(round(self.models.weight[fails(self.models, *checks)].sum(), 6) > 0.5)

    @property
    def unsound(self) -> pd.DataFrame:
        """The models that gave their weight to sounder ones, but for those that had next to none to give."""
        models = self.models[self.models.basis.isin(list(UNSOUND))]
        return models[models.groupby(["family", "basis"]).with_unsound_weight.transform("sum") >= NEGLIGIBLE]

    @property
    def landed_years(self) -> list[int]:
        """Between the status and the advice, those for which no catch is stated. The landings stand for them."""
        years = range(self.combined(self.status).year.item() + 1, self.combined(self.decision).first_year.min())
        return [year for year in years if year not in map(int, self.interim_t)]

    @cached_property
    def agreement(self) -> Agreement:
        return Agreement(self.status, self.largest)

    @cached_property
    def decisive(self) -> list[pd.DataFrame]:
        """The rows of `influence` for each index value that changes the verdict or the catch."""
        rows = self.influence
        return [rows[rows.case == case] for case in rows.case[rows.changes_verdict | rows.changes_catch].unique()]

    @staticmethod
    def combined(table: pd.DataFrame) -> pd.DataFrame:
        return table[table.model == COMBINED]

    @property
    def fluctuates(self) -> bool:
        return bool(((self.models.weight >= WEIGHTED) & (self.models.p_fluctuates >= FLUCTUATING)).any())

    @property
    def judges_latent_productivity(self) -> bool:
        return bool(len(self.combined(self.decision))) and (self.fluctuates or ABOVE_LATENT in self.limits)

    @property
    def latent_productivity(self) -> str:
        rows = self.combined(self.largest)
        amounts = [
            f"{number(row.latent_productivity_t, 2)} t ({number(row.latent_productivity_lower_t, 2)}–"
            f"{number(row.latent_productivity_upper_t, 2)})"
            for row in rows.itertuples()
        ]
        return f"The mean latent productivity is {by_regime(rows, amounts)}."


def untested_weight(models: pd.DataFrame) -> float:
    """A model may pass only because it was not examined."""
    return round(models.weight[models.diagnostics.isna() & (models.failed_checks == "")].sum(), 6)


def projected_years(decision: pd.DataFrame) -> str:
    """Those of the advice. A model without weight may start later."""
    first, last = decision.first_year.min(), decision.last_year.min()
    return f"{first}–{last}" if last > first else str(first)


def in_each_regime(rows: pd.DataFrame) -> pd.DataFrame:
    """If some rows are by regime, the others are repeated in each."""
    alike = rows.regime == ANY_REGIME
    if alike.all():
        return rows
    return pd.concat([rows[~alike], *(rows[alike].assign(regime=own) for own in REGIMES)]).sort_index(kind="stable")


def catch_columns(rows: pd.DataFrame, key: str) -> dict[str, pd.Series]:
    """The rounded largest catches, with a column for each regime."""
    return {
        "Largest catch (t)" if regime == ANY_REGIME else f"Largest catch, {regime} (t)": (
            own.set_index(key).rounded_t.map("{:,.10g}".format, na_action="ignore").fillna("–")
        )
        for regime, own in in_each_regime(rows).groupby("regime")
    }

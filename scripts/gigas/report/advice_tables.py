"""The advice's result tables, as the summaries and the section need them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gigas.advice.checks import NEGLIGIBLE
from gigas.advice.pooling import COMBINED
from gigas.advice.projection import ABOVE_LATENT
from gigas.advice.weights import UNSOUND
from gigas.catches.shares import fleets_in
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.stocks import ANY_REGIME
from gigas.report.agreement import Agreement
from gigas.report.numbers import listed, ratio
from gigas.tables.store import Results

EVENT_NAMES = {"below_blim": "P(B<Blim)", "below_bmsy": "P(B<Bmsy)", "above_fmsy": "P(F>Fmsy)"}
LIMIT_NAMES = EVENT_NAMES | {"above_latent": "P(catch>latent productivity)"}
RISK_HEADERS = {f"p_{event}": name for event, name in EVENT_NAMES.items()}
FLUCTUATING, WEIGHTED = 0.25, 0.01
"""A model fluctuates if this share of its draws do, and counts for that if it has this much weight."""
_TEXTS = ["warning", "fit_warning", "failed_checks", "warned_checks", "diagnostics", "data_kinds"]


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
            return table.assign(**table.filter(_TEXTS).astype(object).fillna(""))

        names = "decision", "decision_by_effort", "largest_catch", "catch_by_weights"
        decision, by_effort, largest, by_weights = (read(name, facts["limits"]) for name in names)
        status = read("status"), read("status_by_weights"), read("failed_checks")
        catches = decision, by_effort, largest, by_weights
        return cls(*status, *catches, read("influence"), facts["limits"], facts["interim_t"])

    @property
    def models(self) -> pd.DataFrame:
        return self.status[self.status.model != COMBINED]

    @property
    def blim(self) -> float:
        return float(self.status.blim.iloc[0])

    @property
    def weighted(self) -> pd.DataFrame:
        return self.models[self.models.weight > 0]

    @property
    def is_given(self) -> bool:
        """Whether any model has weight."""
        return len(self.models) < len(self.status)

    @property
    def has_stated_weights(self) -> bool:
        return bool(self.models.stated_weight.notna().any())

    @property
    def lost_weights(self) -> dict[str, float]:
        """The stated weights of which no model can have any part, by their names."""
        names = self.models.groupby("stated_as", sort=False)[["stated_weight", "weight"]].max()
        return dict(names.stated_weight[(names.stated_weight > 0) & (names.weight == 0)])

    @property
    def unsound(self) -> pd.DataFrame:
        """The models that gave their weight to sounder ones, but for those that had next to none to give."""
        models = self.models[self.models.basis.isin(list(UNSOUND))]
        return models[models.groupby(["family", "basis"]).with_unsound_weight.transform("sum") >= NEGLIGIBLE]

    @cached_property
    def agreement(self) -> Agreement:
        return Agreement(self.status, self.largest)

    @staticmethod
    def combined(table: pd.DataFrame) -> pd.DataFrame:
        return table[table.model == COMBINED]

    @property
    def fleets(self) -> tuple[str, ...]:
        """Those whose catch and effort the tables of catches give. None stands for all."""
        return fleets_in(self.decision.fleets) if len(self.decision) else ()

    @property
    def fluctuates(self) -> bool:
        return bool(((self.models.weight >= WEIGHTED) & (self.models.p_fluctuates >= FLUCTUATING)).any())

    @property
    def judges_latent_productivity(self) -> bool:
        return bool(len(self.combined(self.decision))) and (self.fluctuates or ABOVE_LATENT in self.limits)


def listing(lists: pd.Series, name: str) -> pd.Series:
    """Whether each cell of a column of names, such as `failed_checks`, has this one."""
    return lists.map(lambda names: name in names.split()).astype(bool)


def with_interval(row: pd.Series, name: str) -> str:
    if pd.isna(row[name]):
        return "–"
    middle, lower, upper = (ratio(row[name + side]) for side in ("", "_lower", "_upper"))
    return f"{middle} ({lower}–{upper})"


def whose_catch(fleets: Sequence[str]) -> str:
    """For the end of a caption. Blank if every fleet is bound."""
    if not fleets:
        return ""
    said = f" Catch and effort are those of {listed(fleets)}, and the other fleets keep their effort."
    return f"{said} Risks are those of the whole stock."


def accepted(limits: Mapping[str, float]) -> str:
    return " and ".join(f"{LIMIT_NAMES[event]} within {100 * level:g}%" for event, level in limits.items())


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

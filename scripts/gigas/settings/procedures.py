"""Settings of one management procedure: a rule that sets each year's catch or effort from the data."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from gigas.errors import SettingError
from gigas.settings.advice import DEFAULT_BLIM, MOST_FLEETS, FleetNames, Probability
from gigas.settings.base import LISTED, Settings, Unused, Year
from gigas.settings.state_space import StateSpacePriors, StateSpaceSettings

RuleName = Literal["constant_catch", "constant_effort", "index_ratio", "index_target", "hockey_stick", "in_season"]
Tunable = Literal["catch_t", "multiplier", "gain", "trigger", "escapement"]
OWN = "own"
"""The kind of a rule that is a Python function."""
ESTIMATOR = "gigas.models.state_space.estimating"
"""The module that refits a hockey stick's model. Like a family, it is imported only when it is used."""


class Kind(NamedTuple):
    """A rule's own `keys`, of which the first is tuned by default, and the range that this is searched over.

    A range of `catch_t` is in multiples of the current catch.
    """

    keys: tuple[str, ...]
    searched: tuple[float, float]


KINDS = {
    "constant_catch": Kind(("catch_t", "lag"), (0, 5)),
    "constant_effort": Kind(("multiplier", "lag"), (0, 20)),
    "index_ratio": Kind(("multiplier", "lag", "sets", "index", "gain", "last_values", "earlier_values"), (0.5, 1.5)),
    "index_target": Kind(
        ("multiplier", "lag", "sets", "index", "gain", "last_values", "catch_t", "target_years"), (0, 5)
    ),
    "hockey_stick": Kind(("multiplier", "lag", "index", "trigger", "limit", "priors"), (0, 3)),
    "in_season": Kind(
        ("multiplier", "lag_months", "index", "gain", "catch_t", "target_years", "review_month", "escapement"), (0, 5)
    ),
    OWN: Kind(("multiplier", "lag", "sets"), (0, 5)),
}
_SHARED = ("rule", "max_rise", "max_fall", "tune", "replicates", "fleets", "others", "current_catch_t")
MOST_RULES = 10
MOST_REPLICATES = 5000


class Tuning(Settings):
    """Search for the value of one parameter that gives a probability on the reference operating model."""

    p_green: Probability | None = None
    """The target for `p_green`, such as 0.6."""
    risk_blim: Probability | None = None
    """Or that for `risk_blim`, such as 0.05."""
    parameter: Tunable | None = None
    """Default: `catch_t` of a constant catch, and otherwise `multiplier`."""
    between: tuple[Annotated[float, Field(ge=0)], float] | None = None
    """The lowest and the highest value to try. The default parameter has a range of its own."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.p_green is None) == (self.risk_blim is None):
            raise SettingError("tuning needs exactly one target", "write {p_green: 0.6} or {risk_blim: 0.05}")
        if self.between and self.between[0] >= self.between[1]:
            raise SettingError("'between' does not rise", "give the lowest value first, and then a higher one")
        return self

    @property
    def target(self) -> tuple[str, float]:
        return ("p_green", self.p_green) if self.p_green else ("risk_blim", self.risk_blim or 0)


class Rule(Settings):
    """The rule of some other fleets. It takes the keys of a procedure, but for `others`, `tune` and `replicates`."""

    rule: RuleName
    """How the advice follows from the data."""
    fleets: FleetNames = Field(default_factory=list, max_length=MOST_FLEETS)
    """The fleets that the rule binds. Its catch and effort are then theirs. Default: all."""
    sets: Literal["catch", "effort"] = "catch"
    """What an index rule limits."""
    catch_t: float | None = Field(None, ge=0, le=1e10)
    """The quota in tonnes: the constant one, or that at the target index. Default: the current catch."""
    multiplier: float = Field(1, ge=0, le=100)
    """Multiplies the rule's advice. A constant effort is this multiple of the recent effort."""
    index: Annotated[list[str], LISTED] = Field(default_factory=list)
    """The indices to follow, or the fleets whose CPUE is. Default: all with a value in the run's last two years."""
    gain: float = Field(1, ge=0, le=5)
    """The advice follows the index to this power."""
    last_values: int = Field(1, ge=1, le=10)
    """This many last yearly values of an index are averaged."""
    earlier_values: int = Field(2, ge=1, le=10)
    """`index_ratio`: they are divided by the mean of this many values before them."""
    target_years: tuple[Year, Year] | None = None
    """The first and the last of the years whose mean index is the target. Default: the recent years."""
    trigger: float = Field(1, gt=0, le=5)
    """`hockey_stick`: below this estimated B/Bmsy, F is cut in a straight line."""
    limit: float = Field(DEFAULT_BLIM, ge=0)
    """`hockey_stick`: at this estimated B/Bmsy, F reaches zero. It follows `risk.blim` unless you state it."""
    priors: StateSpacePriors = Field(default_factory=StateSpacePriors)
    """`hockey_stick`: priors of the refit, which replace the robust form's defaults."""
    review_month: int | None = Field(7, ge=2, le=12)
    """`in_season`: the quota is revised at the start of this month. `null` never revises it."""
    escapement: float = Field(0.4, ge=0, le=2)
    """`in_season`: the fishery closes for the rest of the year when the biomass that is left, as CPUE shows it, is
    below this share of that in the target years. With 0 it never closes."""
    lag: int = Field(1, ge=1, le=5)
    """The advice for a year uses data up to this many years before it."""
    lag_months: int = Field(1, ge=0, le=9)
    """`in_season`: a month's data arrive this many months after its end."""
    max_rise: float | None = Field(None, ge=0)
    """The most that the advice may rise from one year to the next, such as 0.2 for 20%. Default: no limit."""
    max_fall: float | None = Field(None, ge=0, le=1)
    """The most that it may fall. Default: no limit."""
    current_catch_t: float | None = Field(None, gt=0, le=1e10)
    """The quota in force for its fleets. Default: their recent share of `management.current_catch_t`."""

    @model_validator(mode="after")
    def _keys_suit_the_rule(self) -> Self:
        fields = type(self).model_fields
        given = [
            name for name, own in fields.items() if getattr(self, name) != own.get_default(call_default_factory=True)
        ]
        given = [name for name in given if not (name == "sets" and self.kind == "constant_effort")]
        self._refuse_others(given)
        if self.on_effort and self.catch_t is not None:
            raise SettingError("a rule that sets effort has no 'catch_t'", "use 'multiplier', of the recent effort")
        if len(set(self.index)) < len(self.index):
            raise SettingError("an index is named twice", "list each once")
        return self

    def _refuse_others(self, given: list[str]) -> None:
        keys = KINDS[self.kind].keys
        if unused := [name for name in given if name not in (*keys, *_SHARED)]:
            raise SettingError(f"the rule {self.kind} has no '{unused[0]}'", f"use only its keys: {', '.join(keys)}")

    @model_validator(mode="after")
    def _values_fit_together(self) -> Self:
        if self.limit >= self.trigger:
            raise SettingError(
                f"'limit', which is Blim unless it is stated, is {self.limit:g} and not below 'trigger'",
                "lower the first, or raise the second",
            )
        if self.target_years and self.target_years[0] > self.target_years[1]:
            raise SettingError("'target_years' runs backwards", "give the first year, and then the last")
        if self.kind == "in_season" and self.review_month is None and not self.escapement:
            raise SettingError("the rule never acts in the season", "give 'review_month' or 'escapement'")
        if self.review_month and self.review_month <= self.lag_months + 1:
            raise SettingError(
                f"no data of the year have arrived by the start of month {self.review_month}",
                "give a later 'review_month', or a shorter 'lag_months'",
            )
        if self.kind == "hockey_stick":
            self.refit()
        return self

    def unused(self) -> Iterator[Unused]:
        if self.kind == "hockey_stick":
            yield Unused(["priors.q_enso", "priors.K_enso", "priors.r_enso"], "in a refit, which ignores ENSO")
        if self.kind == "in_season" and self.review_month is None:
            yield Unused(["gain"], "on a quota that is never revised", "give 'review_month'")

    @property
    def kind(self) -> str:
        return self.rule if isinstance(self.rule, str) else OWN

    @property
    def on_effort(self) -> bool:
        return self.kind == "constant_effort" or self.sets == "effort"

    def refit(self) -> StateSpaceSettings:
        """The model of a hockey stick. Its indices are handed to it, so their source is not read."""
        return StateSpaceSettings(indices={"cpue": "seen"}, form="robust", method="quick", priors=self.priors)


class Procedure(Rule):
    """One management procedure. A key that its rule does not use is an error."""

    others: Annotated[list[Rule], LISTED] = Field(default_factory=list, max_length=MOST_RULES)
    """Rules for other fleets, each with its own `fleets`. A fleet without a rule keeps its recent effort."""
    tune: Tuning | None = None
    """Tune one parameter. Those of `others` stay as they are."""
    replicates: int | None = Field(None, ge=2, le=MOST_REPLICATES)
    """Overrides the number for this procedure, such as 100 for a slow one."""

    @model_validator(mode="after")
    def _each_rule_has_fleets(self) -> Self:
        if self.others and not all(rule.fleets for rule in self.rules):
            raise SettingError("with 'others', every rule needs its fleets", "add 'fleets' to each, as in [Peru]")
        return self

    @model_validator(mode="after")
    def _tuning_has_a_range(self) -> Self:
        self._refuse_others([self.tuned])
        if self.tune and not self.tune.between and self.tuned != KINDS[self.kind].keys[0]:
            raise SettingError(f"'{self.tuned}' has no range to search", "add 'between: [LOWEST, HIGHEST]' to 'tune'")
        for value in (self.tune and self.tune.between) or ():
            try:
                type(self).model_validate({**dict(self), "tune": None, self.tuned: value})
            except ValueError:
                cause = f"'{self.tuned}' cannot be {value:g} in this procedure"
                raise SettingError(cause, "narrow 'between' in 'tune'") from None
        return self

    @property
    def rules(self) -> list[Rule]:
        """Its own comes first."""
        return [self, *self.others]

    @property
    def refits(self) -> bool:
        return any(rule.kind == "hockey_stick" for rule in self.rules)

    @property
    def tuned(self) -> str:
        """The parameter that tuning changes."""
        return (self.tune and self.tune.parameter) or KINDS[self.kind].keys[0]

    def at(self, value: float) -> Self:
        """With that parameter at a value."""
        return self.model_copy(update={self.tuned: value})

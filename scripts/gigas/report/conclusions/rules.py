"""What the tests of harvest rules found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from gigas.catches.shares import fleets_in
from gigas.report.management.verdict import Verdict, doubtful_runs
from gigas.tables.store import Results


@dataclass(frozen=True)
class RuleAdvice:
    """A rule's limit for one year, on effort or on the catch. The other of the two is a median.

    The change is from the recent effort, or `from_limit`, the one in force. A rule that `failed` leaves that limit.
    It binds these `fleets`, or all if there are none. The procedure has more rules if it `binds_others`.
    """

    name: str
    year: int
    sets_effort: bool
    catch_t: float
    change_in_effort: float
    from_limit: bool
    failed: bool
    p_capped: float
    fleets: tuple[str, ...]
    binds_others: bool


@dataclass(frozen=True)
class RuleTests:
    """Of the rules that are `passing`, the `best` gives the most catch. `held_by_ceiling` would pass, but for that.

    No rule advises unless the reference operating model's run is `usable`. It is `doubtful` if any run has a warning.
    """

    tested: int
    years: int
    passing: tuple[str, ...]
    held_by_ceiling: tuple[str, ...]
    best: RuleAdvice | None
    usable: bool
    doubtful: bool
    needs_review: bool

    @classmethod
    def of(cls, results: Results, facts: Mapping[str, Any]) -> Self:
        """`facts` are those of the section `management`."""
        verdict = Verdict(results["management/performance"], facts)
        usable = not verdict.reference.empty and _is_usable(results, next(iter(facts["models"].values()))["from"])
        return cls(
            tested=len(facts["procedures"]),
            years=facts["years"],
            passing=tuple(verdict.passing),
            held_by_ceiling=tuple(verdict.held_by_ceiling),
            best=_advice(results, str(verdict.best), facts) if usable and verdict.passing else None,
            usable=usable,
            doubtful=bool(doubtful_runs(results, facts)),
            needs_review="changes/review" in results and bool(results["changes/review"].outside.eq(True).any()),
        )


def _is_usable(results: Results, run: str) -> bool:
    """A rule stands or falls with the status, so its run must have weight there."""
    return "risk/status" not in results or bool(results["risk/status"].set_index("model").weight[run] > 0)


def _advice(results: Results, name: str, facts: Mapping[str, Any]) -> RuleAdvice:
    rows = results["management/advice"].set_index("procedure").loc[[name]]
    row = rows.iloc[0]
    return RuleAdvice(
        name=name,
        year=int(row.year),
        sets_effort=row.sets == "effort",
        catch_t=row.catch_t,
        change_in_effort=row.change_in_effort,
        from_limit=facts["current_effort"] != 1,
        failed=bool(row.failed),
        p_capped=row.p_capped,
        fleets=fleets_in(rows.fleets),
        binds_others=len(rows) > 1,
    )

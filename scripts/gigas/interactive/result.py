"""What `fit` returns, and what its diagnostics and projections return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from gigas.advice.checks import index_warning
from gigas.advice.pooling import COMBINED
from gigas.errors import InputError, Problem
from gigas.inference.checks import fit_warning
from gigas.inference.refitting import DIAGNOSTICS, Subject
from gigas.interactive.calling import one_thread
from gigas.interactive.evaluating import evaluate_alone
from gigas.interactive.projecting import project_alone, season_alone
from gigas.interactive.stages import Stage
from gigas.interactive.summary import Summary, main_table
from gigas.models.blim import at_blim
from gigas.models.contract import Fitted, Inputs
from gigas.settings.base import Settings
from gigas.settings.sources import sources_of
from gigas.simulation.operating.fitted import Source
from gigas.tables.store import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


PEELING = ("retrospective", "hindcast")


@dataclass(frozen=True)
class Run:
    """All that went into a fit. `sources` are the fits that it read, by their folders."""

    stage: Stage
    name: str
    seed: int
    settings: Settings
    inputs: Inputs
    data: Any
    sources: Mapping[str, "Fit"]
    blim: float


class Result:
    """`tables` by the names of the workflow's files, with their `checks` and `figures`.

    `warning` must stand beside any number taken from it, and is blank when the fit is sound.
    """

    def __init__(
        self, title: str, tables: Results, warning: str, simulated: bool, drawn: Results, sections: dict[str, Any]
    ) -> None:
        """The figures are those of the report's `sections`, each with its facts, on the results `drawn`."""
        self.tables, self.warning, self.simulated = tables, warning, simulated
        self._title, self._drawn, self._sections = title, drawn, sections

    @property
    def checks(self) -> pd.DataFrame:
        return self.tables["checks"]

    @cached_property
    def figures(self) -> dict[str, "Figure"]:
        """The report's figures by name. They are drawn when they are first asked for."""
        from gigas.report.section import draw_section
        from gigas.report.style import house_style

        figures = {}
        for section, facts in self._sections.items():
            for name, figure in draw_section(section, self._drawn, facts, self.simulated).figures.items():
                with house_style():
                    figure.draw_without_rendering()  # ticks take their look when they are first drawn
                figures[_without_run(name, section, facts)] = figure
        return figures

    def _summary(self) -> Summary:
        main = main_table(self.tables, self._sections)
        return Summary(self._title, self.simulated, self.warning, main, self.checks, [*self.tables])

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


class Fit(Result):
    """A fitted run. `draws` holds every posterior draw for ArviZ, and is None for a model that is not sampled."""

    def __init__(self, run: Run, fitted: Fitted, simulated: bool) -> None:
        self.family, self.name, self.settings, self.draws = run.stage.name, run.name, run.settings, fitted.draws
        self._run, self._own = run, fitted.results()
        self._diagnoses: dict[str, Result] = {}
        tables = Results.in_memory({name: at_blim(table, run.blim) for name, table in fitted.tables.items()})
        warning = fit_warning(fitted.tables["checks"])
        if "models" in tables:
            warning = " ".join(fitted.tables["models"].query("selected").warning)
        self._sources = sources_of(run.settings, {folder: source.settings for folder, source in run.sources.items()})
        warning = f"{warning} {index_warning(run.inputs.earlier, self._sources)}".strip()
        facts = {"runs": {run.name: run.settings.model_dump(mode="json")}, "blim": run.blim}
        title = f"{run.stage.family.title}: {run.name}"
        super().__init__(title, tables, warning, simulated, tables.under(run.inputs.run), {self.family: facts})

    @property
    def parameters(self) -> pd.DataFrame:
        return self.tables["parameters"]

    def diagnose(self, kind: str) -> Result:
        """Run `retrospective`, `hindcast`, `profile` or `self_test`. Its tables are `table` and `checks`."""
        kinds = self._run.stage.family.diagnostic_jobs
        if kind not in list(kinds):
            fix = f"use one of: {', '.join(kinds)}" if kinds else "read its checks"
            raise InputError(Problem(f"fit('{self.family}')", "this model has no such diagnostic", fix, value=kind))
        if kind not in self._diagnoses:
            # As in the workflow's job, the retrospective and the hindcast share their peels.
            together = [own for own in PEELING if own in kinds] if kind in PEELING else [kind]
            subject = self._subject(kind)
            with one_thread():
                found = {own: Results.in_memory(DIAGNOSTICS[own](subject)) for own in together}
            self._diagnoses |= {own: self._diagnosis(own, tables) for own, tables in found.items()}
        return self._diagnoses[kind]

    def project(self, **settings: Any) -> Result:
        """Project this run alone. It takes the keys of `projections`, and the limits and `blim` of `risk`.

        Its warnings count the diagnostics that have been run so far.
        """
        drawn, sections = self._advised(project_alone, settings)
        tables = drawn / "projections" | drawn / "risk" | Results.in_memory({"checks": self.checks})
        status = tables["status"]
        warning = " ".join(status.warning[status.selected].dropna())
        if COMBINED not in set(status.model):
            warning = f"{warning} The run has no weight, so there is no combined status and no advice.".strip()
        return Result(f"{self._title}, projections", tables, warning, self.simulated, drawn, sections)

    def rest_of_year(self, further_catch_t: Sequence[float] | None = None, **settings: Any) -> Result:
        """The decision table for the further catch, if the data end within a year.

        It also takes the limits and `blim` of `risk`, and `interim_catch_t`.
        """
        drawn, sections = self._advised(season_alone, {"further_catch_t": further_catch_t} | settings)
        tables = drawn / "season" | Results.in_memory({"checks": self.checks})
        rows = tables["largest_catch"]
        warning = " ".join(rows.warning[rows.model.isin(self.tables["models"].query("selected").model)].dropna())
        if COMBINED not in set(rows.model):
            warning = f"{warning} The run has no weight, so there is no advice.".strip()
        return Result(f"{self._title}, the rest of the year", tables, warning, self.simulated, drawn, sections)

    def evaluate(self, **settings: Any) -> Result:
        """Test harvest rules in closed loop, with this run as the reference operating model.

        It takes the keys of `management`, with `robustness` cases by name, `interim_catch_t` and `blim`. A procedure's
        `rule` may be a function of the observations.
        """
        run = self._run
        if not (world := run.stage.family.world):
            fix = "fit a 'state_space' or 'cohort' run"
            raise InputError(Problem(f"fit('{self.family}')", "this model cannot be an operating model", fix))
        source = Source(world, run.settings, run.data, replace(run.inputs, earlier=run.inputs.earlier | self._drawn))
        with one_thread():
            found, facts = evaluate_alone(source, run.seed, self.warning, {"blim": run.blim} | settings)
        tables = found / "management" | Results.in_memory({"checks": self.checks})
        title = f"{self._title}, harvest rules"
        return Result(title, tables, self.warning, self.simulated, found | self._drawn, {"management": facts})

    def _advised(
        self, advise: Callable[..., tuple[Results, dict[str, Any]]], settings: dict[str, Any]
    ) -> tuple[Results, dict[str, Any]]:
        run = self._run
        if not run.stage.family.stocks:
            fix = "pass it as 'biomass' to fit('production'), or fit a 'state_space' or 'cohort' run"
            raise InputError(Problem(f"fit('{self.family}')", "this model cannot be projected", fix))
        return advise(self._with_diagnostics(), run.inputs, self._sources, run.seed, {"blim": run.blim} | settings)

    def _with_diagnostics(self) -> Results:
        results = self._drawn
        for diagnosis in self._diagnoses.values():
            results |= diagnosis._drawn
        return results

    def _diagnosis(self, kind: str, tables: Results) -> Result:
        folder, title = self._run.inputs.run, f"{self._title}, {kind.replace('_', '-')}"
        drawn, sections = tables.under(f"diagnostics/{folder}/{kind}"), {"diagnostics": {"runs": {folder: [kind]}}}
        return Result(title, tables, self.warning, self.simulated, drawn, sections)

    def _subject(self, kind: str) -> Subject:
        """A peel is fitted to the same peel of any model that it reads."""
        run = self._run
        family, make, earlier = run.stage.family, run.stage.model.subject, run.inputs.earlier
        assert make, "a family with diagnostics has a subject"
        for folder, source in run.sources.items():
            if kind in PEELING and source._run.stage.family.diagnostic_jobs:
                earlier |= source.diagnose("retrospective").tables.under(f"diagnostics/{folder}/retrospective")
        seed = family.seed(run.seed, run.inputs.run, family.diagnostic_jobs[kind])
        return make(run.data, run.settings, self._own, earlier, seed)


def _without_run(figure: str, section: str, facts: dict[str, Any]) -> str:
    """The report's figures start with their run's name, or are named for it alone."""
    run = next(iter(facts.get("runs", ())), None)
    return section if figure == run or section == "projections" else figure.removeprefix(f"{run}_")

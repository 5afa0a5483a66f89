"""Every setting is used or refused.

Each stage runs in each of its forms while its settings are watched. A setting that the form never read must be refused
as soon as it is changed, and every field of every group must be read by some form or by the rules.
"""

import copy
import json
import subprocess
import sys
from contextlib import chdir, suppress
from typing import Literal, get_args, get_origin
from unittest.mock import patch

import pytest
import yaml

from gigas.api import InputError
from gigas.settings import load
from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings, walk
from gigas.settings.effects import without_effect, without_idle_keys
from settings.forms import FORMS, REAL, earlier
from settings.kinds import all_groups, types_in
from settings.reads import field_name, watching
from workspace import PROJECT

TRIED = (True, False, 2, 3, 9, 0.25, 2015, "utf-16", "lognormal(0.5, 0.1)", "uniform(1.5, 3)", ["x"], [2], [2010, 2015])
TRIED += ({"x": "kg"}, {"x": 2}, {"chains": 3})
MAY_REST = {
    # The rules read these, and they do not run in a form.
    *(f"{run}Settings.diagnostics" for run in ("Depletion", "IndexDepletion", "Production", "StateSpace", "Cohort")),
    *("StateSpaceSettings.advice", "CohortSettings.advice", "DatabaseSettings.reference", "DatabaseSettings.tolerance"),
    *("FamilyWeights.production", "FamilyWeights.state_space", "FamilyWeights.cohort"),
    # These stay true where nothing needs them, so they cannot mislead.
    *("ProductionSettings.errors", "StateSpaceSettings.spread_landings", "Rule.sets"),
    *("Implementation.catch_sd", "Implementation.effort_sd", "Confirmed.zeros"),
}
"""What some form may accept without reading it."""
IN_JOBS = {
    *("ArchiveSettings.inputs", "ArchiveSettings.private_copy"),
    *(f"DownloadSettings.{name}" for name in ("noaa", "fao", "species", "area", "timeout_seconds")),
    *("Translation.catalogue", "Translation.notice", "Translation.title"),
    *("ManagementSettings.in_force", "SimulationTestSettings.on_request"),
    *("Link.enso", "Link.landings_step", "Link.settings"),
}
"""Read only in whole runs, which take too long here. The tests of those stages cover them."""


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """By form: the settings that it was given, and the fields that it read."""
    found = {}
    earlier.cache_clear()
    for form, run in FORMS.items():
        spy = patch.object(load, "without_effect", wraps=without_effect)
        with chdir(tmp_path_factory.mktemp("form")), spy as loaded, watching() as reads:
            run()
        given = [call.args[0] for call in loaded.call_args_list]
        for _, group in groups_in(given):
            reads.fields |= {(type(group), name) for name, value in group if id(value) in reads.priors}
        found[form] = given, reads
    return found


def groups_in(settings):
    return [(place, group) for place, group in walk(settings) if isinstance(group, Settings)]


def accepts_another(settings, place, group, name):
    """Whether a user could give this key some value that is neither its present one nor its default."""
    field = type(group).model_fields[name]
    choices = [own for kind, _ in types_in(field.annotation) if get_origin(kind) is Literal for own in get_args(kind)]
    dumped = settings.model_dump()
    for value in (*choices, *TRIED):
        inner = changed = copy.deepcopy(dumped)
        for key in place:
            inner = inner[int(key) if isinstance(inner, list) else key]
        inner[field.alias or name] = value
        with suppress(InputError):
            now = getattr(dict(walk(load.load_arguments(type(settings), changed, "test")))[place], name)
            if now not in (getattr(group, name), field.get_default(call_default_factory=True)):
                return True
    return False


@pytest.mark.parametrize("form", FORMS)
def test_what_a_form_does_not_read_is_refused(runs, form):
    given, reads = runs[form]
    read, ignored = reads.names, set()
    for settings in given:
        for place, group in groups_in(settings):
            for name, value in group:
                if (field := field_name(type(group), name)).startswith("TableOptions."):
                    # Once options reach the reader, the file decides which of them it needs.
                    used = (type(group), "columns") in reads.fields or (type(group), name) in reads.fields
                else:
                    used = field in read or isinstance(value, Settings) or field in MAY_REST
                if not used and accepts_another(settings, place, group, name):
                    ignored.add(f"{type(group).__name__}.{name}")
    assert not ignored, f"use {sorted(ignored)}, or refuse them in the group's `unused`"


def read_by_rules(folder):
    """In a dry run of the shipped assessments."""
    (folder / "Snakefile").write_text(
        f"import atexit, json, pathlib, sys\nsys.path.insert(0, {str(PROJECT / 'tests')!r})\n"
        "from settings.reads import watching\nwatch = watching()\nreads = watch.__enter__()\n"
        "atexit.register(lambda: pathlib.Path('read.json').write_text(json.dumps(list(reads.names))))\n"
        f"include: {str(PROJECT / 'Snakefile')!r}\n"
    )
    files = [str(PROJECT / f"config/{name}.yaml") for name in ("example", "published", "cohorts")]
    (folder / "config.yaml").write_text(yaml.safe_dump({"assessments": files}))
    command = [sys.executable, "-m", "snakemake", "all", "simulation_test", "--dry-run", "--configfile", "config.yaml"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return set(json.loads((folder / "read.json").read_text()))


def test_every_field_is_read_somewhere(runs, tmp_path):
    fields = {field_name(group, name) for group in all_groups() for name in group.model_fields}
    read = read_by_rules(tmp_path).union(*(reads.names for _, reads in runs.values()))
    assert fields - read == IN_JOBS, f"use {sorted(fields - read - IN_JOBS)}, and add a form that reads them"
    assert fields >= MAY_REST


FILE = str(REAL["indices"])
RUN = {"indices": FILE, "form": "robust"}


@pytest.fixture
def loaded(tmp_path):
    def loaded(**settings):
        given = {"name": "a", "landings": str(REAL["landings"]), **settings}
        (tmp_path / "a.yaml").write_text(yaml.safe_dump(given, sort_keys=False))
        return load.load_assessment(tmp_path / "a.yaml")

    return loaded


@pytest.mark.parametrize(
    ("settings", "place"),
    [
        ({"weights": {"a": {"file": FILE, "length_weight": {"a": 1, "b": 3, "sheet": "x"}}}}, "length_weight.sheet"),
        ({"database": {"files": [FILE]}, "depletion": {"a": {"units": {"catch": "kg"}}}}, "depletion.a.units"),
        ({"database": {"files": [FILE], "tolerance": 0.1}, "landings": None}, "database.tolerance"),
        ({"risk": {"max_p_below_blim": 0.1}}, "risk.max_p_below_blim"),
        ({"season": {"further_catch_t": [0]}}, "season"),
        ({"state_space": {"a": RUN}, "risk": {"weights": {"cohort": 2}}}, "risk.weights.cohort"),
        ({"risk": {"leave_out_failed": True}}, "risk.leave_out_failed"),
        ({"state_space": {"a": {"indices": FILE, "index_months": {"Peru": 3}}}}, "a.index_months"),
        ({"state_space": {"a": RUN | {"grid": {"priors": {"x": {"q_enso": "normal(0, 1)"}}}}}}, "grid.priors.q_enso"),
        ({"operating_models": {"a": {"warm_size": 0.7, "stock": {"warm_share": 0}}}}, "a.warm_size"),
    ],
)
def test_a_refusal_has_the_place_the_cause_and_a_fix(loaded, settings, place):
    with pytest.raises(InputError, match=rf"setting \S*{place}: '{place.split('.')[-1]}' has no effect .* Fix: remove"):
        loaded(**settings)


def test_a_grid_may_have_a_key_that_only_some_of_its_runs_use(loaded):
    loaded(state_space={"a": RUN | {"sampler": {"draws": 50}, "grid": {"method": ["quick", "sample"]}}})


def test_settings_that_spell_out_every_default_are_accepted(loaded):
    for name in ("example", "published", "cohorts"):
        whole = load.load_assessment(PROJECT / f"config/{name}.yaml")
        assert not list(without_effect(type(whole).model_validate(whole.model_dump())))
    loaded(state_space={"a": RUN}, risk={"weights": dict.fromkeys(("production", "state_space", "cohort"), 1.0)})


def test_keys_that_an_earlier_release_stored_and_ignored_are_dropped():
    runs = {"base": {"indices": "i.csv", "form": "robust", "method": "quick", "sampler": {"draws": 777}}}
    stored = {"name": "old", "landings": "c.csv", "state_space": runs}
    assert list(without_effect(Assessment.model_validate(stored)))
    kept = without_idle_keys(stored, Assessment.model_validate(stored))
    assert kept["state_space"]["base"] == {"indices": "i.csv", "form": "robust", "method": "quick"}
    assert not list(without_effect(Assessment.model_validate(kept)))

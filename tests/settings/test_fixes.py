"""Whatever refuses a setting gives the cause and the fix apart, and no code takes a message to pieces."""

import ast
from typing import Annotated, Literal

import pytest
import yaml
from pydantic import Field, TypeAdapter, ValidationError

from gigas.errors import InputError
from gigas.location import LIBRARY, WORKFLOW
from gigas.settings.explaining import explain
from gigas.settings.load import load_assessment
from workspace import PROJECT

INDICES = str(PROJECT / "data/published/indices.csv")
LANDINGS = str(PROJECT / "data/published/landings.csv")


def nodes(files):
    return [(file, node) for file in files for node in ast.walk(ast.parse(file.read_text("utf-8")))]


def problems(folder, **settings):
    (folder / "a.yaml").write_text(yaml.safe_dump({"name": "a", **settings}))
    with pytest.raises(InputError) as caught:
        load_assessment(folder / "a.yaml")
    return [(problem.cause, problem.fix) for problem in caught.value.problems]


def run(**keys):
    return {"landings": LANDINGS, "state_space": {"a": {"indices": INDICES, **keys}}}


def test_settings_raise_only_errors_that_hold_a_fix():
    found = nodes(LIBRARY.glob("settings/*.py"))
    raised = {ast.unparse(getattr(own.exc, "func", own.exc)) for _, own in found if getattr(own, "exc", None)}
    assert raised == {"SettingError", "SettingErrors", "explain_within", "InputError"}
    assert not [file.name for file, own in found if isinstance(own, ast.Assert)]


def test_only_the_errors_themselves_join_a_cause_to_its_fix():
    texts = [(file, own.value) for file, own in nodes(WORKFLOW.glob("scripts/**/*.py")) if type(own) is ast.Constant]
    assert {file.name for file, text in texts if "Fix:" in str(text)} == {"errors.py"}


def test_the_users_own_text_is_not_taken_for_a_fix_or_for_another_problem(tmp_path):
    ((cause, fix),) = problems(tmp_path, landings="a. Fix: b\nc.csv")
    assert cause.endswith("a. Fix: b\nc.csv") and fix == "give a path relative to the assessment file"


def test_one_validator_can_report_several_problems(tmp_path):
    assert problems(tmp_path, state_space={"a": {"indices": INDICES, "varying": ["K"]}}) == [
        ("state_space.a needs the 'landings' section", "add it"),
        ("state_space.a needs the 'enso' section", "add it"),
    ]


@pytest.mark.parametrize(
    ("grid", "more", "fix"),
    [
        ({"start": {"x": 3}}, "", "it should be greater than or equal to 1800"),
        ({"priors": {"x": {"KK": "fixed(1)"}}}, "", "did you mean 'K'?"),
        ({"priors": {"x": {"K": "lognorml(1, 1)"}}}, ". there is no such distribution", "did you mean 'lognormal'?"),
        ({"indices": {"x": {}}}, ". 'file' is missing", "add it"),
    ],
)
def test_a_value_in_a_grid_gets_the_fix_of_its_setting(tmp_path, grid, more, fix):
    assert problems(tmp_path, **run(grid=grid)) == [(f"'x' is not a valid value of '{next(iter(grid))}'{more}", fix)]


def test_a_librarys_error_inside_a_validator_gets_a_fix(tmp_path):
    ((cause, fix),) = problems(tmp_path, download={"fao": "https://[unclosed"})
    assert cause and fix == "correct the value"


@pytest.mark.parametrize(
    ("kind", "value", "limit"),
    [
        (Annotated[float, Field(gt=0)], 0, "greater than 0"),
        (Annotated[float, Field(ge=1e-6)], 0, "greater than or equal to 0.000001"),
        (Annotated[float, Field(lt=1e9)], 2e9, "less than 1000000000"),
        (Annotated[int, Field(le=2200)], 3000, "less than or equal to 2200"),
        (Literal["year", "month"], "week", "'year' or 'month'"),
    ],
)
def test_a_limit_is_worded_from_its_value(kind, value, limit):
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(kind).validate_python(value)
    (error,) = explain(caught.value.errors()[0] | {"msg": ""})
    assert (error.cause, error.fix) == ("this value is not allowed", f"it should be {limit}")

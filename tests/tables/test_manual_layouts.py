"""Each layout that the manual shows is read as it says."""

import re

import pytest

from workspace import PROJECT

EXAMPLES = re.findall(r"```text\n(.*?)```", (PROJECT / "docs/inputs.md").read_text("utf-8"), re.DOTALL)
READINGS = [
    ("landings", {}, "catch_t", [10, 20, 30]),
    ("landings", {}, "catch_t", [520, 545]),
    ("catch_effort", {}, "catch_t", [500, 20]),
    ("indices", {}, "value", [1.2, 0.9, 3.1]),
    ("samples", {}, "length_cm", [21, 23, 25]),
    ("landings", {}, "catch_t", [35]),
    ("landings", {"year": 2023}, "catch_t", [10, 20]),
    ("landings", {}, "catch_t", [14]),
]


@pytest.mark.parametrize(("text", "reading"), list(zip(EXAMPLES, READINGS, strict=True)))
def test_an_example_of_the_manual(read, text, reading):
    kind, options, column, right = reading
    assert read(text, kind, **options)[column].tolist() == right

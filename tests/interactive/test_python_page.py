"""The examples of docs/python.md, run as a user would run them."""

import re

from gigas import api
from workspace import PROJECT


def test_the_examples_run(tmp_path, monkeypatch, capsys):
    written = set(api.init(tmp_path, example=True))
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"(?s)```python\n(.*?)```", (PROJECT / "docs/python.md").read_text("utf-8")), {}
    for block in blocks:
        exec(block, names)
    assert {file for file in tmp_path.rglob("*") if file.is_file()} - written == {tmp_path / "kobe.png"}
    assert names["outlook"].tables["decision"].last_year.max() == 2023
    assert names["production"].simulated and len(names["production"].tables["hypotheses"]) == 4
    assert names["season"].warning == "" and names["run"].draws["posterior"].K.shape[0] == 4
    assert names["rules"].tables["performance"].catch_change.gt(0).tolist() == [True] * 4
    assert "landings 0 the value is negative" in capsys.readouterr().out


def test_the_manual_lists_the_public_names():
    listed = re.findall(r"(?m)^\| `(\w+)", (PROJECT / "docs/commands.md").read_text("utf-8").partition("## Python")[2])
    assert sorted(listed) == sorted(api.__all__)

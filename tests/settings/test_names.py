"""Names and paths that mean something else to YAML, to Windows or to macOS."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from gigas.errors import InputError
from gigas.settings import names
from gigas.settings.load import load_assessments

RUN = "{indices: data/a.csv}"
BASE = f"name: a\nlandings: data/a.csv\nstate_space:\n  base: {RUN}\n"
MODELS = BASE + "operating_models:\n  om: {from: state_space/base}\n"
RULE = "{rule: constant_effort}"
UNPORTABLE = {
    "line 5, setting state_space.Base, value 'Base': this name and 'base'": BASE + f"  Base: {RUN}",
    "value 'base.': this name and 'base'": BASE + f"  base.: {RUN}",
    "value '\N{ANGSTROM SIGN}': this name and 'å'": BASE + f"  å: {RUN}\n  \N{ANGSTROM SIGN}: {RUN}",
    "state_space.g, value 'g-A': this name and 'g-a'": BASE + "  g: {indices: data/a.csv, grid: {use: [a, A]}}",
    "value 'con.x': Windows keeps 'con'": BASE + f"  con.x: {RUN}",
    "value 'v2.': on Windows the name": BASE + f"  v2.: {RUN}",
    "line 1, setting name, value 'AUX'": "name: AUX",
    "operating_models.OM": MODELS + "  OM: {from: state_space/base}",
    "management.procedures.P": MODELS + f"management: {{procedures: {{p: {RULE}, P: {RULE}}}}}",
    "download.noaa.nul.txt": "name: a\ndownload: {noaa: {nul.txt: 'https://example.org/a'}}",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/a.csv").touch()

    def load(*texts):
        for number, text in enumerate(texts):
            Path(f"{number}.yaml").write_text(text, "utf-8")
        return load_assessments({"assessments": [f"{number}.yaml" for number in range(len(texts))]})

    return load


def pretend(monkeypatch, platform):
    monkeypatch.setattr(names, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(names, "_same_here", lambda *_: platform != "linux")


@pytest.mark.parametrize(("message", "text"), UNPORTABLE.items(), ids=range(len(UNPORTABLE)))
def test_a_name_is_refused_on_windows_and_warned_of_on_linux(load, monkeypatch, caplog, message, text):
    pretend(monkeypatch, "win32")
    with pytest.raises(InputError, match=message):
        load(text)
    pretend(monkeypatch, "linux")
    assert load(text)
    assert message in caplog.text


def test_this_file_system_decides_whether_two_assessments_collide(load, caplog):
    if Path("DATA").exists():
        with pytest.raises(InputError, match=r"1\.yaml, line 1, setting name"):
            load("name: sep", "name: Sep")
    else:
        assert list(load("name: sep", "name: Sep")) == ["sep", "Sep"]
        assert "1.yaml, line 1, setting name" in caplog.text
    assert not list(Path().glob(".names*"))


def test_ordinary_names_pass_in_silence(load, monkeypatch, caplog):
    pretend(monkeypatch, "win32")
    assert load(BASE + "".join(f"  {name}: {RUN}\n" for name in ("console", "com10", "año", "v1.2", "鱿鱼", "'no'")))
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BASE + f"  no: {RUN}", "state_space.*YAML reads no, off and false.*in quotes"),
        (BASE + f"  on: {RUN}\n  other: {{indices: data/a.csv, step: x}}", "YAML reads yes, on and true.*in quotes"),
        (BASE + f"  null: {RUN}", "does not read null as a name.*in quotes"),
        ("name: no", "line 1, setting name.*in quotes"),
        ("name: 2026-09-01", "does not read 2026-09-01 as a name.*in quotes"),
        ("name: an\N{COMBINING TILDE}o", "type the name again"),
        ('name: a\nlandings: "C:\\Users\\a.csv"', "line 2.*write '/' in place of"),
        ('name: a\nlandings: "data\\landings.csv"', "line 2.*write '/' in place of"),
    ],
)
def test_what_yaml_misreads_comes_with_its_fix(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reads both separators by itself")
def test_a_path_written_on_windows_is_found(load):
    assert load("name: a\nlandings: data\\a.csv")["a"].landings[0].file == Path("data/a.csv")

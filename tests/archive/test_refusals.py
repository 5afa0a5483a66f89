import hashlib
import json
import random
import stat
import zipfile
from pathlib import Path

import pytest

from gigas.api import InputError, reproduce, verify
from gigas.archive import reading
from gigas.cli import main

TABLE = "results/depletion/main/parameters.csv"


def rewritten(archive, entries=None, manifest=None, resealed=False):
    """A copy with entries replaced, added or (None) removed; `resealed` corrects the settings' checksum."""
    with zipfile.ZipFile(archive) as packed:
        files = {name: packed.read(name) for name in packed.namelist()}
    listed = json.loads(files["manifest.json"]) | (manifest or {})
    if resealed:
        listed["settings"]["sha256"] = hashlib.sha256(entries["assessment.yaml"].encode()).hexdigest()
    files |= {"manifest.json": json.dumps(listed)} | (entries or {})
    with zipfile.ZipFile("copy.zip", "w", zipfile.ZIP_DEFLATED) as copy:
        for name, content in files.items():
            if content is not None:
                copy.writestr(name, content)
    return Path("copy.zip")


def refusal(archive, **options):
    with pytest.raises(InputError) as error:
        verify(archive, **options)
    return str(error.value)


def test_an_untouched_archive_passes(pack, capsys):
    assert main(["verify", str(pack()), "--inputs", "..", "--results", "results/case"]) == 0
    assert "all 4 files match" in capsys.readouterr().out


def test_changed_missing_and_added_files_are_all_named(pack, capsys):
    entries = {TABLE: "parameter,estimate\nM,1.86\n", "results/report.html": None, "results/extra.csv": "x"}
    assert main(["verify", str(rewritten(pack(), entries))]) == 2
    lines = capsys.readouterr().err.splitlines()
    expected = [(TABLE, "has changed"), ("extra.csv", "was added"), ("report.html", "is missing")]
    assert all(name in line and cause in line for line, (name, cause) in zip(lines, expected, strict=True))


def test_changed_files_on_disk_are_named(pack):
    archive = pack()
    Path("../members/landings.csv").write_text("year,catch_t\n2001,555445\n")
    Path("results/case/depletion/main/fitted.csv").write_text("edited")
    message = refusal(archive, inputs=Path("../members"), results=Path("results/case"))
    assert "landings.csv: differs" in message
    assert "fitted.csv: differs" in message


def test_inputs_are_found_under_other_names(pack):
    archive = pack()
    Path("../members/landings.csv").rename("../members/landings (2026).csv")
    assert verify(archive, inputs=Path("../members")).name == "case"


@pytest.mark.parametrize("name", ["../out.txt", "results/../../out.txt", "/tmp/out.txt", "C:out.txt", "..\\out.txt"])
def test_entries_that_point_outside_are_refused(pack, name):
    assert "points outside" in refusal(rewritten(pack(), {name: "x"}))
    record = {"sha256": "0" * 64, "bytes": 1, "packed": False}
    assert "points outside" in refusal(rewritten(pack(), manifest={"inputs": {name: record}}))


def test_links_are_refused(pack):
    link = zipfile.ZipInfo("results/link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    assert "is a link" in refusal(rewritten(pack(), {link: "../.."}))


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_BYTES", 100), ("MAX_BYTES", 10**5), ("MAX_ENTRIES", 3), ("MAX_TEXT_BYTES", 100)]
)
def test_oversized_archives_are_refused(pack, monkeypatch, limit, value):
    archive = rewritten(pack(), {TABLE: "0" * 10**6})
    monkeypatch.setattr(reading, limit, value)
    assert "too large" in refusal(archive)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"entries": {"manifest.json": None}}, "has no manifest.json"),
        ({"entries": {"manifest.json": "{"}}, "manifest is damaged"),
        ({"entries": {"manifest.json": "[]"}}, "manifest is damaged"),
        ({"manifest": {"name": "../up"}}, "manifest is damaged at 'name'"),
        ({"manifest": {"format_version": 3}}, "upgrade gigas"),
        ({"entries": {"assessment.yaml": "a: &a [1, *a]"}, "resealed": True}, "levels of nesting"),
        ({"entries": {"assessment.yaml": "[1]"}, "resealed": True}, "settings are damaged"),
    ],
)
def test_an_unusable_manifest_or_settings_are_refused(pack, change, cause):
    assert cause in refusal(rewritten(pack(), **change))


def test_random_damage_is_refused_or_harmless(pack):
    archive, generator = pack(), random.Random(1)
    original, manifest, refused = archive.read_bytes(), verify(archive), 0
    for trial in range(300):
        damaged = bytearray(original)
        damaged[generator.randrange(len(damaged))] ^= 1 << generator.randrange(8)
        Path("damaged.zip").write_bytes(damaged if trial % 10 else original[: generator.randrange(len(original))])
        try:
            assert verify(Path("damaged.zip")) == manifest
        except InputError:
            refused += 1
    assert refused > 200


def test_a_rerun_reads_no_file_but_the_archives_inputs(pack, tmp_path):
    settings = {"assessment.yaml": f"name: case\nlandings: {tmp_path}/members/landings.csv"}
    with pytest.raises(InputError, match="not among its inputs"):
        reproduce(rewritten(pack(), settings, resealed=True), tmp_path / "rerun", inputs=tmp_path / "members")


def test_a_rerun_needs_its_inputs_and_a_free_folder(pack, tmp_path):
    with pytest.raises(InputError, match=r"landings\.csv: no file under \. has this input's checksum"):
        reproduce(pack("archive: {private_copy: false}"), tmp_path / "rerun")
    with pytest.raises(InputError, match="already in use"):
        reproduce(pack(), tmp_path / "members", inputs=tmp_path)

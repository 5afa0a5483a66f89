from pathlib import Path

import pytest

from gigas.archive.writing import write_archive
from gigas.checksums import file_checksum
from gigas.settings.load import load_assessment

RESULTS = {
    "report.html": "<html></html>",
    "figures/inputs/landings.png": "picture",
    "depletion/main/parameters.csv": "parameter,estimate\nM,1.85\n",
    "depletion/main/fitted.csv": "fleet,catch_n\nPeru,777123\n",
    "depletion/main/of_a_later_version.csv": "vessel\nRosa\n",
}


@pytest.fixture
def pack(tmp_path, monkeypatch):
    """Archives a made-up set of results, with an input outside the working folder."""
    (tmp_path / "members").mkdir()
    (tmp_path / "members/landings.csv").write_text("year,catch_t\n2001,555444\n")
    results = tmp_path / "work/results/case"
    for name, text in (RESULTS | {"depletion/removed_run/parameters.csv": "stale"}).items():
        (results / name).parent.mkdir(parents=True, exist_ok=True)
        (results / name).write_text(text)
    monkeypatch.chdir(tmp_path / "work")

    def pack(settings="", meanwhile=lambda: None):
        """`meanwhile` happens after the files were computed, and before they are packed."""
        Path("case.yaml").write_text(f"name: case\nlandings: ../members/landings.csv\n{settings}")
        written = {file: file_checksum(file) for file in (Path("results/case", name) for name in RESULTS)}
        read = {file: file_checksum(file) for file in [tmp_path / "members/landings.csv"]}
        assessment = load_assessment(Path("case.yaml"))
        meanwhile()
        return write_archive(assessment, written, read, {"fit main": 7}, Path("archives")).path

    return pack

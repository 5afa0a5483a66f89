import hashlib
import json
import zipfile
from pathlib import Path

import numpy
import pytest

from gigas import __version__
from gigas.archive.contents import is_aggregated
from gigas.errors import InputError


def contents(archive):
    with zipfile.ZipFile(archive) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def test_raw_rows_and_unknown_tables_stay_out_but_are_checksummed(pack, tmp_path):
    files = contents(pack())
    assert set(files) == {
        "manifest.json",
        "assessment.yaml",
        "results/report.html",
        "results/figures/inputs/landings.png",
        "results/depletion/main/parameters.csv",
    }
    everything = b"".join(files.values()).decode()
    assert not any(secret in everything for secret in ("555444", "777123", "Rosa", "stale", str(tmp_path)))
    manifest = json.loads(files["manifest.json"])
    assert (manifest["format_version"], manifest["code"]["version"]) == (2, __version__)
    assert (manifest["seeds"], manifest["packages"]["numpy"]) == ({"fit main": 7}, numpy.__version__)
    for record, file in (
        (manifest["inputs"]["landings.csv"], "../members/landings.csv"),
        (manifest["results"]["depletion/main/fitted.csv"], "results/case/depletion/main/fitted.csv"),
    ):
        assert record["sha256"] == hashlib.sha256(Path(file).read_bytes()).hexdigest()


def test_inputs_and_records_go_in_separately_when_asked(pack):
    plain = set(contents(pack()))
    assert set(contents(pack("archive: {inputs: true}"))) - plain == {"inputs/landings.csv"}
    records = {"results/depletion/main/fitted.csv", "results/depletion/main/of_a_later_version.csv"}
    assert set(contents(pack("archive: {records: true}"))) - plain == records


def test_an_archive_is_never_overwritten_or_repeated(pack):
    first = pack()
    written = first.read_bytes()
    assert pack() == first
    second = pack("seed: 2")
    assert second != first
    assert first.read_bytes() == written
    assert sorted(Path("archives").iterdir()) == [first, second]


@pytest.mark.parametrize(
    "file", ["../members/landings.csv", "results/case/report.html", "results/case/depletion/main/fitted.csv"]
)
@pytest.mark.parametrize("change", [lambda file: file.write_text("saved"), Path.unlink], ids=["saved", "deleted"])
def test_a_file_that_changes_just_before_it_is_packed_leaves_no_archive(pack, file, change):
    with pytest.raises(InputError, match=f"{Path(file).name}: changed during this run.*Fix: run `snakemake archive`"):
        pack(meanwhile=lambda: change(Path(file)))
    assert sorted(path.name for path in Path().iterdir()) == ["case.yaml", "results"]


@pytest.mark.parametrize(
    "result",
    [
        "cpue/asia/dropped.csv",
        "cpue/asia/totals.csv",
        "cpue/asia/parameters.csv",
        "diagnostics/index_depletion/chile/hindcast/table.csv",
        "database/imputations.csv",
        "database/monthly.csv",
        "database/submitted.csv",
        "database/masking/masked.csv",
        "state_space/base/draws.nc",
        "depletion/main/areas.csv",
        "depletion/main/fitted.csv",
        "depletion/figures/fitted.csv",
        "index_depletion/chile/fitted.csv",
        "weights/chile/by_fleet.csv",
        "logs/build_database.log",
    ],
)
def test_tables_of_members_rows_are_not_aggregated(result):
    assert not is_aggregated(result)

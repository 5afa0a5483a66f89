"""Downloads, against a server on this machine. Every address is overridden, so no test reaches a publisher."""

import datetime as dt
import hashlib
import io
import json
import socket
import subprocess
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from pydantic import ValidationError

from gigas.errors import InputError
from gigas.preparation.download import fetch
from gigas.preparation.download.publishers import download
from gigas.settings.download import DownloadSettings
from gigas.settings.tables import TableSource
from gigas.tables.standard import read_catch_effort
from records import read_landings
from workspace import Workspace

INDEX = b" 2000 2001\n 2000" + b"  0.70" * 12 + b"\n 2001" + b" -0.20" * 6 + b" -99.9" * 6 + b"\n -99.9\n Made up\n"
CAPTURE = """\ufeff"COUNTRY.UN_CODE","SPECIES.ALPHA_3_CODE","AREA.CODE","MEASURE","PERIOD","VALUE","STATUS"
"604","GIS","87","Q_tlw",2020,100.5,"A"
"152","GIS","87","Q_tlw",2020,20,"E"
"604","GIS","87","Q_tlw",2021,7,"A"
"484","GIS","77","Q_tlw",2020,1000,"A"
"604","VET","87","Q_tlw",2020,1000,"A"
"604","GIS","87","Q_no_1",2020,1000,"A"
"""


SUPPRESSED = CAPTURE + '"152","GIS","87","Q_tlw",2021,0,"Q"\n'


def release(capture=CAPTURE, case=str):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(
            case("CL_FI_SPECIES_GROUPS.csv"), case("3A_Code,Scientific_Name") + "\nGIS,Dosidicus gigas\nVET,Engraulis\n"
        )
        archive.writestr(case("CL_FI_COUNTRY_GROUPS.csv"), case("UN_Code,Name_En") + "\n604,Peru\n152,Chile\n")
        if capture:
            archive.writestr(case("folder/Capture_Quantity.csv"), case(capture))
    return packed.getvalue()


PAGES = {
    "/index": INDEX,
    "/capture.zip": release(),
    "/upper.zip": release(case=str.upper),
    "/lower.zip": release(case=str.lower),
    "/suppressed.zip": release(SUPPRESSED),
    "/other.zip": release(None),
    "/renamed.zip": release(CAPTURE.replace("PERIOD", "YEAR")),
    "/login": b"<html><body>Please sign in</body></html>",
    "/empty": b"",
    "/cut": INDEX,
}


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/silent":
            self.server.finished.wait()
        elif self.path == "/moved":
            self.send_response(301)
            self.send_header("Location", "/index")
            self.end_headers()
        elif self.path in PAGES:
            self.send_response(200)
            self.send_header("Content-Length", len(PAGES[self.path]) + 50 * (self.path == "/cut"))
            self.end_headers()
            self.wfile.write(PAGES[self.path])
        else:
            self.send_error(503 if self.path == "/busy" else 404)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.requests, running.finished = [], threading.Event()
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.finished.set()
        running.shutdown()


def addresses(server, noaa="/index", fao="/capture.zip", **more):
    root = f"http://127.0.0.1:{server.server_port}"
    return {"noaa": {"oni.data": root + noaa}, "fao": root + fao, **more}


def run(server, folder, **given):
    download(["noaa", "fao"], DownloadSettings(**addresses(server, **given)), folder)


@pytest.mark.parametrize("page", ["/index", "/moved"])
def test_index_is_saved_as_published_with_its_checksum_and_date(server, tmp_path, page):
    before = dt.datetime.now(dt.UTC).replace(microsecond=0)
    run(server, tmp_path, noaa=page)
    record = json.loads((tmp_path / "oni.data.source.json").read_text())
    assert (tmp_path / "oni.data").read_bytes() == INDEX
    assert record["sha256"] == hashlib.sha256(INDEX).hexdigest()
    assert dt.datetime.fromisoformat(record["downloaded"]) >= before
    assert record["last_month"] == "2001-06" and record["address"].endswith(page)


@pytest.mark.parametrize("species", ["Dosidicus gigas", "gis"])
def test_capture_statistics_become_a_landings_table(server, tmp_path, species):
    run(server, tmp_path, species=species)
    file = tmp_path / "fao_landings.csv"
    assert read_landings(TableSource(file=file))[["year", "catch_t"]].values.tolist() == [[2020, 120.5], [2021, 7]]
    record = json.loads((tmp_path / "fao_landings.csv.source.json").read_text())
    assert record["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
    assert record["download_sha256"] == hashlib.sha256(PAGES["/capture.zip"]).hexdigest()


@pytest.mark.parametrize("page", ["/upper.zip", "/lower.zip"])
def test_the_case_of_faos_names_does_not_matter(server, tmp_path, page):
    run(server, tmp_path, fao=page)
    assert read_landings(TableSource(file=tmp_path / "fao_landings.csv")).catch_t.tolist() == [120.5, 7]


def test_a_suppressed_catch_is_saved_as_blank_and_never_read_as_zero(server, tmp_path):
    run(server, tmp_path, fao="/suppressed.zip")
    (tmp_path / "Capture.zip").write_bytes(PAGES["/suppressed.zip"])
    assert "2021,87,Chile,,Q" in (tmp_path / "fao_landings.csv").read_text()
    for file in (tmp_path / "fao_landings.csv", tmp_path / "Capture.zip"):
        with pytest.raises(InputError, match="suppressed, which is not zero"):
            read_landings(TableSource(file=file))
        assert read_landings(TableSource(file=file, where={"status": {"not": "Q"}})).catch_t.tolist() == [120.5, 7]
        assert read_catch_effort(TableSource(file=file)).catch_t.isna().sum() == 1


@pytest.mark.parametrize(
    ("where", "catches"),
    [({}, [120.5, 7]), ({"species": "vet"}, [1000]), ({"fao_area": 77}, [1000]), ({"country": "Chile"}, [20])],
)
def test_a_zip_saved_from_a_browser_is_a_landings_table(tmp_path, where, catches):
    (tmp_path / "Capture (1).zip").write_bytes(release())
    assert read_landings(TableSource(file=tmp_path / "Capture (1).zip", where=where)).catch_t.tolist() == catches


def test_the_relative_oni_is_among_the_downloads():
    assert DownloadSettings().noaa["RONI.ascii.txt"].endswith("/data/indices/RONI.ascii.txt")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"noaa": "/gone"}, "404"),
        ({"noaa": "/busy"}, "try again later"),
        ({"noaa": "/cut"}, "cut off"),
        ({"noaa": "/login"}, "not an ENSO index"),
        ({"noaa": "/empty"}, "not an ENSO index"),
        ({"noaa": "/silent", "timeout_seconds": 1}, "timed out"),
        ({"fao": "/login"}, "not a release"),
        ({"fao": "/other.zip"}, "no Capture_Quantity.csv"),
        ({"fao": "/renamed.zip"}, "PERIOD"),
        ({"area": 41}, "no catch of 'Dosidicus gigas' in area 41"),
    ],
)
def test_a_failure_keeps_the_earlier_copy_and_spares_the_other_file(server, tmp_path, given, words):
    failing, other = ("oni.data", "fao_landings.csv")[:: 1 if "noaa" in given else -1]
    (tmp_path / failing).write_text("earlier")
    with pytest.raises(InputError, match=words):
        run(server, tmp_path, **given)
    assert (tmp_path / failing).read_text() == "earlier"
    assert {file.name for file in tmp_path.iterdir()} == {failing, other, f"{other}.source.json"}


def test_a_refused_connection_is_explained(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="check the connection"):
            fetch.fetch(f"http://127.0.0.1:{not_listening.getsockname()[1]}/", 1, "enso")


def test_an_oversized_response_is_refused(server, tmp_path, monkeypatch):
    monkeypatch.setattr(fetch, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        run(server, tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("given", [{"fao": "Capture.zip"}, {"noaa": {"a/b": "http://127.0.0.1/"}}])
def test_settings_take_only_web_addresses_and_plain_names(given):
    with pytest.raises(ValidationError):
        DownloadSettings(**given)


def test_the_workflow_downloads_only_when_asked(server, tmp_path):
    case = Workspace(tmp_path, download=addresses(server))

    def ask(target):
        return subprocess.run(case.command(options=[target]), cwd=tmp_path, capture_output=True, text=True)

    assert ask("download").returncode == 0
    assert server.requests == ["/index", "/capture.zip"]
    case.settings |= {"download": addresses(server, noaa="/gone"), "enso": {"file": "downloads/oni.data"}}
    case.run("enso/phases.csv")
    assert case.table("enso/phases.csv").regime.tolist() == ["warm", "cool"]
    assert "download" not in case.run(options=["--dry-run", "--forceall", "--quiet", "rules"]).replace(
        str(tmp_path), ""
    )
    assert len(server.requests) == 2
    failed = ask("download_noaa")
    assert failed.returncode and "404" in failed.stderr and "Traceback" not in failed.stderr
    assert (tmp_path / "downloads/oni.data").read_bytes() == INDEX

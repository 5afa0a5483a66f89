"""Fetch a file whole or not at all, and record where and when it came from."""

import datetime as dt
import hashlib
import json
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

from gigas import __version__
from gigas.errors import InputError, Problem
from gigas.tables.results import write_text

MAX_BYTES = 2**28
CHECK_ADDRESS = "look the file up on the publisher's site and give its address in the 'download' settings"


def fetch(address: str, timeout_seconds: float, setting: str) -> bytes:
    """The whole body of a response, for the `setting` that could name it. Raises InputError for any failure."""
    fix = f"check the connection and try again, or save the file from a browser and name it, as it is, in '{setting}'"
    try:
        request = Request(address, headers={"User-Agent": f"gigas/{__version__}"})
        with urlopen(request, timeout=timeout_seconds) as response:
            content: bytes = response.read(MAX_BYTES + 1)
            promised = response.headers.get("Content-Length", "")
    except HTTPError as error:
        error.close()
        cause = f"the server answered {error.code} ({error.reason})"
        raise InputError(Problem(address, cause, CHECK_ADDRESS if error.code < 500 else "try again later")) from None
    except (OSError, HTTPException, ValueError) as error:
        reason = error.reason if isinstance(error, URLError) else error
        raise InputError(Problem(address, f"could not be fetched ({reason})", fix)) from None
    if len(content) > MAX_BYTES:
        raise InputError(Problem(address, f"is over the limit of {MAX_BYTES:,} bytes", CHECK_ADDRESS))
    if promised.isdecimal() and len(content) < int(promised):
        raise InputError(Problem(address, f"was cut off after {len(content):,} of {int(promised):,} bytes", fix))
    return content


def record_source(file: Path, address: str, content: bytes, **details: object) -> None:
    """Write `FILE.source.json`: the checksum of the file, and the address, time and checksum of what was fetched."""
    record = {
        "file": file.name,
        "sha256": hashlib.sha256(file.read_bytes()).hexdigest(),
        "address": address,
        "downloaded": dt.datetime.now(dt.UTC).isoformat(timespec="seconds"),
        "download_sha256": hashlib.sha256(content).hexdigest(),
        "download_bytes": len(content),
        **details,
    }
    write_text(json.dumps(record, indent=2) + "\n", file.with_name(f"{file.name}.source.json"))

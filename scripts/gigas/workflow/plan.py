"""What the rules need to describe their jobs."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from gigas.checksums import file_checksum
from gigas.settings.base import input_files
from gigas.workflow.fingerprint import fingerprint

BEFORE_BLIM = "before_blim"


@dataclass(frozen=True)
class SectionPlan:
    """What one part of the report is drawn from.

    `files` are relative to `results/NAME/`; each `checks.csv` among them enters the scorecard.
    `facts` reach the section's `build` as plain JSON values.
    """

    files: list[str]
    facts: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class ModelPlan:
    """The files of one model family, from which `rules/models.smk` makes its rules.

    A fit writes `results` in its run's folder, and each peel writes `peel_results` in its own. `reads` and
    `peels_read` take a run's settings and its assessment, and name the files of other runs that the fit, and its
    peels, need. The fit writes the files `awaiting_blim` under `BEFORE_BLIM`, and another job finishes them.
    """

    results: list[str]
    reads: Callable[[Any, Any], list[str]]
    peel_results: list[str] = field(default_factory=list)
    peels_read: Callable[[Any, Any], list[str]] = lambda *_: []
    awaiting_blim: list[str] = field(default_factory=list)


def encode_task(sources: Iterable[Path], values: dict[str, Any]) -> str:
    """A job's values and the digests of its code and of the user's files, as one string.

    Snakemake compares parameters without their names, and overlooks a revised file that keeps an old date.
    """
    files = [file_checksum(file) for file in map(Path, input_files(values)) if file.is_file()]
    plain = to_jsonable_python(values, by_alias=True)
    return json.dumps({"code": fingerprint(*sources), "files": files, "values": plain})

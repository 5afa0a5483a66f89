"""The archive's format: a zip of `manifest.json`, `assessment.yaml`, `results/` and, when asked, `inputs/`."""

from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from gigas.checksums import file_checksum
from gigas.settings.base import Name

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
SETTINGS = "assessment.yaml"


def stays_inside(name: str) -> bool:
    """Whether a relative path names a file under its folder, in one spelling, on any system."""
    parts = name.split("/")
    return (
        not PurePosixPath(name).is_absolute()
        and not PureWindowsPath(name).drive
        and not {"", ".", ".."} & set(parts)
        and not {"\\", "\0"} & set(name)
    )


def _inside(name: str) -> str:
    if not stays_inside(name):
        raise ValueError("the path points outside its folder")
    return name


RelativePath = Annotated[str, AfterValidator(_inside)]


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class FileRecord(_Part):
    """A file's checksum, which is recorded whether or not the file is `packed` in the archive."""

    sha256: Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
    bytes: Annotated[int, Field(ge=0)]
    packed: bool

    def matches(self, file: Path) -> bool:
        return file.is_file() and file.stat().st_size == self.bytes and file_checksum(file) == self.sha256


class CodeVersion(_Part):
    """`digest` covers the library, scripts and rules. `commit` is known in a checkout or after an install from git."""

    version: str
    digest: str
    commit: str | None


class Manifest(_Part):
    """`inputs` and `results` are keyed by their paths under those folders, and `seeds` by job.

    A table that is packed without its withheld values has the record of the whole table in `unmasked`. With
    `names_withheld`, the whole settings are only in the private copy. Format 1 has neither.
    """

    format_version: int
    name: Name
    created: str
    code: CodeVersion
    python: str
    system: str
    packages: dict[str, str]
    seed: int
    seeds: dict[str, int]
    settings: FileRecord
    previous: FileRecord | None
    inputs: dict[RelativePath, FileRecord]
    results: dict[RelativePath, FileRecord]
    unmasked: dict[RelativePath, FileRecord] = Field(default_factory=dict)
    names_withheld: bool = False

    @property
    def computed(self) -> dict[str, FileRecord]:
        """The results as they were in the working folder."""
        return self.results | self.unmasked

    @property
    def entries(self) -> dict[str, FileRecord]:
        """What the zip holds beside the manifest."""
        files = {SETTINGS: self.settings}
        files |= {f"inputs/{name}": record for name, record in self.inputs.items()}
        files |= {f"results/{name}": record for name, record in self.results.items()}
        return {name: record for name, record in files.items() if record.packed}

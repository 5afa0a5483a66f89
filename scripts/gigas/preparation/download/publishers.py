"""Download from each publisher in turn."""

from collections.abc import Callable, Collection
from functools import partial
from pathlib import Path

from gigas.errors import attempt_all
from gigas.preparation.download.fao import download_landings
from gigas.preparation.download.noaa import download_index
from gigas.settings.download import DownloadSettings


def download(publishers: Collection[str], settings: DownloadSettings, folder: Path) -> None:
    """Save every file that can be had, then raise InputError for the others, whose earlier copies stay."""
    steps: list[Callable[[], None]] = []
    if "noaa" in publishers:
        steps += [partial(download_index, address, folder / name, settings) for name, address in settings.noaa.items()]
    if "fao" in publishers:
        steps.append(partial(download_landings, settings, folder / "fao_landings.csv"))
    attempt_all(steps)

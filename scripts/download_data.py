"""Fetch NOAA's ENSO indices and FAO's capture statistics."""

from pathlib import Path

from gigas.preparation.download.publishers import download
from gigas.settings.download import DownloadSettings
from gigas.workflow.job import running

with running(globals()) as job:
    download(job.values["publishers"], job.settings(DownloadSettings), Path("downloads"))

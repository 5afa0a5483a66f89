"""Where the opt-in downloads come from."""

from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field

from gigas.errors import SettingError
from gigas.settings.base import Name, Settings

_CPC = "https://www.cpc.ncep.noaa.gov/data/indices"
_PSL = "https://psl.noaa.gov"


def _web_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        fix = "start it with https://, or name a file that you have saved under 'landings' or 'enso'"
        raise SettingError("this is not a web address", fix)
    if parts.username or parts.password:
        raise SettingError("addresses are recorded beside the files", "leave out the user name and password")
    return address


Address = Annotated[str, AfterValidator(_web_address)]


class DownloadSettings(Settings):
    """What `snakemake download` saves in `downloads/`."""

    noaa: dict[Name, Address] = Field(
        default_factory=lambda: {
            "RONI.ascii.txt": f"{_CPC}/RONI.ascii.txt",
            "oni.ascii.txt": f"{_CPC}/oni.ascii.txt",
            "sstoi.indices": f"{_CPC}/sstoi.indices",
            "nina1.anom.data": f"{_PSL}/data/correlation/nina1.anom.data",
            "meiv2.data": f"{_PSL}/enso/mei/data/meiv2.data",
        }
    )
    """ENSO indices: the name to save each under, with its address. Default: the Relative ONI, the ONI, the Niño
    regions, Niño 1+2 and MEI."""
    fao: Address = "https://www.fao.org/fishery/static/Data/Capture_2026.1.0.zip"
    """A release of FAO's Global Capture Production. Each year's has a new address."""
    species: str = "Dosidicus gigas"
    """The scientific name or FAO's three-letter code of the species to extract."""
    area: int = Field(87, ge=1, le=99)
    """FAO's major fishing area. 87 is the South-East Pacific."""
    timeout_seconds: float = Field(60, gt=0, le=86_400)
    """How long to wait for a server that has gone silent."""

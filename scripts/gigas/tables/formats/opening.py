"""Open a file as the format that its content shows, since the extension is often wrong."""

import zipfile

from gigas.errors import InputError, Problem
from gigas.settings.tables import TableSource
from gigas.tables.cells import Sheet
from gigas.tables.formats import fao, ods, workbooks
from gigas.tables.formats.frames import frame_sheet
from gigas.tables.formats.grids import check_size
from gigas.tables.formats.text import text_sheets


def open_sheets(source: TableSource) -> list[Sheet]:
    if source.frame:
        return [frame_sheet(source.frame)]
    try:
        check_size(source.file, size=source.file.stat().st_size)
        with source.file.open("rb") as stream:
            signature = stream.read(4)
        if signature == b"PK\x03\x04":
            return _packed_sheets(source)
        if signature == b"\xd0\xcf\x11\xe0":
            from gigas.tables.formats.xls import xls_sheets

            return xls_sheets(source.file, source.sheet)
        return text_sheets(source.file, source.encoding)
    except OSError as error:
        raise InputError(Problem(source.file, f"cannot be read ({error.strerror})", "check the path")) from None


def _packed_sheets(source: TableSource) -> list[Sheet]:
    with workbooks.reading(source.file), zipfile.ZipFile(source.file) as archive:
        check_size(source.file, size=sum(entry.file_size for entry in archive.infolist()))
        names = archive.namelist()
    if fao.is_release(names):
        return [fao.release_sheet(source)]
    if "content.xml" in names:
        return ods.ods_sheets(source.file, source.sheet)
    if not any(name.endswith(".xml") for name in names):
        raise InputError(Problem(source.file, "is a zip file, not a table", "unpack it, and name the table inside"))
    from gigas.tables.formats.xlsx import xlsx_sheets

    return xlsx_sheets(source.file, source.sheet)
